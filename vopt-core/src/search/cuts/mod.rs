//! What becomes of a box that the checks leave: another round, a cut, or a place among the leaves.

mod place;
pub(super) mod smear;

pub(crate) use place::cut_point;
use place::{by_ratio, near};

use crate::relax::outward::width;
use std::sync::atomic::Ordering::Relaxed;

use crate::Interval;
use crate::machine::lanes_of;
use crate::search::batch::{Advice, Batch};
use crate::search::cells::cell::Cell;
use crate::search::cuts::smear::Smear;
use crate::search::problem::{Problem, Task};
use crate::search::state::shared::FINEST;

/// Shrinking below this size is not progress.
const NEGLIGIBLE: f64 = 1e-21;
/// The resolution along active constraints, where the proof of uniqueness narrows a region faster.
const CONSTRAINED: f64 = 1.0 / 65_536.0;

/// Where the survivors of a batch go.
pub(in crate::search) struct Survivors<'v> {
    pub waiting: &'v mut Vec<Cell>,
    pub leaves: &'v mut Vec<Cell>,
    /// How many more waiting cells would fill lanes that are otherwise idle.
    pub idle: usize,
}

/// Cuts `cell` in coordinate `i`, leaving out the open `gap`, and returns the upper part.
fn split(problem: &Problem<'_>, cell: &mut Cell, i: usize, mut gap: (f64, f64)) -> Cell {
    if problem.is_integer(i) {
        // Past 2⁵³ the sum may round, and the halves then share an end.
        let below = gap.0.floor();
        gap = (below, if below.abs() < 9e15 { below + 1.0 } else { below });
    }
    let mut other = cell.clone();
    cell.ranges[i] = Interval::raw(cell.ranges[i].inf(), gap.0);
    other.ranges[i] = Interval::raw(gap.1, other.ranges[i].sup());
    other
}

/// What becomes of one box.
enum Fate {
    /// It goes through the checks again.
    Again,
    /// It is cut in a coordinate, at a point.
    Cut(usize, f64),
    /// It is left alone. One that is `loose` counts toward a coarser resolution.
    Leaf { loose: bool },
}

