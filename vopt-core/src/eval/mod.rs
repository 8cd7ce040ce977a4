//! Runs a program on a batch of boxes.
//!
//! Each block's code gives derivatives by the block's own inputs. The chain rule carries them
//! forward into a [`Jet`], whose registers are used again once the driver drops its last handle.
//! So memory follows the number of live values, and not the length of a loop.

mod contract;
mod jet;

use std::rc::Rc;

pub(crate) use jet::Jet;

use crate::Interval;
use crate::batch::{Op, Table};
use crate::machine::{Frame, Machine, Marks, ONE, Precise, Reg, ZERO};
use crate::program::{
    Block, Handle, IDENTITY, Literal, NEGATION, Output, Program, Real, Role, Sink, Slots,
};
use contract::{Origin, Trail};

/// The most products of one step of the chain rule in a Hessian that is affordable.
const LARGEST_STEP: usize = 60_000;

/// What an evaluation encloses besides values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Order {
    Value,
    /// Slopes from the points in [`Evaluator::centres`].
    Slope,
    Gradient,
    Hessian,
}

struct Slot {
    jet: Jet,
    origin: Origin,
}

struct Placed {
    block: &'static Block,
    base: Reg,
    /// Which call of the evaluation left its values in the registers.
    call: u64,
}

pub(crate) struct Evaluator<'p> {
    program: &'p Program<'p>,
    /// Whether the objective is the negative of the user's function.
    negate: bool,
    pub m: Machine,
    variables: Rc<[Real]>,
    /// The first of the registers that hold the box to evaluate on, one for each variable.
    pub boxes: Reg,
    /// Likewise for the centres of slopes.
    pub centres: Reg,
    order: Order,
    frames: Vec<Placed>,
    last_frame: usize,
    calls: u64,
    slots: Slots<Slot>,
    objective: Option<Real>,
    rows: Vec<(Role, Real)>,
    trail: Trail,
    /// The products that second derivatives may still take. It is endless, except in a trial.
    allowance: usize,
}

impl<'p> Evaluator<'p> {
    pub fn new(
        program: &'p Program<'p>,
        variables: usize,
        negate: bool,
        table: &'static Table,
        precise: Option<Box<dyn Precise>>,
    ) -> Self {
        let mut m = Machine::new(table, precise);
        Self {
            program,
            negate,
            boxes: m.reserve(variables),
            centres: m.reserve(variables),
            m,
            variables: Real::variables(variables).into(),
            order: Order::Value,
            frames: Vec::new(),
            last_frame: 0,
            calls: 0,
            slots: Slots::default(),
            objective: None,
            rows: Vec::new(),
            trail: Trail::default(),
            allowance: usize::MAX,
        }
    }

    pub fn variables(&self) -> usize {
        self.variables.len()
    }

    /// Puts `boxes` in the lanes. The marks will speak of a neighbourhood in the
    /// directions of the `moving` variables.
    pub fn load_boxes<B: AsRef<[Interval]>>(
        &mut self,
        boxes: &[B],
        moving: impl Fn(usize) -> bool,
    ) {
        self.m.set_lanes(boxes.len());
        for variable in 0..self.variables() {
            let reg = self.boxes + variable as Reg;
            self.m.load(reg, boxes.iter().map(|bounds| bounds.as_ref()[variable]));
            self.m.mark_variable(reg, if moving(variable) { !0 } else { 0 });
        }
    }

    /// Evaluates on the registers at [`Evaluator::boxes`], which the caller has filled and marked.
    pub fn evaluate(&mut self, order: Order) {
        self.trail.keep = false;
        self.drive(order);
    }

    /// Whether the chain rule needs fewer than so many products for the Hessian.
    pub fn affords_hessian(mut self, products: usize) -> bool {
        self.allowance = products;
        self.evaluate(Order::Hessian);
        self.allowance > 0
    }

    fn drive(&mut self, order: Order) {
        self.order = order;
        self.objective = None;
        self.rows.clear();
        self.trail.sums = 0;
        let (program, variables) = (self.program, self.variables.clone());
        // The survey has run the same driver on the same data, and found no fault.
        let _ = program.drive(self, &variables);
    }

    /// The objective of the last evaluation. A system has none.
    pub fn objective(&self) -> Option<&Jet> {
        self.objective.as_ref().map(|value| &self.slots[value].jet)
    }

