//! The values on which a user's function is traced.
//!
//! A symbol never turns into a number or a truth value. If it did, the trace would follow one branch
//! and the proof would be about another function.

use std::cell::Cell;
use std::sync::Arc;

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pyclass::CompareOp;
use pyo3::types::{PyDict, PyFloat, PyInt, PyString, PyTuple};
use vopt::Expr;
use vopt_cli::__private as functions;

use crate::interval::Interval;
use crate::value_error;

const NO_NUMBER: &str = "a symbol has no single value, so it cannot become a float or an int. Write np.sin(x) for \
    math.sin(x), np.floor(x) for int(x), and np.zeros(n, dtype=object) for an array that \
    is to hold symbols; leave out float(x) and dtype=float";

thread_local! {
    static REFUSAL: Cell<Option<&'static str>> = const { Cell::new(None) };
}

/// Refuses to give a symbol's value, and remembers that in case the user's code catches the error.
fn refuse<T>(message: &'static str) -> PyResult<T> {
    REFUSAL.set(Some(message));
    Err(PyTypeError::new_err(message))
}

/// The last refusal on this thread since this was last called.
#[pyfunction]
pub fn take_refusal() -> Option<&'static str> {
    REFUSAL.take()
}

/// What a condition asks of a model.
#[derive(Clone)]
pub enum Demand {
    AtMost(Expr, Expr),
    Equal(Expr, Expr),
}

/// An expression in the variables, or a condition on them.
#[pyclass(frozen, module = "vopt")]
pub struct Symbol {
    /// A condition's value is 1 where it holds, and 0 elsewhere.
    pub value: Expr,
    /// For a condition, the constraints that make it hold.
    pub demands: Option<Arc<[Demand]>>,
}

impl From<Expr> for Symbol {
    fn from(value: Expr) -> Self {
        Self { value, demands: None }
    }
}

/// A symbol, an interval or any real number of Python's, which keeps its exact value.
pub struct Operand(pub Expr);

fn whole(number: &Bound<'_, PyAny>) -> PyResult<Expr> {
    match number.extract::<i32>() {
        Ok(small) => Ok(f64::from(small).into()),
        Err(_) => Expr::decimal(&number.call_method0("__index__")?.to_string())
            .ok_or_else(|| value_error("this integer has too many digits")),
    }
}

impl<'py> FromPyObject<'_, 'py> for Operand {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Ok(Self(if let Ok(symbol) = object.cast::<Symbol>() {
            symbol.get().value.clone()
        } else if let Ok(float) = object.cast::<PyFloat>() {
            float.value().into()
        } else if let Ok(interval) = object.cast::<Interval>() {
            interval.get().0.into()
        } else if object.is_instance_of::<PyInt>() {
            whole(&object)?
        } else if object.hasattr("__len__")? && !object.is_instance_of::<PyString>() {
            return Err(PyTypeError::new_err("expected one number, and found a sequence"));
        } else if object.hasattr("__index__")? {
            whole(&object)?
        } else if object.hasattr("as_integer_ratio")? {
            let ratio = object.call_method0("as_integer_ratio")?;
            whole(&ratio.get_item(0)?)? / whole(&ratio.get_item(1)?)?
        } else if let Ok(truth) = object.extract::<bool>() {
            f64::from(truth).into()
        } else {
            let kind = object.get_type().name()?;
            return Err(PyTypeError::new_err(format!("expected a real number, and found {kind}")));
        }))
    }
}

fn differ(a: &Expr, b: &Expr) -> Expr {
    a.above(b) + b.above(a)
}

/// Python's remainder, which has the sign of the divisor.
fn remainder(a: &Expr, b: &Expr) -> Expr {
    a - b * (a / b).floor()
}

/// The nearest whole number, and the even one of two.
fn nearest(x: &Expr) -> Expr {
    (0.5 * x - 0.25).ceil() + (0.5 * x + 0.25).floor()
}

impl Symbol {
    /// A condition that no constraints spell but the one that its value be 1.
    fn condition(value: Expr) -> Self {
        Self { demands: Some(Arc::new([Demand::AtMost(0.5.into(), value.clone())])), value }
    }

