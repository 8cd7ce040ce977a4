//! Existence and uniqueness, for the regions that the search leaves.

mod kkt;
pub(crate) mod minimizer;
pub(crate) mod verify;
pub(crate) mod zero;

use std::sync::atomic::Ordering::Relaxed;

use super::batch::Batch;
use super::cell::{Cell, Ranges};
use crate::eval::Order;

/// Tells the other threads of the proven points among new leaves, for a task that waits for one.
pub(super) fn announce(b: &mut Batch<'_>, leaves: &[Cell]) {
    let regular: Vec<Ranges> =
        leaves.iter().filter(|leaf| leaf.regular).map(|leaf| leaf.ranges.clone()).collect();
    for outcome in zero::prove(b, &regular) {
        let zero::Outcome::Proven(zero) = outcome else { continue };
        b.shared.found.fetch_or(b.problem.task.stops_at_first(), Relaxed);
        if b.problem.task.cuts_off() {
            b.load([Cell::new(zero.tight)].into_iter());
            b.evaluate(Order::Value);
            b.shared.upper.lower(b.e.m.get(b.over.objective.value, 0).sup());
        }
    }
}
