//! Backward propagation through blocks, helpers and sums.
//!
//! A slot remembers the block and the inputs that made it, up to a small total, so a narrowing of
//! its value can go back to the variables. A sum remembers nothing. A narrowing of a sum is noted,
//! and the driver runs again, which recomputes each term and narrows it by what the others leave.
//! The box that is evaluated does not change between these runs, so each term comes out the same.

use smallvec::SmallVec;

use super::{Deadline, Evaluator, Order};
use crate::kernels::Op;
use crate::machine::{ENTIRE, NOT_POSITIVE, Reg, ZERO};
use crate::program::{Code, Handle, Real, Role};

/// The most blocks that a narrowing goes back through from one slot.
const MAX_WEIGHT: u32 = 96;
/// The most sums that one run of the driver narrows the terms of.
const MAX_SUMS: usize = 1024;
/// The most runs after the first: the depth of the sums within sums that a narrowing reaches.
const MAX_RUNS: usize = 3;

type Inputs = SmallVec<[Real; 6]>;

/// Where a slot's value came from.
#[derive(Default)]
pub(super) struct Origin<'p> {
    /// For a sum, how many were opened before it.
    pub sum: Option<u32>,
    /// The block, which of its outputs, and which call of the evaluation.
    code: Option<(Code<'p>, usize, u64)>,
    inputs: Inputs,
    weight: u32,
}

impl Origin<'_> {
    pub fn clear(&mut self) {
        (self.sum, self.code, self.weight) = (None, None, 0);
        self.inputs.clear();
    }
}

/// What is asked of the terms of a sum.
#[derive(Clone, Copy)]
enum Demand {
    /// In these lanes, the register holds the range allowed for the sum minus its enclosure.
    Within(Reg, u32),
    /// The sum is the objective, or a term of it, and the gradient must vanish.
    Stationary,
}

#[derive(Default)]
pub(super) struct Trail {
    /// Whether slots remember their origin.
    pub keep: bool,
    pub sums: u32,
    /// The first register of the box that is narrowed.
    narrowed: Reg,
    /// For each variable: minus the partial derivative, and the lanes where that must be zero.
    gradient: Vec<(Reg, u32)>,
    /// Demands by sum, in order, for this run and for the next.
    current: Vec<(u32, Demand)>,
    next: Vec<(u32, Demand)>,
}

impl Trail {
    /// Whether the driver runs again to narrow the terms of sums. Each term then needs only the
    /// derivatives by its own inputs, and the chain rule can be left out.
    pub fn is_revisiting(&self) -> bool {
        !self.current.is_empty()
    }
}

impl<'p> Evaluator<'p> {
    /// Like [`Evaluator::evaluate`], and makes ready for [`Evaluator::contract`].
    pub fn evaluate_reversibly(&mut self, order: Order) {
        self.trail.keep = true;
        self.drive(order);
    }

    /// Like [`Evaluator::evaluate_before`], and makes ready for [`Evaluator::contract_stationary`].
    #[must_use]
    pub fn evaluate_gradient_reversibly(&mut self, deadline: Option<&'p dyn Deadline>) -> bool {
        self.trail.keep = true;
        self.drive_before(Order::Gradient, deadline)
    }

    /// Narrows the box at `narrowed` to the points that satisfy all rows and have their objective
    /// in `range`. Returns the lanes with no such point. The results of the evaluation are used up.
    pub fn contract(&mut self, narrowed: Reg, range: Reg) -> u32 {
        self.begin(narrowed);
        let all = self.machine.all();
        for row in 0..self.rows.len() {
            let (role, value) = self.rows[row].clone();
            self.demand(&value, if role == Role::Equality { ZERO } else { NOT_POSITIVE }, all);
        }
        if let Some(objective) = self.objective.clone() {
            self.demand(&objective, range, all);
        }
        self.finish(Order::Value)
    }

