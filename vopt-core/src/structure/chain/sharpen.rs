//! Bisects within the boxes whose bounds are far worse than most, as beside a cusp. One such bound
//! in each term would otherwise keep all tuples alive.

use std::collections::BinaryHeap;

use super::bound::worth;
use crate::Interval;
use crate::batch::LANES;
use crate::eval::{Evaluator, Order};
use crate::search::cell;
use crate::search::control::Control;
use crate::structure::affine::Affine;
use crate::structure::tree::WIDTH;

type Ranges = [Interval; WIDTH];

/// A part of a box.
struct Piece {
    owner: usize,
    ranges: Ranges,
    /// A lower bound on it; infinite once it has been cut.
    least: f64,
}

fn corner(ranges: &Ranges, number: usize) -> Ranges {
    std::array::from_fn(|k| match (ranges[k], cell::centre(ranges[k])) {
        (range, middle) if number >> k & 1 == 0 => Interval::raw(range.inf(), middle),
        (range, middle) => Interval::raw(middle, range.sup()),
    })
}

/// For each of up to 32 pieces: the natural bound, and about the value at the centre. `None` if the
/// function is defined nowhere in it. Derivatives are of little use where this is needed.
fn evaluate(e: &mut Evaluator<'_>, pieces: &[Ranges], results: &mut Vec<Option<(f64, f64)>>) {
    let mut centres = [[Interval::ZERO; WIDTH]; LANES];
    for (centre, ranges) in centres.iter_mut().zip(pieces) {
        *centre = ranges.map(|range| Interval::point(cell::centre(range)));
    }
    let [(at, sampled), (over, marks)] = [&centres[..pieces.len()], pieces].map(|boxes| {
        e.load_boxes(boxes, |_| true);
        e.evaluate(Order::Value);
        let (m, jet) = e.machine_and_objective();
        (*m.column(jet.value), m.marks(jet.value))
    });
    results.extend((0..pieces.len()).map(|lane| {
        let sample = if sampled.defined() >> lane & 1 == 1 { at.hi.0[lane] } else { f64::INFINITY };
        (marks.empty >> lane & 1 == 0).then_some((over.lo.0[lane], sample))
    }));
}

/// Evaluates at most as many pieces as there are boxes.
pub(super) fn sharpen(
    e: &mut Evaluator<'_>,
    boxes: &[Ranges],
    results: &mut [Option<(Affine, f64)>],
    control: &Control,
) {
    let error = |result: &Option<(Affine, f64)>| {
        result.map_or(0.0, |(bound, sample)| sample - bound.constant)
    };
    let mut errors: Vec<_> = results.iter().map(error).filter(|error| error.is_finite()).collect();
    if errors.len() < 2 * LANES {
        return;
    }
    let middle = errors.len() / 2;
    let allowed = 4.0 * errors.select_nth_unstable_by(middle, f64::total_cmp).1.max(0.0);
    let mut samples: Vec<_> =
        results.iter().map(|result| result.map_or(f64::INFINITY, |result| result.1)).collect();
    // Positive doubles are in the order of their bits.
    let (mut pieces, mut doubts) = (Vec::new(), BinaryHeap::new());
    for (owner, result) in results.iter().enumerate() {
        if let Some((bound, sample)) =
            result.filter(|&(_, sample)| sample.is_finite() && error(result) > allowed)
        {
            doubts.push(((sample - bound.least()).to_bits(), pieces.len()));
            pieces.push(Piece { owner, ranges: boxes[owner], least: bound.least() });
        }
    }
    let (outliers, corners) = (pieces.len(), 1 << e.variables());
    let (mut parents, mut parts, mut bounds) = (Vec::new(), Vec::new(), Vec::new());
    for _ in 0..boxes.len() / LANES {
        while parts.len() < LANES
            && let Some((_, index)) = doubts.pop()
        {
            let piece: &mut Piece = &mut pieces[index];
            if samples[piece.owner] - piece.least > allowed {
                let least = std::mem::replace(&mut piece.least, f64::INFINITY);
                parents.extend((0..corners).map(|_| (piece.owner, least)));
                parts.extend((0..corners).map(|number| corner(&piece.ranges, number)));
            }
        }
        if parts.is_empty() {
            break;
        }
        evaluate(e, &parts, &mut bounds);
        for (((owner, inherited), ranges), result) in
            parents.drain(..).zip(parts.drain(..)).zip(bounds.drain(..))
        {
            let Some((bound, sample)) = result else { continue };
            let least = bound.max(inherited);
            samples[owner] = samples[owner].min(sample);
            doubts.extend(
                Some(samples[owner] - least)
                    .filter(|&doubt| doubt > allowed)
                    .map(|doubt| (doubt.to_bits(), pieces.len())),
            );
            pieces.push(Piece { owner, ranges, least });
        }
        if control.interruption().is_some() {
            break;
        }
    }
    let mut lowest = vec![f64::INFINITY; boxes.len()];
    pieces.iter().for_each(|piece| lowest[piece.owner] = lowest[piece.owner].min(piece.least));
    for owner in pieces[..outliers].iter().map(|piece| piece.owner) {
        if let Some((bound, _)) = &mut results[owner]
            && lowest[owner] > worth(bound)
        {
            *bound = Affine::new(lowest[owner], [0.0; WIDTH]);
        }
    }
}
