//! Directed rounding under round-to-nearest.
//!
//! Each function computes the nearest result, learns on which side the exact one lies, and steps
//! one double that way only if it must. Exact results stay exact.
//!
//! Products, quotients and roots read the side from the *sign bit* of a fused residual. A residual
//! that underflows keeps its sign, and an exact zero is +0, so subnormals need no special case. A
//! result that overflowed to the wrong infinity leaves an infinite residual, and steps back to the
//! largest double. An infinite operand leaves a NaN, and its result is exact.

use super::Lanes;

/// Where a residual is below zero, however slightly.
#[inline(always)]
fn negative<L: Lanes>(residual: L) -> L::Mask {
    residual.sign_bit() & residual.eq(residual)
}

// Taking the operand of larger magnitude from the sum is exact, so one comparison finds the error.
// Rounding is monotone, so the other never reports an error that is not there.
#[inline(always)]
pub(super) fn add_up<L: Lanes>(a: L, b: L) -> L {
    let sum = a + b;
    sum.step_up((sum - a).lt(b) | (sum - b).lt(a))
}

#[inline(always)]
pub(super) fn add_down<L: Lanes>(a: L, b: L) -> L {
    let sum = a + b;
    sum.step_down(b.lt(sum - a) | a.lt(sum - b))
}

#[inline(always)]
pub(super) fn mul_up<L: Lanes>(a: L, b: L) -> L {
    let product = a * b;
    product.step_up(negative((-a).mul_add(b, product)))
}

#[inline(always)]
pub(super) fn larger_product_up<L: Lanes>(a: L, b: L, c: L, d: L) -> L {
    // Adding zero turns −0 into +0, which keeps an exact residual at +0.
    let larger = (a * b).max(c * d) + L::splat(0.0);
    larger.step_up((-a).mul_add(b, larger).sign_bit() | (-c).mul_add(d, larger).sign_bit())
}

#[inline(always)]
pub(super) fn div_up<L: Lanes>(a: L, b: L) -> L {
    let quotient = a / b;
    quotient.step_up(negative(quotient.mul_add(b, -a)))
}

#[inline(always)]
pub(super) fn sqrt_up<L: Lanes>(x: L) -> L {
    let root = x.sqrt();
    root.step_up(negative(root.mul_add(root, -x)))
}

#[inline(always)]
pub(super) fn sqrt_down<L: Lanes>(x: L) -> L {
    let root = x.sqrt();
    root.step_down(negative((-root).mul_add(root, x + L::splat(0.0))))
}
