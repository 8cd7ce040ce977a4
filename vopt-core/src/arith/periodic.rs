//! The members of an interval whose sine, cosine or tangent lies in a given range.
//!
//! These run often and need not be tight, so they round to nearest and allow for it.

use std::f64::consts::{PI, TAU};

use super::angle::rough_acos;
use super::pair::U;
use super::{Ends, atan, intersection, neg};
use crate::lanes::Lanes;

/// `t`, lowered past its own rounding and an error of 2.4U·|t| + 3.2U.
#[inline(always)]
fn lowered<L: Lanes>(t: L) -> L {
    (t.abs() + L::splat(1.0)).mul_add(L::splat(-5.0 * U), t)
}

/// At most the first number from `x` on in (k + shift)·period + piece, for a whole k and one of
/// two `pieces`. They are in order, and their members count only within half a period of zero.
#[inline(always)]
fn first_from<L: Lanes>(x: L, period: f64, shift: f64, pieces: [Ends<L>; 2]) -> L {
    let (rate, shift) = (L::splat(1.0 / period), L::splat(shift));
    let turns = lowered(x.mul_add(rate, -shift));
    let whole = turns.round_even();
    let part = turns - whole;
    let mut next = pieces[0].lo.mul_add(rate, L::splat(1.0));
    for piece in [pieces[1], pieces[0]] {
        let reached = part.le(piece.hi.mul_add(rate, L::splat(2.0 * U)));
        next = L::select(reached, part.max(piece.lo * rate), next);
    }
    // An infinite `x` gives NaN here, and stays as it is.
    (lowered(whole + (next + shift)) * L::splat(period)).max(x)
}

#[inline(always)]
fn within<L: Lanes>(x: Ends<L>, period: f64, shift: f64, [low, high]: [Ends<L>; 2]) -> Ends<L> {
    Ends {
        lo: first_from(x.lo, period, shift, [low, high]),
        hi: -first_from(-x.hi, period, -shift, [neg(high), neg(low)]),
    }
}

/// For a cosine whose peak is `shift` turns from zero.
#[inline(always)]
fn solve_wave<L: Lanes>(z: Ends<L>, x: Ends<L>, shift: f64) -> Ends<L> {
    let z = intersection(z, Ends::splat(-1.0, 1.0));
    let angle = Ends { lo: rough_acos(z.hi).lo, hi: rough_acos(z.lo).hi };
    Ends::select(z.is_empty(), z, within(x, TAU, shift, [neg(angle), angle]))
}

#[inline(always)]
pub(crate) fn solve_sin<L: Lanes>(z: Ends<L>, x: Ends<L>) -> Ends<L> {
    solve_wave(z, x, 0.25)
}

#[inline(always)]
pub(crate) fn solve_cos<L: Lanes>(z: Ends<L>, x: Ends<L>) -> Ends<L> {
    solve_wave(z, x, 0.0)
}

#[inline(always)]
pub(crate) fn solve_tan<L: Lanes>(z: Ends<L>, x: Ends<L>) -> Ends<L> {
    within(x, PI, 0.0, [atan(z); 2])
}
