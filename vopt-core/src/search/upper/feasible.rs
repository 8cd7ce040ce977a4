//! Feasible points on active constraints: a local solver, and the proof that one exists nearby.

use nalgebra::{DMatrix, DVector};

use crate::evaluator::Order;
use crate::program::Role;
use crate::search::batch::Batch;
use crate::search::batch::dense::{Dense, basis};
use crate::search::cells::cell;
use crate::{Interval, linalg};

/// The most unknowns for which the solver takes Newton steps toward a stationary point.
const MAX_NEWTON: usize = 200;

/// The shortest `x` that makes `matrix · x` nearest to `right`.
fn least_squares(matrix: DMatrix<f64>, right: &DVector<f64>) -> Option<DVector<f64>> {
    if matrix.is_empty() {
        return Some(DVector::zeros(matrix.ncols()));
    }
    if !matrix.iter().chain(right).all(|entry| entry.abs() < 1e100) {
        return None;
    }
    // The normal equations are much cheaper, and good enough where the rank is plainly full.
    let wide = matrix.nrows() <= matrix.ncols();
    let gram = if wide { &matrix * matrix.transpose() } else { matrix.tr_mul(&matrix) };
    let size = gram.diagonal().amax().sqrt();
    if let Some(gram) = gram.cholesky().filter(|l| l.l_dirty().diagonal().amin() > 1e-3 * size) {
        return Some(if wide {
            matrix.tr_mul(&gram.solve(right))
        } else {
            gram.solve(&matrix.tr_mul(right))
        });
    }
    let svd = matrix.try_svd(true, true, f64::EPSILON, 200)?;
    let solution = svd.solve(right, 1e-12 * svd.singular_values.max()).ok()?;
    solution.iter().all(|entry| entry.is_finite()).then_some(solution)
}

/// A point on its way, with the constraints that it is to meet exactly.
#[derive(Clone)]
struct Iterate {
    x: Vec<f64>,
    working: Vec<usize>,
}

impl Iterate {
    /// Evaluates, and adds the constraints that fail to the working set.
    fn evaluate(&mut self, batch: &mut Batch<'_>, order: Order) -> Option<Dense> {
        let at = Dense::on(batch, &cell::thin(&self.x), order)
            .filter(|at| at.marks.defined() & 1 == 1)?;
        for (row, function) in at.rows.iter().enumerate() {
            let needed =
                function.value.sup() > 0.0 || batch.problem.outline.rows[row] == Role::Equality;
            if needed && !self.working.contains(&row) {
                self.working.push(row);
            }
        }
        Some(at)
    }

    /// The unknowns that are off the faces, or all if those are too few.
    fn free(&self, batch: &Batch<'_>) -> Vec<usize> {
        let inner = batch
            .problem
            .unknowns
            .iter()
            .filter(|&&i| !batch.problem.touches_face(i, Interval::point(self.x[i])));
        Some(inner.copied().collect::<Vec<_>>())
            .filter(|inner| inner.len() >= self.working.len())
            .unwrap_or_else(|| batch.problem.unknowns.clone())
    }

    /// Takes a step in the variables `free`, and returns its size.
    fn advance(&mut self, batch: &Batch<'_>, free: &[usize], step: &[f64]) -> f64 {
        let moves = free.iter().zip(step).map(|(&i, step)| {
            let moved = batch.problem.clamp(i, self.x[i] + step);
            (moved - std::mem::replace(&mut self.x[i], moved)).abs() / batch.problem.scale(i, moved)
        });
        moves.fold(0.0, f64::max)
    }

