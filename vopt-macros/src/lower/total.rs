//! The running totals of loops, which become sums of the core.

use syn::Ident;
use vopt_graph::{Id, Node, Op};

use super::value::{Total, Value};
use super::{Lowering, VarId};

#[derive(Clone)]
pub struct OpenSum {
    pub name: Ident,
    pub owner: VarId,
    /// Changes whenever the sum may have.
    pub stamp: usize,
    /// Terms that wait to be added in one block.
    pub terms: Vec<Id>,
    /// The region that opened it, and the number of guards then.
    pub region: usize,
    pub guards: usize,
}

impl Lowering<'_> {
    pub(super) fn demote(&mut self, sum: usize) {
        let OpenSum { region, owner, .. } = self.state.sums[sum];
        self.regions[region].plan.read.insert(owner);
    }

    /// A running total as a number, and any other value as it is.
    pub(super) fn closed(&mut self, value: Value) -> Value {
        if let Value::Total(_) = value { Value::Number(self.number(value)) } else { value }
    }

    pub(super) fn touch_sums(&mut self) {
        let stamp = self.next();
        self.state.sums.iter_mut().for_each(|sum| sum.stamp = stamp);
    }

    pub(super) fn add_to_total(&mut self, total: Total) {
        let (Some(term), zero, stamp) = (total.extra, self.graph.exact(0.0), self.next()) else {
            return;
        };
        let (graph, sum) = (&mut self.graph, &mut self.state.sums[total.sum]);
        let guards = self.guards[sum.guards..].iter().rev();
        let mut term = guards.fold(term, |term, guard| graph.branch(guard.0, term, zero));
        // The two sides of one `if` make one term.
        if let Some(&last) = sum.terms.last()
            && let (&Node::Branch(c, a, b), &Node::Branch(d, x, y)) =
                (graph.node(last), graph.node(term))
            && c == d
        {
            let (yes, no) = (graph.binary(Op::Add, a, x), graph.binary(Op::Add, b, y));
            term = graph.branch(c, yes, no);
            sum.terms.pop();
        }
        sum.terms.push(term);
        sum.stamp = stamp;
        if graph.varies(term) {
            self.regions[sum.region].plan.varying.insert(sum.owner);
        }
    }

    pub(super) fn flush_sums(&mut self) {
        for k in 0..self.state.sums.len() {
            let (terms, name) =
                (std::mem::take(&mut self.state.sums[k].terms), self.state.sums[k].name.clone());
            if let Some(term) = terms.into_iter().reduce(|a, b| self.graph.binary(Op::Add, a, b)) {
                self.add_term(&name, term);
            }
        }
    }
}
