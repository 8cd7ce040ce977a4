//! A vector of doubles, as each kind of processor offers it.
//!
//! The arithmetic is written once over [`Lanes`]. Every function that is generic over it must be
//! `#[inline(always)]`, closures included, or it is compiled without the vector instructions.

/// Implements an operator for a type that wraps one value.
#[cfg(any(target_arch = "x86_64", neon))]
macro_rules! operator {
    ($type:ident, $trait:ident, $method:ident, |$a:ident $(, $b:ident)?| $body:expr) => {
        impl $trait for $type {
            type Output = Self;
            #[inline(always)]
            fn $method(self $(, Self($b): Self)?) -> Self {
                let Self($a) = self;
                Self($body)
            }
        }
    };
}

#[cfg(all(target_arch = "x86", not(target_feature = "sse2")))]
compile_error!("vopt needs IEEE 754 doubles, and the x87 unit rounds twice; enable SSE2");

#[macro_use]
pub(crate) mod dispatch;
#[cfg(target_arch = "x86_64")]
pub(crate) mod avx2;
#[cfg(target_arch = "x86_64")]
pub(crate) mod avx512;
pub(crate) mod mode;
#[cfg(neon)]
pub(crate) mod neon;
pub(crate) mod portable;
mod round;

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

/// Doubles from here to twice this are one apart, so their low bits spell a whole number.
#[cfg(any(target_arch = "x86_64", neon))]
const TWO_TO_52: f64 = (1u64 << 52) as f64;

/// One truth value for each lane.
pub(crate) trait Mask:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self>
{
    /// Bit `i` is lane `i`.
    fn bits(self) -> u32;

    /// The inverse of [`Mask::bits`]; bits past the last lane are ignored.
    fn from_bits(bits: u32) -> Self;

    #[inline(always)]
    fn any(self) -> bool {
        self.bits() != 0
    }
}

/// A vector of doubles. The operators round to nearest.
pub(crate) trait Lanes:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
{
    type Mask: Mask;
    const WIDTH: usize;

    fn splat(x: f64) -> Self;
    /// Reads the first [`Lanes::WIDTH`] values.
    fn load(from: &[f64]) -> Self;
    /// Writes the first [`Lanes::WIDTH`] values.
    fn store(self, to: &mut [f64]);

    /// `self * b + c`, rounded once on every back end.
    fn mul_add(self, b: Self, c: Self) -> Self;
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    fn floor(self) -> Self;
    fn round_even(self) -> Self;
    /// `if self < b { self } else { b }`: `b` if either is NaN, on every back end.
    fn min(self, b: Self) -> Self;
    /// `if self > b { self } else { b }`: `b` if either is NaN, on every back end.
    fn max(self, b: Self) -> Self;

    /// Comparisons are false where either side is NaN.
    fn lt(self, b: Self) -> Self::Mask;
    fn le(self, b: Self) -> Self::Mask;
    fn eq(self, b: Self) -> Self::Mask;
    /// Where the sign bit is set, as it is in −0.
    fn sign_bit(self) -> Self::Mask;
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;

    /// The next double above, where `mask` holds. Not for −0, +∞ or NaN there.
    fn step_up(self, mask: Self::Mask) -> Self;
    /// The next double below, where `mask` holds. Not for +0, −∞ or NaN there.
    fn step_down(self, mask: Self::Mask) -> Self;
    /// 2 to the power `self`, a whole number from −1022 to 1023.
    fn pow2(self) -> Self;
    /// `(m, e)` with `self` = m·2ᵉ and 1 ≤ m < 2, for a positive normal `self`.
    fn split_exponent(self) -> (Self, Self);

    /// `self + b`, rounded up. Not for ∞ − ∞.
    #[inline(always)]
    fn add_up(self, b: Self) -> Self {
        round::add_up(self, b)
    }
    /// `self + b`, rounded down. Not for ∞ − ∞.
    #[inline(always)]
    fn add_down(self, b: Self) -> Self {
        round::add_down(self, b)
    }
    /// `self * b`, rounded up. 0·∞ is NaN.
    #[inline(always)]
    fn mul_up(self, b: Self) -> Self {
        round::mul_up(self, b)
    }
    /// `self * b`, rounded down. 0·∞ is NaN.
    #[inline(always)]
    fn mul_down(self, b: Self) -> Self {
        -(-self).mul_up(b)
    }
    /// The larger of `a * b` and `c * d`, rounded up, for finite operands.
    #[inline(always)]
    fn larger_product_up(a: Self, b: Self, c: Self, d: Self) -> Self {
        round::larger_product_up(a, b, c, d)
    }
    /// `self / b`, rounded up, for `b` ≥ +0. 0/0 and ∞/∞ are NaN.
    #[inline(always)]
    fn div_up(self, b: Self) -> Self {
        round::div_up(self, b)
    }
    /// `self / b`, rounded down, for `b` ≥ +0. 0/0 and ∞/∞ are NaN.
    #[inline(always)]
    fn div_down(self, b: Self) -> Self {
        -(-self).div_up(b)
    }
    /// The square root, rounded up.
    #[inline(always)]
    fn sqrt_up(self) -> Self {
        round::sqrt_up(self)
    }
    /// The square root, rounded down.
    #[inline(always)]
    fn sqrt_down(self) -> Self {
        round::sqrt_down(self)
    }
}
