//! Searches for good points from the solution of a relaxation.

use super::{feasible, fitting, interior};
use crate::Interval;
use crate::evaluator::Order;
use crate::relax::{Relaxer, Request};
use crate::search::batch::Batch;
use crate::search::cells::cell;
use crate::squares::Fitter;

/// A point, and the constraints that seem to bind there.
type Guess = (Vec<f64>, Vec<usize>);

/// Follows a guess, as far as the schedule allows. It allows far more for one that `seems_feasible`.
pub(crate) fn search(
    batch: &mut Batch<'_>,
    relaxer: &mut Relaxer<'_>,
    request: &Request<'_>,
    guess: Guess,
    seems_feasible: bool,
) {
    let (problem, shared) = (batch.problem, batch.shared);
    let thorough = batch.schedule.may_search(request.upper < f64::INFINITY);
    if thorough
        && !problem.is_constrained()
        && let Some(squares) = problem.squares()
    {
        let mut fitter =
            batch.fitter.take().unwrap_or_else(|| Box::new(Fitter::new(squares, problem.table)));
        fitting::attempt(batch, &mut fitter, guess.0.clone());
        batch.fitter = Some(fitter);
    }
    let is_affordable = batch.schedule.searching <= 3 * batch.schedule.relaxation.work + 5_000_000;
    if !(thorough || seems_feasible && is_affordable) {
        return;
    }
    let (began, failures) = (relaxer.work(), thorough.then_some(batch.schedule.failures));
    let work = batch.aside(|spare| follow(spare, relaxer, request, guess, failures));
    let schedule = &mut batch.schedule;
    schedule.searching += work + relaxer.work() - began;
    let is_better = shared.upper.get() < problem.within_tolerance_of(request.upper);
    schedule.failures = if is_better { 0 } else { schedule.failures + 1 };
}

/// Tries a point and some close neighbours, since it may lie on the wrong side of a jump or an edge.
fn try_around(batch: &mut Batch<'_>, x: &[f64]) {
    let problem = batch.problem;
    let movable = problem.unknowns.iter().filter(|_| problem.equalities.is_empty()).take(7);
    let mut points = vec![cell::thin(x)];
    for (&i, share) in movable.flat_map(|i| [-1e-10, -1e-13, 1e-13, 1e-10].map(|share| (i, share)))
    {
        let mut moved = cell::thin(x);
        moved[i] = Interval::point(problem.clamp(i, x[i] + share * x[i].abs().max(1.0)));
        points.push(moved);
    }
    batch.try_points(&points, Order::Value);
}

/// With a count of `failures`, it may take the slower ways too.
fn follow(
    batch: &mut Batch<'_>,
    relaxer: &mut Relaxer<'_>,
    request: &Request<'_>,
    mut guess: Guess,
    failures: Option<u64>,
) {
    let (problem, shared) = (batch.problem, batch.shared);
    if let Some(style) = failures.filter(|_| {
        problem.integers.iter().any(|&i| (guess.0[i] - guess.0[i].round()).abs() > 1e-6)
    }) {
        guess = relaxer.dive(request, style).unwrap_or(guess);
    }
    let (mut x, active) = guess;
    x.iter_mut().enumerate().for_each(|(i, x)| *x = problem.clamp(i, *x));
    try_around(batch, &x);
    let mut held = Vec::new();
    if !problem.integers.is_empty()
        || problem.is_constrained() && failures.is_some_and(|count| count % 2 == 1)
    {
        // The integers may leave other variables only one value, where the constraints hold exactly.
        let mut ranges = problem.start.to_vec();
        problem.integers.iter().for_each(|&i| ranges[i] = Interval::point(x[i]));
        let Some(ranges) = relaxer.contract(&ranges, request.upper) else { return };
        for &i in &problem.unknowns {
            x[i] = x[i].max(ranges[i].inf()).min(ranges[i].sup());
            held.extend(ranges[i].is_singleton().then_some(i));
        }
    }
    if held.len() == problem.unknowns.len() {
        batch.try_points(&[cell::thin(&x)], Order::Value);
        return;
    }
    feasible::improve(batch, x.clone(), &active, &held);
    // Newton's method may have stopped at a point that is feasible and no more.
    if failures.is_some() {
        let (before, start) =
            (shared.upper.get(), shared.best().filter(|_| shared.upper.get() < request.upper));
        let is_due = before == f64::INFINITY
            || start.is_some()
            || failures.is_some_and(|count| count % 2 == 0);
        if is_due && let Some((x, active)) = interior::solve(batch, start.unwrap_or(x), &held) {
            feasible::improve(batch, x, &active, &held);
        }
    }
}
