//! What the command prints and draws.

use std::fmt::Write;
use std::time::Duration;

use vopt::plot::Plot;

use crate::problem::Extent;
use crate::solve::{Answer, Status};
use crate::{Error, Goal, Problem};

/// The version of the JSON object.
const VERSION: u32 = 1;

#[derive(serde::Serialize)]
struct Object<'o> {
    version: u32,
    status: Status,
    seconds: f64,
    result: &'o Answer,
    variables: &'o [String],
}

pub fn json(problem: &Problem, result: &Answer, status: Status, elapsed: Duration) -> String {
    let (seconds, variables) = (elapsed.as_secs_f64(), &problem.names[..]);
    let object = Object { version: VERSION, status, seconds, result, variables };
    serde_json::to_string(&object).expect("a result has a JSON form") + "\n"
}

pub fn text(problem: &Problem, answer: &Answer) -> String {
    let coordinates = format!("points are ({})", problem.names.join(", "));
    let best = match answer {
        Answer::Optimum(best) => best,
        Answer::Roots(found) => return format!("{coordinates}\n{found:#}\n"),
        Answer::Critical(found) => return format!("{coordinates}\n{found:#}\n"),
    };
    let mut text =
        problem.objective_name.as_ref().map_or(String::new(), |name| format!("for {name}\n"));
    // A limit or a gap can leave any number of regions, of which a few are enough to look at.
    let is_sharp = |range: &vopt::Interval| range.wid() <= 1e-6 * range.mig().max(1.0);
    let sharp = best.regions.iter().all(|region| region.bounds.iter().all(is_sharp));
    if best.regions.len() > 1 {
        _ = writeln!(text, "{coordinates}");
    }
    _ = if sharp { writeln!(text, "{best:#}") } else { writeln!(text, "{best}") };
    if let Some(point) = answer.point().filter(|_| !sharp) {
        text += "the best point found\n";
        for (name, value) in problem.names.iter().zip(point) {
            _ = writeln!(text, "  {name} = {value:?}");
        }
    }
    text
}

pub fn picture(
    problem: &Problem,
    answer: &Answer,
    title: &str,
    [across, up]: [bool; 2],
) -> Result<String, Error> {
    let draw = |plot: Plot<'_>| {
        Ok(plot.title(title).logarithmic(across, up).window_around_result().landscape()?)
    };
    let search = match &problem.goal {
        Goal::Minimize(objective) | Goal::Maximize(objective) | Goal::Critical(objective) => {
            Some(problem.objective(objective, Extent::Outer))
        }
        Goal::Roots => None,
    };
    match (answer, search) {
        (Answer::Optimum(best), Some(search)) => draw(search.plot(best)),
        (Answer::Critical(found), Some(search)) => draw(search.plot(found)),
        (Answer::Roots(found), _) => draw(problem.system(Extent::Outer).plot(found)),
        _ => unreachable!("an answer is of its problem's kind"),
    }
}
