//! Shows that a region holds at most one global minimizer.

use super::kkt;
use crate::evaluator::Order;
use crate::kernels::LANES;
use crate::machine::{Reg, lanes_of};
use crate::search::batch::Batch;
use crate::search::cells::cell::Cell;
use crate::search::newton::Factors;
use crate::{Interval, linalg};

/// The most unknowns for which eigenvalues are tried where elimination fails.
const MAX_EIGEN: usize = 200;
/// The most regions on active constraints that are tried.
const MAX_CONSTRAINED: usize = 256;

/// The lanes where the objective is strictly convex in the variables that move.
fn convex(batch: &mut Batch<'_>, lanes: u32) -> u32 {
    let unknowns = &batch.problem.unknowns;
    batch.linearize();
    let lanes = lanes & batch.linear.lanes;
    let held: Vec<_> = unknowns.iter().map(|&i| !batch.moving(i)).collect();
    batch.hold(&held);
    let mut definite = Factors::of(&mut batch.evaluator.machine, &batch.linear)
        .map_or(0, |factors| factors.definite & lanes);
    for lane in lanes_of(lanes & !definite).filter(|_| (3..=MAX_EIGEN).contains(&unknowns.len())) {
        let moving: Vec<_> =
            unknowns.iter().copied().filter(|&i| batch.moving(i) >> lane & 1 == 1).collect();
        let hessian =
            batch.over.objective.hessian(&batch.evaluator.machine, lane, batch.problem.variables);
        let block = hessian.select_rows(&moving).select_columns(&moving);
        let positive =
            moving.is_empty() || linalg::eigenvalues(&block).iter().all(|value| value.inf() > 0.0);
        definite |= u32::from(positive) << lane;
    }
    definite
}

/// Narrows the regions, drops those that hold no global minimizer, and says of each other whether
/// it holds at most one.
pub(in crate::search) fn examine(batch: &mut Batch<'_>, regions: Vec<Cell>) -> Vec<(Cell, bool)> {
    let problem = batch.problem;
    let mut examined = Vec::with_capacity(regions.len());
    let mut constrained = Vec::new();
    for chunk in regions.chunks(LANES) {
        batch.try_within(chunk);
        // Only a variable on a face is held still: one inside must be regular too.
        batch.load(chunk.iter().map(|region| {
            let mut wider = Cell { rough: true, ..region.clone() };
            for (i, range) in wider.ranges.iter_mut().enumerate() {
                if range.is_singleton() && !problem.touches_face(i, *range) {
                    *range = Interval::raw(range.inf().next_down(), range.sup().next_up());
                }
            }
            wider
        }));
        batch.evaluate(problem.order);
        let active = batch.active_rows().fold(0, |lanes, row| lanes | row.2);
        let bounded = (batch.x..).take(problem.variables).fold(!0, |lanes, reg: Reg| {
            lanes & batch.evaluator.machine.strictly_inside(reg, crate::machine::ENTIRE)
        });
        let mut unique = 0;
        if problem.order == Order::Hessian {
            batch.evaluate_centres(Order::Value);
            unique = convex(batch, bounded & !active & batch.over.marks.defined());
        }
        for (lane, region) in chunk.iter().enumerate() {
            let lower = region
                .lower
                .max(batch.evaluator.machine.get(batch.over.objective.value, lane).inf());
            if (active & bounded) >> lane & 1 == 1 {
                constrained.push(examined.len());
            }
            examined.push((Cell { lower, ..region.clone() }, unique >> lane & 1 == 1));
        }
    }
    let mut empty = Vec::new();
    for k in constrained.into_iter().take(MAX_CONSTRAINED) {
        match kkt::examine(batch, &mut examined[k].0) {
            kkt::Outcome::Unique => examined[k].1 = true,
            kkt::Outcome::Empty => empty.push(k),
            kkt::Outcome::Undecided => {}
        }
    }
    for k in empty.into_iter().rev() {
        examined.remove(k);
    }
    examined.retain(|(region, _)| region.lower <= batch.shared.upper.get());
    examined
}
