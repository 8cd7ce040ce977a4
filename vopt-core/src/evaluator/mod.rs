//! Runs a program on a batch of boxes.
//!
//! Each block's code gives derivatives by the block's own inputs. The chain rule carries them
//! forward into a [`Jet`], whose registers are used again once the driver drops its last handle.
//! So memory follows the number of live values, and not the length of a loop.

mod contract;
mod jet;

use std::rc::Rc;

pub(crate) use jet::Jet;
pub(crate) use vopt_graph::Order;

use crate::Interval;
use crate::kernels::{Op, Table};
use crate::machine::{Machine, Marks, ONE, Precise, Reg, ZERO, literal};
use crate::program::{
    Callee, Code, Handle, IDENTITY, Library, NEGATION, Output, Program, Real, Role, Sink, Slots,
};
use contract::{Origin, Trail};

/// The most products of one step of the chain rule in a Hessian that is affordable.
const LARGEST_STEP: usize = 60_000;
/// A step of more products takes much longer than a look at the clock.
const LONG_STEP: usize = 1000;
/// The registers of so many derivatives are worth freeing before their slot is used again.
const HEAVY: usize = 64;

/// A limit that a long evaluation heeds.
pub(crate) trait Deadline {
    fn has_passed(&self) -> bool;
}

struct Slot<'p> {
    jet: Jet,
    origin: Origin<'p>,
}

#[derive(Clone, Copy)]
struct Placed {
    base: Reg,
    /// Which call of the evaluation left its values in the registers.
    call: u64,
}

