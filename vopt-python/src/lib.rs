//! The native part of the Python package. `python/vopt` holds all that users call.

mod answers;
mod interval;
mod linalg;
mod problem;
mod symbol;

use std::ffi::OsString;
use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

/// Runs `work` without the GIL. A fault in the input is a `ValueError`, and a panic a
/// `RuntimeError`.
fn detached<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, vopt::Error> + Send,
) -> PyResult<T> {
    match py.detach(|| catch_unwind(AssertUnwindSafe(work))) {
        Ok(outcome) => outcome.map_err(value_error),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
            Err(PyRuntimeError::new_err(format!("a fault in vopt, please report it: {text}")))
        }
    }
}

fn value_error(error: impl ToString) -> PyErr {
    PyValueError::new_err(error.to_string())
}

/// Runs the `vopt` command, and gives its exit status.
#[pyfunction]
fn command(py: Python<'_>, words: Vec<OsString>) -> PyResult<u8> {
    detached(py, || Ok(vopt_cli::run(words)))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        command,
        interval::Interval,
        linalg::{dot, eigenvalues, inverse, solve},
        problem::{Picture, Problem, draw_fit},
        symbol::{Symbol, call, function_names, select, take_refusal},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
