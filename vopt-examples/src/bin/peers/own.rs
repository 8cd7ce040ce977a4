//! Runs vopt. Like the peers it gets a process for each problem, so that its peak memory is its own.

use std::error::Error;
use std::process::Command;
use std::time::{Duration, Instant};

use vopt::{Search, Stats};

use crate::outcome::Outcome;
use crate::problems::{Problem, Task};
use crate::{REPEAT_SECONDS, RUNS, TOLERANCE, process};

pub fn measure(problem: &Problem, structure: bool, limit: f64) -> Outcome {
    let mut command = match std::env::current_exe() {
        Ok(program) => Command::new(program),
        Err(error) => return Outcome::Failed(error.to_string()),
    };
    let mode = if structure { "--worker" } else { "--worker-without-structure" };
    command.args([mode, "--limit", &limit.to_string(), problem.name]);
    match process::run(&mut command, limit) {
        Ok(worker) => Outcome::of_worker(problem.task, &worker, limit),
        Err(outcome) => outcome,
    }
}

/// Prints the lines that [`Outcome::of_worker`] reads.
pub fn work(problem: &Problem, structure: bool, limit: f64) -> Result<(), Box<dyn Error>> {
    let first = Instant::now();
    for _ in 0..RUNS {
        let began = Instant::now();
        let (stats, answer) = solve(problem, structure, limit)?;
        let seconds = began.elapsed().as_secs_f64();
        if seconds >= limit {
            println!("timeout");
            break;
        }
        if let Some(stop) = stats.stop {
            return Err(format!("the search stopped early: {stop:?}").into());
        }
        println!("run {seconds} {} {answer}", stats.boxes);
        if first.elapsed().as_secs_f64() >= REPEAT_SECONDS {
            break;
        }
    }
    Ok(())
}

fn solve(problem: &Problem, structure: bool, limit: f64) -> Result<(Stats, String), vopt::Error> {
    let bounds = problem.bounds.clone();
    Ok(match problem.task {
        Task::Minimum(start, _) => {
            let best = configure(start(bounds), limit).structure(structure).minimize()?;
            (best.stats, format!("proven {:e} {:e}", best.value.inf(), best.value.sup()))
        }
        Task::CriticalPoints(start, _) => {
            let found = configure(start(bounds), limit).critical_points()?;
            (found.stats, format!("zeros {} {}", found.points.len(), found.undecided.len()))
        }
        Task::Roots(start, _) => {
            let found = configure(start(bounds), limit).roots()?;
            (found.stats, format!("zeros {} {}", found.roots.len(), found.undecided.len()))
        }
    })
}

fn configure<K>(search: Search<'_, K>, limit: f64) -> Search<'_, K> {
    let search = search.threads(1).tolerance(TOLERANCE).memory_limit(1 << 30);
    search.time_limit(Duration::from_secs_f64(limit))
}
