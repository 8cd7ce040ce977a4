//! The builder that users call, and the results that it returns.

mod builder;
mod enclose;

pub use builder::{Objective, Search, System};
pub use enclose::{Enclosure, Propagation, SystemEnclosure};
