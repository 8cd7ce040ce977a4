//! Interval arithmetic and the search behind the `vopt` crate. Depend on `vopt`, not on this.

// The tests of the search use the macros, which write this name.
#[cfg(test)]
extern crate self as vopt;

mod api;
mod arith;
mod asymptotic;
mod bounds;
mod checkpoint;
mod clock;
mod error;
mod evaluator;
pub mod imprecise;
mod interval;
mod kernels;
mod kind;
mod lanes;
pub mod linalg;
mod machine;
mod model;
mod parallel;
#[cfg(feature = "plot")]
pub mod plot;
#[cfg(feature = "mpfr")]
mod precise;
mod program;
mod ranks;
mod relax;
mod search;
mod simplex;
pub mod special;
mod squares;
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
pub use model::{Expr, Model};
pub use nalgebra;
#[cfg(feature = "mpfr")]
pub use precise::Digits;

/// What generated code refers to. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::kernels::Op;
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    pub use crate::lanes::mode::in_unusual_modes;
    pub use crate::machine::Frame;
    pub use crate::program::*;
}
