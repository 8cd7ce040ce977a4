//! Dynamic programming as a contractor.
//!
//! Each variable's range is cut into cells, and each cluster of the tree keeps the tuples of cells
//! that may still be part of a minimizer. A round halves the cells, bounds each tuple's terms, passes
//! least sums up and down the tree, and drops each tuple whose best completion is above the upper
//! bound. The same pass over the cells' centres finds that upper bound.

mod bound;
mod pass;

use rayon::prelude::*;

use super::affine::Affine;
use super::terms::Term;
use super::tree::{Cluster, Tree, WIDTH};
use super::{Choice, Tick, combinations};
use crate::Interval;
use crate::search::batch::Batch;
use crate::search::cell::{self, Cell};
use crate::search::cut::cut_point;
use crate::search::problem::Problem;
use crate::search::run::Run;

/// Once the value is narrow enough, cells are halved down to this size while that is cheap.
const POLISHED: f64 = 1.0 / (1 << 26) as f64;

#[derive(Clone, Copy, Default)]
struct Tuple {
    /// A cell of each of the cluster's variables.
    cells: [u32; WIDTH],
    /// A bound on the cluster's terms. The passes add the rest of the sum to it.
    bound: Affine,
    /// About the value at the centres; infinite if that is not proven defined.
    sample: f64,
}

struct Grid<'g> {
    problem: &'g Problem<'g>,
    terms: &'g [Term],
    tree: &'g Tree,
    /// For each variable, its cells in order.
    cells: Vec<Vec<Interval>>,
    /// For each cluster.
    tuples: Vec<Vec<Tuple>>,
}

impl Grid<'_> {
    fn count(&self) -> usize {
        self.tuples.iter().map(Vec::len).sum()
    }

    /// Drops the cells that some cluster has no use for, and if asked halves the rest. Returns
    /// whether any was halved.
    fn renew(&mut self, halve: bool) -> bool {
        let clusters = &self.tree.0;
        let mut wanted: Vec<Vec<u32>> =
            self.cells.iter().map(|cells| vec![0; cells.len()]).collect();
        let mut clusters_with = vec![0; self.cells.len()];
        for (cluster, tuples) in clusters.iter().zip(&self.tuples) {
            for (place, &i) in cluster.variables.iter().enumerate() {
                for tuple in tuples {
                    let votes = &mut wanted[i][tuple.cells[place] as usize];
                    *votes += u32::from(*votes == clusters_with[i]);
                }
                clusters_with[i] += 1;
            }
        }
        let mut halved = false;
        let successors: Vec<Vec<_>> = (self.cells.iter_mut().enumerate())
            .map(|(i, cells)| {
                let old = std::mem::take(cells).into_iter().zip(&wanted[i]);
                let successors = old.map(|(range, &votes)| {
                    let first = cells.len() as u32;
                    match cut_point(range, self.problem.scale(i, 0.0))
                        .filter(|_| halve && votes > 0)
                    {
                        _ if votes < clusters_with[i] => {}
                        Some(point) => cells.extend([
                            Interval::raw(range.inf(), point),
                            Interval::raw(point, range.sup()),
                        ]),
                        None => cells.push(range),
                    }
                    halved |= cells.len() as u32 > first + 1;
                    first..cells.len() as u32
                });
                successors.collect()
            })
            .collect();
        for (cluster, tuples) in clusters.iter().zip(&mut self.tuples) {
            for tuple in std::mem::take(tuples) {
                let options = |k: usize| {
                    cluster
                        .variables
                        .get(k)
                        .map_or(0..1, |&i| successors[i][tuple.cells[k] as usize].clone())
                };
                for a in options(0) {
                    for b in options(1) {
                        tuples.extend(
                            options(2).map(|c| Tuple { cells: [a, b, c], ..Tuple::default() }),
                        );
                    }
                }
            }
        }
        halved
    }

    /// Bounds every tuple. Returns false if it was interrupted.
    fn bound(&mut self, run: &Run<'_>) -> bool {
        let threads = if self.count() > 2000 { run.control.thread_count() } else { 1 };
        let (problem, terms, cells, control) = (self.problem, self.terms, &self.cells, run.control);
        let mut work: Vec<_> = self.tree.0.iter().zip(&mut self.tuples).collect();
        let each = work.len().div_ceil(threads);
        let some = |work: &mut [(&Cluster, &mut Vec<Tuple>)]| {
            work.iter_mut().all(|(cluster, tuples)| {
                bound::tuples(problem, terms, cells, cluster, tuples, control)
            })
        };
        if threads == 1 { some(&mut work) } else { work.par_chunks_mut(each).all(some) }
    }

    fn largest_size(&self) -> f64 {
        let variables = self.tree.0.iter().map(|cluster| cluster.variables[0]);
        variables
            .flat_map(|i| self.cells[i].iter().map(move |&range| self.problem.size(i, range)))
            .fold(0.0, f64::max)
    }

    /// Cells of the whole problem that cover what is left.
    fn remains(&self, lower: f64) -> Vec<Cell> {
        let lists = self.tree.0.iter().map(|cluster| {
            let runs = self.cells[cluster.variables[0]].chunk_by(|a, b| a.sup() >= b.inf());
            let choices = runs.map(|run| Choice {
                ranges: vec![run[0].convex_hull(run[run.len() - 1])],
                lower: 0.0,
            });
            (&cluster.variables[..1], choices.collect())
        });
        combinations(self.problem.root(), lower, &lists.collect::<Vec<_>>())
    }
}

