//! Interval Gaussian elimination on a sparse matrix, with no pivoting.
//!
//! It costs O(n) on a banded matrix. It succeeds where the diagonal dominates, and on a narrow
//! positive definite matrix.

use std::collections::BTreeMap;

use crate::kernels::Op;
use crate::machine::{Machine, Reg, ZERO};
use crate::search::batch::Linear;

/// The most registers that the factors may take, beyond a few for each row.
const MAX_FILL: usize = 20_000;

/// The rows of L and U, in scratch registers.
pub(crate) struct Factors {
    lower: Vec<Vec<(usize, Reg)>>,
    pivots: Vec<Reg>,
    upper: Vec<Vec<(usize, Reg)>>,
    /// The lanes where every matrix in the enclosure is regular.
    pub regular: u32,
    /// The lanes where every symmetric one is positive definite.
    pub definite: u32,
}

impl Factors {
    /// `None` if the factors fill in too much, or no lane is regular.
    pub fn of(m: &mut Machine, linear: &Linear) -> Option<Self> {
        let lanes = linear.lanes;
        let mut factors = Self {
            lower: Vec::new(),
            pivots: Vec::new(),
            upper: Vec::new(),
            regular: lanes,
            definite: lanes,
        };
        let limit = m.position() + MAX_FILL + 8 * linear.residuals.len();
        for (i, (_, entries)) in linear.equations().enumerate() {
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
        let solution: Vec<_> = right.iter().map(|&reg| m.calc1(Op::Identity, reg)).collect();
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
