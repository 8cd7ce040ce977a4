//! Numbers carried as the sum of two doubles, and the tools that the elementary functions share.
//!
//! Error bounds here and in the other files count in [`U`]. `docs/arithmetic.md` derives them.

use super::{Ends, neg};
use crate::lanes::{Lanes, Mask};

/// The largest relative error of one rounding to nearest, 2⁻⁵³.
pub(super) const U: f64 = two_to(-53);

/// Below this size, a function with |f(x) − x| ≤ x² is less than one double away from x.
pub(super) const TINY: f64 = two_to(-60);

/// 2ⁿ, for `n` from −1022 to 1023.
pub(super) const fn two_to(n: i32) -> f64 {
    f64::from_bits(((n + 1023) as u64) << 52)
}

/// The number `head + tail`.
///
/// The arithmetic takes and returns |tail| ≤ 4U·|head|. Barring overflow and underflow, `times` and
/// `over` err by less than 2⁻¹⁰⁰ of their result, and `plus` by that much of its larger operand,
/// provided that the operands do not nearly cancel.
#[derive(Clone, Copy)]
pub(crate) struct Pair<L> {
    pub head: L,
    pub tail: L,
}

impl<L: Lanes> Pair<L> {
    #[inline(always)]
    pub fn of(head: L) -> Self {
        Self { head, tail: L::splat(0.0) }
    }

    #[inline(always)]
    pub fn splat([head, tail]: [f64; 2]) -> Self {
        Self { head: L::splat(head), tail: L::splat(tail) }
    }

    #[inline(always)]
    pub fn select(mask: L::Mask, yes: Self, no: Self) -> Self {
        Self { head: L::select(mask, yes.head, no.head), tail: L::select(mask, yes.tail, no.tail) }
    }

    /// Exactly `a + b`.
    #[inline(always)]
    pub fn sum(a: L, b: L) -> Self {
        let head = a + b;
        let from_b = head - a;
        Self { head, tail: (a - (head - from_b)) + (b - from_b) }
    }

    /// Exactly `a + b`, where `a` is zero or |a| ≥ |b|.
    #[inline(always)]
    pub fn ordered_sum(a: L, b: L) -> Self {
        let head = a + b;
        Self { head, tail: b - (head - a) }
    }

    /// Exactly `a * b`, barring overflow and underflow.
    #[inline(always)]
    pub fn product(a: L, b: L) -> Self {
        let head = a * b;
        Self { head, tail: a.mul_add(b, -head) }
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        Self { head: -self.head, tail: -self.tail }
    }

    /// Multiplies by a power of two, or by zero.
    #[inline(always)]
    pub fn scaled(self, factor: L) -> Self {
        Self { head: self.head * factor, tail: self.tail * factor }
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        let sum = Self::sum(self.head, other.head);
        Self::ordered_sum(sum.head, sum.tail + (self.tail + other.tail))
    }

    #[inline(always)]
    pub fn times(self, other: Self) -> Self {
        let Self { head, tail } = Self::product(self.head, other.head);
        Self::ordered_sum(head, self.head.mul_add(other.tail, self.tail.mul_add(other.head, tail)))
    }

    #[inline(always)]
    pub fn over(self, other: Self) -> Self {
        let head = self.head / other.head;
        let rest = (-head).mul_add(other.tail, (-head).mul_add(other.head, self.head) + self.tail);
        Self::ordered_sum(head, rest / other.head)
    }

    /// Encloses `head + tail ± relative·|head|`. The bound must leave room for rounding the tail.
    #[inline(always)]
    pub fn enclose(self, relative: L) -> Ends<L> {
        let size = self.head.abs();
        Ends {
            lo: self.head.add_down((-size).mul_add(relative, self.tail)),
            hi: self.head.add_up(size.mul_add(relative, self.tail)),
        }
    }
}

