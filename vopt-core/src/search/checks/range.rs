//! What the natural enclosures rule out.

use crate::evaluator::Order;
use crate::machine::{ENTIRE, NOT_POSITIVE, Reg, ZERO, lanes_of};
use crate::program::Role;
use crate::search::batch::Batch;

/// The register with the values that a result may take.
pub(super) fn range_of(role: Role) -> Reg {
    match role {
        Role::Objective => ENTIRE,
        Role::Equality => ZERO,
        Role::Inequality => NOT_POSITIVE,
    }
}

/// Evaluates values alone, which is cheap.
pub fn values(batch: &mut Batch<'_>) {
    batch.evaluate(Order::Value);
    judge(batch);
}

/// Evaluates all that the later checks read.
pub fn derivatives(batch: &mut Batch<'_>) {
    batch.is_cut_short = !batch.evaluate_in_time(batch.order);
    judge(batch);
    let smooth = batch.over.marks.smooth();
    for lane in lanes_of(batch.alive) {
        let cell = &mut batch.lanes[lane].cell;
        (cell.rough, cell.regular) = (smooth >> lane & 1 == 0, false);
    }
}

fn judge(batch: &mut Batch<'_>) {
    let m = &batch.evaluator.machine;
    let mut impossible = batch.over.marks.empty;
    for (&role, jet) in batch.problem.outline.rows.iter().zip(&batch.over.rows) {
        impossible |= m.positive(jet.value);
        if role == Role::Equality {
            impossible |= m.negative(jet.value);
        }
    }
    batch.discard(impossible);
    if batch.problem.task.cuts_off() {
        batch.raise(batch.over.objective.value, !0);
    }
}

/// Discards where the gradient cannot vanish. Its enclosure holds wherever there is a gradient,
/// unless the box lies flat on an edge: there the chain rule may give ∞ · 0.
pub fn gradient(batch: &mut Batch<'_>) {
    let thin = |lanes, &i: &usize| lanes | !batch.evaluator.machine.thick(batch.x + i as Reg);
    let flat = batch.over.marks.edge & batch.problem.unknowns.iter().fold(0, thin);
    for range in batch.equation_ranges() {
        batch.alive &= flat | batch.evaluator.machine.holds_zero(range);
    }
}
