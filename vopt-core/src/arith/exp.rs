//! Exponentials.

use std::f64::consts::LOG2_E;

use super::Ends;
use super::pair::{Pair, U, inverse_factorials, near_identity, polynomial, scale, two_to};
use crate::lanes::Lanes;

pub(super) const LN_2: [f64; 2] = [std::f64::consts::LN_2, 2.3190468138462996e-17];

/// Beyond these arguments eˣ and eˣ/2 round as they do at them, in both directions.
pub(super) const UNDERFLOW: f64 = -746.0;
pub(super) const OVERFLOW: f64 = 711.0;

/// (eʳ − 1 − r)/r², to degree 13 of eʳ.
const SERIES: [f64; 12] = inverse_factorials(2, 1, 1.0);

/// The number 2ᵏ·exp(r + t), with k whole, |r| ≤ 0.3466 and |t| ≤ 2⁻⁴².
#[derive(Clone, Copy)]
pub(super) struct Power<L> {
    k: L,
    r: L,
    t: L,
}

impl<L: Lanes> Power<L> {
    /// eˣ, or a number that rounds as it does.
    #[inline(always)]
    pub fn of(x: L) -> Self {
        let x = x.max(L::splat(UNDERFLOW)).min(L::splat(OVERFLOW));
        let k = (x * L::splat(LOG2_E)).round_even();
        // r is exact: it is a multiple of 2⁻⁵⁴ below 1/2, or x itself.
        Self { k, r: k.mul_add(L::splat(-LN_2[0]), x), t: k * L::splat(-LN_2[1]) }
    }

    /// Adds at most 2⁻⁴³ to the argument.
    #[inline(always)]
    pub fn shifted(self, by: L) -> Self {
        Self { t: self.t + by, ..self }
    }

    #[inline(always)]
    pub fn halved(self) -> Self {
        Self { k: self.k - L::splat(1.0), ..self }
    }

    /// |exp(r + t) − 1 − r − tail| ≤ 2.2U·r² + 2⁻⁴¹|t|, barring underflow.
    #[inline(always)]
    fn tail(self) -> L {
        let (square, series) = (self.r * self.r, polynomial(self.r, &SERIES));
        square.mul_add(series, self.t.mul_add(square.mul_add(series, self.r), self.t))
    }

    /// Encloses the number, with `slack` as a further bound on the error of exp(r + t).
    #[inline(always)]
    pub fn enclose(self, slack: L) -> Ends<L> {
        // The tail's error and the two roundings below come to 2.2U·|r| + 2⁻⁴⁰|t| at most.
        let error = self.t.abs().mul_add(L::splat(two_to(-40)), slack);
        let error = self.r.abs().mul_add(L::splat(2.5 * U), error);
        let (one, tail) = (L::splat(1.0), self.tail());
        let lo = one.add_down(self.r + (tail - error));
        scale(Ends { lo, hi: one.add_up(self.r + (tail + error)) }, self.k)
    }
}

#[inline(always)]
pub(crate) fn exp<L: Lanes>(a: Ends<L>) -> Ends<L> {
    let zero = L::splat(0.0);
    Ends { lo: Power::of(a.lo).enclose(zero).lo, hi: Power::of(a.hi).enclose(zero).hi }
}

#[inline(always)]
pub(crate) fn exp2<L: Lanes>(a: Ends<L>) -> Ends<L> {
    #[inline(always)]
    fn at<L: Lanes>(x: L) -> Ends<L> {
        let x = x.max(L::splat(-1076.0)).min(L::splat(1025.0));
        let k = x.round_even();
        let r = Pair::product(x - k, L::splat(LN_2[0]));
        let t = (x - k).mul_add(L::splat(LN_2[1]), r.tail);
        Power { k, r: r.head, t }.enclose(L::splat(0.0))
    }
    Ends { lo: at(a.lo).lo, hi: at(a.hi).hi }
}

/// eˣ − 1 = 2ᵏ((1 − 2⁻ᵏ) + r + tail), where the tail errs by 3U·r² + 2⁻⁴⁰|t| with its rounding.
#[inline(always)]
pub(super) fn exp_m1_at<L: Lanes>(x: L) -> Ends<L> {
    // Below −40 the result lies between −1 and the next double, as it does at −40.
    let power = Power::of(x.max(L::splat(-40.0)));
    let Power { k, r, t } = power;
    let error = (r * r).mul_add(L::splat(3.0 * U), t.abs() * L::splat(two_to(-40)));
    let tail = power.tail();
    // Capping k changes the sum by 2⁻²⁰⁰, for which the term in t has room.
    let start = Pair::sum(L::splat(1.0), -(-k.min(L::splat(200.0))).pow2());
    let sum = Pair::sum(start.head, r);
    let lo = sum.head.add_down(sum.tail.add_down(start.tail).add_down(tail - error));
    let hi = sum.head.add_up(sum.tail.add_up(start.tail).add_up(tail + error));
    let value = scale(Ends { lo, hi }, k);
    near_identity(x, Ends { lo: value.lo.max(L::splat(-1.0)), hi: value.hi })
}

#[inline(always)]
pub(crate) fn exp_m1<L: Lanes>(a: Ends<L>) -> Ends<L> {
    Ends { lo: exp_m1_at(a.lo).lo, hi: exp_m1_at(a.hi).hi }
}
