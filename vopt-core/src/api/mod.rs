//! The builder that users call, and the results that it returns.

mod builder;
mod enclose;
#[cfg(feature = "mpfr")]
mod refine;

pub use builder::{Objective, Search, System};
pub use enclose::{Enclosure, Propagation, SystemEnclosure};
#[cfg(feature = "mpfr")]
pub use refine::Refined;
