//! `vopt.Interval`.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyString, PyType};
use vopt::Expr;

use crate::symbol::{Operand, Symbol};
use crate::value_error;

/// A closed range of real numbers, whose arithmetic rounds outward.
///
/// `Interval(x)` encloses a number, or a text such as "0.1", "[1, 2]" or "5 ± 0.1". `Interval(a, b)`
/// runs from one to another. NumPy's functions work on it, and a traced function may use it as a
/// constant.
///
/// >>> from fractions import Fraction
/// >>> Fraction(3, 10) in vopt.Interval("0.1") * 3
/// True
/// >>> np.sqrt(vopt.Interval(4, 9))
/// Interval(2.0, 3.0)
#[pyclass(frozen, module = "vopt")]
#[derive(Clone, Copy)]
pub struct Interval(pub vopt::Interval);

/// The enclosure of an interval or a number.
pub struct Enclosed(pub vopt::Interval);

impl<'py> FromPyObject<'_, 'py> for Enclosed {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(Self(if let Ok(interval) = object.cast::<Interval>() {
            interval.get().0
        } else if let Ok(float) = object.cast::<PyFloat>() {
            vopt::Interval::point(float.value())
        } else if object.is_instance_of::<Symbol>() {
            return Err(PyTypeError::new_err("expected a constant, and found a symbol"));
        } else {
            Interval::of(&object.extract::<Operand>()?.0)?.0
        }))
    }
}

/// The doubles below and above a number or a text. They may be infinite or NaN.
fn ends(object: &Bound<'_, PyAny>) -> PyResult<(f64, f64)> {
    let range = if let Ok(float) = object.cast::<PyFloat>() {
        return Ok((float.value(), float.value()));
    } else if let Ok(text) = object.cast::<PyString>() {
        text.to_cow()?.parse().map_err(value_error)?
    } else {
        object.extract::<Enclosed>()?.0
    };
    Ok((range.inf(), range.sup()))
}

impl Interval {
    pub fn of(constant: &Expr) -> PyResult<Self> {
        constant.enclosure().map(Self).ok_or_else(|| value_error("a number here is NaN"))
    }
}

#[pymethods]
impl Interval {
    #[new]
    #[pyo3(signature = (low, high = None))]
    fn new(low: &Bound<'_, PyAny>, high: Option<&Bound<'_, PyAny>>) -> PyResult<Self> {
        let (inf, sup) = ends(low)?;
        let sup = match high {
            Some(high) => ends(high)?.1,
            None if inf > sup => return Ok(Self(vopt::Interval::EMPTY)),
            None => sup,
        };
        vopt::Interval::new(inf, sup).map(Self).map_err(value_error)
    }

    /// The lower end.
    #[getter]
    fn inf(&self) -> f64 {
        self.0.inf()
    }

    /// The upper end.
    #[getter]
    fn sup(&self) -> f64 {
        self.0.sup()
    }

    /// The middle, rounded.
    #[getter]
    fn mid(&self) -> f64 {
        self.0.mid()
    }

    /// The width, rounded up.
    #[getter]
    fn width(&self) -> f64 {
        self.0.wid()
    }

    /// Whether it holds no number.
    #[getter]
    fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The digits that all its members share.
    ///
    /// >>> vopt.Interval(3.14159, 3.14161).digits()
    /// '3.141…'
    fn digits(&self) -> String {
        self.0.digits().to_string()
    }

    fn __contains__(&self, member: Enclosed) -> bool {
        !member.0.is_empty() && member.0.subset(self.0)
    }

    fn __and__(&self, other: Enclosed) -> Self {
        Self(self.0.intersection(other.0))
    }

    fn __or__(&self, other: Enclosed) -> Self {
        Self(self.0.convex_hull(other.0))
    }

    fn __add__(&self, other: Enclosed) -> Self {
        Self(self.0 + other.0)
    }

    fn __radd__(&self, other: Enclosed) -> Self {
        Self(other.0 + self.0)
    }

    fn __sub__(&self, other: Enclosed) -> Self {
        Self(self.0 - other.0)
    }

    fn __rsub__(&self, other: Enclosed) -> Self {
        Self(other.0 - self.0)
    }

    fn __mul__(&self, other: Enclosed) -> Self {
        Self(self.0 * other.0)
    }

    fn __rmul__(&self, other: Enclosed) -> Self {
        Self(other.0 * self.0)
    }

    fn __truediv__(&self, other: Enclosed) -> Self {
        Self(self.0 / other.0)
    }

    fn __rtruediv__(&self, other: Enclosed) -> Self {
        Self(other.0 / self.0)
    }

    fn __pow__(&self, exponent: Enclosed, modulus: Option<Enclosed>) -> PyResult<Self> {
        match modulus {
            None => Ok(Self(self.0.powf(exponent.0))),
            Some(_) => Err(PyTypeError::new_err("a power of an interval takes no modulus")),
        }
    }

    fn __rpow__(&self, base: Enclosed, modulus: Option<Enclosed>) -> PyResult<Self> {
        Self(base.0).__pow__(Enclosed(self.0), modulus)
    }

    fn __neg__(&self) -> Self {
        Self(-self.0)
    }

    fn __pos__(&self) -> Self {
        *self
    }

    fn __abs__(&self) -> Self {
        Self(self.0.abs())
    }

    fn __eq__(&self, other: &Self) -> bool {
        self.0 == other.0
    }

    fn __hash__(&self, py: Python<'_>) -> PyResult<isize> {
        (self.0.inf(), self.0.sup()).into_pyobject(py)?.hash()
    }

    fn __repr__(&self) -> String {
        match self.0.is_empty() {
            true => "Interval('[empty]')".into(),
            false => format!("Interval({:?}, {:?})", self.0.inf() + 0.0, self.0.sup() + 0.0),
        }
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __reduce__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyType>, Bound<'py, PyAny>)> {
        let arguments = match self.0.is_empty() {
            true => ("[empty]",).into_pyobject(py)?,
            false => (self.0.inf(), self.0.sup()).into_pyobject(py)?,
        };
        Ok((py.get_type::<Self>(), arguments.into_any()))
    }
}