pub(crate) struct Evaluator<'p> {
    program: &'p Program<'p>,
    library: &'p Library,
    /// Whether the objective is the negative of the user's function.
    negate: bool,
    pub machine: Machine,
    variables: Rc<[Real]>,
    /// The first of the registers that hold the box to evaluate on, one for each variable.
    pub boxes: Reg,
    /// Likewise for the centres of slopes.
    pub centres: Reg,
    order: Order,
    /// The registers of the blocks that have run: generated ones, and listed ones by number.
    generated: Vec<(&'static crate::program::Block, Placed)>,
    last_generated: usize,
    listed: Vec<Option<Placed>>,
    calls: u64,
    slots: Slots<Slot<'p>>,
    /// The slots that were given many derivatives, and were still held at the last look.
    heavy: Vec<usize>,
    objective: Option<Real>,
    rows: Vec<(Role, Real)>,
    trail: Trail,
    /// The products that second derivatives may still take. It is endless, except in a trial.
    allowance: usize,
    /// The chain rule also gives up before it would take more registers than this.
    most_registers: usize,
    /// Or once this has passed.
    deadline: Option<&'p dyn Deadline>,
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
            library: program.library(),
            negate,
            boxes: m.reserve(variables),
            centres: m.reserve(variables),
            machine: m,
            variables: Real::variables(variables).into(),
            order: Order::Value,
            generated: Vec::new(),
            last_generated: 0,
            listed: Vec::new(),
            calls: 0,
            slots: Slots::default(),
            heavy: Vec::new(),
            objective: None,
            rows: Vec::new(),
            trail: Trail::default(),
            allowance: usize::MAX,
            most_registers: usize::MAX,
            deadline: None,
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
        self.machine.set_lanes(boxes.len());
        for variable in 0..self.variables() {
            let reg = self.boxes + variable as Reg;
            self.machine.load(reg, boxes.iter().map(|bounds| bounds.as_ref()[variable]));
            self.machine.mark_variable(reg, if moving(variable) { !0 } else { 0 });
        }
    }

    /// Evaluates on the registers at [`Evaluator::boxes`], which the caller has filled and marked.
    pub fn evaluate(&mut self, order: Order) {
        self.trail.keep = false;
        self.drive(order);
    }

    /// Like [`Evaluator::evaluate`], but long derivatives are given up at the deadline, as that of a
    /// product of thousands takes seconds. It then returns false, and only the values and marks hold.
    #[must_use]
    pub fn evaluate_before(&mut self, order: Order, deadline: Option<&'p dyn Deadline>) -> bool {
        self.trail.keep = false;
        self.drive_before(order, deadline)
    }

    fn drive_before(&mut self, order: Order, deadline: Option<&'p dyn Deadline>) -> bool {
        self.deadline = deadline;
        self.drive(order);
        self.deadline = None;
        std::mem::replace(&mut self.allowance, usize::MAX) > 0
    }

    /// Whether the chain rule needs fewer than so many products and bytes for the Hessian, and
    /// ends before the deadline.
    pub fn affords_hessian(
        mut self,
        products: usize,
        bytes: usize,
        deadline: Option<&'p dyn Deadline>,
    ) -> bool {
        (self.allowance, self.most_registers) = (products, bytes / Machine::REGISTER_BYTES);
        self.evaluate_before(Order::Hessian, deadline)
    }

    /// The memory of the registers that an evaluation of this order takes. It gives up before they
    /// take `most`, or at the deadline.
    pub fn register_bytes(
        mut self,
        order: Order,
        most: usize,
        deadline: &'p dyn Deadline,
    ) -> Option<usize> {
        self.most_registers = most / Machine::REGISTER_BYTES;
        self.evaluate_before(order, Some(deadline))
            .then(|| self.machine.registers() * Machine::REGISTER_BYTES)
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
        (&mut self.machine, &self.slots[value].jet)
    }

    /// The constraints or equations of the last evaluation.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = (Role, &Jet)> {
        self.rows.iter().map(|(role, value)| (*role, &self.slots[value].jet))
    }

    /// The marks of the objective and all rows together.
    pub fn marks(&self) -> Marks {
        let jets = self.objective().into_iter().chain(self.rows().map(|(_, jet)| jet));
        jets.fold(Marks::default(), |marks, jet| marks | self.machine.marks(jet.value))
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
        let make = || Slot { jet: Jet::new(&mut self.machine), origin: Origin::default() };
        let number = self.slots.vacant(make);
        let slot = &mut self.slots[number];
        slot.jet.first.clear(&mut self.machine);
        slot.jet.second.clear(&mut self.machine);
        slot.origin.clear();
        number
    }

    /// Finds the block's registers, or makes them.
    #[inline]
    fn place(&mut self, code: Code<'_>) -> &mut Placed {
        let mut make = || {
            let base = self.machine.reserve(code.registers() as usize);
            code.load_literals(&mut self.machine, base);
            Placed { base, call: 0 }
        };
        match code {
            Code::Generated(block) => {
                let (count, last) = (self.generated.len(), self.last_generated);
                let found = (last..count)
                    .chain(0..last)
                    .find(|&k| std::ptr::eq(self.generated[k].0, block));
                self.last_generated = found.unwrap_or_else(|| {
                    self.generated.push((block, make()));
                    count
                });
                &mut self.generated[self.last_generated].1
            }
            Code::Listed(steps) => {
                if self.listed.len() <= steps.number {
                    self.listed.resize(steps.number + 1, None);
                }
                self.listed[steps.number].get_or_insert_with(make)
            }
        }
    }

    fn load(&mut self, to: Reg, input: &Real, at_centre: bool) {
        match input.0 {
            Handle::Double(x) => self.machine.fill_for_now(to, literal::double(x)),
            Handle::Given(number) => {
                let (spelled, value) = &self.library.literals[number as usize];
                self.machine.fill_for_now(to, *value);
                self.machine.add_digits(to, spelled);
            }
            Handle::Literal(literal) => self.machine.fill_literal(to, literal),
            Handle::Maybe(constant) => self.machine.fill_for_now(to, constant.enclosure()),
            Handle::Variable(i) => {
                self.machine.copy(to, i + if at_centre { self.centres } else { self.boxes })
            }
            Handle::Slot(_) => {
                let jet = &self.slots[input].jet;
                self.machine.copy(to, if at_centre { jet.centre } else { jet.value });
            }
        }
    }

    /// Computes a block's values, and returns the first of its registers.
    fn values(&mut self, code: Code<'_>, inputs: &[&Real]) -> Reg {
        self.calls += 1;
        let call = self.calls;
        let placed = self.place(code);
        placed.call = call;
        let base = placed.base;
        for (reg, input) in (base..).zip(inputs) {
            self.load(reg, input, false);
        }
        code.value(&mut self.machine, base);
        base
    }

    /// Computes the derivatives that the order calls for, after [`Evaluator::values`].
    fn derivatives(&mut self, code: Code<'_>, base: Reg, inputs: &[&Real]) {
        if self.order == Order::Slope {
            for (reg, input) in (base + code.inputs()..).zip(inputs) {
                self.load(reg, input, true);
            }
        }
        if self.order > Order::Value {
            code.first(&mut self.machine, base);
        }
        if self.order == Order::Hessian {
            code.second(&mut self.machine, base);
        }
    }

    /// Adds an output's derivatives to those of a slot, by the chain rule.
    fn chain(&mut self, number: usize, output: Output<'_>, base: Reg, inputs: &[&Real]) {
        if self.order == Order::Value || self.trail.is_revisiting() {
            return;
        }
        let mut jet = std::mem::take(&mut self.slots[number].jet);
        let (m, slots) = (&mut self.machine, &self.slots);
        let (allowance, most_registers) = (&mut self.allowance, self.most_registers);
        let deadline = self.deadline;
        // The products are those of second derivatives. First ones only take time.
        let mut spend = |m: &Machine, products: usize, firsts: usize| {
            // A large step makes as many registers, where many small ones share theirs.
            let too_large = products > LARGEST_STEP && *allowance < usize::MAX / 2
                || m.registers() + products > most_registers;
            let is_late =
                products + firsts > LONG_STEP && deadline.is_some_and(Deadline::has_passed);
            *allowance = if too_large || is_late { 0 } else { allowance.saturating_sub(products) };
            *allowance > 0
        };
        let inner = |i: u32| inputs[i as usize].slot_number().map(|k| &slots[k].jet);
        let unit = |i: u32| match inputs[i as usize].0 {
            Handle::Variable(variable) => Some((variable, ONE)),
            _ => None,
        };
        for &(i, reg) in output.first {
            if let Some(inner) = inner(i) {
                if spend(m, inner.second.entries().len(), inner.first.entries().len()) {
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
            if !spend(m, u.len() * v.len(), 0) {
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
    fn collect(&mut self, code: Code<'_>, index: usize, base: Reg, inputs: &[&Real]) -> Real {
        let (number, output) = (self.fresh_slot(), code.output(index));
        let jet = &self.slots[number].jet;
        self.machine.copy(jet.value, base + output.value);
        if self.order == Order::Slope {
            self.machine.copy(jet.centre, base + code.centre(index));
        }
        self.chain(number, output, base, inputs);
        let jet = &self.slots[number].jet;
        if jet.first.entries().len() + jet.second.entries().len() >= HEAVY {
            self.note_heavy(number);
        }
        self.slots.handle(number)
    }

    /// Frees the derivatives of the heavy slots that nothing holds, but for a `new` one. Slots are
    /// used in turn, so a long product would otherwise keep those of all its partial products.
    fn note_heavy(&mut self, new: usize) {
        self.heavy.retain(|&number| {
            let is_held = self.slots.holders(number) > 0;
            if !is_held && number != new {
                self.slots[number].jet.first.clear(&mut self.machine);
                self.slots[number].jet.second.clear(&mut self.machine);
            }
            is_held
        });
        self.heavy.push(new);
    }
}

impl Sink for Evaluator<'_> {
    fn run(&mut self, callee: Callee, inputs: &[&Real], outputs: &mut [Real]) {
        let code = self.library.code(callee, self.order);
        let base = self.values(code, inputs);
        self.derivatives(code, base, inputs);
        for (index, result) in outputs.iter_mut().enumerate() {
            *result = self.collect(code, index, base, inputs);
            if self.trail.keep {
                self.keep_origin(result, code, index, inputs);
            }
        }
    }

    fn open(&mut self) -> Real {
        let number = self.fresh_slot();
        let slot = &mut self.slots[number];
        self.machine.copy(slot.jet.value, ZERO);
        if self.order == Order::Slope {
            self.machine.copy(slot.jet.centre, ZERO);
        }
        slot.origin.sum = Some(self.trail.sums);
        self.trail.sums += 1;
        self.slots.handle(number)
    }

    fn add(&mut self, sum: &Real, callee: Callee, inputs: &[&Real]) {
        let code = self.library.code(callee, self.order);
        let base = self.values(code, inputs);
        self.derivatives(code, base, inputs);
        let (output, jet) = (code.output(0), &self.slots[sum].jet);
        let (value, centre) = (jet.value, jet.centre);
        self.machine.apply(Op::Add, value, value, base + output.value);
        if self.order == Order::Slope {
            self.machine.apply(Op::Add, centre, centre, base + code.centre(0));
        }
        self.chain(sum.slot_number().expect("a sum is a slot"), output, base, inputs);
        if self.trail.keep {
            self.revisit_term(sum, code, base, inputs);
        }
    }

    fn output(&mut self, role: Role, value: &Real) {
        let mut own = [value.clone()];
        let number = value.slot_number();
        // A slot that a result holds has that handle, the caller's and `own`'s.
        let taken = |k: usize| {
            let mut results = self.objective.iter().chain(self.rows.iter().map(|row| &row.1));
            // Among many rows, a needless copy costs less than a search through them all.
            self.slots.holders(k) > 2
                && (self.rows.len() > 64 || results.any(|other| other.slot_number() == number))
        };
        if role == Role::Objective && self.negate {
            self.run(Callee::Generated(&NEGATION), &[value], &mut own);
        } else if number.is_none_or(taken) {
            // Each result needs a slot of its own, for `take_results`.
            self.run(Callee::Generated(&IDENTITY), &[value], &mut own);
        }
        let [own] = own;
        match role {
            Role::Objective => self.objective = Some(own),
            _ => self.rows.push((role, own)),
        }
    }
}
