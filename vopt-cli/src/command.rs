//! Takes a command line to its result.

use std::ffi::OsString;
use std::io::{self, ErrorKind, Write};
use std::time::Instant;

use crate::arguments::{Arguments, Task};
use crate::fit::Fit;
use crate::solve::{Answer, Solver};
use crate::{Error, Goal, Problem, ampl, files, functions, report, text, typed};

/// The gap for a model file, if none is given.
pub(crate) const GAP_OF_FILES: f64 = 1e-6;

/// Runs the command on these words, the first of which is the program's name. It gives the exit
/// status: 0 for any answer, and 2 for bad input.
pub fn run(words: impl IntoIterator<Item = OsString>) -> u8 {
    let (began, words) = (Instant::now(), words.into_iter().skip(1).collect::<Vec<_>>());
    let outcome = if words.iter().any(|word| word == "-AMPL") {
        ampl::run(&words, began)
    } else {
        match Arguments::read(&words) {
            Ok(arguments) => execute(arguments, began),
            Err(help) if !help.use_stderr() => print(&help.to_string()),
            Err(error) => {
                error.to_string().lines().for_each(|line| complain(&text::printable(line)));
                return 2;
            }
        }
    };
    outcome.inspect_err(|error| complain(&format!("error: {error}"))).map_or(2, |()| 0)
}

/// Writes to standard output. A reader that has left is no error.
pub(crate) fn print(text: &str) -> Result<(), Error> {
    let mut output = io::stdout().lock();
    match output.write_all(text.as_bytes()).and_then(|()| output.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::new(format!("the result cannot be written: {error}")))
        }
        _ => Ok(()),
    }
}

fn complain(line: &str) {
    // There is nowhere left to report a failure.
    _ = writeln!(io::stderr(), "{line}");
}

pub(crate) fn print_notes(problem: &Problem) {
    let is_launched = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE"]
        .iter()
        .any(|name| std::env::var_os(name).is_some_and(|size| size != "1"));
    if is_launched && !cfg!(feature = "mpi") {
        complain("note: this vopt is built without the feature `mpi`, so each rank searches alone");
    }
    problem.notes().iter().for_each(|note| complain(&format!("note: {note}")));
}

fn execute(mut arguments: Arguments, began: Instant) -> Result<(), Error> {
    if matches!(arguments.task, Task::Solve { .. }) {
        arguments.settings.gap.get_or_insert(GAP_OF_FILES);
    }
    let (problem, title) = match &arguments.task {
        Task::Minimize(task) => (typed::objective(task, Goal::Minimize)?, task.formula.clone()),
        Task::Maximize(task) => (typed::objective(task, Goal::Maximize)?, task.formula.clone()),
        Task::Critical(task) => (typed::objective(task, Goal::Critical)?, task.formula.clone()),
        Task::Prove(task) => (typed::claim(task)?, task.formula.clone()),
        Task::Roots(task) => (typed::relations(task, Goal::Roots)?, task.items.join("  ")),
        Task::Pave(task) => (typed::relations(task, Goal::Paving)?, task.items.join("  ")),
        Task::Solve { file } => {
            (files::read(file)?, file.file_name().unwrap_or_default().to_string_lossy().into())
        }
        Task::Fit(task) => {
            let fit = Fit::read(task)?;
            let picture = |answer: &Answer| {
                fit.picture(&answer.point().unwrap_or_default(), arguments.logarithmic())
            };
            return answer(fit.problem(), &arguments, began, picture);
        }
        Task::Functions => return print(&functions::listed()),
    };
    answer(&problem, &arguments, began, |answer| {
        report::picture(&problem, answer, title.trim(), arguments.logarithmic())
    })
}

fn answer(
    problem: &Problem,
    arguments: &Arguments,
    began: Instant,
    picture: impl FnOnce(&Answer) -> Result<String, Error>,
) -> Result<(), Error> {
    print_notes(problem);
    let solver = Solver::new(problem, &arguments.settings, began);
    let answer = solver.solve()?;
    // Under `mpirun` every rank has the whole answer, and the first one speaks.
    if answer.stats().rank > 0 {
        return Ok(());
    }
    print(&match arguments.json {
        true => report::json(problem, &answer, solver.status(&answer), began.elapsed()),
        false => report::text(problem, &answer),
    })?;
    match &arguments.plot {
        Some(path) => {
            std::fs::write(path, picture(&answer)?).map_err(|error| Error::in_file(path, error))
        }
        None => Ok(()),
    }
}
