//! The element types, and their reduction to real interval matrices.
//!
//! A complex system (P + iQ)(x + iy) = c + id is the real one [P −Q; Q P] [x; y] = [c; d].

use nalgebra::allocator::Allocator;
use nalgebra::{Complex, DMatrix, DefaultAllocator, Dim, Matrix, OMatrix, RawStorage, Scalar};

use super::{LinalgError, Operand};
use crate::Interval;

/// An element of a matrix: `f64`, [`Interval`], or a [`Complex`] of either. This trait is sealed.
pub trait Entry: Parts {
    /// The element of a result that also depends on an `E`: `Complex<Interval>` if `Self` is
    /// complex, and otherwise `E`.
    type Joined<E: Enclosure>: Enclosure;
}

/// An [`Entry`] that is not complex: `f64` or [`Interval`].
pub trait RealEntry: Entry {}

/// Seals [`Entry`].
pub trait Parts: Scalar + Copy {
    fn parts(self) -> Complex<Interval>;
}

/// An element of a result.
pub trait Enclosure: Scalar + Copy {
    const COMPLEX: bool;
    fn from_parts(re: Interval, im: impl FnOnce() -> Interval) -> Self;
}

impl RealEntry for f64 {}
impl Entry for f64 {
    type Joined<E: Enclosure> = E;
}
impl Parts for f64 {
    fn parts(self) -> Complex<Interval> {
        Interval::point(self).parts()
    }
}

impl RealEntry for Interval {}
impl Entry for Interval {
    type Joined<E: Enclosure> = E;
}
impl Parts for Interval {
    fn parts(self) -> Complex<Interval> {
        Complex::new(self, Self::ZERO)
    }
}

impl<T: RealEntry> Entry for Complex<T> {
    type Joined<E: Enclosure> = Complex<Interval>;
}
impl<T: RealEntry> Parts for Complex<T> {
    fn parts(self) -> Complex<Interval> {
        Complex::new(self.re.parts().re, self.im.parts().re)
    }
}

impl Enclosure for Interval {
    const COMPLEX: bool = false;
    fn from_parts(re: Interval, _: impl FnOnce() -> Interval) -> Self {
        re
    }
}

impl Enclosure for Complex<Interval> {
    const COMPLEX: bool = true;
    fn from_parts(re: Interval, im: impl FnOnce() -> Interval) -> Self {
        Self::new(re, im())
    }
}

/// The real form of the square matrix `a`.
pub(super) fn operator<T: Entry, R: Dim, C: Dim>(
    a: &Matrix<T, R, C, impl RawStorage<T, R, C>>,
    complex: bool,
) -> Result<DMatrix<Interval>, LinalgError> {
    let left = stack(a, complex, Operand::A)?;
    if !complex {
        return Ok(left);
    }
    let n = a.nrows();
    Ok(DMatrix::from_fn(2 * n, 2 * n, |i, j| match (i < n, j < n) {
        (_, true) => left[(i, j)],
        (true, false) => -left[(i + n, j - n)],
        (false, false) => left[(i - n, j - n)],
    }))
}

/// The real form of the right-hand sides `b`.
pub(super) fn columns<T: Entry, R: Dim, C: Dim>(
    b: &Matrix<T, R, C, impl RawStorage<T, R, C>>,
    complex: bool,
) -> Result<DMatrix<Interval>, LinalgError> {
    stack(b, complex, Operand::B)
}

/// The real parts, above the imaginary ones if `complex`.
fn stack<T: Entry, R: Dim, C: Dim>(
    matrix: &Matrix<T, R, C, impl RawStorage<T, R, C>>,
    complex: bool,
    operand: Operand,
) -> Result<DMatrix<Interval>, LinalgError> {
    let (rows, columns) = matrix.shape();
    let mut stacked = DMatrix::zeros(if complex { 2 * rows } else { rows }, columns);
    for column in 0..columns {
        for row in 0..rows {
            let Complex { re, im } = matrix[(row, column)].parts();
            if !(re.is_common_interval() && im.is_common_interval()) {
                return Err(LinalgError::NotFinite { operand, row, column });
            }
            stacked[(row, column)] = re;
            if complex {
                stacked[(rows + row, column)] = im;
            }
        }
    }
    Ok(stacked)
}

/// Undoes [`columns`].
pub(super) fn gather<E: Enclosure, R: Dim, C: Dim>(
    x: &DMatrix<Interval>,
    (rows, columns): (R, C),
) -> OMatrix<E, R, C>
where
    DefaultAllocator: Allocator<R, C>,
{
    let entry = |i, j| E::from_parts(x[(i, j)], || x[(rows.value() + i, j)]);
    OMatrix::from_fn_generic(rows, columns, entry)
}
