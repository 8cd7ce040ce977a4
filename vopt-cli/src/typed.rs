//! Builds a problem from the ranges, formulas and constraints on a command line.

use std::collections::HashMap;

use vopt::Expr;

use crate::arguments::{Conditions, Objective, Relations};
use crate::error::{Fault, nearest, shortened};
use crate::formula::{self, Chain, Formula};
use crate::problem::{Bound, Relation};
use crate::tokens::{Token, Tokens};
use crate::{Error, Goal, Problem};

/// A problem in the making, with the values of its names.
pub struct Scope {
    pub problem: Problem,
    values: HashMap<String, Expr>,
}

pub fn objective(arguments: &Objective, goal: fn(Expr) -> Goal) -> Result<Problem, Error> {
    let text = arguments.formula.trim();
    let chain = Chain::parse(text).map_err(|fault| fault.quote(text, None))?;
    if let Some((_, span)) = chain.comparisons.first() {
        let fault = Fault::new(span, "an objective compares nothing");
        return Err(fault
            .fix("give the formula alone, and constraints after `--where`")
            .quote(text, None));
    }
    let mut scope = Scope::new(&arguments.ranges, &arguments.conditions)?;
    let value = scope.value(&chain.sides[0]).map_err(|fault| fault.quote(text, None))?;
    scope.problem.goal = goal(value);
    scope.finish()
}

pub fn claim(arguments: &Objective) -> Result<Problem, Error> {
    let text = arguments.formula.trim();
    let mut scope = Scope::new(&arguments.ranges, &arguments.conditions)?;
    scope.claim(text).map_err(|fault| fault.quote(text, None))?;
    scope.finish()
}

