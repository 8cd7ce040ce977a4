//! Interprets a program at one point with MPFR. It shares no code with vopt.

mod ball;
mod functions;

use std::cmp::Ordering::{Equal, Greater, Less};
use std::collections::HashMap;

pub use ball::{BITS, Ball, Gap, Number};

use crate::Parameters;
use crate::language::{Block, Condition, Expr, Index, Order, Passes, Program, Source, Statement};

pub struct Evaluation {
    /// The objective, or the equations.
    pub values: Vec<Number>,
    /// Whether all values and constraints are certainly defined.
    pub is_defined: bool,
    /// Whether, besides, the constraints certainly hold.
    pub is_feasible: bool,
    /// The side that was taken at each kink, jump and edge of a domain.
    pub sides: Vec<Result<i64, Gap>>,
}

pub fn evaluate(program: &Program, parameters: &Parameters, point: &[Ball]) -> Evaluation {
    let Parameters { p, q, tilt, data, k } = parameters;
    let exact = |values: &[f64]| values.iter().map(|&value| Ok(value.into())).collect();
    let x = point.iter().cloned().map(Ok).collect();
    let names =
        [("x", x), ("p", exact(p)), ("q", exact(q)), ("tilt", exact(tilt)), ("data", exact(data))];
    let mut interpreter = Interpreter {
        program,
        k: *k,
        numbers: names.into(),
        counters: [("j", k.unsigned_abs() as usize)].into(),
        is_defined: true,
        is_feasible: true,
        sides: Vec::new(),
    };
    let values: Vec<_> = match interpreter.run(&program.statements) {
        Ok(()) => program.results.iter().map(|result| interpreter.value(result)).collect(),
        Err(early) => vec![early; program.results.len()],
    };
    let is_defined = interpreter.is_defined && values.iter().all(Result::is_ok);
    let Interpreter { is_feasible, sides, .. } = interpreter;
    Evaluation { values, is_defined, is_feasible: is_defined && is_feasible, sides }
}

/// An undefined number is a value like any other: it matters only where it is used.
struct Interpreter<'p> {
    program: &'p Program,
    k: i32,
    /// A scalar is an array of one.
    numbers: HashMap<&'p str, Vec<Number>>,
    counters: HashMap<&'p str, usize>,
    is_defined: bool,
    is_feasible: bool,
    sides: Vec<Result<i64, Gap>>,
}

pub fn order(passes: &Passes) -> Vec<usize> {
    let all = 0..passes.count;
    match passes.order {
        Order::Forward => all.collect(),
        Order::Backward => all.rev().collect(),
        Order::SkipOne => all.skip(1).collect(),
        Order::StepByTwo => all.step_by(2).collect(),
        Order::OnlyOdd => all.skip(1).step_by(2).collect(),
    }
}

fn combine(a: Number, symbol: char, b: Number) -> Number {
    functions::operator(&a?, symbol, &b?)
}

fn holds(difference: &Ball, relation: &str) -> Result<bool, Gap> {
    let side = difference.compare(0.0)?;
    Ok(match side {
        Less => matches!(relation, "<" | "<=" | "!="),
        Equal => matches!(relation, "<=" | ">=" | "=="),
        Greater => matches!(relation, ">" | ">=" | "!="),
    })
}

impl<'p> Interpreter<'p> {
    fn place(&mut self, place: &'p Expr) -> &mut Number {
        let (name, index) = match place {
            Expr::Name(name) => (name, 0),
            Expr::Element(name, Index::Fixed(i)) => (name, *i),
            Expr::Element(name, Index::After(i, offset)) => (name, self.counters[&**i] + offset),
            Expr::Element(name, Index::Around(i)) => {
                (name, (self.counters[&**i] + 1) % self.program.variables)
            }
            _ => unreachable!("{place} is no place"),
        };
        &mut self.numbers.get_mut(&**name).expect("a name in scope")[index]
    }

    fn enter(&mut self, passes: &'p Passes, i: usize) {
        self.counters.insert(&passes.counter, i);
        let (names, elements) = match &passes.source {
            Source::Zip(names) => (names, [("x", i), ("data", i)]),
            Source::Windows(names) => (names, [("x", i), ("x", i + 1)]),
            Source::Literal | Source::Length(_) => return,
        };
        for (name, (array, i)) in names.iter().zip(elements) {
            self.numbers.insert(name, vec![self.numbers[array][i].clone()]);
        }
    }

    /// An `Err` holds what the enclosing function or block gives without going on.
    #[allow(clippy::result_large_err)]
    fn run(&mut self, statements: &'p [Statement]) -> Result<(), Number> {
        statements.iter().try_for_each(|statement| self.execute(statement))
    }

