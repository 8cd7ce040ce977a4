//! Sine, cosine and tangent.

use super::Ends;
use super::pair::{Pair, U, inverse_factorials, near_identity, polynomial};
use super::reduce::Turns;
use crate::lanes::{Lanes, Mask};

/// (r − sin r)/r³ in z = r², to degree 17 in r.
const SINE: [f64; 8] = inverse_factorials(3, 2, -1.0);
/// (1 − cos r)/r² in z = r², to degree 16 in r.
const COSINE: [f64; 8] = inverse_factorials(2, 2, -1.0);

/// Covers the 2.8U of [`values`], and the rounding of the step outward.
const ERROR: f64 = 4.0 * U;

/// Where `a` is shorter than 7, and `a` with zero in the other lanes, which hold a whole turn.
#[inline(always)]
fn narrow<L: Lanes>(a: Ends<L>) -> (L::Mask, Ends<L>) {
    let narrow = (a.hi - a.lo).lt(L::splat(7.0));
    (narrow, Ends::select(narrow, a, Ends::splat(0.0, 0.0)))
}

/// A whole `n` modulo a power of two.
#[inline(always)]
fn modulo<L: Lanes>(n: L, period: f64) -> L {
    (n * L::splat(1.0 / period)).floor().mul_add(L::splat(-period), n)
}

/// The multiples j·π/2 in a narrow interval are those with `first < j <= last`, up to whole
/// periods. An end can be a multiple only at zero, where its own value serves.
#[derive(Clone, Copy)]
struct Crossings<L> {
    first: L,
    last: L,
    period: f64,
}

impl<L: Lanes> Crossings<L> {
    #[inline(always)]
    fn between(lo: Turns<L>, hi: Turns<L>, period: f64) -> Self {
        let first = modulo(lo.quadrant(), period);
        Self { first, last: first + modulo(hi.quadrant() - lo.quadrant(), 8.0), period }
    }

    /// For `j` from 1 to the period.
    #[inline(always)]
    fn include(self, j: f64) -> L::Mask {
        let (now, next) = (L::splat(j), L::splat(j + self.period));
        (self.first.lt(now) & now.le(self.last)) | next.le(self.last)
    }
}

/// The sine and the cosine, each within 2.8U of its size.
#[inline(always)]
fn values<L: Lanes>(x: Turns<L>) -> (L, L) {
    let (r, one) = (x.r.head, L::splat(1.0));
    let z = r * r;
    let sin = (-(r * z)).mul_add(polynomial(z, &SINE), r);
    let cos = (-z).mul_add(polynomial(z, &COSINE), one);
    // Turning by j quarters, −2 ≤ j ≤ 2, takes factors of 0 and ±1, so it is exact.
    let j = (x.k * L::splat(0.25)).round_even().mul_add(L::splat(-4.0), x.k);
    let along = one - j.abs();
    let across = j.mul_add(along, j);
    (sin.mul_add(along, cos * across), (-sin).mul_add(across, cos * along))
}

/// [`ERROR`] times this is what a sine may be off by: one double if subnormal, and nothing at zero.
#[inline(always)]
fn sine_size<L: Lanes>(sin: L) -> L {
    let size = sin.abs();
    L::select(size.eq(L::splat(0.0)), size, size.max(L::splat(f64::MIN_POSITIVE / 2.0)))
}

/// `a` within [−1, 1], and out to these ends where the masks hold.
#[inline(always)]
fn with_extrema<L: Lanes>(a: Ends<L>, trough: L::Mask, peak: L::Mask) -> Ends<L> {
    let one = L::splat(1.0);
    Ends { lo: L::select(trough, -one, a.lo.max(-one)), hi: L::select(peak, one, a.hi.min(one)) }
}

#[inline(always)]
pub(crate) fn sin_cos<L: Lanes>(a: Ends<L>) -> (Ends<L>, Ends<L>) {
    let (narrow, a) = narrow(a);
    if !narrow.any() {
        return (Ends::splat(-1.0, 1.0), Ends::splat(-1.0, 1.0));
    }
    let (start, end) = (Turns::rough(a.lo), Turns::rough(a.hi));
    let ((sin_start, cos_start), (sin_end, cos_end)) = (values(start), values(end));
    let (zero, error) = (L::splat(0.0), L::splat(ERROR));

    let (lo, hi) = (sin_start.min(sin_end), sin_start.max(sin_end));
    let sin = Ends { lo: sine_size(lo).mul_add(-error, lo), hi: sine_size(hi).mul_add(error, hi) };

    let (lo, hi) = (cos_start.min(cos_end), cos_start.max(cos_end));
    let lo = L::select(a.lo.eq(zero) & a.hi.eq(zero), lo, lo.abs().mul_add(-error, lo));
    let cos = Ends { lo, hi: hi.abs().mul_add(error, hi) };

    let (crossings, wide) = (Crossings::between(start, end, 4.0), !narrow);
    (
        with_extrema(sin, wide | crossings.include(3.0), wide | crossings.include(1.0)),
        with_extrema(cos, wide | crossings.include(2.0), wide | L::splat(4.0).le(crossings.last)),
    )
}

#[inline(always)]
pub(crate) fn sin<L: Lanes>(a: Ends<L>) -> Ends<L> {
    sin_cos(a).0
}

#[inline(always)]
pub(crate) fn cos<L: Lanes>(a: Ends<L>) -> Ends<L> {
    sin_cos(a).1
}

/// The whole line if there is a pole inside, and bounded otherwise.
#[inline(always)]
pub(crate) fn tan<L: Lanes>(a: Ends<L>) -> Ends<L> {
    // The sine is within 0.65U and the cosine within 1.55U, so their quotient is within 2.5U.
    #[inline(always)]
    fn at<L: Lanes>(x: L, turns: Turns<L>) -> Ends<L> {
        let Pair { head: r, tail } = turns.r;
        let z = r * r;
        let shift = (z * L::splat(-0.5)).mul_add(tail, tail);
        let sin = Pair::ordered_sum(r, (-(r * z)).mul_add(polynomial(z, &SINE), shift));
        let fall = z.mul_add(polynomial(z, &COSINE), r * tail);
        let cos = Pair::ordered_sum(L::splat(1.0), -fall);
        let even = modulo(turns.k, 2.0).eq(L::splat(0.0));
        let value = Pair::select(even, sin, cos.negated()).over(Pair::select(even, cos, sin));
        near_identity(x, value.enclose(L::splat(2.5 * U)))
    }
    let (narrow, a) = narrow(a);
    let (start, end) = (Turns::precise(a.lo), Turns::precise(a.hi));
    let pole = !narrow | Crossings::between(start, end, 2.0).include(1.0);
    Ends::select(pole, Ends::entire(), Ends { lo: at(a.lo, start).lo, hi: at(a.hi, end).hi })
}
