//! From a point near a solution to a feasible one: Newton steps on the constraints that bind.

use nalgebra::{DMatrix, DVector};

use super::witness;
use crate::Interval;
use crate::evaluator::Order;
use crate::relax::Duty;
use crate::search::batch::Batch;
use crate::search::batch::dense::{Dense, basis};
use crate::search::cells::cell;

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
    // A little damping lets the normal equations cope with dependent rows.
    let wide = matrix.nrows() <= matrix.ncols();
    let mut gram = if wide { &matrix * matrix.transpose() } else { matrix.tr_mul(&matrix) };
    let damping = 1e-28 * gram.diagonal().amax() + 1e-300;
    (0..gram.nrows()).for_each(|i| gram[(i, i)] = gram[(i, i)] * (1.0 + 1e-13) + damping);
    let gram = gram.cholesky()?;
    let solve = |right: &DVector<f64>| {
        if wide { matrix.tr_mul(&gram.solve(right)) } else { gram.solve(&matrix.tr_mul(right)) }
    };
    let first = solve(right);
    let solution = solve(&(right - &matrix * &first)) + first;
    solution.iter().all(|entry| entry.is_finite()).then_some(solution)
}

/// The work of a dense solve with so many rows and columns.
pub(super) fn dense_work(rows: usize, columns: usize) -> u64 {
    (1500 + rows * columns * (8 + rows.min(columns) / 2)) as u64
}

/// A point on its way, with the constraints that it is to meet exactly.
#[derive(Clone)]
struct Iterate {
    x: Vec<f64>,
    working: Vec<usize>,
    /// The variables that keep their values.
    held: Vec<usize>,
    /// What must be shown of each constraint, while they do.
    duties: Vec<Duty>,
}

impl Iterate {
    /// Evaluates, and adds the constraints that fail to the working set.
    fn evaluate(&mut self, batch: &mut Batch<'_>, order: Order) -> Option<Dense> {
        let at = Dense::on(batch, &cell::thin(&self.x), order)
            .filter(|at| at.marks.defined() & 1 == 1)?;
        for (row, function) in at.rows.iter().enumerate() {
            let needed = match self.duties[row] {
                Duty::Zero => true,
                Duty::NotPositive => function.value.sup() > 0.0,
                Duty::Implied => false,
            };
            if needed && !self.working.contains(&row) {
                self.working.push(row);
            }
        }
        Some(at)
    }

    /// The unknowns that may move, with those on the faces or without.
    fn movable(&self, batch: &Batch<'_>, on_faces: bool) -> Vec<usize> {
        let is_inner = |i: usize| !batch.problem.touches_face(i, Interval::point(self.x[i]));
        let unknowns = batch.problem.unknowns.iter().copied();
        unknowns
            .filter(|&i| self.held.binary_search(&i).is_err() && (on_faces || is_inner(i)))
            .collect()
    }

    /// Takes a step in the variables `free`, and returns its size.
    fn advance(&mut self, batch: &Batch<'_>, free: &[usize], step: &[f64]) -> f64 {
        let moves = free.iter().zip(step).map(|(&i, step)| {
            let moved = batch.problem.clamp(i, self.x[i] + step);
            (moved - std::mem::replace(&mut self.x[i], moved)).abs() / batch.problem.scale(i, moved)
        });
        moves.fold(0.0, f64::max)
    }