    /// Like [`Evaluator::contract`], for the points where the derivative by each variable is zero
    /// in the lanes that `lanes` gives for it. The objective must be smooth in those lanes, and
    /// its gradient evaluated.
    pub fn contract_stationary(&mut self, narrowed: Reg, lanes: impl Fn(usize) -> u32) -> u32 {
        self.begin(narrowed);
        let Some(objective) = self.objective.clone() else { return 0 };
        // Terms add up to the user's function, so the derivatives must be of that one.
        let mut sum = objective;
        if self.negate {
            let Some(original) = self.slots[&sum].origin.inputs.first().cloned() else { return 0 };
            sum = original;
        }
        if sum.slot_number().is_none() {
            return 0;
        }
        let position = self.machine.position();
        self.trail.gradient.clear();
        for variable in 0..self.variables() {
            let partial = self.slots[&sum].jet.first.get(variable as u32);
            self.trail.gradient.push((self.machine.calc1(Op::Neg, partial), lanes(variable)));
        }
        self.demand_stationary(&sum);
        let refuted = self.finish(Order::Gradient);
        self.machine.release(position);
        refuted
    }

    /// Recomputes the objective's derivatives or slopes after narrowing the values in its last
    /// block by `range`. They then hold only at the points with their objective in `range`.
    pub fn sharpen(&mut self, range: Reg) {
        let Some(objective) = self.objective.clone() else { return };
        let origin = &self.slots[&objective].origin;
        let Some((code, index, _)) = origin.code else { return };
        let (inputs, output) = (origin.inputs.clone(), code.output(index));
        let inputs: SmallVec<[&Real; 6]> = inputs.iter().collect();
        let base = self.values(code, &inputs);
        self.machine.refuted = 0;
        self.machine.narrow(base + output.value, range, self.machine.all());
        code.reverse(&mut self.machine, base);
        for input in base..base + code.inputs() {
            self.machine.take_narrowed(input);
        }
        self.derivatives(code, base, &inputs);
        self.objective = Some(self.collect(code, index, base, &inputs));
    }

    fn begin(&mut self, narrowed: Reg) {
        debug_assert!(self.trail.keep);
        self.trail.narrowed = narrowed;
        self.machine.refuted = 0;
    }

    fn finish(&mut self, order: Order) -> u32 {
        let mut runs = 0;
        while !self.trail.next.is_empty() {
            std::mem::swap(&mut self.trail.current, &mut self.trail.next);
            self.trail.current.sort_by_key(|&(sum, _)| sum);
            if runs < MAX_RUNS && self.machine.all() & !self.machine.refuted != 0 {
                self.drive(order);
            }
            runs += 1;
            for (_, demand) in self.trail.current.drain(..) {
                if let Demand::Within(room, _) = demand {
                    self.machine.free(room);
                }
            }
        }
        self.machine.refuted & self.machine.all()
    }

    pub(super) fn keep_origin(
        &mut self,
        result: &Real,
        code: Code<'p>,
        index: usize,
        inputs: &[&Real],
    ) {
        let slots = inputs.iter().filter_map(|input| input.slot_number());
        let weight = 1 + slots.map(|k| self.slots[k].origin.weight).sum::<u32>();
        if let Some(number) = result.slot_number()
            && weight <= MAX_WEIGHT
        {
            let origin = &mut self.slots[number].origin;
            (origin.code, origin.weight) = (Some((code, index, self.calls)), weight);
            origin.inputs.extend(inputs.iter().map(|&input| input.clone()));
        }
    }

    /// Requires `value` to be within `range` in `lanes`.
    fn demand(&mut self, value: &Real, range: Reg, lanes: u32) {
        match value.0 {
            Handle::Variable(i) => {
                self.machine.refuted |= self.machine.meet(self.trail.narrowed + i, range, lanes)
            }
            Handle::Slot(_) => self.demand_of_slot(value, range, lanes),
            Handle::Double(_) | Handle::Literal(_) | Handle::Maybe(_) | Handle::Given(_) => {}
        }
    }

    fn demand_of_slot(&mut self, value: &Real, range: Reg, lanes: u32) {
        let (enclosure, allowed) = (self.slots[value].jet.value, self.machine.allocate());
        self.machine.copy(allowed, enclosure);
        self.machine.narrow(allowed, range, lanes);
        let lanes = self.machine.take_narrowed(allowed);
        let origin = &self.slots[value].origin;
        if let (Some(sum), true) = (origin.sum, lanes != 0 && self.trail.next.len() < MAX_SUMS) {
            // `range`, and not its part within the enclosure: an open side stays open.
            self.machine.set(Op::Sub, allowed, range, enclosure);
            self.trail.next.push((sum, Demand::Within(allowed, lanes)));
            return;
        }
        if let (Some((code, index, call)), true) = (origin.code, lanes != 0) {
            let inputs = origin.inputs.clone();
            let inputs: SmallVec<[&Real; 6]> = inputs.iter().collect();
            let placed = *self.place(code);
            let base = if placed.call == call { placed.base } else { self.values(code, &inputs) };
            self.machine.narrow(base + code.output(index).value, allowed, lanes);
            self.pass_back(code, base, &inputs);
        }
        self.machine.free(allowed);
    }

