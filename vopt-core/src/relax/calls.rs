//! Runs the code of a lifted problem's functions.

use super::lifted::{Call, Lifted};
use crate::Interval;
use crate::evaluator::Order;
use crate::kernels::Table;
use crate::machine::{Machine, Marks, Reg, ZERO};
use crate::program::{Callee, Code};

pub(super) struct Calls<'l> {
    lifted: &'l Lifted,
    machine: Machine,
    /// The first register of each schedule that has run, by its number.
    bases: Vec<Option<Reg>>,
    wanted: Reg,
}

/// What one run of a function leaves, for each of the arguments that it was given.
pub(super) struct Results<'m> {
    machine: &'m Machine,
    value: Reg,
    first: [Reg; 2],
    second: Reg,
    pub marks: Marks,
}

impl Results<'_> {
    /// It is empty where the function is defined nowhere.
    pub fn value(&self, lane: usize) -> Interval {
        self.machine.range(self.value, lane)
    }

    /// The derivative by the first or the second argument.
    pub fn slope(&self, lane: usize, by: usize) -> Interval {
        self.machine.get(self.first[by], lane)
    }

    /// The second derivative by the first argument.
    pub fn curvature(&self, lane: usize) -> Interval {
        self.machine.get(self.second, lane)
    }

    pub fn is_defined(&self, lane: usize) -> bool {
        self.marks.defined() >> lane & 1 == 1
    }

    pub fn is_smooth(&self, lane: usize) -> bool {
        self.marks.smooth() >> lane & 1 == 1
    }
}

impl<'l> Calls<'l> {
    pub fn new(lifted: &'l Lifted, table: &'static Table) -> Self {
        let mut machine = Machine::new(table, None);
        Self { lifted, wanted: machine.allocate(), machine, bases: Vec::new() }
    }

    pub fn work(&self) -> u64 {
        // These are mostly elementary functions, on one vector.
        self.machine.steps * 25
    }

    fn values(
        &mut self,
        call: &Call,
        order: Order,
        arguments: [&[Interval]; 2],
    ) -> (Code<'l>, Reg) {
        let code = self.lifted.library.code(Callee::Listed(call.block), order);
        let machine = &mut self.machine;
        let base = code.place(machine, &mut self.bases);
        machine.set_lanes(arguments[0].len());
        for (register, values) in (base..base + code.inputs()).zip(arguments) {
            machine.load(register, values.iter().copied());
            machine.mark_variable(register, !0);
        }
        code.value(machine, base);
        (code, base)
    }

    /// Runs a function on up to 32 arguments. One of one argument ignores the second list.
    pub fn run(&mut self, call: &Call, order: Order, arguments: [&[Interval]; 2]) -> Results<'_> {
        let (code, base) = self.values(call, order, arguments);
        code.first(&mut self.machine, base);
        code.second(&mut self.machine, base);
        let (output, machine) = (code.output(0), &self.machine);
        Results {
            machine,
            value: base + output.value,
            first: [0, 1].map(|by| {
                output.first.iter().find(|entry| entry.0 == by).map_or(ZERO, |entry| base + entry.1)
            }),
            second: output
                .second
                .iter()
                .find(|entry| entry.1 == 0)
                .map_or(ZERO, |entry| base + entry.2),
            marks: machine.marks(base + output.value),
        }
    }

    /// The values that a call can have within `wanted`, and the arguments that can give those.
    pub fn revise(
        &mut self,
        call: &Call,
        [a, b]: [Interval; 2],
        wanted: Interval,
    ) -> Option<(Interval, [Interval; 2])> {
        let (code, base) = self.values(call, Order::Value, [&[a], &[b]]);
        let (machine, result) = (&mut self.machine, base + code.output(0).value);
        let (value, is_defined) =
            (machine.range(result, 0), machine.marks(result).defined() & 1 == 1);
        if is_defined && value.subset(wanted) {
            return Some((value, [a, b]));
        } else if call.guarded && !is_defined {
            return Some((value.convex_hull(Interval::ZERO), [a, b]));
        }
        machine.refuted = 0;
        machine.fill_for_now(self.wanted, wanted);
        machine.narrow(result, self.wanted, 1);
        code.reverse(machine, base);
        let arguments = [0, code.inputs() - 1].map(|input| {
            machine.take_narrowed(base + input);
            machine.get(base + input, 0)
        });
        (machine.refuted & 1 == 0).then_some((value, arguments))
    }
}
