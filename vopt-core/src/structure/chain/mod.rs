//! Dynamic programming as a contractor.
//!
//! Each variable's range is cut into cells, and each cluster of the tree keeps the tuples of cells
//! that may still be part of a minimizer. A round halves the cells, bounds each
//! tuple's terms, passes least sums up and down the tree, and drops each tuple whose best
//! completion is above the upper bound. The same pass over the cells' centres finds that bound.

mod bound;
mod deal;
mod family;
mod grid;
mod note;
mod pass;
mod remains;
mod sharpen;

use super::terms::Term;
use super::tree::Tree;
use super::{MAX_REGIONS, Tick};
use crate::search::batch::Batch;
use crate::search::cells::cell::{self, Cell};
use crate::search::problem::Problem;
use crate::search::run::Run;
use crate::search::run::assistants::Assistants;
use crate::search::state::control::Control;
use crate::search::state::pace::Pace;
use grid::{Grid, Plan, Tuple};
use remains::Runs;

/// With at most so many boxes of this size left, the ordinary search may try so many boxes.
const ATTEMPT: (usize, f64, u64) = (16, 1.0 / 128.0, 48);
/// The rounds that go on shrinking what is left once the value is narrow enough.
const POLISHING: u32 = 10;
/// A round of fewer tuples starts no thread.
const ALONE: usize = 1000;

/// The bounds that the rounds have reached.
struct Sums {
    lower: f64,
    /// The least sum at the centres that a local search has begun from.
    searched: f64,
    local: Pace,
}

/// Bounds the tuples of a plan, and drops those that it can. `None` if it was interrupted, or no
/// tuple is left.
fn round(
    run: &mut Run<'_>,
    grid: &mut Grid<'_>,
    (families, plan): (&[family::Family<'_>], Plan),
    sums: &mut Sums,
    (threads, assistants): (usize, Option<&Assistants<'_>>),
) -> Option<()> {
    let (problem, control) = (run.problem, run.control);
    let legacies = grid.refine(plan, control, threads)?;
    // An error in one term that is a small part of its share of the gap.
    let gap = (run.shared.upper.get() - sums.lower) / grid.tuples.len() as f64;
    let negligible = if gap.is_finite() { gap.max(0.0) / 8.0 } else { 0.0 };
    family::bound_all(families, grid, (&legacies, negligible), control, (threads, assistants))?;
    drop(legacies);
    let upward = pass::upward(grid, control, threads)?;
    sums.lower = sums.lower.max(upward.lower);
    let before = run.shared.upper.get();
    if let Some((cells, sample)) = &upward.best
        && *sample < problem.within_tolerance_of(sums.searched)
        && (*sample < before || sums.local.is_due())
    {
        sums.searched = *sample;
        let centres =
            grid.cells.iter().zip(cells).map(|(ranges, &k)| cell::centre(ranges[k as usize]));
        let interrupted = || control.interruption().is_some();
        let mut batch = Batch::new(problem, &run.shared);
        batch.control = Some(control);
        batch.search_from(centres.collect(), &[], &interrupted);
        sums.local.record(run.shared.upper.get() < problem.within_tolerance_of(before), 3);
    }
    pass::downward(grid, &upward, run.shared.upper.get(), control, threads)
}

/// What another rank makes of each job that a round sends it.
pub(super) fn assistant<'a>(
    (problem, control): (&'a Problem<'a>, &'a Control),
    terms: &'a [Term],
    tree: &'a Tree,
) -> impl Fn(&[u8]) -> Vec<u8> {
    let families = family::of(tree, terms);
    move |job| deal::answer(&families, (problem, control), job)
}

/// Replaces the run's start box with what dynamic programming leaves of it.
pub(super) fn contract(
    run: &mut Run<'_>,
    terms: &[Term],
    tree: &Tree,
    assistants: Option<&Assistants<'_>>,
    tick: &mut Tick<'_>,
) {
    let (problem, control, clusters) = (run.problem, run.control, tree.0.len());
    let cells = problem.start.iter().map(|&range| vec![range]).collect();
    let mut grid = Grid { problem, tree, cells, tuples: vec![vec![Tuple::WHOLE]; clusters] };
    run.notes.drain(..).for_each(|note| grid.restore(&note));
    let families = family::of(tree, terms);
    let lower = cell::least_lower(run.waiting());
    let mut sums = Sums { lower, searched: f64::INFINITY, local: Pace::default() };
    let (mut polished, mut attempted, mut threads) = (0, f64::INFINITY, 1);
    let fits = |plan: &Plan| plan.bytes() <= control.memory_limit;
    let (mut used, mut parity) = (grid.used(), 0);
    let began = run.boxes();
    // What is left after the last whole round. It is the result if the next one is interrupted.
    let mut hull = Runs::of(&grid, &used).hull(lower);
    let is_stopped = loop {
        // A round that is interrupted spoils the grid, so the note is taken before it.
        run.notes.clear();
        run.notes.extend(run.codec.map(|_| grid.note()));
        tick(run);
        if control.interruption().is_some() {
            break true;
        }
        let upper = run.shared.upper.get();
        let mut plan = grid.plan(&used, |_| true, upper, (control, threads));
        if plan.as_ref().is_some_and(|plan| !fits(plan)) {
            // Smaller steps have a lower peak.
            parity ^= 1;
            plan = grid.plan(&used, |i| i % 2 == parity, upper, (control, threads));
        }
        let Some(plan) = plan else { break true };
        // A box is as much work as a tuple of each cluster.
        let (tuples, boxes) = (plan.tuples(), plan.tuples().div_ceil(clusters) as u64);
        let polishes = polished == 0 || polished <= POLISHING && boxes <= 4096;
        if !(plan.halves && fits(&plan) && polishes) {
            break false;
        }
        if boxes > run.boxes_allowed() {
            // If a whole limit is too little for the round, a later run would get no further.
            break run.boxes() > began;
        }
        threads = if tuples > ALONE { control.thread_count() } else { 1 };
        run.count(boxes, 0);
        let finished = round(run, &mut grid, (&families, plan), &mut sums, (threads, assistants));
        if finished.is_none() && control.interruption().is_some() {
            return run.restart(hull.map(|hull| Cell { lower: sums.lower, ..hull }));
        }
        used = grid.used();
        if finished.is_none() {
            break false;
        }
        polished += u32::from(sums.lower >= problem.within_tolerance_of(run.shared.upper.get()));
        let runs = Runs::of(&grid, &used);
        hull = runs.hull(sums.lower);
        if runs.size() < ATTEMPT.1.min(attempted / 3.0)
            && let Some(left) = runs.boxes(ATTEMPT.0, sums.lower)
        {
            attempted = runs.size();
            let allowed = ATTEMPT.2.max(12 * left.len() as u64).max(boxes / 2);
            run.restart(left);
            run.briefly(allowed);
            if run.waiting().next().is_none() {
                return run.notes.clear();
            }
        }
        run.restart([Cell { lower: sums.lower, ..problem.root() }]);
    };
    if !is_stopped {
        run.notes.clear();
    }
    let runs = Runs::of(&grid, &used);
    match runs.boxes(MAX_REGIONS, sums.lower) {
        Some(boxes) => run.restart(boxes),
        None => run.restart(runs.hull(sums.lower)),
    }
    if polished > 0 {
        run.stop_polishing();
    }
}
