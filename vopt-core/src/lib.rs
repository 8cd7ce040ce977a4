//! Interval arithmetic and the search behind the `vopt` crate. Depend on `vopt`, not on this.

mod arith;
mod batch;
mod error;
mod interval;
mod lanes;
#[cfg(test)]
mod testing;

pub use error::Error;
pub use interval::Interval;
pub use nalgebra;
