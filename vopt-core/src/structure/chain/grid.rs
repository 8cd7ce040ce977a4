//! The cells of each variable, and the tuples of cells that each cluster keeps.

use std::ops::Range;

use super::bound::radius;
use crate::search::cells::cell::centre;
use crate::search::cuts::cut_point;
use crate::search::problem::Problem;
use crate::search::state::control::Control;
use crate::structure::affine::Affine;
use crate::structure::tree::{Cluster, Tree, WIDTH};
use crate::{Interval, parallel};

/// The memory of a cell, with its name and its entries in messages.
const CELL_BYTES: usize = 200;

#[derive(Clone, Copy, Default)]
pub(super) struct Tuple {
    /// A cell of each of the cluster's variables.
    pub cells: [u32; WIDTH],
    /// A constant bound on the cluster's own terms.
    pub own: f32,
    /// A bound on the cluster's terms. The passes add the rest of the sum to it.
    pub bound: Affine,
    /// Likewise a constant bound, which is the better one where slopes do not cancel.
    pub floor: f64,
    /// Likewise about the value at the centres; infinite if that is not proven defined.
    pub sample: f64,
}

impl Tuple {
    /// The first cell of each variable, of which nothing is known.
    pub const WHOLE: Self = Self {
        cells: [0; WIDTH],
        own: f32::NEG_INFINITY,
        bound: Affine::NOTHING,
        floor: f64::NEG_INFINITY,
        sample: 0.0,
    };
    /// Its memory, with what it needs while it is bounded. Half as much again goes to the tuples of
    /// the round before, to messages and to boxes.
    const BYTES: usize = (size_of::<Self>() + size_of::<Legacy>() + size_of::<u32>()) * 3 / 2;

    /// The least value that its bounds allow.
    #[inline]
    pub fn least(&self) -> f64 {
        let least = self.bound.least();
        if least > self.floor { least } else { self.floor }
    }
}

/// What a new tuple knows of its cluster's terms from the tuple that it is part of.
#[derive(Clone, Copy)]
pub(super) struct Legacy {
    /// A bound on them.
    pub least: f32,
    /// About the bound that would rule it out.
    pub need: f32,
}

impl Legacy {
    pub const NONE: Self = Self { least: f32::NEG_INFINITY, need: f32::INFINITY };
}

pub(super) struct Grid<'g> {
    pub problem: &'g Problem<'g>,
    pub tree: &'g Tree,
    /// For each variable, its cells in order.
    pub cells: Vec<Vec<Interval>>,
    /// For each cluster.
    pub tuples: Vec<Vec<Tuple>>,
}

/// The next cells of one variable.
#[derive(Default)]
struct Refinement {
    cells: Vec<Interval>,
    /// The part that each is of its present cell, which runs from −1 to 1.
    parts: Vec<Interval>,
    /// For each present cell, those that take its place.
    successors: Vec<Range<u32>>,
}

pub(super) struct Plan {
    variables: Vec<Refinement>,
    upper: f64,
    /// The number of tuples that each cluster will have.
    counts: Vec<usize>,
    /// Whether some cell is cut.
    pub halves: bool,
}

impl Plan {
    pub fn tuples(&self) -> usize {
        self.counts.iter().sum()
    }

    /// About the memory that its round takes.
    pub fn bytes(&self) -> usize {
        let cells: usize = self.variables.iter().map(|next| next.cells.len()).sum();
        self.tuples() * Tuple::BYTES + cells * CELL_BYTES
    }

    /// Visits the next cells of each tuple, but not those that its bound already rules out.
    fn children(
        &self,
        cluster: &Cluster,
        tuples: &[Tuple],
        mut visit: impl FnMut(&Tuple, [u32; WIDTH]),
    ) {
        let absent = Refinement {
            parts: vec![Interval::ZERO],
            successors: std::iter::once(0..1).collect(),
            ..Refinement::default()
        };
        // In the order of the variables, so that like clusters list like tuples alike.
        let mut order: [usize; WIDTH] = std::array::from_fn(|k| k);
        order.sort_by_key(|&k| cluster.variables.get(k));
        let next = order.map(|k| cluster.variables.get(k).map_or(&absent, |&i| &self.variables[i]));
        let places: [_; WIDTH] = std::array::from_fn(|k| order.iter().position(|&own| own == k));
        let places = places.map(Option::unwrap_or_default);
        for tuple in tuples {
            let options = |k: usize| {
                let (next, slope) = (next[k], tuple.bound.slopes[order[k]]);
                let cells = next.successors[tuple.cells[order[k]] as usize].clone();
                cells.map(move |cell| (cell, Affine::lift(slope, next.parts[cell as usize])))
            };
            let room = tuple.bound.room_below(self.upper);
            for a in options(0) {
                for b in options(1) {
                    for c in options(2).filter(|c| a.1 + b.1 + c.1 <= room) {
                        let cells = [a.0, b.0, c.0];
                        visit(tuple, places.map(|place| cells[place]));
                    }
                }
            }
        }
    }
}

