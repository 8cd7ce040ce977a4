//! Exact conversions to and from [`inari::Interval`].

use super::Interval;

impl From<inari::Interval> for Interval {
    fn from(x: inari::Interval) -> Self {
        // The ends of inari's empty set are ∞ and −∞ too.
        Self::raw(x.inf(), x.sup())
    }
}

impl From<Interval> for inari::Interval {
    fn from(x: Interval) -> Self {
        Self::try_from((x.lo, x.hi)).unwrap_or(Self::EMPTY)
    }
}
