//! Angles as a number of quarter turns and a remainder.

use std::f64::consts::{FRAC_2_PI, FRAC_PI_2};

use super::pair::{Pair, set_bits, spill, two_to};
use crate::lanes::{Lanes, Mask};

pub(super) const HALF_PI: [f64; 2] = [FRAC_PI_2, 6.123233995736766e-17];
/// The third double of π/2. What follows it is below 2⁻¹⁶³.
const HALF_PI_REST: f64 = -1.4973849048591698e-33;

/// Larger angles take the slow path.
const LARGE: f64 = two_to(24);

/// The first 1,216 bits of 2/π, after one word for its whole part.
const TWO_OVER_PI: [u64; 20] = [
    0x0000000000000000,
    0xa2f9836e4e441529,
    0xfc2757d1f534ddc0,
    0xdb6295993c439041,
    0xfe5163abdebbc561,
    0xb7246e3a424dd2e0,
    0x06492eea09d1921c,
    0xfe1deb1cb129a73e,
    0xe88235f52ebb4484,
    0xe99c7026b45f7e41,
    0x3991d639835339f4,
    0x9c845f8bbdf9283b,
    0x1ff897ffde05980f,
    0xef2f118b5a0a6d1f,
    0x6d367ecf27cb09b7,
    0x4f463f669e5fea2d,
    0x7527bac7ebe5f17b,
    0x3d0739f78a5292ea,
    0x6bfb5fb11f8d5d08,
    0x56033046fc7b6bab,
];

/// The angle k·π/2 + r, with k whole and |r| < 0.7854. For a large angle, k is right modulo 8.
///
/// No double but zero is within 2⁻⁶¹ of a multiple of π/2, so the sign of r is always right.
#[derive(Clone, Copy)]
pub(super) struct Turns<L> {
    pub k: L,
    pub r: Pair<L>,
}

impl<L: Lanes> Turns<L> {
    /// For finite `x`. The head of r alone is within 1.02U·|r|, or 2.01U·|r| where |r| < 2⁻²⁶.
    #[inline(always)]
    pub fn rough(x: L) -> Self {
        let (k, first) = Self::start(x);
        let r = k.mul_add(L::splat(-HALF_PI_REST), k.mul_add(L::splat(-HALF_PI[1]), first));
        Self { k, r: Pair::of(r) }.mend(x)
    }

    /// For finite `x`. The pair r is within 2⁻⁶¹|r|.
    #[inline(always)]
    pub fn precise(x: L) -> Self {
        let (k, first) = Self::start(x);
        let second = Pair::product(k, L::splat(-HALF_PI[1]));
        let sum = Pair::sum(first, second.head);
        let tail = sum.tail + k.mul_add(L::splat(-HALF_PI_REST), second.tail);
        Self { k, r: Pair::ordered_sum(sum.head, tail) }.mend(x)
    }

    /// k, and x − k·`HALF_PI[0]`, which is exact: a multiple of 2⁻⁵³ below 1, or x itself.
    #[inline(always)]
    fn start(x: L) -> (L, L) {
        let k = (x * L::splat(FRAC_2_PI)).round_even();
        (k, k.mul_add(L::splat(-HALF_PI[0]), x))
    }

    /// Replaces the lanes where `x` is large.
    #[inline(always)]
    fn mend(self, x: L) -> Self {
        let large = L::splat(LARGE).lt(x.abs());
        if !large.any() {
            return self;
        }
        let [k, head, tail] = reduce_lanes(spill(x), large.bits());
        let r = Pair { head: L::load(&head), tail: L::load(&tail) };
        Self { k: L::select(large, L::load(&k), self.k), r: Pair::select(large, r, self.r) }
    }

    /// The number of the last multiple of π/2 that is not above the angle.
    #[inline(always)]
    pub fn quadrant(self) -> L {
        L::select(self.r.head.lt(L::splat(0.0)), self.k - L::splat(1.0), self.k)
    }
}

#[cold]
fn reduce_lanes(x: [f64; 8], lanes: u32) -> [[f64; 8]; 3] {
    let mut out = [[0.0; 8]; 3];
    for lane in set_bits(lanes) {
        let (Turns { k, r }, sign) = (payne_hanek(x[lane].abs()), x[lane].signum());
        (out[0][lane], out[1][lane], out[2][lane]) = (sign * k, sign * r.head, sign * r.tail);
    }
    out
}

/// Multiplies a finite `x` above [`LARGE`] by the 192 bits of 2/π that matter modulo 8.
/// The quarter turns are within 2⁻¹²⁴.
fn payne_hanek(x: f64) -> Turns<f64> {
    let significand = u128::from(x.to_bits() & ((1 << 52) - 1) | 1 << 52);
    // x = significand·2ᵉ. The first bit that matters weighs 2²⁻ᵉ, and has index e + 61.
    let first = (x.to_bits() >> 52) as usize + 61 - 1075;
    let product = |word: usize| {
        let at = first / 64 + word;
        let both = u128::from(TWO_OVER_PI[at]) << 64 | u128::from(TWO_OVER_PI[at + 1]);
        significand * (both << (first % 64) >> 64)
    };
    // Three bits before the point, and 125 after it.
    let turns = (product(0) << 64).wrapping_add(product(1)).wrapping_add(product(2) >> 64);
    let k = (turns.wrapping_add(1 << 124) >> 125) as f64;
    let fraction = (turns << 3) as i128;
    let head = fraction as f64;
    let fraction = Pair { head, tail: (fraction - head as i128) as f64 }.scaled(two_to(-128));
    Turns { k, r: fraction.times(Pair::splat(HALF_PI)) }
}
