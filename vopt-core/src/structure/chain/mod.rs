//! Dynamic programming as a contractor.
//!
//! Each variable's range is cut into cells, and each cluster of the tree keeps the tuples of cells
//! that may still be part of a minimizer. A round halves the cells, bounds each
//! tuple's terms, passes least sums up and down the tree, and drops each tuple whose best
//! completion is above the upper bound. The same pass over the cells' centres finds that bound.

mod bound;
mod grid;
mod pass;
mod sharpen;

use super::Tick;
use super::terms::Term;
use super::tree::Tree;
use crate::search::batch::Batch;
use crate::search::cell::{self, Cell};
use crate::search::run::Run;
use grid::{Grid, Tuple};

/// With at most so many boxes of this size left, the ordinary search may try so many boxes.
const ATTEMPT: (usize, f64, u64) = (16, 1.0 / 128.0, 48);
/// The rounds that go on shrinking what is left once the value is narrow enough.
const POLISHING: u32 = 10;

/// Replaces the run's start box with what dynamic programming leaves of it.
pub(super) fn contract(run: &mut Run<'_>, terms: &[Term], tree: &Tree, tick: &mut Tick<'_>) {
    let (problem, control, clusters) = (run.problem, run.control, tree.0.len());
    let cells = problem.start.iter().map(|&range| vec![range]).collect();
    let mut grid =
        Grid { problem, terms, tree, cells, tuples: vec![vec![Tuple::default()]; clusters] };
    let mut lower = cell::least_lower(run.waiting());
    let (mut searched, mut polished, mut attempted) = (f64::INFINITY, 0, f64::INFINITY);
    let mut plan = grid.plan(|_| true);
    let (most, mut parity) = (control.memory_limit / size_of::<Tuple>(), 0);
    // A box is as much work as a tuple of each cluster.
    while plan.halves
        && plan.tuples <= most
        && plan.tuples.div_ceil(clusters) as u64 <= run.boxes_allowed()
        && (polished == 0 || polished <= POLISHING && plan.tuples <= 4096 * clusters)
        && grid.renew(&plan, control)
    {
        run.count(plan.tuples.div_ceil(clusters) as u64, 0);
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
        if !pass::downward(&mut grid, &upward, upper, control) {
            break;
        }
        polished += u32::from(lower >= problem.within_tolerance_of(upper));
        plan = grid.plan(|_| true);
        if plan.tuples > most {
            // Smaller steps have a lower peak.
            parity ^= 1;
            plan = grid.plan(|i| i % 2 == parity);
        }
        let (size, count) = grid.extent(&plan);
        if count <= ATTEMPT.0 && size < ATTEMPT.1.min(attempted / 8.0) {
            attempted = size;
            run.restart(grid.remains(&plan, lower));
            run.briefly(ATTEMPT.2);
            if run.waiting().next().is_none() {
                return;
            }
        }
        run.restart([Cell { lower, ..problem.root() }]);
        tick(run);
    }
    run.restart(grid.remains(&plan, lower));
    if polished > 0 {
        run.stop_polishing();
    }
}
