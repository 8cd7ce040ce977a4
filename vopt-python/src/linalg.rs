//! The verified linear algebra. Matrices cross as lists of rows of real and imaginary parts.

use pyo3::prelude::*;
use vopt::linalg;
use vopt::nalgebra::{Complex, DMatrix};

use crate::interval::{Enclosed, Interval};
use crate::{detached, value_error};

type Matrix = DMatrix<vopt::Interval>;
type ComplexMatrix = DMatrix<Complex<vopt::Interval>>;
/// The real part, and the imaginary part if there is one.
type Parts<T> = (Vec<Vec<T>>, Option<Vec<Vec<T>>>);

fn real(rows: &[Vec<Enclosed>]) -> PyResult<Matrix> {
    let columns = rows.first().map_or(0, Vec::len);
    if rows.iter().any(|row| row.len() != columns) {
        return Err(value_error("the rows differ in length"));
    }
    Ok(DMatrix::from_fn(rows.len(), columns, |i, j| rows[i][j].0))
}

fn complex(parts: &Parts<Enclosed>) -> PyResult<ComplexMatrix> {
    let re = real(&parts.0)?;
    let im = parts.1.as_deref().map_or_else(|| Ok(re.map(|_| vopt::Interval::point(0.0))), real)?;
    if re.shape() != im.shape() {
        return Err(value_error("the real and the imaginary part differ in shape"));
    }
    Ok(re.zip_map(&im, Complex::new))
}

fn rows(matrix: &Matrix) -> Vec<Vec<Interval>> {
    matrix.row_iter().map(|row| row.iter().copied().map(Interval).collect()).collect()
}

fn parts(matrix: &ComplexMatrix) -> Parts<Interval> {
    (rows(&matrix.map(|z| z.re)), Some(rows(&matrix.map(|z| z.im))))
}

#[pyfunction]
pub fn solve(py: Python<'_>, a: Parts<Enclosed>, b: Parts<Enclosed>) -> PyResult<Parts<Interval>> {
    if a.1.is_none() && b.1.is_none() {
        let (a, b) = (real(&a.0)?, real(&b.0)?);
        return detached(py, || Ok((rows(&linalg::solve(&a, &b)?), None)));
    }
    let (a, b) = (complex(&a)?, complex(&b)?);
    detached(py, || Ok(parts(&linalg::solve(&a, &b)?)))
}

#[pyfunction]
pub fn inverse(py: Python<'_>, a: Parts<Enclosed>) -> PyResult<Parts<Interval>> {
    if a.1.is_none() {
        let a = real(&a.0)?;
        return detached(py, || Ok((rows(&linalg::inverse(&a)?), None)));
    }
    let a = complex(&a)?;
    detached(py, || Ok(parts(&linalg::inverse(&a)?)))
}

#[pyfunction]
pub fn eigenvalues(py: Python<'_>, a: Vec<Vec<Enclosed>>) -> PyResult<Vec<Interval>> {
    let a = real(&a)?;
    detached(py, || Ok(linalg::symmetric_eigenvalues(&a)?.iter().copied().map(Interval).collect()))
}

#[pyfunction]
pub fn dot(py: Python<'_>, a: Vec<f64>, b: Vec<f64>) -> PyResult<Interval> {
    detached(py, || linalg::try_dot(&a, &b).map(Interval))
}
