//! The cells of each variable, and the tuples of cells that each cluster keeps.

use rayon::prelude::*;

use super::bound;
use crate::Interval;
use crate::search::cell::Cell;
use crate::search::control::Control;
use crate::search::cut::cut_point;
use crate::search::problem::Problem;
use crate::structure::affine::Affine;
use crate::structure::terms::Term;
use crate::structure::tree::{Cluster, Tree, WIDTH};
use crate::structure::{Choice, combinations};

#[derive(Clone, Copy, Default)]
pub(super) struct Tuple {
    /// A cell of each of the cluster's variables.
    pub cells: [u32; WIDTH],
    /// A bound on the cluster's terms. The passes add the rest of the sum to it.
    pub bound: Affine,
    /// Likewise about the value at the centres; infinite if that is not proven defined.
    pub sample: f64,
}

pub(super) struct Grid<'g> {
    pub problem: &'g Problem<'g>,
    pub terms: &'g [Term],
    pub tree: &'g Tree,
    /// For each variable, its cells in order.
    pub cells: Vec<Vec<Interval>>,
    /// For each cluster.
    pub tuples: Vec<Vec<Tuple>>,
}

/// The next cells of each variable, and for each present cell those that take its place.
pub(super) struct Plan {
    cells: Vec<Vec<Interval>>,
    successors: Vec<Vec<std::ops::Range<u32>>>,
    /// The tuples that there will be.
    pub tuples: usize,
    pub halves: bool,
}

impl Plan {
    fn options(&self, cluster: &Cluster, tuple: &Tuple) -> [std::ops::Range<u32>; WIDTH] {
        std::array::from_fn(|k| {
            cluster
                .variables
                .get(k)
                .map_or(0..1, |&i| self.successors[i][tuple.cells[k] as usize].clone())
        })
    }

    /// The hulls of a variable's next cells that adjoin.
    fn runs(&self, variable: usize) -> impl Iterator<Item = Interval> {
        let runs = self.cells[variable].chunk_by(|a, b| a.sup() >= b.inf());
        runs.map(|run| run[0].convex_hull(run[run.len() - 1]))
    }
}

impl Grid<'_> {
    /// Drops the cells that some cluster has no use for, and halves those of the `chosen` variables.
    pub fn plan(&self, chosen: impl Fn(usize) -> bool) -> Plan {
        // For each cell: how many clusters in a row have it.
        let mut uses: Vec<_> = self.cells.iter().map(|cells| vec![0; cells.len()]).collect();
        let mut clusters_with = vec![0u32; self.cells.len()];
        for (cluster, tuples) in self.tree.0.iter().zip(&self.tuples) {
            for tuple in tuples {
                for (&i, &cell) in cluster.variables.iter().zip(&tuple.cells) {
                    let count = &mut uses[i][cell as usize];
                    *count += u32::from(*count == clusters_with[i]);
                }
            }
            cluster.variables.iter().for_each(|&i| clusters_with[i] += 1);
        }
        let mut plan = Plan { cells: Vec::new(), successors: Vec::new(), tuples: 0, halves: false };
        for (i, uses) in uses.into_iter().enumerate() {
            let mut cells = Vec::new();
            let successors = self.cells[i].iter().zip(uses).map(|(&range, count)| {
                let first = cells.len() as u32;
                match cut_point(range, self.problem.scale(i, 0.0)).filter(|_| chosen(i)) {
                    _ if count < clusters_with[i] => {}
                    Some(point) => cells.extend([
                        Interval::raw(range.inf(), point),
                        Interval::raw(point, range.sup()),
                    ]),
                    None => cells.push(range),
                }
                first..cells.len() as u32
            });
            plan.successors.push(successors.collect());
            plan.cells.push(cells);
        }
        for (cluster, tuples) in self.tree.0.iter().zip(&self.tuples) {
            for tuple in tuples {
                let count: usize =
                    plan.options(cluster, tuple).iter().map(ExactSizeIterator::len).product();
                plan.tuples += count;
                plan.halves |= count > 1;
            }
        }
        plan
    }

    /// Carries out the plan, and bounds the tuples. Returns false if it was interrupted.
    pub fn renew(&mut self, plan: &Plan, control: &Control) -> bool {
        self.cells.clone_from(&plan.cells);
        let (problem, terms, cells) = (self.problem, self.terms, &self.cells);
        let one = |(cluster, tuples): &mut (&Cluster, &mut Vec<Tuple>)| {
            for tuple in std::mem::take(*tuples) {
                let [first, second, third] = plan.options(cluster, &tuple);
                for a in first {
                    for b in second.clone() {
                        tuples.extend(
                            third.clone().map(|c| Tuple { cells: [a, b, c], ..Tuple::default() }),
                        );
                    }
                }
            }
            tuples.shrink_to_fit();
            bound::tuples(problem, terms, cells, cluster, tuples, control)
        };
        // Every cluster is renewed even after an interruption, so that its cells are the new ones.
        let some = |work: &mut [(&Cluster, &mut Vec<Tuple>)]| {
            work.iter_mut().map(one).filter(|done| !done).count()
        };
        let threads = if plan.tuples > 1000 { control.thread_count() } else { 1 };
        let mut work: Vec<_> = self.tree.0.iter().zip(&mut self.tuples).collect();
        let each = work.len().div_ceil(threads);
        0 == if threads == 1 { some(&mut work) } else { work.par_chunks_mut(each).map(some).sum() }
    }

    /// The variables that some term reads.
    fn variables(&self) -> impl Iterator<Item = &usize> {
        self.tree.0.iter().map(|cluster| &cluster.variables[0])
    }

    /// The largest size of the boxes that cover what the plan keeps, and their number.
    pub fn extent(&self, plan: &Plan) -> (f64, usize) {
        self.variables().fold((0.0, 1), |(size, count), &i| {
            let sizes = plan.runs(i).map(|range| self.problem.size(i, range));
            (sizes.fold(size, f64::max), count.saturating_mul(plan.runs(i).count()))
        })
    }

    /// Cells of the whole problem that cover what the plan keeps.
    pub fn remains(&self, plan: &Plan, lower: f64) -> Vec<Cell> {
        let lists = self.variables().map(|i| {
            let choices = plan.runs(*i).map(|range| Choice { ranges: vec![range], lower: 0.0 });
            (std::slice::from_ref(i), choices.collect())
        });
        combinations(self.problem.root(), lower, &lists.collect::<Vec<_>>())
    }
}
