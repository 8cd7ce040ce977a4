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
use crate::lanes::mode;

/// A closed set of real numbers between two doubles, as in IEEE 1788.
///
/// It may be empty or unbounded; an infinite end is not a member. Every operation rounds outward
/// and encloses its values at the points where it is defined.
///
/// ```
/// # use vopt_core as vopt;
/// use vopt::Interval;
///
/// let x = Interval::new(1.0, 2.0)?;
/// assert_eq!(x.sqr() + x, Interval::new(2.0, 6.0)?);
///
/// let tenth: Interval = "0.1".parse()?;
/// assert!(!tenth.is_singleton() && (tenth * 10.0).contains(1.0));
/// # Ok::<(), vopt::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Interval {
    // The empty set is [∞, −∞]. Every other interval has lo <= hi, lo < ∞ and hi > −∞.
    lo: f64,
    hi: f64,
}

/// A whole number that orders doubles as they compare, with one zero. A processor that flushes
/// subnormals would take all of those for equal.
#[inline]
fn rank(x: f64) -> i64 {
    let size = (x.to_bits() & u64::MAX >> 1) as i64;
    if x.is_sign_negative() { -size } else { size }
}

/// Two doubles in order.
#[inline]
fn outer(a: f64, b: f64) -> (f64, f64) {
    if rank(a) < rank(b) { (a, b) } else { (b, a) }
}

impl PartialEq for Interval {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        rank(self.lo) == rank(other.lo) && rank(self.hi) == rank(other.hi)
    }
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
        if rank(lo) <= rank(hi) && lo < f64::INFINITY && hi > f64::NEG_INFINITY {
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
        if self.is_empty() { f64::NAN } else { mode::standard(self.ends(), arith::mid).lo }
    }

    /// The width, rounded up, or NaN if empty.
    #[inline]
    #[allow(clippy::eq_op, reason = "an interval less itself is not zero")]
    pub fn wid(self) -> f64 {
        if self.is_empty() { f64::NAN } else { (self - self).hi }
    }

    /// The least radius that covers the interval from [`mid`](Self::mid), or NaN if empty.
    pub fn rad(self) -> f64 {
        (self - Self::point(self.mid())).mag()
    }

    /// The largest absolute value, or NaN if empty.
    #[inline]
    pub fn mag(self) -> f64 {
        if self.is_empty() { f64::NAN } else { outer(self.lo.abs(), self.hi.abs()).1 }
    }

    /// The smallest absolute value, or NaN if empty.
    #[inline]
    pub fn mig(self) -> f64 {
        match (self.is_empty(), self.contains(0.0)) {
            (true, _) => f64::NAN,
            (_, true) => 0.0,
            _ => outer(self.lo.abs(), self.hi.abs()).0,
        }
    }

    /// Whether the real number `x` is a member. NaN and the infinities never are.
    #[inline]
    pub fn contains(self, x: f64) -> bool {
        x.is_finite() && rank(self.lo) <= rank(x) && rank(x) <= rank(self.hi)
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
        rank(self.lo) == rank(self.hi)
    }

    /// Whether it is bounded and not empty.
    #[inline]
    pub fn is_common_interval(self) -> bool {
        self.lo.is_finite() && self.hi.is_finite()
    }

    /// Whether every member is a member of `other`.
    #[inline]
    pub fn subset(self, other: Self) -> bool {
        rank(other.lo) <= rank(self.lo) && rank(self.hi) <= rank(other.hi)
    }

    /// Whether every member lies in the interior of `other`.
    pub fn interior(self, other: Self) -> bool {
        self.is_empty()
            || (rank(other.lo) < rank(self.lo) || other.lo == f64::NEG_INFINITY)
                && (rank(self.hi) < rank(other.hi) || other.hi == f64::INFINITY)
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
        let (lo, hi) = (outer(self.lo, other.lo).1, outer(self.hi, other.hi).0);
        if rank(lo) <= rank(hi) { Self::raw(lo, hi) } else { Self::EMPTY }
    }

    /// The smallest interval that holds both.
    #[inline]
    #[must_use]
    pub fn convex_hull(self, other: Self) -> Self {
        Self::raw(outer(self.lo, other.lo).0, outer(self.hi, other.hi).1)
    }
}
