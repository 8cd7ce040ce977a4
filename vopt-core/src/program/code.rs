//! One view of a block, whether the macro generated it or it was compiled at run time.

use std::sync::OnceLock;

use vopt_graph::{Literal, Order, Schedule};

use super::{Block, IDENTITY, Output};
use crate::Interval;
use crate::machine::{Frame, Listed, Machine, Reg, literal};

/// What a driver calls a block by.
#[derive(Clone, Copy)]
pub(crate) enum Callee {
    Generated(&'static Block),
    /// The block with this number in the program's [`Library`].
    Listed(u32),
}

impl Callee {
    /// A number that no other block of the program has. No address is as small as a count.
    pub fn key(self) -> u64 {
        match self {
            Self::Generated(block) => std::ptr::from_ref(block).addr() as u64,
            Self::Listed(number) => u64::MAX - u64::from(number),
        }
    }

    pub fn is_identity(self) -> bool {
        self.key() == Self::Generated(&IDENTITY).key()
    }
}

/// The blocks and constants of a program that was compiled at run time.
#[derive(Default)]
pub(crate) struct Library {
    /// Each block, with its schedule for each order that has been asked for.
    blocks: Vec<(vopt_graph::Block, [OnceLock<Steps>; 4])>,
    pub literals: Vec<(Literal, Interval)>,
}

/// A schedule, and the enclosures of its literals.
pub(crate) struct Steps {
    schedule: Schedule,
    literals: Vec<Interval>,
    /// Counts the schedules of a library from 0.
    pub number: usize,
}

impl Library {
    pub const EMPTY: &Self = &Self { blocks: Vec::new(), literals: Vec::new() };

    pub fn new(blocks: Vec<vopt_graph::Block>, literals: Vec<Literal>) -> Self {
        let enclosed = |spelled| {
            let enclosure = literal::enclose(&spelled);
            (spelled, enclosure)
        };
        Self {
            blocks: blocks.into_iter().map(|block| (block, Default::default())).collect(),
            literals: literals.into_iter().map(enclosed).collect(),
        }
    }

    /// The code that computes a block to an order. Derivatives are made when first needed.
    #[inline]
    pub fn code(&self, callee: Callee, order: Order) -> Code<'_> {
        let number = match callee {
            Callee::Generated(block) => return Code::Generated(block),
            Callee::Listed(number) => number as usize,
        };
        let (block, orders) = &self.blocks[number];
        Code::Listed(orders[order as usize].get_or_init(|| {
            let schedule = block.schedule(order, usize::MAX).expect("a script's blocks are small");
            let literals = schedule.literals.iter().map(literal::enclose).collect();
            Steps { schedule, literals, number: number * orders.len() + order as usize }
        }))
    }
}

/// The steps of a block. [`Block`] says what each part means.
#[derive(Clone, Copy)]
pub(crate) enum Code<'p> {
    Generated(&'static Block),
    Listed(&'p Steps),
}

/// Each line makes a method that runs the section of that name on the registers from `base`.
macro_rules! sections {
    ($($name:ident)*) => {$(
        #[inline]
        pub fn $name(self, machine: &mut Machine, base: Reg) {
            let mut frame = Frame::new(machine, base);
            match self {
                Self::Generated(block) => (block.$name)(&mut frame),
                Self::Listed(steps) => frame.follow(&steps.schedule.$name),
            }
        }
    )*};
}

/// Each line makes a method that reads the field of that name.
macro_rules! fields {
    ($($name:ident: $type:ty,)*) => {$(
        #[inline]
        pub fn $name(self) -> $type {
            match self {
                Self::Generated(block) => block.$name,
                Self::Listed(steps) => steps.schedule.$name,
            }
        }
    )*};
}

impl<'p> Code<'p> {
    sections!(value first second reverse reverse_first);
    fields!(registers: u32, inputs: u32, scales: bool,);

    pub fn output_count(self) -> usize {
        match self {
            Self::Generated(block) => block.outputs.len(),
            Self::Listed(steps) => steps.schedule.outputs.len(),
        }
    }

    /// In a schedule of slopes, those stand in place of the first derivatives.
    #[inline]
    pub fn output(self, index: usize) -> Output<'p> {
        match self {
            Self::Generated(block) => block.outputs[index],
            Self::Listed(steps) => {
                let places = &steps.schedule.outputs[index];
                Output { value: places.value, first: &places.first, second: &places.second }
            }
        }
    }

    /// The register of an output's value at the centres of slopes.
    pub fn centre(self, index: usize) -> u32 {
        match self {
            // Slopes come from a script, whose only generated block passes its input on.
            Self::Generated(block) => block.inputs,
            Self::Listed(steps) => steps.schedule.outputs[index].centre,
        }
    }

    /// Puts the literals in their registers, for a block whose registers begin at `base`.
    pub fn load_literals(self, machine: &mut Machine, base: Reg) {
        let registers = base + 2 * self.inputs()..;
        match self {
            Self::Generated(block) => {
                registers
                    .zip(block.literals)
                    .for_each(|(to, literal)| machine.fill_literal(to, literal));
            }
            Self::Listed(Steps { schedule, literals, .. }) => {
                for ((to, &value), spelled) in registers.zip(literals).zip(&schedule.literals) {
                    machine.fill(to, value);
                    machine.add_digits(to, spelled);
                }
            }
        }
    }

    /// The first register of a listed block, which gets its registers when it first runs. `bases` has
    /// those of the blocks that have run on this machine.
    pub fn place(self, machine: &mut Machine, bases: &mut Vec<Option<Reg>>) -> Reg {
        let Self::Listed(steps) = self else { unreachable!("a generated block has no number") };
        bases.resize(bases.len().max(steps.number + 1), None);
        *bases[steps.number].get_or_insert_with(|| {
            let base = machine.reserve(self.registers() as usize);
            self.load_literals(machine, base);
            base
        })
    }

    /// The literals, and the operations that compute the values.
    pub fn listing(self, machine: &mut Machine) -> (Vec<Literal>, Vec<Listed>) {
        match self {
            Self::Generated(block) => {
                let literals = block.literals.iter().map(|literal| literal.spelled());
                (literals.collect(), Frame::list(machine, block.value))
            }
            Self::Listed(Steps { schedule, .. }) => (
                schedule.literals.clone(),
                Frame::list(machine, |frame| frame.follow(&schedule.value)),
            ),
        }
    }
}
