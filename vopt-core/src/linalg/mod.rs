//! Linear algebra with proven bounds, on nalgebra's matrices.
//!
//! The data may be `f64`, [`Interval`] or complex, and of static or dynamic size. An interval entry
//! stands for each of its members, independently of the other entries.

mod ball;
mod eigen;
mod entry;
mod exact;
mod preconditioner;
mod scalar;
mod scaling;
mod system;

use nalgebra::allocator::Allocator;
use nalgebra::{DMatrix, DefaultAllocator, Dim, Matrix, OMatrix, OVector, RawStorage, U1};

pub use crate::error::{LinalgError, Operand};
pub(crate) use eigen::{eigenvalues, from_diagonal};
use entry::Enclosure;
pub use entry::{Entry, RealEntry};

use crate::{Error, Interval};

/// An element of a solution: `Complex<Interval>` if `A` or `B` is complex, or else [`Interval`].
type Solution<A, B> = <A as Entry>::Joined<<B as Entry>::Joined<Interval>>;

/// The tightest interval around the exact dot product, whatever cancels, overflows or underflows
/// on the way. It is a single point if the product is a double.
///
/// It is [empty](Interval::EMPTY) where there is no such product: the lengths differ, or an entry
/// is NaN or infinite. [`try_dot`] names the cause.
pub fn dot(a: &[f64], b: &[f64]) -> Interval {
    try_dot(a, b).unwrap_or(Interval::EMPTY)
}

/// [`dot`], with an error in place of the empty interval.
///
/// # Errors
/// If the lengths differ, or an entry is NaN or infinite.
pub fn try_dot(a: &[f64], b: &[f64]) -> Result<Interval, Error> {
    let _mode = crate::lanes::mode::Standard::enter();
    same_length(a.len(), b.len())?;
    for (operand, vector) in [(Operand::A, a), (Operand::B, b)] {
        if let Some(row) = vector.iter().position(|x| !x.is_finite()) {
            return Err(LinalgError::NotFinite { operand, row, column: 0 }.into());
        }
    }
    let mut sum = exact::Accumulator::new();
    sum.add_dot(a, b);
    Ok(sum.enclose())
}

/// Encloses the solution `x` of `a * x = b`, for every matrix in `a` and every one in `b`.
///
/// Success proves that every matrix in `a` is regular. The result has the shape of `b`, which may
/// have several columns. Its entries are [`Interval`]s, or `Complex<Interval>`s if `a` or `b` is
/// complex.
///
/// ```
/// # use vopt_core as vopt;
/// use vopt::nalgebra::{Matrix2, Vector2};
///
/// let x = vopt::linalg::solve(&Matrix2::new(5.0, 1.0, 2.0, 4.0), &Vector2::new(7.0, 10.0))?;
/// assert!(x[0].contains(1.0) && x[1].contains(2.0));
/// # Ok::<(), vopt::Error>(())
/// ```
///
/// # Errors
/// A [`LinalgError`] if the shapes do not fit, an entry is not finite, `a` cannot be proven
/// regular, or the solution overflows.
pub fn solve<A: Entry, B: Entry, RA: Dim, CA: Dim, RB: Dim, CB: Dim>(
    a: &Matrix<A, RA, CA, impl RawStorage<A, RA, CA>>,
    b: &Matrix<B, RB, CB, impl RawStorage<B, RB, CB>>,
) -> Result<OMatrix<Solution<A, B>, RB, CB>, Error>
where
    DefaultAllocator: Allocator<RB, CB>,
{
    let _mode = crate::lanes::mode::Standard::enter();
    let n = order(a.shape())?;
    same_length(n, b.nrows())?;
    if b.is_empty() {
        return Err(LinalgError::Empty { operand: Operand::B }.into());
    }
    let complex = <Solution<A, B>>::COMPLEX;
    let x = system::solve(&entry::operator(a, complex)?, &entry::columns(b, complex)?)?;
    Ok(entry::gather(&x, b.shape_generic()))
}

/// Encloses the inverse of every matrix in `a`. Success proves that all of them are regular.
///
/// The entries of the result are [`Interval`]s, or `Complex<Interval>`s if `a` is complex.
///
/// # Errors
/// As for [`solve`].
pub fn inverse<A: Entry, R: Dim, C: Dim>(
    a: &Matrix<A, R, C, impl RawStorage<A, R, C>>,
) -> Result<OMatrix<A::Joined<Interval>, R, C>, Error>
where
    DefaultAllocator: Allocator<R, C>,
{
    let _mode = crate::lanes::mode::Standard::enter();
    let n = order(a.shape())?;
    let operator = entry::operator(a, <A::Joined<Interval>>::COMPLEX)?;
    let x = system::solve(&operator, &DMatrix::identity(operator.nrows(), n))?;
    Ok(entry::gather(&x, a.shape_generic()))
}

/// Encloses the eigenvalues of a real symmetric matrix, in ascending order.
///
/// The k-th interval holds the k-th smallest eigenvalue of every symmetric matrix in `a`, with
/// multiple eigenvalues repeated. The intervals may overlap.
///
/// ```
/// # use vopt_core as vopt;
/// let matrix = vopt::nalgebra::Matrix2::new(2.0, 1.0, 1.0, 2.0);
/// let values = vopt::linalg::symmetric_eigenvalues(&matrix)?;
/// assert!(values[0].contains(1.0) && values[1].contains(3.0));
/// # Ok::<(), vopt::Error>(())
/// ```
///
/// # Errors
/// A [`LinalgError`] if `a` is empty or not square, has an entry that is not finite, or holds no
/// symmetric matrix.
pub fn symmetric_eigenvalues<A: RealEntry, R: Dim, C: Dim>(
    a: &Matrix<A, R, C, impl RawStorage<A, R, C>>,
) -> Result<OVector<Interval, R>, Error>
where
    DefaultAllocator: Allocator<R>,
{
    let _mode = crate::lanes::mode::Standard::enter();
    let n = order(a.shape())?;
    let matrix = entry::operator(a, false)?;
    let mut pairs = (0..n).flat_map(|row| (row + 1..n).map(move |column| (row, column)));
    if let Some((row, column)) = pairs.find(|&(i, j)| matrix[(i, j)].disjoint(matrix[(j, i)])) {
        return Err(LinalgError::NotSymmetric { row, column }.into());
    }
    Ok(OVector::from_iterator_generic(a.shape_generic().0, U1, eigenvalues(&matrix)))
}

fn order((rows, columns): (usize, usize)) -> Result<usize, LinalgError> {
    if rows != columns {
        Err(LinalgError::NotSquare { rows, columns })
    } else if rows == 0 {
        Err(LinalgError::Empty { operand: Operand::A })
    } else {
        Ok(rows)
    }
}

fn same_length(a: usize, b: usize) -> Result<(), LinalgError> {
    if a == b { Ok(()) } else { Err(LinalgError::Mismatch { a, b }) }
}
