//! The first two derivatives of ln|Γ|: ψ, which rises between poles, and ψ′, which is positive.
//!
//! Only derivatives use them, so they give the whole line at a pole, and are a few digits less
//! accurate than the other functions.

use super::gamma::{Poles, SHIFT};
use super::pair::{U, odd, polynomial};
use super::{Ends, abs, add, ln, neg, sub};
use crate::lanes::{Lanes, Mask};

/// The Bernoulli numbers B₂ to B₁₆.
const BERNOULLI: [f64; 8] =
    [1. / 6., -1. / 30., 1. / 42., -1. / 30., 5. / 66., -691. / 2730., 7. / 6., -3617. / 510.];

/// Each of them over its index.
const OVER_INDEX: [f64; 8] = {
    let (mut coefficients, mut k) = (BERNOULLI, 0);
    while k < 8 {
        coefficients[k] /= (2 * k + 2) as f64;
        k += 1;
    }
    coefficients
};

/// Encloses a sum of positive terms that is within 24U of `sum`, which may have overflowed.
#[inline(always)]
fn widened<L: Lanes>(sum: L) -> Ends<L> {
    let lo = sum.min(L::splat(f64::MAX)).mul_down(L::splat(1.0 - 32.0 * U));
    Ends { lo, hi: sum.mul_up(L::splat(1.0 + 32.0 * U)) }
}

/// ψ, or with `IS_SECOND` ψ′, at each number within U of a positive and finite `x`.
#[inline(always)]
fn positive<L: Lanes, const IS_SECOND: bool>(x: L) -> Ends<L> {
    let (one, half, mut sum) = (L::splat(1.0), L::splat(0.5), L::splat(0.0));
    for j in (0..SHIFT).rev() {
        let term = one / (x + L::splat(j.into()));
        sum = if IS_SECOND { term.mul_add(term, sum) } else { sum + term };
    }
    let y = x + L::splat(SHIFT.into());
    let t = one / y;
    if IS_SECOND {
        let series = t.mul_add(polynomial(t * t, &BERNOULLI), half);
        return widened(t.mul_add(t.mul_add(series, one), sum));
    }
    let series = t.mul_add(polynomial(t * t, &OVER_INDEX), half);
    let logarithm = add(ln(Ends::point(y)), Ends::splat(-3.0 * U, 3.0 * U));
    sub(logarithm, widened(t.mul_add(series, sum)))
}

/// ψ(1 − r) − ψ(r) = π·cot πr, or ψ′(1 − r) + ψ′(r) = π²/sin² πr, for 0 < r ≤ ½.
#[inline(always)]
fn reflection<L: Lanes, const IS_SECOND: bool>(r: L) -> Ends<L> {
    let (far, near) = (positive::<L, IS_SECOND>(L::splat(1.0) - r), positive::<L, IS_SECOND>(r));
    if IS_SECOND { add(far, near) } else { sub(far, near) }
}

/// ψ x, and the whole line at a pole.
#[inline(always)]
pub(super) fn digamma_at<L: Lanes>(x: L) -> Ends<L> {
    let (zero, one) = (L::splat(0.0), L::splat(1.0));
    let (is_negative, r) = (x.le(zero), x - x.round_even());
    let mut value =
        positive::<L, false>(L::select(is_negative, one - x, x).min(L::splat(f64::MAX)));
    value.hi = L::select(x.lt(L::splat(f64::INFINITY)), value.hi, x);
    if is_negative.any() {
        let is_regular = zero.lt(r.abs());
        let cotangent =
            odd(r, reflection::<L, false>(L::select(is_regular, r.abs(), L::splat(0.5))));
        let reflected = Ends::select(is_regular, add(value, neg(cotangent)), Ends::entire());
        value = Ends::select(is_negative, reflected, value);
    }
    value
}

#[inline(always)]
pub(crate) fn digamma<L: Lanes>(a: Ends<L>) -> Ends<L> {
    let mut ends = [a; 2];
    for (value, x) in ends.iter_mut().zip([a.lo, a.hi]) {
        *value = digamma_at(x);
    }
    Ends::select(Poles::of(a).inside, Ends::entire(), Ends { lo: ends[0].lo, hi: ends[1].hi })
}

/// It falls for x > 0. Elsewhere it is π²/sin² πx − ψ′(1 − x).
#[inline(always)]
pub(crate) fn trigamma<L: Lanes>(a: Ends<L>) -> Ends<L> {
    let (zero, half, one) = (L::splat(0.0), L::splat(0.5), L::splat(1.0));
    let (is_negative, poles) = (a.lo.lt(zero), Poles::of(a));
    let size = Ends::select(is_negative, Ends { lo: one - a.hi, hi: one - a.lo }, abs(a));
    let lo = positive::<L, true>(size.hi.min(L::splat(f64::MAX))).lo;
    let lo = L::select(size.hi.lt(L::splat(f64::INFINITY)), lo, zero);
    let mut value = Ends { lo, hi: positive::<L, true>(size.lo).hi };
    if is_negative.any() {
        // These are the distances of the ends from the nearest poles, and they are exact.
        let (first, last) = (a.lo - a.lo.round_even(), a.hi - a.hi.round_even());
        let middle = a.lo.floor() + half;
        let farthest =
            L::select(a.lo.le(middle) & middle.le(a.hi), half, first.abs().max(last.abs()));
        let lo = reflection::<L, true>(farthest).lo;
        let square = Ends { lo, hi: reflection::<L, true>(first.abs().min(last.abs())).hi };
        value = Ends::select(is_negative, sub(square, value), value);
    }
    Ends::select(poles.inside | poles.at_lo & poles.at_hi & a.lo.eq(a.hi), Ends::entire(), value)
}
