//! Shaving: propagates on each slice of a variable's range, and keeps the hull of what is left.
//!
//! The slices of one box fill the lanes, so this is for a search that has few boxes.

use super::propagation::contract;
use super::range::range_of;
use crate::Interval;
use crate::evaluator::Order;
use crate::kernels::LANES;
use crate::machine::{Reg, lanes_of};
use crate::search::batch::Batch;
use crate::search::cells::cell::{self, Ranges};

const SLICES: usize = 8;
/// The most variables that are sliced in one round.
const MAX_VARIABLES: usize = 64;

/// Returns the slices that hold no solution. It may narrow the others, at `centre`.
type Test = fn(&mut Batch<'_>) -> u32;

/// What is left of the box after slicing some variables, one at a time; `None` if nothing.
fn slice(
    batch: &mut Batch<'_>,
    ranges: &Ranges,
    variables: &[usize],
    test: Test,
) -> Option<Ranges> {
    batch.evaluator.machine.set_lanes(variables.len() * SLICES);
    for (i, &range) in ranges.iter().enumerate().take(batch.problem.variables) {
        let point = |k: usize| match k {
            0 => range.inf(),
            SLICES => range.sup(),
            _ => (range.inf() + k as f64 * (range.wid() / SLICES as f64)).min(range.sup()),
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
    let mut left = ranges.clone();
    for group in 0..variables.len() {
        let lanes = ((1 << SLICES) - 1) << (group * SLICES) & !refuted;
        for (reg, range) in (batch.centre..).zip(&mut left).take(batch.problem.variables) {
            let hull = lanes_of(lanes).fold(Interval::EMPTY, |hull, lane| {
                hull.convex_hull(batch.evaluator.machine.get(reg, lane))
            });
            *range = Some(range.intersection(hull)).filter(|range| !range.is_empty())?;
        }
    }
    Some(left)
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

fn shave(batch: &mut Batch<'_>, test: Test) {
    // A box that is about to be solved by Newton's method needs none.
    let wanted = batch.alive & batch.mask(|lane| !lane.cell.regular);
    let lanes = batch.evaluator.machine.lanes();
    for lane in lanes_of(wanted) {
        let (before, unknowns) = (batch.ranges(lane), &batch.problem.unknowns);
        let first = batch.lanes[lane].cell.depth as usize * MAX_VARIABLES % unknowns.len();
        let sliced = |&i: &usize| {
            i < batch.problem.variables && before[i].wid() > 0.0 && before[i].wid() < f64::INFINITY
        };
        let variables: Vec<_> = unknowns[first..]
            .iter()
            .chain(&unknowns[..first])
            .copied()
            .filter(sliced)
            .take(MAX_VARIABLES)
            .collect();
        let after = variables
            .chunks(LANES / SLICES)
            .try_fold(before.clone(), |ranges, some| slice(batch, &ranges, some, test));
        batch.evaluator.machine.set_lanes(lanes);
        match after {
            None => batch.discard(1 << lane),
            Some(after) => {
                debug_assert!(cell::inside(&after, &before));
                for (i, range) in
                    after.into_iter().enumerate().filter(|&(i, range)| range != before[i])
                {
                    let reg = batch.evaluator.machine.constant(range);
                    batch.narrow(i, reg, 1 << lane);
                }
            }
        }
    }
}
