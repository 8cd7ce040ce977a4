//! The error function and its complement.

use std::f64::consts::FRAC_2_SQRT_PI;

use super::exp::Power;
use super::pair::{Pair, TINY, U, odd, polynomial};
use super::{Ends, mul, sub};
use crate::lanes::{Lanes, Mask};

const TWO_OVER_ROOT_PI: [f64; 2] = [FRAC_2_SQRT_PI, 1.533545961316588e-17];

/// The series serves below this size, and the continued fraction from it on.
const SWITCH: f64 = 2.0;
/// From here on, erfc x is below the smallest double.
const UNDERFLOW: f64 = 28.0;
/// How many quotients of the continued fraction are taken.
const DEPTH: u32 = 64;

/// n!·(2n + 1), whose reciprocal is the coefficient of (−x²)ⁿ in √π·erf(x)/2x.
const fn divisor(n: usize) -> f64 {
    let (mut k, mut product) = (1, 2.0 * n as f64 + 1.0);
    while k <= n {
        product *= k as f64;
        k += 1;
    }
    product
}

/// The first 16 coefficients as pairs. Their divisors are exact.
const FIRST: [[f64; 2]; 16] = {
    let (mut coefficients, mut n) = ([[0.0; 2]; 16], 0);
    let scale = (1u128 << 100) as f64;
    while n < 16 {
        let head = 1.0 / divisor(n);
        let rest = (1i128 << 100) - (head * scale) as i128 * divisor(n) as i128;
        coefficients[n] = [head, rest as f64 / divisor(n) / scale];
        n += 1;
    }
    coefficients
};

/// The next 20, whose terms are so small that doubles will do.
const REST: [f64; 20] = {
    let (mut coefficients, mut n) = ([0.0; 20], 0);
    while n < 20 {
        coefficients[n] = 1.0 / divisor(n + FIRST.len());
        n += 1;
    }
    coefficients
};

/// erf x for |x| ≤ 2, within 2⁻⁶⁴ of its size, barring underflow.
#[inline(always)]
fn series<L: Lanes>(x: L) -> Pair<L> {
    let z = Pair::product(x, -x);
    let mut sum = Pair::of(polynomial(z.head, &REST));
    for &coefficient in FIRST.iter().rev() {
        sum = sum.times(z).plus(Pair::splat(coefficient));
    }
    sum.times(Pair::splat(TWO_OVER_ROOT_PI)).times(Pair::of(x))
}

/// erfc x for x ≥ 2, which is exp(−x²)/√π over x + ½/(x + 1/(x + 1½/(x + …))).
#[inline(always)]
fn tail<L: Lanes>(x: L) -> Ends<L> {
    let x = x.max(L::splat(SWITCH)).min(L::splat(UNDERFLOW));
    let (mut above, mut below) = (x, L::splat(1.0));
    for n in (1..=DEPTH).rev() {
        (above, below) = (x.mul_add(above, L::splat(f64::from(n) / 2.0) * below), above);
    }
    let factor = Pair::splat(TWO_OVER_ROOT_PI).times(Pair::of(below).over(Pair::of(above + above)));
    let square = Pair::product(x, -x);
    let bell = Power::of(square.head).shifted(square.tail).enclose(L::splat(0.0));
    mul(bell, factor.enclose(L::splat(1.5 * U)))
}

/// erf x, or with `IS_COMPLEMENT` erfc x.
#[inline(always)]
fn at<L: Lanes, const IS_COMPLEMENT: bool>(x: L) -> Ends<L> {
    let (zero, is_near) = (L::splat(0.0), x.abs().lt(L::splat(SWITCH)));
    let (mut near, mut far) = (Ends::point(zero), Ends::point(zero));
    if is_near.any() {
        let sum = series(L::select(is_near, x, zero));
        let error = L::select(x.eq(zero), zero, L::splat(0.25 * U));
        near = if IS_COMPLEMENT {
            Pair::of(L::splat(1.0)).plus(sum.negated()).enclose(error)
        } else {
            let slope = Ends::splat(FRAC_2_SQRT_PI, FRAC_2_SQRT_PI.next_up());
            Ends::select(x.abs().lt(L::splat(TINY)), mul(Ends::point(x), slope), sum.enclose(error))
        };
    }
    if (!is_near).any() {
        let rest = tail(x.abs());
        far = if IS_COMPLEMENT {
            Ends::select(x.lt(zero), sub(Ends::splat(2.0, 2.0), rest), rest)
        } else {
            odd(x, sub(Ends::splat(1.0, 1.0), rest))
        };
    }
    Ends::select(is_near, near, far)
}

#[inline(always)]
pub(crate) fn erf<L: Lanes>(a: Ends<L>) -> Ends<L> {
    Ends { lo: at::<L, false>(a.lo).lo, hi: at::<L, false>(a.hi).hi }
}

#[inline(always)]
pub(crate) fn erfc<L: Lanes>(a: Ends<L>) -> Ends<L> {
    Ends { lo: at::<L, true>(a.hi).lo, hi: at::<L, true>(a.lo).hi }
}
