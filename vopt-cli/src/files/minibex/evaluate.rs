//! Turns Minibex expressions into values, unrolling sums and calls.

use std::collections::HashMap;
use std::ops::{Range, RangeInclusive};
use std::rc::Rc;

use vopt::Expr;

use super::syntax::{Argument, Counter, Declaration, Form, Function, Node};
use super::value::{Entry, Outcome, Value};
use crate::error::{Fault, Span, nearest};
use crate::files::MOST;
use crate::functions;
use crate::problem::Bound;
use crate::tokens::DEEPEST;

/// The most steps that unrolling a file may take. A short file can ask for any number.
const MOST_STEPS: usize = 10_000_000;

/// Adds a place to the message of an outcome.
pub fn at<T>(span: &Span, outcome: Outcome<T>) -> Result<T, Fault> {
    outcome.map_err(|message| Fault::new(span, message))
}

#[derive(Default)]
pub struct Evaluator<'f, 't> {
    pub constants: HashMap<&'t str, Value>,
    /// The variables, counters and temporary names; in a function, its own.
    pub names: HashMap<&'t str, Value>,
    pub functions: HashMap<&'t str, &'f Function<'t>>,
    steps: usize,
    depth: usize,
}

impl<'t> Evaluator<'_, 't> {
    /// Counts `steps` before they are taken.
    pub fn spend(&mut self, span: &Span, steps: usize) -> Result<(), Fault> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps > MOST_STEPS {
            return Err(Fault::new(
                span,
                format!("the model unrolls to more than {MOST_STEPS} steps"),
            ));
        }
        Ok(())
    }

    pub fn lookup(&self, name: &str) -> Option<&Value> {
        self.names.get(name).or_else(|| self.constants.get(name))
    }

    pub fn number(&mut self, node: &Node<'t>) -> Result<Expr, Fault> {
        at(&node.span, self.value(node)?.scalar().and_then(Entry::number))
    }

    fn whole(&mut self, node: &Node<'t>) -> Result<i64, Fault> {
        let exact = self.number(node)?.enclosure().filter(|value| value.is_singleton());
        let whole = exact.map(|value| value.inf()).filter(|x| x.fract() == 0.0 && x.abs() < 1e15);
        whole
            .map(|x| x as i64)
            .ok_or_else(|| Fault::new(&node.span, "this must be a whole constant"))
    }

    pub fn shape(&mut self, declaration: &Declaration<'t>) -> Result<(usize, usize), Fault> {
        let mut sizes = [1; 2];
        for (place, node) in declaration.dimensions.iter().enumerate() {
            let size = sizes.get_mut(place).ok_or_else(|| {
                Fault::new(&node.span, "vopt does not support arrays of more than two dimensions")
            })?;
            *size = usize::try_from(self.whole(node)?).unwrap_or(0);
        }
        let count = sizes[0].saturating_mul(sizes[1]);
        if !(1..=MOST).contains(&count) {
            return Err(Fault::new(
                &declaration.span,
                format!("this must have 1 to {MOST} entries"),
            ));
        }
        self.spend(&declaration.span, count)?;
        Ok((sizes[0], sizes[1]))
    }

    /// Runs `body` with the counter at each of its values.
    pub fn count(
        &mut self,
        counter: &Counter<'t>,
        mut body: impl FnMut(&mut Self) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let (first, last) = (self.whole(&counter.first)?, self.whole(&counter.last)?);
        self.spend(&counter.last.span, usize::try_from(last - first + 1).unwrap_or(0))?;
        let hidden = self.names.remove(counter.name);
        for value in RangeInclusive::new(first, last) {
            self.names.insert(counter.name, Expr::from(value as f64).into());
            body(self)?;
        }
        self.names.remove(counter.name);
        self.names.extend(hidden.map(|value| (counter.name, value)));
        Ok(())
    }

    pub fn value(&mut self, node: &Node<'t>) -> Result<Value, Fault> {
        self.spend(&node.span, 1)?;
        if self.depth == 2 * DEEPEST {
            return Err(Fault::new(
                &node.span,
                "this is nested too deep, counting calls of functions",
            ));
        }
        self.depth += 1;
        let value = self.unguarded(node);
        self.depth -= 1;
        value
    }

    /// The value of a node that is about to be copied.
    fn paid(&mut self, node: &Node<'t>) -> Result<Value, Fault> {
        let value = self.value(node)?;
        self.spend(&node.span, value.entries.len() - 1).map(|()| value)
    }

    fn unguarded(&mut self, node: &Node<'t>) -> Result<Value, Fault> {
        let span = &node.span;
        match &node.form {
            Form::Number(text) => at(span, literal(text)).map(Value::from),
            Form::Name(name) => self.named(name, span),
            Form::Negate(operand) => self.paid(operand).map(|value| value.negated()),
            Form::Transpose(operand) => self.paid(operand).map(|value| value.transposed()),
            Form::Chain(first, rest) => self.chain(first, rest),
            Form::Apply { target, arguments, origin } => match target.form {
                Form::Name(name) if self.lookup(name).is_none() && *origin == 1 => {
                    self.call(name, &target.span, arguments)
                }
                _ => self.index(target, arguments, *origin, span),
            },
            Form::Column(parts) => self.stack(parts, span, Value::clone),
            Form::Row(parts) => self.stack(parts, span, Value::transposed),
            Form::Interval(ends) => self.interval(ends, false),
            Form::Ball(parts) => self.interval(parts, true),
            Form::Sum(counter, term) => self.sum(counter, term),
        }
    }

    fn named(&self, name: &str, span: &Span) -> Result<Value, Fault> {
        match (self.lookup(name), name) {
            (Some(value), _) => Ok(value.clone()),
            (None, "oo") => Ok(Entry::Infinite(f64::INFINITY).into()),
            (None, "pi") => Ok(Expr::constant("PI").expect("the library knows π").into()),
            (None, _) => {
                let fault = Fault::new(span, format!("`{name}` is not declared"));
                let known = self.names.keys().chain(self.constants.keys()).copied();
                Err(fault.suggest(nearest(name, known)))
            }
        }
    }

    fn chain(&mut self, first: &Node<'t>, rest: &[(&str, Node<'t>)]) -> Result<Value, Fault> {
        let mut value = self.value(first)?;
        for (symbol, node) in rest {
            let operand = self.value(node)?;
            self.spend(&node.span, value.cost(symbol, &operand))?;
            value = at(&node.span, value.combined(symbol, &operand))?;
        }
        Ok(value)
    }

    fn sum(&mut self, counter: &Counter<'t>, term: &Node<'t>) -> Result<Value, Fault> {
        let mut total = None::<Value>;
        self.count(counter, |evaluator| {
            let value = evaluator.paid(term)?;
            let sum = total.as_ref().map(|total| at(&term.span, total.combined("+", &value)));
            total = Some(sum.unwrap_or(Ok(value))?);
            Ok(())
        })?;
        Ok(total.unwrap_or_else(|| Expr::from(0.0).into()))
    }

    /// Puts the parts one below the other, as they are after `turn`, and turns the result back.
    fn stack(
        &mut self,
        parts: &[Node<'t>],
        span: &Span,
        turn: fn(&Value) -> Value,
    ) -> Result<Value, Fault> {
        let parts = parts.iter().map(|part| self.paid(part).map(|value| turn(&value)));
        at(span, Value::stacked(&parts.collect::<Result<Vec<_>, _>>()?)).map(|value| turn(&value))
    }

    fn interval(&mut self, [a, b]: &[Node<'t>; 2], is_ball: bool) -> Result<Value, Fault> {
        let [low, high]: [Value; 2] = if is_ball {
            let (centre, radius) = (self.number(a)?, self.number(b)?);
            [(&centre - &radius).into(), (centre + radius).into()]
        } else {
            [self.value(a)?, self.value(b)?]
        };
        let [low, _] = at(&a.span, low.scalar().and_then(Entry::ends))?;
        let [_, high] = at(&b.span, high.scalar().and_then(Entry::ends))?;
        if crate::problem::hull(&low, &high).is_none() {
            let span = a.span.start..b.span.end;
            return Err(Fault::new(&span, "no real number lies between these ends"));
        }
        Ok(Entry::Interval(Rc::new([low, high])).into())
    }

    fn index(
        &mut self,
        target: &Node<'t>,
        arguments: &[Argument<'t>],
        origin: usize,
        span: &Span,
    ) -> Result<Value, Fault> {
        let value = self.value(target)?;
        let (rows, columns) = match arguments {
            [only] if value.rows == 1 => (0..1, self.places(only, value.columns, origin)?),
            [only] => (self.places(only, value.rows, origin)?, 0..value.columns),
            [i, j] => (self.places(i, value.rows, origin)?, self.places(j, value.columns, origin)?),
            _ => return Err(Fault::new(span, "a matrix takes at most two indices")),
        };
        self.spend(span, rows.len() * columns.len())?;
        at(span, value.part(rows, columns))
    }

    fn places(
        &mut self,
        argument: &Argument<'t>,
        size: usize,
        origin: usize,
    ) -> Result<Range<usize>, Fault> {
        let mut place = |node: &Node<'t>, least: usize| {
            let index = self.whole(node)?;
            let place = usize::try_from(index - origin as i64).ok();
            place.filter(|place| (least..size).contains(place)).ok_or_else(|| {
                let (first, last) = (least + origin, size - 1 + origin);
                Fault::new(&node.span, format!("the index {index} is not from {first} to {last}"))
            })
        };
        match argument {
            Argument::All => Ok(0..size),
            Argument::One(node) => place(node, 0).map(|place| place..place + 1),
            Argument::Range(first, last) => {
                let first = place(first, 0)?;
                Ok(first..place(last, first)? + 1)
            }
        }
    }

    fn call(
        &mut self,
        name: &str,
        span: &Span,
        arguments: &[Argument<'t>],
    ) -> Result<Value, Fault> {
        let values = arguments.iter().map(|argument| match argument {
            Argument::One(node) => self.value(node),
            _ => Err(Fault::new(span, format!("`{name}` is not a declared vector or matrix"))),
        });
        let values = values.collect::<Result<Vec<_>, _>>()?;
        let Some(&function) = self.functions.get(name) else {
            return built_in(name, &values).map(Value::from).map_err(|message| {
                let known = self.functions.keys().chain(self.names.keys()).copied();
                let known = known.chain(functions::names().map(|name| -> &str { name }));
                Fault::new(span, message).suggest(nearest(name, known).filter(|near| *near != name))
            });
        };
        if values.len() != function.parameters.len() {
            let (wanted, given) = (function.parameters.len(), values.len());
            return Err(Fault::new(
                span,
                format!("`{name}` takes {wanted} arguments, not {given}"),
            ));
        }
        let outer = std::mem::take(&mut self.names);
        for (parameter, value) in function.parameters.iter().zip(values) {
            let value = at(span, value.fitted(self.shape(parameter)?))?;
            self.names.insert(parameter.name, value);
        }
        for (name, node) in &function.assignments {
            let value = self.value(node)?;
            self.names.insert(name, value);
        }
        let result = self.value(&function.result);
        self.names = outer;
        result
    }
}

/// A decimal, or `#` and the bits of a double in hexadecimal.
fn literal(text: &str) -> Outcome<Expr> {
    let Some(digits) = text.strip_prefix('#') else { return functions::decimal(text) };
    let double = u64::from_str_radix(digits, 16).map(f64::from_bits).ok().filter(|x| x.is_finite());
    double.map(Expr::from).ok_or("these are not the bits of a finite double".into())
}

fn built_in(name: &str, values: &[Value]) -> Outcome<Expr> {
    if name == "diff" {
        return Err("vopt does not support `diff`".into());
    }
    let entries = values.iter().map(Value::scalar).collect::<Outcome<Vec<_>>>()?;
    if let ("inf" | "sup" | "mid", [entry]) = (name, &entries[..]) {
        let [low, high] = entry.ends()?.each_ref().map(Bound::finite);
        let value = match name {
            "inf" => low,
            "sup" => high,
            _ => low.zip(high).map(|(low, high)| 0.5 * (low + high)),
        };
        return value.ok_or(format!("`{name}` of this interval is not finite"));
    }
    let numbers = entries.into_iter().map(Entry::number).collect::<Outcome<Vec<_>>>()?;
    match (name, &numbers[..]) {
        ("chi", [a, b, c]) => Ok(a.select(c, b)),
        _ => functions::call(name, &numbers),
    }
}
