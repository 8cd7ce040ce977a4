//! A hash of the real function that a program spells.
//!
//! Each value's hash comes from its operation and its arguments' hashes. So it covers helpers,
//! constants and data, and does not depend on how the macro cuts blocks or writes derivatives.

use twox_hash::XxHash3_128;

use crate::machine::{Frame, Machine};
use crate::program::{Block, Handle, Literal, Real, Role, Sink, Slots};
use crate::search::problem::Problem;

/// What a saved search belongs to, besides its bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Identity {
    pub task: u32,
    /// Of the function, with a placeholder for each double from outside it.
    pub function: u128,
    /// Of the function with those doubles.
    pub data: u128,
}

/// A value's hash without and with the doubles from outside.
type Hashes = [u128; 2];

fn node(name: &str, arguments: &[Hashes]) -> Hashes {
    [0, 1].map(|k| {
        let mut bytes = smallvec::SmallVec::<[u8; 96]>::from_slice(name.as_bytes());
        bytes.push(0);
        arguments.iter().for_each(|hashes| bytes.extend_from_slice(&hashes[k].to_le_bytes()));
        XxHash3_128::oneshot(&bytes)
    })
}

fn literal(literal: &Literal) -> Hashes {
    match literal {
        Literal::Exact(x) => node("exact", &[[x.to_bits().into(); 2]]),
        Literal::Decimal(text) => node(text, &[]),
        Literal::Named(constant) => node(&format!("{constant:?}"), &[]),
        Literal::Undefined => node("undefined", &[]),
    }
}

struct Hasher {
    machine: Machine,
    slots: Slots<Hashes>,
    registers: Vec<Hashes>,
    results: Hashes,
}

impl Hasher {
    fn of(&self, value: &Real) -> Hashes {
        match value.0 {
            Handle::Double(x) => node("double", &[[0, x.to_bits().into()]]),
            Handle::Maybe(constant) => {
                node("double", &[[0, constant.doubles().0.to_bits().into()]])
            }
            Handle::Literal(value) => literal(value),
            Handle::Variable(i) => node("variable", &[[i.into(); 2]]),
            Handle::Slot(_) => self.slots[value],
        }
    }

    fn values(&mut self, block: &Block, inputs: &[&Real]) {
        let mut registers = std::mem::take(&mut self.registers);
        registers.clear();
        registers.extend(inputs.iter().map(|input| self.of(input)));
        registers.resize(2 * inputs.len(), [0; 2]);
        registers.extend(block.literals.iter().map(literal));
        registers.resize(block.registers as usize, [0; 2]);
        for (op, to, arguments) in Frame::list(&mut self.machine, block.value) {
            let name = op.map_or("branch".into(), |op| format!("{op:?}"));
            registers[to as usize] = node(&name, &arguments.map(|reg| registers[reg as usize]));
        }
        self.registers = registers;
    }
}

impl Sink for Hasher {
    fn run(&mut self, block: &'static Block, inputs: &[&Real], outputs: &mut [Real]) {
        self.values(block, inputs);
        for (result, output) in outputs.iter_mut().zip(block.outputs) {
            *result = self.slots.insert(self.registers[output.value as usize]);
        }
    }

    fn open(&mut self) -> Real {
        self.slots.insert(node("sum", &[]))
    }

    fn add(&mut self, sum: &Real, block: &'static Block, inputs: &[&Real]) {
        self.values(block, inputs);
        self.slots[sum] =
            node("Add", &[self.slots[sum], self.registers[block.outputs[0].value as usize]]);
    }

    fn output(&mut self, role: Role, value: &Real) {
        self.results = node(&format!("{role:?}"), &[self.results, self.of(value)]);
    }
}

impl Identity {
    pub fn of(problem: &Problem<'_>) -> Self {
        let mut hasher = Hasher {
            machine: Machine::new(problem.table, None),
            slots: Slots::default(),
            registers: Vec::new(),
            results: [0; 2],
        };
        // The survey has run the same driver on the same data, and found no fault.
        let _ = problem.program.drive(&mut hasher, &Real::variables(problem.variables));
        let [function, data] = hasher.results;
        Self { task: problem.task as u32, function, data }
    }
}
