//! Functions that are constant between jumps. All are exact.

use super::{Ends, neg};
use crate::lanes::Lanes;

#[inline(always)]
pub(crate) fn floor<L: Lanes>(a: Ends<L>) -> Ends<L> {
    Ends { lo: a.lo.floor(), hi: a.hi.floor() }
}

#[inline(always)]
pub(crate) fn ceil<L: Lanes>(a: Ends<L>) -> Ends<L> {
    neg(floor(neg(a)))
}

/// Halves go away from zero, as in [`f64::round`].
#[inline(always)]
pub(crate) fn round<L: Lanes>(a: Ends<L>) -> Ends<L> {
    #[inline(always)]
    fn nearest<L: Lanes>(x: L) -> L {
        let whole = x.abs().floor();
        let size = L::select(L::splat(0.5).le(x.abs() - whole), whole + L::splat(1.0), whole);
        L::select(x.sign_bit(), -size, size)
    }
    Ends { lo: nearest(a.lo), hi: nearest(a.hi) }
}

/// `below` or 1 at each end, as the masks say.
#[inline(always)]
fn step<L: Lanes>(lo: L::Mask, hi: L::Mask, below: f64) -> Ends<L> {
    let (one, below) = (L::splat(1.0), L::splat(below));
    Ends { lo: L::select(lo, one, below), hi: L::select(hi, one, below) }
}

/// −1 below zero, and 1 from zero on, as in [`f64::signum`].
#[inline(always)]
pub(crate) fn signum<L: Lanes>(a: Ends<L>) -> Ends<L> {
    step(L::splat(0.0).le(a.lo), L::splat(0.0).le(a.hi), -1.0)
}

/// The truth of `a > 0`, as 0 or 1.
#[inline(always)]
pub(crate) fn positive<L: Lanes>(a: Ends<L>) -> Ends<L> {
    step(L::splat(0.0).lt(a.lo), L::splat(0.0).lt(a.hi), 0.0)
}

/// Like [`positive`], but both answers at zero: which side of a kink applies near `a`.
#[inline(always)]
pub(crate) fn side<L: Lanes>(a: Ends<L>) -> Ends<L> {
    step(L::splat(0.0).lt(a.lo), L::splat(0.0).le(a.hi), 0.0)
}

/// The generalized derivative of the absolute value: −1 or 1, and both at zero.
#[inline(always)]
pub(crate) fn abs_slope<L: Lanes>(a: Ends<L>) -> Ends<L> {
    step(L::splat(0.0).lt(a.lo), L::splat(0.0).le(a.hi), -1.0)
}
