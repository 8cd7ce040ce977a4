//! A box of the search, with what is remembered about it.

use smallvec::SmallVec;

use crate::Interval;

pub(crate) type Ranges = SmallVec<[Interval; 3]>;

/// A list with about one entry for each variable, which needs no allocation in few variables.
pub(crate) type Few<T> = SmallVec<[T; 12]>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Cell {
    pub ranges: Ranges,
    /// No feasible point of the box has a lower objective.
    pub lower: f64,
    /// The number of rounds that led to it.
    pub depth: u32,
    /// A hint: the function was not proven smooth on it.
    pub rough: bool,
    /// A hint: Newton's method converges on it.
    pub regular: bool,
    /// A hint: it comes from a cut of a box that was near the resolution already.
    pub crowded: bool,
    /// A hint: it cannot be cut, so even the methods that rest take it, once.
    pub stuck: bool,
}

impl Cell {
    pub fn new(ranges: Ranges) -> Self {
        Self {
            ranges,
            lower: f64::NEG_INFINITY,
            depth: 0,
            rough: false,
            regular: false,
            crowded: false,
            stuck: false,
        }
    }

    /// The memory that a cell of so many coordinates takes. A waiting one has a key in a queue too.
    pub fn bytes(coordinates: usize) -> usize {
        // The room of ranges that have spilled is a power of two.
        let spilled = coordinates > Ranges::new().inline_size();
        size_of::<Self>()
            + size_of::<u128>()
            + if spilled {
                (coordinates.next_power_of_two() + 1) * size_of::<Interval>()
            } else {
                0
            }
    }
}

impl AsRef<[Interval]> for Cell {
    fn as_ref(&self) -> &[Interval] {
        &self.ranges
    }
}

/// The least lower bound of the cells, or ∞ if there are none.
pub(crate) fn least_lower<'c>(cells: impl Iterator<Item = &'c Cell>) -> f64 {
    cells.map(|cell| cell.lower).fold(f64::INFINITY, f64::min)
}

/// Whether two boxes share a point.
#[inline]
pub(crate) fn touch(a: &[Interval], b: &[Interval]) -> bool {
    a.iter().zip(b).all(|(a, b)| a.inf() <= b.sup() && b.inf() <= a.sup())
}

#[inline]
pub(crate) fn inside(inner: &[Interval], outer: &[Interval]) -> bool {
    inner.iter().zip(outer).all(|(inner, &outer)| inner.subset(outer))
}

/// Widens `hull` to hold `other`.
#[inline]
pub(crate) fn cover(hull: &mut [Interval], other: &[Interval]) {
    hull.iter_mut().zip(other).for_each(|(hull, &other)| *hull = hull.convex_hull(other));
}

/// The box of one point.
pub(crate) fn thin(point: &[f64]) -> Ranges {
    point.iter().map(|&x| Interval::point(x)).collect()
}

/// A point of the range to expand around: the middle, or if it is unbounded the point nearest
/// zero, where the function is least likely to overflow.
#[inline]
pub(crate) fn centre(range: Interval) -> f64 {
    let middle = 0.5 * range.inf() + 0.5 * range.sup();
    (if middle.is_finite() { middle } else { 0.0 }).max(range.inf()).min(range.sup())
}

/// The member of a bounded range with the fewest binary digits. Exact solutions tend to be these.
pub(crate) fn simplest(range: Interval) -> f64 {
    if range.contains(0.0) {
        return 0.0;
    }
    let (near, far) = (range.mig().to_bits() - 1, range.mag().to_bits());
    let differing = (near ^ far).ilog2();
    f64::from_bits(far >> differing << differing).copysign(range.inf())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_simplest_member_has_the_fewest_digits() {
        for (lo, hi, expected) in [
            (0.99, 1.2, 1.0),
            (-0.3, 9.0, 0.0),
            (-3.1, -2.9, -3.0),
            (0.1, 0.1, 0.1),
            (1.5, 1.6, 1.5),
        ] {
            assert_eq!(simplest(Interval::raw(lo, hi)), expected);
        }
    }
}
