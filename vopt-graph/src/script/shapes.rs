//! Makes one block for all pieces of one shape.

use rustc_hash::FxHashMap;

use super::pieces::{Part, Piece};
use crate::functions::Op;
use crate::graph::{Graph, Id, Node};
use crate::schedule::Block;

/// The shapes that have been met.
#[derive(Default)]
pub(super) struct Shapes {
    numbers: FxHashMap<Vec<Part>, u32>,
    /// For each shape and each of its leaves, the literal that all pieces have there, if they do.
    common: Vec<Vec<Option<Id>>>,
}

/// Whether a node is the one input that varies times data.
fn scales(graph: &Graph, mut id: Id) -> bool {
    loop {
        id = match *graph.node(id) {
            Node::Apply(Op::Neg, a, _) => a,
            Node::Apply(Op::Mul | Op::Div, a, b) if !graph.varies(b) => a,
            Node::Apply(Op::Mul, a, b) if !graph.varies(a) => b,
            ref node => return *node == Node::Input(0, true),
        };
    }
}

/// The block of a shape, and for each of its inputs the position among the leaves.
fn block(formula: &Graph, shape: &[Part], common: &[Option<Id>]) -> (Block, Vec<usize>) {
    let leaves = shape
        .iter()
        .filter_map(|part| if let Part::Leaf(varies) = part { Some(*varies) } else { None });
    let mut inputs: Vec<_> =
        leaves.enumerate().filter(|&(leaf, _)| common[leaf].is_none()).collect();
    inputs.sort_by_key(|&(_, varies)| !varies);
    let inputs: Vec<_> = inputs.into_iter().map(|input| input.0).collect();

    let (mut graph, mut nodes, mut leaf) = (Graph::default(), Vec::<Id>::new(), 0);
    for &part in shape {
        let at = |position: u32| nodes[position as usize];
        nodes.push(match part {
            Part::Leaf(varies) => {
                let input =
                    || inputs.iter().position(|&input| input == leaf).expect("it is listed");
                let node = common[leaf]
                    .map_or_else(|| Node::Input(input(), varies), |id| formula.node(id).clone());
                leaf += 1;
                graph.insert(node)
            }
            Part::Exponent(bits) => graph.exact(f64::from_bits(bits)),
            Part::Apply(op, a, b) => graph.insert(Node::Apply(op, at(a), at(b))),
            Part::Branch(condition, yes, no) => {
                graph.insert(Node::Branch(at(condition), at(yes), at(no)))
            }
        });
    }
    let output = nodes[nodes.len() - 1];
    let scales = scales(&graph, output);
    (Block { graph, inputs: inputs.len(), outputs: vec![output], scales }, inputs)
}

impl Shapes {
    /// The number of the block that will compute a piece.
    pub fn number(&mut self, formula: &Graph, piece: &Piece) -> u32 {
        if let Some(&number) = self.numbers.get(&piece.shape) {
            for (common, leaf) in self.common[number as usize].iter_mut().zip(&piece.leaves) {
                *common = common.filter(|common| common == leaf);
            }
            return number;
        }
        let literal = |&id: &Id| matches!(formula.node(id), Node::Literal(_)).then_some(id);
        self.numbers.insert(piece.shape.clone(), self.common.len() as u32);
        self.common.push(piece.leaves.iter().map(literal).collect());
        self.common.len() as u32 - 1
    }

    /// The blocks by number, and for each input of each its position among a piece's leaves.
    pub fn into_blocks(self, formula: &Graph) -> (Vec<Block>, Vec<Vec<usize>>) {
        let mut shapes: Vec<_> = self.numbers.into_iter().collect();
        shapes.sort_unstable_by_key(|shape| shape.1);
        shapes
            .iter()
            .zip(&self.common)
            .map(|((shape, _), common)| block(formula, shape, common))
            .unzip()
    }
}
