//! Existence and uniqueness, for the regions that the search leaves.

mod kkt;
pub(crate) mod minimizer;
pub(crate) mod reason;
pub(crate) mod surplus;
pub(crate) mod verify;
pub(crate) mod zero;

use std::sync::atomic::Ordering::Relaxed;

use crate::evaluator::Order;
use crate::search::batch::Batch;
use crate::search::cells::cell::{Cell, Ranges};

/// Tells the other threads of the proven points among new leaves, for a task that waits for one.
pub(super) fn announce(batch: &mut Batch<'_>, leaves: &[Cell]) {
    let regular: Vec<Ranges> =
        leaves.iter().filter(|leaf| leaf.regular).map(|leaf| leaf.ranges.clone()).collect();
    for outcome in zero::prove(batch, &regular) {
        let zero::Outcome::Proven(zero) = outcome else { continue };
        batch.shared.found.fetch_or(batch.problem.task.stops_at_first(), Relaxed);
        if batch.problem.task.cuts_off() {
            batch.load([Cell::new(zero.tight)].into_iter());
            batch.evaluate(Order::Value);
            batch
                .shared
                .upper
                .lower(batch.evaluator.machine.get(batch.over.objective.value, 0).sup());
        }
    }
}