    /// The machine, to compute with the results of an objective.
    pub fn machine_and_objective(&mut self) -> (&mut Machine, &Jet) {
        let value = self.objective.as_ref().expect("an objective has a value");
        (&mut self.m, &self.slots[value].jet)
    }

    /// The constraints or equations of the last evaluation.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = (Role, &Jet)> {
        self.rows.iter().map(|(role, value)| (*role, &self.slots[value].jet))
    }

    /// The marks of the objective and all rows together.
    pub fn marks(&self) -> Marks {
        let jets = self.objective().into_iter().chain(self.rows().map(|(_, jet)| jet));
        jets.fold(Marks::default(), |marks, jet| marks | self.m.marks(jet.value))
    }

    /// Moves the results of the last evaluation out, in exchange for ones that are used up.
    pub fn take_results(&mut self, objective: &mut Jet, rows: &mut [Jet]) {
        let held = self.objective.take().into_iter().zip([objective]);
        for (value, jet) in held.chain(self.rows.drain(..).map(|row| row.1).zip(rows)) {
            std::mem::swap(&mut self.slots[&value].jet, jet);
        }
    }

    /// A slot that the driver no longer holds, emptied.
    fn fresh_slot(&mut self) -> usize {
        let make = || Slot { jet: Jet::new(&mut self.m), origin: Origin::default() };
        let number = self.slots.vacant(make);
        let slot = &mut self.slots[number];
        slot.jet.first.clear(&mut self.m);
        slot.jet.second.clear(&mut self.m);
        slot.origin.clear();
        number
    }

    /// Finds the block's registers, or makes them.
    fn place(&mut self, block: &'static Block) -> usize {
        let mut order = (self.last_frame..self.frames.len()).chain(0..self.last_frame);
        let found = order.find(|&k| std::ptr::eq(self.frames[k].block, block));
        self.last_frame = found.unwrap_or_else(|| {
            let base = self.m.reserve(block.registers as usize);
            for (reg, literal) in (base + 2 * block.inputs..).zip(block.literals) {
                self.m.fill_literal(reg, literal);
            }
            self.frames.push(Placed { block, base, call: 0 });
            self.frames.len() - 1
        });
        self.last_frame
    }

    fn load(&mut self, to: Reg, input: &Real, at_centre: bool) {
        match input.0 {
            Handle::Double(x) => self.m.fill_for_now(to, Literal::Exact(x).enclosure()),
            Handle::Literal(literal) => self.m.fill_literal(to, literal),
            Handle::Maybe(constant) => self.m.fill_for_now(to, constant.enclosure()),
            Handle::Variable(i) => {
                self.m.copy(to, i + if at_centre { self.centres } else { self.boxes })
            }
            Handle::Slot(_) => {
                let jet = &self.slots[input].jet;
                self.m.copy(to, if at_centre { jet.centre } else { jet.value });
            }
        }
    }

    /// Computes a block's values, and returns the first of its registers.
    fn values(&mut self, block: &'static Block, inputs: &[&Real]) -> Reg {
        let frame = self.place(block);
        let base = self.frames[frame].base;
        self.calls += 1;
        self.frames[frame].call = self.calls;
        for (reg, input) in (base..).zip(inputs) {
            self.load(reg, input, false);
        }
        (block.value)(&mut Frame::new(&mut self.m, base));
        base
    }

    /// Computes the derivatives that the order calls for, after [`Evaluator::values`].
    fn derivatives(&mut self, block: &'static Block, base: Reg, inputs: &[&Real]) {
        if self.order == Order::Slope {
            for (reg, input) in (base + block.inputs..).zip(inputs) {
                self.load(reg, input, true);
            }
            (block.slope)(&mut Frame::new(&mut self.m, base));
        }
        if self.order >= Order::Gradient {
            (block.first)(&mut Frame::new(&mut self.m, base));
        }
        if self.order == Order::Hessian {
            (block.second)(&mut Frame::new(&mut self.m, base));
        }
    }

    /// Adds an output's derivatives to those of a slot, by the chain rule.
    fn chain(&mut self, number: usize, output: &Output, base: Reg, inputs: &[&Real]) {
        if self.order == Order::Value {
            return;
        }
        let mut jet = std::mem::take(&mut self.slots[number].jet);
        let (m, slots) = (&mut self.m, &self.slots);
        let allowance = &mut self.allowance;
        let mut spend = |products: usize| {
            // A large step makes as many registers, where many small ones share theirs.
            let too_large = products > LARGEST_STEP && *allowance < usize::MAX / 2;
            *allowance = if too_large { 0 } else { allowance.saturating_sub(products) };
            *allowance > 0
        };
        let inner = |i: u32| inputs[i as usize].slot_number().map(|k| &slots[k].jet);
        let unit = |i: u32| match inputs[i as usize].0 {
            Handle::Variable(variable) => Some((variable, ONE)),
            _ => None,
        };
        for &(i, reg) in if self.order == Order::Slope { output.slope } else { output.first } {
            if let Some(inner) = inner(i) {
                if spend(inner.second.entries().len()) {
                    jet.add_scaled(m, inner, base + reg);
                }
            } else if let Some((variable, by)) = unit(i) {
                jet.first.add(m, variable, base + reg, by);
            }
        }
        for &(i, j, reg) in if self.order == Order::Hessian { output.second } else { &[] } {
            let (unit_i, unit_j) = (unit(i), unit(j));
            let u = inner(i).map_or(unit_i.as_slice(), |jet| jet.first.entries());
            let v = inner(j).map_or(unit_j.as_slice(), |jet| jet.first.entries());
            if !spend(u.len() * v.len()) {
                break;
            }
            if i == j {
                jet.add_square(m, base + reg, u)
            } else {
                jet.add_product(m, base + reg, u, v)
            }
        }
        self.slots[number].jet = jet;
    }

    /// Puts an output of a block that has just run into a new slot.
    fn collect(&mut self, output: &Output, base: Reg, inputs: &[&Real]) -> Real {
        let number = self.fresh_slot();
        let jet = &self.slots[number].jet;
        self.m.copy(jet.value, base + output.value);
        if self.order == Order::Slope {
            self.m.copy(jet.centre, base + output.centre);
        }
        self.chain(number, output, base, inputs);
        self.slots.handle(number)
    }
}

