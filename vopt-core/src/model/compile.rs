//! Turns expressions into the compiler's graph.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use vopt_graph::{Formula, Graph, Id, Literal, Node, Op, Role};

use super::expr::{Expr, Head, Term};
use crate::evaluator::{Evaluator, Order};
use crate::lanes::mode::Standard;
use crate::machine::literal;
use crate::program::Scripted;
use crate::{Error, Interval, kernels};

/// The most distinct operations in a model.
const MAX_NODES: usize = 1 << 24;

struct Compiler<'m> {
    graph: Graph,
    serials: &'m [u64],
    /// The nodes of the terms that have several owners, by address.
    shared: FxHashMap<*const Term, Id>,
    /// How many constants have been met that are known only to an interval.
    uncertain: u32,
}

/// Whether a node is known to be 0 or 1. It looks at no more than `budget` nodes.
fn is_condition(graph: &Graph, id: Id, budget: &mut u32) -> bool {
    *budget = budget.saturating_sub(1);
    let more = *budget > 0;
    let mut below = |id| more && is_condition(graph, id, budget);
    match *graph.node(id) {
        Node::Apply(Op::Positive, ..) => true,
        Node::Apply(Op::Sub, one, a) => graph.constant(one) == Some(1.0) && below(a),
        Node::Apply(Op::Mul | Op::Sqr | Op::Min | Op::Max, a, b) | Node::Branch(_, a, b) => {
            below(a) && below(b)
        }
        _ => matches!(graph.constant(id), Some(0.0 | 1.0)),
    }
}

impl Compiler<'_> {
    fn node(&mut self, head: &Head, arguments: &[Id]) -> Result<Id, Error> {
        let graph = &mut self.graph;
        Ok(match (head, arguments) {
            (&Head::Constant(Literal::Exact(bits)), _) if f64::from_bits(bits).is_nan() => {
                return Err(Error::NanParameter);
            }
            (&Head::Constant(Literal::Between(lo, hi, _)), _) => {
                self.uncertain += 1;
                graph.insert(Node::Literal(Literal::Between(lo, hi, self.uncertain)))
            }
            (Head::Constant(literal), _) => graph.insert(Node::Literal(literal.clone())),
            (Head::Variable(serial, name), _) => {
                let foreign = |_| {
                    Error::argument(
                        "model",
                        format!("the variable {name:?} belongs to another model"),
                    )
                };
                graph
                    .insert(Node::Input(self.serials.binary_search(serial).map_err(foreign)?, true))
            }
            (&Head::Apply(op), &[a]) => graph.unary(op, a),
            (&Head::Apply(op), &[a, b]) => graph.binary(op, a, b),
            (Head::Method(name), _) => graph.call(name, arguments).expect("it is in the table"),
            (Head::Remainder, &[a, b]) => graph.remainder(a, b),
            (Head::Above, &[a, b]) => graph.above(a, b),
            (Head::Select, &[test, yes, no]) => {
                let condition = if is_condition(graph, test, &mut 64) {
                    test
                } else {
                    graph.unary(Op::Positive, test)
                };
                graph.branch(condition, yes, no)
            }
            _ => unreachable!("each term is made with the arguments that it takes"),
        })
    }

    fn add(&mut self, root: &Expr) -> Result<Id, Error> {
        // Each entry is an expression, and whether its arguments have their nodes by now.
        let (mut waiting, mut nodes) = (vec![(root, false)], Vec::new());
        while let Some((expression, ready)) = waiting.pop() {
            let (term, address) = (&*expression.0, Arc::as_ptr(&expression.0));
            let is_shared = Arc::strong_count(&expression.0) > 1;
            if ready {
                let first = nodes.len() - term.arguments.len();
                let id = self.node(&term.head, &nodes[first..])?;
                nodes.truncate(first);
                nodes.push(id);
                self.shared.extend(is_shared.then_some((address, id)));
                if self.graph.len() > MAX_NODES {
                    return Err(Error::TooLarge {
                        what: "operations in a model",
                        limit: MAX_NODES,
                    });
                }
            } else if let Some(&id) = is_shared.then(|| self.shared.get(&address)).flatten() {
                nodes.push(id);
            } else {
                waiting.push((expression, true));
                waiting.extend(term.arguments.iter().rev().map(|argument| (argument, false)));
            }
        }
        Ok(nodes[0])
    }
}

/// The graph of these results, whose variables have these serial numbers.
pub(super) fn formula<'e>(
    outputs: impl Iterator<Item = &'e (Role, Expr)>,
    serials: &[u64],
) -> Result<Formula, Error> {
    let mut compiler =
        Compiler { graph: Graph::default(), serials, shared: FxHashMap::default(), uncertain: 0 };
    let outputs = outputs.map(|(role, expression)| Ok((*role, compiler.add(expression)?)));
    Ok(Formula { outputs: outputs.collect::<Result<_, Error>>()?, graph: compiler.graph })
}

/// The enclosure of an expression that reads no variable.
pub(super) fn constant(expression: &Expr) -> Option<Interval> {
    let _mode = Standard::enter();
    if let Head::Constant(spelled) = &expression.0.head {
        return Some(literal::enclose(spelled));
    }
    let formula = formula([(Role::Objective, expression.clone())].iter(), &[]).ok()?;
    if let Node::Literal(spelled) = formula.graph.node(formula.outputs[0].1) {
        return Some(literal::enclose(spelled));
    }
    let program = Scripted::new(Arc::new(formula));
    let mut evaluator = Evaluator::new(&program, 0, false, kernels::chosen(), None);
    evaluator.evaluate(Order::Value);
    Some(evaluator.machine.range(evaluator.objective()?.value, 0))
}

/// For each point, the enclosure of each expression there.
pub(super) fn values(
    expressions: &[Expr],
    serials: &[u64],
    points: &[Vec<f64>],
) -> Result<Vec<Vec<Interval>>, Error> {
    let _mode = Standard::enter();
    if let Some(point) = points.iter().find(|point| point.len() != serials.len()) {
        return Err(Error::WrongCount { expected: serials.len(), given: point.len() });
    }
    let rows: Vec<_> = expressions.iter().map(|row| (Role::Equality, row.clone())).collect();
    let program = Scripted::new(Arc::new(formula(rows.iter(), serials)?));
    let mut evaluator = Evaluator::new(&program, serials.len(), false, kernels::chosen(), None);
    let at = |point: &Vec<f64>| {
        evaluator
            .load_boxes(&[Vec::from_iter(point.iter().copied().map(Interval::point))], |_| false);
        evaluator.evaluate(Order::Value);
        evaluator.rows().map(|(_, jet)| evaluator.machine.range(jet.value, 0)).collect()
    };
    Ok(points.iter().map(at).collect())
}
