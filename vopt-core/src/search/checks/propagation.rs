//! Narrowing by backward propagation through the function.

use crate::eval::Order;
use crate::machine::{ENTIRE, Reg};
use crate::search::batch::Batch;
use crate::search::cell::Few;

/// Narrows the boxes at `to` by the rows and the cut-off, as evaluated on the evaluator's boxes.
/// Returns the lanes with no point left.
pub(super) fn contract(b: &mut Batch<'_>, to: Reg) -> u32 {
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
    let lanes: Few<_> = (0..b.problem.variables).map(stationary).collect();
    if lanes.iter().any(|&lanes| lanes != 0) {
        let refuted = b.e.contract_stationary(b.x, |i| lanes[i]);
        b.discard(refuted);
    }
}
