//! Narrowing by backward propagation through the function.

use crate::batch::Op;
use crate::eval::Order;
use crate::machine::{ENTIRE, Reg};
use crate::search::batch::Batch;

/// The variables whose ends one round of shaving tries.
const SHAVED: usize = 2;

/// Narrows the boxes at `to` by the rows and the cut-off, as evaluated on the evaluator's boxes.
/// Returns the lanes with no point left.
fn contract(b: &mut Batch<'_>, to: Reg) -> u32 {
    b.e.evaluate_reversibly(Order::Value);
    let range = if b.problem.task.cuts_off() { b.ceiling() } else { ENTIRE };
    b.e.marks().empty | b.e.contract(to, range)
}

/// By the constraints, the equations, and f ≤ the best value.
pub fn values(b: &mut Batch<'_>) {
    b.present();
    let refuted = contract(b, b.x);
    b.discard(refuted);
}

/// By ∇f = 0, in the variables where that must hold. There must be no constraints.
pub fn gradient(b: &mut Batch<'_>) {
    b.present();
    b.e.evaluate_reversibly(Order::Gradient);
    let smooth = b.alive & b.e.marks().smooth();
    let optimizes = b.problem.task.optimizes();
    let stationary = |i| smooth & b.moving(i) & if optimizes { b.interior(i) } else { !0 };
    let lanes: Vec<_> = (0..b.problem.variables).map(stationary).collect();
    if lanes.iter().any(|&lanes| lanes != 0) {
        let refuted = b.e.contract_stationary(b.x, |i| lanes[i]);
        b.discard(refuted);
    }
}

/// Propagates on each half of a variable's range, and keeps the hull of what is left. That shaves
/// the ends of this variable, and of others too.
pub fn shave(b: &mut Batch<'_>) {
    let (count, unknowns) = (b.problem.variables, &b.problem.unknowns);
    let first = b.lanes[0].cell.depth as usize * SHAVED;
    for &variable in unknowns.iter().cycle().skip(first % unknowns.len().max(1)).take(SHAVED) {
        if variable >= count {
            continue;
        }
        b.present();
        let position = b.e.m.position();
        let x = b.x + variable as Reg;
        let middle = b.e.m.calc1(Op::Mid, x);
        let [(low, no_low), (high, no_high)] = [(x, middle), (middle, x)].map(|(from, to)| {
            let (half, target) = (b.e.m.calc(Op::Span, from, to), b.e.boxes + variable as Reg);
            b.e.m.blend(target, half, !0);
            (0..count as Reg).for_each(|i| b.e.m.copy(b.centre + i, b.e.boxes + i));
            let refuted = contract(b, b.centre);
            let left: Vec<_> =
                (0..count as Reg).map(|i| b.e.m.calc1(Op::Identity, b.centre + i)).collect();
            (left, refuted)
        });
        b.discard(no_low & no_high);
        for (i, (low, high)) in low.into_iter().zip(high).enumerate() {
            let hull = b.e.m.calc(Op::Hull, low, high);
            b.e.m.blend(hull, low, no_high);
            b.e.m.blend(hull, high, no_low);
            b.narrow(i, hull, !0);
        }
        b.e.m.release(position);
    }
}
