//! Minibex, the language of IBEX's models.

mod evaluate;
mod parse;
mod syntax;
mod value;

use std::collections::HashSet;
use std::path::Path;
use std::rc::Rc;

use super::{Format, MOST};
use crate::error::{Fault, Span};
use crate::problem::{Bound, Relation};
use crate::{Error, Goal, Problem, text};
use evaluate::{Evaluator, at};
use syntax::{Declaration, File, Form, Node, Statement};
use value::{Entry, Value};

pub(super) const FORMAT: Format = Format { recognizes, read };

fn recognizes(bytes: &[u8]) -> bool {
    text::decode(bytes).to_ascii_lowercase().contains("variables")
}

fn read(bytes: &[u8], path: &Path) -> Result<Problem, Error> {
    let text = text::decode(bytes);
    let problem = parse::file(&text).and_then(|file| {
        // Only the constraints say which variables are integers, so a file that has some is built
        // once to find them, and then again.
        let first = Builder::build(&file, HashSet::new())?;
        Ok(if first.integers.is_empty() { first } else { Builder::build(&file, first.integers)? }
            .problem)
    });
    problem.map_err(|fault| fault.quote(&text, Some(path)))
}

struct Builder {
    problem: Problem,
    integers: HashSet<usize>,
}

fn check_new(evaluator: &Evaluator<'_, '_>, name: &str, span: &Span) -> Result<(), Fault> {
    if evaluator.lookup(name).is_some() || evaluator.functions.contains_key(name) {
        return Err(Fault::new(span, format!("`{name}` is declared twice")));
    }
    Ok(())
}

/// The value of a constant, or the domain of a variable, in the declared shape.
fn declared<'t>(
    evaluator: &mut Evaluator<'_, 't>,
    declaration: &Declaration<'t>,
) -> Result<Value, Fault> {
    check_new(evaluator, declaration.name, &declaration.span)?;
    let value = match &declaration.value {
        Some(node) => evaluator.value(node)?,
        None => {
            Entry::Interval(Rc::new([f64::NEG_INFINITY, f64::INFINITY].map(Bound::Double))).into()
        }
    };
    at(&declaration.span, value.fitted(evaluator.shape(declaration)?))
}

impl Builder {
    fn build(file: &File<'_>, integers: HashSet<usize>) -> Result<Self, Fault> {
        let mut builder = Self { problem: Problem::new(), integers };
        let evaluator = &mut Evaluator::default();
        for constant in &file.constants {
            let value = declared(evaluator, constant)?;
            evaluator.constants.insert(constant.name, value);
        }
        for function in &file.functions {
            check_new(evaluator, function.name, &function.span)?;
            evaluator.functions.insert(function.name, function);
        }
        for variable in &file.variables {
            let domain = declared(evaluator, variable)?;
            evaluator.names.insert(variable.name, builder.variables(variable, &domain)?);
        }
        if let Some(objective) = &file.objective {
            builder.problem.goal = Goal::Minimize(evaluator.number(objective)?);
        }
        builder.block(evaluator, &file.constraints)?;
        Ok(builder)
    }

    fn variables(&mut self, declaration: &Declaration<'_>, domain: &Value) -> Result<Value, Fault> {
        let Declaration { name, span, .. } = declaration;
        if self.problem.ranges.len() + domain.entries.len() > MOST {
            return Err(Fault::new(span, format!("the model has more than {MOST} variables")));
        }
        let variables = Value::from_fn(domain.shape(), |i, j| {
            let name = match domain.shape() {
                (1, 1) => name.to_string(),
                (1, _) | (_, 1) => format!("{name}({})", i + j + 1),
                _ => format!("{name}({},{})", i + 1, j + 1),
            };
            let (index, bounds) = (self.problem.ranges.len(), domain.at(i, j).ends()?);
            let variable =
                self.problem.variable(name, bounds.each_ref(), self.integers.contains(&index));
            Ok(Entry::Variable(index, variable.ok_or("no real number lies in this domain")?))
        });
        at(span, variables)
    }

    fn block<'t>(
        &mut self,
        evaluator: &mut Evaluator<'_, 't>,
        statements: &[Statement<'t>],
    ) -> Result<(), Fault> {
        let mut temporary = Vec::new();
        for statement in statements {
            match statement {
                Statement::Compare(Node { form: Form::Name(name), .. }, "=", right)
                    if evaluator.lookup(name).is_none() && *name != "pi" =>
                {
                    let value = evaluator.value(right)?;
                    evaluator.names.insert(name, value);
                    temporary.push(name);
                }
                Statement::Compare(left, symbol, right) => {
                    self.compare(evaluator, left, symbol, right)?
                }
                Statement::Loop(counter, body) => {
                    evaluator.count(counter, |evaluator| self.block(evaluator, body))?;
                }
                Statement::Integer(node) => {
                    let value = evaluator.value(node)?;
                    evaluator.spend(&node.span, value.entries.len())?;
                    for entry in value.entries.iter() {
                        let Entry::Variable(index, _) = entry else {
                            let message =
                                "vopt does not support `integer` of anything but variables";
                            return Err(Fault::new(&node.span, message));
                        };
                        self.integers.insert(*index);
                    }
                }
            }
        }
        for name in temporary {
            evaluator.names.remove(name);
        }
        Ok(())
    }

    fn compare<'t>(
        &mut self,
        evaluator: &mut Evaluator<'_, 't>,
        left: &Node<'t>,
        symbol: &str,
        right: &Node<'t>,
    ) -> Result<(), Fault> {
        let values = evaluator.value(left)?;
        evaluator.spend(&left.span, values.entries.len())?;
        let limits = at(&right.span, evaluator.value(right)?.fitted(values.shape()))?;
        if self.problem.constraints.len() + values.entries.len() > MOST {
            return Err(Fault::new(
                &left.span,
                format!("the model has more than {MOST} constraints"),
            ));
        }
        self.problem.note_strict(symbol);
        for (value, limit) in values.entries.iter().zip(limits.entries.iter()) {
            let value = at(&left.span, value.number())?;
            // To IBEX, being equal to an interval is lying in it.
            if symbol == "in" || symbol == "=" && matches!(limit, Entry::Interval(_)) {
                let [low, high] = at(&right.span, limit.ends())?;
                if crate::problem::hull(&low, &high).is_none() {
                    return Err(Fault::new(&right.span, "no real number lies in this"));
                }
                self.problem.constrain_between(&value, &low, &high);
            } else {
                self.problem.constrain(
                    value,
                    Relation::of(symbol),
                    at(&right.span, limit.number())?,
                );
            }
        }
        Ok(())
    }
}
