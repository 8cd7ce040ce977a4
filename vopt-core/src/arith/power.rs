//! Powers, with the domains that Rust gives them.

use super::exp::{OVERFLOW, Power, UNDERFLOW};
use super::log::precise_ln;
use super::pair::{Pair, scale, set_bits, spill, split, two_to};
use super::{Ends, abs, ceil, floor, hull, neg, recip, sqr};
use crate::lanes::{Lanes, Mask};

/// Covers 2³¹ + 1 operations on pairs: a squaring doubles the error so far, as two products would.
pub(crate) const POWER_ERROR: f64 = two_to(-68);

/// xⁿ within [`POWER_ERROR`] of its size if that lies between 2⁻⁹⁰⁰ and 2⁹⁰⁰, and where it is
/// exact. `n` is not zero.
#[inline(always)]
pub(crate) fn pair_power<L: Lanes>(x: L, n: i32) -> (Pair<L>, L::Mask) {
    let (base, count) = (Pair::of(x), n.unsigned_abs());
    let (mut power, mut tails) = (base, L::splat(0.0));
    for bit in (0..count.ilog2()).rev() {
        power = power.times(power);
        tails = tails + power.tail.abs();
        if count >> bit & 1 != 0 {
            power = power.times(base);
            tails = tails + power.tail.abs();
        }
    }
    if n < 0 {
        power = Pair::of(L::splat(1.0)).over(power);
        tails = tails + power.tail.abs();
    }
    (power, tails.eq(L::splat(0.0)))
}

/// xⁿ for a finite `x` other than zero: [`pair_power`] with the exponent kept apart.
fn extreme_power(x: f64, n: i32) -> Ends<f64> {
    let ((m, e), count) = (split(x.abs()), n.unsigned_abs());
    let (mut power, mut exponent, mut exact) = (Pair::of(m), e, true);
    for bit in (0..count.ilog2()).rev() {
        (power, exponent) = (power.times(power), 2.0 * exponent);
        exact &= power.tail == 0.0;
        if count >> bit & 1 != 0 {
            (power, exponent) = (power.times(Pair::of(m)), exponent + e);
            exact &= power.tail == 0.0;
        }
        let (_, carry) = power.head.split_exponent();
        (power, exponent) = (power.scaled((-carry).pow2()), exponent + carry);
    }
    if n < 0 {
        (power, exponent) = (Pair::of(1.0).over(power), -exponent);
        exact &= power.tail == 0.0;
    }
    let error = if exact { 0.0 } else { POWER_ERROR };
    let size = scale(power.enclose(error), exponent.clamp(-1100.0, 1100.0));
    if x < 0.0 && n % 2 != 0 { neg(size) } else { size }
}

#[cold]
fn extreme_powers(x: [f64; 8], n: i32, lanes: u32) -> [[f64; 8]; 2] {
    let mut out = [[0.0; 8]; 2];
    for lane in set_bits(lanes) {
        Ends { lo: out[0][lane], hi: out[1][lane] } = extreme_power(x[lane], n);
    }
    out
}

/// xⁿ, or its limit at a signed zero or an infinity. `x` is not negative if `n` is even.
#[inline(always)]
fn powi_at<L: Lanes>(x: L, n: i32) -> Ends<L> {
    let zero = L::splat(0.0);
    let (power, exact) = pair_power(x, n);
    let value = power.enclose(L::select(exact, zero, L::splat(POWER_ERROR)));
    let size = power.head.abs();
    let extreme = !(L::splat(two_to(-900)).lt(size) & size.lt(L::splat(two_to(900))));
    if !extreme.any() {
        return value;
    }
    let limit = x.eq(zero) | x.abs().eq(L::splat(f64::INFINITY));
    let value = Ends::select(limit, Ends::point(if n < 0 { L::splat(1.0) / x } else { x }), value);
    let slow = extreme & !limit;
    if !slow.any() {
        return value;
    }
    let [lo, hi] = extreme_powers(spill(x), n, slow.bits());
    Ends::select(slow, Ends { lo: L::load(&lo), hi: L::load(&hi) }, value)
}

/// x³ rounded up.
#[inline(always)]
fn cube_up<L: Lanes>(x: L) -> L {
    // The square is rounded up for a positive x, and down for a negative one.
    x.abs().mul_up(x).abs().mul_up(x)
}

/// aⁿ, which is 1 for n = 0 whatever `a` holds.
#[inline(always)]
pub(crate) fn powi<L: Lanes>(a: Ends<L>, n: i32) -> Ends<L> {
    match n {
        -2 => {
            let size = recip(abs(a));
            return Ends::select(size.is_empty(), size, sqr(size));
        }
        -1 => return recip(a),
        0 => return Ends::splat(1.0, 1.0),
        1 => return a,
        2 => return sqr(a),
        3 => return Ends { lo: -cube_up(-a.lo), hi: cube_up(a.hi) },
        4 => return sqr(sqr(a)),
        _ => {}
    }
    let zero = L::splat(0.0);
    let a = if n % 2 == 0 { abs(a) } else { a };
    // A negative power falls, and an end at zero takes the sign of the side it is reached from.
    let from = if n > 0 { a } else { Ends { lo: -(zero - a.hi), hi: a.lo + zero } };
    let value = Ends { lo: powi_at(from.lo, n).lo, hi: powi_at(from.hi, n).hi };
    if n > 0 {
        return value;
    }
    let value = Ends::select(a.lo.lt(zero) & zero.lt(a.hi), Ends::entire(), value);
    Ends::select(a.lo.eq(zero) & a.hi.eq(zero), Ends::empty(), value)
}

