//! Real numbers between two MPFR numbers.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use rug::Float;
use rug::float::{Constant, Round::Nearest};
use rug::ops::{AddAssignRound, AssignRound, DivAssignRound, MulAssignRound, PowAssignRound};

pub const BITS: u32 = 256;

/// Why there is no number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    /// It is too large, or too near a jump or an edge, to tell.
    Unsure,
    Undefined,
}

pub type Number = Result<Ball, Gap>;

#[derive(Clone, Debug)]
pub struct Ball {
    pub lo: Float,
    pub hi: Float,
}

impl From<Float> for Ball {
    fn from(value: Float) -> Self {
        Self { lo: value.clone(), hi: value }
    }
}

impl From<f64> for Ball {
    fn from(value: f64) -> Self {
        Float::with_val(BITS, value).into()
    }
}

impl Ball {
    /// From a rounded value, and the side of the true one that it lies on.
    fn rounded((value, side): (Float, Ordering)) -> Number {
        if !value.is_finite() || value.get_exp() > Some(100_000) {
            return Err(Gap::Unsure);
        }
        let mut ball = Self::from(value);
        match side {
            Less => ball.hi.next_up(),
            Greater => ball.lo.next_down(),
            Equal => {}
        }
        Ok(ball)
    }

    pub fn decimal(digits: &str) -> Number {
        let parsed = Float::parse(digits).expect("a decimal");
        Self::rounded(Float::with_val_round(BITS, parsed, Nearest))
    }

    pub fn pi() -> Number {
        let mut pi = Float::new(BITS);
        let side = pi.assign_round(Constant::Pi, Nearest);
        Self::rounded((pi, side))
    }

    fn ends(&self) -> impl Iterator<Item = &Float> {
        [&self.lo, &self.hi].into_iter().take(if self.is_exact() { 1 } else { 2 })
    }

    pub fn is_exact(&self) -> bool {
        self.lo == self.hi
    }

    pub fn width(&self) -> f64 {
        (self.hi.clone() - &self.lo).to_f64()
    }

    fn hull(self, other: Self) -> Self {
        Self { lo: self.lo.min(&other.lo), hi: self.hi.max(&other.hi) }
    }

    /// For a function that takes its extremes at the ends.
    pub fn monotone(&self, function: impl Fn(&mut Float) -> Ordering) -> Number {
        let at = |end: &Float| {
            let mut value = end.clone();
            let side = function(&mut value);
            Self::rounded((value, side))
        };
        if self.is_exact() { at(&self.lo) } else { Ok(at(&self.lo)?.hull(at(&self.hi)?)) }
    }

    /// For a function that takes its extremes at the corners.
    pub fn corners(&self, other: &Self, function: fn(&mut Float, &Float) -> Ordering) -> Number {
        let sides = other.ends().map(|end| self.monotone(|value| function(value, end)));
        sides.reduce(|a, b| Ok(a?.hull(b?))).expect("a ball has an end")
    }

    /// How it compares with a double, if that is certain.
    pub fn compare(&self, to: f64) -> Result<Ordering, Gap> {
        let side = self.lo.partial_cmp(&to);
        side.filter(|_| side == self.hi.partial_cmp(&to)).ok_or(Gap::Unsure)
    }

    pub fn neg(&self) -> Self {
        Self { lo: -self.hi.clone(), hi: -self.lo.clone() }
    }

    pub fn min(&self, other: &Self) -> Self {
        Self { lo: self.lo.clone().min(&other.lo), hi: self.hi.clone().min(&other.hi) }
    }

    pub fn max(&self, other: &Self) -> Self {
        self.neg().min(&other.neg()).neg()
    }

    pub fn abs(&self) -> Self {
        self.max(&self.neg()).max(&0.0.into())
    }

    pub fn add(&self, other: &Self) -> Number {
        self.corners(other, |a, b| a.add_assign_round(b, Nearest))
    }

    pub fn sub(&self, other: &Self) -> Number {
        self.add(&other.neg())
    }

    pub fn mul(&self, other: &Self) -> Number {
        self.corners(other, |a, b| a.mul_assign_round(b, Nearest))
    }

    pub fn div(&self, other: &Self) -> Number {
        match other.compare(0.0)? {
            Equal => Err(Gap::Undefined),
            _ => self.corners(other, |a, b| a.div_assign_round(b, Nearest)),
        }
    }

    pub fn pow(&self, exponent: &Self) -> Number {
        let raise = |base: &Self| base.corners(exponent, |a, b| a.pow_assign_round(b, Nearest));
        if exponent.is_exact() && exponent.lo.is_integer() {
            return match exponent.compare(0.0)? {
                Less if self.compare(0.0)? == Equal => Err(Gap::Undefined),
                _ if (exponent.lo.clone() / 2u32).is_integer() => raise(&self.abs()),
                _ => raise(self),
            };
        }
        match self.compare(0.0)? {
            Greater => raise(self),
            Equal if exponent.compare(0.0)? == Greater => Ok(self.clone()),
            Less if exponent.lo.clone().ceil() <= exponent.hi => Err(Gap::Unsure),
            _ => Err(Gap::Undefined),
        }
    }
}
