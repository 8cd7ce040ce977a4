//! Narrowing by backward propagation through the function.

use crate::evaluator::Order;
use crate::machine::{ENTIRE, Reg};
use crate::search::batch::Batch;
use crate::search::cells::cell::Few;

/// Narrows the boxes at `to` by the rows and the cut-off, as evaluated on the evaluator's boxes.
/// Returns the lanes with no point left.
pub(super) fn contract(batch: &mut Batch<'_>, to: Reg) -> u32 {
    batch.evaluator.evaluate_reversibly(Order::Value);
    let range = if batch.problem.task.cuts_off() { batch.ceiling() } else { ENTIRE };
    batch.evaluator.marks().empty | batch.evaluator.contract(to, range)
}

/// By the constraints, the equations, and f ≤ the best value.
pub fn values(batch: &mut Batch<'_>) {
    batch.present();
    let refuted = contract(batch, batch.x);
    batch.discard(refuted);
}

/// By ∇f = 0, in the variables where that must hold. There must be no constraints.
pub fn gradient(batch: &mut Batch<'_>) {
    batch.present();
    if !batch.evaluator.evaluate_gradient_reversibly(batch.deadline()) {
        batch.is_cut_short = true;
        return;
    }
    let smooth = batch.alive & batch.evaluator.marks().smooth();
    let optimizes = batch.problem.task.optimizes();
    let stationary = |i| smooth & batch.sliding(i) & if optimizes { batch.interior(i) } else { !0 };
    let lanes: Few<_> = (0..batch.problem.variables).map(stationary).collect();
    if lanes.iter().any(|&lanes| lanes != 0) {
        let refuted = batch.evaluator.contract_stationary(batch.x, |i| lanes[i]);
        batch.discard(refuted);
    }
}
