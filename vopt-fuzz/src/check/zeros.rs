//! Roots and critical points, against planted ones, Newton's method in MPFR, and each other.

use rug::Float;
use vopt::nalgebra::{DMatrix, DVector};
use vopt::{Interval, Kind, Objective, System, Undecided};

use super::{BOX_LIMIT, Tally, may_hold, variants};
use crate::case::{Case, holds, touch};
use crate::language::Planted;
use crate::oracle::{self, BITS, Ball, Gap, Number};

/// The boxes that are proven to hold one solution, and the regions that may hold more.
#[derive(Debug)]
struct Cover {
    proven: Vec<Vec<Interval>>,
    undecided: Vec<Undecided>,
}

impl Cover {
    fn boxes(&self) -> impl Iterator<Item = &[Interval]> {
        self.proven.iter().map(Vec::as_slice).chain(self.undecided.iter().map(AsRef::as_ref))
    }
}

fn compare(covers: &[(&str, Cover)], known: &[&[f64]]) {
    for (name, cover) in covers {
        for point in known {
            let is_covered = cover.boxes().any(|bounds| holds(bounds, point));
            assert!(is_covered, "{name}: the solution {point:?} is lost: {cover:?}");
        }
        for bounds in &cover.proven {
            let inside = known.iter().filter(|point| holds(bounds, point));
            assert!(inside.count() < 2, "{name}: {bounds:?} holds two solutions");
            for (other, theirs) in covers {
                let is_covered = theirs.boxes().any(|theirs| touch(theirs, bounds));
                assert!(is_covered, "{other} loses {bounds:?} of {name}: {theirs:?}");
            }
        }
    }
}

/// Runs the chord method from the middle of a proven box, and returns whether it has converged.
/// If so, its limit must be in the box. A wrong `jacobian` can only keep it from converging.
fn confirm(
    bounds: &[Interval],
    jacobian: DMatrix<Interval>,
    residuals: impl Fn(&[Ball]) -> Vec<Number>,
) -> bool {
    let Some(inverse) = jacobian.map(Interval::mid).try_inverse() else { return false };
    let mut x: Vec<Ball> = bounds.iter().map(|range| range.mid().into()).collect();
    for _ in 0..5 {
        let Ok(sides) = residuals(&x).into_iter().collect::<Result<Vec<_>, Gap>>() else { break };
        let steps = &inverse * DVector::from_fn(x.len(), |i, _| sides[i].lo.to_f64());
        let doubts = inverse.abs() * DVector::from_fn(x.len(), |i, _| sides[i].width());
        let error = steps.abs().sum() + doubts.sum();
        if !error.is_finite() {
            break;
        }
        if error < 1e-35 {
            for (range, x) in bounds.iter().zip(&x) {
                let ball = Ball { lo: x.lo.clone() - 1e-30, hi: x.lo.clone() + 1e-30 };
                assert!(may_hold(*range, &ball), "the solution has {x:?}, outside {bounds:?}");
            }
            return true;
        }
        x.iter_mut().zip(&steps).for_each(|(x, step)| *x = (x.lo.clone() - step).into());
    }
    false
}

fn is_thick(bounds: &[Interval]) -> bool {
    bounds.iter().all(|range| !range.is_singleton())
}

pub fn roots(case: &Case<'_, System>, tally: &mut Tally) {
    let covers = variants::run(case, tally, |search| {
        let found = search.roots()?;
        let proven = found.roots.iter().map(|root| root.bounds.clone()).collect();
        Ok((found.is_complete(), Cover { proven, undecided: found.undecided }))
    });
    if !covers[0].1.0 {
        tally.retry(case, |search| {
            search.roots().ok().filter(|all| !all.is_complete()).map(|all| all.to_string())
        });
    }
    let covers: Vec<_> = covers.into_iter().map(|(name, (_, cover))| (name, cover)).collect();
    let mut known = case.planted();
    tally.count("planted roots", known.len());
    let is_zero = |value: &Number| value.as_ref().is_ok_and(|v| v.is_exact() && v.lo.is_zero());
    let exact = case.samples.iter().filter(|(_, at)| at.values.iter().all(is_zero));
    known.extend(exact.map(|(point, _)| point.as_slice()));
    known.sort_by(|a, b| a.partial_cmp(b).expect("no coordinate is NaN"));
    known.dedup();
    compare(&covers, &known);

    let is_square = is_thick(&case.bounds) && case.program.results.len() == case.bounds.len();
    for bounds in covers[0].1.proven.iter().take(3).filter(|_| is_square) {
        let jacobian = case.search(bounds).enclose().unwrap().jacobian;
        let residuals = |x: &[Ball]| oracle::evaluate(case.program, &case.parameters, x).values;
        tally.count("confirmed roots", confirm(bounds, jacobian, residuals).into());
    }
}

