//! What all threads of a search can see: its limits, and the bounds so far.

pub(crate) mod control;
pub(crate) mod pace;
pub(crate) mod schedule;
pub(crate) mod shared;
