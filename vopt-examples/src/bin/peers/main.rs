//! Measures vopt beside IBEX and MAiNGO, and prints a Markdown table.
//!
//! `cargo run --release -p vopt-examples --bin peers -- --help` lists the options.

#![forbid(unsafe_code)]

mod ibex;
mod maingo;
mod models;
mod options;
mod outcome;
mod own;
mod problems;
mod process;
mod table;

use std::error::Error;
use std::process::ExitCode;

use options::{Mode, Options};
use outcome::Outcome;
use table::Row;

/// How far apart the bounds on a minimum may be: absolute up to 1, and relative above.
const TOLERANCE: f64 = 1e-8;
/// The most runs of which the best counts.
const RUNS: usize = 5;
/// No further run begins once the runs have taken this many seconds.
const REPEAT_SECONDS: f64 = 1.0;

fn main() -> ExitCode {
    run().unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::from(2)
    })
}

fn run() -> Result<ExitCode, Box<dyn Error>> {
    let options = Options::parse(std::env::args().skip(1))?;
    match options.mode {
        Mode::Help => print!("{}", options::usage()),
        Mode::Worker { structure } => {
            for problem in &options.problems {
                own::work(problem, structure, options.limit)?;
            }
        }
        Mode::Compare => return compare(&options),
    }
    Ok(ExitCode::SUCCESS)
}

/// Fails if vopt gives a wrong answer or breaks down.
fn compare(options: &Options) -> Result<ExitCode, Box<dyn Error>> {
    let limit = options.limit;
    let scratch = tempfile::tempdir()?;
    let (ibex, maingo) = (ibex::version(), maingo::version());
    if cfg!(debug_assertions) {
        println!("This is a debug build. For times that mean something, pass --release.\n");
    }
    println!(
        "Tolerance {TOLERANCE:e}, one thread, the best of up to {RUNS} runs, a limit of {limit} s."
    );
    println!("IBEX: {}.", ibex.as_deref().unwrap_or("ibexopt and ibexsolve are not on the PATH"));
    println!("MAiNGO: {}.\n", maingo.as_deref().unwrap_or("python3 cannot import maingopy"));
    println!("{}", table::HEADER);

    let mut rows = Vec::new();
    for problem in &options.problems {
        let model = scratch.path().join(problem.name).with_extension("bch");
        std::fs::write(&model, problem.minibex())?;
        let row = Row {
            title: problem.title,
            with_structure: own::measure(problem, true, limit),
            without_structure: problem.is_minimum().then(|| own::measure(problem, false, limit)),
            ibex: ibex.is_some().then(|| ibex::measure(problem, &model, limit)),
            maingo: (maingo.is_some() && problem.is_minimum())
                .then(|| maingo::measure(problem, &model, limit)),
            limit,
        };
        println!("{row}");
        rows.push(row);
    }
    print!("\n{}", table::summary(&rows));

    let mut own = rows.iter().flat_map(|row| [row.own(true), row.own(false)]);
    let faulty = own.any(|outcome| matches!(outcome, Outcome::Wrong(_) | Outcome::Failed(_)));
    Ok(if faulty { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}
