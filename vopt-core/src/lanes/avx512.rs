//! Eight lanes, with AVX-512, which rounds in a chosen direction in each instruction.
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
    (is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512dq"))
        .then(T::of::<Backend>)
}

/// Runs intrinsics that touch no memory.
macro_rules! simd {
    ($intrinsics:expr) => {
        // SAFETY: the processor has these instructions, as the head of this file explains.
        unsafe { $intrinsics }
    };
}

backend!("AVX-512", "avx512f,avx512dq");

#[derive(Clone, Copy)]
struct Vector(__m512d);

#[derive(Clone, Copy)]
struct Truth(__mmask8);

const UP: i32 = _MM_FROUND_TO_POS_INF | _MM_FROUND_NO_EXC;
const DOWN: i32 = _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC;
const NEAREST: i32 = _MM_FROUND_TO_NEAREST_INT | _MM_FROUND_NO_EXC;

operator!(Vector, Add, add, |a, b| simd!(_mm512_add_pd(a, b)));
operator!(Vector, Sub, sub, |a, b| simd!(_mm512_sub_pd(a, b)));
operator!(Vector, Mul, mul, |a, b| simd!(_mm512_mul_pd(a, b)));
operator!(Vector, Div, div, |a, b| simd!(_mm512_div_pd(a, b)));
operator!(Vector, Neg, neg, |a| simd!(_mm512_xor_pd(a, _mm512_set1_pd(-0.0))));
operator!(Truth, BitAnd, bitand, |a, b| a & b);
operator!(Truth, BitOr, bitor, |a, b| a | b);
operator!(Truth, Not, not, |a| !a);

impl Mask for Truth {
    #[inline(always)]
    fn bits(self) -> u32 {
        u32::from(self.0)
    }
    #[inline(always)]
    fn from_bits(bits: u32) -> Self {
        Self(bits as u8)
    }
}

impl Lanes for Vector {
    type Mask = Truth;
    const WIDTH: usize = 8;

    #[inline(always)]
    fn splat(x: f64) -> Self {
        Self(simd!(_mm512_set1_pd(x)))
    }
    #[inline(always)]
    fn load(from: &[f64]) -> Self {
        let from = &from[..Self::WIDTH];
        // SAFETY: the slice holds a whole vector, and the processor has the instruction.
        Self(unsafe { _mm512_loadu_pd(from.as_ptr()) })
    }
    #[inline(always)]
    fn store(self, to: &mut [f64]) {
        let to = &mut to[..Self::WIDTH];
        // SAFETY: the slice holds a whole vector, and the processor has the instruction.
        unsafe { _mm512_storeu_pd(to.as_mut_ptr(), self.0) }
    }
    #[inline(always)]
    fn mul_add(self, b: Self, c: Self) -> Self {
        Self(simd!(_mm512_fmadd_pd(self.0, b.0, c.0)))
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(simd!(_mm512_sqrt_pd(self.0)))
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self(simd!(_mm512_andnot_pd(_mm512_set1_pd(-0.0), self.0)))
    }
    #[inline(always)]
    fn min(self, b: Self) -> Self {
        Self(simd!(_mm512_min_pd(self.0, b.0)))
    }
    #[inline(always)]
    fn max(self, b: Self) -> Self {
        Self(simd!(_mm512_max_pd(self.0, b.0)))
    }
    #[inline(always)]
    fn pow2(self) -> Self {
        // The sum holds the biased exponent in its lowest bits.
        let biased = self + Self::splat(TWO_TO_52 + 1023.0);
        Self(simd!(_mm512_castsi512_pd(_mm512_slli_epi64::<52>(_mm512_castpd_si512(biased.0)))))
    }
    #[inline(always)]
    fn floor(self) -> Self {
        Self(simd!(_mm512_roundscale_pd::<DOWN>(self.0)))
    }
    #[inline(always)]
    fn round_even(self) -> Self {
        Self(simd!(_mm512_roundscale_pd::<NEAREST>(self.0)))
    }
    #[inline(always)]
    fn lt(self, b: Self) -> Truth {
        Truth(simd!(_mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, b.0)))
    }
    #[inline(always)]
    fn le(self, b: Self) -> Truth {
        Truth(simd!(_mm512_cmp_pd_mask::<_CMP_LE_OQ>(self.0, b.0)))
    }
    #[inline(always)]
    fn eq(self, b: Self) -> Truth {
        Truth(simd!(_mm512_cmp_pd_mask::<_CMP_EQ_OQ>(self.0, b.0)))
    }
    #[inline(always)]
    fn sign_bit(self) -> Truth {
        Truth(simd!(_mm512_movepi64_mask(_mm512_castpd_si512(self.0))))
    }
    #[inline(always)]
    fn select(mask: Truth, yes: Self, no: Self) -> Self {
        Self(simd!(_mm512_mask_blend_pd(mask.0, no.0, yes.0)))
    }
    #[inline(always)]
    fn step_up(self, mask: Truth) -> Self {
        Self::select(mask, self.add_up(Self::splat(f64::from_bits(1))), self)
    }
    #[inline(always)]
    fn step_down(self, mask: Truth) -> Self {
        -(-self).step_up(mask)
    }
    #[inline(always)]
    fn split_exponent(self) -> (Self, Self) {
        (
            Self(simd!(_mm512_getmant_pd::<_MM_MANT_NORM_1_2, _MM_MANT_SIGN_SRC>(self.0))),
            Self(simd!(_mm512_getexp_pd(self.0))),
        )
    }
    #[inline(always)]
    fn add_up(self, b: Self) -> Self {
        Self(simd!(_mm512_add_round_pd::<UP>(self.0, b.0)))
    }
    #[inline(always)]
    fn add_down(self, b: Self) -> Self {
        Self(simd!(_mm512_add_round_pd::<DOWN>(self.0, b.0)))
    }
    #[inline(always)]
    fn mul_up(self, b: Self) -> Self {
        Self(simd!(_mm512_mul_round_pd::<UP>(self.0, b.0)))
    }
    #[inline(always)]
    fn mul_down(self, b: Self) -> Self {
        Self(simd!(_mm512_mul_round_pd::<DOWN>(self.0, b.0)))
    }
    #[inline(always)]
    fn div_up(self, b: Self) -> Self {
        Self(simd!(_mm512_div_round_pd::<UP>(self.0, b.0)))
    }
    #[inline(always)]
    fn div_down(self, b: Self) -> Self {
        Self(simd!(_mm512_div_round_pd::<DOWN>(self.0, b.0)))
    }
    #[inline(always)]
    fn larger_product_up(a: Self, b: Self, c: Self, d: Self) -> Self {
        a.mul_up(b).max(c.mul_up(d))
    }
    #[inline(always)]
    fn sqrt_up(self) -> Self {
        Self(simd!(_mm512_sqrt_round_pd::<UP>(self.0)))
    }
    #[inline(always)]
    fn sqrt_down(self) -> Self {
        Self(simd!(_mm512_sqrt_round_pd::<DOWN>(self.0)))
    }
}
