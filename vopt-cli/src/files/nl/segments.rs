//! The segments that follow the header of an `.nl` file.

use super::expression::Expression;
use super::header::Header;
use super::input::Input;
use crate::error::Fault;

/// A nonlinear expression plus linear terms.
#[derive(Default)]
pub struct Body {
    pub nonlinear: Option<Expression>,
    pub linear: Vec<(usize, f64)>,
}

#[derive(Default)]
pub struct Segments {
    pub bounds: Vec<(f64, f64)>,
    pub constraints: Vec<Body>,
    pub ranges: Vec<(f64, f64)>,
    pub conditions: Vec<Expression>,
    pub objectives: Vec<Body>,
    /// Whether the first objective is to be maximized.
    pub maximize: bool,
    /// The defined variables with their indices. Each uses only those before it.
    pub defined: Vec<(usize, Body)>,
    pub start: Vec<(usize, f64)>,
}

/// Reads `count` lines of an index below `limit` and a number.
fn pairs(
    input: &mut Input<'_>,
    count: usize,
    (limit, things): (usize, &str),
) -> Result<Vec<(usize, f64)>, Fault> {
    let mut pairs = Vec::new();
    input.end_line();
    for _ in 0..count {
        input.is_over();
        pairs.push((input.index(limit, things)?, input.number()?));
        input.end_line();
    }
    Ok(pairs)
}

fn ranges(input: &mut Input<'_>, count: usize) -> Result<Vec<(f64, f64)>, Fault> {
    input.end_line();
    let range = |_| {
        let range = match input.letter()? {
            '0' => (input.bound()?, input.bound()?),
            '1' => (f64::NEG_INFINITY, input.bound()?),
            '2' => (input.bound()?, f64::INFINITY),
            '3' => (f64::NEG_INFINITY, f64::INFINITY),
            '4' => input.number().map(|value| (value, value))?,
            '5' => return Err(input.lacks("complementarity constraints")),
            other => return Err(input.fault(format!("`{other}` is no kind of bound"))),
        };
        if range.0 == f64::INFINITY || range.1 == f64::NEG_INFINITY {
            return Err(input.fault("no real number meets this bound"));
        }
        input.end_line();
        Ok(range)
    };
    (0..count).map(range).collect()
}

/// Skips a suffix, unless it changes the meaning of the model.
fn suffix(input: &mut Input<'_>) -> Result<(), Fault> {
    const HOLDS_DOUBLES: usize = 4;
    let (kind, count, name) = (input.count()?, input.count()?, input.name()?);
    if matches!(name.as_str(), "sos" | "sosno") {
        return Err(input.lacks("special ordered sets"));
    }
    input.end_line();
    for _ in 0..count {
        input.is_over();
        input.count()?;
        if kind & HOLDS_DOUBLES == 0 {
            input.integer().map(drop)
        } else {
            input.bound().map(drop)
        }?;
        input.end_line();
    }
    Ok(())
}

impl Segments {
    pub fn read(input: &mut Input<'_>, header: &Header) -> Result<Self, Fault> {
        let bodies = |count| std::iter::repeat_with(Body::default).take(count).collect();
        let mut all = Self {
            constraints: bodies(header.constraints),
            objectives: bodies(header.objectives),
            ..Self::default()
        };
        let mut known = vec![true; header.variables];
        known.resize(header.variables + header.defined_variables, false);
        while !input.is_over() {
            all.segment(input, header, &mut known)?;
        }
        match all.missing(header) {
            Some(part) => Err(input.fault(format!("the file is cut short: it lacks {part}"))),
            None => Ok(all),
        }
    }

    fn segment(
        &mut self,
        input: &mut Input<'_>,
        header: &Header,
        known: &mut [bool],
    ) -> Result<(), Fault> {
        let variables = (header.variables, "variables");
        let expression = |input: &mut Input<'_>, known: &[bool]| {
            Expression::read(input, |index| known.get(index) == Some(&true))
        };
        match input.letter()? {
            letter @ ('C' | 'O') => {
                let body = self.body(input, letter == 'C')?;
                if body.1.nonlinear.is_some() {
                    return Err(input.fault("this segment stands twice in the file"));
                }
                let maximize = letter == 'O' && input.integer()? != 0;
                input.end_line();
                body.1.nonlinear = Some(expression(input, known)?);
                if body.0 == 0 && maximize {
                    self.maximize = true;
                }
            }
            letter @ ('J' | 'G') => {
                let (body, count) = (self.body(input, letter == 'J')?.1, input.count()?);
                body.linear.extend(pairs(input, count, variables)?);
            }
            'L' => {
                input.index(header.logical_constraints, "logical constraints")?;
                input.end_line();
                self.conditions.push(expression(input, known)?);
            }
            'V' => {
                let index = input.index(known.len(), "variables")?;
                if known[index] {
                    return Err(input.fault("this variable is already defined"));
                }
                let (count, _) = (input.count()?, input.integer()?);
                let linear = pairs(input, count, (known.len(), "variables"))?;
                if linear.iter().any(|term| !known[term.0]) {
                    return Err(input.fault("a term here uses a variable that is not yet defined"));
                }
                let nonlinear = Some(expression(input, known)?);
                self.defined.push((index, Body { nonlinear, linear }));
                known[index] = true;
            }
            // As in AMPL's own reader, later bounds replace earlier ones.
            'b' => self.bounds = ranges(input, header.variables)?,
            'r' => self.ranges = ranges(input, header.constraints)?,
            'x' => self.start = input.count().and_then(|count| pairs(input, count, variables))?,
            'd' => {
                let count = input.count()?;
                pairs(input, count, (header.constraints, "constraints"))?;
            }
            'k' | 'K' => {
                for _ in 0..input.count()? {
                    input.end_line();
                    input.is_over();
                    input.count()?;
                }
                input.end_line();
            }
            'S' => suffix(input)?,
            'F' => return Err(input.lacks("imported functions")),
            other => return Err(input.fault(format!("`{other}` starts no segment"))),
        }
        Ok(())
    }

    /// Reads the index of a constraint or an objective, and gives it with its body.
    fn body(
        &mut self,
        input: &mut Input<'_>,
        constraint: bool,
    ) -> Result<(usize, &mut Body), Fault> {
        let (bodies, things) = match constraint {
            true => (&mut self.constraints, "constraints"),
            false => (&mut self.objectives, "objectives"),
        };
        let index = input.index(bodies.len(), things)?;
        Ok((index, &mut bodies[index]))
    }

    /// A part that the header promises and the file lacks. Without it this would be another model.
    fn missing(&self, header: &Header) -> Option<&'static str> {
        let whole = |bodies: &[Body], nonzeros| {
            bodies.iter().all(|body| body.nonlinear.is_some())
                && bodies.iter().map(|body| body.linear.len()).sum::<usize>() >= nonzeros
        };
        let parts = [
            (self.bounds.len() == header.variables, "the bounds of the variables"),
            (self.ranges.len() == header.constraints, "the ranges of the constraints"),
            (self.conditions.len() >= header.logical_constraints, "a logical constraint"),
            (whole(&self.constraints, header.nonzeros[0]), "terms of the constraints"),
            (whole(&self.objectives, header.nonzeros[1]), "terms of the objective"),
        ];
        parts.into_iter().find(|part| !part.0).map(|part| part.1)
    }
}
