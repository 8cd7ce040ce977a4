//! Proves where the global minimum of a function is.

pub use vopt_core::*;

#[cfg(doctest)]
#[doc = include_str!("../docs/linear-algebra.md")]
struct LinearAlgebraPage;

#[cfg(doctest)]
#[doc = include_str!("../docs/imprecise.md")]
struct ImprecisePage;
