//! The evaluation at the centres, which later checks expand around.

use crate::eval::Order;
use crate::machine::Reg;
use crate::search::batch::Batch;
use crate::search::upper::best_feasible;

pub fn centres(b: &mut Batch<'_>) {
    b.evaluate_centres(Order::Value);
    b.linearize();
}

/// A centre that is proven feasible gives an upper bound.
pub fn upper_bound(b: &mut Batch<'_>) {
    b.evaluate_centres(Order::Value);
    let (m, at) = (&b.e.m, &b.at);
    let rows = b.problem.shape.rows.iter().copied().zip(&at.rows);
    if let Some((lane, value)) = best_feasible(m, at.marks, &at.objective, rows) {
        let point = (0..b.problem.variables as Reg).map(|i| m.get(b.centre + i, lane).inf());
        if b.shared.offer(value, point.clone()) {
            b.promising = Some((point.collect(), Vec::new()));
        }
    }
    b.raise(b.over.objective.value, !0);
}
