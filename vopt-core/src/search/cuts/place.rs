//! Where within its range a coordinate is cut.

use crate::Interval;
use crate::relax::outward::width;
use crate::search::problem::Problem;

/// Off centre, so that a symmetric solution misses the cut.
const CUT: f64 = 0.496_1;

/// A point strictly inside the range, if it has one. A range that spans many orders of magnitude
/// is cut between those.
pub(crate) fn cut_point(range: Interval, unit: f64) -> Option<f64> {
    let (lo, hi) = (range.inf(), range.sup());
    let (near, far) = (lo.max(-hi).max(0.0), hi.max(-lo));
    let outward = |size: f64| if hi >= -lo { size } else { -size };
    let point = if far > 1e8 * near.max(1.0) || far == f64::INFINITY {
        outward(if near < 1.0 {
            1.0 / CUT
        } else {
            (16.0 * near * near).min(near.sqrt() * far.sqrt()).min(f64::MAX)
        })
    } else if far < 1e-18 * unit && near < 1e-8 * far {
        let toward_zero = (near.sqrt() * far.sqrt()).max(far * (far / unit)).max(5e-324);
        if lo < 0.0 && hi > 0.0 { 0.0 } else { outward(toward_zero) }
    } else {
        (1.0 - CUT) * lo + CUT * hi
    };
    [point, lo.next_up()].into_iter().find(|&point| lo < point && point < hi)
}

/// Where to cut a variable that has the value `x` in the relaxation's solution.
pub(super) fn near(problem: &Problem<'_>, i: usize, range: Interval, x: f64) -> Option<f64> {
    let (middle, size) = (cut_point(range, problem.scale(i, 0.0))?, x.abs().max(1.0));
    let point = if problem.is_integer(i) && x.fract() != 0.0 {
        x
    } else if width(range) > 1e3 * size {
        x + 10.0 * size * if range.sup() - x > x - range.inf() { 1.0 } else { -1.0 }
    } else {
        middle + 0.5 * (x - middle)
    };
    Some(if range.inf() < point && point < range.sup() && size < 1e6 * range.mig().max(1.0) {
        point
    } else {
        middle
    })
}

/// Where to cut a parameter of a fit. Rates and widths act by their ratios, so a range of one sign
/// is cut at its geometric mean.
pub(super) fn by_ratio(problem: &Problem<'_>, i: usize, range: Interval) -> Option<f64> {
    let (near, far) = (range.mig(), range.mag());
    let is_wide = near > 1e-6 * far && far > 2.0 * near;
    if is_wide {
        Some((near.sqrt() * far.sqrt()).copysign(range.inf()))
    } else {
        cut_point(range, problem.scale(i, 0.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{interval, scaled, seeded};

    #[test]
    fn cuts_are_inside_and_soon_reach_two_doubles() {
        let mut random = seeded(7);
        for round in 0..scaled(2000) {
            let (mut range, mut cuts) = (interval(&mut random), 0);
            while let Some(point) = cut_point(range, 1.0) {
                assert!(range.inf() < point && point < range.sup(), "{point} in {range}");
                range = if round % 2 == 0 {
                    Interval::raw(range.inf(), point)
                } else {
                    Interval::raw(point, range.sup())
                };
                cuts += 1;
            }
            assert!(range.inf().next_up() >= range.sup() && cuts < 200, "{range} after {cuts}");
        }
    }
}
