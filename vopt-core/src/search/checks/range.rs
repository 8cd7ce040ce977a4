//! What the natural enclosures rule out.

use crate::eval::Order;
use crate::machine::{Reg, lanes_of};
use crate::program::Role;
use crate::search::batch::Batch;

/// Evaluates values alone, which is cheap.
pub fn values(b: &mut Batch<'_>) {
    b.evaluate(Order::Value);
    judge(b);
}

/// Evaluates all that the later checks read.
pub fn derivatives(b: &mut Batch<'_>) {
    b.evaluate(b.order);
    judge(b);
    let smooth = b.over.marks.smooth();
    for lane in lanes_of(b.alive) {
        let cell = &mut b.lanes[lane].cell;
        (cell.rough, cell.regular) = (smooth >> lane & 1 == 0, false);
    }
}

fn judge(b: &mut Batch<'_>) {
    let m = &b.e.m;
    let mut impossible = b.over.marks.empty;
    for (&role, jet) in b.problem.shape.rows.iter().zip(&b.over.rows) {
        impossible |= m.positive(jet.value);
        if role == Role::Equality {
            impossible |= m.negative(jet.value);
        }
    }
    b.discard(impossible);
    if b.problem.task.cuts_off() {
        b.raise(b.over.objective.value, !0);
    }
}

/// Discards where the gradient cannot vanish. Its enclosure holds wherever there is a gradient,
/// unless the box lies flat on an edge: there the chain rule may give ∞ · 0.
pub fn gradient(b: &mut Batch<'_>) {
    let thin = |lanes, &i: &usize| lanes | !b.e.m.thick(b.x + i as Reg);
    let flat = b.over.marks.edge & b.problem.unknowns.iter().fold(0, thin);
    for range in b.equation_ranges() {
        b.alive &= flat | b.e.m.holds_zero(range);
    }
}
