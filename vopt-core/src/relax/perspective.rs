//! The perspective y·f(a/y) of a convex or concave function, for a positive y. It bends as f does,
//! which the rows of the quotient and the product would lose. Models use it to switch a unit off.

use smallvec::SmallVec;
use vopt_graph::Op;

use super::envelope::{Bend, Envelopes, thin};
use super::lifted::{Call, Index, Node};
use super::outward::{middle, mul, neg, scale, square, sub};
use crate::Interval;
use crate::evaluator::Order;

type Terms = SmallVec<[(Index, Interval); 4]>;

/// A node that is `divisor · f(numerator / divisor)`.
struct Perspective {
    divisor: Index,
    /// The terms and the constant of the numerator.
    terms: Terms,
    constant: Interval,
    /// The call of f, or `None` for the square.
    call: Option<Call>,
    /// 1 if f is convex on the box, and −1 if it is concave.
    sign: f64,
}

/// The terms and the constant of `divisor · ratio`, if the divisor cancels in each term.
pub(super) fn numerator(nodes: &[Node], ratio: Index, divisor: Index) -> Option<(Terms, Interval)> {
    let own = [(ratio, Interval::ONE)];
    let (mut terms, mut constant) = (SmallVec::new(), Interval::ZERO);
    let parts = match &nodes[ratio as usize] {
        Node::Sum(sum) if !sum.terms.is_empty() => {
            terms.push((divisor, sum.constant));
            &sum.terms[..]
        }
        _ => &own,
    };
    for &(part, factor) in parts {
        match nodes[part as usize] {
            Node::Quotient(top, bottom) if bottom == divisor => terms.push((top, factor)),
            Node::Call(Call { op: Op::Recip, argument, guarded: false, .. })
                if argument == divisor =>
            {
                constant += factor
            }
            _ => return None,
        }
    }
    Some((terms, constant))
}

impl Envelopes<'_, '_> {
    fn as_perspective(&self, node: Index) -> Option<Perspective> {
        let lifted = self.lifted;
        let scaled = |divisor: Index, function: Index| {
            // A sum has no column.
            let bend = self.bends.get(lifted.column_of[function as usize] as usize)?;
            let (ratio, call, sign) = match (lifted.node(function), bend) {
                (&Node::Square(ratio), _) => (ratio, None, 1.0),
                (&Node::Call(call), &Bend::OneWay(sign)) if !call.guarded => {
                    (call.argument, Some(call), sign)
                }
                _ => return None,
            };
            let (terms, constant) = numerator(&lifted.nodes, ratio, divisor)?;
            Some(Perspective { divisor, terms, constant, call, sign })
        };
        let found = match *lifted.node(node) {
            Node::Product(a, b) => scaled(a, b).or_else(|| scaled(b, a)),
            Node::Quotient(top, divisor) => {
                let Node::Square(base) = *lifted.node(top) else { return None };
                let terms = [(base, Interval::ONE)].into_iter().collect();
                Some(Perspective {
                    divisor,
                    terms,
                    constant: Interval::ZERO,
                    call: None,
                    sign: 1.0,
                })
            }
            _ => None,
        };
        // Something is divided by it, so it is not zero at a feasible point.
        found.filter(|found| self.ranges[found.divisor].inf() >= 0.0)
    }

    /// If a node is a perspective, writes f's tangent at the ratio in `point`, multiplied by the
    /// divisor. NaN stands for the middle of a range. With a value of the node, it does so only if the
    /// plane cuts that off.
    pub(super) fn perspective(&mut self, node: Index, point: &[f64], value: Option<f64>) {
        let Some(Perspective { divisor, terms, constant, call, sign }) = self.as_perspective(node)
        else {
            return;
        };
        let at = |node: Index| self.value_or_middle(node, point);
        let top =
            terms.iter().fold(middle(constant), |sum, term| sum + middle(term.1) * at(term.0));
        let bottom = at(divisor);
        let ratio = top / bottom;
        // Steeper planes only spoil the program.
        if ratio.is_nan() || ratio.abs() > 1e9 && call.is_none() {
            return;
        }
        let (slope, offset) = match call {
            None => (scale(2.0, thin(ratio)), neg(square(thin(ratio)))),
            Some(call) => {
                // The bend is known only on the range of the argument.
                let range = self.ranges[call.argument];
                let place = thin(ratio.max(range.inf()).min(range.sup()));
                let results = self.calls.run(&call, Order::Gradient, [&[place]; 2]);
                if !(place.is_singleton() && results.is_smooth(0)) {
                    return;
                }
                (results.slope(0, 0), sub(results.value(0), mul(results.slope(0, 0), place)))
            }
        };
        let height = middle(slope) * top + middle(offset) * bottom;
        if value.is_none_or(|value| sign * (height - value) > 1e-10 * height.abs() + 1e-13) {
            let terms = terms.iter().map(|&(node, factor)| (node, neg(mul(slope, factor))));
            let terms: SmallVec<[_; 6]> = terms.chain([(divisor, neg(offset))]).collect();
            self.plane(node, sign, &terms, mul(slope, constant));
        }
    }
}