    /// An operand of `&`, `|` or `~`.
    pub fn truth(object: &Bound<'_, PyAny>) -> PyResult<Self> {
        if let Ok(holds) = object.extract::<bool>() {
            let demands = (!holds).then(|| Demand::AtMost(1.0.into(), 0.0.into()));
            let value = f64::from(holds).into();
            return Ok(Self { value, demands: Some(demands.into_iter().collect()) });
        }
        match object.cast::<Self>().map(Bound::get) {
            Ok(Self { value, demands: Some(demands) }) => {
                Ok(Self { value: value.clone(), demands: Some(demands.clone()) })
            }
            _ => Err(PyTypeError::new_err(
                "expected a comparison, as in `x[0] + x[1] <= 1`; around `&` and `|`, each needs its \
                 own parentheses",
            )),
        }
    }
}

/// The other side of `&` or `|`. An array is not one, and is left to NumPy.
struct Truth(Symbol);

impl<'py> FromPyObject<'_, 'py> for Truth {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        Symbol::truth(&object).map(Self)
    }
}

#[pymethods]
impl Symbol {
    fn __add__(&self, other: Operand) -> Self {
        (&self.value + other.0).into()
    }

    fn __radd__(&self, other: Operand) -> Self {
        (other.0 + &self.value).into()
    }

    fn __sub__(&self, other: Operand) -> Self {
        (&self.value - other.0).into()
    }

    fn __rsub__(&self, other: Operand) -> Self {
        (other.0 - &self.value).into()
    }

    fn __mul__(&self, other: Operand) -> Self {
        (&self.value * other.0).into()
    }

    fn __rmul__(&self, other: Operand) -> Self {
        (other.0 * &self.value).into()
    }

    fn __truediv__(&self, other: Operand) -> Self {
        (&self.value / other.0).into()
    }

    fn __rtruediv__(&self, other: Operand) -> Self {
        (other.0 / &self.value).into()
    }

    fn __floordiv__(&self, other: Operand) -> Self {
        (&self.value / other.0).floor().into()
    }

    fn __rfloordiv__(&self, other: Operand) -> Self {
        (other.0 / &self.value).floor().into()
    }

    fn __mod__(&self, other: Operand) -> Self {
        remainder(&self.value, &other.0).into()
    }

    fn __rmod__(&self, other: Operand) -> Self {
        remainder(&other.0, &self.value).into()
    }

    fn __pow__(&self, exponent: Operand, modulus: Option<Operand>) -> Self {
        let power = functions::power(&self.value, &exponent.0);
        modulus.map_or_else(|| power.clone(), |modulus| remainder(&power, &modulus.0)).into()
    }

    fn __rpow__(&self, base: Operand, modulus: Option<Operand>) -> Self {
        Self::from(base.0).__pow__(Operand(self.value.clone()), modulus)
    }

    fn __neg__(&self) -> Self {
        (-&self.value).into()
    }

    fn __pos__(&self) -> Self {
        self.value.clone().into()
    }

    fn __abs__(&self) -> Self {
        self.value.abs().into()
    }

    fn __floor__(&self) -> Self {
        self.value.floor().into()
    }

    fn __ceil__(&self) -> Self {
        self.value.ceil().into()
    }

    fn __trunc__(&self) -> Self {
        self.value.trunc().into()
    }

    #[pyo3(signature = (digits = None))]
    fn __round__(&self, digits: Option<i16>) -> Self {
        let Some(scale) = digits.and_then(|digits| Expr::decimal(&format!("1e{digits}"))) else {
            return nearest(&self.value).into();
        };
        (nearest(&(&self.value * &scale)) / scale).into()
    }

    fn __richcmp__(&self, other: &Bound<'_, PyAny>, op: CompareOp) -> PyResult<Py<PyAny>> {
        let py = other.py();
        let (a, b) = match other.extract::<Operand>() {
            Ok(other) => (self.value.clone(), other.0),
            // Python would take "not implemented" for "not equal", which only an array overrules.
            Err(_) if other.hasattr("__array_ufunc__")? => return Ok(py.NotImplemented()),
            Err(error) => return Err(error),
        };
        let with = |value, demand| Self { value, demands: Some(Arc::new([demand])) };
        let condition = match op {
            CompareOp::Lt => with(b.above(&a), Demand::AtMost(a, b)),
            CompareOp::Le => with(1.0 - a.above(&b), Demand::AtMost(a, b)),
            CompareOp::Gt => with(a.above(&b), Demand::AtMost(b, a)),
            CompareOp::Ge => with(1.0 - b.above(&a), Demand::AtMost(b, a)),
            CompareOp::Eq => with(1.0 - differ(&a, &b), Demand::Equal(a, b)),
            CompareOp::Ne => Self::condition(differ(&a, &b)),
        };
        Ok(Py::new(py, condition)?.into_any())
    }

