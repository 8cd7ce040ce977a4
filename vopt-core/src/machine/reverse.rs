//! Reverse operations: from a range of results to the arguments that can give them.
//!
//! A narrowing holds only in the lanes where the result is needed. An expression on a side of a
//! branch that may not be taken is not: it may be undefined at a point that is a solution.

use super::{ENTIRE, Machine, Marks, NOT_NEGATIVE, NOT_POSITIVE, ONE, Reg, ZERO};
use crate::Interval;
use crate::kernels::Op;

impl Machine {
    /// Records that in `lanes` every solution has `to` within `range`.
    pub fn narrow(&mut self, to: Reg, range: Reg, lanes: u32) {
        let marks = self.marks(to);
        self.refuted |= lanes & (marks.empty | self.marks(range).empty);
        // A register that does not vary may be a literal, which later batches read again.
        let fixed = lanes & !marks.varies;
        if fixed != 0 {
            self.refuted |= fixed & (self.below(to, range) | self.below(range, to));
        }
        let (empty, cut) = self.cut(to, range, lanes & marks.varies);
        self.refuted |= empty;
        // That the value is defined at all can narrow its arguments too.
        self.narrowed[to as usize] |= cut | lanes & marks.partial & marks.varies;
    }

    /// The lanes where `reg` was narrowed since the last call, and a solution is still possible.
    #[inline]
    pub fn take_narrowed(&mut self, reg: Reg) -> u32 {
        std::mem::take(&mut self.narrowed[reg as usize]) & !self.refuted
    }

    /// A scratch result whose marks say only where it is empty.
    pub(super) fn step(&mut self, op: Op, a: Reg, b: Reg) -> Reg {
        let to = self.scratch();
        let empty = self.set(op, to, a, b) | self.marks(a).empty | self.marks(b).empty;
        if empty != 0 {
            self.mark_empty(to, empty);
        }
        to
    }

    pub(super) fn step1(&mut self, op: Op, a: Reg) -> Reg {
        self.step(op, a, a)
    }

    /// The hull of the parts of `a` and of `b` that lie `within`.
    fn union_within(&mut self, a: Reg, b: Reg, within: Reg) -> Reg {
        let (a, b) = (self.step(Op::Meet, a, within), self.step(Op::Meet, b, within));
        let (no_a, no_b) = (self.marks(a).empty, self.marks(b).empty);
        let to = self.calc(Op::Hull, a, b);
        self.blend(to, a, no_b);
        self.blend(to, b, no_a);
        self.marks[to as usize] = Marks::MIXED.with_empty(no_a & no_b);
        to
    }

    /// The members of `x` that some member of `factor` takes into `product`.
    pub fn solve_product(&mut self, x: Reg, factor: Reg, product: Reg) -> Reg {
        let zero = self.holds_zero(factor);
        let any = if zero == 0 { 0 } else { zero & self.holds_zero(product) };
        if any == self.all() {
            return self.calc1(Op::Identity, x);
        }
        let solutions = if zero == any {
            self.step(Op::Div, product, factor)
        } else {
            let [above, below] = [NOT_NEGATIVE, NOT_POSITIVE].map(|half| {
                let part = self.step(Op::Meet, factor, half);
                self.step(Op::Div, product, part)
            });
            self.union_within(above, below, x)
        };
        self.blend(solutions, x, any);
        self.marks[solutions as usize].empty &= !any;
        solutions
    }

    /// The members of `x` whose absolute value is in `size`.
    pub(super) fn solve_abs(&mut self, x: Reg, size: Reg) -> Reg {
        let above = self.step(Op::Meet, size, NOT_NEGATIVE);
        let below = self.step1(Op::Neg, above);
        self.union_within(below, above, x)
    }

