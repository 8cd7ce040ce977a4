//! The inverse trigonometric functions, each as the angle of a point in the plane.

use super::pair::{Pair, TINY, U, inverse_odds, near_identity, odd, polynomial, two_to};
use super::reduce::HALF_PI;
use super::{Ends, intersection, neg};
use crate::lanes::Lanes;

const ATAN_HALF: [f64; 2] = [0.4636476090008061, 2.2698777452961687e-17];
/// (atan v − v)/v³ in z = v², to degree 27 in v.
const SERIES: [f64; 13] = inverse_odds(-1.0, 3, -1.0);

/// Covers the 0.2U of [`angle`].
const ERROR: f64 = 0.25 * U;
/// Covers the 1.5U of [`other_leg`] too, which the angle does not magnify.
const ERROR_WITH_LEG: f64 = 2.0 * U;

/// The angle of (x, y), for y ≥ 0 and not both infinite. It is 0 at the origin. It is within 0.2U
/// of its size, unless it is below [`TINY`].
#[inline(always)]
fn angle<L: Lanes>(y: L, x: L) -> Pair<L> {
    let (zero, one, half) = (L::splat(0.0), L::splat(1.0), L::splat(0.5));
    let (short, long) = (y.min(x.abs()), y.max(x.abs()));
    // Lifting small legs keeps the remainder of their quotient from underflowing.
    let lift = L::select(long.lt(L::splat(two_to(-500))), L::splat(two_to(500)), one);
    let proper = zero.lt(long) & long.lt(L::splat(f64::INFINITY));
    let t =
        Pair::select(proper, Pair::of(short * lift).over(Pair::of(long * lift)), Pair::of(zero));

    // atan t = atan c + atan v, for a centre c of 0, 1/2 or 1 that leaves |v| ≤ 1/4.
    let (low, high) = (t.head.le(L::splat(0.25)), L::splat(0.72).lt(t.head));
    let centre = L::select(low, zero, L::select(high, one, half));
    let base = Pair::select(high, Pair::splat(HALF_PI).scaled(half), Pair::splat(ATAN_HALF));
    let v = Pair::sum(t.head - centre, t.tail).over(Pair::of(one).plus(t.scaled(centre)));
    let z = v.head * v.head;
    let rest = Pair::ordered_sum(v.head, (v.head * z).mul_add(polynomial(z, &SERIES), v.tail));
    let octant = Pair::select(low, rest, base.plus(rest));

    let quadrant = Pair::select(x.abs().lt(y), Pair::splat(HALF_PI).plus(octant.negated()), octant);
    let pi = Pair::splat(HALF_PI).scaled(L::splat(2.0));
    Pair::select(x.lt(zero), pi.plus(quadrant.negated()), quadrant)
}

/// √(1 − x²) within 1.5U of its size.
#[inline(always)]
fn other_leg<L: Lanes>(x: L) -> L {
    (-x).mul_add(x, L::splat(1.0)).sqrt()
}

/// `a` within that many quarter turns of zero.
#[inline(always)]
fn within<L: Lanes>(a: Ends<L>, quarters: f64) -> Ends<L> {
    let limit = quarters * HALF_PI[0].next_up();
    intersection(a, Ends::splat(-limit, limit))
}

#[inline(always)]
pub(crate) fn atan<L: Lanes>(a: Ends<L>) -> Ends<L> {
    #[inline(always)]
    fn at<L: Lanes>(x: L) -> Ends<L> {
        near_identity(x, odd(x, angle(x.abs(), L::splat(1.0)).enclose(L::splat(ERROR))))
    }
    within(Ends { lo: at(a.lo).lo, hi: at(a.hi).hi }, 1.0)
}

