//! A polygon around the graph of a function that bends both ways.
//!
//! The range is cut into pieces. On one of length h, a function with f″ ≤ c lies at most c h²/8 below
//! its chord. So the values at the cuts, lowered by that much, span a polygon below the graph.

use super::envelope::{Envelopes, thin};
use super::lifted::{Call, Index};
use super::outward::{add_down, middle, mul_up, neg, scale, sub, width};
use crate::Interval;
use crate::evaluator::Order;

const PIECES: usize = 15;

pub(super) struct Polygon {
    cuts: [f64; PIECES + 1],
    /// The heights of the corners below the function, and of those below its negative.
    sides: [[f64; PIECES + 1]; 2],
}

impl Polygon {
    /// The slope and the offset of the line below the graph that is highest at `x`, or for a `sign` of
    /// −1 the lowest above it.
    pub fn support(&self, sign: f64, x: f64) -> Option<(f64, Interval)> {
        let heights = &self.sides[usize::from(sign < 0.0)];
        let (mut from, mut slope) = (0, 0.0);
        while from < PIECES && (from == 0 || self.cuts[from] < x) {
            let slopes = (from + 1..=PIECES)
                .map(|to| (to, (heights[to] - heights[from]) / (self.cuts[to] - self.cuts[from])));
            (from, slope) = slopes.min_by(|a, b| a.1.total_cmp(&b.1))?;
        }
        slope.is_finite().then_some(())?;
        let offsets = self
            .cuts
            .iter()
            .zip(heights)
            .map(|(&cut, &height)| sub(thin(height), scale(slope, thin(cut))).inf());
        Some((sign * slope, thin(sign * offsets.fold(f64::INFINITY, f64::min))))
    }
}

impl Envelopes<'_, '_> {
    /// Makes the polygon of a call, and writes some of its edges.
    pub(super) fn polygon(&mut self, node: Index, call: &Call) -> Option<Box<Polygon>> {
        let range = self.ranges[call.argument];
        let mut cuts: [f64; PIECES + 1] =
            std::array::from_fn(|k| range.inf() + width(range) * (k as f64 / PIECES as f64));
        cuts[PIECES] = range.sup();
        (width(range) < 1e12 && cuts.is_sorted_by(|a, b| a < b)).then_some(())?;
        // The pieces come first, and then the cuts.
        let lanes: [Interval; 2 * PIECES + 1] =
            std::array::from_fn(|lane| match lane.checked_sub(PIECES) {
                None => Interval::raw(cuts[lane], cuts[lane + 1]),
                Some(cut) => thin(cuts[cut]),
            });
        let results = self.calls.run(call, Order::Hessian, [&lanes; 2]);
        let mut sides = [[f64::INFINITY; PIECES + 1]; 2];
        for (heights, flip) in sides.iter_mut().zip([std::convert::identity, neg]) {
            for piece in 0..PIECES {
                let (least, length) = (flip(results.value(piece)).inf(), lanes[piece].wid());
                let sag = mul_up(
                    mul_up(flip(results.curvature(piece)).sup().max(0.0), 0.125),
                    mul_up(length, length),
                );
                let chord = [piece, piece + 1].map(|cut| {
                    add_down(flip(results.value(PIECES + cut)).inf().min(f64::MAX), -sag)
                });
                let ends = if results.is_smooth(piece) && chord[0] + chord[1] > 2.0 * least {
                    chord
                } else {
                    [least; 2]
                };
                ends.iter().all(|end| end.is_finite()).then_some(())?;
                (heights[piece], heights[piece + 1]) = (heights[piece].min(ends[0]), ends[1]);
            }
        }
        let polygon = Box::new(Polygon { cuts, sides });
        for sign in [1.0, -1.0] {
            let mut lines = [range.inf(), middle(range), range.sup()]
                .map(|x| polygon.support(sign, x))
                .to_vec();
            lines.dedup();
            lines.into_iter().flatten().for_each(|(slope, offset)| {
                self.plane(node, sign, &[(call.argument, thin(-slope))], offset)
            });
        }
        Some(polygon)
    }
}
