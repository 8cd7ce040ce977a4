//! The boxes of a search: one by itself, those that wait, and how many become a few regions.

pub(crate) mod cell;
pub(crate) mod merge;
pub(crate) mod pile;
pub(crate) mod pool;
