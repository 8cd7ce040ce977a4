//! The memory that Hessians take. A search for critical points cannot do without them.

use crate::search::problem::{Problem, Task};
use crate::search::state::control::Control;
use crate::{Error, Interval};

/// With no more variables, a Hessian is part of the small constant that any search takes.
const FEW: usize = 32;
/// That constant, as far as this module is concerned.
const LEAST_LIMIT: usize = 16 << 20;
/// A thread takes up to this many times the memory of one evaluation of the Hessian.
const COPIES: usize = 4;

fn has_hessians(problem: &Problem<'_>) -> bool {
    problem.task.has_objective() && !problem.task.optimizes() && problem.task != Task::Paving
}

fn matrix_bytes(problem: &Problem<'_>) -> usize {
    problem.variables * (problem.variables + 4) * size_of::<Interval>()
}

/// Refuses a search whose Hessian does not fit, and takes no more threads than have room for theirs.
pub(super) fn provide(problem: &Problem<'_>, control: &mut Control) -> Result<(), Error> {
    if !has_hessians(problem) || problem.variables <= FEW {
        return Ok(());
    }
    let limit = control.memory_limit.max(LEAST_LIMIT);
    let interrupted = || control.interruption().is_some();
    let bytes = (matrix_bytes(problem) <= limit / 2)
        .then(|| problem.hessian_bytes(limit / COPIES, &interrupted));
    // A search that is stopped before its first box needs no Hessian.
    if bytes == Some(None) && interrupted() {
        return Ok(());
    }
    let bytes = bytes.flatten().ok_or_else(|| {
        let (count, size) = (problem.variables, control.memory_limit >> 20);
        Error::argument(
            "memory limit",
            format!("the Hessian in {count} variables does not fit in {size} MiB"),
        )
    })?;
    let threads = (limit / 2 / (COPIES * bytes)).max(1);
    control.threads = Some(control.threads.map_or(threads, |asked| asked.min(threads)));
    Ok(())
}

/// The most solutions that a result has room for.
pub(super) fn most_solutions(problem: &Problem<'_>, control: &Control) -> usize {
    match has_hessians(problem) {
        true => (control.memory_limit.max(LEAST_LIMIT) / 2 / matrix_bytes(problem)).max(1),
        false => usize::MAX,
    }
}