impl Sink for Evaluator<'_> {
    fn run(&mut self, block: &'static Block, inputs: &[&Real], outputs: &mut [Real]) {
        let base = self.values(block, inputs);
        self.derivatives(block, base, inputs);
        for (index, result) in outputs.iter_mut().enumerate() {
            *result = self.collect(&block.outputs[index], base, inputs);
            if self.trail.keep {
                self.keep_origin(result, block, index, inputs);
            }
        }
    }

    fn open(&mut self) -> Real {
        let number = self.fresh_slot();
        let slot = &mut self.slots[number];
        self.m.copy(slot.jet.value, ZERO);
        if self.order == Order::Slope {
            self.m.copy(slot.jet.centre, ZERO);
        }
        slot.origin.sum = Some(self.trail.sums);
        self.trail.sums += 1;
        self.slots.handle(number)
    }

    fn add(&mut self, sum: &Real, block: &'static Block, inputs: &[&Real]) {
        let base = self.values(block, inputs);
        self.derivatives(block, base, inputs);
        let (output, jet) = (&block.outputs[0], &self.slots[sum].jet);
        let (value, centre) = (jet.value, jet.centre);
        self.m.apply(Op::Add, value, value, base + output.value);
        if self.order == Order::Slope {
            self.m.apply(Op::Add, centre, centre, base + output.centre);
        }
        self.chain(sum.slot_number().expect("a sum is a slot"), output, base, inputs);
        if self.trail.keep {
            self.revisit_term(sum, block, base, inputs);
        }
    }

    fn output(&mut self, role: Role, value: &Real) {
        let mut own = [value.clone()];
        let number = value.slot_number();
        // A slot that a result holds has that handle, the caller's and `own`'s.
        let taken = |k: usize| {
            let mut results = self.objective.iter().chain(self.rows.iter().map(|row| &row.1));
            self.slots.holders(k) > 2 && results.any(|other| other.slot_number() == number)
        };
        if role == Role::Objective && self.negate {
            self.run(&NEGATION, &[value], &mut own);
        } else if number.is_none_or(taken) {
            // Each result needs a slot of its own, for `take_results`.
            self.run(&IDENTITY, &[value], &mut own);
        }
        let [own] = own;
        match role {
            Role::Objective => self.objective = Some(own),
            _ => self.rows.push((role, own)),
        }
    }
}
