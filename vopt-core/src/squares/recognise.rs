//! Finds the sum of squares in an objective, however it is spelled.

use vopt_graph::{Formula, Graph, Id, Node, Op};

use super::family::{Residual, Sorter, View};
use crate::Interval;
use crate::program::Library;
use crate::relax::{Setting, enclosures};

const INF: f64 = f64::INFINITY;

/// The objective is `offset + factor · g(sum + inner)`, where the factor is positive and g is the
/// identity, a square root or a logarithm.
pub(super) struct Outer {
    offset: Interval,
    factor: Interval,
    op: Op,
    inner: Interval,
}

impl Outer {
    /// A lower bound on the objective, where the sum is at least `sum`.
    pub fn at_least(&self, sum: f64) -> f64 {
        let argument = Interval::raw(sum.min(f64::MAX), INF) + self.inner;
        let value = match self.op {
            Op::Sqrt => argument.sqrt(),
            Op::Ln => argument.ln(),
            _ => argument,
        };
        (self.offset + self.factor * value).inf()
    }

    /// An upper bound on the sum where the objective is at most `upper`, or `None` if it never is.
    pub fn sums_up_to(&self, upper: f64) -> Option<f64> {
        let value = (Interval::raw(-INF, upper) - self.offset) / self.factor;
        let argument = match self.op {
            Op::Sqrt => value.intersection(Interval::raw(0.0, INF)).sqr(),
            Op::Ln => value.exp(),
            _ => value,
        };
        Some((argument - self.inner).sup()).filter(|&sum| sum >= 0.0)
    }
}

pub(crate) struct Squares {
    pub(super) outer: Outer,
    pub(super) library: Library,
    pub(super) plain: View,
    /// If some residuals have denominators: each as a numerator, and a denominator.
    pub(super) cleared: Option<View>,
    /// The variables in which the residuals are linear, all at once.
    pub(super) linear: Vec<bool>,
    /// Whether it has more residuals than variables, and they are linear or many share their form and
    /// their variables. Otherwise it serves only to find points.
    pub is_fit: bool,
}

struct Reader<'f> {
    graph: &'f Graph,
    values: Vec<Interval>,
}

/// A constant, and nodes with their factors.
type Terms = (Interval, Vec<(Id, Interval)>);

impl Reader<'_> {
    /// Takes sums and constant factors apart.
    fn terms(&self, root: Id, factor: Interval) -> Option<Terms> {
        let (mut constant, mut terms, mut waiting) =
            (Interval::ZERO, Vec::new(), vec![(root, factor)]);
        let fixed = |id: Id| (!self.graph.varies(id)).then(|| self.values[id]);
        // A shared part is read once for each way to it, so the count of steps has a limit.
        for _ in 0..4 * self.graph.len() {
            let Some((id, factor)) = waiting.pop() else { return Some((constant, terms)) };
            match *self.graph.node(id) {
                _ if fixed(id).is_some() => constant += factor * self.values[id],
                Node::Apply(Op::Add, a, b) => waiting.extend([(b, factor), (a, factor)]),
                Node::Apply(Op::Sub, a, b) => waiting.extend([(b, -factor), (a, factor)]),
                Node::Apply(Op::Neg, a, _) => waiting.push((a, -factor)),
                Node::Apply(Op::Mul, a, b) if fixed(a).is_some() => {
                    waiting.push((b, factor * fixed(a)?))
                }
                Node::Apply(Op::Mul, a, b) if fixed(b).is_some() => {
                    waiting.push((a, factor * fixed(b)?))
                }
                Node::Apply(Op::Div, a, b) if fixed(b).is_some() => {
                    waiting.push((a, factor / fixed(b)?))
                }
                // The square of a norm is its sum, where that is not negative.
                Node::Apply(Op::Sqr, a, _) if self.under_root(a).is_some() => {
                    waiting.push((self.under_root(a)?, factor))
                }
                _ => terms.push((id, factor)),
            }
        }
        None
    }

    fn under_root(&self, id: Id) -> Option<Id> {
        let Node::Apply(Op::Sqrt, inner, _) = *self.graph.node(id) else { return None };
        (self.values[inner].inf() >= 0.0).then_some(inner)
    }

    /// A term as the square of a residual.
    fn residual(&self, (id, weight): (Id, Interval)) -> Option<Residual> {
        let (mut node, weight) = match *self.graph.node(id) {
            Node::Apply(Op::Sqr, a, _) => (a, weight),
            Node::Apply(Op::Mul, a, b) => {
                let [(first, own), (second, other)] =
                    [a, b].map(|id| self.multiple(id).unwrap_or((id, Interval::ONE)));
                (first == second).then_some((first, weight * own * other))?
            }
            _ => return None,
        };
        if let Node::Apply(Op::Abs, inner, _) = *self.graph.node(node) {
            node = inner;
        }
        (weight.inf() >= 0.0 && weight.is_common_interval())
            .then(|| Residual { node, scale: weight.sqrt() })
    }

    /// A node that is another one times a constant.
    fn multiple(&self, id: Id) -> Option<(Id, Interval)> {
        match *self.graph.node(id) {
            Node::Apply(Op::Mul, a, b) if !self.graph.varies(a) => Some((b, self.values[a])),
            Node::Apply(Op::Mul, a, b) if !self.graph.varies(b) => Some((a, self.values[b])),
            Node::Apply(Op::Div, a, b) if !self.graph.varies(b) => {
                Some((a, self.values[b].recip()))
            }
            _ => None,
        }
    }
}

