//! Constraints that follow from the model, and tie together nodes whose own rows would leave them
//! apart.

use rustc_hash::FxHashMap;
use vopt_graph::Op;

use super::build::Builder;
use super::lifted::{Index, Node};
use super::polynomial::Polynomial;
use crate::Interval;

/// The most terms of all the constraints that are multiplied by a node.
const MAX_TERMS: usize = 6000;

impl Builder {
    /// A node as `factor · base + offset`.
    fn line(&self, node: Index) -> (Index, Interval, Interval) {
        match &self.nodes[node as usize] {
            Node::Sum(sum) if sum.terms.len() == 1 => {
                (sum.terms[0].0, sum.terms[0].1, sum.constant)
            }
            _ => (node, Interval::ONE, Interval::ZERO),
        }
    }

    /// (ax + b)/(cx + d) is a/c + (b − ad/c)/(cx + d), which bends one way on each side of its pole.
    pub(super) fn link_remainder(&mut self, node: Index) {
        let Node::Quotient(top, bottom) = self.nodes[node as usize] else { return };
        let [(base, a, b), (other, c, d)] = [top, bottom].map(|part| self.line(part));
        if base == other && !c.contains(0.0) {
            let inverse = Polynomial::of(self.call(Op::Recip, bottom, None, false));
            let divided = inverse.scaled(b - a * d / c).plus(Polynomial::constant(a / c));
            self.constrain(Polynomial::of(node).minus(divided), Interval::ZERO);
        }
    }

    /// Multiplies linear equalities by the real variables that most of their terms are multiplied by
    /// anyway. From Σ x = 1 follows Σ x·y = y, which the planes of each product cannot show. With
    /// integers for y, as in an assignment, the program grows too hard for what it gains.
    pub(super) fn multiply_rows(&mut self, rows: &[Index]) {
        let (live, mut partners) = (self.live().0, FxHashMap::<Index, Vec<Index>>::default());
        for (_, node) in self.nodes.iter().enumerate().filter(|&(index, _)| live[index]) {
            let pairs = match *node {
                Node::Product(a, b) => &[(a, b), (b, a)][..],
                Node::Square(a) => &[(a, a)],
                _ => &[],
            };
            pairs.iter().for_each(|&(a, b)| partners.entry(a).or_default().push(b));
        }
        let mut room = MAX_TERMS;
        for &row in rows {
            let Node::Sum(sum) = self.nodes[row as usize].clone() else { continue };
            let is_linear = sum.terms.iter().all(|term| self.is_variable(term.0));
            let length = sum.terms.len();
            if !(is_linear && length > 1 && self.range(row) == Interval::ZERO) {
                continue;
            }
            let whole = sum.terms.iter().fold(Polynomial::constant(sum.constant), |all, term| {
                all.plus(Polynomial::of(term.0).scaled(term.1))
            });
            let others = sum.terms.iter().filter_map(|term| partners.get(&term.0)).flatten();
            let mut others: Vec<_> = others.copied().collect();
            others.sort_unstable();
            // A few new products are worth their columns.
            let least = length - (length / 3).min(1 + length / 8);
            for factor in others.chunk_by(|a, b| a == b).filter(|same| same.len() >= least) {
                if self.is_real_variable(factor[0])
                    && length <= room
                    && let Some(product) = whole.times(&Polynomial::of(factor[0]))
                {
                    room -= length;
                    self.constrain(product, Interval::ZERO);
                }
            }
        }
    }
}