    #[allow(clippy::result_large_err)]
    fn execute(&mut self, statement: &'p Statement) -> Result<(), Number> {
        match statement {
            Statement::Let(name, value) => {
                let value = self.value(value);
                self.numbers.insert(name, vec![value]);
            }
            Statement::Collect(name, passes, element) => {
                let elements = self.each(passes, element);
                self.numbers.insert(name, elements);
            }
            Statement::Assign(place, symbol, value) => {
                let (value, place) = (self.value(value), self.place(place));
                *place = match symbol {
                    Some(symbol) => combine(place.clone(), *symbol, value),
                    None => value,
                };
            }
            // The result need not depend on what is assigned under an undefined condition.
            Statement::If(condition, yes, no) => {
                let truth = self.truth(condition).map_err(|_| Err(Gap::Unsure))?;
                self.run(if truth { yes } else { no })?;
            }
            Statement::For(passes, body) => {
                for i in order(passes) {
                    self.enter(passes, i);
                    let jumps = |statement: &Statement| matches!(statement, Statement::Jump(counter, _) if self.counters[&**counter] % 3 == 1);
                    let end = body.iter().position(jumps).unwrap_or(body.len());
                    self.run(&body[..end])?;
                    if let Some(Statement::Jump(_, true)) = body.get(end) {
                        break;
                    }
                }
            }
            Statement::While(counter, count, body) => {
                for i in 0..*count {
                    self.counters.insert(counter, i);
                    self.run(body)?;
                }
            }
            Statement::Match(counter, arms) => {
                self.run(&arms[[0, 1, 1, 2][self.counters[&**counter] % 4]])?;
            }
            // The loop around it looks for it.
            Statement::Jump(..) => {}
            Statement::ReturnIf(condition, value) => {
                if self.truth(condition).map_err(Err)? {
                    return Err(self.value(value));
                }
            }
            Statement::Constraint(left, relation, right) => {
                let difference = combine(self.value(left), '-', self.value(right));
                self.is_defined &= difference.is_ok();
                self.is_feasible &= difference.and_then(|ball| holds(&ball, relation)) == Ok(true);
            }
        }
        Ok(())
    }

    fn truth(&mut self, condition: &'p Condition) -> Result<bool, Gap> {
        Ok(match condition {
            Condition::Compare(left, relation, right) => {
                let (left, right) = (self.value(left)?, self.value(right)?);
                let difference = left.sub(&right)?;
                // Data is compared with a literal as Rust does it, in doubles.
                if left.lo.to_f64() == right.lo.to_f64() && difference.compare(0.0)? != Equal {
                    return Err(Gap::Unsure);
                }
                self.sides.push(difference.compare(0.0).map(|side| side as i64));
                holds(&difference, relation)?
            }
            Condition::IsEven(counter) => self.counters[&**counter].is_multiple_of(2),
            Condition::Not(inner) => !self.truth(inner)?,
            Condition::Both(sides) => self.truth(&sides[0])? && self.truth(&sides[1])?,
            Condition::Either(sides) => self.truth(&sides[0])? || self.truth(&sides[1])?,
        })
    }

    fn each(&mut self, passes: &'p Passes, term: &'p Expr) -> Vec<Number> {
        let pass = |i| {
            self.enter(passes, i);
            self.value(term)
        };
        order(passes).into_iter().map(pass).collect()
    }

    fn block(&mut self, block: &'p Block) -> Number {
        self.run(&block.statements).map_or_else(|early| early, |()| self.value(&block.result))
    }

    /// Evaluates with a name shadowed.
    fn with(
        &mut self,
        name: &'p str,
        values: Vec<Number>,
        inner: impl FnOnce(&mut Self) -> Number,
    ) -> Number {
        let outer = self.numbers.insert(name, values);
        let result = inner(self);
        self.numbers.extend(outer.map(|values| (name, values)));
        result
    }

    fn value(&mut self, expr: &'p Expr) -> Number {
        match expr {
            Expr::Literal(digits) => Ball::decimal(digits),
            Expr::Constant(name) => functions::constant(name),
            Expr::Name(_) | Expr::Element(..) => self.place(expr).clone(),
            Expr::Cast(counter) => Ok((self.counters[&**counter] as f64).into()),
            Expr::Neg(inner) => Ok(self.value(inner)?.neg()),
            Expr::Operator(a, symbol, b) => {
                let (a, b) = (self.value(a)?, self.value(b)?);
                self.sides.extend(functions::side(&symbol.to_string(), &[a.clone(), b.clone()]));
                functions::operator(&a, *symbol, &b)
            }
            Expr::Method(name, arguments) => {
                let values: Result<Vec<_>, _> = arguments.iter().map(|a| self.value(a)).collect();
                let values = values?;
                self.sides.extend(functions::side(name, &values));
                functions::method(name, &values)
            }
            Expr::Powi(base, n) => self.value(base)?.pow(&f64::from(n.unwrap_or(self.k)).into()),
            Expr::If(condition, yes, no) => {
                let truth = self.truth(condition)?;
                self.value(if truth { yes } else { no })
            }
            Expr::Call(helper, numbers, _) => {
                let [a, b] = numbers.each_ref().map(|number| vec![self.value(number)]);
                let body = &self.program.helpers[*helper].body;
                self.with("a", a, |this| this.with("b", b, |this| this.block(body)))
            }
            Expr::Block(block) => self.block(block),
            Expr::Total(symbol, passes, term) => {
                let first = Ok(f64::from(*symbol == '*').into());
                self.each(passes, term).into_iter().fold(first, |a, b| combine(a, *symbol, b))
            }
            Expr::Fold(passes, name, values) => {
                let first = self.value(&values[0]);
                order(passes).into_iter().fold(first, |so_far, i| {
                    self.enter(passes, i);
                    self.with(name, vec![so_far], |this| this.value(&values[1]))
                })
            }
            Expr::At(point, inner) => {
                self.with("x", self.numbers[point].clone(), |this| this.value(inner))
            }
        }
    }
}
