//! The linear relaxation as a check, one box at a time.

use crate::machine::lanes_of;
use crate::relax::{Finding, Relaxer, Request};
use crate::search::batch::{Advice, Batch};
use crate::search::cells::cell::Cell;
use crate::search::state::schedule::Method;
use crate::search::upper::guided;

pub fn check(batch: &mut Batch<'_>) {
    let problem = batch.problem;
    let has_begun = batch.schedule.relaxation.has_begun;
    let Some(lifted) = has_begun.then(|| problem.lifted()).flatten() else { return };
    let has_rows = !problem.outline.rows.is_empty() || !problem.integers.is_empty();
    let fresh = |memory| Box::new(Relaxer::new(lifted, problem.table, memory));
    let mut relaxer =
        batch.relaxer.take().unwrap_or_else(|| fresh(std::mem::take(&mut batch.schedule.memory)));
    // Newton's method is quicker where it converges.
    for lane in lanes_of(
        batch.alive
            & batch.mask(|lane| (lane.cell.stuck || !lane.cell.regular) && lane.advice.is_none()),
    ) {
        if batch.is_interrupted() {
            break;
        }
        let Cell { depth, stuck, .. } = batch.lanes[lane].cell;
        if !stuck && !batch.schedule.admits(Method::Relaxation, depth, has_rows) {
            continue;
        }
        let cell = Cell { ranges: batch.ranges(lane), ..batch.lanes[lane].cell.clone() };
        let finding = examine(batch, &mut relaxer, &cell);
        let target = batch.shared.urgent_below(problem);
        let left =
            finding.as_ref().filter(|finding| cell.lower >= target || finding.lower < target);
        batch.schedule.relaxation.note(&cell, left.map(|finding| &finding.ranges[..]));
        let Some(finding) = finding else {
            batch.discard(1 << lane);
            continue;
        };
        batch.narrow_lane(lane, &finding.ranges, finding.lower);
        batch.lanes[lane].advice = finding.cut.map(|(i, x)| Advice::Near(i, x));
    }
    batch.relaxer = Some(relaxer);
}

/// Relaxes a box, and again if its solution leads to a better point.
fn examine(batch: &mut Batch<'_>, relaxer: &mut Relaxer<'_>, cell: &Cell) -> Option<Finding> {
    let (problem, shared, control) = (batch.problem, batch.shared, batch.control);
    let interrupted = || control.is_some_and(|control| control.interruption().is_some());
    let polish = !problem.task.optimizes() || shared.polishes(problem);
    let request = |ranges, tighten| {
        let (upper, target) = (shared.upper.get(), shared.urgent_below(problem));
        Request {
            ranges,
            upper,
            target: if problem.task.optimizes() { target } else { upper },
            polish,
            tighten,
            interrupted: &interrupted,
        }
    };
    let is_urgent = cell.lower < shared.urgent_below(problem);
    let tighten = !is_urgent || batch.schedule.tightening.is_due();
    let first = request(&cell.ranges[..problem.variables], tighten);
    (cell.lower <= first.upper).then_some(())?;
    if !is_urgent && !polish {
        return Some(Finding { lower: cell.lower, ..Finding::default() });
    }
    // The first box is tightened only after the search for a point, whose value helps much.
    let is_first = batch.schedule.relaxation.boxes == 0 && problem.task.optimizes();
    let finding = relax(batch, relaxer, &Request { tighten: tighten && !is_first, ..first })?;
    let Some((point, active)) = finding.point.clone().filter(|_| problem.task.optimizes()) else {
        return Some(finding);
    };
    let within = Request { ranges: &finding.ranges, ..first };
    if finding.lower < first.target {
        guided::search(batch, relaxer, &within, (point, active), finding.cut.is_none());
    }
    if is_first
        || shared.urgent_below(problem) < first.target
            && shared.upper.get() < problem.within_tolerance_of(first.upper)
    {
        let again = relax(batch, relaxer, &request(&finding.ranges, tighten))?;
        return Some(Finding { lower: again.lower.max(finding.lower), ..again });
    }
    Some(finding)
}

/// One call of the relaxer, which the schedule learns from.
fn relax(
    batch: &mut Batch<'_>,
    relaxer: &mut Relaxer<'_>,
    request: &Request<'_>,
) -> Option<Finding> {
    if let Some(best) = batch.shared.best() {
        relaxer.set_best(&best);
    }
    let (began, schedule) = (relaxer.work(), &mut batch.schedule);
    let finding = relaxer.examine(request);
    let (work, (tightening, halvings)) =
        (relaxer.work() - began, std::mem::take(&mut relaxer.memory.tightening));
    schedule.relaxation.work += work;
    schedule.relaxation.boxes += 1;
    if tightening > 0 {
        // For the same work, cuts would have halved about so many ranges.
        let by_cuts = (work as f64 / (work - tightening) as f64).log2();
        schedule.tightening.record(halvings >= 0.5 * by_cuts, 63);
    }
    finding
}
