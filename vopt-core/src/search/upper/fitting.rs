//! Good points for a fit, by the method of Levenberg and Marquardt from many starts.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::Interval;
use crate::evaluator::Order;
use crate::search::batch::Batch;
use crate::search::cells::cell;
use crate::squares::Fitter;

/// A value at a share of the way through a range. One of one sign is gone through by its logarithm,
/// as befits a rate or a width.
fn along(range: Interval, share: f64) -> f64 {
    let near = 0f64.max(range.inf()).min(range.sup());
    let (lo, hi) = if range.wid() < 1e7 * near.abs().max(1.0) {
        (range.inf(), range.sup())
    } else {
        (range.inf().max(near - 10.0), range.sup().min(near + 10.0))
    };
    if lo * hi > 0.0 { lo * (hi / lo).powf(share) } else { (1.0 - share) * lo + share * hi }
}

fn descend(batch: &mut Batch<'_>, fitter: &mut Fitter<'_>, start: Vec<f64>) {
    let (problem, upper, began) = (batch.problem, batch.shared.upper.get(), fitter.work());
    let found = fitter.descend(start, &problem.start, upper, &|| batch.is_interrupted());
    let work = batch.aside(|spare| {
        let Some(x) = found.filter(|x| x.iter().all(|x| x.is_finite())) else { return };
        let x: Vec<_> = x.into_iter().enumerate().map(|(i, x)| problem.clamp(i, x)).collect();
        spare.try_points(&[cell::thin(&x)], Order::Value);
    });
    let schedule = &mut batch.schedule;
    schedule.searching += work + fitter.work() - began;
    schedule.failures = if batch.shared.upper.get() < problem.within_tolerance_of(upper) {
        0
    } else {
        schedule.failures + 1
    };
}

pub(crate) fn begin(batch: &mut Batch<'_>, fitter: &mut Fitter<'_>) {
    let middle = batch.problem.start.iter().map(|&range| along(range, 0.5)).collect();
    descend(batch, fitter, batch.shared.best().unwrap_or(middle));
}

/// Goes down from a guess, or now and then from a random point.
pub(crate) fn attempt(batch: &mut Batch<'_>, fitter: &mut Fitter<'_>, mut guess: Vec<f64>) {
    if batch.schedule.failures % 3 == 1 {
        let mut random = Pcg64Mcg::seed_from_u64(batch.schedule.searching);
        guess = batch.problem.start.iter().map(|&range| along(range, random.random())).collect();
    }
    descend(batch, fitter, guess);
}

/// Follows a box's best guess, as far as the schedule allows. One that `is_sure` is always followed.
pub(crate) fn follow(
    batch: &mut Batch<'_>,
    fitter: &mut Fitter<'_>,
    guess: Vec<f64>,
    is_sure: bool,
) {
    let schedule = &batch.schedule;
    let share = 0.03 + 20.0 / (40.0 + schedule.failures as f64);
    if is_sure {
        descend(batch, fitter, guess);
    } else if schedule.searching as f64 <= share * schedule.fitting as f64 {
        attempt(batch, fitter, guess);
    }
}
