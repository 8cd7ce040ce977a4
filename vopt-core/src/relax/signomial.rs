//! A product of powers of positive numbers is the exponential of a sum of logarithms. That form
//! shows convexity which the products hide, as in 1/(x·y) or √(x·y).

use vopt_graph::Op;

use super::build::Builder;
use super::lifted::{Index, Node};
use super::polynomial::Polynomial;
use crate::Interval;

/// The most factors that are followed.
const MAX_FACTORS: usize = 256;

impl Builder {
    /// A node as a product of powers of positive nodes, if it is one.
    fn powers(&self, node: Index) -> Option<Vec<(Index, Interval)>> {
        let (mut waiting, mut powers) = (vec![(node, Interval::ONE)], Vec::new());
        for _ in 0..4 * MAX_FACTORS {
            let Some((node, exponent)) = waiting.pop() else { return Some(powers) };
            match &self.nodes[node as usize] {
                &Node::Product(a, b) => waiting.extend([(a, exponent), (b, exponent)]),
                &Node::Quotient(a, b) => waiting.extend([(a, exponent), (b, -exponent)]),
                &Node::Square(a) => waiting.push((a, exponent * 2.0)),
                Node::Call(call)
                    if matches!(call.op, Op::Sqrt | Op::Recip | Op::Powi | Op::Powf)
                        && call.second.is_none() =>
                {
                    let own = self
                        .constant_of(call)
                        .unwrap_or(Interval::point(if call.op == Op::Sqrt { 0.5 } else { -1.0 }));
                    waiting.push((call.argument, exponent * own));
                }
                _ if self.is_positive(node) => powers.push((node, exponent)),
                _ => return None,
            }
        }
        None
    }

    /// Ties a monomial to its second form, unless McCormick's planes are about as good.
    pub(super) fn link_logarithm(&mut self, node: Index) {
        let Some(powers) = self.powers(node) else { return };
        let is_plain = |exponent: Interval| {
            exponent.is_singleton() && exponent.inf() > 0.0 && exponent.inf().fract() == 0.0
        };
        let least = if powers.iter().all(|power| is_plain(power.1)) { 4 } else { 2 };
        if powers.len() < least {
            return;
        }
        let mut logarithm = Polynomial::default();
        for (base, exponent) in powers {
            logarithm = logarithm
                .plus(Polynomial::of(self.call(Op::Ln, base, None, false)).scaled(exponent));
        }
        let logarithm = self.node(logarithm);
        let exponential = self.call(Op::Exp, logarithm, None, false);
        self.constrain(Polynomial::of(node).minus(Polynomial::of(exponential)), Interval::ZERO);
    }
}