    /// The members of `x` whose `n`th power is in `power`.
    fn solve_powi(&mut self, x: Reg, n: f64, power: Reg) -> Reg {
        if n == 0.0 {
            return x;
        }
        let size = self.constant(Interval::point(n.abs()));
        let exponent = self.step1(Op::Recip, size);
        let root = |m: &mut Self, power: Reg| {
            let part = m.step(Op::Meet, power, NOT_NEGATIVE);
            let part = if n < 0.0 { m.step1(Op::Recip, part) } else { part };
            m.step(Op::Powf, part, exponent)
        };
        let above = root(self, power);
        let mirrored = if n % 2.0 == 0.0 {
            above
        } else {
            let power = self.step1(Op::Neg, power);
            root(self, power)
        };
        let below = self.step1(Op::Neg, mirrored);
        self.union_within(below, above, x)
    }

    /// The values of the first argument of `z = op(a, b)` that are still possible.
    fn solve(&mut self, op: Op, z: Reg, a: Reg, b: Reg) -> Reg {
        match op {
            Op::Identity => z,
            Op::Neg => self.step1(Op::Neg, z),
            Op::Add => self.step(Op::Sub, z, b),
            Op::Sub => self.step(Op::Add, z, b),
            Op::Mul => self.solve_product(a, b, z),
            Op::Div => self.step(Op::Mul, z, b),
            Op::Recip => self.solve_product(a, z, ONE),
            Op::Abs => self.solve_abs(a, z),
            Op::Sqr | Op::Cosh => {
                let size = self.step1(if op == Op::Sqr { Op::Sqrt } else { Op::Acosh }, z);
                self.solve_abs(a, size)
            }
            Op::Hypot => {
                let (whole, other) = (self.step1(Op::Sqr, z), self.step1(Op::Sqr, b));
                let square = self.step(Op::Sub, whole, other);
                self.solve(Op::Sqr, square, a, a)
            }
            Op::Cbrt => {
                let three = self.constant(Interval::point(3.0));
                self.step(Op::Powi, z, three)
            }
            Op::Powi => self.solve_powi(a, self.get(b, 0).inf(), z),
            Op::Powf => self.solve_base(a, b, z),
            Op::Log10 => {
                let ten = self.constant(Interval::point(10.0));
                self.step(Op::Powf, ten, z)
            }
            Op::Sin => self.step(Op::SolveSin, z, a),
            Op::Cos => self.step(Op::SolveCos, z, a),
            Op::Tan => self.step(Op::SolveTan, z, a),
            // An end at or past a pole gives the whole line, and so bounds nothing.
            Op::Atan => {
                let limit = self.constant(Interval::raw(
                    -std::f64::consts::FRAC_PI_2,
                    std::f64::consts::FRAC_PI_2,
                ));
                let [low, high] = [Op::LowEnd, Op::HighEnd].map(|end| {
                    let end = self.calc1(end, z);
                    let tangent = self.calc1(Op::Tan, end);
                    self.blend(tangent, ENTIRE, !self.strictly_inside(end, limit));
                    tangent
                });
                self.calc(Op::Span, low, high)
            }
            Op::Atan2 => self.solve_leg(a, b, z, [Op::Cos, Op::Sin]),
            // The argument is on the far side of `z`, and is `z` if the other cannot be.
            Op::Min | Op::Max => {
                let beyond =
                    self.step(Op::Add, z, if op == Op::Min { NOT_NEGATIVE } else { NOT_POSITIVE });
                self.blend(beyond, z, self.below(z, b) | self.below(b, z));
                beyond
            }
            Op::Floor | Op::Ceil | Op::Round => {
                let (low, high) = (self.step1(Op::Ceil, z), self.step1(Op::Floor, z));
                let whole = self.step(Op::Span, low, high);
                let below = match op {
                    Op::Floor => 0.0,
                    Op::Ceil => -1.0,
                    _ => -0.5,
                };
                let reach = self.constant(Interval::raw(below, below + 1.0));
                self.step(Op::Add, whole, reach)
            }
            Op::Signum | Op::Positive => {
                let least =
                    self.constant(Interval::point(if op == Op::Signum { -1.0 } else { 0.0 }));
                let range = self.calc1(Op::Identity, ENTIRE);
                self.blend(range, NOT_NEGATIVE, self.below(least, z));
                self.blend(range, NOT_POSITIVE, self.below(z, ONE));
                range
            }
            Op::Erf | Op::Erfc => self.solve_erf(op, z, a),
            Op::Gamma | Op::LnGamma => self.solve_gamma(op, z, a),
            _ => op.inverse().map_or(ENTIRE, |inverse| self.step1(inverse, z)),
        }
    }

