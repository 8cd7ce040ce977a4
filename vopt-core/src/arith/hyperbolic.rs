//! Hyperbolic functions and their inverses: directed operations on exponentials and logarithms.

use super::exp::{LN_2, Power, exp_m1_at};
use super::pair::{near_identity, odd, two_to};
use super::{Ends, abs, add, ln_1p, sqr, sqrt, sub};
use crate::lanes::Lanes;

/// `a / b`, for positive operands.
#[inline(always)]
fn quotient<L: Lanes>(a: Ends<L>, b: Ends<L>) -> Ends<L> {
    Ends { lo: a.lo.div_down(b.hi), hi: a.hi.div_up(b.lo) }
}

/// e/(e + c), which rises with a finite e ≥ 0.
#[inline(always)]
fn share<L: Lanes>(e: Ends<L>, c: f64) -> Ends<L> {
    let c = L::splat(c);
    Ends { lo: e.lo.div_down(e.lo.add_up(c)), hi: e.hi.div_up(e.hi.add_down(c)) }
}

/// eˣ/2, which overflows later than eˣ.
#[inline(always)]
fn half_exp<L: Lanes>(x: L) -> Ends<L> {
    Power::of(x).halved().enclose(L::splat(0.0))
}

#[inline(always)]
pub(crate) fn sinh<L: Lanes>(a: Ends<L>) -> Ends<L> {
    // (e + e/(e + 1))/2 with e = eˣ − 1, and from 2 on h − 1/(4h) with h = eˣ/2.
    #[inline(always)]
    fn at<L: Lanes>(x: L) -> Ends<L> {
        let (size, half) = (x.abs(), L::splat(0.5));
        let (e, h) = (exp_m1_at(size), half_exp(size));
        let twice = add(e, share(e, 1.0));
        let small = Ends { lo: twice.lo * half, hi: twice.hi * half };
        let large = sub(h, quotient(Ends::splat(0.25, 0.25), h));
        near_identity(x, odd(x, Ends::select(size.lt(L::splat(2.0)), small, large)))
    }
    Ends { lo: at(a.lo).lo, hi: at(a.hi).hi }
}

/// h + 1/(4h), which rises with h = e^|x|/2 ≥ 1/2.
#[inline(always)]
pub(crate) fn cosh<L: Lanes>(a: Ends<L>) -> Ends<L> {
    let (size, quarter) = (abs(a), L::splat(0.25));
    let (lo, hi) = (half_exp(size.lo).lo.max(L::splat(0.5)), half_exp(size.hi).hi);
    let lo = lo.add_down(quarter.div_down(lo)).max(L::splat(1.0));
    Ends { lo, hi: hi.add_up(quarter.div_up(hi)) }
}

#[inline(always)]
pub(crate) fn tanh<L: Lanes>(a: Ends<L>) -> Ends<L> {
    // e/(e + 2) with e = e²ˣ − 1. At 20 the upper end is 1 already.
    #[inline(always)]
    fn at<L: Lanes>(x: L) -> Ends<L> {
        let size = x.abs().min(L::splat(20.0));
        near_identity(x, odd(x, share(exp_m1_at(size + size), 2.0)))
    }
    Ends { lo: at(a.lo).lo, hi: at(a.hi).hi }
}

/// ln(1 + w), or where `x` is so large that w could overflow, ln 2 + ln([x − 1, x + 1]), which
/// holds both asinh x and acosh x.
#[inline(always)]
fn area<L: Lanes>(x: L, w: Ends<L>) -> Ends<L> {
    let large = L::splat(two_to(60)).lt(x);
    let around = Ends { lo: x.min(L::splat(f64::MAX)).add_down(L::splat(-2.0)), hi: x };
    let ln_2 = Ends::splat(LN_2[0], LN_2[0].next_up());
    add(ln_1p(Ends::select(large, around, w)), Ends::select(large, ln_2, Ends::splat(0.0, 0.0)))
}

#[inline(always)]
pub(crate) fn asinh<L: Lanes>(a: Ends<L>) -> Ends<L> {
    // ln(1 + x + x²/(1 + √(1 + x²)))
    #[inline(always)]
    fn at<L: Lanes>(x: L) -> Ends<L> {
        let (size, one) = (Ends::point(x.abs()), Ends::splat(1.0, 1.0));
        let square = sqr(size);
        let w = add(size, quotient(square, add(one, sqrt(add(one, square)))));
        near_identity(x, odd(x, area(x.abs(), w)))
    }
    Ends { lo: at(a.lo).lo, hi: at(a.hi).hi }
}

#[inline(always)]
pub(crate) fn acosh<L: Lanes>(a: Ends<L>) -> Ends<L> {
    // ln(1 + t + √(t² + 2t)) with t = x − 1
    #[inline(always)]
    fn at<L: Lanes>(x: L) -> Ends<L> {
        let t = sub(Ends::point(x), Ends::splat(1.0, 1.0));
        let twice = Ends { lo: t.lo + t.lo, hi: t.hi + t.hi };
        area(x, add(t, sqrt(add(sqr(t), twice))))
    }
    let one = L::splat(1.0);
    Ends::select(a.hi.lt(one), Ends::empty(), Ends { lo: at(a.lo.max(one)).lo, hi: at(a.hi).hi })
}

#[inline(always)]
pub(crate) fn atanh<L: Lanes>(a: Ends<L>) -> Ends<L> {
    // ln(1 + 2x/(1 − x))/2
    #[inline(always)]
    fn at<L: Lanes>(x: L) -> Ends<L> {
        let (one, half) = (L::splat(1.0), L::splat(0.5));
        let size = x.abs().min(one);
        let gap = abs(sub(Ends::point(one), Ends::point(size)));
        let twice = ln_1p(quotient(Ends::point(size + size), gap));
        near_identity(x, odd(x, Ends { lo: twice.lo * half, hi: twice.hi * half }))
    }
    let inside = a.lo.lt(L::splat(1.0)) & L::splat(-1.0).lt(a.hi);
    Ends::select(inside, Ends { lo: at(a.lo).lo, hi: at(a.hi).hi }, Ends::empty())
}
