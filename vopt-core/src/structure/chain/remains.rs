//! The boxes of the whole problem that cover what a grid keeps.

use rustc_hash::FxHashSet;

use super::grid::Grid;
use crate::Interval;
use crate::search::cells::cell::Cell;
use crate::structure::tree::WIDTH;

/// The hulls of the used cells that adjoin.
pub(super) struct Runs<'r> {
    grid: &'r Grid<'r>,
    /// By variable.
    hulls: Vec<Vec<Interval>>,
    /// By variable and cell: its run, if it is used.
    numbers: Vec<Vec<Option<u32>>>,
}

impl<'r> Runs<'r> {
    pub fn of(grid: &'r Grid<'r>, used: &[Vec<bool>]) -> Self {
        let of_variable = |(cells, used): (&Vec<Interval>, &Vec<bool>)| {
            let mut hulls = Vec::<Interval>::new();
            let numbers = cells.iter().zip(used).map(|(&cell, &used)| {
                match hulls.last_mut() {
                    _ if !used => return None,
                    Some(hull) if hull.sup() >= cell.inf() => *hull = hull.convex_hull(cell),
                    _ => hulls.push(cell),
                }
                Some(hulls.len() as u32 - 1)
            });
            let numbers: Vec<_> = numbers.collect();
            (hulls, numbers)
        };
        let (hulls, numbers) = grid.cells.iter().zip(used).map(of_variable).unzip();
        Self { grid, hulls, numbers }
    }

    /// The largest size of a run of a variable that some term reads.
    pub fn size(&self) -> f64 {
        let variables = self.grid.tree.0.iter().map(|cluster| cluster.variables[0]);
        let sizes = variables
            .flat_map(|i| self.hulls[i].iter().map(move |&run| self.grid.problem.size(i, run)));
        sizes.fold(0.0, f64::max)
    }

    /// A box for each choice of runs that every cluster has a tuple in, unless there are more than
    /// `most`.
    pub fn boxes(&self, most: usize, lower: f64) -> Option<Vec<Cell>> {
        let mut choices = vec![vec![0; self.hulls.len()]];
        for (cluster, tuples) in self.grid.tree.0.iter().zip(&self.grid.tuples).rev() {
            let runs = tuples.iter().filter_map(|tuple| {
                let mut runs = [0; WIDTH];
                for ((run, &i), cell) in runs.iter_mut().zip(&cluster.variables).zip(tuple.cells) {
                    *run = self.numbers[i][cell as usize]?;
                }
                Some(runs)
            });
            let mut options = FxHashSet::default();
            for runs in runs {
                options.insert(runs);
                (options.len() <= most).then_some(())?;
            }
            let (own, shared) = cluster.variables.split_first()?;
            for mut choice in std::mem::take(&mut choices) {
                let fits = |runs: &&[u32; WIDTH]| {
                    shared.iter().zip(&runs[1..]).all(|(&i, &run)| choice[i] == run)
                };
                let mut runs: Vec<_> = options.iter().filter(fits).map(|runs| runs[0]).collect();
                let Some(last) = runs.pop() else { continue };
                for run in runs {
                    choice[*own] = run;
                    choices.push(choice.clone());
                }
                choice[*own] = last;
                choices.push(choice);
                (choices.len() <= most).then_some(())?;
            }
        }
        let cell = |choice: Vec<u32>| {
            let ranges = self.hulls.iter().zip(choice).map(|(hulls, run)| hulls[run as usize]);
            Cell { lower, ..Cell::new(ranges.collect()) }
        };
        Some(choices.into_iter().map(cell).collect())
    }

    /// One box around all runs, unless some variable has none.
    pub fn hull(&self, lower: f64) -> Option<Cell> {
        let ranges = self.hulls.iter().map(|runs| Some(runs.first()?.convex_hull(*runs.last()?)));
        Some(Cell { lower, ..Cell::new(ranges.collect::<Option<_>>()?) })
    }
}