    fn __and__(this: &Bound<'_, Self>, other: Truth) -> PyResult<Self> {
        let (a, b) = (Self::truth(this)?, other.0);
        let demands = a.demands.iter().chain(&b.demands).flat_map(|all| all.iter().cloned());
        Ok(Self { value: a.value.select(&b.value, 0.0), demands: Some(demands.collect()) })
    }

    fn __rand__(this: &Bound<'_, Self>, other: Truth) -> PyResult<Self> {
        Self::__and__(this, other)
    }

    fn __or__(this: &Bound<'_, Self>, other: Truth) -> PyResult<Self> {
        Ok(Self::condition(Self::truth(this)?.value.select(1.0, other.0.value)))
    }

    fn __ror__(this: &Bound<'_, Self>, other: Truth) -> PyResult<Self> {
        Self::__or__(this, other)
    }

    fn __invert__(this: &Bound<'_, Self>) -> PyResult<Self> {
        Ok(Self::condition(1.0 - Self::truth(this)?.value))
    }

    fn __bool__(&self) -> PyResult<bool> {
        refuse(
            "a symbol is neither true nor false, since it stands for a whole range. Write \
             vopt.where(x > 0, a, b) for `if`, np.maximum(a, b) and np.minimum(a, b) for max and \
             min, and (a <= x) & (x <= b) for `and` or a chain of comparisons. Give NumPy \
             vopt.array(values) for a list of symbols, or for np.array(values)",
        )
    }

    fn __float__(&self) -> PyResult<f64> {
        refuse(NO_NUMBER)
    }

    fn __int__(&self) -> PyResult<i64> {
        refuse(NO_NUMBER)
    }

    fn __index__(&self) -> PyResult<i64> {
        // Python and NumPy try this on any operand, so a refusal here is no sign of a lost branch.
        Err(PyTypeError::new_err(NO_NUMBER))
    }

    fn __repr__(&self) -> String {
        self.value.to_string()
    }

    fn __copy__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __deepcopy__(this: Py<Self>, _memo: &Bound<'_, PyAny>) -> Py<Self> {
        this
    }

    #[pyo3(signature = (*arguments, **keywords))]
    fn __array_ufunc__<'py>(
        &self,
        arguments: &Bound<'py, PyTuple>,
        keywords: Option<&Bound<'py, PyDict>>,
    ) -> PyResult<Bound<'py, PyAny>> {
        arguments.py().import("vopt._arrays")?.call_method("apply_ufunc", arguments, keywords)
    }

    #[pyo3(signature = (*arguments))]
    fn __array_function__<'py>(
        &self,
        arguments: &Bound<'py, PyTuple>,
    ) -> PyResult<Bound<'py, PyAny>> {
        arguments.py().import("vopt._arrays")?.call_method1("apply_function", arguments)
    }
}

/// The function `name` of the arguments: an interval if one is, and none is a symbol.
#[pyfunction]
#[pyo3(signature = (name, *arguments))]
pub fn call(name: &str, arguments: &Bound<'_, PyTuple>) -> PyResult<Py<PyAny>> {
    let operands = arguments.iter().map(|argument| Ok(argument.extract::<Operand>()?.0));
    let operands = operands.collect::<PyResult<Vec<_>>>()?;
    let value = functions::call(name, &operands).map_err(PyTypeError::new_err)?;
    let py = arguments.py();
    let has =
        |test: fn(&Bound<'_, PyAny>) -> bool| arguments.iter().any(|argument| test(&argument));
    Ok(if has(|x| x.is_instance_of::<Interval>()) && !has(|x| x.is_instance_of::<Symbol>()) {
        Py::new(py, Interval::of(&value)?)?.into_any()
    } else {
        Py::new(py, Symbol::from(value))?.into_any()
    })
}

/// The names that `call` knows.
#[pyfunction]
pub fn function_names() -> Vec<&'static str> {
    functions::names().collect()
}

/// `yes` where the condition holds or is not zero, and `no` elsewhere.
#[pyfunction]
pub fn select(condition: &Bound<'_, PyAny>, yes: Operand, no: Operand) -> PyResult<Symbol> {
    let holds = match Symbol::truth(condition) {
        Ok(condition) => condition.value,
        Err(_) => condition.extract::<Operand>()?.0.abs(),
    };
    Ok(holds.select(yes.0, no.0).into())
}
