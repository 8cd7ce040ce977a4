//! Bisects within the boxes whose bounds are far worse than most, as beside a cusp. One such bound
//! in each term would otherwise keep all tuples alive.

use std::collections::BinaryHeap;

use super::bound::{self, Bounds, Outcome, Ranges};
use super::grid::Legacy;
use crate::evaluator::Evaluator;
use crate::kernels::LANES;
use crate::search::cells::cell;
use crate::search::state::control::Control;
use crate::structure::affine::Affine;
use crate::structure::tree::WIDTH;
use crate::{Interval, parallel};

/// A box whose bound is worth raising.
struct Outlier {
    number: usize,
    /// How far.
    target: f64,
    /// About the bound that would rule it out. Those furthest below that come first.
    need: f64,
    least: f64,
}

/// A part of an outlier.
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

/// Cuts the pieces that are furthest below their targets, and evaluates at most `budget` parts. No
/// target stays within `allowed` of a value that is seen.
fn raise(
    e: &mut Evaluator<'_>,
    boxes: &[Ranges],
    outliers: &mut [Outlier],
    (allowed, budget): (f64, usize),
    control: &Control,
) {
    // Positive doubles are in the order of their bits.
    let (mut pieces, mut doubts) = (Vec::new(), BinaryHeap::new());
    for (owner, outlier) in outliers.iter().enumerate() {
        doubts.push(((outlier.need - outlier.least).to_bits(), owner));
        pieces.push(Piece { owner, ranges: boxes[outlier.number], least: outlier.least });
    }
    let corners = 1 << e.variables();
    let (mut parents, mut parts, mut outcomes) = (Vec::new(), Vec::new(), Vec::new());
    for _ in (0..budget / LANES).take_while(|_| control.interruption().is_none()) {
        while parts.len() < LANES
            && let Some((_, index)) = doubts.pop()
        {
            let piece: &mut Piece = &mut pieces[index];
            if piece.least < outliers[piece.owner].target {
                let least = std::mem::replace(&mut piece.least, f64::INFINITY);
                parents.extend((0..corners).map(|_| (piece.owner, least)));
                parts.extend((0..corners).map(|number| corner(&piece.ranges, number)));
            }
        }
        if parts.is_empty() {
            break;
        }
        bound::evaluate(e, &parts, &mut outcomes);
        for (((owner, inherited), ranges), outcome) in
            parents.drain(..).zip(parts.drain(..)).zip(outcomes.drain(..))
        {
            let Some(bounds) = outcome else { continue };
            let (least, Outlier { target, need, .. }) =
                (bounds.least.max(inherited), &mut outliers[owner]);
            *target = target.min(bounds.sample - allowed);
            doubts.extend((least < *target).then(|| ((*need - least).to_bits(), pieces.len())));
            pieces.push(Piece { owner, ranges, least });
        }
    }
    outliers.iter_mut().for_each(|outlier| outlier.least = f64::INFINITY);
    for piece in pieces {
        outliers[piece.owner].least = outliers[piece.owner].least.min(piece.least);
    }
}

/// Raises the bounds that lie unusually far below both the value at the centre and the box's need.
pub(super) fn sharpen<'e>(
    evaluator: &(impl Fn() -> Evaluator<'e> + Sync),
    (boxes, legacies): (&[Ranges], &[Legacy]),
    outcomes: &mut [Outcome],
    (negligible, budget): (f64, usize),
    control: &Control,
    threads: usize,
) {
    for (outcome, legacy) in outcomes.iter_mut().zip(legacies) {
        lift(outcome, legacy.least.into());
    }
    let errors = outcomes.iter().flatten().map(|bounds| bounds.sample - bounds.affine.constant);
    let errors = errors.step_by(outcomes.len() / 512 + 1).filter(|error| error.is_finite());
    let mut errors: Vec<_> = errors.collect();
    if errors.len() < 2 * LANES {
        return;
    }
    let middle = errors.len() / 2;
    let allowed = negligible.max(4.0 * *errors.select_nth_unstable_by(middle, f64::total_cmp).1);
    let mut shares: Vec<Vec<Outlier>> = (0..threads).map(|_| Vec::new()).collect();
    let mut count = 0;
    for (number, (outcome, &Legacy { need, .. })) in outcomes.iter().zip(legacies).enumerate() {
        let Some(Bounds { affine, least, sample }) = *outcome else { continue };
        let target = f64::from(need).min(sample - allowed);
        let need = if need.is_finite() { need.into() } else { target };
        if sample.is_finite() && affine.constant.max(least) < target {
            shares[count % threads].push(Outlier { number, target, need, least });
            count += 1;
        }
    }
    shares.retain(|share| !share.is_empty());
    parallel::for_each(threads, shares.iter_mut(), |share| {
        raise(&mut evaluator(), boxes, share, (allowed, budget / threads), control);
    });
    shares.iter().flatten().for_each(|outlier| lift(&mut outcomes[outlier.number], outlier.least));
}

/// Takes in a constant bound.
fn lift(outcome: &mut Outcome, least: f64) {
    if let Some(bounds) = outcome {
        let level = Affine::new(least, [0.0; WIDTH]);
        bounds.least = bounds.least.max(level.constant);
        if level.constant > bounds.affine.worth() {
            bounds.affine = level;
        }
    }
}