impl Batch<'_> {
    /// The fate of a lane's `cell`, which had the ranges `before` the checks. Unless it is urgent, it
    /// has a `limit` on the size of what is cut.
    fn fate(
        &self,
        lane: usize,
        cell: &Cell,
        before: &[Interval],
        smear: &Smear,
        limit: Option<f64>,
    ) -> Fate {
        let problem = self.problem;
        let (is_urgent, is_polished) = (limit.is_none(), limit.is_none_or(f64::is_finite));
        let advised = match self.lanes[lane].advice {
            Some(Advice::Rest) => return Fate::Leaf { loose: false },
            Some(Advice::Cut(i)) => {
                let point = by_ratio(problem, i, cell.ranges[i]).filter(|_| {
                    limit.is_none_or(|limit| problem.exceeds(i, cell.ranges[i], limit))
                });
                return point.map_or(Fate::Leaf { loose: true }, |point| Fate::Cut(i, point));
            }
            Some(Advice::Near(i, x)) if is_urgent => {
                near(problem, i, cell.ranges[i], x).map(|point| (i, point))
            }
            _ => None,
        };
        let choice = match advised {
            Some((i, _)) if problem.is_integer(i) => advised,
            _ if smear.blurred >> lane & 1 == 1 => whole_range(problem, cell, is_polished),
            _ => advised.or_else(|| choose(problem, cell, (smear, lane), limit)),
        };
        if !problem.task.optimizes() && cell.regular && has_converged(problem, before, &cell.ranges)
        {
            Fate::Leaf { loose: false }
        } else if (is_polished || !problem.coarse)
            && has_shrunk(problem, before, &cell.ranges, choice.map(|choice| choice.0))
            && (choice.is_some()
                || is_urgent
                || !is_thin(&cell.ranges) && problem.task != Task::Paving)
        {
            Fate::Again
        } else {
            let loose = (cell.crowded || !cell.regular) && problem.task != Task::Paving;
            choice.map_or(Fate::Leaf { loose }, |(i, point)| Fate::Cut(i, point))
        }
    }

    /// Decides for each box that is still alive. The lanes are used up.
    pub(in crate::search) fn settle(&mut self, smear: &mut Smear, to: Survivors<'_>) {
        let (problem, shared) = (self.problem, self.shared);
        if self.alive == 0 {
            return;
        }
        let urgent_below = shared.urgent_below(problem);
        let resolution = if problem.resolution.is_some() { FINEST } else { shared.resolution() };
        if !self.is_advised {
            smear.measure(self, self.mask(|lane| lane.cell.lower < urgent_below));
        }
        let is_cheap = !self.schedule.relaxes() && self.schedule.fitting == 0;
        let cuts =
            if is_cheap { (to.idle / self.alive.count_ones() as usize).max(2).ilog2() } else { 1 };
        let has_last_try = problem.task.optimizes() && self.schedule.relaxation.has_begun;
        let mut before = Vec::new();
        for lane in lanes_of(self.alive) {
            let mut cell =
                std::mem::replace(&mut self.lanes[lane].cell, Cell::new(Default::default()));
            before.clear();
            for (reg, range) in (self.x..).zip(&mut cell.ranges) {
                before.push(std::mem::replace(range, self.evaluator.machine.get(reg, lane)));
            }
            cell.depth += 1;

            let finest = if smear.constrained >> lane & 1 == 1 {
                resolution.max(CONSTRAINED)
            } else {
                resolution
            };
            let limit = (cell.lower >= urgent_below).then_some(finest);
            match self.fate(lane, &cell, &before, smear, limit) {
                Fate::Again => to.waiting.push(cell),
                Fate::Cut(i, point) => {
                    cell.stuck = false;
                    cell.crowded = cell.crowded || problem.is_smaller(&cell.ranges, 64.0 * finest);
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
                    to.waiting.extend([split(problem, &mut cell, i, (from, onward)), cell]);
                    for _ in (1..cuts).filter(|_| more) {
                        for part in first..to.waiting.len() {
                            if let Some((i, point)) =
                                choose(problem, &to.waiting[part], (smear, lane), limit)
                            {
                                let other =
                                    split(problem, &mut to.waiting[part], i, (point, point));
                                to.waiting.push(other);
                            }
                        }
                    }
                }
                // Its bound would be a floor for the whole search, so it gets a last try.
                Fate::Leaf { .. } if limit.is_none() && !cell.stuck && has_last_try => {
                    to.waiting.push(Cell { stuck: true, ..cell });
                }
                Fate::Leaf { loose } => {
                    if limit.is_none() {
                        shared.floor.lower(cell.lower);
                    }
                    if loose {
                        shared.loose.fetch_add(1, Relaxed);
                    }
                    cell.regular |= self.lanes[lane].advice == Some(Advice::Rest);
                    to.leaves.push(cell);
                }
            }
        }
    }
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
    for i in problem.open() {
        let (range, own, whole) = (ranges[i], width(ranges[i]), smear.widths[i][lane]);
        let score = match smear.blind >> lane & 1 {
            // Newton's method waits for the integers, so they come before any fine cut.
            1 if problem.is_integer(i) => problem.size(i, range).max(0.1),
            1 => problem.size(i, range),
            _ if own < whole => smear.scores[i][lane] * (own / whole),
            _ => smear.scores[i][lane],
        };
        if score > best_score
            && limit.is_none_or(|limit| match problem.place[i] {
                Some(_) => problem.exceeds(i, range, limit) && own > problem.least_width(i),
                None => limit < f64::INFINITY,
            })
            && let Some(point) = cut_point(range, problem.scale(i, 0.0))
        {
            (best, best_score) = (Some((i, point)), score);
        }
    }
    best.or_else(|| whole_range(problem, cell, limit.is_none_or(f64::is_finite)))
}

/// If it is `wanted`, the cut of an integer variable that has several values. No score need speak
/// for it, since each value may give a solution of its own.
fn whole_range(problem: &Problem<'_>, cell: &Cell, wanted: bool) -> Option<(usize, f64)> {
    let mut integers = problem.integers.iter().filter(|_| wanted);
    integers.find_map(|&i| Some((i, cut_point(cell.ranges[i], 1.0)?)))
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
    for i in problem.open().filter(|&i| problem.exceeds(i, before[i], NEGLIGIBLE)) {
        let (old, new) = (width(before[i]), width(after[i]));
        if new < 0.5 * old && chosen.is_none_or(|chosen| chosen == i) {
            return true;
        }
        lost += if new < old { 1.0 - new / old } else { 0.0 };
        counted += 1.0;
    }
    lost > f64::min(0.4 * counted, 2.0)
}
