//! One interval of doubles.

mod decimal;
mod functions;
#[cfg(feature = "inari")]
mod inari;
mod ops;
mod parse;
mod print;
#[cfg(test)]
mod tests;

pub(crate) use decimal::decimal;

use crate::Error;
use crate::arith::{self, Ends};

/// A closed set of real numbers between two doubles, as in IEEE 1788.
///
/// It may be empty or unbounded; an infinite end is not a member. Every operation rounds outward
/// and encloses its values at the points where it is defined.
#[derive(Clone, Copy, PartialEq)]
pub struct Interval {
    // The empty set is [∞, −∞]. Every other interval has lo <= hi, lo < ∞ and hi > −∞.
    lo: f64,
    hi: f64,
}

impl Interval {
    /// The empty set.
    pub const EMPTY: Self = Self::raw(f64::INFINITY, f64::NEG_INFINITY);
    /// The whole real line.
    pub const ENTIRE: Self = Self::raw(f64::NEG_INFINITY, f64::INFINITY);
    /// The tightest interval around π.
    pub const PI: Self = Self::raw(std::f64::consts::PI, std::f64::consts::PI.next_up());
    pub(crate) const ZERO: Self = Self::raw(0.0, 0.0);
    pub(crate) const ONE: Self = Self::raw(1.0, 1.0);

    /// The numbers from `lo` to `hi`.
    ///
    /// # Errors
    /// If an end is NaN, the ends are reversed, or both are the same infinity.
    pub fn new(lo: f64, hi: f64) -> Result<Self, Error> {
        if lo <= hi && lo < f64::INFINITY && hi > f64::NEG_INFINITY {
            Ok(Self { lo, hi })
        } else {
            Err(Error::InvalidInterval { lo, hi })
        }
    }

    /// The interval that holds exactly the double `x`. It is empty if `x` is NaN or infinite.
    pub fn point(x: f64) -> Self {
        if x.is_finite() { Self::raw(x, x) } else { Self::EMPTY }
    }

    /// Trusts the caller to give proper ends.
    #[inline]
    pub(crate) const fn raw(lo: f64, hi: f64) -> Self {
        Self { lo, hi }
    }

    #[inline]
    pub(crate) fn ends(self) -> Ends<f64> {
        Ends { lo: self.lo, hi: self.hi }
    }

    #[inline]
    pub(crate) fn from_ends(ends: Ends<f64>) -> Self {
        if ends.is_empty() { Self::EMPTY } else { Self::raw(ends.lo, ends.hi) }
    }

    /// The lower end, or ∞ if empty.
    #[inline]
    pub const fn inf(self) -> f64 {
        self.lo
    }

    /// The upper end, or −∞ if empty.
    #[inline]
    pub const fn sup(self) -> f64 {
        self.hi
    }

    /// The double nearest the middle. It is 0 for the whole line, the largest double of that sign
    /// for a half line, and NaN if empty.
    #[inline]
    pub fn mid(self) -> f64 {
        if self.is_empty() { f64::NAN } else { arith::mid(self.ends()).lo }
    }

    /// The width, rounded up, or NaN if empty.
    #[inline]
    pub fn wid(self) -> f64 {
        if self.is_empty() { f64::NAN } else { arith::sub(self.ends(), self.ends()).hi }
    }

    /// The least radius that covers the interval from [`mid`](Self::mid), or NaN if empty.
    pub fn rad(self) -> f64 {
        (self - Self::point(self.mid())).mag()
    }

    /// The largest absolute value, or NaN if empty.
    #[inline]
    pub fn mag(self) -> f64 {
        if self.is_empty() { f64::NAN } else { arith::abs(self.ends()).hi }
    }

    /// The smallest absolute value, or NaN if empty.
    #[inline]
    pub fn mig(self) -> f64 {
        if self.is_empty() { f64::NAN } else { arith::abs(self.ends()).lo }
    }

    /// Whether the real number `x` is a member. NaN and the infinities never are.
    #[inline]
    pub fn contains(self, x: f64) -> bool {
        x.is_finite() && self.lo <= x && x <= self.hi
    }

    /// Whether it has no member.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    /// Whether it is the whole real line.
    pub fn is_entire(self) -> bool {
        self == Self::ENTIRE
    }

    /// Whether it has exactly one member.
    #[inline]
    pub fn is_singleton(self) -> bool {
        self.lo == self.hi
    }

    /// Whether it is bounded and not empty.
    #[inline]
    pub fn is_common_interval(self) -> bool {
        self.lo.is_finite() && self.hi.is_finite()
    }

    /// Whether every member is a member of `other`.
    #[inline]
    pub fn subset(self, other: Self) -> bool {
        other.lo <= self.lo && self.hi <= other.hi
    }

    /// Whether every member lies in the interior of `other`.
    pub fn interior(self, other: Self) -> bool {
        self.is_empty()
            || (other.lo < self.lo || other.lo == f64::NEG_INFINITY)
                && (self.hi < other.hi || other.hi == f64::INFINITY)
    }

    /// Whether it shares no member with `other`.
    #[inline]
    pub fn disjoint(self, other: Self) -> bool {
        self.intersection(other).is_empty()
    }

    /// The members that it shares with `other`.
    #[inline]
    #[must_use]
    pub fn intersection(self, other: Self) -> Self {
        Self::from_ends(arith::intersection(self.ends(), other.ends()))
    }

    /// The smallest interval that holds both.
    #[inline]
    #[must_use]
    pub fn convex_hull(self, other: Self) -> Self {
        Self::from_ends(arith::hull(self.ends(), other.ends()))
    }
}
