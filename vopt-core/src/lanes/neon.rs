//! Two lanes, with NEON.
//!
//! This file is compiled only for targets on which every processor has these instructions.
#![allow(unsafe_code)]

use std::arch::aarch64::*;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use super::dispatch::{BelowFn, Compiled, Dispatch, Kernel, KernelFn, below};
use super::{Lanes, Mask, TWO_TO_52};

/// Runs intrinsics that touch no memory.
macro_rules! simd {
    ($intrinsics:expr) => {
        // SAFETY: the processor has these instructions, as the head of this file explains.
        unsafe { $intrinsics }
    };
}

#[derive(Clone, Copy)]
struct Vector(float64x2_t);

/// Each lane is all ones or all zeros.
#[derive(Clone, Copy)]
struct Truth(uint64x2_t);

operator!(Vector, Add, add, |a, b| simd!(vaddq_f64(a, b)));
operator!(Vector, Sub, sub, |a, b| simd!(vsubq_f64(a, b)));
operator!(Vector, Mul, mul, |a, b| simd!(vmulq_f64(a, b)));
operator!(Vector, Div, div, |a, b| simd!(vdivq_f64(a, b)));
operator!(Vector, Neg, neg, |a| simd!(vnegq_f64(a)));
operator!(Truth, BitAnd, bitand, |a, b| simd!(vandq_u64(a, b)));
operator!(Truth, BitOr, bitor, |a, b| simd!(vorrq_u64(a, b)));
operator!(Truth, Not, not, |a| simd!(veorq_u64(a, vdupq_n_u64(u64::MAX))));

/// The bit that stands for each lane.
#[inline(always)]
fn lane_bits() -> uint64x2_t {
    simd!(vsetq_lane_u64::<1>(2, vdupq_n_u64(1)))
}

impl Mask for Truth {
    #[inline(always)]
    fn bits(self) -> u32 {
        simd!(vaddvq_u64(vandq_u64(self.0, lane_bits()))) as u32
    }
    #[inline(always)]
    fn from_bits(bits: u32) -> Self {
        Self(simd!(vtstq_u64(vdupq_n_u64(bits.into()), lane_bits())))
    }
}

impl Vector {
    #[inline(always)]
    fn to_bits(self) -> uint64x2_t {
        simd!(vreinterpretq_u64_f64(self.0))
    }

    #[inline(always)]
    fn from_bits(bits: uint64x2_t) -> Self {
        Self(simd!(vreinterpretq_f64_u64(bits)))
    }

    /// What the bits must gain for a step up where `mask` holds: 1, or −1 for a negative double.
    #[inline(always)]
    fn step(self, mask: Truth) -> uint64x2_t {
        simd!(vandq_u64(vorrq_u64(self.sign_bit().0, vdupq_n_u64(1)), mask.0))
    }
}

impl Lanes for Vector {
    type Mask = Truth;
    const WIDTH: usize = 2;

    #[inline(always)]
    fn splat(x: f64) -> Self {
        Self(simd!(vdupq_n_f64(x)))
    }
    #[inline(always)]
    fn load(from: &[f64]) -> Self {
        let from = &from[..Self::WIDTH];
        // SAFETY: the slice holds a whole vector, and the processor has the instruction.
        Self(unsafe { vld1q_f64(from.as_ptr()) })
    }
    #[inline(always)]
    fn store(self, to: &mut [f64]) {
        let to = &mut to[..Self::WIDTH];
        // SAFETY: the slice holds a whole vector, and the processor has the instruction.
        unsafe { vst1q_f64(to.as_mut_ptr(), self.0) }
    }
    #[inline(always)]
    fn mul_add(self, b: Self, c: Self) -> Self {
        Self(simd!(vfmaq_f64(c.0, self.0, b.0)))
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(simd!(vsqrtq_f64(self.0)))
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(simd!(vabsq_f64(self.0)))
    }
    #[inline(always)]
    fn floor(self) -> Self {
        Self(simd!(vrndmq_f64(self.0)))
    }
    #[inline(always)]
    fn round_even(self) -> Self {
        Self(simd!(vrndnq_f64(self.0)))
    }
    // NEON's own minimum and maximum treat NaN and the two zeros unlike the other back ends.
    #[inline(always)]
    fn min(self, b: Self) -> Self {
        Self::select(self.lt(b), self, b)
    }
    #[inline(always)]
    fn max(self, b: Self) -> Self {
        Self::select(b.lt(self), self, b)
    }
    #[inline(always)]
    fn lt(self, b: Self) -> Truth {
        Truth(simd!(vcltq_f64(self.0, b.0)))
    }
    #[inline(always)]
    fn le(self, b: Self) -> Truth {
        Truth(simd!(vcleq_f64(self.0, b.0)))
    }
    #[inline(always)]
    fn eq(self, b: Self) -> Truth {
        Truth(simd!(vceqq_f64(self.0, b.0)))
    }
    #[inline(always)]
    fn sign_bit(self) -> Truth {
        Truth(simd!(vcltzq_s64(vreinterpretq_s64_f64(self.0))))
    }
    #[inline(always)]
    fn select(mask: Truth, yes: Self, no: Self) -> Self {
        Self(simd!(vbslq_f64(mask.0, yes.0, no.0)))
    }
    #[inline(always)]
    fn step_up(self, mask: Truth) -> Self {
        Self::from_bits(simd!(vaddq_u64(self.to_bits(), self.step(mask))))
    }
    #[inline(always)]
    fn step_down(self, mask: Truth) -> Self {
        Self::from_bits(simd!(vsubq_u64(self.to_bits(), self.step(mask))))
    }
    #[inline(always)]
    fn pow2(self) -> Self {
        // The sum holds the biased exponent in its lowest bits.
        let biased = self + Self::splat(TWO_TO_52 + 1023.0);
        Self::from_bits(simd!(vshlq_n_u64::<52>(biased.to_bits())))
    }
    #[inline(always)]
    fn split_exponent(self) -> (Self, Self) {
        let fraction = simd!(vandq_u64(self.to_bits(), vdupq_n_u64((1 << 52) - 1)));
        let biased = simd!(vcvtq_f64_u64(vshrq_n_u64::<52>(self.to_bits())));
        (
            Self::from_bits(simd!(vorrq_u64(fraction, Self::splat(1.0).to_bits()))),
            Self(biased) - Self::splat(1023.0),
        )
    }
}

pub(crate) struct Neon;

impl Dispatch for Neon {
    const NAME: &'static str = "NEON";
    const WIDTH: usize = Vector::WIDTH;
    const BELOW: BelowFn = below::<Vector>;
    type Loop<K: Kernel> = Loop<K>;
}

pub(crate) struct Loop<K>(K);

impl<K: Kernel> Compiled for Loop<K> {
    const RUN: KernelFn = K::run::<Vector>;
}
