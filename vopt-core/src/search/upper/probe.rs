//! Guesses that the minimum is near the natural lower bound, and looks where propagation then
//! points. That finds the minimizer of a sum whose terms are all least at one point.

use crate::Interval;
use crate::evaluator::Order;
use crate::machine::Reg;
use crate::search::batch::Batch;

const LEVELS: usize = 4;
const ROUNDS: usize = 3;

/// Returns the natural lower bound.
pub(super) fn probe(batch: &mut Batch<'_>, interrupted: &dyn Fn() -> bool) -> f64 {
    batch.try_within(&[&batch.problem.start]);
    batch.load((0..LEVELS).map(|_| batch.problem.root()));
    batch.evaluate(Order::Value);
    let range = batch.evaluator.machine.get(batch.over.objective.value, 0);
    let (least, span) = (range.inf(), range.sup().min(batch.shared.upper.get()) - range.inf());
    if !(span.is_finite() && span > 0.0) {
        return least;
    }
    let levels = batch.evaluator.machine.scratch();
    let level =
        |k: usize| Interval::raw(f64::NEG_INFINITY, least + span * 1e-5f64.powi(k as i32) / 256.0);
    batch.evaluator.machine.load(levels, (0..LEVELS).map(level));
    let mut refuted = 0;
    for _ in 0..ROUNDS {
        (0..batch.problem.variables as Reg)
            .for_each(|i| batch.evaluator.machine.copy(batch.evaluator.boxes + i, batch.x + i));
        batch.evaluator.evaluate_reversibly(Order::Value);
        refuted |= batch.evaluator.contract(batch.x, levels);
        if refuted == batch.evaluator.machine.all() || interrupted() {
            return least;
        }
    }
    batch.try_boxes(batch.x, batch.evaluator.machine.all() & !refuted);
    least
}
