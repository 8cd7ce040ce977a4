//! Shaving: propagates on each slice of a variable's range, and keeps the hull of what is left.
//!
//! The slices of one box fill the lanes, so it costs as much as many boxes.

use super::propagation::contract;
use super::range::range_of;
use crate::Interval;
use crate::evaluator::Order;
use crate::kernels::LANES;
use crate::machine::{Reg, lanes_of};
use crate::relax::outward::width;
use crate::search::batch::Batch;
use crate::search::cells::cell::{Cell, Ranges};
use crate::search::state::schedule::Method;

const SLICES: usize = 8;
/// The most variables that are sliced in one round.
const MAX_VARIABLES: usize = 64;

/// Returns the slices that hold no solution. It may narrow the others, at `centre`.
type Test = fn(&mut Batch<'_>) -> u32;

/// A box as it is shaved.
struct Shaved {
    ranges: Ranges,
    /// The widest run of slices without a solution, as a share of its range, and that gap.
    gap: (usize, Option<(usize, f64, f64)>),
}

/// Slices some variables, one at a time. `None` proves that nothing is left.
fn slice(
    batch: &mut Batch<'_>,
    shaved: &mut Shaved,
    variables: &[usize],
    test: Test,
) -> Option<()> {
    let ranges = shaved.ranges.clone();
    batch.evaluator.machine.set_lanes(variables.len() * SLICES);
    for (i, &range) in ranges.iter().enumerate().take(batch.problem.variables) {
        let point = |k: usize| match k {
            0 => range.inf(),
            SLICES => range.sup(),
            _ => (range.inf() + k as f64 * (width(range) / SLICES as f64)).min(range.sup()),
        };
        let lanes = (0..variables.len() * SLICES).map(|lane| match variables[lane / SLICES] == i {
            true => Interval::raw(point(lane % SLICES), point(lane % SLICES + 1)),
            false => range,
        });
        let reg = batch.evaluator.boxes + i as Reg;
        batch.evaluator.machine.load(reg, lanes);
        batch.evaluator.machine.mark_variable(reg, !0);
        batch.evaluator.machine.copy(batch.centre + i as Reg, reg);
    }
    let refuted = test(batch);
    for (group, &variable) in variables.iter().enumerate() {
        let (lanes, machine) =
            (((1 << SLICES) - 1) << (group * SLICES) & !refuted, &batch.evaluator.machine);
        let mut gain = 0.0;
        for ((reg, range), &before) in
            (batch.centre..).zip(&mut shaved.ranges).zip(&ranges).take(batch.problem.variables)
        {
            let column = machine.column(reg);
            let ends = lanes_of(lanes)
                .fold((f64::INFINITY, f64::NEG_INFINITY), |(lo, hi), lane| {
                    (column.lo.0[lane].min(lo), column.hi.0[lane].max(hi))
                });
            let hull = Interval::new(ends.0, ends.1).ok()?;
            gain += Some(1.0 - width(hull) / width(before))
                .filter(|gain| gain.is_finite())
                .unwrap_or(0.0);
            *range = Some(range.intersection(hull)).filter(|range| !range.is_empty())?;
        }
        if let Some(lately) = batch.schedule.shavings.get_mut(variable) {
            *lately += 0.1 * (gain - *lately);
        }
        let left = |lane| machine.get(batch.centre + variable as Reg, lane);
        for (below, above) in
            lanes_of(lanes).zip(lanes_of(lanes).skip(1)).filter(|pair| pair.1 - pair.0 > 1)
        {
            if above - below > shaved.gap.0 {
                shaved.gap =
                    (above - below, Some((variable, left(below).sup(), left(above).inf())));
            }
        }
    }
    Some(())
}

/// With propagation on each slice.
pub fn by_propagation(batch: &mut Batch<'_>) {
    shave(batch, |batch| contract(batch, batch.centre));
}

/// With only the values of the rows on each slice, which is cheaper.
pub fn by_values(batch: &mut Batch<'_>) {
    shave(batch, |batch| {
        batch.evaluator.evaluate(Order::Value);
        let m = &batch.evaluator.machine;
        batch.evaluator.rows().fold(batch.evaluator.marks().empty, |refuted, (role, jet)| {
            refuted | m.below(jet.value, range_of(role)) | m.below(range_of(role), jet.value)
        })
    });
}

/// Propagates again on what propagation leaves of each slice.
fn repeatedly(batch: &mut Batch<'_>) -> u32 {
    let mut refuted = contract(batch, batch.centre);
    for _ in 1..3 {
        if refuted == batch.evaluator.machine.all() {
            break;
        }
        (0..batch.problem.variables as Reg).for_each(|i| {
            batch.evaluator.machine.copy(batch.evaluator.boxes + i, batch.centre + i)
        });
        refuted |= contract(batch, batch.centre);
    }
    refuted
}

/// For any number of boxes, while the schedule finds that it pays. It takes the variables whose
/// slices have lately narrowed most, and a few others in turn.
pub fn thoroughly(batch: &mut Batch<'_>) {
    if !batch.schedule.shaving.has_begun {
        return;
    }
    let problem = batch.problem;
    batch.schedule.shavings.resize(problem.variables, 1.0);
    for lane in
        lanes_of(batch.alive & batch.mask(|lane| !lane.cell.regular && lane.advice.is_none()))
    {
        if !batch.schedule.admits(Method::Shaving, batch.lanes[lane].cell.depth, true) {
            continue;
        }
        let (cell, began) = (
            Cell { ranges: batch.ranges(lane), ..batch.lanes[lane].cell.clone() },
            batch.evaluator.machine.steps,
        );
        let gains = &batch.schedule.shavings;
        let least = gains.iter().fold(0.0, |best: f64, &gain| best.max(0.3 * gain)).max(0.05);
        let is_due = |i: usize| {
            gains[i] >= least || (i as u64 + batch.schedule.shaving.boxes).is_multiple_of(16)
        };
        let mut variables: Vec<_> =
            problem.open().filter(|&i| can_slice(batch, &cell.ranges, i) && is_due(i)).collect();
        variables.sort_by(|&a, &b| gains[b].total_cmp(&gains[a]));
        variables.truncate(MAX_VARIABLES);
        let left = shave_lane(batch, lane, &variables, repeatedly);
        // This is work of its own account, and not of the checks in the lanes.
        let steps = std::mem::replace(&mut batch.evaluator.machine.steps, began) - began;
        let account = &mut batch.schedule.shaving;
        account.work += 1000
            + steps * (8 + LANES as u64 / 2)
            + (60 * variables.len() * problem.variables) as u64;
        account.boxes += 1;
        account.note(&cell, left.as_deref());
    }
}

fn can_slice(batch: &Batch<'_>, ranges: &[Interval], i: usize) -> bool {
    i < batch.problem.variables && width(ranges[i]) > 0.0 && width(ranges[i]) < f64::INFINITY
}

/// Narrows one lane, and returns what is left of it.
fn shave_lane(
    batch: &mut Batch<'_>,
    lane: usize,
    variables: &[usize],
    test: Test,
) -> Option<Ranges> {
    let (lanes, mut shaved) =
        (batch.evaluator.machine.lanes(), Shaved { ranges: batch.ranges(lane), gap: (0, None) });
    let mut groups = variables.chunks(LANES / SLICES);
    let outcome = groups.try_for_each(|some| {
        if batch.is_interrupted() { Some(()) } else { slice(batch, &mut shaved, some, test) }
    });
    batch.evaluator.machine.set_lanes(lanes);
    batch.narrow_lane(
        lane,
        &shaved.ranges,
        if outcome.is_some() { f64::NEG_INFINITY } else { f64::INFINITY },
    );
    batch.lanes[lane].gap =
        shaved.gap.1.filter(|gap| batch.problem.place[gap.0].is_some()).or(batch.lanes[lane].gap);
    outcome.map(|()| shaved.ranges)
}

/// For a search that has few boxes, whose lanes would otherwise be idle.
fn shave(batch: &mut Batch<'_>, test: Test) {
    // A box that is about to be solved by Newton's method needs none.
    let wanted = if batch.schedule.shaves() {
        0
    } else {
        batch.alive & batch.mask(|lane| !lane.cell.regular)
    };
    for lane in lanes_of(wanted) {
        let (before, unknowns) = (batch.ranges(lane), &batch.problem.unknowns);
        let first = batch.lanes[lane].cell.depth as usize * MAX_VARIABLES % unknowns.len();
        let turn = unknowns[first..].iter().chain(&unknowns[..first]).copied();
        let variables: Vec<_> =
            turn.filter(|&i| can_slice(batch, &before, i)).take(MAX_VARIABLES).collect();
        shave_lane(batch, lane, &variables, test);
    }
}