    /// Runs a block backward, and demands of its inputs what that leaves of them.
    fn pass_back(&mut self, code: Code<'_>, base: Reg, inputs: &[&Real]) {
        code.reverse(&mut self.machine, base);
        let position = self.machine.position();
        // Copies, since an input may have come from an earlier call of this very block.
        let mut demands = SmallVec::<[_; 6]>::new();
        for (reg, &input) in (base..).zip(inputs) {
            let lanes = self.machine.take_narrowed(reg);
            if lanes != 0 {
                demands.push((input, self.machine.calc1(Op::Identity, reg), lanes));
            }
        }
        for (input, range, lanes) in demands {
            self.demand(input, range, lanes);
        }
        self.machine.release(position);
    }

    /// Meets the demands on a sum for the term that has just been added.
    pub(super) fn revisit_term(&mut self, sum: &Real, code: Code<'_>, base: Reg, inputs: &[&Real]) {
        let Some(number) = self.slots[sum].origin.sum.filter(|_| !self.trail.current.is_empty())
        else {
            return;
        };
        let first = self.trail.current.partition_point(|&(sum, _)| sum < number);
        let (position, term) = (self.machine.position(), base + code.output(0).value);
        // Every share comes from the term as it was added, before any narrowing.
        let mut shares = SmallVec::<[_; 4]>::new();
        let mut stationary = false;
        for index in first..self.trail.current.len() {
            match self.trail.current[index] {
                (sum, _) if sum != number => break,
                (_, Demand::Within(room, lanes)) => {
                    shares.push((self.machine.calc(Op::Share, term, room), lanes))
                }
                (_, Demand::Stationary) => stationary = true,
            }
        }
        if stationary {
            self.narrow_partials(code, 0, base, inputs);
        }
        for &(range, lanes) in &shares {
            self.machine.narrow(term, range, lanes);
        }
        if stationary || !shares.is_empty() {
            self.pass_back(code, base, inputs);
        }
        self.machine.release(position);
    }

    /// Requires the gradient to vanish, where `value` adds directly into the objective.
    fn demand_stationary(&mut self, value: &Real) {
        let origin = &self.slots[value].origin;
        if let Some(sum) = origin.sum {
            if self.trail.next.len() < MAX_SUMS {
                self.trail.next.push((sum, Demand::Stationary));
            }
        } else if let Some((code, index, call)) = origin.code {
            let inputs = origin.inputs.clone();
            let inputs: SmallVec<[&Real; 6]> = inputs.iter().collect();
            let placed = *self.place(code);
            let mut base = placed.base;
            if placed.call != call {
                base = self.values(code, &inputs);
                self.derivatives(code, base, &inputs);
            }
            self.narrow_partials(code, index, base, &inputs);
            self.pass_back(code, base, &inputs);
        }
    }

    fn narrow_partials(&mut self, code: Code<'_>, index: usize, base: Reg, inputs: &[&Real]) {
        if matches!(code, Code::Generated(own) if std::ptr::eq(own, &crate::program::IDENTITY)) {
            if inputs[0].slot_number().is_some_and(|k| self.slots[k].origin.sum.is_some()) {
                self.demand_stationary(inputs[0]);
            }
            return;
        }
        let position = self.machine.position();
        let mut shares = SmallVec::<[_; 6]>::new();
        for &(input, reg) in code.output(index).first {
            if let Handle::Variable(variable) = inputs[input as usize].0 {
                let (room, lanes) = self.trail.gradient[variable as usize];
                // A derivative's formula can be undefined where the derivative is not.
                let lanes = lanes & !self.machine.marks(base + reg).empty;
                let range = if lanes == 0 {
                    ENTIRE
                } else {
                    self.machine.calc(Op::Share, base + reg, room)
                };
                shares.push((base + reg, range, lanes));
            }
        }
        for (partial, range, lanes) in shares {
            self.machine.narrow(partial, range, lanes);
        }
        code.reverse_first(&mut self.machine, base);
        self.machine.release(position);
    }
}
