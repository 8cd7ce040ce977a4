//! The command line.

use crate::problems::{self, Problem};

const DEFAULT_LIMIT: f64 = 15.0;

pub enum Mode {
    Compare,
    Help,
    /// Runs vopt alone and prints raw reports. The comparison starts itself so.
    Worker {
        structure: bool,
    },
}

pub struct Options {
    pub mode: Mode,
    /// The seconds that one run may take.
    pub limit: f64,
    pub problems: Vec<Problem>,
}

impl Options {
    pub fn parse(mut arguments: impl Iterator<Item = String>) -> Result<Self, String> {
        let mut options = Self { mode: Mode::Compare, limit: DEFAULT_LIMIT, problems: Vec::new() };
        while let Some(argument) = arguments.next() {
            match argument.as_str() {
                "-h" | "--help" => options.mode = Mode::Help,
                "--worker" => options.mode = Mode::Worker { structure: true },
                "--worker-without-structure" => options.mode = Mode::Worker { structure: false },
                "--limit" => {
                    options.limit = arguments
                        .next()
                        .and_then(|text| text.parse().ok())
                        .filter(|&seconds| seconds > 0.0 && seconds <= 86_400.0)
                        .ok_or("--limit takes seconds, above 0 and at most 86400")?;
                }
                name => {
                    let problem = problems::all().into_iter().find(|problem| problem.name == name);
                    let unknown = || format!("`{name}` is no problem or option\n\n{}", usage());
                    options.problems.push(problem.ok_or_else(unknown)?);
                }
            }
        }
        if options.problems.is_empty() {
            options.problems = problems::all();
        }
        Ok(options)
    }
}

pub fn usage() -> String {
    let mut text = format!(
        "Usage: peers [--limit SECONDS] [PROBLEM]...\n\n\
         Runs the problems (all by default) on vopt, on IBEX if ibexopt and ibexsolve are on the\n\
         PATH, and on MAiNGO if python3 can import maingopy. One run may take {DEFAULT_LIMIT} s by default.\n\n"
    );
    for problem in problems::all() {
        text += &format!("  {:<17}{}\n", problem.name, problem.title);
    }
    text
}
