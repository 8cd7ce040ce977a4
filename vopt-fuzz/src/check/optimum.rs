//! Minima and maxima, against samples, planted minimizers and each other.

use rand::Rng;
use vopt::{Interval, Objective, Optimum, Search};

use super::{BOX_LIMIT, Tally, variants};
use crate::case::{Case, holds, point_in};
use crate::language::Planted;
use crate::oracle::{Ball, Evaluation};

/// The evaluations of a local search.
const POLISH: usize = 24;

/// A case, and whether its maximum is wanted. Values are negated then.
struct Task<'c> {
    case: &'c Case<'c, Objective>,
    maximizes: bool,
}

impl Task<'_> {
    fn solve(&self, search: Search<'_, Objective>) -> Result<Optimum, vopt::Error> {
        if self.maximizes { search.maximize() } else { search.minimize() }
    }

    fn least(&self, result: &Optimum) -> Interval {
        if self.maximizes { -result.value } else { result.value }
    }

    fn feasible_value(&self, at: &Evaluation) -> Option<Ball> {
        let value = at.values[0].as_ref().ok().filter(|_| at.is_feasible)?;
        Some(if self.maximizes { value.neg() } else { value.clone() })
    }

    /// The feasible samples, points of the regions, and the way down from the lowest of those.
    fn witnesses(&self, result: &Optimum) -> Vec<(Vec<f64>, Ball)> {
        let (case, mut random) = (self.case, self.case.random());
        let witness =
            |point: Vec<f64>| Some((point.clone(), self.feasible_value(&case.at(&point))?));
        let samples = case.samples.iter();
        let mut found: Vec<_> =
            samples.filter_map(|(x, at)| Some((x.clone(), self.feasible_value(at)?))).collect();
        let regions = result.regions.iter().cycle().take(4);
        found.extend(regions.filter_map(|region| witness(point_in(&mut random, &region.bounds))));
        for _ in 0..POLISH {
            let lowest = found.iter().min_by(|a, b| a.1.hi.total_cmp(&b.1.hi));
            let Some((mut point, _)) = lowest.cloned() else { break };
            let reach = 0.1f64.powi(random.random_range(0..16));
            for (x, range) in point.iter_mut().zip(&case.bounds) {
                let moved = *x + reach * x.abs().max(0.1) * random.random_range(-1.0..1.0);
                *x = if range.contains(moved) && random.random() { moved } else { *x };
            }
            found.extend(witness(point));
        }
        found
    }

    /// The optimum over a part of the box is no better than that over the whole.
    fn compare_with_a_part(&self, whole: &Optimum) {
        let (a, b) = (&self.case.samples[2].0, &self.case.samples[3].0);
        let hull = |(&a, &b): (&f64, &f64)| Interval::point(a).convex_hull(Interval::point(b));
        let part: Vec<_> = a.iter().zip(b).map(hull).collect();
        let result = self.solve(self.case.search(&part).threads(1).box_limit(100)).unwrap();
        let is_better = result.is_feasible() && self.least(&result).sup() < self.least(whole).inf();
        assert!(!is_better, "{whole:?}\nis beaten on {part:?} by {result:?}");
    }
}

fn assert_covered(name: &str, result: &Optimum, minimizers: &[&[f64]]) {
    for point in minimizers {
        let is_covered = result.regions.iter().any(|region| holds(&region.bounds, point));
        assert!(is_covered, "{name}: no region holds the optimizer {point:?}: {result:?}");
    }
    for region in result.regions.iter().filter(|region| region.is_unique()) {
        let mut inside = minimizers.iter().filter(|point| holds(&region.bounds, point));
        let first = inside.next();
        assert!(inside.all(|other| Some(other) == first), "{name}: {region:?} is not unique");
    }
}

pub fn check(case: &Case<'_, Objective>, tally: &mut Tally) {
    let maximizes = case.program.planted == Planted::Nothing && case.random().random();
    let task = Task { case, maximizes };
    let mut results = variants::run(case, tally, |search| task.solve(search));
    if case.program.variables > 2 && !case.program.is_constrained {
        let plain = case.search(&case.bounds).threads(1).structure(false);
        results.push(("no structure", task.solve(plain.box_limit(BOX_LIMIT / 4)).unwrap()));
        tally.count("no structure", 1);
    }
    let first = &results[0].1;
    if !first.is_complete() {
        tally.retry(case, |search| {
            task.solve(search).ok().filter(|best| !best.is_complete()).map(|best| best.to_string())
        });
    }
    task.compare_with_a_part(first);

    let (witnesses, planted) = (task.witnesses(first), case.planted());
    let lower = results.iter().map(|(_, result)| task.least(result).inf()).fold(f64::MIN, f64::max);
    let mut minimizers = planted.clone();
    let is_bounded = lower > f64::MIN;
    let attaining = witnesses.iter().filter(|(_, value)| is_bounded && value.hi <= lower);
    minimizers.extend(attaining.map(|(point, _)| point.as_slice()));
    tally.count("feasible points", witnesses.len());
    tally.count("planted minimizers", planted.len());
    tally.count("unique regions", first.regions.iter().filter(|r| r.is_unique()).count());

    for (name, result) in &results {
        let least = task.least(result);
        for (point, value) in &witnesses {
            assert!(value.hi >= least.inf(), "{name}: {value:?} at {point:?} beats {result:?}");
        }
        let misses = !planted.is_empty() && !least.contains(case.parameters.data[0]);
        assert!(!misses, "{name}: the planted minimum is not in {result:?}");
        let is_too_low = result.is_feasible() && is_bounded && least.sup() < lower;
        assert!(!is_too_low, "{name} disagrees with another: {results:?}");
        assert_covered(name, result, &minimizers);
        // One unique region of a feasible problem holds the optimizer.
        if let ([only], true) = (&result.regions[..], result.is_feasible()) {
            for (other, theirs) in results.iter().filter(|_| only.is_unique()) {
                let meets =
                    |region: &vopt::Region| crate::case::touch(&region.bounds, &only.bounds);
                assert!(theirs.regions.iter().any(meets), "{other} loses {only:?}: {theirs:?}");
            }
        }
    }
}
