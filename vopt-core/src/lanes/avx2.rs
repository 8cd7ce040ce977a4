//! Four lanes, with AVX2 and FMA.
//!
//! The vector types are private to this file, and only [`Backend`] runs code on them. Its functions
//! are reachable only through [`detect`], which checks the processor first. So wherever a method
//! below runs, the instructions exist.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use super::dispatch::{
    BelowFn, Column, Compiled, Dispatch, ForBackend, Kernel, KernelFn, Operands, Row,
};
use super::{Lanes, Mask, TWO_TO_52};

/// The operations of this back end, if the processor has its instructions.
pub(crate) fn detect<T: ForBackend>() -> Option<T> {
    (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")).then(T::of::<Backend>)
}

/// Runs intrinsics that touch no memory.
macro_rules! simd {
    ($intrinsics:expr) => {
        // SAFETY: the processor has these instructions, as the head of this file explains.
        unsafe { $intrinsics }
    };
}

backend!("AVX2", "avx2,fma");

#[derive(Clone, Copy)]
struct Vector(__m256d);

/// Only the sign bit of each lane counts.
#[derive(Clone, Copy)]
struct Truth(__m256d);

operator!(Vector, Add, add, |a, b| simd!(_mm256_add_pd(a, b)));
operator!(Vector, Sub, sub, |a, b| simd!(_mm256_sub_pd(a, b)));
operator!(Vector, Mul, mul, |a, b| simd!(_mm256_mul_pd(a, b)));
operator!(Vector, Div, div, |a, b| simd!(_mm256_div_pd(a, b)));
operator!(Vector, Neg, neg, |a| simd!(_mm256_xor_pd(a, _mm256_set1_pd(-0.0))));
operator!(Truth, BitAnd, bitand, |a, b| simd!(_mm256_and_pd(a, b)));
operator!(Truth, BitOr, bitor, |a, b| simd!(_mm256_or_pd(a, b)));
operator!(Truth, Not, not, |a| simd!(_mm256_xor_pd(a, _mm256_set1_pd(-0.0))));

impl Mask for Truth {
    #[inline(always)]
    fn bits(self) -> u32 {
        simd!(_mm256_movemask_pd(self.0)) as u32
    }
    #[inline(always)]
    fn from_bits(bits: u32) -> Self {
        let bits = simd!(_mm256_set1_epi64x(i64::from(bits)));
        let shifts = simd!(_mm256_setr_epi64x(63, 62, 61, 60));
        Self(simd!(_mm256_castsi256_pd(_mm256_sllv_epi64(bits, shifts))))
    }
}

impl Vector {
    /// The double that lies `by` places further up.
    #[inline(always)]
    fn step(self, by: i64) -> Self {
        let forward = Self::splat(f64::from_bits(by as u64));
        let backward = Self::splat(f64::from_bits(-by as u64));
        let change = simd!(_mm256_castpd_si256(Self::select(self.sign_bit(), backward, forward).0));
        Self(simd!(_mm256_castsi256_pd(_mm256_add_epi64(_mm256_castpd_si256(self.0), change))))
    }
}

impl Lanes for Vector {
    type Mask = Truth;
    const WIDTH: usize = 4;

    #[inline(always)]
    fn splat(x: f64) -> Self {
        Self(simd!(_mm256_set1_pd(x)))
    }
    #[inline(always)]
    fn load(from: &[f64]) -> Self {
        let from = &from[..Self::WIDTH];
        // SAFETY: the slice holds a whole vector, and the processor has the instruction.
        Self(unsafe { _mm256_loadu_pd(from.as_ptr()) })
    }
    #[inline(always)]
    fn store(self, to: &mut [f64]) {
        let to = &mut to[..Self::WIDTH];
        // SAFETY: the slice holds a whole vector, and the processor has the instruction.
        unsafe { _mm256_storeu_pd(to.as_mut_ptr(), self.0) }
    }
    #[inline(always)]
    fn mul_add(self, b: Self, c: Self) -> Self {
        Self(simd!(_mm256_fmadd_pd(self.0, b.0, c.0)))
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(simd!(_mm256_sqrt_pd(self.0)))
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(simd!(_mm256_andnot_pd(_mm256_set1_pd(-0.0), self.0)))
    }
    #[inline(always)]
    fn min(self, b: Self) -> Self {
        Self(simd!(_mm256_min_pd(self.0, b.0)))
    }
    #[inline(always)]
    fn max(self, b: Self) -> Self {
        Self(simd!(_mm256_max_pd(self.0, b.0)))
    }
    #[inline(always)]
    fn pow2(self) -> Self {
        // The sum holds the biased exponent in its lowest bits.
        let biased = self + Self::splat(TWO_TO_52 + 1023.0);
        Self(simd!(_mm256_castsi256_pd(_mm256_slli_epi64::<52>(_mm256_castpd_si256(biased.0)))))
    }
    #[inline(always)]
    fn floor(self) -> Self {
        Self(simd!(_mm256_floor_pd(self.0)))
    }
    #[inline(always)]
    fn round_even(self) -> Self {
        Self(simd!(_mm256_round_pd::<{ _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC }>(self.0)))
    }
    #[inline(always)]
    fn lt(self, b: Self) -> Truth {
        Truth(simd!(_mm256_cmp_pd::<_CMP_LT_OQ>(self.0, b.0)))
    }
    #[inline(always)]
    fn le(self, b: Self) -> Truth {
        Truth(simd!(_mm256_cmp_pd::<_CMP_LE_OQ>(self.0, b.0)))
    }
    #[inline(always)]
    fn eq(self, b: Self) -> Truth {
        Truth(simd!(_mm256_cmp_pd::<_CMP_EQ_OQ>(self.0, b.0)))
    }
    #[inline(always)]
    fn sign_bit(self) -> Truth {
        Truth(self.0)
    }
    #[inline(always)]
    fn select(mask: Truth, yes: Self, no: Self) -> Self {
        Self(simd!(_mm256_blendv_pd(no.0, yes.0, mask.0)))
    }
    #[inline(always)]
    fn step_up(self, mask: Truth) -> Self {
        Self::select(mask, self.step(1), self)
    }
    #[inline(always)]
    fn step_down(self, mask: Truth) -> Self {
        Self::select(mask, self.step(-1), self)
    }
    #[inline(always)]
    fn split_exponent(self) -> (Self, Self) {
        let fraction = Self::splat(f64::from_bits((1 << 52) - 1));
        let fraction = simd!(_mm256_and_pd(self.0, fraction.0));
        let biased = simd!(_mm256_srli_epi64::<52>(_mm256_castpd_si256(self.0)));
        let biased = simd!(_mm256_or_pd(_mm256_castsi256_pd(biased), _mm256_set1_pd(TWO_TO_52)));
        (
            Self(simd!(_mm256_or_pd(fraction, _mm256_set1_pd(1.0)))),
            Self(biased) - Self::splat(TWO_TO_52 + 1023.0),
        )
    }
}
