//! From another solver's approximate point to a proven zero beside it.

use nalgebra::{DMatrix, DVector};

use super::zero::{self, Outcome, Zero};
use crate::Interval;
use crate::evaluator::Order;
use crate::search::batch::Batch;
use crate::search::batch::dense::Dense;
use crate::search::cells::cell::{self, Cell};

/// How far a coordinate may move, as a share of its scale.
const REACH: f64 = 0.05;

/// The multipliers that come nearest to making `point` a Lagrange point, as a unit vector.
fn multipliers(batch: &mut Batch<'_>, point: &[f64]) -> Option<Vec<f64>> {
    let (problem, at) = (batch.problem, Dense::on(batch, &cell::thin(point), Order::Gradient)?);
    let free: Vec<_> =
        problem.unknowns.iter().copied().filter(|&i| i < problem.variables).collect();
    let jacobian = at.jacobian(&problem.equalities, &free).map(Interval::mid);
    let gradient = at.objective.gradient.select_rows(&free).map(Interval::mid);
    let all =
        (&jacobian * jacobian.transpose()).lu().solve(&-(&jacobian * gradient))?.insert_row(0, 1.0);
    Some(all.normalize().as_slice().to_vec())
}

/// One step of Newton's method in plain doubles.
fn step(batch: &mut Batch<'_>, x: &[f64]) -> Option<DVector<f64>> {
    x.iter().all(|x| x.is_finite()).then_some(())?;
    batch.load([Cell::new(cell::thin(x))].into_iter());
    batch.evaluate(batch.problem.order);
    batch.evaluate_centres(Order::Value);
    batch.linearize();
    let count = batch.problem.unknowns.len();
    let (mut matrix, mut right) = (DMatrix::zeros(count, count), DVector::zeros(count));
    for (k, (residual, row)) in batch.linear.equations().enumerate() {
        right[k] = batch.evaluator.machine.get(residual, 0).mid();
        row.iter()
            .for_each(|&(j, entry)| matrix[(k, j)] = batch.evaluator.machine.get(entry, 0).mid());
    }
    if batch.linear.lanes == 0 || count == 0 { None } else { matrix.lu().solve(&right) }
}

/// The system must be square, and `point` finite.
pub(crate) fn verify(batch: &mut Batch<'_>, point: &[f64]) -> Option<Zero> {
    let problem = batch.problem;
    let fixed = |(i, &x): (usize, &f64)| {
        if problem.place[i].is_some() { x } else { problem.clamp(i, x) }
    };
    let mut x: Vec<_> = point.iter().enumerate().map(fixed).collect();
    if problem.has_multipliers() {
        x.extend(multipliers(batch, &x)?);
    }
    let (mut last, mut region) = (f64::INFINITY, cell::thin(&x));
    for _ in 0..40 {
        let step = step(batch, &x)?;
        let moves = || problem.unknowns.iter().copied().zip(&step);
        let size = moves().map(|(i, step)| step.abs() / problem.scale(i, x[i])).fold(0.0, f64::max);
        for (i, step) in moves() {
            x[i] -= step;
            let error = 4.0 * (step.abs() + f64::EPSILON * x[i].abs());
            region[i] = Interval::new(x[i] - error, x[i] + error).ok()?;
        }
        if size < f64::EPSILON || size >= last {
            break;
        }
        last = size;
    }
    let beside = |i: usize| {
        (x[i] - point[i]).abs() <= REACH * problem.scale(i, point[i]).min(point[i].abs().max(1.0))
    };
    match zero::prove(batch, &[region]).pop()? {
        Outcome::Proven(zero) if (0..problem.variables).all(beside) => Some(zero),
        _ => None,
    }
}
