//! The methods of `f64` by name: those of the table, and those that are composed from it.

use crate::functions::Op;
use crate::graph::{Graph, Id, Node};
use crate::literal::Literal;

/// The composed methods, each with its number of arguments, `self` included.
const COMPOSED: [(&str, usize); 11] = [
    ("min", 2),
    ("max", 2),
    ("clamp", 3),
    ("mul_add", 3),
    ("log", 2),
    ("copysign", 2),
    ("to_radians", 1),
    ("to_degrees", 1),
    ("trunc", 1),
    ("fract", 1),
    ("rem_euclid", 2),
];

/// Each name that [`Graph::call`] knows, with its number of arguments, `self` included.
pub fn methods() -> impl Iterator<Item = (&'static str, usize)> {
    let own = Op::ALL.iter().filter_map(|op| Some((op.method()?, 1 + usize::from(op.is_binary()))));
    own.chain(COMPOSED)
}

impl Graph {
    fn truncated(&mut self, x: Id) -> Id {
        let size = self.unary(Op::Abs, x);
        let (sign, whole) = (self.unary(Op::Signum, x), self.unary(Op::Floor, size));
        self.binary(Op::Mul, sign, whole)
    }

    /// `a % b`.
    pub fn remainder(&mut self, a: Id, b: Id) -> Id {
        let quotient = self.binary(Op::Div, a, b);
        let whole = self.truncated(quotient);
        let part = self.binary(Op::Mul, b, whole);
        self.binary(Op::Sub, a, part)
    }

    /// The node for a method of `f64`, if there is one of this name with so many arguments.
    pub fn call(&mut self, name: &str, arguments: &[Id]) -> Option<Id> {
        Some(match (name, Op::of_method(name), arguments) {
            (_, Some((op, 0)), &[x]) => self.unary(op, x),
            (_, Some((op, 1)), &[x, y]) => self.binary(op, x, y),
            ("min", _, &[x, y]) => self.binary(Op::Min, x, y),
            ("max", _, &[x, y]) => self.binary(Op::Max, x, y),
            ("clamp", _, &[x, low, high]) => {
                let raised = self.binary(Op::Max, x, low);
                self.binary(Op::Min, raised, high)
            }
            ("mul_add", _, &[x, factor, term]) => {
                let product = self.binary(Op::Mul, x, factor);
                self.binary(Op::Add, product, term)
            }
            ("log", _, &[x, base]) => {
                let [x, base] = [x, base].map(|y| self.unary(Op::Ln, y));
                self.binary(Op::Div, x, base)
            }
            ("copysign", _, &[x, y]) => {
                let (size, sign) = (self.unary(Op::Abs, x), self.unary(Op::Signum, y));
                self.binary(Op::Mul, size, sign)
            }
            ("to_radians" | "to_degrees", _, &[x]) => {
                let (pi, half_turn) =
                    (self.insert(Node::Literal(Literal::Named("PI"))), self.exact(180.0));
                let (to, from) =
                    if name == "to_radians" { (pi, half_turn) } else { (half_turn, pi) };
                let factor = self.binary(Op::Div, to, from);
                self.binary(Op::Mul, x, factor)
            }
            ("trunc", _, &[x]) => self.truncated(x),
            ("fract", _, &[x]) => {
                let whole = self.truncated(x);
                self.binary(Op::Sub, x, whole)
            }
            ("rem_euclid", _, &[x, y]) => {
                let size = self.unary(Op::Abs, y);
                let quotient = self.binary(Op::Div, x, size);
                let whole = self.unary(Op::Floor, quotient);
                let part = self.binary(Op::Mul, size, whole);
                self.binary(Op::Sub, x, part)
            }
            _ => return None,
        })
    }
}