    /// The Gauss–Newton step in the variables `free`, and whether it meets the working constraints.
    /// An inequality is aimed at `margin` times its rounding error inside.
    fn correction(
        &self,
        batch: &mut Batch<'_>,
        at: &Dense,
        free: &[usize],
        margin: f64,
    ) -> Option<(DVector<f64>, bool)> {
        let problem = batch.problem;
        let scales = DVector::from_iterator(
            free.len(),
            free.iter().map(|&i| self.x[i].abs().max(problem.scale(i, 0.0).min(1.0))),
        );
        let (mut matrix, mut right) =
            (DMatrix::zeros(self.working.len(), free.len()), DVector::zeros(self.working.len()));
        let mut is_met = true;
        for (k, &row) in self.working.iter().enumerate() {
            let function = &at.rows[row];
            let slopes = || {
                free.iter()
                    .zip(&scales)
                    .map(|(&i, scale)| cell::centre(function.gradient[i]) * scale)
            };
            let (size, value) = (
                slopes().fold(0.0, |size: f64, slope| size.max(slope.abs())),
                cell::centre(function.value),
            );
            let is_inequality = self.duties[row] == Duty::NotPositive;
            if size > 1e-100 {
                let moved: f64 = free
                    .iter()
                    .map(|&i| (cell::centre(function.gradient[i]) * self.x[i]).abs())
                    .sum();
                let inside = if is_inequality {
                    margin * (function.value.wid() + f64::EPSILON * (moved + 1e-3 * size))
                } else {
                    0.0
                };
                matrix
                    .row_mut(k)
                    .iter_mut()
                    .zip(slopes())
                    .for_each(|(entry, slope)| *entry = slope / size);
                right[k] = -(value + inside) / size;
            } else {
                is_met &= function.value.contains(0.0) || is_inequality && value < 0.0;
            }
        }
        batch.dense_work += dense_work(matrix.nrows(), matrix.ncols());
        let step = least_squares(matrix.clone(), &right)?;
        is_met &=
            right.is_empty() || (matrix * &step - &right).amax() <= 0.1 * right.amax() + 1e-11;
        Some((step.component_mul(&scales), is_met))
    }

