//! The instructions that generated code is written in.

use vopt_graph::Step;

use super::{Machine, Reg};
use crate::kernels::Op;

/// The registers of one block, numbered from zero.
///
/// An operation of one argument takes it twice. The methods are not inlined: generated code is a
/// plain list of calls, and compiles quickly.
pub struct Frame<'a> {
    machine: &'a mut Machine,
    base: Reg,
}

impl<'a> Frame<'a> {
    pub(crate) fn new(machine: &'a mut Machine, base: Reg) -> Self {
        Self { machine, base }
    }

    /// The steps of a block's `value` section, which are not run.
    pub(crate) fn list(
        machine: &mut Machine,
        section: impl FnOnce(&mut Frame<'_>),
    ) -> Vec<super::Listed> {
        machine.listing = Some(Vec::new());
        section(&mut Frame::new(machine, 0));
        machine.listing.take().unwrap_or_default()
    }

    /// Takes the steps of a block that was compiled at run time.
    pub(crate) fn follow(&mut self, steps: &[Step]) {
        for step in steps {
            match *step {
                Step::Value(op, [to, a, b]) => self.value(op, to, a, b),
                Step::Derived(op, [to, a, b]) => self.derived(op, to, a, b),
                Step::SinCos([sin, cos, a]) => self.sin_cos(sin, cos, a),
                Step::Branch([to, condition, yes, no]) => self.branch(to, condition, yes, no),
                Step::Pick([to, condition, yes, no]) => self.pick(to, condition, yes, no),
                Step::Secant(op, to, ref operands) => self.secant(op, to, **operands),
                Step::Reverse(op, [z, a, b]) => self.reverse(op, z, a, b),
                Step::ReverseBranch([z, condition, yes, no]) => {
                    self.reverse_branch(z, condition, yes, no)
                }
            }
        }
    }

    /// A step of the user's function.
    #[inline(never)]
    pub fn value(&mut self, op: Op, to: u32, a: u32, b: u32) {
        if let Some(listing) = &mut self.machine.listing {
            return listing.push((Some(op), to, [a, b, b]));
        }
        self.machine.evaluate(op, self.base + to, self.base + a, self.base + b);
    }

    /// A step of a derivative. Where it is undefined, it gives the whole line.
    #[inline(never)]
    pub fn derived(&mut self, op: Op, to: u32, a: u32, b: u32) {
        self.machine.apply(op, self.base + to, self.base + a, self.base + b);
    }

    /// The sine and the cosine of one argument.
    #[inline(never)]
    pub fn sin_cos(&mut self, sin: u32, cos: u32, a: u32) {
        if let Some(listing) = &mut self.machine.listing {
            return listing.extend([(Some(Op::Sin), sin, [a; 3]), (Some(Op::Cos), cos, [a; 3])]);
        }
        self.machine.sin_cos(self.base + sin, self.base + cos, self.base + a);
    }

    /// A branch of the user's function.
    #[inline(never)]
    pub fn branch(&mut self, to: u32, condition: u32, yes: u32, no: u32) {
        if let Some(listing) = &mut self.machine.listing {
            return listing.push((None, to, [condition, yes, no]));
        }
        self.machine.select(self.base + to, [condition, yes, no].map(|r| self.base + r), true);
    }

    /// A branch of a derivative.
    #[inline(never)]
    pub fn pick(&mut self, to: u32, condition: u32, yes: u32, no: u32) {
        self.machine.select(self.base + to, [condition, yes, no].map(|r| self.base + r), false);
    }

    /// Narrows `a` and `b` to what can give `z = op(a, b)`.
    #[inline(never)]
    pub fn reverse(&mut self, op: Op, z: u32, a: u32, b: u32) {
        self.machine.reverse(op, self.base + z, self.base + a, self.base + b);
    }

    /// Narrows the condition and the sides of a branch to what can give `z`.
    #[inline(never)]
    pub fn reverse_branch(&mut self, z: u32, condition: u32, yes: u32, no: u32) {
        self.machine.reverse_select(self.base + z, [condition, yes, no].map(|r| self.base + r));
    }

    /// The slopes of `op(·, b)` between `centre` and the members of `a`, given its `first` and
    /// `second` derivatives on their hull.
    ///
    /// Where the second has one sign, the slope is monotone in its moving end, so the secants to
    /// the two ends of `a` bound it (Kolev).
    fn secant(&mut self, op: Op, to: u32, operands: [u32; 5]) {
        let [a, b, centre, first, second] = operands.map(|r| self.base + r);
        let (m, to) = (&mut *self.machine, self.base + to);
        let position = m.position();
        let at_centre = m.calc(op, centre, b);
        let [low, high] = [Op::LowEnd, Op::HighEnd].map(|end| {
            let end = m.calc1(end, a);
            let at_end = m.calc(op, end, b);
            let (rise, run) = (m.calc(Op::Sub, at_end, at_centre), m.calc(Op::Sub, end, centre));
            let secant = m.calc(Op::Div, rise, run);
            m.calc(Op::Meet, secant, first)
        });
        let sharp = m.calc(Op::Hull, low, high);
        let curved_one_way = !(m.may_be_negative(second) & m.may_be_positive(second));
        let bounded = m.strictly_inside(a, super::ENTIRE);
        m.set(Op::Identity, to, first, first);
        m.meet(to, sharp, curved_one_way & bounded);
        m.release(position);
    }
}
