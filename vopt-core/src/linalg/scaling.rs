//! Scaling by powers of two, which takes the units out of a linear system.

use nalgebra::DMatrix;

use crate::Interval;

/// A system whose rows and columns each have a largest entry near 1.
pub(super) struct Scaled {
    pub a: DMatrix<Interval>,
    pub b: DMatrix<Interval>,
    a_columns: Vec<i32>,
    b_columns: Vec<i32>,
}

impl Scaled {
    pub fn new(a: &DMatrix<Interval>, b: &DMatrix<Interval>) -> Self {
        let rows: Vec<i32> =
            a.row_iter().map(|row| -row.iter().filter_map(exponent).max().unwrap_or(0)).collect();
        let (a, a_columns) = scale_columns(a, &rows);
        let (b, b_columns) = scale_columns(b, &rows);
        Self { a, b, a_columns, b_columns }
    }

    /// The solution of the original system, from that of the scaled one.
    pub fn restore(&self, x: &DMatrix<Interval>) -> DMatrix<Interval> {
        x.map_with_location(|i, j, x| scale(x, self.a_columns[i] - self.b_columns[j]))
    }
}

/// Applies the exponents of the rows and those that the columns then need, and returns the latter.
fn scale_columns(matrix: &DMatrix<Interval>, rows: &[i32]) -> (DMatrix<Interval>, Vec<i32>) {
    let largest = |j| {
        let column = matrix.column(j);
        column.iter().zip(rows).filter_map(|(x, row)| Some(exponent(x)? + row)).max()
    };
    let columns: Vec<i32> = (0..matrix.ncols()).map(|j| -largest(j).unwrap_or(0)).collect();
    (matrix.map_with_location(|i, j, x| scale(x, rows[i] + columns[j])), columns)
}

/// The binary exponent of the larger end, which is −1023 for any subnormal, or `None` for zero.
fn exponent(x: &Interval) -> Option<i32> {
    let magnitude = x.inf().abs().max(x.sup().abs());
    (magnitude > 0.0).then_some((magnitude.to_bits() >> 52) as i32 - 1023)
}

/// Encloses x · 2^`exponent`, exactly unless that leaves the normal range.
fn scale(mut x: Interval, mut exponent: i32) -> Interval {
    while exponent != 0 {
        let step = exponent.clamp(-1022, 1023);
        let factor = f64::from_bits(((step + 1023) as u64) << 52);
        let (lo, hi) = (x.inf() * factor, x.sup() * factor);
        // A product that was rounded up to the least normal number is not exact.
        let exact = |end: f64| end.is_finite() && end.abs() > f64::MIN_POSITIVE;
        x = if exact(lo) && exact(hi) { Interval::raw(lo, hi) } else { x * factor };
        exponent -= step;
    }
    x
}
