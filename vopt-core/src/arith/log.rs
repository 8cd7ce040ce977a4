//! Logarithms.

use std::f64::consts::SQRT_2;

use super::Ends;
use super::pair::{Pair, U, inverse_odds, near_identity, polynomial, split};
use crate::lanes::Lanes;

/// ln 2, with a head of 42 bits whose product with any exponent is exact.
const SHORT_LN_2: [f64; 2] = [0.6931471805598903, 5.497923018708371e-14];
const LOG2_E: [f64; 2] = [std::f64::consts::LOG2_E, 2.0355273740931033e-17];
const LOG10_E: [f64; 2] = [std::f64::consts::LOG10_E, 1.098319650216765e-17];
const TWO_THIRDS: [f64; 2] = [2.0 / 3.0, 3.700743415417188e-17];

/// (2 atanh s − 2s)/s³ in z = s², to degree 21 in s.
const SERIES: [f64; 10] = inverse_odds(2.0, 3, 1.0);
/// (2 atanh s − 2s − 2s³/3)/s⁵ in z = s², to degree 25 in s.
const LONG_SERIES: [f64; 11] = inverse_odds(2.0, 5, 1.0);

/// Covers the 0.16U of [`Reduced::ln`], and the arithmetic on pairs that follows it.
const ERROR: f64 = 0.25 * U;

/// The number 2ᵉ(1 + f), with e whole and 1 + f between √½ and √2.
#[derive(Clone, Copy)]
struct Reduced<L> {
    e: L,
    f: L,
}

impl<L: Lanes> Reduced<L> {
    /// Exact, for a positive finite `x`.
    #[inline(always)]
    fn of(x: L) -> Self {
        let (m, e) = split(x);
        let (high, one) = (L::splat(SQRT_2).lt(m), L::splat(1.0));
        Self { e: L::select(high, e + one, e), f: L::select(high, m * L::splat(0.5), m) - one }
    }

    /// 2s, where s = f/(2 + f), so that ln(1 + f) = 2 atanh s and |s| < 0.1716.
    #[inline(always)]
    fn twice_s(self) -> Pair<L> {
        let divisor = Pair::ordered_sum(L::splat(2.0), self.f);
        let s = self.f / divisor.head;
        let rest = (-s).mul_add(divisor.tail, (-s).mul_add(divisor.head, self.f));
        // 2/(2 + f) = 1 − s spares a division.
        Pair { head: s + s, tail: (-s).mul_add(rest, rest) }
    }

    /// The logarithm, within 0.16U of its size. The tail may reach a hundredth of the head.
    #[inline(always)]
    fn ln(self) -> Pair<L> {
        let twice = self.twice_s();
        let s = twice.head * L::splat(0.5);
        let z = s * s;
        let sum = Pair::ordered_sum(self.e * L::splat(SHORT_LN_2[0]), twice.head);
        let small = self.e.mul_add(L::splat(SHORT_LN_2[1]), sum.tail + twice.tail);
        Pair { head: sum.head, tail: (s * z).mul_add(polynomial(z, &SERIES), small) }
    }

    /// The logarithm times a constant.
    #[inline(always)]
    fn ln_times(self, factor: [f64; 2]) -> Pair<L> {
        let ln = self.ln();
        Pair::ordered_sum(ln.head, ln.tail).times(Pair::splat(factor))
    }
}

/// ln x within 2⁻⁶³ of its size, for a positive finite `x`.
#[inline(always)]
pub(super) fn precise_ln<L: Lanes>(x: L) -> Pair<L> {
    let x = Reduced::of(x);
    let twice = x.twice_s();
    let s = twice.scaled(L::splat(0.5));
    let z = s.times(s);
    let series = Pair::splat(TWO_THIRDS).plus(Pair::of(z.head * polynomial(z.head, &LONG_SERIES)));
    let whole = Pair::ordered_sum(x.e * L::splat(SHORT_LN_2[0]), x.e * L::splat(SHORT_LN_2[1]));
    whole.plus(twice.plus(s.times(z).times(series)))
}

/// Completes a logarithm of `a` from its values at ends that are positive and finite.
#[inline(always)]
fn with_limits<L: Lanes>(a: Ends<L>, lo: L, hi: L) -> Ends<L> {
    let (zero, infinity) = (L::splat(0.0), L::splat(f64::INFINITY));
    let lo = L::select(zero.lt(a.lo), lo, -infinity);
    let hi = L::select(a.hi.lt(infinity), hi, infinity);
    Ends::select(zero.lt(a.hi), Ends { lo, hi }, Ends::empty())
}

#[inline(always)]
pub(crate) fn ln<L: Lanes>(a: Ends<L>) -> Ends<L> {
    #[inline(always)]
    fn at<L: Lanes>(x: L) -> Ends<L> {
        Reduced::of(x).ln().enclose(L::splat(ERROR))
    }
    with_limits(a, at(a.lo).lo, at(a.hi).hi)
}

#[inline(always)]
pub(crate) fn log2<L: Lanes>(a: Ends<L>) -> Ends<L> {
    #[inline(always)]
    fn at<L: Lanes>(x: L) -> Ends<L> {
        let (Reduced { e, f }, zero) = (Reduced::of(x), L::splat(0.0));
        let value = Pair::of(e).plus(Reduced { e: zero, f }.ln_times(LOG2_E));
        value.enclose(L::select(f.eq(zero), zero, L::splat(ERROR)))
    }
    with_limits(a, at(a.lo).lo, at(a.hi).hi)
}

#[inline(always)]
pub(crate) fn log10<L: Lanes>(a: Ends<L>) -> Ends<L> {
    #[inline(always)]
    fn at<L: Lanes>(x: L) -> Ends<L> {
        let value = Reduced::of(x).ln_times(LOG10_E);
        // The powers of ten that are doubles, 10⁰ to 10²², have exact logarithms.
        let n = value.head.round_even().max(L::splat(0.0)).min(L::splat(22.0));
        let (mut rest, mut power) = (n, L::splat(1.0));
        for (bit, factor) in [(16.0, 1e16), (8.0, 1e8), (4.0, 1e4), (2.0, 1e2), (1.0, 1e1)] {
            let set = L::splat(bit).le(rest);
            rest = L::select(set, rest - L::splat(bit), rest);
            power = L::select(set, power * L::splat(factor), power);
        }
        Ends::select(power.eq(x), Ends::point(n), value.enclose(L::splat(ERROR)))
    }
    with_limits(a, at(a.lo).lo, at(a.hi).hi)
}

#[inline(always)]
pub(crate) fn ln_1p<L: Lanes>(a: Ends<L>) -> Ends<L> {
    #[inline(always)]
    fn at<L: Lanes>(x: L) -> Ends<L> {
        let (sum, zero) = (Pair::sum(L::splat(1.0), x), L::splat(0.0));
        let Reduced { e, f } = Reduced::of(sum.head);
        // Near zero, x itself is f. Elsewhere the result exceeds 1/3 in size, and
        // ln(head + tail) = ln head + tail/head within 2U².
        let near = e.eq(zero);
        let ln = Reduced { e, f: L::select(near, x, f) }.ln();
        let tail = ln.tail + L::select(near, zero, sum.tail / sum.head);
        near_identity(x, Pair { head: ln.head, tail }.enclose(L::splat(ERROR)))
    }
    let one = L::splat(1.0);
    with_limits(Ends { lo: a.lo + one, hi: a.hi + one }, at(a.lo).lo, at(a.hi).hi)
}
