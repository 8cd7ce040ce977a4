//! One interval of any precision.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use rug::Float;
use rug::float::{Constant, Round};
use rug::ops::MulAssignRound;

use crate::Interval;

/// An MPFR function that rounds in place, and tells on which side of the exact value it landed.
pub(super) type Unary = fn(&mut Float, Round) -> Ordering;
pub(super) type Binary = fn(&mut Float, &Float, Round) -> Ordering;

/// The numbers from `lo` to `hi`. Both ends have the same precision, of at least 53 bits.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Range {
    pub lo: Float,
    pub hi: Float,
}

/// A copy with at least as many bits, in which a zero is +0.
fn widened(x: &Float, bits: u32) -> Float {
    debug_assert!(x.prec() <= bits);
    if x.is_zero() { Float::new(bits) } else { Float::with_val(bits, x) }
}

impl Range {
    pub fn of(x: Interval, bits: u32) -> Self {
        Self { lo: Float::with_val(bits, x.inf()), hi: Float::with_val(bits, x.sup()) }
    }

    pub fn point(x: Float) -> Self {
        Self { lo: x.clone(), hi: x }
    }

    pub fn double(x: f64, bits: u32) -> Self {
        Self::point(Float::with_val(bits, x))
    }

    pub fn pi(bits: u32) -> Self {
        Self::above(Float::with_val_round(bits, Constant::Pi, Round::Down))
    }

    /// The tightest range around a value that was rounded down.
    pub fn above((lo, side): (Float, Ordering)) -> Self {
        let mut hi = lo.clone();
        if side != Ordering::Equal {
            hi.next_up();
        }
        Self { lo, hi }
    }

    /// The tightest range around `f(x)`.
    pub fn at(x: &Float, f: Unary) -> Self {
        let mut value = widened(x, x.prec());
        let side = f(&mut value, Round::Down);
        Self::above((value, side))
    }

    pub fn bits(&self) -> u32 {
        self.lo.prec()
    }

    /// Rounded outward to another precision.
    pub fn with_bits(&self, bits: u32) -> Self {
        Self {
            lo: Float::with_val_round(bits, &self.lo, Round::Down).0,
            hi: Float::with_val_round(bits, &self.hi, Round::Up).0,
        }
    }

    /// Rounded outward to doubles.
    pub fn interval(&self) -> Interval {
        Interval::raw(self.lo.to_f64_round(Round::Down), self.hi.to_f64_round(Round::Up))
    }

    /// Itself, if it holds a real number.
    pub fn proper(self) -> Option<Self> {
        (self.lo <= self.hi && self.lo < f64::INFINITY && self.hi > f64::NEG_INFINITY)
            .then_some(self)
    }

    pub fn is_point(&self) -> bool {
        self.lo == self.hi
    }

    pub fn is_bounded(&self) -> bool {
        self.lo.is_finite() && self.hi.is_finite()
    }

    pub fn contains(&self, x: f64) -> bool {
        self.lo <= x && self.hi >= x
    }

    pub fn strictly_inside(&self, outer: &Self) -> bool {
        outer.lo < self.lo && self.hi < outer.hi
    }

    /// A finite member near the middle.
    pub fn mid(&self) -> Float {
        let bits = self.bits();
        let middle = Float::with_val(bits, &self.lo + &self.hi) / 2u8;
        let middle = if middle.is_finite() { middle } else { Float::new(bits) };
        middle.clamp(&self.lo, &self.hi)
    }

    /// The width, rounded up to a few bits.
    pub fn width(&self) -> Float {
        Float::with_val_round(53, &self.hi - &self.lo, Round::Up).0
    }

    /// Chooses each end from the ends on that side.
    pub fn by_ends(&self, other: &Self, [lo, hi]: [fn(Float, &Float) -> Float; 2]) -> Self {
        let bits = self.bits().max(other.bits());
        Self {
            lo: lo(widened(&self.lo, bits), &other.lo),
            hi: hi(widened(&self.hi, bits), &other.hi),
        }
    }

    pub fn hull(&self, other: &Self) -> Self {
        self.by_ends(other, [Float::min, Float::max])
    }

    pub fn meet(&self, other: &Self) -> Option<Self> {
        self.by_ends(other, [Float::max, Float::min]).proper()
    }

    pub fn abs(&self) -> Self {
        let flipped = -self;
        Self { lo: flipped.lo.max(&self.lo).max(&Float::new(53)), hi: flipped.hi.max(&self.hi) }
    }

    fn ends(&self) -> impl Iterator<Item = &Float> {
        [&self.lo, &self.hi].into_iter().take(if self.is_point() { 1 } else { 2 })
    }

    /// The range of a function that is monotone here. Its limits serve at the ends of its domain.
    pub fn monotone(&self, f: Unary) -> Self {
        let values = self.ends().map(|x| Self::at(x, f));
        values.reduce(|a, b| a.hull(&b)).expect("there is an end")
    }

    /// The range of a function that is monotone here in each argument. A corner with no limit,
    /// such as ∞/∞, is left out.
    pub fn corners(&self, other: &Self, f: Binary) -> Self {
        let bits = self.bits().max(other.bits());
        let values = self.ends().flat_map(|x| other.ends().map(move |y| (x, y))).map(|(x, y)| {
            let mut value = widened(x, bits);
            let side = f(&mut value, &widened(y, bits), Round::Down);
            Self::above((value, side))
        });
        // `Float::min` and `Float::max` pass over NaN.
        values.reduce(|a, b| a.hull(&b)).expect("there is a corner")
    }
}

impl Neg for &Range {
    type Output = Range;
    fn neg(self) -> Range {
        Range { lo: -self.hi.clone(), hi: -self.lo.clone() }
    }
}

impl Add for &Range {
    type Output = Range;
    fn add(self, other: Self) -> Range {
        let bits = self.bits().max(other.bits());
        Range {
            lo: Float::with_val_round(bits, &self.lo + &other.lo, Round::Down).0,
            hi: Float::with_val_round(bits, &self.hi + &other.hi, Round::Up).0,
        }
    }
}

impl Sub for &Range {
    type Output = Range;
    fn sub(self, other: Self) -> Range {
        self.add(&-other)
    }
}

impl Mul for &Range {
    type Output = Range;
    fn mul(self, other: Self) -> Range {
        // 0·∞ is 0: an infinite end is not a member.
        self.corners(other, |x, y, round| {
            if x.is_zero() || y.is_zero() {
                *x = Float::new(x.prec());
                return Ordering::Equal;
            }
            x.mul_assign_round(y, round)
        })
    }
}
