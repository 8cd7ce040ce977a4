//! Cuts a formula of any size into calls of a few small blocks.
//!
//! A [`Script`] does for a formula what a driver that the macro writes does for a function. A long
//! sum is added up term by term, and pieces that differ only in their variables and constants share
//! one block, as the passes of a loop do.

mod pieces;
mod shapes;

use smallvec::SmallVec;

use crate::formula::{Formula, Role};
use crate::graph::{Id, Node};
use crate::literal::Literal;
use crate::schedule::Block;
use pieces::{Piece, Pieces};
use shapes::Shapes;

/// An input of a block, or a result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    /// A variable, by number.
    Variable(u32),
    /// Exactly this double.
    Double(f64),
    /// One of the [`Script::literals`].
    Literal(u32),
    /// What an earlier instruction left in this place.
    Held(u32),
}

/// One step of a script. A block is given by its number, and reads the next of the operands.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Instruction {
    /// Keeps a block's result in a place.
    Run { block: u32, to: u32 },
    /// Begins a sum in a place.
    Open { sum: u32 },
    /// Adds a block's result to a sum.
    Add { sum: u32, block: u32 },
    /// Adds the next operand to a sum.
    AddValue { sum: u32 },
    /// Hands over the next operand as a result.
    Output(Role),
}

/// The calls that compute a formula.
#[derive(Default)]
pub struct Script {
    /// Each has one output.
    pub blocks: Vec<Block>,
    /// What to do, in order.
    pub instructions: Vec<Instruction>,
    /// What the instructions read, in order.
    pub operands: Vec<Operand>,
    /// The constants that are not doubles, other than those within the blocks.
    pub literals: Vec<Literal>,
    /// The number of places for held values. A place is used again after its last reader.
    pub places: usize,
}

/// What is left to do, on a stack in place of recursion.
enum Task {
    /// Computes a held node, unless that is done.
    Need(Id),
    Run(Id, Piece),
    /// Goes on with the groups of a sum, from the one with this number.
    Terms(Id, usize),
    Add(Id, Piece),
    Output(Role, Id),
}

/// An instruction that still names nodes, in place of operands and places.
struct Call {
    kind: Instruction,
    target: Option<Id>,
    reads: SmallVec<[Id; 4]>,
}

/// Lists the calls depth first, so that few values are held at any time.
fn calls(formula: &Formula, pieces: &Pieces<'_>, shapes: &mut Shapes) -> Vec<Call> {
    let outputs = formula.outputs.iter().rev();
    let mut tasks: Vec<_> =
        outputs.flat_map(|&(role, id)| [Task::Output(role, id), Task::Need(id)]).collect();
    let (mut calls, mut done) = (Vec::new(), vec![false; formula.graph.len()]);
    let then = |tasks: &mut Vec<Task>, id, piece: Piece, task: fn(Id, Piece) -> Task| {
        let needs: SmallVec<[Id; 4]> =
            piece.leaves.iter().copied().filter(|&leaf| pieces.is_held(leaf)).collect();
        tasks.push(task(id, piece));
        tasks.extend(needs.into_iter().rev().map(Task::Need));
    };
    while let Some(task) = tasks.pop() {
        let (kind, target, reads) = match task {
            Task::Need(id) if !pieces.is_held(id) || std::mem::replace(&mut done[id], true) => {
                continue;
            }
            Task::Need(id) if pieces.groups(id).is_some() => {
                tasks.push(Task::Terms(id, 0));
                (Instruction::Open { sum: 0 }, Some(id), SmallVec::new())
            }
            Task::Need(id) => {
                then(&mut tasks, id, pieces.of_node(id), Task::Run);
                continue;
            }
            Task::Terms(id, next) => {
                if let Some(group) = pieces.groups(id).and_then(|groups| groups.get(next)) {
                    tasks.push(Task::Terms(id, next + 1));
                    then(&mut tasks, id, pieces.of_terms(group), Task::Add);
                }
                continue;
            }
            Task::Run(id, piece) => {
                let block = shapes.number(&formula.graph, &piece);
                (Instruction::Run { block, to: 0 }, Some(id), piece.leaves)
            }
            Task::Add(id, piece) if piece.shape.len() == 1 => {
                (Instruction::AddValue { sum: 0 }, Some(id), piece.leaves)
            }
            Task::Add(id, piece) => {
                let block = shapes.number(&formula.graph, &piece);
                (Instruction::Add { sum: 0, block }, Some(id), piece.leaves)
            }
            Task::Output(role, id) => (Instruction::Output(role), None, [id].into_iter().collect()),
        };
        calls.push(Call { kind, target, reads });
    }
    calls
}

impl Script {
    /// Takes time and memory in proportion to the size of the formula.
    pub fn of(formula: &Formula) -> Self {
        let (graph, pieces, mut shapes) = (&formula.graph, Pieces::of(formula), Shapes::default());
        let calls = calls(formula, &pieces, &mut shapes);
        let (blocks, inputs) = shapes.into_blocks(graph);
        let mut readers = vec![0u32; graph.len()];
        calls.iter().flat_map(|call| &call.reads).for_each(|&id| readers[id] += 1);

        let mut script = Self { blocks, ..Self::default() };
        let (mut place, mut free) = (vec![u32::MAX; graph.len()], Vec::new());
        for Call { mut kind, target, reads } in calls {
            let positions = match kind {
                Instruction::Run { block, .. } | Instruction::Add { block, .. } => {
                    &inputs[block as usize][..]
                }
                _ => &[0][..reads.len()],
            };
            for id in positions.iter().map(|&position| reads[position]) {
                script.operands.push(match *graph.node(id) {
                    Node::Input(variable, _) => Operand::Variable(variable as u32),
                    Node::Literal(Literal::Exact(bits)) => Operand::Double(f64::from_bits(bits)),
                    Node::Literal(ref literal) => {
                        if place[id] == u32::MAX {
                            place[id] = script.literals.len() as u32;
                            script.literals.push(literal.clone());
                        }
                        Operand::Literal(place[id])
                    }
                    _ => Operand::Held(place[id]),
                });
            }
            for id in reads.into_iter().filter(|&id| pieces.is_held(id)) {
                readers[id] -= 1;
                free.extend((readers[id] == 0).then_some(place[id]));
            }
            use Instruction::{Add, AddValue, Open, Run};
            if let (
                Some(id),
                Run { to, .. } | Open { sum: to } | Add { sum: to, .. } | AddValue { sum: to },
            ) = (target, &mut kind)
            {
                if place[id] == u32::MAX {
                    place[id] = free.pop().unwrap_or(script.places as u32);
                    script.places = script.places.max(place[id] as usize + 1);
                }
                *to = place[id];
            }
            script.instructions.push(kind);
        }
        script
    }
}
