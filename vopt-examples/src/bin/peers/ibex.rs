//! Runs `ibexopt` and `ibexsolve`, and reads their reports.
//!
//! The time is the one that IBEX reports, in microseconds. It covers the search alone: not the start
//! of the process, the parsing of the model or its symbolic derivatives.

use std::path::Path;
use std::process::Command;

use crate::outcome::{Answer, Outcome, Run};
use crate::problems::Problem;
use crate::{REPEAT_SECONDS, RUNS, TOLERANCE, process};

/// The version, if both programs are on the PATH.
pub fn version() -> Option<String> {
    process::ask(Command::new("ibexsolve").arg("--version"))?;
    let line = process::ask(Command::new("ibexopt").arg("--version"))?;
    line.rsplit(' ').next().map(str::to_owned)
}

pub fn measure(problem: &Problem, model: &Path, limit: f64) -> Outcome {
    let (program, tolerances): (_, &[_]) = if problem.is_minimum() {
        ("ibexopt", &["--abs-eps-f", "--rel-eps-f"])
    } else {
        ("ibexsolve", &["--eps-min"])
    };
    let mut command = Command::new(program);
    command.args(tolerances.iter().map(|flag| format!("{flag}={TOLERANCE:e}")));
    command.arg(format!("--timeout={limit}")).args(problem.ibex_flags).arg(model);

    let (mut runs, mut memory) = (Vec::<Run>::new(), 0);
    while runs.len() < RUNS && runs.iter().map(|run| run.seconds).sum::<f64>() < REPEAT_SECONDS {
        let finished = match process::run(&mut command, limit) {
            Ok(finished) if finished.output.contains("time limit") => break,
            Ok(finished) => finished,
            Err(outcome) => return outcome,
        };
        let Some(run) = parse(&finished.output) else {
            let line = process::last_line(&finished.output);
            return Outcome::Failed(format!("its report has no answer, and ends `{line}`"));
        };
        runs.push(run);
        memory = memory.max(finished.memory);
    }
    Outcome::of(problem.task, &runs, memory, limit)
}

fn parse(report: &str) -> Option<Run> {
    let field = |label: &str| report.split_once(label)?.1.split_whitespace().next();
    let count = |kind: &str| match field(&format!("number of {kind} boxes:"))? {
        "--" => Some(0),
        number => number.parse::<usize>().ok(),
    };
    let answer = match field("f* in") {
        Some(bounds) => {
            let (low, high) = bounds.trim_matches(['[', ']']).split_once(',')?;
            Answer::Proven(low.parse().ok()?, high.parse().ok()?)
        }
        None => Answer::Zeros(
            count("solution")?,
            count("boundary")? + count("unknown")? + count("pending")?,
        ),
    };
    Some(Run {
        seconds: field("cpu time used:")?.strip_suffix('s')?.parse().ok()?,
        boxes: field("number of cells:")?.parse().ok()?,
        answer,
    })
}
