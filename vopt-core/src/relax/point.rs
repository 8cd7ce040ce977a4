//! The nodes at one point, in plain doubles. They guide the relaxation, and prove nothing.

use super::calls::Calls;
use super::envelope::thin;
use super::lifted::{Index, Lifted, Node};
use super::outward::middle;
use crate::evaluator::Order;

/// What a node's definition gives for the values in `point`. It may be NaN or infinite.
pub(super) fn defined_value(
    lifted: &Lifted,
    calls: &mut Calls<'_>,
    node: Index,
    point: &[f64],
) -> f64 {
    let at = |node: Index| point[node as usize];
    match *lifted.node(node) {
        Node::Variable => at(node),
        Node::Sum(ref sum) => sum
            .terms
            .iter()
            .fold(middle(sum.constant), |total, &(node, factor)| total + middle(factor) * at(node)),
        Node::Square(a) => at(a) * at(a),
        Node::Product(a, b) => at(a) * at(b),
        Node::Quotient(a, b) => at(a) / at(b),
        Node::Max(a, b, _) => at(a).max(at(b)),
        Node::Entropy(p, _) if at(p) <= 0.0 => 0.0,
        Node::Entropy(p, q) => at(p) * (at(p) / q.map_or(1.0, at)).ln(),
        Node::Call(ref call) => {
            let [a, b] =
                [call.argument, call.second.unwrap_or(call.argument)].map(|node| [thin(at(node))]);
            let value = calls.run(call, Order::Value, [&a, &b]).value(0);
            if call.guarded && value.is_empty() { 0.0 } else { middle(value) }
        }
    }
}