/// The polynomial with these coefficients, the constant first, by Horner's rule.
#[inline(always)]
pub(super) fn polynomial<L: Lanes, const N: usize>(x: L, coefficients: &[f64; N]) -> L {
    let mut sum = L::splat(coefficients[N - 1]);
    for i in 2..N + 1 {
        sum = sum.mul_add(x, L::splat(coefficients[N - i]));
    }
    sum
}

/// The nearest doubles to 1/first!, sign/(first + step)!, sign²/(first + 2·step)! and so on.
pub(super) const fn inverse_factorials<const N: usize>(
    first: u64,
    step: u64,
    sign: f64,
) -> [f64; N] {
    let mut coefficients = [0.0; N];
    let (mut i, mut n, mut factorial, mut numerator) = (0, 1, 1u64, 1.0);
    while i < N {
        while n < first + step * i as u64 {
            n += 1;
            factorial *= n;
        }
        assert!(factorial < 1 << 53);
        coefficients[i] = numerator / factorial as f64;
        numerator *= sign;
        i += 1;
    }
    coefficients
}

/// The nearest doubles to numerator/first, sign·numerator/(first + 2) and so on.
pub(super) const fn inverse_odds<const N: usize>(
    mut numerator: f64,
    first: usize,
    sign: f64,
) -> [f64; N] {
    let mut coefficients = [0.0; N];
    let mut i = 0;
    while i < N {
        coefficients[i] = numerator / (first + 2 * i) as f64;
        numerator *= sign;
        i += 1;
    }
    coefficients
}

/// `(m, e)` with `x` = m·2ᵉ and 1 ≤ m < 2, for a positive finite `x`, subnormal or not.
#[inline(always)]
pub(super) fn split<L: Lanes>(x: L) -> (L, L) {
    let subnormal = x.lt(L::splat(f64::MIN_POSITIVE));
    let (m, e) = L::select(subnormal, x * L::splat(two_to(54)), x).split_exponent();
    (m, L::select(subnormal, e - L::splat(54.0), e))
}

/// `a·2ᵏ`, for a whole |k| ≤ 1,800 and ends that are zero or between 2⁻¹⁰⁰ and 2¹⁰⁰ in size.
#[inline(always)]
pub(super) fn scale<L: Lanes>(a: Ends<L>, k: L) -> Ends<L> {
    if !L::splat(900.0).lt(k.abs()).any() {
        return Ends { lo: a.lo * k.pow2(), hi: a.hi * k.pow2() };
    }
    let half = (k * L::splat(0.5)).floor();
    let (exact, rest) = (half.pow2(), (k - half).pow2());
    Ends { lo: (a.lo * exact).mul_down(rest), hi: (a.hi * exact).mul_up(rest) }
}

/// `value`, or the neighbours of `x` where it is [`TINY`]: for a function with |f(x) − x| ≤ x².
#[inline(always)]
pub(super) fn near_identity<L: Lanes>(x: L, value: Ends<L>) -> Ends<L> {
    let tiny = x.abs().lt(L::splat(TINY));
    let inexact = tiny & !x.eq(L::splat(0.0));
    Ends::select(tiny, Ends { lo: x.step_down(inexact), hi: x.step_up(inexact) }, value)
}

/// The value at `x` of an odd function, from its value at |x|.
#[inline(always)]
pub(super) fn odd<L: Lanes>(x: L, at_size: Ends<L>) -> Ends<L> {
    Ends::select(x.lt(L::splat(0.0)), neg(at_size), at_size)
}

/// The lanes of a vector, for a path that takes them one at a time. Lanes past the width are zero.
#[inline(always)]
pub(super) fn spill<L: Lanes>(x: L) -> [f64; 8] {
    let mut lanes = [0.0; 8];
    x.store(&mut lanes);
    lanes
}

/// The indices of the bits that are set.
pub(super) fn set_bits(bits: u32) -> impl Iterator<Item = usize> {
    (0..8).filter(move |lane| bits >> lane & 1 != 0)
}
