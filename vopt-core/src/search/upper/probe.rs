//! Guesses that the minimum is near the natural lower bound, and looks where propagation then
//! points. That finds the minimizer of a sum whose terms are all least at one point.

use crate::Interval;
use crate::eval::Order;
use crate::machine::Reg;
use crate::search::batch::Batch;

const LEVELS: usize = 4;
const ROUNDS: usize = 3;

/// Returns the natural lower bound.
pub(super) fn probe(b: &mut Batch<'_>, interrupted: &dyn Fn() -> bool) -> f64 {
    b.try_within(&[&b.problem.start]);
    b.load((0..LEVELS).map(|_| b.problem.root()));
    b.evaluate(Order::Value);
    let range = b.e.m.get(b.over.objective.value, 0);
    let (least, span) = (range.inf(), range.sup().min(b.shared.upper.get()) - range.inf());
    if !(span.is_finite() && span > 0.0) {
        return least;
    }
    let levels = b.e.m.scratch();
    let level =
        |k: usize| Interval::raw(f64::NEG_INFINITY, least + span * 1e-5f64.powi(k as i32) / 256.0);
    b.e.m.load(levels, (0..LEVELS).map(level));
    let mut refuted = 0;
    for _ in 0..ROUNDS {
        (0..b.problem.variables as Reg).for_each(|i| b.e.m.copy(b.e.boxes + i, b.x + i));
        b.e.evaluate_reversibly(Order::Value);
        refuted |= b.e.contract(b.x, levels);
        if refuted == b.e.m.all() || interrupted() {
            return least;
        }
    }
    b.try_boxes(b.x, b.e.m.all() & !refuted);
    least
}
