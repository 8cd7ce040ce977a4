//! Decides where a formula is cut: which sums are added term by term, and which nodes are held
//! between blocks.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::formula::Formula;
use crate::functions::Op;
use crate::graph::{Graph, Id, Node};

/// A sum of at most so many variables and operations stays in one block.
const UNSPLIT: (usize, u32) = (3, 96);
/// The most inputs that vary, and the most operations, of a block. Its Hessian takes about the
/// square of the first times the second.
const LARGEST: (usize, u32) = (8, 192);
/// Terms are put in one block while they have at most so many operations together.
const GROUP: u32 = 24;
/// A shared part that costs at most this is computed again by each block that needs it.
const CHEAP: u32 = 3;

/// A term of a sum, and whether it is subtracted.
pub(super) type Signed = (Id, bool);

/// A node of a piece. Its arguments are earlier parts, by position.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    /// The next of the leaves, and whether it varies.
    Leaf(bool),
    /// A leaf that is a constant exponent. Derivatives depend on its value, so it is in the shape.
    Exponent(u64),
    Apply(Op, u32, u32),
    Branch(u32, u32, u32),
}

/// The code of one call, whose result is the last part.
#[derive(Default)]
pub(super) struct Piece {
    pub shape: Vec<Part>,
    /// Variables, literals and held nodes.
    pub leaves: SmallVec<[Id; 4]>,
}

/// The size of the expression below a node, down to what is held.
#[derive(Clone, Default)]
struct Extent {
    /// The variables and held nodes that vary. It stops growing past the limit.
    inputs: SmallVec<[u32; 4]>,
    operations: u32,
}

impl Extent {
    fn add(&mut self, other: &Self) {
        self.operations = self.operations.saturating_add(other.operations);
        for input in &other.inputs {
            if self.inputs.len() <= LARGEST.0 && !self.inputs.contains(input) {
                self.inputs.push(*input);
            }
        }
    }

    fn exceeds(&self, (inputs, operations): (usize, u32)) -> bool {
        self.inputs.len() > inputs || self.operations > operations
    }
}

pub(super) struct Pieces<'f> {
    graph: &'f Graph,
    held: Vec<bool>,
    /// The terms of each sum that is opened, in groups of one block each.
    sums: FxHashMap<Id, Vec<SmallVec<[Signed; 2]>>>,
}

fn is_additive(node: &Node) -> bool {
    matches!(node, Node::Apply(Op::Add | Op::Sub | Op::Neg, ..))
}

impl<'f> Pieces<'f> {
    pub fn of(formula: &'f Formula) -> Self {
        let (graph, uses) = (&formula.graph, formula.uses());
        let mut pieces = Self { graph, held: vec![false; graph.len()], sums: FxHashMap::default() };
        // An addition that only another one reads is a part of the same sum.
        let mut inner = vec![false; graph.len()];
        for id in (0..graph.len()).filter(|&id| uses[id] > 0 && is_additive(graph.node(id))) {
            for argument in graph.node(id).arguments() {
                inner[argument] = uses[argument] == 1 && is_additive(graph.node(argument));
            }
        }
        // Only a problem without constraints is taken apart by the variables of its terms.
        let mixes = formula.outputs.len() > 1;
        let mut extents = vec![Extent::default(); graph.len()];
        for id in (0..graph.len()).filter(|&id| uses[id] > 0 && !inner[id]) {
            extents[id] = match graph.node(id) {
                node if is_additive(node) => pieces.measure_sum(id, &inner, &extents, mixes),
                _ => pieces.measure(id, &extents),
            };
        }
        formula.outputs.iter().for_each(|output| pieces.hold(output.1));
        pieces.hold_shared(&uses, &inner);
        pieces
    }

    pub fn is_held(&self, id: Id) -> bool {
        self.held[id]
    }

    pub fn groups(&self, id: Id) -> Option<&[SmallVec<[Signed; 2]>]> {
        self.sums.get(&id).map(Vec::as_slice)
    }

    fn hold(&mut self, id: Id) {
        self.held[id] = !self.graph.node(id).arguments().is_empty();
    }

    /// What a node adds to the block that reads it.
    fn share(&self, id: Id, extents: &[Extent]) -> Extent {
        if self.held[id] || matches!(self.graph.node(id), Node::Input(..)) {
            Extent {
                inputs: self.graph.varies(id).then_some(id as u32).into_iter().collect(),
                operations: 0,
            }
        } else {
            extents[id].clone()
        }
    }

    /// Holds the arguments of a node that would otherwise make its block too large.
    fn measure(&mut self, id: Id, extents: &[Extent]) -> Extent {
        let arguments = self.graph.node(id).arguments();
        let total = |pieces: &Self| {
            let mut extent =
                Extent { operations: u32::from(!arguments.is_empty()), ..Extent::default() };
            arguments.iter().for_each(|&argument| extent.add(&pieces.share(argument, extents)));
            extent
        };
        if total(self).exceeds(LARGEST) {
            arguments.iter().for_each(|&argument| self.hold(argument));
        }
        total(self)
    }

