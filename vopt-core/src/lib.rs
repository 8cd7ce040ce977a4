//! Interval arithmetic and the search behind the `vopt` crate. Depend on `vopt`, not on this.

// The tests of the search use the macros, which write this name.
#[cfg(test)]
extern crate self as vopt;

mod api;
mod arith;
mod batch;
mod bounds;
mod checkpoint;
mod error;
mod eval;
pub mod imprecise;
mod interval;
mod kind;
mod lanes;
pub mod linalg;
mod machine;
mod parallel;
#[cfg(feature = "plot")]
pub mod plot;
#[cfg(feature = "mpfr")]
mod precise;
mod program;
#[cfg(feature = "mpi")]
mod ranks;
mod search;
#[cfg(feature = "serde")]
mod stored;
mod structure;
#[cfg(test)]
mod testing;

pub use api::*;
pub use bounds::Bounds;
pub use error::Error;
pub use interval::Interval;
pub use kind::Kind;
pub use nalgebra;
#[cfg(feature = "mpfr")]
pub use precise::Digits;

/// What generated code refers to. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::batch::Op;
    pub use crate::machine::Frame;
    pub use crate::program::*;
}
