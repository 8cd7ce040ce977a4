//! Uses the structure of a sum before the ordinary search begins.
//!
//! Groups of variables that share no term are separate problems. A group whose terms link its
//! variables thinly is contracted by dynamic programming. Both leave cells for the ordinary search.

mod affine;
mod chain;
mod groups;
mod terms;
mod tree;
mod words;

use std::cell::LazyCell;

use crate::Interval;
use crate::search::cells::cell::{Cell, least_lower};
use crate::search::problem::Problem;
use crate::search::run::assistants::{self, Assistants};
use crate::search::run::hooks::{Codec, Post};
use crate::search::run::{Run, State};

/// The boxes that the ordinary search may try before dynamic programming. Many problems need no more.
const TRIAL: u64 = 32;
/// The most regions that are listed when minimizers multiply. More become their hull.
const MAX_REGIONS: usize = 1024;

/// Called now and then with the run, whose one waiting cell is still its start box.
pub(crate) type Tick<'t> = dyn FnMut(&Run<'_>) + 't;

/// Gives a new run its first cells, or goes on from a `saved` one.
///
/// While this stage is unfinished, the run has notes from which a later one can take it up.
pub(crate) fn begin(
    run: &mut Run<'_>,
    saved: Option<State>,
    assistants: Option<&Assistants<'_>>,
    tick: &mut Tick<'_>,
) {
    let (problem, is_new) = (run.problem, saved.is_none());
    match saved {
        Some(saved) => run.resume(saved),
        None => run.add([problem.root()]),
    }
    let notes = std::mem::take(&mut run.notes);
    let is_over = !is_new && (notes.is_empty() || run.waiting().next().is_none());
    if is_over || !may_have_structure(problem) {
        return;
    }
    // A trial that a limit cuts short leaves an empty note, which says that the stage has not begun.
    let mut settles_in = |boxes| {
        run.briefly(boxes);
        let is_stopped = run.waiting().next().is_some() && run.limit().is_some();
        run.notes.extend((is_stopped && run.codec.is_some()).then(Vec::new));
        is_stopped || run.waiting().next().is_none()
    };
    if is_new && settles_in(1) {
        return;
    }
    let Some(terms) = terms::of(problem) else { return };
    let groups = groups::of(&terms, problem.variables);
    let tree = if groups.len() == 1 && problem.integers.is_empty() {
        tree::Tree::of(&terms, problem.variables)
    } else {
        None
    };
    if groups.len() < 2 && (tree.is_none() || is_new && settles_in(TRIAL)) {
        return;
    }
    let lower = least_lower(run.waiting().chain(run.leaves()));
    run.restart([Cell { lower, ..problem.root() }]);
    run.notes = notes;
    match tree {
        Some(tree) => chain::contract(run, &terms, &tree, assistants, tick),
        None => groups::solve(run, &groups, assistants, tick),
    }
}

/// Does the jobs of this stage that rank 0 sends. Its `run` has no cells, and only counts the work.
pub(crate) fn assist(run: &mut Run<'_>, post: &dyn Post, codec: Codec) {
    const SAME: &str = "all ranks have one problem";
    let (problem, control) = (run.problem, run.control);
    // Most searches have no job for it, and then nothing is analysed.
    let terms = LazyCell::new(|| terms::of(problem).expect(SAME));
    let groups = LazyCell::new(|| groups::of(&terms, problem.variables));
    let tree = LazyCell::new(|| tree::Tree::of(&terms, problem.variables).expect(SAME));
    let chain = LazyCell::new(|| chain::assistant((problem, control), &terms, &tree));
    assistants::serve(post, |job| match groups.len() {
        1 => chain(job),
        _ => groups::assist(run, &groups, (post, codec), job),
    });
}

fn may_have_structure(problem: &Problem<'_>) -> bool {
    let is_fit = || {
        problem.outline.terms > 4 * problem.variables
            && problem.squares().is_some_and(|squares| squares.is_fit)
    };
    problem.task.optimizes()
        && problem.claim.is_none()
        && !problem.is_constrained()
        && problem.open().count() >= 3
        && !is_fit()
}

/// One way to fill some of the variables, and a lower bound on what it adds to the objective.
struct Choice {
    ranges: Vec<Interval>,
    lower: f64,
}

/// The cells that take one choice for each list of variables, or their hull if they are too many.
/// Each lower bound is `base` plus those of its choices.
fn combinations(start: Cell, base: f64, lists: &[(&[usize], Vec<Choice>)]) -> Vec<Cell> {
    let count =
        lists.iter().fold(1usize, |count, (_, choices)| count.saturating_mul(choices.len()));
    let add =
        |a: f64, b: f64| (Interval::raw(a, f64::INFINITY) + Interval::raw(b, f64::INFINITY)).inf();
    let cell = |mut number: usize| {
        let mut cell = Cell { lower: base, ..start.clone() };
        for (variables, choices) in lists {
            let taken = if count > MAX_REGIONS {
                choices.as_slice()
            } else {
                &choices[number % choices.len()..][..1]
            };
            number /= choices.len();
            cell.lower = add(
                cell.lower,
                taken.iter().map(|choice| choice.lower).fold(f64::INFINITY, f64::min),
            );
            for (place, &i) in variables.iter().enumerate() {
                cell.ranges[i] = taken
                    .iter()
                    .fold(Interval::EMPTY, |hull, choice| hull.convex_hull(choice.ranges[place]));
            }
        }
        cell
    };
    (0..if count > MAX_REGIONS { 1 } else { count }).map(cell).collect()
}
