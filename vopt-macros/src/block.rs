//! Gives the nodes of a block their registers, and writes it as the core's `Block`.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};

use crate::derive::{Derived, derive};
use crate::functions::Op;
use crate::graph::{Graph, Id, Node};

/// The most operations in one block, derivatives included.
pub const MAX_STEPS: usize = 50_000;
/// The most calls in one generated function. The compiler's time grows faster than their number.
const CHUNK: usize = 500;

/// Straight-line code, before it has derivatives.
pub struct Block {
    pub graph: Graph,
    pub inputs: usize,
    pub outputs: Vec<Id>,
    /// Whether the output is the first input times data.
    pub scales: bool,
}

struct Allocation<'g> {
    graph: &'g Graph,
    registers: HashMap<Id, usize>,
    count: usize,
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
    /// keep their registers. Returns the calls, and the nodes in the order of computing.
    fn section(
        &mut self,
        [apply, branch]: [&str; 2],
        roots: &[Id],
        wanted: &BTreeSet<Id>,
        reuse: bool,
    ) -> (Vec<String>, Vec<Id>) {
        let nodes = self.missing(roots);
        let mut last_use = HashMap::new();
        for &id in nodes.iter().filter(|_| reuse) {
            let own = self.graph.node(id).arguments().into_iter().filter(|a| nodes.contains(a));
            last_use.extend(own.map(|argument| (argument, id)));
        }
        roots.iter().for_each(|root| _ = last_use.remove(root));

        let (mut calls, mut order, mut free) = (Vec::new(), Vec::new(), Vec::new());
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
                calls.push(match (node, partner.as_ref().map(r)) {
                    (Node::Apply(Op::Sin, a, _), Some(cos)) => {
                        format!("sin_cos({to},{cos},{})", r(a))
                    }
                    (Node::Apply(_, a, _), Some(sin)) => format!("sin_cos({sin},{to},{})", r(a)),
                    (Node::Apply(op, a, b), None) => {
                        format!("{apply}(__Op::{op:?},{to},{},{})", r(a), r(b))
                    }
                    (Node::Branch(condition, yes, no), _) => {
                        format!("{branch}({to},{},{},{})", r(condition), r(yes), r(no))
                    }
                    (Node::Secant(op, operands), _) => {
                        format!("secant(__Op::{op:?},{to},{:?})", operands.each_ref().map(r))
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
        (calls, order)
    }

    fn backward(&self, order: &[Id]) -> Vec<String> {
        let r = |id: &Id| self.registers[id];
        let call = |id: &Id| match self.graph.node(*id) {
            Node::Apply(op, a, b) => format!("reverse(__Op::{op:?},{},{},{})", r(id), r(a), r(b)),
            Node::Branch(condition, yes, no) => {
                format!("reverse_branch({},{},{},{})", r(id), r(condition), r(yes), r(no))
            }
            _ => unreachable!("only slopes have other steps"),
        };
        order.iter().rev().filter(|&&id| self.graph.varies(id)).map(call).collect()
    }

    fn output(&self, output: &Derived, centre: usize, slope: &[(usize, usize)]) -> String {
        let r = |id: &Id| self.registers[id];
        let first: Vec<_> = output.first.iter().map(|(i, id)| (i, r(id))).collect();
        let second: Vec<_> = output.second.iter().map(|((i, j), id)| (i, j, r(id))).collect();
        format!(
            "__rt::Output {{ value: {}, centre: {centre}, first: &{first:?}, second: &{second:?}, \
             slope: &{slope:?} }}",
            r(&output.value),
        )
    }
}

/// A function of a frame that makes these calls.
fn function(calls: &[String]) -> String {
    let body =
        |calls: &[String]| calls.iter().map(|call| format!("__f.{call};")).collect::<String>();
    if calls.len() <= CHUNK {
        return format!("|__f| {{ {} }}", body(calls));
    }
    let part = |calls| {
        let body = body(calls);
        format!("{{ #[inline(never)] fn part(__f: &mut __rt::Frame<'_>) {{ {body} }} part(__f); }}")
    };
    format!("|__f| {{ {} }}", calls.chunks(CHUNK).map(part).collect::<String>())
}

/// FNV-1a, which does not change with the compiler's version.
fn fingerprint(text: &str) -> u64 {
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, step)
}

impl Block {
    /// The expression for this block, or `None` if it is too large.
    pub fn emit(self) -> Option<String> {
        let graph = RefCell::new(self.graph);
        let outputs = derive(&graph, &self.outputs)?;
        let graph = graph.into_inner();
        let roots = |of: fn(&Derived) -> Vec<Id>| outputs.iter().flat_map(of).collect::<Vec<_>>();
        let firsts = roots(|output| output.first.iter().map(|entry| entry.1).collect());
        let seconds = roots(|output| output.second.iter().map(|entry| entry.1).collect());
        let slopes =
            roots(|output| output.slope.iter().map(|e| e.1).chain([output.centre]).collect());
        let all = graph.cone(&[&self.outputs[..], &firsts, &seconds, &slopes].concat(), |_| false);
        if all.len() > MAX_STEPS {
            return None;
        }

        let (mut registers, mut literals) = (HashMap::new(), Vec::new());
        for &id in &all {
            let register = match graph.node(id) {
                Node::Input(input, _) => *input,
                Node::Centre(input) => self.inputs + input,
                Node::Literal(literal) => {
                    literals.push(literal.to_string());
                    2 * self.inputs + literals.len() - 1
                }
                _ => continue,
            };
            registers.insert(id, register);
        }
        let count = 2 * self.inputs + literals.len();
        let mut main = Allocation { graph: &graph, registers, count };
        let (derived, none) = (["derived", "pick"], BTreeSet::new());
        let wanted = main.missing(&firsts);
        let (value, value_order) = main.section(["value", "branch"], &self.outputs, &wanted, false);
        // Slopes run without the derivatives, so they share only the values.
        let mut aside = Allocation { registers: main.registers.clone(), ..main };
        let (first, first_order) = main.section(derived, &firsts, &none, false);
        let (second, _) = main.section(derived, &seconds, &none, true);
        aside.count = main.count;
        let (slope, _) = aside.section(derived, &slopes, &none, true);

        let output = |output: &Derived| {
            let place = |id| aside.registers[&id];
            let slope: Vec<_> =
                output.slope.iter().map(|&(input, id)| (input, place(id))).collect();
            main.output(output, place(output.centre), &slope)
        };
        let fields = format!(
            "registers: {}, inputs: {}, literals: &[{}], outputs: &[{}], scales: {}, value: {}, \
             first: {}, second: {}, slope: {}, reverse: {}, reverse_first: {}",
            aside.count,
            self.inputs,
            literals.join(","),
            outputs.iter().map(output).collect::<Vec<_>>().join(","),
            self.scales,
            function(&value),
            function(&first),
            function(&second),
            function(&slope),
            function(&main.backward(&value_order)),
            function(&main.backward(&first_order)),
        );
        let is_data = |&input: &usize| graph.find(&Node::Input(input, false)).is_some();
        let (data, hash) =
            ((0..self.inputs).filter(is_data).collect::<Vec<_>>(), fingerprint(&fields));
        Some(format!("__rt::Block {{ fingerprint: {hash}, data: &{data:?}, {fields} }}"))
    }
}
