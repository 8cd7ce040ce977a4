//! The proof that a feasible point lies at an approximate one, or in a tiny box around it.

use nalgebra::{DMatrix, DVector};

use super::feasible::dense_work;
use crate::evaluator::Order;
use crate::relax::Duty;
use crate::search::batch::Batch;
use crate::search::batch::dense::{Dense, pivots};
use crate::search::cells::cell::{self, Ranges};
use crate::{Interval, linalg};

/// A box around a point that holds a zero of `rows`, and is wide only in as many `columns`.
fn zero_near(
    batch: &mut Batch<'_>,
    point: &Ranges,
    at: &Dense,
    rows: &[usize],
    columns: &[usize],
) -> Option<Ranges> {
    let problem = batch.problem;
    let residuals = DVector::from_iterator(rows.len(), rows.iter().map(|&row| at.rows[row].value));
    if residuals.iter().all(|&residual| residual == Interval::ZERO) {
        return Some(point.clone());
    }
    batch.dense_work += 8 * dense_work(rows.len(), rows.len());
    let guess = linalg::solve(&at.jacobian(rows, columns), &residuals).ok()?;
    let mut around = point.clone();
    for (&i, step) in columns.iter().zip(&guess) {
        let radius = 4.0 * step.mag() + 1e-13 * point[i].mag().max(problem.scale(i, 0.0).min(1.0));
        around[i] += Interval::new(-radius, radius).ok()?;
    }
    // Newton's image lies strictly inside, so it holds a zero. Only the columns move.
    batch.evaluator.load_boxes(&[&around], |i| !around[i].is_singleton());
    batch.evaluator.evaluate(Order::Gradient);
    let over = Dense::of_lane(&batch.evaluator, 0)?;
    rows.iter().all(|&row| over.rows[row].marks.smooth() & 1 == 1).then_some(())?;
    let steps = linalg::solve(&over.jacobian(rows, columns), &residuals).ok()?;
    for (&i, &step) in columns.iter().zip(&steps) {
        let image = point[i] - step;
        (image.is_common_interval() && image.interior(around[i]) && image.subset(problem.start[i]))
            .then_some(())?;
        around[i] = image;
    }
    Some(around)
}

/// Offers an upper bound from `x`, or from a box around it in the variables `free`. The error lists
/// the rows that stand in the way, as far as those are known.
pub(super) fn prove(
    batch: &mut Batch<'_>,
    x: &[f64],
    free: &[usize],
    duties: &[Duty],
) -> Result<(), Vec<usize>> {
    let (problem, point) = (batch.problem, cell::thin(x));
    if batch.try_points(std::slice::from_ref(&point), Order::Value).is_some() {
        return Ok(());
    }
    let equalities: Vec<_> = (0..duties.len()).filter(|&row| duties[row] == Duty::Zero).collect();
    let at = Dense::on(batch, &point, Order::Gradient)
        .filter(|at| at.marks.defined() & 1 == 1)
        .ok_or(Vec::new())?;
    // A variable that is very near a face has little room to move, so it is a poor choice.
    let room = |i: usize| {
        let range = problem.start[i];
        x[i].abs()
            .max(problem.scale(i, 0.0).min(1.0))
            .min(1e6 * (x[i] - range.inf()).min(range.sup() - x[i]))
    };
    let scaled = DMatrix::from_fn(equalities.len(), free.len(), |k, j| {
        cell::centre(at.rows[equalities[k]].gradient[free[j]]) * room(free[j])
    });
    batch.dense_work += 2 * dense_work(equalities.len(), free.len());
    let (rows, columns) = pivots(scaled);
    let solved: Vec<_> = rows.into_iter().map(|k| equalities[k]).collect();
    let columns: Vec<_> = columns.into_iter().map(|j| free[j]).collect();
    let around =
        zero_near(batch, &point, &at, &solved, &columns).ok_or_else(|| equalities.clone())?;
    let there = Dense::on(batch, &around, Order::Value)
        .filter(|there| there.marks.defined() & 1 == 1)
        .ok_or(Vec::new())?;
    let fails = |&row: &usize| match duties[row] {
        Duty::Zero => there.rows[row].value != Interval::ZERO && !solved.contains(&row),
        Duty::NotPositive => there.rows[row].value.sup() > 0.0,
        Duty::Implied => false,
    };
    let failing: Vec<_> = (0..duties.len()).filter(fails).collect();
    if !failing.is_empty() {
        return Err(failing);
    }
    batch
        .shared
        .offer(there.objective.value.sup(), around.iter().map(|&range| cell::centre(range)));
    Ok(())
}