    /// Gauss–Newton steps onto the working constraints. Variables leave their faces only if they must.
    fn project(
        &mut self,
        batch: &mut Batch<'_>,
        margin: f64,
        movable: Option<&[usize]>,
    ) -> Option<()> {
        let mut last = f64::INFINITY;
        for round in 0..12 {
            let at = self.evaluate(batch, Order::Gradient)?;
            let mut free = movable.map_or_else(|| self.movable(batch, false), <[_]>::to_vec);
            let (mut step, is_met) = self.correction(batch, &at, &free, margin)?;
            if !is_met && movable.is_none() {
                free = self.movable(batch, true);
                step = self.correction(batch, &at, &free, margin)?.0;
            }
            let size = self.advance(batch, &free, step.as_slice());
            if size < 1e-11 {
                return Some(());
            }
            if round > 2 && size > 0.8 * last || batch.is_interrupted() {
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
        let (problem, mut free) = (batch.problem, self.movable(batch, false));
        batch.dense_work +=
            2 * dense_work(free.len() + self.working.len(), free.len() + self.working.len());
        let gradient = at.objective.gradient.map(Interval::mid);
        let transposed = at.jacobian(&self.working, &free).map(Interval::mid).transpose();
        let mut multipliers =
            least_squares(transposed, &-gradient.select_rows(&free))?.as_slice().to_vec();
        let slack =
            |&k: &usize| self.duties[self.working[k]] == Duty::NotPositive && multipliers[k] < 0.0;
        if let Some(k) = (0..multipliers.len())
            .filter(slack)
            .min_by(|&a, &b| multipliers[a].total_cmp(&multipliers[b]))
        {
            self.working.remove(k);
            multipliers.remove(k);
        }
        let multipliers: Vec<_> = multipliers.into_iter().map(Interval::point).collect();
        let (reduced, hessian) = at.lagrangian(&self.working, &multipliers);
        for i in self.movable(batch, true) {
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
        (self.evaluate(batch, Order::Value)?.objective.value.inf() < batch.shared.best_value.get())
            .then_some(())?;
        let mut other = self.clone();
        for margin in [4.0, 4096.0, 4.0, 4.0, 4096.0] {
            if other.project(batch, margin, None).is_none() {
                break;
            }
            match witness::prove(batch, &other.x, &other.movable(batch, false), &other.duties) {
                Ok(()) => return Some(()),
                Err(rows) if margin > 4.0 || other.held.len() > self.held.len() => {
                    other.pin(batch, &rows)?
                }
                Err(_) => {}
            }
        }
        self.land_inside(batch)
            .or_else(|| self.land_tight(batch))
            .or_else(|| self.land_exactly(batch))
    }

    /// Inequalities may leave each other no room, as when the supplies just meet the demands. Taken
    /// for equalities, with the variables on faces held there, some are then implied by the others.
    fn land_tight(&self, batch: &mut Batch<'_>) -> Option<()> {
        let (problem, mut tight) = (batch.problem, self.clone());
        let inner = self.movable(batch, false);
        tight.held = problem.unknowns.iter().copied().filter(|i| !inner.contains(i)).collect();
        let at = tight.evaluate(batch, Order::Gradient)?;
        let binds = |&row: &usize| {
            let slopes = inner.iter().map(|&i| at.rows[row].gradient[i].mag() * self.x[i].abs());
            at.rows[row].value.mig() <= 1e-9 * slopes.sum::<f64>()
        };
        let binding: Vec<_> = (0..at.rows.len()).filter(binds).collect();
        tight.duties = problem.duties_when_tight(&self.x, &tight.held, &binding);
        let is_spared =
            |&row: &usize| tight.duties[row] == Duty::Implied && self.duties[row] != Duty::Implied;
        binding.iter().any(is_spared).then_some(())?;
        tight.working.retain(|&row| tight.duties[row] != Duty::Implied);
        tight.project(batch, 4.0, Some(&inner))?;
        witness::prove(batch, &tight.x, &inner, &tight.duties).ok()
    }

    /// At a corner of the box, the variables that are free may be too few for a proof. A step inside
    /// frees the others, and costs next to nothing.
    fn land_inside(&self, batch: &mut Batch<'_>) -> Option<()> {
        let (problem, mut inner) = (batch.problem, self.clone());
        for i in self.movable(batch, true) {
            let (range, x) = (problem.start[i], self.x[i]);
            let step = 1e-11 * x.abs().max(problem.scale(i, 0.0).min(1.0));
            inner.x[i] = problem.clamp(i, x.max(range.inf() + step).min(range.sup() - step));
        }
        (inner.x != self.x).then_some(())?;
        inner.project(batch, 4.0, None)?;
        witness::prove(batch, &inner.x, &inner.movable(batch, false), &inner.duties).ok()
    }

    /// Some rows leave no room for a proof, so they must hold exactly. Their variables are moved to
    /// short numbers nearby, and held there.
    fn pin(&mut self, batch: &mut Batch<'_>, rows: &[usize]) -> Option<()> {
        let (problem, at) = (batch.problem, self.evaluate(batch, Order::Gradient)?);
        for i in self.movable(batch, true) {
            let reach = 1e-7 * self.x[i].abs().max(problem.scale(i, 0.0).min(1.0));
            let short = cell::simplest(Interval::raw(
                problem.clamp(i, self.x[i] - reach),
                problem.clamp(i, self.x[i] + reach),
            ));
            if short.to_bits().trailing_zeros() >= 36
                && rows.iter().any(|&row| at.rows[row].gradient[i] != Interval::ZERO)
            {
                self.x[i] = short;
                self.held.push(i);
            }
        }
        self.held.sort_unstable();
        self.duties = problem.duties_at(&self.x, &self.held);
        self.working.retain(|&row| self.duties[row] != Duty::Implied);
        Some(())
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
            let mut other = Self { x, ..self.clone() };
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

/// Looks for a feasible point near `x`, with the rows in `active` at zero, and then for a lower one.
/// The variables that are `held` keep their values.
pub(crate) fn improve(batch: &mut Batch<'_>, x: Vec<f64>, active: &[usize], held: &[usize]) {
    let problem = batch.problem;
    let x: Vec<_> = x.iter().enumerate().map(|(i, &x)| problem.clamp(i, x)).collect();
    let duties = problem.duties_at(&x, held);
    let working = active.iter().copied().filter(|&row| duties[row] != Duty::Implied).collect();
    let mut iterate = Iterate { x, working, held: held.to_vec(), duties };
    let is_near = iterate.project(batch, 4.0, None).is_some();
    if is_near && problem.order == Order::Hessian && problem.unknowns.len() <= MAX_NEWTON {
        let mut lower = iterate.clone();
        if lower.converge(batch).is_some() {
            lower.land(batch);
        }
    }
    if is_near {
        iterate.land(batch);
    }
}
