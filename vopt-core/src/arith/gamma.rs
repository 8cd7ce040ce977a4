//! The gamma function and the logarithm of its size, which is convex between any two poles.

use super::exp::Power;
use super::log::precise_ln;
use super::pair::{Pair, polynomial, two_to};
use super::polygamma::digamma_at;
use super::{Ends, add, exp, ln, mul, neg, sub};
use crate::lanes::{Lanes, Mask};

/// The asymptotic series are taken at this or above.
pub(super) const SHIFT: u8 = 12;
/// Above this, x·ln x could overflow.
const HUGE: f64 = two_to(1000);
/// Below minus this, every double is a pole.
const WHOLE: f64 = two_to(52);

const HALF_LN_TWO_PI: [f64; 2] = [0.9189385332046728, -3.8782941580672414e-17];
/// This and the constants below are rounded down.
const LN_PI: f64 = 1.1447298858494002;
/// Where Γ is least on the positive axis, and its value and that value's logarithm.
const LOWEST_AT: f64 = 1.4616321449683622;
const LOWEST: [f64; 2] = [0.8856031944108887f64.next_down(), -0.12148629053584961];

/// B₂ₖ/(2k·(2k − 1)), the coefficients of Stirling's series.
#[rustfmt::skip]
const STIRLING: [f64; 9] = [
    1. / 12., -1. / 360., 1. / 1260., -1. / 1680., 1. / 1188., -691. / 360360., 1. / 156.,
    -3617. / 122400., 43867. / 244188.,
];

/// Where an interval meets the poles 0, −1, −2 and so on. An end at −∞ counts as one.
pub(super) struct Poles<M> {
    pub at_lo: M,
    pub at_hi: M,
    /// Strictly between the ends.
    pub inside: M,
}

impl<M: Mask> Poles<M> {
    #[inline(always)]
    pub fn of<L: Lanes<Mask = M>>(a: Ends<L>) -> Self {
        let zero = L::splat(0.0);
        // Where adding one rounds, the next pole is still below every greater double.
        let inside = a.lo.lt(zero) & a.lo.floor().add_down(L::splat(1.0)).lt(a.hi) & a.lo.lt(a.hi);
        let (at_lo, at_hi) =
            (a.lo.le(zero) & a.lo.floor().eq(a.lo), a.hi.le(zero) & a.hi.floor().eq(a.hi));
        Self { at_lo, at_hi, inside }
    }
}

/// A logarithm, and a bound on its absolute error.
#[derive(Clone, Copy)]
struct Logarithm<L> {
    value: Pair<L>,
    error: L,
}

#[inline(always)]
fn ln_of<L: Lanes>(x: Pair<L>) -> Pair<L> {
    precise_ln(x.head).plus(Pair::of(x.tail / x.head))
}

impl<L: Lanes> Logarithm<L> {
    /// Of Γ(x), for 0 < x ≤ [`HUGE`]. Small arguments use Γ(x) = Γ(x + 12)/(x·(x + 1)⋯(x + 11)).
    #[inline(always)]
    fn of_positive(x: Pair<L>) -> Self {
        let (one, shift) = (Pair::of(L::splat(1.0)), L::splat(SHIFT.into()));
        let is_small = x.head.lt(shift);
        let y = Pair::select(is_small, x.plus(Pair::of(shift)), x);
        let main = y.plus(Pair::of(L::splat(-0.5))).times(ln_of(y));
        let t = one.head / y.head;
        let series = Pair::splat(HALF_LN_TWO_PI).plus(Pair::of(t * polynomial(t * t, &STIRLING)));
        let (mut value, mut size) = (main.plus(y.negated()).plus(series), main.head);
        if is_small.any() {
            let (x, mut product) = (Pair::select(is_small, x, one), one);
            for j in 1..SHIFT {
                product = product.times(x.plus(Pair::of(L::splat(j.into()))));
            }
            // The factor x stays apart, since it may be subnormal.
            for factor in [Pair::select(is_small, product, one), x] {
                let logarithm = ln_of(factor);
                (value, size) = (value.plus(logarithm.negated()), size + logarithm.head.abs());
            }
        }
        Self { value, error: size.mul_add(L::splat(1.25 * two_to(-63)), L::splat(two_to(-57))) }
    }

    /// Of |Γ(x)|, which for x < 0 at a distance r from a pole is Γ(r)·Γ(1 − r)/Γ(1 − x). At a pole
    /// it is any finite number.
    #[inline(always)]
    fn of(x: L) -> Self {
        let (zero, one) = (L::splat(0.0), L::splat(1.0));
        let (is_negative, x) = (x.le(zero), x.max(L::splat(-WHOLE)).min(L::splat(HUGE)));
        let r = (x - x.round_even()).abs();
        let r = L::select(zero.lt(r), r, L::splat(0.5));
        let first = Pair::select(is_negative, Pair::sum(one, -x), Pair::of(x));
        let arguments = [first, Pair::of(r), Pair::sum(one, -r)];
        let mut parts = [Self { value: Pair::of(zero), error: zero }; 3];
        for (part, argument) in
            parts.iter_mut().zip(arguments).take(if is_negative.any() { 3 } else { 1 })
        {
            *part = Self::of_positive(argument);
        }
        let [own, near, far] = parts;
        let reflected = near.value.plus(far.value).plus(own.value.negated());
        let error = own.error + L::select(is_negative, near.error + far.error, zero);
        Self { value: Pair::select(is_negative, reflected, own.value), error }
    }
}

