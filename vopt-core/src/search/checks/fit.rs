//! The bounds of a sum of squares as a check, one box at a time.

use crate::Interval;
use crate::machine::lanes_of;
use crate::search::batch::{Advice, Batch};
use crate::search::upper::fitting;
use crate::squares::{Fitter, Next};

pub fn check(batch: &mut Batch<'_>) {
    let (problem, shared) = (batch.problem, batch.shared);
    let Some(squares) = problem.known_squares() else { return };
    let mut fitter =
        batch.fitter.take().unwrap_or_else(|| Box::new(Fitter::new(squares, problem.table)));
    // Otherwise the bounds hold all the same, but the other checks must have their say.
    let is_plain = !problem.is_constrained() && problem.integers.is_empty();
    if batch.schedule.fitting == 0 {
        fitting::begin(batch, &mut fitter);
    }
    batch.schedule.fitting += 1;
    for lane in lanes_of(batch.alive) {
        if batch.is_interrupted() {
            break;
        }
        let began = fitter.work();
        let finding = fitter.examine(&batch.ranges(lane), shared.upper.get());
        batch.schedule.fitting += 1 + fitter.work() - began;
        let Some(finding) = finding else {
            batch.discard(1 << lane);
            continue;
        };
        batch.narrow_lane(lane, &finding.ranges, finding.lower);
        if finding.lower < shared.urgent_below(problem) && !finding.point.is_empty() {
            fitting::follow(batch, &mut fitter, finding.point, finding.next == Next::Rest);
        }
        let is_proven = finding.lower >= shared.urgent_below(problem);
        let is_small = is_proven || problem.is_smaller(&finding.ranges, 1e-7);
        let may_rest = match finding.next {
            Next::Rest => is_small,
            _ => is_proven && batch.schedule.convexity.is_due(),
        };
        if is_plain && may_rest && rests(batch, &mut fitter, lane, &finding.ranges) {
            batch.lanes[lane].advice = Some(Advice::Rest);
        } else if let (Next::Cut(i), true) = (finding.next, is_plain) {
            batch.lanes[lane].advice = Some(Advice::Cut(i));
        }
    }
    batch.is_advised = batch.alive & batch.mask(|lane| lane.advice.is_none()) == 0;
    batch.fitter = Some(fitter);
}

/// Whether a lane's box holds at most one minimizer, and so needs no more cuts. It may narrow it.
fn rests(batch: &mut Batch<'_>, fitter: &mut Fitter<'_>, lane: usize, ranges: &[Interval]) -> bool {
    let (problem, began) = (batch.problem, fitter.work());
    let free: Vec<_> = (0..problem.variables).filter(|&i| !ranges[i].is_singleton()).collect();
    let image = fitter.convex_on(ranges, &free, batch.shared.upper.get());
    batch.schedule.fitting += fitter.work() - began;
    batch.schedule.convexity.record(image.is_some(), 7);
    let Some(image) = image else { return false };
    // On a face of the start box, the gradient need not vanish.
    if free.iter().all(|&i| problem.place[i].is_some() && !problem.touches_face(i, ranges[i])) {
        if image.iter().any(|range| range.is_empty()) {
            batch.discard(1 << lane);
        } else {
            batch.narrow_lane(lane, &image, f64::NEG_INFINITY);
        }
    }
    true
}
