//! Writes an expression as a formula.

use std::fmt::{self, Formatter};

use vopt_graph::{Literal, Op};

use super::expr::{Expr, Head};
use crate::machine::literal;

/// The most terms that are written. A shared part is written each time that it is read, so a small
/// expression can spell a formula of any length.
const MAX_TERMS: usize = 1 << 23;

/// How tightly a form binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Comparison,
    Sum,
    Product,
    Sign,
    Power,
    Atom,
}

enum Piece<'e> {
    Text(&'static str),
    /// It gets parentheses if it binds less tightly than this.
    Term(&'e Expr, Level),
}

/// An operator's text, its own level, and the levels that its two sides need.
fn infix(head: &Head) -> Option<(&'static str, [Level; 3])> {
    use Level::{Atom, Comparison, Power, Product, Sign, Sum};
    Some(match head {
        Head::Apply(Op::Add) => (" + ", [Sum, Sum, Product]),
        Head::Apply(Op::Sub) => (" - ", [Sum, Sum, Product]),
        Head::Apply(Op::Mul) => ("*", [Product, Product, Power]),
        Head::Apply(Op::Div) => ("/", [Product, Product, Power]),
        Head::Remainder => (" % ", [Product, Product, Power]),
        Head::Apply(Op::Powi) | Head::Method("powf") => ("^", [Power, Atom, Sign]),
        Head::Above => (" > ", [Comparison, Sum, Sum]),
        _ => return None,
    })
}

fn level(expression: &Expr) -> Level {
    match &expression.0.head {
        Head::Apply(Op::Neg) => Level::Sign,
        _ if expression.written_double().is_some_and(f64::is_sign_negative) => Level::Sign,
        head => infix(head).map_or(Level::Atom, |(_, levels)| levels[0]),
    }
}

fn constant(f: &mut Formatter<'_>, spelled: &Literal) -> fmt::Result {
    match spelled {
        Literal::Exact(bits) => {
            f.write_str(format!("{:?}", f64::from_bits(*bits)).trim_end_matches(".0"))
        }
        Literal::Decimal(text) => f.write_str(text),
        Literal::Named(name) => f.write_str(&name.to_lowercase()),
        Literal::Between(..) | Literal::Undefined => write!(f, "{}", literal::enclose(spelled)),
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (mut waiting, mut terms) = (vec![Piece::Term(self, Level::Comparison)], 0);
        while let Some(piece) = waiting.pop() {
            let (expression, needed) = match piece {
                Piece::Text(text) => {
                    f.write_str(text)?;
                    continue;
                }
                Piece::Term(..) if terms == MAX_TERMS => return f.write_str("…"),
                Piece::Term(expression, needed) => (expression, needed),
            };
            terms += 1;
            if level(expression) < needed {
                f.write_str("(")?;
                waiting.push(Piece::Text(")"));
            }
            let (head, arguments) = (&expression.0.head, &expression.0.arguments);
            match (head, infix(head)) {
                (_, Some((text, [_, left, right]))) => {
                    waiting.extend([
                        Piece::Term(&arguments[1], right),
                        Piece::Text(text),
                        Piece::Term(&arguments[0], left),
                    ]);
                }
                (Head::Constant(spelled), _) => constant(f, spelled)?,
                (Head::Variable(_, name), _) => f.write_str(name)?,
                (Head::Apply(_), _) => {
                    waiting.extend([Piece::Term(&arguments[0], Level::Power), Piece::Text("-")])
                }
                _ => {
                    write!(f, "{}(", if let Head::Method(name) = head { name } else { "select" })?;
                    for (k, argument) in arguments.iter().rev().enumerate() {
                        waiting.extend([
                            Piece::Text(if k == 0 { ")" } else { ", " }),
                            Piece::Term(argument, Level::Comparison),
                        ]);
                    }
                }
            }
        }
        Ok(())
    }
}

impl fmt::Debug for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