/// The roots of equations, or a paving.
pub fn relations(
    Relations { items, conditions }: &Relations,
    goal: Goal,
) -> Result<Problem, Error> {
    let (ranges, equations): (Vec<_>, Vec<_>) =
        items.iter().cloned().partition(|item| item.contains(".."));
    let mut scope = Scope::new(&ranges, conditions)?;
    for text in equations.iter().map(|text| text.trim()) {
        scope
            .constrain(text, matches!(goal, Goal::Roots))
            .map_err(|fault| fault.quote(text, None))?;
    }
    if scope.problem.constraints.is_empty() {
        return Err(Error::new(r#"there are only ranges: add a relation, such as "x^2 = 2""#));
    }
    scope.problem.goal = goal;
    scope.finish()
}

impl Scope {
    /// Declares the variables, and imposes the constraints.
    pub fn new(ranges: &[String], conditions: &Conditions) -> Result<Self, Error> {
        let mut scope = Self { problem: Problem::new(), values: HashMap::new() };
        for text in ranges.iter().map(|text| text.trim()) {
            scope.declare(text, conditions).map_err(|fault| fault.quote(text, None))?;
        }
        for name in &conditions.integer {
            scope.position(name.trim(), "--integer")?;
        }
        for name in &conditions.uncertain {
            scope.problem.uncertain.push(scope.position(name.trim(), "--uncertain")?);
        }
        for text in conditions.constraints.iter().map(|text| text.trim()) {
            scope.constrain(text, false).map_err(|fault| fault.quote(text, None))?;
        }
        Ok(scope)
    }

    pub fn finish(self) -> Result<Problem, Error> {
        match self.problem.names.is_empty() {
            true => Err(Error::new("there is no variable: give a range, as in `x=-1..1`")),
            false => Ok(self.problem),
        }
    }

    pub fn lookup(&self, name: &str) -> Option<Expr> {
        self.values.get(name).cloned()
    }

    fn value(&self, formula: &Formula<'_>) -> Result<Expr, Fault> {
        formula.evaluate(|name| self.lookup(name))
    }

    /// The index of the variable that `flag` names.
    fn position(&self, name: &str, flag: &str) -> Result<usize, Error> {
        let names = &self.problem.names;
        names.iter().position(|known| known == name).ok_or_else(|| {
            let near = nearest(name, names.iter().map(String::as_str));
            let hint = near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default();
            Error::new(format!("`{flag}` names `{}`, which has no range{hint}", shortened(name)))
        })
    }

    /// Reads `x=a..b`, `x,y=a..b`, or the constant `c=a`.
    fn declare(&mut self, text: &str, conditions: &Conditions) -> Result<(), Fault> {
        let form = |fault: Fault| fault.fix("a range is written as in `x=-1..1`");
        if let Some(at) = text.find("...") {
            return Err(form(Fault::new(&(at..at + 3), "a range has two points between its ends")));
        }
        let tokens = &mut Tokens::new(text, false)?;
        let mut names = vec![tokens.name().map_err(form)?];
        while tokens.take(",") {
            names.push(tokens.name()?);
        }
        tokens.expect("=").map_err(|fault| {
            fault.fix(
                "write a range as in `x=-1..1`, a formula in quotes, a constraint after `--where`",
            )
        })?;
        let start = tokens.span();
        if matches!(tokens.peek(), Token::Symbol("[")) {
            return Err(form(tokens.expected("a number")));
        }
        let low = self.bound(tokens)?;
        let high = if tokens.take("..") {
            // Rust's `..=` means the same.
            tokens.take("=");
            Some(self.bound(tokens)?)
        } else {
            None
        };
        formula::finish(tokens).map_err(form)?;
        let ends = tokens.since(&start);
        for (name, span) in names {
            let is_in = |list: &[String]| list.iter().any(|listed| listed.trim() == name);
            let value = match &high {
                Some(high) => {
                    // What holds for each value of a parameter in a wider range holds in its own.
                    let outward = [low.ends().0, high.ends().1].map(Bound::Double);
                    let bounds = if is_in(&conditions.uncertain) {
                        outward.each_ref()
                    } else {
                        [&low, high]
                    };
                    self.problem.variable(name.into(), bounds, is_in(&conditions.integer))
                }
                None => low.finite(),
            };
            let empty =
                || Fault::new(&ends, "no real number lies here").fix("the lower end comes first");
            if self.values.insert(name.into(), value.ok_or_else(empty)?).is_some() {
                return Err(Fault::new(&span, format!("`{name}` has two ranges")));
            }
        }
        Ok(())
    }

    fn bound(&self, tokens: &mut Tokens<'_>) -> Result<Bound, Fault> {
        let signs = usize::from(matches!(tokens.peek(), Token::Symbol("+" | "-")));
        if let Token::Name(word) = tokens.ahead(signs)
            && ["inf", "infinity", "oo"].iter().any(|known| word.eq_ignore_ascii_case(known))
        {
            let negative = tokens.take_any(&["+", "-"]) == Some("-");
            tokens.advance();
            return Ok(Bound::Double(if negative { f64::NEG_INFINITY } else { f64::INFINITY }));
        }
        if matches!(tokens.peek(), Token::End | Token::Symbol("..")) {
            return Err(tokens.expected("a bound").fix("write `inf` or `-inf` for none"));
        }
        let (start, formula) = (tokens.span(), Formula::parse(tokens)?);
        let is_known = |name| self.lookup(name).or_else(|| formula::constant(name)).is_some();
        let known = formula.names().all(|(name, _)| is_known(name));
        let bound = known.then(|| self.value(&formula)).transpose()?.and_then(Bound::of);
        bound.ok_or_else(|| {
            Fault::new(&tokens.since(&start), "a bound must be a constant that is defined")
                .fix("a relation between variables goes after `--where`")
        })
    }

    /// Makes the inequality in `text` the goal.
    fn claim(&mut self, text: &str) -> Result<(), Fault> {
        let chain = Chain::parse(text)?;
        let goal = match &chain.comparisons[..] {
            [(">=", _)] => Goal::AtLeast,
            [("<=", _)] => Goal::AtMost,
            [(symbol @ ("<" | ">"), span)] => {
                let fault = Fault::new(span, "a strict inequality cannot be claimed");
                return Err(fault.fix(format!("write `{symbol}=`, with a small margin")));
            }
            _ => return Err(Fault::new(&(0..text.len()), "a claim has one `<=` or `>=`")),
        };
        let (left, right) = (self.value(&chain.sides[0])?, self.value(&chain.sides[1])?);
        self.problem.goal = match right.as_f64() {
            Some(bound) => goal(left, bound),
            None => {
                self.problem.objective_name = Some("the left side less the right".into());
                goal(left - right, 0.0)
            }
        };
        Ok(())
    }

    /// Imposes each comparison in `text`. With `implies_zero`, a formula alone must be zero.
    fn constrain(&mut self, text: &str, implies_zero: bool) -> Result<(), Fault> {
        let chain = Chain::parse(text)?;
        let sides =
            chain.sides.iter().map(|side| self.value(side)).collect::<Result<Vec<_>, _>>()?;
        match &sides[..] {
            [only] if implies_zero => {
                self.problem.constrain(only.clone(), Relation::Equal, 0.0.into())
            }
            [_] => {
                let fault = Fault::new(&(0..text.len()), "this constraint compares nothing");
                return Err(fault.fix("add `<=`, `>=` or `=`, and keep it all in quotes"));
            }
            _ => {}
        }
        for (pair, (symbol, _)) in sides.windows(2).zip(&chain.comparisons) {
            self.problem.note_strict(symbol);
            self.problem.constrain(pair[0].clone(), Relation::of(symbol), pair[1].clone());
        }
        Ok(())
    }
}
