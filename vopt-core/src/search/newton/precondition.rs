//! An approximate inverse of each lane's Jacobian. Any matrix is sound here.

use nalgebra::DMatrix;

use crate::kernels::Op;
use crate::machine::{Machine, Reg, ZERO, lanes_of};
use crate::search::batch::Linear;
use crate::search::cells::cell::Few;

pub(super) struct Preconditioner {
    /// Entry (i, k) of a lane is at `(i * size + k) * lanes + lane`.
    entries: Vec<f64>,
    size: usize,
}

/// Inverts the matrices of order 2 of all lanes at once.
fn invert_pairs(entries: &mut [f64], stride: usize) {
    let (top, bottom) = entries.split_at_mut(2 * stride);
    let ((a, b), (c, d)) = (top.split_at_mut(stride), bottom.split_at_mut(stride));
    for (((a, b), c), d) in a.iter_mut().zip(b).zip(c).zip(d) {
        let scale = 1.0 / (*a * *d - *b * *c);
        let inverse = [*d * scale, -*b * scale, -*c * scale, *a * scale];
        let finite = inverse.iter().map(|entry| entry.abs()).sum::<f64>() < f64::INFINITY;
        [*a, *b, *c, *d] = if finite { inverse } else { [1.0, 0.0, 0.0, 1.0] };
    }
}

impl Preconditioner {
    /// The identity stands in where the midpoint has no inverse.
    pub fn new(m: &Machine, linear: &Linear, lanes: u32) -> Self {
        let (size, stride) = (linear.residuals.len(), m.lanes());
        let mut entries = vec![0.0; size * size * stride];
        for (k, (_, row)) in linear.equations().enumerate() {
            for &(j, reg) in row {
                let (column, to) =
                    (m.column(reg), &mut entries[(k * size + j) * stride..][..stride]);
                for ((to, lo), hi) in to.iter_mut().zip(&column.lo.0).zip(&column.hi.0) {
                    *to = 0.5 * lo + 0.5 * hi;
                }
            }
        }
        if size == 2 {
            invert_pairs(&mut entries, stride);
            return Self { entries, size };
        }
        // The transpose, so that nalgebra's order of entries is ours.
        let mut matrix = DMatrix::zeros(size, size);
        for lane in lanes_of(m.all()) {
            let own = entries[lane..].iter_mut().step_by(stride);
            if lanes >> lane & 1 == 0 {
                own.for_each(|entry| *entry = 0.0);
                continue;
            }
            matrix.as_mut_slice().iter_mut().zip(own).for_each(|(to, from)| *to = *from);
            let finite =
                |matrix: &DMatrix<f64>| matrix.as_slice().iter().all(|entry| entry.is_finite());
            if !(finite(&matrix) && matrix.try_inverse_mut() && finite(&matrix)) {
                matrix.fill_with_identity();
            }
            let own = entries[lane..].iter_mut().step_by(stride);
            own.zip(matrix.as_slice()).for_each(|(to, from)| *to = *from);
        }
        Self { entries, size }
    }

    /// Puts row `i` of the preconditioned Jacobian in `row`, and returns its residual. All are
    /// scratch registers.
    pub fn row(&self, m: &mut Machine, linear: &Linear, i: usize, row: &mut Few<Reg>) -> Reg {
        let (stride, factor) = (m.lanes(), m.scratch());
        let mut residual = ZERO;
        row.clear();
        row.resize(self.size, ZERO);
        for (k, (own_residual, entries)) in linear.equations().enumerate() {
            let factors = &self.entries[(i * self.size + k) * stride..][..stride];
            let column = m.column_mut(factor);
            column.lo.0[..stride].copy_from_slice(factors);
            column.hi.0[..stride].copy_from_slice(factors);
            m.accumulate(&mut residual, factor, own_residual);
            entries.iter().for_each(|&(j, entry)| m.accumulate(&mut row[j], factor, entry));
        }
        if residual == ZERO { m.calc1(Op::Identity, ZERO) } else { residual }
    }
}