/// Encloses the t of the points of `part`, where those of `whole` are its centre + t · its radius.
fn part_of(whole: Interval, part: Interval) -> Interval {
    let all = Interval::raw(-1.0, 1.0);
    if whole.is_common_interval() {
        all.intersection((part - centre(whole)) / radius(whole))
    } else {
        all
    }
}

/// `None` if the search is interrupted before a step over so many tuples. A few take less time than a
/// look at the clock.
pub(super) fn goes_on(control: &Control, tuples: usize) -> Option<()> {
    (tuples < 64 || control.interruption().is_none()).then_some(())
}

impl Grid<'_> {
    /// For each cell of each variable, whether every cluster of that variable has a use for it.
    pub fn used(&self) -> Vec<Vec<bool>> {
        let mut used: Vec<_> = self.cells.iter().map(|cells| vec![true; cells.len()]).collect();
        for (cluster, tuples) in self.tree.0.iter().zip(&self.tuples) {
            let unseen = |&i: &usize| vec![false; self.cells[i].len()];
            let mut seen: Vec<_> = cluster.variables.iter().map(unseen).collect();
            for tuple in tuples {
                seen.iter_mut()
                    .zip(tuple.cells)
                    .for_each(|(seen, cell)| seen[cell as usize] = true);
            }
            for (&i, seen) in cluster.variables.iter().zip(seen) {
                used[i].iter_mut().zip(seen).for_each(|(used, seen)| *used &= seen);
            }
        }
        used
    }

    /// Keeps the `used` cells, halves those of the `chosen` variables that some term reads, and
    /// leaves out the tuples that lie above `upper`. `None` if it was interrupted.
    pub fn plan(
        &self,
        used: &[Vec<bool>],
        chosen: impl Fn(usize) -> bool,
        upper: f64,
        (control, threads): (&Control, usize),
    ) -> Option<Plan> {
        let mut plan = Plan { variables: Vec::new(), upper, counts: Vec::new(), halves: false };
        let mut is_cut = vec![false; self.cells.len()];
        for i in self.tree.0.iter().map(|cluster| cluster.variables[0]) {
            is_cut[i] = chosen(i);
        }
        for (i, (cells, used)) in self.cells.iter().zip(used).enumerate() {
            let mut next = Refinement::default();
            for (&range, &used) in cells.iter().zip(used) {
                let first = next.cells.len();
                match cut_point(range, self.problem.scale(i, 0.0)).filter(|_| is_cut[i]) {
                    _ if !used => {}
                    Some(point) => next.cells.extend([
                        Interval::raw(range.inf(), point),
                        Interval::raw(point, range.sup()),
                    ]),
                    None => next.cells.push(range),
                }
                next.parts.extend(next.cells[first..].iter().map(|&part| part_of(range, part)));
                next.successors.push(first as u32..next.cells.len() as u32);
                plan.halves |= next.cells.len() > first + 1;
            }
            plan.variables.push(next);
        }
        let clusters = self.tree.0.iter().zip(&self.tuples);
        let counts = parallel::map(threads, clusters, |(cluster, tuples)| {
            goes_on(control, tuples.len())?;
            let mut count = 0;
            plan.children(cluster, tuples, |_, _| count += 1);
            Some(count)
        });
        plan.counts = counts.into_iter().collect::<Option<_>>()?;
        Some(plan)
    }

    /// Carries out the plan, which leaves the tuples with no terms. `None` if it was interrupted, and
    /// the grid is then of no use.
    pub fn refine(
        &mut self,
        plan: Plan,
        control: &Control,
        threads: usize,
    ) -> Option<Vec<Vec<Legacy>>> {
        let clusters = self.tree.0.iter().zip(&mut self.tuples).zip(&plan.counts);
        let legacies = parallel::map(threads, clusters, |((cluster, tuples), &count)| {
            goes_on(control, count)?;
            let parents = std::mem::replace(tuples, Vec::with_capacity(count));
            let mut legacies = Vec::with_capacity(count);
            plan.children(cluster, &parents, |parent, cells| {
                tuples.push(Tuple { cells, ..Tuple::default() });
                let need = parent.own + (plan.upper - parent.least()) as f32;
                let need = if need.is_finite() { need } else { f32::INFINITY };
                legacies.push(Legacy { least: parent.own, need });
            });
            Some(legacies)
        });
        self.cells = plan.variables.into_iter().map(|next| next.cells).collect();
        legacies.into_iter().collect()
    }
}
