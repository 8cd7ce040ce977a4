//! Cuts blocks out of the graph, and emits the calls that turn nodes into `Real`s.

use std::collections::{BTreeSet, HashMap};

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use vopt_graph::{Block, Graph, Id, Node, Op};

use super::{Lowering, Origin};

/// A sum of at most this many inputs stays in one block.
const MAX_UNSPLIT: usize = 3;
/// The deepest nesting of scaled sums that the search is shown.
const MAX_SCALINGS: usize = 4;

/// The core's `Role` of a constraint.
#[derive(Clone, Copy, Debug)]
pub enum Role {
    Equality,
    Inequality,
}

/// A term of a sum, and whether it is subtracted.
type Signed = (Id, bool);

impl Lowering<'_> {
    /// Whether the driver can name the node without running a block.
    pub(super) fn is_held(&self, id: Id) -> bool {
        matches!(self.graph.node(id), Node::Literal(_) | Node::Input(..))
            || self.state.held.contains_key(&id)
    }

    /// The `Real` of a node that is held.
    pub(super) fn real(&self, id: Id) -> TokenStream {
        match self.graph.node(id) {
            Node::Input(number, _) => format_ident!("__r{number}").into_token_stream(),
            Node::Literal(literal) => {
                format!("__rt::Real::literal(&{})", crate::block::literal(literal))
                    .parse()
                    .expect("a literal is valid Rust")
            }
            _ => self.state.held[&id].to_token_stream(),
        }
    }

    /// Makes a block for `outputs`. Returns the arguments that pass it and its inputs to the core.
    /// With `scaled`, that node is the first input, and the rest are data.
    fn block_call(&mut self, outputs: &[Id], scaled: Option<Id>) -> TokenStream {
        let cone = self.graph.cone(outputs, |id| self.is_held(id));
        self.note_invariants(&cone, outputs);
        let is_input =
            |&id: &Id| self.is_held(id) && !matches!(self.graph.node(id), Node::Literal(_));
        let others = cone.iter().copied().filter(is_input).filter(|&id| Some(id) != scaled);
        let inputs: Vec<Id> = scaled.into_iter().chain(others).collect();

        let (mut graph, mut local) = (Graph::default(), HashMap::new());
        for (number, &id) in inputs.iter().enumerate() {
            local.insert(id, graph.insert(Node::Input(number, self.graph.varies(id))));
        }
        for &id in &cone {
            let node = match *self.graph.node(id) {
                _ if local.contains_key(&id) => continue,
                Node::Apply(op, a, b) => Node::Apply(op, local[&a], local[&b]),
                Node::Branch(condition, yes, no) => {
                    Node::Branch(local[&condition], local[&yes], local[&no])
                }
                ref literal => literal.clone(),
            };
            local.insert(id, graph.insert(node));
        }
        let outputs = outputs.iter().map(|id| local[id]).collect();
        let name = format_ident!("__B{}", self.blocks.len());
        let block = Block { graph, inputs: inputs.len(), outputs, scales: scaled.is_some() };
        self.blocks.push((block, self.function.item.sig.ident.span()));
        let inputs = inputs.iter().map(|&id| self.real(id));
        quote!(&#name, &[#(&#inputs),*])
    }

    fn run(&mut self, outputs: &[Id], scaled: Option<Id>) {
        let call = self.block_call(outputs, scaled);
        let names: Vec<_> = outputs.iter().map(|_| self.fresh()).collect();
        self.emit(quote!(let [#(#names),*] = __cx.run(#call);));
        self.state.held.extend(outputs.iter().copied().zip(names));
    }

    /// Computes the nodes, and the constraints that wait, in one block.
    pub(super) fn hold(&mut self, nodes: &[Id]) {
        let mut seen = BTreeSet::new();
        let rows = self.state.rows.iter().map(|row| row.1);
        let wanted =
            nodes.iter().copied().chain(rows).filter(|&id| !self.is_held(id) && seen.insert(id));
        let missing: Vec<Id> = wanted.collect();
        if !missing.is_empty() {
            self.run(&missing, None);
        }
    }

    pub(super) fn flush_rows(&mut self) {
        self.hold(&[]);
        for (role, node) in std::mem::take(&mut self.state.rows) {
            let (role, real) = (format_ident!("{role:?}"), self.real(node));
            self.emit(quote!(__cx.output(__rt::Role::#role, &#real);));
        }
    }

    /// Adds a node to an open sum.
    pub(super) fn add_term(&mut self, sum: &syn::Ident, term: Id) {
        if self.is_held(term) {
            let real = self.real(term);
            self.emit(quote!(__cx.add_value(&#sum, &#real);));
        } else {
            let scaled = self.scaling(term).filter(|&inner| self.is_held(inner));
            let call = self.block_call(&[term], scaled);
            self.emit(quote!(__cx.add(&#sum, #call);));
        }
    }

    /// The part that varies, if the node is that times data.
    fn scaling(&self, mut id: Id) -> Option<Id> {
        let (root, varies) = (id, |id| self.graph.varies(id));
        while !self.is_held(id) {
            id = match *self.graph.node(id) {
                Node::Apply(Op::Neg, a, _) => a,
                Node::Apply(Op::Mul | Op::Div, a, b) if !varies(b) => a,
                Node::Apply(Op::Mul, a, b) if !varies(a) => b,
                _ => break,
            };
        }
        (id != root && varies(id)).then_some(id)
    }

    fn terms(&self, root: Id) -> Vec<Signed> {
        // Shared parts could make the list exponentially long, so each is opened once.
        let (mut terms, mut waiting, mut opened) =
            (Vec::new(), vec![(root, false)], BTreeSet::new());
        while let Some((id, minus)) = waiting.pop() {
            match *self.graph.node(id) {
                _ if self.is_held(id) || !self.graph.varies(id) || !opened.insert(id) => {
                    terms.push((id, minus))
                }
                Node::Apply(Op::Add, a, b) => waiting.extend([(b, minus), (a, minus)]),
                Node::Apply(Op::Sub, a, b) => waiting.extend([(b, !minus), (a, minus)]),
                Node::Apply(Op::Neg, a, _) => waiting.push((a, !minus)),
                _ => terms.push((id, minus)),
            }
        }
        terms
    }

    fn moving_inputs(&self, id: Id) -> BTreeSet<Id> {
        let mut cone = self.graph.cone(&[id], |id| self.is_held(id));
        cone.retain(|&id| self.is_held(id) && self.graph.varies(id));
        cone
    }

    fn is_composite(&self, id: Id) -> bool {
        match *self.graph.node(id) {
            Node::Input(number, varies) => varies && self.origins[number] == Origin::Composite,
            _ => self.state.held.contains_key(&id) && self.graph.varies(id),
        }
    }

    /// The terms in groups. Those of a group read the same inputs, or a part of them.
    fn groups(&self, terms: &[Signed]) -> Vec<Vec<Signed>> {
        let inputs: Vec<_> = terms.iter().map(|term| self.moving_inputs(term.0)).collect();
        let mut order: Vec<usize> = (0..terms.len()).collect();
        order.sort_by_key(|&k| std::cmp::Reverse(inputs[k].len()));
        let (mut leaders, mut leader_of) = (Vec::<usize>::new(), vec![0; terms.len()]);
        let stands_alone =
            |k: usize| self.is_composite(self.scaling(terms[k].0).unwrap_or(terms[k].0));
        for k in order {
            let fits =
                |&&leader: &&usize| !stands_alone(leader) && inputs[k].is_subset(&inputs[leader]);
            leader_of[k] =
                leaders.iter().find(fits).filter(|_| !stands_alone(k)).map_or(k, |&leader| leader);
            leaders.extend((leader_of[k] == k).then_some(k));
        }
        leaders.sort_unstable();
        let members = |leader| {
            (0..terms.len()).filter(|&k| leader_of[k] == leader).map(|k| terms[k]).collect()
        };
        leaders.into_iter().map(members).collect()
    }

    /// Computes a function's result as sums and scalings, if the search can learn from that which
    /// variables each term reads.
    pub(super) fn hold_as_sum(&mut self, root: Id) {
        self.hold_in_parts(root, self.moving_inputs(root).len() > MAX_UNSPLIT, MAX_SCALINGS);
    }

    fn hold_in_parts(&mut self, root: Id, is_wide: bool, depth: usize) {
        if self.is_held(root) || depth == 0 {
            return;
        }
        if let Some(inner) = self.scaling(root) {
            self.hold_in_parts(inner, is_wide, depth - 1);
            if self.is_composite(inner) {
                self.run(&[root], Some(inner));
            }
            return;
        }
        let terms = self.terms(root);
        if terms.len() < 2 {
            return;
        }
        let mut has_composite = false;
        for &(term, _) in &terms {
            let inner = self.scaling(term).unwrap_or(term);
            self.hold_in_parts(
                inner,
                is_wide && self.moving_inputs(inner).len() > MAX_UNSPLIT,
                depth - 1,
            );
            has_composite |= self.is_composite(inner);
        }
        let groups = self.groups(&terms);
        if !has_composite && (!is_wide || groups.len() < 2) {
            return;
        }
        let sum = self.fresh();
        self.emit(quote!(let #sum = __cx.sum();));
        for group in groups {
            let zero = self.graph.exact(0.0);
            let add = |total, (term, minus)| {
                self.graph.binary(if minus { Op::Sub } else { Op::Add }, total, term)
            };
            let total = group.into_iter().fold(zero, add);
            self.add_term(&sum, total);
        }
        self.emit(quote!(let #sum = #sum.close();));
        self.state.held.insert(root, sum);
    }
}
