//! Runs MAiNGO through its Python driver. It minimizes, and does not list roots.

use std::path::Path;
use std::process::Command;

use crate::outcome::Outcome;
use crate::problems::Problem;
use crate::{REPEAT_SECONDS, RUNS, TOLERANCE, process};

const DRIVER: &str = include_str!("maingo_driver.py");

/// The version, if `python3` can import maingopy.
pub fn version() -> Option<String> {
    let script = "import maingopy, importlib.metadata as m; print(m.version('maingopy'))";
    process::ask(Command::new("python3").args(["-c", script]))
}

pub fn measure(problem: &Problem, model: &Path, limit: f64) -> Outcome {
    let mut command = Command::new("python3");
    command.args(["-c", DRIVER]).arg(model).env("OMP_NUM_THREADS", "1");
    command.args([TOLERANCE, limit, RUNS as f64, REPEAT_SECONDS].map(|value| value.to_string()));
    match process::run(&mut command, limit) {
        Ok(worker) => Outcome::of_worker(problem.task, &worker, limit),
        Err(outcome) => outcome,
    }
}