    /// Gauss–Newton steps onto the working constraints. An inequality is aimed at `margin` times
    /// its rounding error inside.
    fn project(
        &mut self,
        batch: &mut Batch<'_>,
        margin: f64,
        movable: Option<&[usize]>,
    ) -> Option<()> {
        let mut last = f64::INFINITY;
        for round in 0..12 {
            let at = self.evaluate(batch, Order::Gradient)?;
            let free = movable.map_or_else(|| self.free(batch), <[_]>::to_vec);
            let mut matrix = at.jacobian(&self.working, &free).map(Interval::mid);
            let mut right = DVector::from_fn(self.working.len(), |k, _| {
                let function = &at.rows[self.working[k]];
                let moved: f64 = function
                    .gradient
                    .iter()
                    .zip(&self.x)
                    .map(|(slope, x)| slope.mag() * x.abs())
                    .sum();
                let inside = margin * (function.value.wid() + f64::EPSILON * moved);
                -function.value.mid()
                    - if batch.problem.outline.rows[self.working[k]] == Role::Equality {
                        0.0
                    } else {
                        inside
                    }
            });
            for (mut row, right) in matrix.row_iter_mut().zip(&mut right) {
                let size = row.amax().max(1e-300);
                row /= size;
                *right /= size;
            }
            let size = self.advance(batch, &free, least_squares(matrix, &right)?.as_slice());
            if size < 1e-9 {
                return Some(());
            }
            if round > 2 && size > 0.8 * last {
                return None;
            }
            last = size;
        }
        None
    }

    /// One Newton step on the optimality conditions, which first lets go of a constraint and of the
    /// faces that pull the wrong way. Returns its size.
    fn optimize(&mut self, batch: &mut Batch<'_>) -> Option<f64> {
        let at = self.evaluate(batch, Order::Hessian)?;
        let (problem, mut free) = (batch.problem, self.free(batch));
        let gradient = at.objective.gradient.map(Interval::mid);
        let transposed = at.jacobian(&self.working, &free).map(Interval::mid).transpose();
        let mut multipliers =
            least_squares(transposed, &-gradient.select_rows(&free))?.as_slice().to_vec();
        let slack = |&k: &usize| {
            problem.outline.rows[self.working[k]] == Role::Inequality && multipliers[k] < 0.0
        };
        if let Some(k) = (0..multipliers.len())
            .filter(slack)
            .min_by(|&a, &b| multipliers[a].total_cmp(&multipliers[b]))
        {
            self.working.remove(k);
            multipliers.remove(k);
        }
        let multipliers: Vec<_> = multipliers.into_iter().map(Interval::point).collect();
        let (reduced, hessian) = at.lagrangian(&self.working, &multipliers);
        for &i in &problem.unknowns {
            let face = if reduced[i].mid() > 0.0 {
                problem.start[i].inf()
            } else {
                problem.start[i].sup()
            };
            if self.x[i] != face && !free.contains(&i) {
                free.push(i);
            }
        }
        let system = at.bordered(&hessian, &self.working, &free).map(Interval::mid);
        let values = self.working.iter().map(|&row| at.rows[row].value.mid());
        let right = -DVector::from_iterator(
            system.nrows(),
            free.iter().map(|&i| gradient[i]).chain(values),
        );
        let step = if system.is_empty() { None } else { system.lu().solve(&right) }?;
        step.iter()
            .all(|step| step.is_finite())
            .then(|| self.advance(batch, &free, step.as_slice()))
    }

    /// Newton steps to a point that meets the optimality conditions.
    fn converge(&mut self, batch: &mut Batch<'_>) -> Option<()> {
        let mut last = f64::INFINITY;
        for round in 0..12 {
            match self.optimize(batch)? {
                ..1e-7 => break,
                size if round < 3 || size < last => last = size,
                _ => return None,
            }
        }
        Some(())
    }

    /// Moves onto the constraints, and offers an upper bound if a feasible point is proven there.
    fn land(&mut self, batch: &mut Batch<'_>) -> Option<()> {
        // A proof is wasted on a point that is no better than the best.
        (self.evaluate(batch, Order::Value)?.objective.value.inf() < batch.shared.upper.get())
            .then_some(())?;
        for margin in [4.0, 4096.0] {
            self.project(batch, margin, None)?;
            if prove(batch, &self.x).is_some() {
                return Some(());
            }
        }
        self.land_exactly(batch)
    }