    /// Opens a sum that is wide or long, or that has another such sum as a term.
    fn measure_sum(&mut self, root: Id, inner: &[bool], extents: &[Extent], mixes: bool) -> Extent {
        let (mut terms, mut waiting) = (Vec::new(), vec![(root, false)]);
        while let Some((id, minus)) = waiting.pop() {
            match *self.graph.node(id) {
                _ if id != root && !inner[id] => terms.push((id, minus)),
                Node::Apply(Op::Neg, a, _) => waiting.push((a, !minus)),
                Node::Apply(op, a, b) => {
                    waiting.extend([(b, minus != (op == Op::Sub)), (a, minus)])
                }
                _ => unreachable!("the root and the inner nodes are additive"),
            }
        }
        let mut whole = Extent { operations: terms.len() as u32, ..Extent::default() };
        terms.iter().for_each(|term| whole.add(&self.share(term.0, extents)));
        let has_sum = |extent: &Extent| {
            !mixes && extent.inputs.iter().any(|&id| self.sums.contains_key(&(id as Id)))
        };
        let limit = if mixes { (LARGEST.0 - 2, UNSPLIT.1) } else { UNSPLIT };
        if !whole.exceeds(limit) && (terms.len() == 1 || !has_sum(&whole)) {
            return whole;
        }
        let (mut groups, mut last) = (Vec::<SmallVec<_>>::new(), Extent::default());
        for term in terms {
            let mut own = self.share(term.0, extents);
            own.operations += 1;
            let mut both = last.clone();
            both.add(&own);
            let widest = if mixes { 4 } else { last.inputs.len().max(own.inputs.len()) };
            match groups.last_mut() {
                Some(group) if !both.exceeds((widest, GROUP)) && !has_sum(&both) => {
                    group.push(term);
                    last = both;
                }
                _ => {
                    groups.push([term].into_iter().collect());
                    last = own;
                }
            }
        }
        if groups.len() == 1 && !whole.exceeds(LARGEST) {
            return whole;
        }
        self.sums.insert(root, groups);
        self.held[root] = true;
        whole
    }

    /// Holds each costly node that more than one block reads.
    fn hold_shared(&mut self, uses: &[u32], inner: &[bool]) {
        const NONE: usize = usize::MAX;
        const MANY: usize = usize::MAX - 1;
        let (mut owners, mut next_owner) = (vec![NONE; uses.len()], uses.len());
        let claim = |owners: &mut [usize], id: Id, owner: usize| {
            owners[id] = if owners[id] == NONE || owners[id] == owner { owner } else { MANY };
        };
        for id in (0..uses.len()).rev().filter(|&id| uses[id] > 0) {
            if let Some(groups) = self.sums.get(&id) {
                for group in groups {
                    group.iter().for_each(|term| claim(&mut owners, term.0, next_owner));
                    next_owner += 1;
                }
            } else if owners[id] != NONE || self.held[id] {
                if owners[id] == MANY && !inner[id] && self.graph.facts(id).cost > CHEAP {
                    self.hold(id);
                }
                let owner = if self.held[id] { id } else { owners[id] };
                for argument in self.graph.node(id).arguments() {
                    claim(&mut owners, argument, owner);
                }
            }
        }
    }

    /// Adds the parts of a node to a piece, and returns its position. With `open`, it looks below
    /// the node even if that is held. The depth is bounded by the size of a block.
    fn add_parts(&self, id: Id, open: bool, piece: &mut Piece, seen: &mut Vec<(Id, u32)>) -> u32 {
        if let Some(known) = seen.iter().find(|known| known.0 == id) {
            return known.1;
        }
        let mut below = |id, piece: &mut Piece| self.add_parts(id, false, piece, seen);
        let part = match *self.graph.node(id) {
            Node::Apply(op, a, b) if open || !self.held[id] => {
                let first = below(a, piece);
                let second = match self.graph.constant(b) {
                    _ if a == b => first,
                    Some(exponent)
                        if matches!(op, Op::Powi | Op::Powf) && (2.0 * exponent).fract() == 0.0 =>
                    {
                        piece.shape.push(Part::Exponent(exponent.to_bits()));
                        piece.shape.len() as u32 - 1
                    }
                    _ => below(b, piece),
                };
                Part::Apply(op, first, second)
            }
            Node::Branch(condition, yes, no) if open || !self.held[id] => {
                Part::Branch(below(condition, piece), below(yes, piece), below(no, piece))
            }
            _ => {
                piece.leaves.push(id);
                Part::Leaf(self.graph.varies(id))
            }
        };
        piece.shape.push(part);
        let position = piece.shape.len() as u32 - 1;
        // Constants that happen to be equal must not make the shape another one.
        if !matches!(self.graph.node(id), Node::Literal(_)) {
            seen.push((id, position));
        }
        position
    }

    /// The piece that computes a held node.
    pub fn of_node(&self, id: Id) -> Piece {
        let mut piece = Piece::default();
        self.add_parts(id, true, &mut piece, &mut Vec::new());
        piece
    }

    /// The piece that adds up a group of terms.
    pub fn of_terms(&self, terms: &[Signed]) -> Piece {
        let (mut piece, mut seen, mut total) = (Piece::default(), Vec::new(), None);
        for &(id, minus) in terms {
            let term = self.add_parts(id, false, &mut piece, &mut seen);
            piece.shape.extend(match total {
                Some(total) => {
                    Some(Part::Apply(if minus { Op::Sub } else { Op::Add }, total, term))
                }
                None => minus.then_some(Part::Apply(Op::Neg, term, term)),
            });
            total = Some(piece.shape.len() as u32 - 1);
        }
        piece
    }
}
