//! The bounds of a sum of squares as a check, one box at a time.

use crate::machine::lanes_of;
use crate::search::batch::{Advice, Batch};
use crate::search::state::schedule::knob;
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
        batch.lanes[lane].advice = match finding.next {
            Next::Cut(i) if is_plain => Some(Advice::Cut(i)),
            Next::Rest if is_plain => {
                let free: Vec<_> =
                    (0..problem.variables).filter(|&i| !finding.ranges[i].is_singleton()).collect();
                let is_small = finding.lower >= shared.urgent_below(problem)
                    || problem.is_smaller(&finding.ranges, 1e-7);
                (is_small && fitter.convex_on(&finding.ranges, &free).is_some())
                    .then_some(Advice::Rest)
            }
            _ => None,
        };
    }
    if knob("LOG", 0.0) > 2.0 {
        for lane in lanes_of(batch.alive) {
            eprintln!(
                "fit {} {:?} {:?}",
                batch.lanes[lane].cell.lower,
                batch.ranges(lane),
                batch.lanes[lane].advice.map(|a| if let Advice::Cut(i) = a {
                    i as i32
                } else {
                    -1
                })
            );
        }
    }
    batch.is_advised = batch.alive & batch.mask(|lane| lane.advice.is_none()) == 0;
    batch.fitter = Some(fitter);
}
