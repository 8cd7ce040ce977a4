//! One box's enclosures as vectors and matrices, for work that is done once and not in the lanes.

use nalgebra::{DMatrix, DVector};

use crate::Interval;
use crate::evaluator::{Jet, Order};
use crate::machine::{Machine, Marks};
use crate::search::batch::Batch;

pub(crate) struct Function {
    pub value: Interval,
    /// The box is in bit 0.
    pub marks: Marks,
    pub gradient: DVector<Interval>,
    /// The upper triangle of the Hessian.
    second: Vec<(usize, usize, Interval)>,
}

impl Function {
    fn of(m: &Machine, lane: usize, jet: &Jet, count: usize) -> Self {
        let second = jet
            .second
            .entries()
            .iter()
            .map(|&((i, j), reg)| (i as usize, j as usize, m.get(reg, lane)));
        Self {
            value: m.get(jet.value, lane),
            marks: m.marks(jet.value).compacted(1 << lane),
            gradient: jet.gradient(m, lane, count),
            second: second.collect(),
        }
    }
}

pub(crate) struct Dense {
    pub objective: Function,
    pub rows: Vec<Function>,
    pub marks: Marks,
}

impl Dense {
    /// `None` for a system. A variable that is one number on a face of the start box is held still.
    /// The batch's lanes are lost.
    pub fn on(batch: &mut Batch<'_>, ranges: &[Interval], order: Order) -> Option<Self> {
        let still = |i: usize| {
            ranges[i].is_singleton()
                && (batch.problem.touches_face(i, ranges[i]) || batch.problem.is_integer(i))
        };
        batch.evaluator.load_boxes(&[ranges], |i| !still(i));
        batch.evaluator.evaluate(order);
        batch.dense_work +=
            (100 + 2 * ranges.len() as u64) * (1 + batch.problem.outline.rows.len() as u64);
        Self::of_lane(&batch.evaluator, 0)
    }

    /// From the evaluator's last results.
    pub fn of_lane(e: &crate::evaluator::Evaluator<'_>, lane: usize) -> Option<Self> {
        let function = |jet| Function::of(&e.machine, lane, jet, e.variables());
        let rows = e.rows().map(|(_, jet)| function(jet)).collect();
        Some(Self {
            objective: function(e.objective()?),
            rows,
            marks: e.marks().compacted(1 << lane),
        })
    }

    pub fn jacobian(&self, rows: &[usize], variables: &[usize]) -> DMatrix<Interval> {
        DMatrix::from_fn(rows.len(), variables.len(), |k, i| {
            self.rows[rows[k]].gradient[variables[i]]
        })
    }

    /// The gradient and the Hessian of f + Σ λₖ gₖ.
    pub fn lagrangian(
        &self,
        rows: &[usize],
        multipliers: &[Interval],
    ) -> (DVector<Interval>, DMatrix<Interval>) {
        let count = self.objective.gradient.len();
        let (mut gradient, mut hessian) = (DVector::zeros(count), DMatrix::zeros(count, count));
        let parts = rows.iter().map(|&row| &self.rows[row]).zip(multipliers);
        for (function, &factor) in [(&self.objective, &Interval::ONE)].into_iter().chain(parts) {
            gradient += &function.gradient * factor;
            for &(i, j, entry) in &function.second {
                hessian[(i, j)] += factor * entry;
                hessian[(j, i)] = hessian[(i, j)];
            }
        }
        (gradient, hessian)
    }

    /// The Jacobian of the optimality conditions in `variables` and the multipliers of `rows`.
    pub fn bordered(
        &self,
        hessian: &DMatrix<Interval>,
        rows: &[usize],
        variables: &[usize],
    ) -> DMatrix<Interval> {
        let (n, size) = (variables.len(), variables.len() + rows.len());
        DMatrix::from_fn(size, size, |i, j| match (i.min(j), i.max(j)) {
            (i, j) if j < n => hessian[(variables[i], variables[j])],
            (i, j) if i < n => self.rows[rows[j - n]].gradient[variables[i]],
            _ => Interval::ZERO,
        })
    }
}

/// Rows and columns that seem to make a regular matrix, by elimination with full pivoting.
pub(crate) fn pivots(mut matrix: DMatrix<f64>) -> (Vec<usize>, Vec<usize>) {
    let (mut rows, mut columns) = (Vec::new(), Vec::new());
    if matrix.is_empty() || !matrix.iter().all(|entry| entry.is_finite()) {
        return (rows, columns);
    }
    matrix.row_iter_mut().for_each(|mut row| row /= row.amax().max(1e-300));
    for _ in 0..matrix.nrows() {
        let (row, column) = matrix.iamax_full();
        if matrix[(row, column)].abs() < 1e-11 {
            break;
        }
        rows.push(row);
        columns.push(column);
        let (down, across) = (
            matrix.column(column).into_owned(),
            matrix.row(row).transpose() / matrix[(row, column)],
        );
        matrix.ger(-1.0, &down, &across, 1.0);
    }
    (rows, columns)
}

/// Columns that seem independent: at most one for each row.
pub(crate) fn basis(matrix: DMatrix<f64>) -> Vec<usize> {
    pivots(matrix).1
}