#[inline(always)]
pub(crate) fn asin<L: Lanes>(a: Ends<L>) -> Ends<L> {
    #[inline(always)]
    fn at<L: Lanes>(x: L) -> Ends<L> {
        near_identity(x, odd(x, angle(x.abs(), other_leg(x)).enclose(L::splat(ERROR_WITH_LEG))))
    }
    let a = intersection(a, Ends::splat(-1.0, 1.0));
    Ends::select(a.is_empty(), a, within(Ends { lo: at(a.lo).lo, hi: at(a.hi).hi }, 1.0))
}

#[inline(always)]
pub(crate) fn acos<L: Lanes>(a: Ends<L>) -> Ends<L> {
    #[inline(always)]
    fn at<L: Lanes>(x: L) -> Ends<L> {
        angle(other_leg(x), x).enclose(L::splat(ERROR_WITH_LEG))
    }
    let a = intersection(a, Ends::splat(-1.0, 1.0));
    Ends::select(a.is_empty(), a, within(Ends { lo: at(a.hi).lo, hi: at(a.lo).hi }, 2.0))
}

/// Encloses acos x with a radius of 2⁻³⁹, for |x| ≤ 1, at a fifth of the cost.
///
/// The tangent v of a quarter of acos |x| is below 0.4143. So the first term that the alternating
/// series leaves out, 4v²⁹/29, is below 0.61·2⁻³⁹, and all the roundings add less than 2⁻⁴⁸.
#[inline(always)]
pub(super) fn rough_acos<L: Lanes>(x: L) -> Ends<L> {
    let (half, error) = (L::splat(0.5), L::splat(two_to(-39)));
    let (sin, cos) = (x.abs().mul_add(-half, half).sqrt(), x.abs().mul_add(half, half).sqrt());
    let v = sin / (cos + L::splat(1.0));
    let acute = (v * v * v).mul_add(polynomial(v * v, &SERIES), v) * L::splat(4.0);
    let angle = L::select(x.sign_bit(), L::splat(2.0 * HALF_PI[0]) - acute, acute);
    Ends { lo: angle - error, hi: angle + error }
}

// The angle is 0 at the origin and +π on the negative axis. It is extreme at these corners:
//
//   end   | y          | corner
//   upper | y.hi ≥ 0   | x.lo, with max(y.lo, 0) if x.lo < 0, else y.hi
//   upper | y.hi < 0   | x.hi, with y.hi if x.hi > 0, else y.lo
//   lower | y.lo ≥ 0   | x.hi, with y.lo if x.hi ≥ 0, else y.hi
//   lower | y.lo < 0   | x.lo, with min(y.hi, 0) from below if x.lo < 0, else y.lo
#[inline(always)]
pub(crate) fn atan2<L: Lanes>(y: Ends<L>, x: Ends<L>) -> Ends<L> {
    #[inline(always)]
    fn at<L: Lanes>(below: L::Mask, y: L, x: L) -> Ends<L> {
        let (y, zero) = (y.abs(), L::splat(0.0));
        let angle = angle(y, x);
        // A tiny angle is below the slope y/x by less than one double.
        let tiny = angle.head.lt(L::splat(TINY)) & zero.lt(y);
        let slope = y.div_down(x);
        let slope = Ends { lo: slope.step_down(zero.lt(slope)), hi: y.div_up(x) };
        let size = Ends::select(tiny, slope, angle.enclose(L::splat(ERROR)));
        Ends::select(below, neg(size), size)
    }
    let zero = L::splat(0.0);
    let (left, below, dips) = (x.lo.lt(zero), y.hi.lt(zero), y.lo.lt(zero));
    let (upper, lower) =
        (L::select(left, y.lo.max(zero), y.hi), L::select(zero.lt(x.hi), y.hi, y.lo));
    let hi = at(below, L::select(below, lower, upper), L::select(below, x.hi, x.lo)).hi;
    let (upper, lower) =
        (L::select(zero.le(x.hi), y.lo, y.hi), L::select(left, y.hi.min(zero), y.lo));
    let lo = at(dips, L::select(dips, lower, upper), L::select(dips, x.lo, x.hi)).lo;
    within(Ends { lo, hi }, 2.0)
}
