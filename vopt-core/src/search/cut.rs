//! What becomes of a box that the checks leave: another round, a cut, or a place among the leaves.

use std::sync::atomic::Ordering::Relaxed;

use super::batch::Batch;
use super::cell::Cell;
use super::problem::Problem;
use crate::Interval;
use crate::eval::{Jet, Order};
use crate::machine::{Machine, Reg, lanes_of};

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

/// How much each coordinate adds to the spread of some functions over one box.
#[derive(Default)]
pub(super) struct Smear {
    widths: Vec<f64>,
    scores: Vec<f64>,
    /// Whether the derivatives say nothing of some function.
    blind: bool,
}

impl Smear {
    /// Adds a function's shares. Returns whether its spread is no more than its rounding error.
    fn add(
        &mut self,
        m: &Machine,
        lane: usize,
        at_centre: Reg,
        slopes: impl Iterator<Item = (usize, Reg)> + Clone,
    ) -> bool {
        let widths = &self.widths;
        let spread = |(i, slope): (usize, Reg)| {
            let slope = m.get(slope, lane);
            let size = slope.sup().max(-slope.inf());
            (i, if size > 0.0 && widths[i] > 0.0 { size * widths[i] } else { 0.0 })
        };
        let total: f64 = slopes.clone().map(|entry| spread(entry).1).sum();
        if total == f64::INFINITY {
            self.blind = true;
        } else if total > 0.0 {
            slopes.map(spread).for_each(|(i, spread)| self.scores[i] += spread / total);
        }
        total <= 2.0 * rounding(m, at_centre, lane)
    }
}

fn rounding(m: &Machine, at_centre: Reg, lane: usize) -> f64 {
    let value = m.get(at_centre, lane);
    Some(value.sup() - value.inf()).filter(|width| width.is_finite()).unwrap_or(0.0)
}

fn slopes(jet: &Jet) -> impl Iterator<Item = (usize, Reg)> + Clone {
    jet.first.entries().iter().map(|&(i, slope)| (i as usize, slope))
}

/// Where the survivors of a batch go.
pub(super) struct Survivors<'v> {
    pub waiting: &'v mut Vec<Cell>,
    pub leaves: &'v mut Vec<Cell>,
}