/// Replaces the run's start box with what dynamic programming leaves of it.
pub(super) fn contract(run: &mut Run<'_>, terms: &[Term], tree: &Tree, tick: &mut Tick<'_>) {
    let (problem, control, clusters) = (run.problem, run.control, tree.0.len());
    let cells = problem.start.iter().map(|&range| vec![range]).collect();
    let mut grid =
        Grid { problem, terms, tree, cells, tuples: vec![vec![Tuple::default()]; clusters] };
    let growth = 1 << tree.0.iter().map(|cluster| cluster.variables.len()).max().unwrap_or(0);
    let mut lower = run.waiting().map(|root| root.lower).fold(f64::NEG_INFINITY, f64::max);
    let (mut searched, mut narrow_at) = (f64::INFINITY, None);
    loop {
        // A box is as much work as a tuple of each cluster.
        let next = grid.count() * growth;
        let fits = next * size_of::<Tuple>() <= control.memory_limit
            && (next / clusters) as u64 <= run.boxes_allowed();
        let wanted = narrow_at.is_none_or(|count: usize| {
            grid.count() <= 4 * count.max(256 * clusters) && grid.largest_size() > POLISHED
        });
        if !(fits && wanted && grid.renew(true) && grid.bound(run)) {
            break;
        }
        run.count((grid.count() / clusters) as u64, 0);
        let Some(upward) = pass::upward(&mut grid, control) else { break };
        lower = lower.max(upward.lower);
        if let Some((cells, sample)) = &upward.best
            && *sample < problem.within_tolerance_of(searched)
        {
            searched = *sample;
            let centres =
                grid.cells.iter().zip(cells).map(|(ranges, &k)| cell::centre(ranges[k as usize]));
            let interrupted = || control.interruption().is_some();
            Batch::new(problem, &run.shared).search_from(centres.collect(), &[], &interrupted);
        }
        let upper = run.shared.upper.get();
        if !pass::downward(&mut grid, &upward, upper, control)
            || grid.tuples.iter().any(Vec::is_empty)
        {
            break;
        }
        if lower >= problem.within_tolerance_of(upper) {
            narrow_at.get_or_insert(grid.count());
        }
        run.clear();
        run.add([Cell { lower, ..problem.root() }]);
        tick(run);
    }
    if control.interruption().is_none() {
        grid.renew(false);
    }
    run.clear();
    run.add(grid.remains(lower));
    if narrow_at.is_some() {
        run.stop_polishing();
    }
}