/// ln|Γ(x)|, or with `IS_SIZE` |Γ(x)|, at a double or ∞ that is no pole.
#[inline(always)]
fn at<L: Lanes, const IS_SIZE: bool>(x: L) -> Ends<L> {
    let Logarithm { value: Pair { head, tail }, error } = Logarithm::of(x);
    let (zero, one) = (L::splat(0.0), L::splat(1.0));
    if IS_SIZE {
        // Beyond this, the power overflows or underflows whatever the tail and the error are.
        let is_in_range = head.abs().lt(L::splat(750.0));
        let (tail, error) =
            (L::select(is_in_range, tail, zero), L::select(is_in_range, error, zero));
        let value = Power::of(head).shifted(tail).enclose(error * L::splat(1.42));
        // The factorials up to 22! are doubles.
        let (is_exact, mut factorial) = (x.floor().eq(x) & x.le(L::splat(23.0)), one);
        for n in 2..if is_exact.any() { 23u8 } else { 2 } {
            let n = L::splat(n.into());
            factorial = L::select(n.lt(x), factorial * n, factorial);
        }
        return Ends::select(is_exact, Ends::point(factorial), value);
    }
    let mut value =
        Ends { lo: head.add_down(tail.add_down(-error)), hi: head.add_up(tail.add_up(error)) };
    let is_huge = L::splat(HUGE).lt(x);
    if is_huge.any() {
        let x = Ends { lo: x.max(one).min(L::splat(f64::MAX)), hi: x.max(one) };
        let rough = add(mul(x, sub(ln(x), Ends::point(one))), Ends::splat(-400.0, 0.0));
        value = Ends::select(is_huge, rough, value);
    }
    Ends::select(x.eq(one) | x.eq(L::splat(2.0)), Ends::point(zero), value)
}

/// A lower bound on ln|Γ| over the negative part of `a`, and where the ends may not give one.
#[inline(always)]
fn trough<L: Lanes>(a: Ends<L>, poles: &Poles<L::Mask>) -> (L, L::Mask) {
    let (zero, none) = (L::splat(0.0), L::splat(f64::NEG_INFINITY));
    // |Γ(x)| = π/(|sin πx|·Γ(1 − x)), and Γ(1 − x) is at most 1 or its value at the lower end.
    let mirrored = L::splat(1.0).add_up(a.lo.abs());
    let mut lo = L::splat(LN_PI).add_down(-at::<L, false>(mirrored).hi.max(zero));
    let (mut may_dip, width) = (a.lo.lt(a.hi), a.hi.add_up(-a.lo));
    // A convex function lies above its tangent at each end.
    for (x, inward, is_pole) in [(a.lo, 1.0, poles.at_lo), (a.hi, -1.0, poles.at_hi)] {
        let slope = mul(digamma_at(x), Ends::splat(inward, inward));
        let tangent = add(at::<L, false>(x), mul(slope, Ends { lo: zero, hi: width }));
        lo = lo.max(L::select(is_pole | poles.inside, none, tangent.lo));
        may_dip = may_dip & (poles.inside | slope.lo.lt(zero));
    }
    (lo, may_dip & a.lo.lt(zero))
}

/// The range of ln|Γ|, or with `IS_SIZE` of |Γ|.
#[inline(always)]
fn range<L: Lanes, const IS_SIZE: bool>(a: Ends<L>, poles: &Poles<L::Mask>) -> Ends<L> {
    let infinity = L::splat(f64::INFINITY);
    let Ends { mut lo, mut hi } = Ends::empty();
    for (x, is_pole) in [(a.lo, poles.at_lo), (a.hi, poles.at_hi)] {
        let value = Ends::select(is_pole, Ends::point(infinity), at::<L, IS_SIZE>(x));
        (lo, hi) = (value.lo.min(lo), value.hi.max(hi));
    }
    let holds_lowest = a.lo.le(L::splat(LOWEST_AT)) & L::splat(LOWEST_AT).lt(a.hi);
    lo = L::select(holds_lowest, lo.min(L::splat(LOWEST[usize::from(!IS_SIZE)])), lo);
    if (a.lo.lt(L::splat(0.0)) & a.lo.lt(a.hi)).any() {
        let (least, may_dip) = trough(a, poles);
        let least = if IS_SIZE { exp(Ends::point(least)).lo } else { least };
        lo = L::select(may_dip, lo.min(least), lo);
    }
    let value = Ends { lo, hi: L::select(poles.inside, infinity, hi) };
    Ends::select(poles.at_lo & a.lo.eq(a.hi), Ends::empty(), value)
}

#[inline(always)]
pub(crate) fn ln_gamma<L: Lanes>(a: Ends<L>) -> Ends<L> {
    range::<L, false>(a, &Poles::of(a))
}

/// It is negative on (−1, 0), (−3, −2) and so on, and changes its sign at each pole.
#[inline(always)]
pub(crate) fn gamma<L: Lanes>(a: Ends<L>) -> Ends<L> {
    let (poles, half) = (Poles::of(a), a.lo.floor() * L::splat(0.5));
    let (size, is_negative) =
        (range::<L, true>(a, &poles), half.lt(L::splat(0.0)) & half.floor().lt(half));
    Ends::select(poles.inside, Ends::entire(), Ends::select(is_negative, neg(size), size))
}
