//! Branch and bound: one loop, with a list of checks for each task.
//!
//! A [`run::Run`] owns the limits and the threads. Each of its workers takes cells from a pool, puts
//! a [`batch::Batch`] of them through the [`strategy`], and has [`cuts`] divide what is left. Checks
//! only shrink and discard. Existence and uniqueness come afterwards, from [`proof`].

pub(crate) mod batch;
pub(crate) mod cells;
mod checks;
pub(crate) mod cuts;
mod newton;
pub(crate) mod problem;
pub(crate) mod proof;
pub(crate) mod regions;
pub(crate) mod run;
pub(crate) mod state;
pub(crate) mod strategy;
#[cfg(test)]
mod tests;
pub(crate) mod upper;
