//! Shows that a region holds at most one global minimizer.

use super::kkt;
use crate::batch::LANES;
use crate::eval::Order;
use crate::machine::{Reg, lanes_of};
use crate::search::batch::Batch;
use crate::search::cell::Cell;
use crate::search::control::Stop;
use crate::search::merge;
use crate::search::newton::Factors;
use crate::search::run::Run;
use crate::{Interval, linalg};

/// The most unknowns for which eigenvalues are tried where elimination fails.
const MAX_EIGEN: usize = 200;
/// The most regions on active constraints that are tried.
const MAX_CONSTRAINED: usize = 256;

/// The lanes where the objective is strictly convex in the variables that move.
fn convex(b: &mut Batch<'_>, lanes: u32) -> u32 {
    let unknowns = &b.problem.unknowns;
    b.linearize();
    let lanes = lanes & b.linear.lanes;
    let held: Vec<_> = unknowns.iter().map(|&i| !b.moving(i)).collect();
    b.hold(&held);
    let mut definite =
        Factors::of(&mut b.e.m, &b.linear).map_or(0, |factors| factors.definite & lanes);
    for lane in lanes_of(lanes & !definite).filter(|_| (3..=MAX_EIGEN).contains(&unknowns.len())) {
        let moving: Vec<_> =
            unknowns.iter().copied().filter(|&i| b.moving(i) >> lane & 1 == 1).collect();
        let hessian = b.over.objective.hessian(&b.e.m, lane, b.problem.variables);
        let block = hessian.select_rows(&moving).select_columns(&moving);
        let positive =
            moving.is_empty() || linalg::eigenvalues(&block).iter().all(|value| value.inf() > 0.0);
        definite |= u32::from(positive) << lane;
    }
    definite
}

/// Narrows the regions, drops those that hold no global minimizer, and says of each other whether
/// it holds at most one.
pub(in crate::search) fn examine(b: &mut Batch<'_>, regions: Vec<Cell>) -> Vec<(Cell, bool)> {
    let problem = b.problem;
    let mut examined = Vec::with_capacity(regions.len());
    let mut constrained = Vec::new();
    for chunk in regions.chunks(LANES) {
        b.try_within(chunk);
        // Only a variable on a face is held still: one inside must be regular too.
        b.load(chunk.iter().map(|region| {
            let mut wider = Cell { rough: true, ..region.clone() };
            for (i, range) in wider.ranges.iter_mut().enumerate() {
                if range.is_singleton() && !problem.touches_face(i, *range) {
                    *range = Interval::raw(range.inf().next_down(), range.sup().next_up());
                }
            }
            wider
        }));
        b.evaluate(problem.order);
        let active = b.active_rows().fold(0, |lanes, row| lanes | row.2);
        let bounded = (b.x..)
            .take(problem.variables)
            .fold(!0, |lanes, reg: Reg| lanes & b.e.m.strictly_inside(reg, crate::machine::ENTIRE));
        let mut unique = 0;
        if problem.order == Order::Hessian {
            b.evaluate_centres(Order::Value);
            unique = convex(b, bounded & !active & b.over.marks.defined());
        }
        for (lane, region) in chunk.iter().enumerate() {
            let lower = region.lower.max(b.e.m.get(b.over.objective.value, lane).inf());
            if (active & bounded) >> lane & 1 == 1 {
                constrained.push(examined.len());
            }
            examined.push((Cell { lower, ..region.clone() }, unique >> lane & 1 == 1));
        }
    }
    let mut empty = Vec::new();
    for k in constrained.into_iter().take(MAX_CONSTRAINED) {
        match kkt::examine(b, &mut examined[k].0) {
            kkt::Outcome::Unique => examined[k].1 = true,
            kkt::Outcome::Empty => empty.push(k),
            kkt::Outcome::Undecided => {}
        }
    }
    for k in empty.into_iter().rev() {
        examined.remove(k);
    }
    examined.retain(|(region, _)| region.lower <= b.shared.upper.get());
    examined
}

/// The regions that a run leaves, each with whether it is unique.
pub(crate) fn regions(run: &mut Run<'_>, stop: Option<Stop>) -> Vec<(Cell, bool)> {
    let cells = run.waiting().chain(run.leaves());
    let clusters = if stop.is_some() { merge::roughly(cells) } else { merge::touching(cells) };
    let mut hulls: Vec<_> = clusters.into_iter().map(|cluster| cluster.hull).collect();
    merge::sort(&mut hulls);
    if stop.is_some() {
        return hulls.into_iter().map(|hull| (hull, false)).collect();
    }
    let mut batch = Batch::new(run.problem, &run.shared);
    let regions = examine(&mut batch, hulls);
    let steps = batch.newton_steps;
    run.count(0, steps);
    regions
}
