//! The driver of a formula that is compiled at run time.

use std::sync::Arc;

use vopt_graph::{Formula, Instruction, Operand, Order, Script};

use super::{Array, Callee, Context, Driver, Handle, IDENTITY, Library, Real};

pub(crate) struct Scripted {
    formula: Arc<Formula>,
    /// Its blocks and literals have moved to the library.
    script: Script,
    library: Library,
}

impl Scripted {
    pub fn new(formula: Arc<Formula>) -> Self {
        let mut script = Script::of(&formula);
        let (blocks, literals) =
            (std::mem::take(&mut script.blocks), std::mem::take(&mut script.literals));
        Self { formula, script, library: Library::new(blocks, literals) }
    }
}

impl Driver for Scripted {
    fn run(&self, context: &Context<'_>, variables: &[Real]) {
        let mut sink = context.sink();
        let mut held = vec![Real::default(); self.script.places];
        let mut operands = self.script.operands.iter();
        for &instruction in &self.script.instructions {
            let (callee, count) = match instruction {
                Instruction::Run { block, .. } | Instruction::Add { block, .. } => {
                    let callee = Callee::Listed(block);
                    (callee, self.library.code(callee, Order::Value).inputs() as usize)
                }
                Instruction::Open { .. } => (Callee::Generated(&IDENTITY), 0),
                Instruction::AddValue { .. } | Instruction::Output(_) => {
                    (Callee::Generated(&IDENTITY), 1)
                }
            };
            let read = operands.by_ref().take(count).map(|operand| match *operand {
                Operand::Variable(number) => variables[number as usize].clone(),
                Operand::Double(x) => Real(Handle::Double(x)),
                Operand::Literal(number) => Real(Handle::Given(number)),
                Operand::Held(place) => held[place as usize].clone(),
            });
            let values: Array<_> = read.collect();
            let inputs: Array<_> = values.iter().collect();
            match instruction {
                Instruction::Run { to, .. } => {
                    sink.run(callee, &inputs, std::slice::from_mut(&mut held[to as usize]));
                }
                Instruction::Open { sum } => held[sum as usize] = sink.open(),
                Instruction::Add { sum, .. } | Instruction::AddValue { sum } => {
                    sink.add(&held[sum as usize], callee, &inputs);
                }
                Instruction::Output(role) => sink.output(role, inputs[0]),
            }
        }
    }

    fn library(&self) -> &Library {
        &self.library
    }

    fn written(&self) -> Option<Arc<Formula>> {
        Some(self.formula.clone())
    }
}