/// [`powi`] with the exponent that the first lane of `n` holds.
#[inline(always)]
pub(crate) fn powi_by_lane<L: Lanes>(a: Ends<L>, n: Ends<L>) -> Ends<L> {
    powi(a, spill(n.lo)[0] as i32)
}

/// xʸ, or its limit where x is 0 or ∞, given ln x for the other x. 0⁰ and 1^∞ are 1.
#[inline(always)]
fn corner<L: Lanes>(x: L, ln: Pair<L>, y: L) -> Ends<L> {
    let (zero, one) = (L::splat(0.0), L::splat(1.0));
    // |ln x| is 0 or above 2⁻⁵⁴, so a larger exponent overflows or underflows as this one does.
    let y = y.max(L::splat(-two_to(80))).min(L::splat(two_to(80)));
    let p = ln.times(Pair::of(y));
    let inside = L::splat(UNDERFLOW).le(p.head) & p.head.le(L::splat(OVERFLOW));
    // The error of p is 2⁻⁶³|p|, and exp(r + t) < 1.42 magnifies it. The last term keeps a product
    // that underflowed from passing for zero.
    let floor = y.abs().min(ln.head.abs()).min(L::splat(two_to(-200)));
    let slack = L::select(inside, p.head.abs().mul_add(L::splat(two_to(-62)), floor), zero);
    let value = Power::of(p.head).shifted(L::select(inside, p.tail, zero)).enclose(slack);

    let infinity = L::splat(f64::INFINITY);
    let grows = (one.lt(x) & zero.lt(y)) | (x.lt(one) & y.lt(zero));
    let limit = L::select(y.eq(zero), one, L::select(grows, infinity, zero));
    Ends::select(zero.lt(x) & x.lt(infinity), value, Ends::point(limit))
}

/// xʸ for x ≥ 0 and x.hi > 0. Since y·ln x is linear in each factor, the corners decide.
#[inline(always)]
fn positive_power<L: Lanes>(x: Ends<L>, y: Ends<L>) -> Ends<L> {
    #[inline(always)]
    fn along<L: Lanes>(x: L, y: Ends<L>) -> Ends<L> {
        let (ln, falls) = (precise_ln(x), x.lt(L::splat(1.0)));
        let y = Ends::select(falls, Ends { lo: y.hi, hi: y.lo }, y);
        Ends { lo: corner(x, ln, y.lo).lo, hi: corner(x, ln, y.hi).hi }
    }
    hull(along(x.lo, y), along(x.hi, y))
}

/// Encloses the even or the odd whole numbers in `y`, or is empty if it has none.
#[inline(always)]
fn with_parity<L: Lanes>(y: Ends<L>, odd: bool) -> Ends<L> {
    #[inline(always)]
    fn fits<L: Lanes>(n: L, odd: bool) -> L::Mask {
        let half = n * L::splat(0.5);
        if odd { half.floor().lt(half) } else { half.floor().eq(half) }
    }
    let (first, last, one) = (ceil(y).lo, floor(y).hi, L::splat(1.0));
    let lo = L::select(fits(first, odd), first, first.add_down(one));
    let hi = L::select(fits(last, odd), last, last.add_up(-one));
    let any = first.lt(last) | (first.eq(last) & fits(first, odd));
    Ends::select(any, Ends { lo, hi }, Ends::empty())
}

/// The hull of xʸ over x > 0, x = 0 with y ≥ 0, and x < 0 with whole y.
#[inline(always)]
fn general_power<L: Lanes>(x: Ends<L>, y: Ends<L>) -> Ends<L> {
    let (zero, one) = (L::splat(0.0), L::splat(1.0));
    let at_zero =
        Ends { lo: L::select(zero.lt(y.hi), zero, one), hi: L::select(y.lo.le(zero), one, zero) };
    let mut value =
        Ends::select(x.lo.le(zero) & zero.le(x.hi) & zero.le(y.hi), at_zero, Ends::empty());
    // A loop, so that the long code of a positive power is compiled once.
    for part in 0..3 {
        let (x, y) = if part == 0 { (x, y) } else { (neg(x), with_parity(y, part == 2)) };
        let present = zero.lt(x.hi) & !y.is_empty();
        if present.any() {
            let size = positive_power(Ends { lo: x.lo.max(zero), hi: x.hi }, y);
            let signed = if part == 2 { neg(size) } else { size };
            value = Ends::select(present, hull(value, signed), value);
        }
    }
    value
}

/// xʸ where [`f64::powf`] gives a real number: a negative base needs a whole exponent, and 0⁰ is 1.
#[inline(always)]
pub(crate) fn powf<L: Lanes>(x: Ends<L>, y: Ends<L>) -> Ends<L> {
    let mut whole =
        y.lo.eq(y.hi) & y.lo.floor().eq(y.lo) & y.lo.abs().le(L::splat(i32::MAX.into()));
    let mut value = if (!whole).any() { general_power(x, y) } else { x };
    while whole.any() {
        let n = spill(y.lo)[whole.bits().trailing_zeros() as usize];
        let same = whole & y.lo.eq(L::splat(n));
        value = Ends::select(same, powi(x, n as i32), value);
        whole = whole & !same;
    }
    value
}
