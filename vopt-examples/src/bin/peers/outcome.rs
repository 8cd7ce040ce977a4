//! Judges a solver's runs against the known answer.

use crate::TOLERANCE;
use crate::problems::Task;
use crate::process::{Finished, last_line};

/// The relative error of a bound that is printed to twelve digits, as IBEX's are.
const PRINTING: f64 = 1e-11;

#[derive(Clone, Copy, Debug)]
pub enum Answer {
    /// Bounds that are claimed to hold the minimum.
    Proven(f64, f64),
    /// Bounds that hold only up to the solver's tolerances.
    Approximate(f64, f64),
    /// How many zeros were proven, and how many regions were left undecided.
    Zeros(usize, usize),
}

pub struct Run {
    pub seconds: f64,
    pub boxes: u64,
    pub answer: Answer,
}

#[derive(Debug, PartialEq)]
pub enum Outcome {
    Right { seconds: f64, boxes: u64, memory: u64 },
    OutOfTime,
    Wrong(String),
    Failed(String),
}

impl Outcome {
    /// The fastest of the `runs`, if each is right and one is within `limit`.
    pub fn of(task: Task, runs: &[Run], memory: u64, limit: f64) -> Self {
        if let Some(fault) = runs.iter().find_map(|run| check(task, run.answer).err()) {
            return Self::Wrong(fault);
        }
        let timely = runs.iter().filter(|run| run.seconds <= limit);
        match timely.min_by(|a, b| a.seconds.total_cmp(&b.seconds)) {
            None => Self::OutOfTime,
            Some(run) if run.seconds <= 0.0 => Self::Failed("its clock is too coarse".into()),
            Some(&Run { seconds, boxes, .. }) => Self::Right { seconds, boxes, memory },
        }
    }

    /// Judges a worker that prints a line for each run: `timeout`, or `run SECONDS BOXES` and then
    /// `proven LOW HIGH`, `approximate LOW HIGH` or `zeros PROVEN UNDECIDED`.
    pub fn of_worker(task: Task, worker: &Finished, limit: f64) -> Self {
        let lines = worker.output.lines().filter_map(|line| line.strip_prefix("run "));
        match lines.map(parse).collect::<Option<Vec<_>>>() {
            Some(runs) if !runs.is_empty() || last_line(&worker.output) == "timeout" => {
                Self::of(task, &runs, worker.memory, limit)
            }
            _ => Self::Failed(format!("it printed `{}`", last_line(&worker.output))),
        }
    }

    pub fn seconds(&self) -> Option<f64> {
        match *self {
            Self::Right { seconds, .. } => Some(seconds),
            _ => None,
        }
    }
}

fn parse(line: &str) -> Option<Run> {
    let [seconds, boxes, kind, a, b] = line.split(' ').collect::<Vec<_>>()[..] else { return None };
    let answer = match kind {
        "proven" => Answer::Proven(a.parse().ok()?, b.parse().ok()?),
        "approximate" => Answer::Approximate(a.parse().ok()?, b.parse().ok()?),
        "zeros" => Answer::Zeros(a.parse().ok()?, b.parse().ok()?),
        _ => return None,
    };
    Some(Run { seconds: seconds.parse().ok()?, boxes: boxes.parse().ok()?, answer })
}

fn check(task: Task, answer: Answer) -> Result<(), String> {
    match (task, answer) {
        (Task::Minimum(_, known), Answer::Proven(low, high)) => check_bounds(known, low, high, 0.0),
        (Task::Minimum(_, known), Answer::Approximate(low, high)) => {
            check_bounds(known, low, high, TOLERANCE)
        }
        (Task::CriticalPoints(_, known) | Task::Roots(_, known), Answer::Zeros(found, open)) => {
            if (found, open) == (known, 0) {
                return Ok(());
            }
            Err(format!("{found} of {known} points, and {open} undecided regions"))
        }
        _ => Err(format!("{answer:?} answers another question")),
    }
}

/// The bounds must be within the tolerance of each other, and miss `known` by at most `leeway`.
fn check_bounds(known: &str, low: f64, high: f64, leeway: f64) -> Result<(), String> {
    let value: f64 = known.parse().expect("a known minimum is a decimal");
    let last_digit = known.split_once('.').map_or(0.0, |(_, d)| 0.1f64.powi(d.len() as i32));
    let (scale, printing) = (value.abs().max(1.0), PRINTING * value.abs());
    let slack = last_digit / 2.0 + printing + leeway * scale;
    if !(low - slack <= value && value <= high + slack) {
        Err(format!("[{low}, {high}] misses {known}"))
    } else if high - low > (TOLERANCE + PRINTING) * scale {
        Err(format!("[{low}, {high}] is wider than the tolerance"))
    } else {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn judge(name: &str, output: &str) -> Outcome {
        let problem = crate::problems::all().into_iter().find(|p| p.name == name).unwrap();
        Outcome::of_worker(problem.task, &Finished { output: output.into(), memory: 1 }, 15.0)
    }

    #[test]
    fn the_fastest_right_run_counts() {
        let output = "banner\nrun 2 7 proven 0 1e-9\nrun 1 7 proven 0 1e-9\n";
        assert_eq!(judge("levy10", output), Outcome::Right { seconds: 1.0, boxes: 7, memory: 1 });
        assert_eq!(judge("levy10", "run 1 7 approximate 1e-9 2e-9").seconds(), Some(1.0));
    }

    #[test]
    fn a_wrong_answer_is_no_time() {
        for answer in ["proven 1e-9 2e-9", "proven -1 1", "proven NaN 0", "approximate 1e-7 1e-7"] {
            assert!(matches!(judge("levy10", &format!("run 1 7 {answer}")), Outcome::Wrong(_)));
        }
        for answer in ["zeros 72 0", "zeros 73 1"] {
            assert!(matches!(judge("wagon", &format!("run 1 7 {answer}")), Outcome::Wrong(_)));
        }
    }

    #[test]
    fn a_late_or_missing_answer_is_no_time() {
        assert_eq!(judge("levy10", "timeout\n"), Outcome::OutOfTime);
        assert_eq!(judge("levy10", "run 16 7 proven 0 0"), Outcome::OutOfTime);
        for output in ["", "run 1 7", "run 0 7 proven 0 0"] {
            assert!(matches!(judge("levy10", output), Outcome::Failed(_)));
        }
    }
}
