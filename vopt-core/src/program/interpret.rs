//! Runs a program on values that are not intervals, such as hashes or the nodes of a graph.

use rustc_hash::FxHashMap;
use vopt_graph::{Formula, Id, Literal, Node, Op, Order, Role};

use super::{Callee, Handle, Library, Program, Real, Sink, Slots};
use crate::kernels::PORTABLE;
use crate::machine::{Constant, Listed, Machine};

/// A meaning for each step of a function.
pub(crate) trait Algebra {
    type Value: Copy + Default;

    fn variable(&mut self, number: usize) -> Self::Value;
    fn literal(&mut self, literal: &Literal) -> Self::Value;
    /// A double from outside the function, which may stand for the constant that it equals.
    fn double(&mut self, x: f64, maybe: Option<Constant>) -> Self::Value;
    /// An operation of one argument gets it twice.
    fn apply(&mut self, op: Op, a: Self::Value, b: Self::Value) -> Self::Value;
    fn branch(&mut self, condition_yes_no: [Self::Value; 3]) -> Self::Value;
    fn output(&mut self, role: Role, value: Self::Value);

    /// A sum of no terms.
    fn open(&mut self) -> Self::Value {
        self.literal(&Literal::exact(0.0))
    }

    fn add(&mut self, sum: Self::Value, term: Self::Value) -> Self::Value {
        self.apply(Op::Add, sum, term)
    }

    /// Whether it wants no further steps.
    fn is_full(&self) -> bool {
        false
    }
}

struct Interpreter<'p, A: Algebra> {
    algebra: &'p mut A,
    library: &'p Library,
    machine: Machine,
    /// For each block that has run, the values of its literals and its steps.
    listings: FxHashMap<u64, (Vec<A::Value>, Vec<Listed>)>,
    slots: Slots<A::Value>,
    registers: Vec<A::Value>,
}

impl<A: Algebra> Interpreter<'_, A> {
    fn of(&mut self, value: &Real) -> A::Value {
        match value.0 {
            Handle::Double(x) => self.algebra.double(x, None),
            Handle::Maybe(constant) => self.algebra.double(constant.doubles().0, Some(constant)),
            Handle::Literal(literal) => self.algebra.literal(&literal.spelled()),
            Handle::Given(number) => {
                self.algebra.literal(&self.library.literals[number as usize].0)
            }
            Handle::Variable(number) => self.algebra.variable(number as usize),
            Handle::Slot(_) => self.slots[value],
        }
    }

    /// Fills the registers of a block.
    fn compute(&mut self, callee: Callee, inputs: &[&Real]) {
        let code = self.library.code(callee, Order::Value);
        self.registers
            .resize(self.registers.len().max(code.registers() as usize), A::Value::default());
        if self.algebra.is_full() {
            return;
        }
        for (register, input) in inputs.iter().enumerate() {
            self.registers[register] = self.of(input);
        }
        let (literals, steps) = self.listings.entry(callee.key()).or_insert_with(|| {
            let (literals, steps) = code.listing(&mut self.machine);
            (literals.iter().map(|literal| self.algebra.literal(literal)).collect(), steps)
        });
        self.registers[2 * inputs.len()..][..literals.len()].copy_from_slice(literals);
        for &(op, to, arguments) in steps.iter() {
            let arguments = arguments.map(|register| self.registers[register as usize]);
            self.registers[to as usize] = match op {
                Some(op) => self.algebra.apply(op, arguments[0], arguments[1]),
                None => self.algebra.branch(arguments),
            };
        }
    }

    fn result(&self, callee: Callee, index: usize) -> A::Value {
        self.registers[self.library.code(callee, Order::Value).output(index).value as usize]
    }
}

impl<A: Algebra> Sink for Interpreter<'_, A> {
    fn run(&mut self, callee: Callee, inputs: &[&Real], outputs: &mut [Real]) {
        self.compute(callee, inputs);
        for (index, output) in outputs.iter_mut().enumerate() {
            *output = self.slots.insert(self.result(callee, index));
        }
    }

    fn open(&mut self) -> Real {
        self.slots.insert(self.algebra.open())
    }

    fn add(&mut self, sum: &Real, callee: Callee, inputs: &[&Real]) {
        self.compute(callee, inputs);
        if !self.algebra.is_full() {
            let term = self.result(callee, 0);
            self.slots[sum] = self.algebra.add(self.slots[sum], term);
        }
    }

    fn output(&mut self, role: Role, value: &Real) {
        let value = self.of(value);
        self.algebra.output(role, value);
    }
}

/// Runs a program that the survey has accepted.
pub(crate) fn interpret(program: &Program<'_>, variables: usize, algebra: &mut impl Algebra) {
    let mut interpreter = Interpreter {
        algebra,
        library: program.library(),
        machine: Machine::new(&PORTABLE, None),
        listings: FxHashMap::default(),
        slots: Slots::default(),
        registers: Vec::new(),
    };
    // The survey has run the same driver on the same data, and found no fault.
    let _ = program.drive(&mut interpreter, &Real::variables(variables));
}

/// Writes a function down as a graph.
struct Scribe {
    formula: Formula,
    limit: usize,
}

impl Algebra for Scribe {
    type Value = Id;

    fn variable(&mut self, number: usize) -> Id {
        self.formula.graph.insert(Node::Input(number, true))
    }

    fn literal(&mut self, literal: &Literal) -> Id {
        self.formula.graph.insert(Node::Literal(literal.clone()))
    }

    fn double(&mut self, x: f64, maybe: Option<Constant>) -> Id {
        self.literal(&maybe.map(Constant::enclosure).map_or(Literal::exact(x), |range| {
            Literal::Between(range.inf().to_bits(), range.sup().to_bits(), 0)
        }))
    }

    fn apply(&mut self, op: Op, a: Id, b: Id) -> Id {
        let graph = &mut self.formula.graph;
        if op.is_binary() { graph.binary(op, a, b) } else { graph.unary(op, a) }
    }

    fn branch(&mut self, [condition, yes, no]: [Id; 3]) -> Id {
        self.formula.graph.branch(condition, yes, no)
    }

    fn output(&mut self, role: Role, value: Id) {
        self.formula.outputs.push((role, value));
    }

    fn is_full(&self) -> bool {
        self.formula.graph.len() > self.limit
    }
}

pub(super) fn record(program: &Program<'_>, variables: usize, limit: usize) -> Option<Formula> {
    let mut scribe = Scribe { formula: Formula::default(), limit };
    interpret(program, variables, &mut scribe);
    (!scribe.is_full()).then_some(scribe.formula)
}
