//! Branch and bound: one loop, with a list of checks for each task.
//!
//! A [`run::Run`] owns the limits and the threads. Each [`worker::Worker`] takes cells from its
//! [`pool::Pool`], puts a [`batch::Batch`] of them through the [`strategy`], and cuts what is left.
//! Checks only shrink and discard. Existence and uniqueness come afterwards, from [`proof`].

pub(crate) mod batch;
pub(crate) mod cell;
mod checks;
pub(crate) mod control;
pub(crate) mod cut;
pub(crate) mod dense;
mod equations;
pub(crate) mod merge;
mod newton;
pub(crate) mod pool;
pub(crate) mod problem;
pub(crate) mod proof;
pub(crate) mod run;
pub(crate) mod shared;
mod smear;
pub(crate) mod strategy;
#[cfg(test)]
mod tests;
pub(crate) mod upper;
mod worker;
