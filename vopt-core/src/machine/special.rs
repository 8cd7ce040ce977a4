//! The reverse steps of the special functions, which have no inverses among the operations.
//!
//! Each first bounds the argument by an inequality, and then takes a step of Newton's method.

use std::f64::consts::FRAC_2_SQRT_PI;

use super::{Machine, NOT_NEGATIVE, NOT_POSITIVE, ONE, Reg};
use crate::Interval;
use crate::kernels::Op;

impl Machine {
    /// The members of `x` at which `op` may be in `z`, by the mean value theorem. `slope` holds its
    /// derivative on all of `x`.
    fn newton_step(&mut self, op: Op, z: Reg, x: Reg, slope: Reg) -> Reg {
        let middle = self.step1(Op::Mid, x);
        let at_middle = self.step1(op, middle);
        let (offset, rise) = (self.step(Op::Sub, x, middle), self.step(Op::Sub, z, at_middle));
        let offset = self.solve_product(offset, slope, rise);
        let moved = self.step(Op::Add, middle, offset);
        self.step(Op::Meet, moved, x)
    }

    /// For y = erf x, 1 − exp(−x²) ≤ y² ≤ 1 − exp(−4x²/π), and x has the sign of y.
    pub(super) fn solve_erf(&mut self, op: Op, z: Reg, a: Reg) -> Reg {
        let y = if op == Op::Erf { z } else { self.step(Op::Sub, ONE, z) };
        let steps = [Op::Sqr, Op::Neg, Op::Ln1p, Op::Neg, Op::Sqrt];
        let largest = steps.into_iter().fold(y, |value, op| self.step1(op, value));
        let share = self.constant(Interval::raw(0.886, 1.0));
        let (size, side) =
            (self.step(Op::Mul, largest, share), self.step(Op::Mul, y, NOT_NEGATIVE));
        let x = self.step(Op::Meet, a, side);
        let x = self.solve_abs(x, size);

        let scale = Interval::raw(FRAC_2_SQRT_PI, FRAC_2_SQRT_PI.next_up());
        let scale = self.constant(if op == Op::Erf { scale } else { -scale });
        let bell =
            [Op::Sqr, Op::Neg, Op::Exp].into_iter().fold(x, |value, op| self.step1(op, value));
        let slope = self.step(Op::Mul, scale, bell);
        self.newton_step(op, z, x, slope)
    }

    /// For x > 0, 0.88/Γ(x) ≤ x ≤ ln Γ(x) + 2.32. The first holds since Γ(x + 1) ≥ 0.88, and the
    /// second since ln Γ lies above its tangent of slope one.
    pub(super) fn solve_gamma(&mut self, op: Op, z: Reg, a: Reg) -> Reg {
        let size = if op == Op::Gamma { self.step1(Op::Abs, z) } else { self.step1(Op::Exp, z) };
        let logarithm = if op == Op::Gamma { self.step1(Op::Ln, size) } else { z };
        let [least, lead] = [0.88, 2.32].map(|number| self.constant(Interval::point(number)));
        let (low, high) = (self.step(Op::Div, least, size), self.step(Op::Add, logarithm, lead));
        // A negative argument has no lower bound, and only zero for an upper one.
        let above = self.step(Op::Add, low, NOT_NEGATIVE);
        let above = self.unless(above, self.may_be_negative(a));
        let below = self.step(Op::Max, high, super::ZERO);
        let below = self.step(Op::Add, below, NOT_POSITIVE);
        let x = self.step(Op::Meet, a, above);
        let x = self.step(Op::Meet, x, below);

        let (slope, poles) = (self.step1(Op::Digamma, x), self.holds_pole(x));
        let nearer = self.newton_step(Op::LnGamma, logarithm, x, slope);
        let nearer = self.unless(nearer, poles);
        self.step(Op::Meet, nearer, x)
    }
}
