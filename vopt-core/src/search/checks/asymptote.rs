//! Bounds from expansions in powers, where a box reaches far out or lies near a pole.

use crate::machine::{ENTIRE, Reg, lanes_of};
use crate::search::batch::Batch;

pub fn check(batch: &mut Batch<'_>) {
    let (problem, machine) = (batch.problem, &batch.evaluator.machine);
    let results =
        batch.over.rows.iter().chain(problem.task.cuts_off().then_some(&batch.over.objective));
    let unbounded = results
        .fold(0, |lanes, jet| lanes | !machine.strictly_inside(jet.value, ENTIRE))
        & batch.alive;
    let deep = batch.mask(|lane| lane.cell.depth > 4 || lane.cell.stuck);
    let Some(asymptotics) = problem.asymptotics(unbounded & deep != 0) else { return };
    let infinite = (batch.x..batch.x + problem.variables as Reg)
        .fold(0, |lanes, x| lanes | !machine.strictly_inside(x, ENTIRE));
    let (urgent_below, upper) = (batch.shared.urgent_below(problem), batch.shared.upper.get());
    for lane in lanes_of(batch.alive & deep) {
        let (lower, is_unbounded) =
            (batch.lanes[lane].cell.lower, (unbounded | infinite) >> lane & 1 == 1);
        // A bound that is within the tolerance already is raised only to make the regions smaller.
        let enough = if lower < urgent_below { urgent_below } else { upper };
        let may_help = is_unbounded
            || lower < enough
                && (asymptotics.has_poles()
                    || batch.ranges(lane).iter().any(|range| range.mig() > 1e4));
        let is_stuck = batch.lanes[lane].cell.stuck;
        if may_help && (is_stuck || batch.schedule.expanding.is_due()) && !batch.is_interrupted() {
            let least = asymptotics.least(
                &batch.ranges(lane)[..problem.variables],
                enough.max(lower.next_up()),
                &mut batch.dense_work,
            );
            let has_paid = least > lower && (least >= enough || lower == f64::NEG_INFINITY);
            batch.schedule.expanding.record(has_paid, if is_unbounded { 15 } else { 4095 });
            batch.narrow_lane(
                lane,
                &[],
                if problem.task.cuts_off() || least == f64::INFINITY { least } else { lower },
            );
        }
    }
}
