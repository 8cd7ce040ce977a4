//! What becomes of a box that the checks leave: another round, a cut, or a place among the leaves.

pub(super) mod smear;

use std::sync::atomic::Ordering::Relaxed;

use crate::Interval;
use crate::machine::lanes_of;
use crate::search::batch::Batch;
use crate::search::cells::cell::Cell;
use crate::search::cuts::smear::Smear;
use crate::search::problem::Problem;
use crate::search::state::shared::FINEST;

/// Off centre, so that a symmetric solution misses the cut.
const CUT: f64 = 0.496_1;
/// Shrinking below this size is not progress.
const NEGLIGIBLE: f64 = 1e-21;
/// The resolution along active constraints, where the proof of uniqueness narrows a region faster.
const CONSTRAINED: f64 = 1.0 / 65_536.0;

/// A point strictly inside the range, if it has one. A range that spans many orders of magnitude
/// is cut between those.
pub(crate) fn cut_point(range: Interval, unit: f64) -> Option<f64> {
    let (lo, hi) = (range.inf(), range.sup());
    let (near, far) = (lo.max(-hi).max(0.0), hi.max(-lo));
    let outward = |size: f64| if hi >= -lo { size } else { -size };
    let point = if far > 1e8 * near.max(1.0) || far == f64::INFINITY {
        outward(if near < 1.0 {
            1.0 / CUT
        } else {
            (16.0 * near * near).min(near.sqrt() * far.sqrt()).min(f64::MAX)
        })
    } else if far < 1e-18 * unit && near < 1e-8 * far {
        let toward_zero = (near.sqrt() * far.sqrt()).max(far * (far / unit)).max(5e-324);
        if lo < 0.0 && hi > 0.0 { 0.0 } else { outward(toward_zero) }
    } else {
        (1.0 - CUT) * lo + CUT * hi
    };
    [point, lo.next_up()].into_iter().find(|&point| lo < point && point < hi)
}

/// Where the survivors of a batch go.
pub(in crate::search) struct Survivors<'v> {
    pub waiting: &'v mut Vec<Cell>,
    pub leaves: &'v mut Vec<Cell>,
    /// How many more waiting cells would fill lanes that are otherwise idle.
    pub idle: usize,
}

/// Cuts `cell` in coordinate `i`, leaving out the open `gap`, and returns the upper part.
fn split(cell: &mut Cell, i: usize, gap: (f64, f64)) -> Cell {
    let mut other = cell.clone();
    cell.ranges[i] = Interval::raw(cell.ranges[i].inf(), gap.0);
    other.ranges[i] = Interval::raw(gap.1, other.ranges[i].sup());
    other
}

impl Batch<'_> {
    /// Decides for each box that is still alive. The lanes are used up.
    pub(in crate::search) fn settle(&mut self, smear: &mut Smear, to: Survivors<'_>) {
        let (problem, shared) = (self.problem, self.shared);
        if self.alive == 0 {
            return;
        }
        let urgent_below = shared.urgent_below(problem);
        let resolution = if problem.resolution.is_some() { FINEST } else { shared.resolution() };
        smear.measure(self, self.mask(|lane| lane.cell.lower < urgent_below));
        let cuts = (to.idle / self.alive.count_ones() as usize).max(2).ilog2();
        let mut before = Vec::new();
        for lane in lanes_of(self.alive) {
            let has = |mask: u32| mask >> lane & 1 == 1;
            let mut cell =
                std::mem::replace(&mut self.lanes[lane].cell, Cell::new(Default::default()));
            before.clear();
            for (reg, range) in (self.x..).zip(&mut cell.ranges) {
                before.push(std::mem::replace(range, self.evaluator.machine.get(reg, lane)));
            }
            cell.depth += 1;

            let urgent = cell.lower < urgent_below;
            let limit =
                if has(smear.constrained) { resolution.max(CONSTRAINED) } else { resolution };
            let choose =
                |cell: &Cell| choose(problem, cell, (smear, lane), (!urgent).then_some(limit));
            let choice = if has(smear.blurred) { None } else { choose(&cell) };
            if !problem.task.optimizes()
                && cell.regular
                && has_converged(problem, &before, &cell.ranges)
            {
                to.leaves.push(cell);
            } else if has_shrunk(problem, &before, &cell.ranges, choice.map(|choice| choice.0))
                && (choice.is_some() || urgent || !is_thin(&cell.ranges))
            {
                to.waiting.push(cell);
            } else if let Some((i, point)) = choice {
                cell.crowded = cell.crowded || problem.is_smaller(&cell.ranges, 64.0 * limit);
                let wide = |&(i, from, to): &(usize, f64, f64)| {
                    let range = cell.ranges[i];
                    range.inf() <= from
                        && to <= range.sup()
                        && from < to
                        && to - from >= 0.1 * width(range)
                };
                let (i, from, onward) =
                    self.lanes[lane].gap.filter(wide).unwrap_or((i, point, point));
                let (first, more) = (to.waiting.len(), !cell.regular && !cell.crowded);
                to.waiting.extend([split(&mut cell, i, (from, onward)), cell]);
                for _ in (1..cuts).filter(|_| more) {
                    for part in first..to.waiting.len() {
                        if let Some((i, point)) = choose(&to.waiting[part]) {
                            let other = split(&mut to.waiting[part], i, (point, point));
                            to.waiting.push(other);
                        }
                    }
                }
            } else {
                if urgent {
                    shared.floor.lower(cell.lower);
                }
                if cell.crowded || !cell.regular {
                    shared.loose.fetch_add(1, Relaxed);
                }
                to.leaves.push(cell);
            }
        }
    }
}