impl Squares {
    /// `None` unless the objective rises with a sum of at least as many squares as it has variables.
    pub fn of(formula: &Formula, setting: &Setting<'_>) -> Option<Self> {
        let (graph, count) = (&formula.graph, setting.start.len());
        let root = formula.outputs.iter().find(|output| output.0 == vopt_graph::Role::Objective)?.1;
        let squares = (0..graph.len())
            .filter(|&id| matches!(graph.node(id), Node::Apply(Op::Sqr | Op::Mul, ..)));
        (count <= 200 && squares.count() >= count).then_some(())?;
        let reader = Reader { graph, values: enclosures(formula, setting.start, setting.table) };
        let (offset, mut terms) = reader.terms(root, Interval::point(setting.sense))?;
        let mut outer =
            Outer { offset, factor: Interval::ONE, op: Op::Identity, inner: Interval::ZERO };
        if let [(id, factor)] = terms[..]
            && let Node::Apply(op @ (Op::Sqrt | Op::Ln), argument, _) = *graph.node(id)
        {
            (outer.op, outer.factor, (outer.inner, terms)) =
                (op, factor, reader.terms(argument, Interval::ONE)?);
        }
        let is_tame =
            [outer.offset, outer.factor, outer.inner].iter().all(|part| part.is_common_interval());
        // Below zero, the constant would put the minimizers on the edge of the root's domain.
        let is_tame = is_tame && outer.inner.inf() >= 0.0;
        (is_tame && outer.factor.inf() > 0.0 && terms.len() >= count).then_some(())?;
        let residuals =
            terms.into_iter().map(|term| reader.residual(term)).collect::<Option<Vec<_>>>()?;

        let mut sorter = Sorter::new(graph, &reader.values);
        let plain = sorter.view(&residuals, false)?;
        let widest = plain.families.iter().map(|family| family.variables.len()).max()?;
        let is_fit = plain.families.iter().any(|family| {
            family.len() > family.variables.len() && family.variables.len() == widest
        });
        let cleared = sorter
            .view(&residuals, true)
            .filter(|view| view.families.iter().any(|family| family.has_denominator));
        let library = sorter.into_library()?;
        let mut squares =
            Self { outer, library, plain, cleared, linear: vec![true; count], is_fit: false };
        let pairs = squares.plain.pairs(&squares.library);
        squares.is_fit = residuals.len() > count
            && (is_fit && 2 * widest > count || pairs.is_empty() && widest > 1);
        pairs
            .iter()
            .filter(|pair| pair.0 == pair.1)
            .for_each(|pair| squares.linear[pair.0] = false);
        for &(i, j) in &pairs {
            squares.linear[j] &= !squares.linear[i];
        }
        // At a kink or a jump, nothing is linear.
        let rough = squares.plain.families.iter().filter(|family| family.is_rough);
        rough.flat_map(|family| &family.variables).for_each(|&i| squares.linear[i] = false);
        squares.plain.set_pairs(pairs);
        if let Some(view) = &mut squares.cleared {
            view.set_pairs(view.pairs(&squares.library));
        }
        Some(squares)
    }
}
