//! Gives the nodes of a block their registers, and lists the steps that fill them.

use std::cell::RefCell;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::derive::{Derived, Order, derive};
use crate::functions::Op;
use crate::graph::{Graph, Id, Node};
use crate::literal::Literal;

/// Straight-line code, before it has derivatives.
#[derive(Clone)]
pub struct Block {
    /// Its nodes.
    pub graph: Graph,
    /// The number of inputs.
    pub inputs: usize,
    /// The nodes of its results.
    pub outputs: Vec<Id>,
    /// Whether the output is the first input times data.
    pub scales: bool,
}

/// A call of the core's `Frame` method of the same name. The result's register comes first.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Step {
    Value(Op, [u32; 3]),
    Derived(Op, [u32; 3]),
    SinCos([u32; 3]),
    Branch([u32; 4]),
    Pick([u32; 4]),
    Secant(Op, u32, Box<[u32; 5]>),
    Reverse(Op, [u32; 3]),
    ReverseBranch([u32; 4]),
}

/// The registers of one result. Derivatives that are zero by structure are left out.
pub struct Places {
    /// Its value.
    pub value: u32,
    /// Its value at the centres, in a schedule of slopes.
    pub centre: u32,
    /// An input, and the register of the derivative or the slope by it.
    pub first: Vec<(u32, u32)>,
    /// Two inputs, each pair once, and the register of the derivative by both.
    pub second: Vec<(u32, u32, u32)>,
}

/// A block's steps up to some order, in sections.
///
/// Its registers begin with the inputs, then the centres of the inputs, then the literals. Each
/// section may read what the sections that it names have left.
pub struct Schedule {
    /// The number of registers.
    pub registers: u32,
    /// The number of inputs.
    pub inputs: u32,
    /// The inputs that it has no derivatives by.
    pub data: Vec<u32>,
    /// The literals, which are loaded once.
    pub literals: Vec<Literal>,
    /// Where the results are.
    pub outputs: Vec<Places>,
    /// As for [`Block::scales`].
    pub scales: bool,
    /// Computes the values.
    pub value: Vec<Step>,
    /// Computes first derivatives or slopes, after `value`.
    pub first: Vec<Step>,
    /// Computes second derivatives, after `first`.
    pub second: Vec<Step>,
    /// Passes narrowed values back to the inputs, after `value`.
    pub reverse: Vec<Step>,
    /// Passes narrowed first derivatives back to the values, after `first`.
    pub reverse_first: Vec<Step>,
}

struct Allocation<'g> {
    graph: &'g Graph,
    registers: FxHashMap<Id, u32>,
    count: u32,
}