#[inline]
fn width(range: Interval) -> f64 {
    range.sup() - range.inf()
}

/// Whether no range holds more than a few doubles.
fn is_thin(ranges: &[Interval]) -> bool {
    ranges.iter().all(|&range| width(range) <= 16.0 * f64::EPSILON * range.mig())
}

/// The coordinate to cut, and where, in a lane's box or a part of it. With a `limit`, only one that
/// is larger.
fn choose(
    problem: &Problem<'_>,
    cell: &Cell,
    (smear, lane): (&Smear, usize),
    limit: Option<f64>,
) -> Option<(usize, f64)> {
    let (mut best, mut best_score, ranges) = (None, 0.0, cell.ranges.as_slice());
    for &i in &problem.unknowns {
        let (range, own, whole) = (ranges[i], width(ranges[i]), smear.widths[i][lane]);
        let score = match smear.blind >> lane & 1 {
            1 => problem.size(i, range),
            _ if own < whole => smear.scores[i][lane] * (own / whole),
            _ => smear.scores[i][lane],
        };
        if score > best_score
            && limit.is_none_or(|limit| {
                problem.exceeds(i, range, limit) && own > problem.least_width(i)
            })
            && let Some(point) = cut_point(range, problem.scale(i, 0.0))
        {
            (best, best_score) = (Some((i, point)), score);
        }
    }
    best
}

/// Whether Newton's method is so near its limit that the step of the proof will reach it.
fn has_converged(problem: &Problem<'_>, before: &[Interval], after: &[Interval]) -> bool {
    problem.is_smaller(after, 1e-8)
        && 64.0 * problem.largest_size(after) < problem.largest_size(before)
}

/// Whether the checks have done about as much as a cut of `chosen` would.
fn has_shrunk(
    problem: &Problem<'_>,
    before: &[Interval],
    after: &[Interval],
    chosen: Option<usize>,
) -> bool {
    let (mut lost, mut counted) = (0.0, 0.0);
    for &i in problem.unknowns.iter().filter(|&&i| problem.exceeds(i, before[i], NEGLIGIBLE)) {
        let (old, new) = (width(before[i]), width(after[i]));
        if new < 0.5 * old && chosen.is_none_or(|chosen| chosen == i) {
            return true;
        }
        lost += if new < old { 1.0 - new / old } else { 0.0 };
        counted += 1.0;
    }
    lost > f64::min(0.4 * counted, 2.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{interval, scaled, seeded};

    #[test]
    fn cuts_are_inside_and_soon_reach_two_doubles() {
        let mut random = seeded(7);
        for round in 0..scaled(2000) {
            let (mut range, mut cuts) = (interval(&mut random), 0);
            while let Some(point) = cut_point(range, 1.0) {
                assert!(range.inf() < point && point < range.sup(), "{point} in {range}");
                range = if round % 2 == 0 {
                    Interval::raw(range.inf(), point)
                } else {
                    Interval::raw(point, range.sup())
                };
                cuts += 1;
            }
            assert!(range.inf().next_up() >= range.sup() && cuts < 200, "{range} after {cuts}");
        }
    }
}
