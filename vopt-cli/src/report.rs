//! What the command prints and draws.

use std::fmt::Write;
use std::time::Duration;

use vopt::plot::Plot;

use crate::problem::Extent;
use crate::solve::{Answer, Status};
use crate::{Error, Problem};

/// The version of the JSON object.
const VERSION: u32 = 1;

#[derive(serde::Serialize)]
struct Object<'o> {
    version: u32,
    status: Status,
    seconds: f64,
    result: &'o Answer,
    variables: &'o [String],
    /// For a claim, whether it is proven.
    #[serde(skip_serializing_if = "Option::is_none")]
    proven: Option<bool>,
}

pub fn json(problem: &Problem, result: &Answer, status: Status, elapsed: Duration) -> String {
    let (seconds, variables) = (elapsed.as_secs_f64(), &problem.names[..]);
    let proven =
        if let Answer::Verdict(verdict) = result { Some(verdict.is_proven()) } else { None };
    let object = Object { version: VERSION, status, seconds, result, variables, proven };
    serde_json::to_string(&object).expect("a result has a JSON form") + "\n"
}

pub fn text(problem: &Problem, answer: &Answer) -> String {
    let coordinates = format!("points are ({})", problem.names.join(", "));
    let mut text =
        problem.objective_name.as_ref().map_or(String::new(), |name| format!("for {name}\n"));
    let best = match answer {
        Answer::Optimum(best) => best,
        Answer::Verdict(verdict) if verdict.is_proven() => return format!("{text}{verdict}\n"),
        Answer::Verdict(verdict) => return format!("{text}{coordinates}\n{verdict:#}\n"),
        Answer::Paving(paving) => return format!("{paving}\n"),
        Answer::Roots(found) => return format!("{coordinates}\n{found:#}\n"),
        Answer::Critical(found) => return format!("{coordinates}\n{found:#}\n"),
    };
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
    let objective = || problem.objective(Extent::Outer);
    match answer {
        Answer::Optimum(best) => draw(objective().plot(best)),
        Answer::Critical(found) => draw(objective().plot(found)),
        Answer::Verdict(verdict) => draw(objective().plot(verdict)),
        Answer::Paving(paving) => draw(objective().plot(paving)),
        Answer::Roots(found) => draw(problem.system(Extent::Outer).plot(found)),
    }
}
