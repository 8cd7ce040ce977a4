//! AMPL's `.nl` files, text and binary, as David Gay's "Writing .nl Files" describes them.

mod expression;
mod header;
mod input;
mod segments;

use std::collections::HashSet;
use std::path::Path;

use vopt::Expr;

use super::Format;
use crate::error::Fault;
use crate::problem::{Bound, Relation};
use crate::{Error, Goal, Problem, text};
pub use header::Header;
use input::{Encoding, Input};
use segments::{Body, Segments};

pub(super) const FORMAT: Format =
    Format { recognizes, read: |bytes, path| read(bytes, path).map(|read| read.0) };

fn recognizes(bytes: &[u8]) -> bool {
    let start = text::decode(&bytes[..bytes.len().min(16)]);
    let rest = start.trim_start().strip_prefix(['g', 'b']);
    rest.is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit() || c.is_whitespace()))
}

pub fn read(bytes: &[u8], path: &Path) -> Result<(Problem, Header), Error> {
    if !recognizes(bytes) {
        return Err(Error::in_file(path, "it does not start as an .nl file does, with `g` or `b`"));
    }
    let text = (!bytes.starts_with(b"b")).then(|| text::decode(bytes).replace('\u{a0}', " "));
    let mut input = Input::new(text.as_ref().map_or(bytes, String::as_bytes));
    let parts = Header::read(&mut input)
        .and_then(|header| Ok((Segments::read(&mut input, &header)?, header)));
    let (segments, header) = parts.map_err(|fault: Fault| match (&text, input.encoding) {
        (_, Encoding::Binary { .. }) => Error::in_file(path, fault.message()),
        (Some(text), _) => fault.quote(text, Some(path)),
        (None, _) => fault.quote(&String::from_utf8_lossy(bytes), Some(path)),
    })?;
    Ok((build(&segments, &header, path), header))
}

/// The lines of the file of names beside `path`, if there is one.
fn names(path: &Path, extension: &str) -> Option<Vec<String>> {
    let text = text::decode(&text::read(&path.with_extension(extension)).ok()?);
    let names = text.lines().map(str::trim).filter(|name| !name.is_empty());
    Some(names.map(text::printable).collect())
}

fn variable_names(path: &Path, count: usize, problem: &mut Problem) -> Vec<String> {
    match names(path, "col") {
        Some(names)
            if names.len() == count && HashSet::<&String>::from_iter(&names).len() == count =>
        {
            return names;
        }
        Some(_) => {
            problem.note(format!("the .col file is not used: it has not {count} different names"))
        }
        None => {}
    }
    (0..count).map(|index| format!("v{index}")).collect()
}

fn value(body: &Body, variables: &[Expr]) -> Expr {
    let nonlinear = body.nonlinear.as_ref().and_then(|nonlinear| nonlinear.build(variables));
    let linear = body.linear.iter().filter(|term| term.1 != 0.0);
    let linear = linear.map(|&(index, factor)| factor * &variables[index]);
    nonlinear.into_iter().chain(linear).sum()
}

fn build(segments: &Segments, header: &Header, path: &Path) -> Problem {
    let mut problem = Problem::new();
    let mut variables = Vec::new();
    for (index, name) in
        variable_names(path, header.variables, &mut problem).into_iter().enumerate()
    {
        let (mut low, mut high) = segments.bounds[index];
        if header.is_binary(index) {
            (low, high) = (low.max(0.0), high.min(1.0));
        }
        let bounds = [low.min(high), high].map(Bound::Double);
        let variable = problem
            .variable(name, bounds.each_ref(), header.is_integer(index))
            .expect("the bounds are in order, and a real number meets each");
        // To AMPL, bounds that cross are no error. They make the model infeasible.
        if low > high {
            problem.constrain(variable.clone(), Relation::AtLeast, low.into());
        }
        variables.push(variable);
    }
    variables.resize(header.variables + header.defined_variables, Expr::from(0.0));
    for (index, body) in &segments.defined {
        variables[*index] = value(body, &variables);
    }
    for (body, &(low, high)) in segments.constraints.iter().zip(&segments.ranges) {
        let body = value(body, &variables);
        problem.constrain_between(&body, &Bound::Double(low), &Bound::Double(high));
    }
    for condition in &segments.conditions {
        let holds = condition.build(&variables).unwrap_or_else(|| 0.0.into());
        problem.constrain(holds, Relation::AtLeast, 0.5.into());
    }
    if let Some(objective) = segments.objectives.first() {
        let goal = if segments.maximize { Goal::Maximize } else { Goal::Minimize };
        problem.goal = goal(value(objective, &variables));
        // The .row file names the constraints, and then the objectives.
        let place = header.constraints + header.logical_constraints;
        problem.objective_name = names(path, "row").and_then(|rows| rows.into_iter().nth(place));
    }
    if header.objectives > 1 {
        problem.note(format!("of the {} objectives, the first is used", header.objectives));
    }
    if !segments.start.is_empty() {
        let mut start = vec![0.0; header.variables];
        segments.start.iter().for_each(|&(index, value)| start[index] = value);
        problem.start = Some(problem.clamped(start));
    }
    problem
}
