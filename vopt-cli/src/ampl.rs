//! The protocol by which AMPL, Pyomo and JuMP call a solver: `vopt STUB -AMPL key=value …` reads
//! `STUB.nl` and writes `STUB.sol`. David Gay's "Hooking Your Solver to AMPL" describes it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Instant;

use crate::arguments::{self, Settings};
use crate::command::{GAP_OF_FILES, print, print_notes};
use crate::error::shortened;
use crate::files::nl::{self, Header};
use crate::solve::{Answer, Solver, Status};
use crate::{Error, Goal, text};

/// A proven value past this is reported as unbounded, which is what it is to a modelling system.
const BOUNDLESS: f64 = 1e100;

pub fn run(words: &[OsString], began: Instant) -> Result<(), Error> {
    // `-s` asks for the solution file, which is written anyway.
    let mut words = words.iter().filter(|word| *word != "-AMPL" && *word != "-s");
    let stub =
        words.next().ok_or_else(|| Error::new("`-AMPL` needs a model: `vopt model.nl -AMPL`"))?;
    let mut path = PathBuf::from(stub);
    if path.extension().is_none_or(|extension| extension != "nl") {
        path.as_mut_os_string().push(".nl");
    }
    let mut settings = Settings { gap: Some(GAP_OF_FILES), ..Settings::default() };
    let variable = std::env::var_os("vopt_options").unwrap_or_default();
    set(&mut settings, split(&variable.to_string_lossy()))?;
    set(&mut settings, words.map(|word| word.to_string_lossy().replace('"', "")).collect())?;

    let (mut problem, header) = nl::read(&text::read(&path)?, &path)?;
    if header.objectives == 0 {
        // The protocol has room for one point, so any feasible one will do.
        problem.goal = Goal::Minimize(0.0.into());
    }
    print_notes(&problem);
    let solver = Solver::new(&problem, &settings, began);
    let answer = solver.solve()?;
    if answer.stats().rank > 0 {
        return Ok(());
    }
    let maximum = matches!(problem.goal, Goal::Maximize(_));
    let (message, solution) = solution(&header, &answer, solver.status(&answer), maximum);
    write(&path.with_extension("sol"), &format!("{message}\n\n{solution}"))?;
    print(&format!("{message}\n"))
}

fn write(path: &Path, content: &str) -> Result<(), Error> {
    std::fs::write(path, content).map_err(|error| Error::in_file(path, error))
}

/// The words of a string of options. Quotes keep spaces.
fn split(options: &str) -> Vec<String> {
    let mut quoted = false;
    let words = options.split(|c: char| {
        quoted ^= c == '"';
        c.is_whitespace() && !quoted
    });
    words.filter(|word| !word.is_empty()).map(|word| word.replace('"', "")).collect()
}

/// Applies options of the form `key=value` or `key value`.
fn set(settings: &mut Settings, words: Vec<String>) -> Result<(), Error> {
    let mut words = words.iter().map(String::as_str).filter(|word| *word != "=");
    while let Some(word) = words.next() {
        let (key, value) =
            word.split_once('=').unwrap_or_else(|| (word, words.next().unwrap_or("")));
        let applied = match key.to_lowercase().replace(['_', '-'], "").as_str() {
            "timelimit" | "maxtime" => {
                arguments::seconds(value).map(|s| settings.time_limit = Some(s))
            }
            "gap" | "mipgap" => arguments::amount(value).map(|gap| settings.gap = Some(gap)),
            "threads" => arguments::count(value).map(|count| settings.threads = Some(count)),
            "checkpoint" => path(value).map(|path| settings.checkpoint = Some(path)),
            "resume" => path(value).map(|path| settings.resume = Some(path)),
            // Modelling systems pass these to every solver.
            "wantsol" | "outlev" | "solver" => Ok(()),
            _ => Err("there are only time_limit, gap, threads, checkpoint and resume".into()),
        };
        applied.map_err(|why| Error::new(format!("the option `{}`: {why}", shortened(key))))?;
    }
    Ok(())
}

fn path(value: &str) -> Result<PathBuf, String> {
    if value.is_empty() { Err("it must name a file".into()) } else { Ok(value.into()) }
}

/// The message, and the rest of the solution file.
fn solution(header: &Header, answer: &Answer, status: Status, maximum: bool) -> (String, String) {
    let Answer::Optimum(best) = answer else { unreachable!("the problem has an objective") };
    let point = answer.point();
    let (bound, cost) = match maximum {
        true => (best.value.sup(), -best.value.inf()),
        false => (best.value.inf(), best.value.sup()),
    };
    let (code, outcome) = match (status, &point) {
        (Status::Infeasible, _) => (200, "proven infeasible"),
        (Status::Solved, Some(_)) => (0, "proven optimal"),
        _ if cost < -BOUNDLESS && bound.is_infinite() => (300, "seemingly unbounded"),
        (Status::Stopped, Some(_)) => (400, "stopped with a feasible point"),
        (Status::Stopped, None) => (470, "stopped with no feasible point"),
        (_, Some(_)) => (100, "feasible, but the gap is not reached"),
        (_, None) => (500, "undecided, with no proven feasible point"),
    };
    let mut message = format!("vopt {}: {outcome}", env!("CARGO_PKG_VERSION"));
    if !best.is_infeasible() {
        message += &format!("; the optimum is in {}", best.value);
    }
    message.extend(
        best.stats.checkpoint_error.iter().map(|error| format!("; {}", text::printable(error))),
    );

    let point = point.unwrap_or_default();
    // The count of options is two more if a tolerance follows the counts.
    let options = header.options.len() + 2 * usize::from(header.bound_tolerance.is_some());
    let mut lines = vec!["Options".into(), options.to_string()];
    lines.extend(header.options.iter().map(i64::to_string));
    lines.extend(
        [header.constraints, 0, header.variables, point.len()].map(|count| count.to_string()),
    );
    lines.extend(header.bound_tolerance.iter().chain(&point).map(|value| format!("{value:?}")));
    lines.push(format!("objno 0 {code}"));
    if bound.is_finite() && header.objectives > 0 {
        // One real suffix on an objective, whose name takes 10 bytes and which has no table.
        lines.push(format!("suffix 6 1 10 0 0\nbestbound\n0 {bound:?}"));
    }
    (message, lines.join("\n") + "\n")
}