impl Allocation<'_> {
    /// The nodes that `roots` need and that have no register yet.
    fn missing(&self, roots: &[Id]) -> BTreeSet<Id> {
        let mut cone = self.graph.cone(roots, |id| self.registers.contains_key(&id));
        cone.retain(|id| !self.registers.contains_key(id));
        cone
    }

    /// The sine for a cosine, and the reverse. The core computes both for the price of one.
    fn partner(&self, id: Id) -> Option<Id> {
        match *self.graph.node(id) {
            Node::Apply(Op::Sin, a, _) => self.graph.find(&Node::Apply(Op::Cos, a, a)),
            Node::Apply(Op::Cos, a, _) => self.graph.find(&Node::Apply(Op::Sin, a, a)),
            _ => None,
        }
    }

    /// Computes `roots`, and the partners that are among `wanted`. With `reuse`, only the roots
    /// keep their registers. Returns the steps, and the nodes in the order of computing.
    fn section(
        &mut self,
        is_value: bool,
        roots: &[Id],
        wanted: &BTreeSet<Id>,
        reuse: bool,
    ) -> (Vec<Step>, Vec<Id>) {
        let nodes = self.missing(roots);
        let mut last_use = FxHashMap::default();
        for &id in nodes.iter().filter(|_| reuse) {
            let own = self.graph.node(id).arguments().into_iter().filter(|a| nodes.contains(a));
            last_use.extend(own.map(|argument| (argument, id)));
        }
        roots.iter().for_each(|root| _ = last_use.remove(root));

        let (mut steps, mut order, mut free) = (Vec::new(), Vec::new(), Vec::new());
        for &id in &nodes {
            let node = self.graph.node(id);
            if !self.registers.contains_key(&id) {
                let partner = self.partner(id).filter(|partner| {
                    !self.registers.contains_key(partner)
                        && (nodes.contains(partner) || wanted.contains(partner))
                });
                for made in [id].into_iter().chain(partner) {
                    let register = free.pop().unwrap_or(self.count);
                    self.count = self.count.max(register + 1);
                    self.registers.insert(made, register);
                    order.push(made);
                }
                let r = |id: &Id| self.registers[id];
                let to = r(&id);
                steps.push(match (node, partner.as_ref().map(r)) {
                    (Node::Apply(Op::Sin, a, _), Some(cos)) => Step::SinCos([to, cos, r(a)]),
                    (Node::Apply(_, a, _), Some(sin)) => Step::SinCos([sin, to, r(a)]),
                    (Node::Apply(op, a, b), None) if is_value => Step::Value(*op, [to, r(a), r(b)]),
                    (Node::Apply(op, a, b), None) => Step::Derived(*op, [to, r(a), r(b)]),
                    (Node::Branch(condition, yes, no), _) => {
                        let step = if is_value { Step::Branch } else { Step::Pick };
                        step([to, r(condition), r(yes), r(no)])
                    }
                    (Node::Secant(op, operands), _) => {
                        Step::Secant(*op, to, Box::new(operands.each_ref().map(r)))
                    }
                    _ => unreachable!("inputs and literals have their registers from the start"),
                });
            }
            for argument in node.arguments() {
                if last_use.get(&argument) == Some(&id) {
                    last_use.remove(&argument);
                    free.push(self.registers[&argument]);
                }
            }
        }
        (steps, order)
    }

    fn backward(&self, order: &[Id]) -> Vec<Step> {
        let r = |id: &Id| self.registers[id];
        let call = |id: &Id| match self.graph.node(*id) {
            Node::Apply(op, a, b) => Step::Reverse(*op, [id, a, b].map(r)),
            Node::Branch(condition, yes, no) => {
                Step::ReverseBranch([id, condition, yes, no].map(r))
            }
            _ => unreachable!("only slopes have other steps"),
        };
        order.iter().rev().filter(|&&id| self.graph.varies(id)).map(call).collect()
    }

    fn places(&self, output: &Derived) -> Places {
        let r = |id: &Id| self.registers[id];
        let first = output.first.iter().chain(&output.slope);
        Places {
            value: r(&output.value),
            centre: r(&output.centre),
            first: first.map(|(i, id)| (*i as u32, r(id))).collect(),
            second: output
                .second
                .iter()
                .map(|((i, j), id)| (*i as u32, *j as u32, r(id)))
                .collect(),
        }
    }
}

impl Block {
    /// The steps that compute it to an order, or `None` if they are more than `limit`.
    pub fn schedule(&self, order: Order, limit: usize) -> Option<Schedule> {
        let graph = RefCell::new(self.graph.clone());
        let outputs = derive(&graph, &self.outputs, order)?;
        let graph = graph.into_inner();
        let roots = |of: fn(&Derived) -> Vec<Id>| outputs.iter().flat_map(of).collect::<Vec<_>>();
        let firsts = roots(|output| {
            let entries = output.first.iter().chain(&output.slope).map(|entry| entry.1);
            entries.chain((output.centre != output.value).then_some(output.centre)).collect()
        });
        let seconds = roots(|output| output.second.iter().map(|entry| entry.1).collect());
        let all = graph.cone(&[&self.outputs[..], &firsts, &seconds].concat(), |_| false);
        if all.len() > limit {
            return None;
        }

        let (mut registers, mut literals) = (FxHashMap::default(), Vec::new());
        for &id in &all {
            let register = match graph.node(id) {
                Node::Input(input, _) => *input,
                Node::Centre(input) => self.inputs + input,
                Node::Literal(literal) => {
                    literals.push(literal.clone());
                    2 * self.inputs + literals.len() - 1
                }
                _ => continue,
            };
            registers.insert(id, register as u32);
        }
        let count = (2 * self.inputs + literals.len()) as u32;
        let mut allocation = Allocation { graph: &graph, registers, count };
        let (wanted, none) = (allocation.missing(&firsts), BTreeSet::new());
        let (value, value_order) = allocation.section(true, &self.outputs, &wanted, false);
        let (first, first_order) = allocation.section(false, &firsts, &none, false);
        let (second, _) = allocation.section(false, &seconds, &none, true);
        let is_data = |&input: &u32| graph.find(&Node::Input(input as usize, false)).is_some();
        Some(Schedule {
            registers: allocation.count,
            inputs: self.inputs as u32,
            data: (0..self.inputs as u32).filter(is_data).collect(),
            literals,
            outputs: outputs.iter().map(|output| allocation.places(output)).collect(),
            scales: self.scales,
            value,
            first,
            second,
            reverse: allocation.backward(&value_order),
            reverse_first: allocation.backward(if order == Order::Slope {
                &[]
            } else {
                &first_order
            }),
        })
    }
}
