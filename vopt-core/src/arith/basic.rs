//! The operations whose results are the tightest possible.

use super::Ends;
use crate::lanes::{Lanes, Mask};

#[inline(always)]
pub(crate) fn neg<L: Lanes>(a: Ends<L>) -> Ends<L> {
    Ends { lo: -a.hi, hi: -a.lo }
}

#[inline(always)]
pub(crate) fn add<L: Lanes>(a: Ends<L>, b: Ends<L>) -> Ends<L> {
    Ends { lo: a.lo.add_down(b.lo), hi: a.hi.add_up(b.hi) }
}

#[inline(always)]
pub(crate) fn sub<L: Lanes>(a: Ends<L>, b: Ends<L>) -> Ends<L> {
    add(a, neg(b))
}

// Each end of `a` meets the end of `b` that its sign calls for:
//
//   end of a | for the upper bound | for the lower bound
//   ≥ 0      | b.hi                | b.lo
//   ≤ 0      | b.lo                | b.hi
#[inline(always)]
pub(crate) fn mul<L: Lanes>(a: Ends<L>, b: Ends<L>) -> Ends<L> {
    let flipped = Ends { lo: b.hi, hi: b.lo };
    let p = Ends::select(a.lo.sign_bit(), flipped, b);
    let q = Ends::select(a.hi.sign_bit(), flipped, b);
    let unbounded = !((a.hi - a.lo) + (b.hi - b.lo)).lt(L::splat(f64::INFINITY));
    if unbounded.any() {
        return Ends {
            lo: -product_up(-a.lo, p.lo).max(product_up(-a.hi, q.lo)),
            hi: product_up(a.lo, p.hi).max(product_up(a.hi, q.hi)),
        };
    }
    Ends {
        lo: -L::larger_product_up(-a.lo, p.lo, -a.hi, q.lo),
        hi: L::larger_product_up(a.lo, p.hi, a.hi, q.hi),
    }
}

/// `a * b` rounded up, where 0·∞ is 0: an infinite end is not a member of its interval.
#[inline(always)]
fn product_up<L: Lanes>(a: L, b: L) -> L {
    let product = a.mul_up(b);
    L::select(product.eq(product), product, L::splat(0.0))
}

// With both signs turned so that b.hi > 0:
//
//   b          | upper bound                    | lower bound
//   b.lo ≥ 0   | a.hi / (b.lo if a.hi > 0, b.hi) | a.lo / (b.lo if a.lo < 0, b.hi)
//   b.lo < 0   | ∞, or 0 if a is [0, 0]          | −∞, or 0 if a is [0, 0]
//   [0, 0]     | empty
#[inline(always)]
pub(crate) fn div<L: Lanes>(a: Ends<L>, b: Ends<L>) -> Ends<L> {
    let zero = L::splat(0.0);
    let turn = b.hi.le(zero);
    let (a, b) = (Ends::select(turn, neg(a), a), Ends::select(turn, neg(b), b));
    let (small, large) = (b.lo.abs(), b.hi.abs());
    let quotient = Ends {
        lo: a.lo.div_down(L::select(a.lo.lt(zero), small, large)),
        hi: a.hi.div_up(L::select(zero.lt(a.hi), small, large)),
    };
    let pole = b.lo.lt(zero) & (a.lo.lt(zero) | zero.lt(a.hi));
    Ends::select(large.eq(zero), Ends::empty(), Ends::select(pole, Ends::entire(), quotient))
}

#[inline(always)]
pub(crate) fn recip<L: Lanes>(a: Ends<L>) -> Ends<L> {
    div(Ends::splat(1.0, 1.0), a)
}

#[inline(always)]
pub(crate) fn abs<L: Lanes>(a: Ends<L>) -> Ends<L> {
    Ends { lo: a.lo.max(-a.hi).max(L::splat(0.0)), hi: a.hi.max(-a.lo).abs() }
}

#[inline(always)]
pub(crate) fn sqr<L: Lanes>(a: Ends<L>) -> Ends<L> {
    let a = abs(a);
    Ends { lo: a.lo.mul_down(a.lo), hi: a.hi.mul_up(a.hi) }
}

#[inline(always)]
pub(crate) fn sqrt<L: Lanes>(a: Ends<L>) -> Ends<L> {
    let zero = L::splat(0.0);
    let root = Ends { lo: a.lo.max(zero).sqrt_down(), hi: a.hi.max(zero).sqrt_up() };
    Ends::select(a.hi.lt(zero), Ends::empty(), root)
}

#[inline(always)]
pub(crate) fn min<L: Lanes>(a: Ends<L>, b: Ends<L>) -> Ends<L> {
    Ends { lo: a.lo.min(b.lo), hi: a.hi.min(b.hi) }
}

#[inline(always)]
pub(crate) fn max<L: Lanes>(a: Ends<L>, b: Ends<L>) -> Ends<L> {
    Ends { lo: a.lo.max(b.lo), hi: a.hi.max(b.hi) }
}

#[inline(always)]
pub(crate) fn hull<L: Lanes>(a: Ends<L>, b: Ends<L>) -> Ends<L> {
    Ends { lo: a.lo.min(b.lo), hi: a.hi.max(b.hi) }
}

#[inline(always)]
pub(crate) fn intersection<L: Lanes>(a: Ends<L>, b: Ends<L>) -> Ends<L> {
    Ends { lo: a.lo.max(b.lo), hi: a.hi.min(b.hi) }
}

/// The midpoint as IEEE 1788 defines it: a finite member of `a`, and 0 for the whole line.
#[inline(always)]
pub(crate) fn mid<L: Lanes>(a: Ends<L>) -> Ends<L> {
    let (half, largest) = (L::splat(0.5), L::splat(f64::MAX));
    let sum = a.lo + a.hi;
    let middle = L::select(sum.abs().le(largest), sum * half, a.lo * half + a.hi * half);
    Ends::point(L::select(a.lo.eq(-a.hi), L::splat(0.0), middle.max(-largest).min(largest)))
}

/// The range left to a `term` of a sum, given `room`: the allowed range minus the sum's enclosure.
///
/// The other terms add up to at least `sum.lo − term.lo`, so this one is at most
/// `room.hi + term.lo`, and likewise from below. Where those ends cross or are infinite the wrong
/// way, the result is wider.
#[inline(always)]
pub(crate) fn share<L: Lanes>(term: Ends<L>, room: Ends<L>) -> Ends<L> {
    let largest = L::splat(f64::MAX);
    let (lo, hi) = (room.lo.add_down(term.hi.min(largest)), room.hi.add_up(term.lo.max(-largest)));
    Ends { lo: lo.min(hi), hi: hi.max(lo) }
}
