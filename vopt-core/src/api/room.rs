//! The memory that a search needs besides its boxes: registers for the variables and for their
//! derivatives, and the Hessians of critical points.

use crate::evaluator::Order;
use crate::machine::Machine;
use crate::search::problem::{LEAST_MEMORY, Problem, Task};
use crate::search::state::control::Control;
use crate::{Error, Interval};

/// With no more variables, all of this is part of the small constant that any search takes.
const FEW: usize = 32;
/// A thread takes up to this many times the memory of one evaluation of the derivatives.
const COPIES: usize = 4;
/// About the registers that a thread's checks take for each variable, where derivatives are sparse.
const REGISTERS: usize = 52;
/// A thread's share of the small constant.
const UNCOUNTED: usize = 4 << 20;

fn has_hessians(problem: &Problem<'_>) -> bool {
    problem.task.has_objective() && !problem.task.optimizes() && problem.task != Task::Paving
}

fn matrix_bytes(problem: &Problem<'_>) -> usize {
    problem.variables * (problem.variables + 4) * size_of::<Interval>()
}

/// The memory of a thread's derivatives, or `None` if they do not fit in `limit`. It is measured only
/// where they may be dense and many.
fn derivative_bytes(problem: &Problem<'_>, control: &Control, limit: usize) -> Option<usize> {
    let entries = problem.outline.rows.len().saturating_mul(problem.variables);
    let order = match has_hessians(problem) {
        true if matrix_bytes(problem) > limit / 2 => return None,
        true => Order::Hessian,
        false if entries > limit / 8 / COPIES / Machine::REGISTER_BYTES => Order::Gradient,
        false => return Some(0),
    };
    let bytes = problem.register_bytes(order, limit / COPIES, control);
    // A search that is stopped before its first box needs no derivatives.
    bytes.map(|bytes| COPIES * bytes).or(control.interruption().map(|_| 0))
}

/// The registers of a thread's checks.
fn batch_bytes(variables: usize) -> usize {
    variables.saturating_mul(REGISTERS * Machine::REGISTER_BYTES)
}

fn refusal(what: &str, variables: usize, control: &Control) -> Error {
    let size = control.memory_limit >> 20;
    let reason = format!("{what} in {variables} variables does not fit in {size} MiB");
    Error::argument("memory limit", reason)
}

/// Refuses so many variables that even to pose their problem would pass the limit.
pub(super) fn admit(variables: usize, control: &Control) -> Result<(), Error> {
    match batch_bytes(variables) <= control.memory_limit.max(LEAST_MEMORY) {
        true => Ok(()),
        false => Err(refusal("a batch of boxes", variables, control)),
    }
}

/// Sets memory aside for the registers, or refuses a search whose derivatives do not fit.
pub(super) fn provide(problem: &Problem<'_>, control: &mut Control) -> Result<(), Error> {
    let (count, limit) = (problem.variables, control.memory_limit.max(LEAST_MEMORY));
    if count <= FEW {
        return Ok(());
    }
    let what = if has_hessians(problem) { "the Hessian" } else { "the Jacobian" };
    let derivatives =
        derivative_bytes(problem, control, limit).ok_or_else(|| refusal(what, count, control))?;
    let workspace = derivatives.max(batch_bytes(count));
    control.workspace = workspace.saturating_sub(UNCOUNTED);
    // The boxes keep an eighth at least, for which there is room above the limit.
    control.memory_limit -= control.workspace.min(control.memory_limit / 8 * 7);
    Ok(())
}

/// The most solutions that a result has room for.
pub(super) fn most_solutions(problem: &Problem<'_>, control: &Control) -> usize {
    match has_hessians(problem) {
        true => (control.memory_limit.max(LEAST_MEMORY) / 2 / matrix_bytes(problem)).max(1),
        false => usize::MAX,
    }
}
