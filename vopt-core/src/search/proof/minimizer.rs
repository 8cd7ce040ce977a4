//! Shows that a region holds at most one global minimizer.

use super::kkt;
use crate::evaluator::Order;
use crate::kernels::LANES;
use crate::machine::{Reg, lanes_of};
use crate::search::batch::Batch;
use crate::search::cells::cell::Cell;
use crate::search::newton::Factors;
use crate::squares::Fitter;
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
    let mut definite = Factors::of(&mut batch.evaluator.machine, &batch.linear, false)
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

/// Narrows a region of a fit by Newton's method, and returns whether the sum is proven strictly
/// convex there. `None` proves that it holds no minimizer.
fn fitted(batch: &mut Batch<'_>, fitter: &mut Fitter<'_>, region: &mut Cell) -> Option<bool> {
    let (problem, mut is_convex) = (batch.problem, false);
    let is_free = |&i: &usize| !region.ranges[i].is_singleton();
    let free: Vec<_> = (0..problem.variables).filter(is_free).collect();
    for _ in (0..6).take_while(|_| free.iter().all(|&i| problem.place[i].is_some())) {
        let Some(image) = fitter.convex_on(&region.ranges, &free, batch.shared.upper.get()) else {
            break;
        };
        is_convex = true;
        // On a face of the start box, the gradient need not vanish.
        if free.iter().any(|&i| problem.touches_face(i, region.ranges[i])) {
            break;
        }
        image.iter().all(|range| !range.is_empty()).then_some(())?;
        batch.newton_steps += 1;
        let before = problem
            .largest_size(&std::mem::replace(&mut region.ranges, image.into_iter().collect()));
        if problem.largest_size(&region.ranges) > 0.25 * before {
            break;
        }
    }
    Some(is_convex)
}

/// Narrows the regions, drops those that hold no global minimizer, and says of each other whether
/// it holds at most one. It leaves the batch cut short if a limit has kept it from trying some.
pub(in crate::search) fn examine(batch: &mut Batch<'_>, regions: Vec<Cell>) -> Vec<(Cell, bool)> {
    let problem = batch.problem;
    let (mut regions, mut is_convex) = (regions, Vec::new());
    if let Some(squares) = problem.known_squares().filter(|_| !problem.is_constrained()) {
        let mut fitter = Fitter::new(squares, problem.table);
        regions.retain_mut(|region| {
            fitted(batch, &mut fitter, region).map(|convex| is_convex.push(convex)).is_some()
        });
    }
    let mut examined = Vec::with_capacity(regions.len());
    let (mut constrained, mut is_cut_short) = (Vec::new(), false);
    for chunk in regions.chunks(LANES) {
        batch.try_within(chunk);
        // Only a variable on a face is held still: one inside must be regular too.
        batch.load(chunk.iter().map(|region| {
            let mut wider = Cell { rough: true, ..region.clone() };
            for (i, range) in wider.ranges.iter_mut().enumerate() {
                if range.is_singleton()
                    && !problem.touches_face(i, *range)
                    && !problem.is_integer(i)
                {
                    *range = Interval::raw(range.inf().next_down(), range.sup().next_up());
                }
            }
            wider
        }));
        let has_derivatives = batch.evaluate_in_time(problem.order);
        is_cut_short |= !has_derivatives;
        let active = batch.active_rows().fold(0, |lanes, row| lanes | row.2);
        let bounded = (batch.x..).take(problem.variables).fold(!0, |lanes, reg: Reg| {
            lanes & batch.evaluator.machine.strictly_inside(reg, crate::machine::ENTIRE)
        });
        let mut unique = 0;
        if has_derivatives && problem.order == Order::Hessian {
            batch.evaluate_centres(Order::Value);
            unique = convex(batch, bounded & !active & batch.over.marks.defined());
        }
        for (lane, region) in chunk.iter().enumerate() {
            let lower = region
                .lower
                .max(batch.evaluator.machine.get(batch.over.objective.value, lane).inf());
            let is_point = region.ranges.iter().all(|range| range.is_singleton());
            unique |= u32::from(
                is_point && !problem.integers.is_empty()
                    || is_convex.get(examined.len()) == Some(&true),
            ) << lane;
            if has_derivatives
                && (active & bounded & batch.integers_fixed() & !unique) >> lane & 1 == 1
            {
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
    batch.is_cut_short = is_cut_short;
    examined
}
