//! The expressions of an `.nl` file, which are in prefix order.
//!
//! They are kept as a list of steps until the variables exist, since the bounds come later in the
//! file. Neither reading nor building recurses, so any depth is safe.

use vopt::Expr;

use super::input::Input;
use crate::error::Fault;
use crate::functions;

type Rule = fn(&[Expr]) -> Expr;

#[derive(Clone, Copy)]
enum Operator {
    /// The library's function of this name.
    Named(&'static str),
    Rule(Rule),
}

enum Step {
    Number(f64),
    Variable(usize),
    Apply(Operator, usize),
}

#[derive(Default)]
pub struct Expression(Vec<Step>);

/// The count of operands follows the operator in the file.
const LIST: usize = 0;

fn not(condition: Expr) -> Expr {
    1.0 - condition
}

fn differ(x: &[Expr]) -> Expr {
    x[0].above(&x[1]) + x[1].above(&x[0])
}

// Later conditions count only where the earlier ones do not settle the answer, as in AMPL, so
// `x > 0 and log(x) < 1` is defined everywhere.
fn all(x: &[Expr]) -> Expr {
    x.iter().cloned().reduce(|a, b| a.select(b, 0.0)).expect("a list is not empty")
}

fn any(x: &[Expr]) -> Expr {
    x.iter().cloned().reduce(|a, b| a.select(1.0, b)).expect("a list is not empty")
}

/// The operator of a code and its number of operands, or else the name of the missing feature.
fn operator(code: i64) -> Result<(Operator, usize), String> {
    let rule = |count, rule: Rule| Ok((Operator::Rule(rule), count));
    let named = |count, name| Ok((Operator::Named(name), count));
    let missing = |name: &str| Err(format!("{name} (operator {code})"));
    const FROM_37: [&str; 17] = [
        "tanh", "tan", "sqrt", "sinh", "sin", "log10", "ln", "exp", "cosh", "cos", "atanh",
        "atan2", "atan", "asinh", "asin", "acosh", "acos",
    ];
    match code {
        0 => rule(2, |x| &x[0] + &x[1]),
        1 => rule(2, |x| &x[0] - &x[1]),
        2 => rule(2, |x| &x[0] * &x[1]),
        3 => rule(2, |x| &x[0] / &x[1]),
        4 => rule(2, |x| &x[0] % &x[1]),
        5 => named(2, "pow"),
        6 => rule(2, |x| (&x[0] - &x[1]).max(0.0)),
        11 => named(LIST, "min"),
        12 => named(LIST, "max"),
        13 => named(1, "floor"),
        14 => named(1, "ceil"),
        15 => named(1, "abs"),
        16 => rule(1, |x| -&x[0]),
        20 => rule(2, any),
        21 => rule(2, all),
        22 => rule(2, |x| x[1].above(&x[0])),
        23 => rule(2, |x| not(x[0].above(&x[1]))),
        24 | 73 => rule(2, |x| not(differ(x))),
        28 => rule(2, |x| not(x[1].above(&x[0]))),
        29 => rule(2, |x| x[0].above(&x[1])),
        30 => rule(2, differ),
        34 => rule(1, |x| not(x[0].clone())),
        35 | 72 => rule(3, |x| x[0].select(&x[1], &x[2])),
        48 => named(2, "atan2"),
        37..=53 => named(1, FROM_37[code as usize - 37]),
        54 | 59 => rule(LIST, |x| x.iter().cloned().sum()),
        55 => rule(2, |x| (&x[0] / &x[1]).trunc()),
        70 => rule(LIST, all),
        71 => rule(LIST, any),
        56..=58 => missing("rounding to decimal places"),
        60..=63 | 66..=69 => missing("counting constraints"),
        64 => missing("piecewise-linear terms that AMPL has not expanded"),
        65 => missing("strings"),
        74 | 75 => missing("`alldiff`"),
        _ => Err(format!("the operator {code}")),
    }
}

impl Expression {
    /// Reads one expression. `is_known` says which variables it may use.
    pub fn read(input: &mut Input<'_>, is_known: impl Fn(usize) -> bool) -> Result<Self, Fault> {
        let (mut steps, mut missing) = (Vec::new(), 1usize);
        while missing > 0 {
            missing -= 1;
            steps.push(match input.letter()? {
                'n' => Step::Number(input.number()?),
                's' => Step::Number(input.short()? as f64),
                'l' => Step::Number(input.integer()? as f64),
                'v' => match input.count()? {
                    index if is_known(index) => Step::Variable(index),
                    index => {
                        return Err(input.fault(format!("the variable {index} is not defined")));
                    }
                },
                'o' => {
                    let (operator, mut count) =
                        operator(input.integer()?).map_err(|feature| input.lacks(&feature))?;
                    if count == LIST {
                        input.end_line();
                        input.is_over();
                        count = input.count()?;
                        if count == 0 || count > input.remaining() {
                            return Err(input.fault(format!("there are not {count} operands here")));
                        }
                    }
                    missing += count;
                    Step::Apply(operator, count)
                }
                'f' => return Err(input.lacks("imported functions")),
                'h' => return Err(input.lacks("strings")),
                other => return Err(input.fault(format!("`{other}` starts no expression"))),
            });
            input.end_line();
        }
        Ok(Self(steps))
    }

    /// The expression on these variables, or `None` if it is absent or the constant 0.
    pub fn build(&self, variables: &[Expr]) -> Option<Expr> {
        let mut stack = Vec::new();
        for step in self.0.iter().rev() {
            let value = match *step {
                Step::Number(x) => Expr::from(x),
                Step::Variable(index) => variables[index].clone(),
                Step::Apply(operator, count) => {
                    let operands: Vec<_> = stack.drain(stack.len() - count..).rev().collect();
                    match operator {
                        Operator::Rule(rule) => rule(&operands),
                        Operator::Named(name) => functions::call(name, &operands)
                            .expect("the table of operators names functions that exist"),
                    }
                }
            };
            stack.push(value);
        }
        stack.pop().filter(|value| value.as_f64() != Some(0.0))
    }
}
