//! The evaluation at the centres, which later checks expand around.

use crate::evaluator::Order;
use crate::machine::Reg;
use crate::search::batch::Batch;
use crate::search::upper::best_feasible;

pub fn centres(batch: &mut Batch<'_>) {
    batch.evaluate_centres(Order::Value);
    batch.linearize();
}

/// A centre that is proven feasible gives an upper bound.
pub fn upper_bound(batch: &mut Batch<'_>) {
    batch.evaluate_centres(Order::Value);
    let (m, at) = (&batch.evaluator.machine, &batch.at);
    let rows = batch.problem.outline.rows.iter().copied().zip(&at.rows);
    if let Some((lane, value)) = best_feasible(m, at.marks, &at.objective, rows) {
        let point =
            (0..batch.problem.variables as Reg).map(|i| m.get(batch.centre + i, lane).inf());
        if batch.shared.offer(value, point.clone()) {
            batch.promising = Some((point.collect(), Vec::new()));
        }
    }
    batch.raise(batch.over.objective.value, !0);
}