impl Batch<'_> {
    fn equations_blurred(&self, smear: &mut Smear, lane: usize) -> bool {
        let unknowns = &self.problem.unknowns;
        let rows = self.linear.equations();
        let blurred = rows.fold(true, |all, (residual, row)| {
            all & smear.add(
                &self.e.m,
                lane,
                residual,
                row.iter().map(|&(j, slope)| (unknowns[j], slope)),
            )
        });
        blurred && !self.linear.residuals.is_empty()
    }

    /// Scores the coordinates. Returns whether rounding hides all that a cut could show, and
    /// whether a constraint may be active.
    fn score(&self, smear: &mut Smear, lane: usize, urgent: bool) -> (bool, bool) {
        let (m, has) = (&self.e.m, |mask: u32| mask >> lane & 1 == 1);
        let continuous = has(self.over.marks.continuous());
        smear.blind = !continuous;
        let (mut blurred, mut constrained) = (true, false);
        if self.problem.task.has_objective() {
            for ((_, over, active), at) in self.active_rows().zip(&self.at.rows) {
                if has(active) {
                    constrained = true;
                    blurred &= smear.add(m, lane, at.value, slopes(over));
                }
            }
        }
        if !self.problem.task.optimizes() {
            // A gradient jumps where its function has a kink.
            smear.blind |= self.problem.task.has_objective() && !has(self.linear.lanes);
            return (self.equations_blurred(smear, lane) && blurred && !smear.blind, false);
        }
        let (over, at) = (&self.over.objective, self.at.objective.value);
        let range = m.get(over.value, lane);
        let level = has(self.over.marks.defined())
            && range.sup() - range.inf() <= 4.0 * rounding(m, at, lane);
        blurred &= smear.add(m, lane, at, slopes(over)) && continuous || level;
        // Past what values can tell apart, the gradient still can.
        let sharper = !urgent
            && !constrained
            && self.problem.order == Order::Hessian
            && has(self.over.marks.smooth());
        if blurred && sharper && smear.scores.iter().any(|&score| score > 0.0) {
            blurred = self.equations_blurred(smear, lane);
        }
        (blurred, constrained)
    }

    /// Decides for each box that is still alive. The lanes are used up.
    pub(super) fn settle(&mut self, smear: &mut Smear, to: Survivors<'_>) {
        let (problem, shared) = (self.problem, self.shared);
        let urgent_below = shared.urgent_below(problem);
        let resolution =
            if problem.resolution.is_some() { super::shared::FINEST } else { shared.resolution() };
        for lane in lanes_of(self.alive) {
            let mut cell =
                std::mem::replace(&mut self.lanes[lane].cell, Cell::new(Default::default()));
            let before = std::mem::replace(&mut cell.ranges, self.ranges(lane));
            cell.depth += 1;
            smear.widths.clear();
            smear.widths.extend(cell.ranges.iter().map(|range| range.sup() - range.inf()));
            smear.scores.clear();
            smear.scores.resize(before.len(), 0.0);

            let urgent = cell.lower < urgent_below;
            let (blurred, constrained) = self.score(smear, lane, urgent);
            let limit = if constrained { resolution.max(CONSTRAINED) } else { resolution };
            let choice = if blurred {
                None
            } else {
                choose(problem, &cell, smear, (!urgent).then_some(limit))
            };
            if !problem.task.optimizes()
                && cell.regular
                && has_converged(problem, &before, &cell.ranges)
            {
                to.leaves.push(cell);
            } else if has_shrunk(problem, &before, &smear.widths, choice.map(|choice| choice.0)) {
                to.waiting.push(cell);
            } else if let Some((i, point)) = choice {
                cell.crowded |= problem.largest_size(&cell.ranges) < 64.0 * limit;
                let wide = |&(i, from, to): &(usize, f64, f64)| {
                    let range = cell.ranges[i];
                    range.inf() <= from
                        && to <= range.sup()
                        && from < to
                        && to - from >= 0.1 * smear.widths[i]
                };
                let (i, from, onward) =
                    self.lanes[lane].gap.filter(wide).unwrap_or((i, point, point));
                let mut other = cell.clone();
                cell.ranges[i] = Interval::raw(cell.ranges[i].inf(), from);
                other.ranges[i] = Interval::raw(onward, other.ranges[i].sup());
                to.waiting.extend([other, cell]);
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

/// The coordinate to cut, and where. With a `limit`, only one that is larger.
fn choose(
    problem: &Problem<'_>,
    cell: &Cell,
    smear: &Smear,
    limit: Option<f64>,
) -> Option<(usize, f64)> {
    let (mut best, mut best_score) = (None, 0.0);
    for &i in &problem.unknowns {
        let (range, size) = (cell.ranges[i], problem.size(i, cell.ranges[i]));
        let score = if smear.blind { size } else { smear.scores[i] };
        if score > best_score
            && limit.is_none_or(|limit| size > limit && smear.widths[i] > problem.least_width(i))
            && let Some(point) = cut_point(range, problem.scale(i, 0.0))
        {
            (best, best_score) = (Some((i, point)), score);
        }
    }
    best
}

/// Whether Newton's method is so near its limit that the step of the proof will reach it.
fn has_converged(problem: &Problem<'_>, before: &[Interval], after: &[Interval]) -> bool {
    let size = problem.largest_size(after);
    size < 1e-8 && 64.0 * size < problem.largest_size(before)
}

/// Whether the checks have done about as much as a cut of `chosen` would.
fn has_shrunk(
    problem: &Problem<'_>,
    before: &[Interval],
    widths: &[f64],
    chosen: Option<usize>,
) -> bool {
    let (mut lost, mut counted) = (0.0, 0.0);
    for &i in problem.unknowns.iter().filter(|&&i| problem.size(i, before[i]) > NEGLIGIBLE) {
        let width = before[i].sup() - before[i].inf();
        if widths[i] < 0.5 * width && chosen.is_none_or(|chosen| chosen == i) {
            return true;
        }
        lost += if widths[i] < width { 1.0 - widths[i] / width } else { 0.0 };
        counted += 1.0;
    }
    lost > f64::min(0.3 * counted, 2.0)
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
