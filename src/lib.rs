//! Proves where the global minimum of a function is.

pub use vopt_core::{Bounds, Error, Interval, Kind, linalg, nalgebra};