    /// Like [`Machine::solve`] for the second argument, if the operation has one.
    fn solve_second(&mut self, op: Op, z: Reg, a: Reg, b: Reg) -> Option<Reg> {
        Some(match op {
            Op::Add | Op::Mul | Op::Hypot | Op::Min | Op::Max => self.solve(op, z, b, a),
            Op::Sub => self.step(Op::Sub, a, z),
            Op::Div => self.solve_product(b, z, a),
            Op::Atan2 => self.solve_leg(b, a, z, [Op::Sin, Op::Cos]),
            Op::Powf => {
                let (factor, product) = (self.step1(Op::Ln, a), self.step1(Op::Ln, z));
                let range = self.solve_product(b, factor, product);
                self.unless(range, self.all() & !self.positive(a))
            }
            _ => return None,
        })
    }

    /// Solves `leg · own(angle) = other_leg · other(angle)`, which holds at the origin too.
    fn solve_leg(&mut self, leg: Reg, other_leg: Reg, angle: Reg, [own, other]: [Op; 2]) -> Reg {
        let (factor, ratio) = (self.step1(own, angle), self.step1(other, angle));
        let product = self.step(Op::Mul, other_leg, ratio);
        self.solve_product(leg, factor, product)
    }

    fn solve_base(&mut self, base: Reg, exponent: Reg, power: Reg) -> Reg {
        let first = self.get(exponent, 0);
        if self.marks(exponent).mixed == 0 && first.is_singleton() && first.inf().fract() == 0.0 {
            return self.solve_powi(base, first.inf(), power);
        }
        let floor = self.calc1(Op::Floor, exponent);
        let not_negative = !self.may_be_negative(base) | self.below(floor, exponent);
        let size = self.step(Op::Meet, power, NOT_NEGATIVE);
        let inverse = self.step1(Op::Recip, exponent);
        let root = self.step(Op::Powf, size, inverse);
        self.unless(root, self.holds_zero(exponent) | !not_negative)
    }

    /// Withdraws a scratch range in the lanes where it does not apply.
    pub(super) fn unless(&mut self, range: Reg, lanes: u32) -> Reg {
        self.blend(range, ENTIRE, lanes);
        self.marks[range as usize].empty &= !lanes;
        range
    }

    /// Passes a narrowing of `z = op(a, b)` on to the arguments.
    pub fn reverse(&mut self, op: Op, z: Reg, a: Reg, b: Reg) {
        let lanes = self.take_narrowed(z);
        if lanes == 0 {
            return;
        }
        let position = self.position();
        if self.marks(a).varies & lanes != 0 {
            let range = self.solve(op, z, a, b);
            self.narrow(a, range, lanes);
        }
        if self.marks(b).varies & lanes != 0
            && let Some(range) = self.solve_second(op, z, a, b)
        {
            self.narrow(b, range, lanes);
        }
        self.release(position);
    }

    /// Passes a narrowing of a branch's result to its condition, and to a side that must be taken.
    pub fn reverse_select(&mut self, z: Reg, [condition, yes, no]: [Reg; 3]) {
        let lanes = self.take_narrowed(z);
        if lanes == 0 {
            return;
        }
        for (side, otherwise) in [(yes, ZERO), (no, ONE)] {
            let impossible = self.marks(side).empty | self.below(side, z) | self.below(z, side);
            self.narrow(condition, otherwise, lanes & impossible);
        }
        self.narrow(yes, z, lanes & self.positive(condition));
        self.narrow(no, z, lanes & !self.may_be_positive(condition));
    }
}