    /// Where constraints depend on each other, only an exact evaluation proves a point feasible.
    /// Short binary fractions give it a chance.
    fn land_exactly(&mut self, batch: &mut Batch<'_>) -> Option<()> {
        let problem = batch.problem;
        let rounded = |i: usize, x: f64, share: f64| {
            let reach = share * x.abs().max(problem.scale(i, 0.0).min(1.0));
            cell::simplest(Interval::raw(problem.clamp(i, x - reach), problem.clamp(i, x + reach)))
        };
        let jacobian =
            self.evaluate(batch, Order::Gradient)?.jacobian(&self.working, &problem.unknowns);
        let chosen: Vec<_> =
            basis(jacobian.map(Interval::mid)).into_iter().map(|k| problem.unknowns[k]).collect();
        let mut proven = None;
        for share in [1e-3, 1e-6] {
            let x = self.x.iter().enumerate().map(|(i, &x)| rounded(i, x, share)).collect();
            let mut other = Self { x, working: self.working.clone() };
            let mut points = vec![cell::thin(&other.x)];
            if other.project(batch, 0.0, Some(&chosen)).is_some() {
                chosen.iter().for_each(|&i| other.x[i] = rounded(i, other.x[i], 1e-13));
                points.push(cell::thin(&other.x));
            }
            proven = proven.or(batch.try_points(&points, Order::Value));
        }
        proven.map(drop)
    }
}

/// Offers an upper bound from `x`, or from a box around it that is proven to meet the equalities.
fn prove(batch: &mut Batch<'_>, x: &[f64]) -> Option<()> {
    let (problem, point) = (batch.problem, cell::thin(x));
    if batch.try_points(std::slice::from_ref(&point), Order::Value).is_some() {
        return Some(());
    }
    let rows = &problem.equalities;
    let at = Dense::on(batch, &point, Order::Gradient).filter(|_| !rows.is_empty())?;
    let inner: Vec<_> =
        problem.unknowns.iter().copied().filter(|&i| !problem.touches_face(i, point[i])).collect();
    let chosen: Vec<_> =
        basis(at.jacobian(rows, &inner).map(Interval::mid)).into_iter().map(|k| inner[k]).collect();
    if chosen.len() < rows.len() {
        return None;
    }
    let residuals = DVector::from_iterator(rows.len(), rows.iter().map(|&row| at.rows[row].value));
    let guess = linalg::solve(&at.jacobian(rows, &chosen), &residuals).ok()?;
    let mut around = point.clone();
    for (&i, step) in chosen.iter().zip(&guess) {
        let radius = 4.0 * step.mag() + 1e-12 * problem.scale(i, x[i]);
        around[i] += Interval::new(-radius, radius).ok()?;
    }
    // Newton's image lies strictly inside, so it holds a zero of the equalities.
    let over = Dense::on(batch, &around, Order::Gradient)?;
    rows.iter().all(|&row| over.rows[row].marks.smooth() & 1 == 1).then_some(())?;
    let steps = linalg::solve(&over.jacobian(rows, &chosen), &residuals).ok()?;
    for (&i, &step) in chosen.iter().zip(&steps) {
        let image = point[i] - step;
        (image.is_common_interval() && image.interior(around[i]) && image.subset(problem.start[i]))
            .then_some(())?;
        around[i] = image;
    }
    let there =
        Dense::on(batch, &around, Order::Value).filter(|there| there.marks.defined() & 1 == 1)?;
    let mut others =
        there.rows.iter().zip(&problem.outline.rows).filter(|(_, role)| **role == Role::Inequality);
    others.all(|(function, _)| function.value.sup() <= 0.0).then_some(())?;
    batch.shared.offer(there.objective.value.sup(), x.iter().copied());
    Some(())
}

/// Looks for a feasible point near `x`, with the rows in `active` at zero, and then for a lower one.
pub(crate) fn improve(batch: &mut Batch<'_>, x: Vec<f64>, active: &[usize]) {
    let x = x.iter().enumerate().map(|(i, &x)| batch.problem.clamp(i, x)).collect();
    let mut iterate = Iterate { x, working: active.to_vec() };
    if iterate.project(batch, 4.0, None).is_none() {
        return;
    }
    if batch.problem.order == Order::Hessian && batch.problem.unknowns.len() <= MAX_NEWTON {
        let mut lower = iterate.clone();
        if lower.converge(batch).is_some() {
            lower.land(batch);
        }
    }
    iterate.land(batch);
}
