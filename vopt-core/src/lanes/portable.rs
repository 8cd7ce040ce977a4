//! One double as a vector of one lane: the back end for any processor, and for [`crate::Interval`].

use super::dispatch::{BelowFn, Compiled, Dispatch, Kernel, KernelFn, below};
use super::{Lanes, Mask};

impl Mask for bool {
    #[inline(always)]
    fn bits(self) -> u32 {
        u32::from(self)
    }
    #[inline(always)]
    fn from_bits(bits: u32) -> Self {
        bits & 1 != 0
    }
}

const FRACTION_BITS: u32 = 52;
const EXPONENT_BIAS: i64 = 1023;

impl Lanes for f64 {
    type Mask = bool;
    const WIDTH: usize = 1;

    #[inline(always)]
    fn splat(x: f64) -> Self {
        x
    }
    #[inline(always)]
    fn load(from: &[f64]) -> Self {
        from[0]
    }
    #[inline(always)]
    fn store(self, to: &mut [f64]) {
        to[0] = self;
    }
    #[inline(always)]
    fn mul_add(self, b: Self, c: Self) -> Self {
        f64::mul_add(self, b, c)
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }
    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
    }
    #[inline(always)]
    fn floor(self) -> Self {
        f64::floor(self)
    }
    #[inline(always)]
    fn round_even(self) -> Self {
        self.round_ties_even()
    }
    #[inline(always)]
    fn min(self, b: Self) -> Self {
        if self < b { self } else { b }
    }
    #[inline(always)]
    fn max(self, b: Self) -> Self {
        if self > b { self } else { b }
    }
    #[inline(always)]
    fn lt(self, b: Self) -> bool {
        self < b
    }
    #[inline(always)]
    fn le(self, b: Self) -> bool {
        self <= b
    }
    #[inline(always)]
    fn eq(self, b: Self) -> bool {
        self == b
    }
    #[inline(always)]
    fn sign_bit(self) -> bool {
        self.is_sign_negative()
    }
    #[inline(always)]
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }
    #[inline(always)]
    fn step_up(self, mask: bool) -> Self {
        let bits = self.to_bits() as i64;
        f64::from_bits(bits.wrapping_add(((bits >> 63) | 1) * i64::from(mask)) as u64)
    }
    #[inline(always)]
    fn step_down(self, mask: bool) -> Self {
        -(-self).step_up(mask)
    }
    #[inline(always)]
    fn pow2(self) -> Self {
        f64::from_bits(((self as i64).wrapping_add(EXPONENT_BIAS) as u64) << FRACTION_BITS)
    }
    #[inline(always)]
    fn split_exponent(self) -> (Self, Self) {
        let bits = self.to_bits();
        let fraction = bits & ((1 << FRACTION_BITS) - 1);
        let exponent = (bits >> FRACTION_BITS) as i64 - EXPONENT_BIAS;
        (f64::from_bits(fraction | 1f64.to_bits()), exponent as f64)
    }
}

pub(crate) struct Portable;

impl Dispatch for Portable {
    const NAME: &'static str = "portable";
    const WIDTH: usize = 1;
    const BELOW: BelowFn = below::<f64>;
    type Loop<K: Kernel> = Loop<K>;
}

pub(crate) struct Loop<K>(K);

impl<K: Kernel> Compiled for Loop<K> {
    const RUN: KernelFn = K::run::<f64>;
}
