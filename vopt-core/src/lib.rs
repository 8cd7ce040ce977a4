//! Interval arithmetic and the search behind the `vopt` crate. Depend on `vopt`, not on this.

mod arith;
mod batch;
mod bounds;
mod error;
pub mod imprecise;
mod interval;
mod kind;
mod lanes;
#[cfg(test)]
mod testing;
pub mod linalg;

pub use bounds::Bounds;
pub use error::Error;
pub use interval::Interval;
pub use kind::Kind;
pub use nalgebra;