/// The objective at `x`, moved by `step` along an axis.
fn moved(case: &Case<'_, Objective>, x: &[Ball], axis: usize, step: &Float) -> Number {
    let mut x = x.to_vec();
    x[axis] = x[axis].add(&step.clone().into())?;
    oracle::evaluate(case.program, &case.parameters, &x).values.remove(0)
}

/// Checks the place, the value and the kind of an unconstrained critical point.
fn examine(case: &Case<'_, Objective>, point: &vopt::CriticalPoint, tally: &mut Tally) {
    let step = Float::with_val(BITS, 0.5f64.powi(90));
    let gradient = |x: &[Ball]| {
        let partial = |axis| {
            let rise = moved(case, x, axis, &step)?.sub(&moved(case, x, axis, &-step.clone())?)?;
            rise.div(&(step.clone() * 2u32).into())
        };
        (0..x.len()).map(partial).collect()
    };
    let middle: Vec<_> = point.bounds.iter().map(|range| range.mid()).collect();
    if let Ok(value) = &case.at(&middle).values[0] {
        assert!(may_hold(point.value, value), "{value:?} is not the value of {point:?}");
    }
    let contradicts = |curvature: Interval| match point.kind {
        Kind::Minimum => curvature.sup() < 0.0,
        Kind::Maximum => curvature.inf() > 0.0,
        _ => false,
    };
    assert!(!point.hessian.diagonal().iter().any(|&entry| contradicts(entry)), "{point:?}");
    // The differences stand for a gradient only where it is smooth well beyond their step.
    let reach = Interval::new(-1e-9, 1e-9).expect("the ends are in order");
    let around: Vec<_> = point.bounds.iter().map(|&range| range + reach).collect();
    let there = case.search(&around).enclose().unwrap();
    if there.is_smooth() && there.hessian.iter().all(|entry| entry.wid() < 1e-3) {
        let is_confirmed = confirm(&point.bounds, point.hessian.clone(), gradient);
        tally.count("confirmed critical points", is_confirmed.into());
    }
}

pub fn critical_points(case: &Case<'_, Objective>, tally: &mut Tally) {
    if case.bounds.len() > 3 {
        return;
    }
    let results = variants::run(case, tally, |search| search.critical_points());
    let first = &results[0].1;
    if !first.is_complete() {
        tally.retry(case, |search| {
            search
                .critical_points()
                .ok()
                .filter(|all| !all.is_complete())
                .map(|all| all.to_string())
        });
    }
    let is_level = case.parameters.tilt.iter().all(|&slope| slope == 0.0);
    let mut known = case.planted();
    known.retain(|point| {
        let thin: Vec<_> = point.iter().map(|&x| Interval::point(x)).collect();
        let is_smooth = case.search(&thin).enclose().unwrap().is_smooth();
        is_smooth && is_level && case.program.planted != Planted::Pressed
    });
    tally.count("planted critical points", known.len());
    for point in &first.points {
        // Only a degenerate critical point can be a minimizer and not of that kind.
        let is_planted = known.iter().any(|known| holds(&point.bounds, known));
        let is_denied = matches!(point.kind, Kind::Maximum | Kind::Saddle);
        assert!(!(is_planted && is_denied), "a minimizer is called {point:?}");
    }
    if !case.program.is_constrained && is_thick(&case.bounds) {
        first.points.iter().take(2).for_each(|point| examine(case, point, tally));
    }
    let cover = |found: &vopt::CriticalPoints| Cover {
        proven: found.points.iter().map(|point| point.bounds.clone()).collect(),
        undecided: found.undecided.clone(),
    };
    let covers: Vec<_> = results.iter().map(|(name, found)| (*name, cover(found))).collect();
    compare(&covers, &known);

    if let Some(lowest) = first.points.iter().min_by(|a, b| a.value.sup().total_cmp(&b.value.sup()))
    {
        let search = case.search(&case.bounds).threads(1).box_limit(BOX_LIMIT);
        let found = search.lowest_critical_points().unwrap();
        let is_as_low = |point: &vopt::CriticalPoint| point.value.inf() <= lowest.value.sup();
        let is_covered = !found.undecided.is_empty() || found.points.iter().any(is_as_low);
        assert!(is_covered, "the lowest critical points miss {lowest:?}: {found:?}");
    }
}
