//! Interval Gaussian elimination on a sparse matrix.
//!
//! It costs O(n) on a banded matrix. It succeeds where some order of the rows lets the diagonal
//! dominate, and on a narrow positive definite matrix.

use std::collections::BTreeMap;

use crate::kernels::Op;
use crate::machine::{Machine, Reg, ZERO};
use crate::search::batch::Linear;

/// The most registers that the factors may take, beyond a few for each row.
const MAX_FILL: usize = 20_000;

/// The rows of L and U, in scratch registers.
pub(crate) struct Factors {
    /// The equation that each row comes from.
    order: Vec<usize>,
    lower: Vec<Vec<(usize, Reg)>>,
    pivots: Vec<Reg>,
    upper: Vec<Vec<(usize, Reg)>>,
    /// The lanes where every matrix in the enclosure is regular.
    pub regular: u32,
    /// The lanes where every symmetric one is positive definite.
    pub definite: u32,
}

/// For each unknown, the equation to solve for it. The entries that stand out most in their rows are
/// taken first, as one lane has them. Where that leaves an unknown with none, the rows keep their order.
fn pivot_order(m: &Machine, linear: &Linear) -> Option<Vec<usize>> {
    let (count, lane) = (
        linear.residuals.len(),
        (linear.lanes != 0).then(|| linear.lanes.trailing_zeros() as usize)?,
    );
    let mut entries = Vec::new();
    for (row, (_, own)) in linear.equations().enumerate() {
        let total = own.iter().map(|entry| m.get(entry.1, lane).mag()).sum::<f64>() + 1e-300;
        entries.extend(
            own.iter().map(|&(column, entry)| (m.get(entry, lane).mig() / total, row, column)),
        );
    }
    entries.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (mut order, mut used) = (vec![None; count], vec![false; count]);
    for (_, row, column) in entries {
        if order[column].is_none() && !std::mem::replace(&mut used[row], true) {
            order[column] = Some(row);
        }
    }
    order.into_iter().collect()
}

impl Factors {
    /// `None` if the factors fill in too much, or no lane is regular. With `pivoting`, the rows may
    /// change places, and [`Factors::definite`] means nothing.
    pub fn of(m: &mut Machine, linear: &Linear, pivoting: bool) -> Option<Self> {
        let lanes = linear.lanes;
        let mut factors = Self {
            order: pivoting
                .then(|| pivot_order(m, linear))
                .flatten()
                .unwrap_or_else(|| (0..linear.residuals.len()).collect()),
            lower: Vec::new(),
            pivots: Vec::new(),
            upper: Vec::new(),
            regular: lanes,
            definite: lanes,
        };
        let limit = m.position() + MAX_FILL + 8 * linear.residuals.len();
        for i in 0..linear.residuals.len() {
            let entries = &linear.rows[factors.order[i]];
            let mut row: BTreeMap<_, _> =
                entries.iter().map(|&(j, reg)| (j, m.calc1(Op::Identity, reg))).collect();
            let mut lower = Vec::new();
            while let Some(first) = row.first_entry().filter(|first| *first.key() < i) {
                let (k, factor) = first.remove_entry();
                m.set(Op::Div, factor, factor, factors.pivots[k]);
                for &(j, entry) in &factors.upper[k] {
                    let to = *row.entry(j).or_insert_with(|| m.calc1(Op::Identity, ZERO));
                    m.set(Op::SubMul, to, factor, entry);
                }
                lower.push((k, factor));
            }
            let pivot = row.remove(&i)?;
            factors.regular &= !m.holds_zero(pivot);
            factors.definite &= m.positive(pivot);
            if factors.regular == 0 || m.position() > limit {
                return None;
            }
            factors.lower.push(lower);
            factors.pivots.push(pivot);
            factors.upper.push(row.into_iter().collect());
        }
        Some(factors)
    }

    /// Encloses the solutions for the right sides in `right`, in the regular lanes.
    pub fn solve(&self, m: &mut Machine, right: &[Reg]) -> Vec<Reg> {
        let solution: Vec<_> =
            self.order.iter().map(|&row| m.calc1(Op::Identity, right[row])).collect();
        let subtract = |m: &mut Machine, i: usize, row: &[(usize, Reg)]| {
            for &(j, entry) in row {
                m.set(Op::SubMul, solution[i], entry, solution[j]);
            }
        };
        self.lower.iter().enumerate().for_each(|(i, row)| subtract(m, i, row));
        for (i, row) in self.upper.iter().enumerate().rev() {
            subtract(m, i, row);
            m.set(Op::Div, solution[i], solution[i], self.pivots[i]);
        }
        solution
    }
}
