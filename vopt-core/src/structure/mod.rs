//! Uses the structure of a sum before the ordinary search begins.
//!
//! Groups of variables that share no term are separate problems. A group whose terms link its
//! variables thinly is contracted by dynamic programming. Both leave cells for the ordinary search.

mod affine;
mod chain;
mod groups;
mod terms;
mod tree;

use crate::Interval;
use crate::search::cell::{Cell, least_lower};
use crate::search::control::Control;
use crate::search::run::Run;

/// The boxes that the ordinary search may try first. Many problems need no more.
const TRIAL: u64 = 96;
/// The most regions that are listed when minimizers multiply. More become their hull.
const MAX_REGIONS: usize = 1024;

/// Called now and then with the run, whose one waiting cell is still its start box.
pub(crate) type Tick<'t> = dyn FnMut(&Run<'_>) + 't;

/// Gives a new run its first cells.
pub(crate) fn begin(run: &mut Run<'_>, tick: &mut Tick<'_>) {
    let problem = run.problem;
    run.add([problem.root()]);
    if !problem.task.optimizes() || problem.is_constrained() || problem.unknowns.len() < 3 {
        return;
    }
    let Some(terms) = terms::of(problem) else { return };
    let groups = groups::of(&terms, problem.variables);
    let tree = if groups.len() == 1 { tree::Tree::of(&terms, problem.variables) } else { None };
    if groups.len() < 2 && tree.is_none() || trial(run) {
        return;
    }
    match tree {
        Some(tree) => chain::contract(run, &terms, &tree, tick),
        None => groups::solve(run, &groups, tick),
    }
}

/// Runs the ordinary search briefly, and returns whether that settled the problem.
fn trial(run: &mut Run<'_>) -> bool {
    let control = Control {
        threads: Some(1),
        box_limit: TRIAL.min(run.boxes_allowed()),
        ..run.control.clone()
    };
    let mut trial = Run::new(run.problem, &control);
    trial.shared.upper.lower(run.shared.upper.get());
    trial.add([run.problem.root()]);
    let ended = trial.finish(|_| {}).is_none();
    run.count(trial.boxes(), trial.newton_steps());
    run.shared.offer(trial.shared.upper.get(), trial.shared.best().into_iter().flatten());
    let lower = least_lower(trial.waiting().chain(trial.leaves()));
    run.clear();
    if ended {
        run.add_settled(trial.leaves().cloned());
    } else {
        run.add([Cell { lower, ..run.problem.root() }]);
    }
    ended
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
