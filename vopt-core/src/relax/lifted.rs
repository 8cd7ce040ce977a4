//! A problem in which each nonlinear operation has a value of its own, and all else is linear.

use vopt_graph::Op;

use crate::Interval;
use crate::program::Library;

/// The number of a node. The variables come first, and each other node after those that it reads.
pub(crate) type Index = u32;

/// `constant + Σ factor · node`, for some real numbers in those intervals. No term is itself a sum.
#[derive(Clone, Debug)]
pub(crate) struct Sum {
    pub terms: Vec<(Index, Interval)>,
    pub constant: Interval,
}

/// A function of the compiler's table, of one or two nodes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Call {
    pub op: Op,
    /// Its code in the library, which includes a constant second argument.
    pub block: u32,
    pub argument: Index,
    pub second: Option<Index>,
    /// Whether it stands on a side of a branch, so that it may be undefined at a feasible point. It
    /// then counts as zero.
    pub guarded: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Node {
    Variable,
    Sum(Sum),
    Square(Index),
    Product(Index, Index),
    Quotient(Index, Index),
    /// The larger of two nodes. The third is the first less the second.
    Max(Index, Index, Index),
    /// p ln p or p ln(p/q), where p is not negative and q is positive. It is 0 where p is.
    Entropy(Index, Option<Index>),
    Call(Call),
}

impl Node {
    pub fn for_each_argument(&self, mut visit: impl FnMut(Index)) {
        match *self {
            Self::Variable => {}
            Self::Sum(ref sum) => sum.terms.iter().for_each(|term| visit(term.0)),
            Self::Square(a) => visit(a),
            Self::Product(a, b) | Self::Quotient(a, b) => [a, b].into_iter().for_each(visit),
            Self::Max(a, b, difference) => [a, b, difference].into_iter().for_each(visit),
            Self::Entropy(a, b) | Self::Call(Call { argument: a, second: b, .. }) => {
                [a].into_iter().chain(b).for_each(visit)
            }
        }
    }
}

/// At each feasible point of the problem, every node has a real value that fits its definition and
/// lies in its range.
pub(crate) struct Lifted {
    pub variables: usize,
    /// The nodes that nothing needs have been left out of `order`.
    pub nodes: Vec<Node>,
    /// The nodes other than variables, arguments first.
    pub order: Vec<Index>,
    /// What the constraints allow for each node.
    pub ranges: Vec<Interval>,
    /// Whether each node takes whole values only.
    pub whole: Vec<bool>,
    /// Whether some nonlinear operation depends on each node.
    pub curved: Vec<bool>,
    /// The sum that is minimized.
    pub objective: Option<Index>,
    /// The sum of each constraint or equation, in the order of the program.
    pub rows: Vec<Index>,
    /// The nodes that are columns of the linear program: all but sums. The variables come first.
    pub columns: Vec<Index>,
    pub column_of: Vec<u32>,
    pub library: Library,
}

impl Lifted {
    #[inline]
    pub fn node(&self, index: Index) -> &Node {
        &self.nodes[index as usize]
    }

    pub fn sum(&self, index: Index) -> Option<&Sum> {
        if let Node::Sum(sum) = self.node(index) { Some(sum) } else { None }
    }
}
