//! Values, derivatives, slopes and contractions, against the oracle's values.
//!
//! No derivative is computed. By the mean value theorem, a quotient of differences over a small box
//! lies in every enclosure of the derivative on that box.

use vopt::{Interval, Objective, System};

use super::{Tally, may_hold};
use crate::case::{Case, holds};
use crate::oracle::{Ball, Gap, Number};

/// The points of each case at which derivatives are checked.
const POINTS: usize = 4;

pub fn thin(point: &[f64]) -> Vec<Interval> {
    point.iter().map(|&x| Interval::point(x)).collect()
}

/// A small part of `bounds` with a corner at `point`, and the opposite corner.
fn beside(point: &[f64], bounds: &[Interval]) -> (Vec<Interval>, Vec<f64>) {
    let moved = |(&x, range): (&f64, &Interval)| {
        let step = x.abs().max(1e-6) * 1e-12;
        [x + step, x - step].into_iter().find(|&y| range.contains(y)).unwrap_or(x)
    };
    let far: Vec<_> = point.iter().zip(bounds).map(moved).collect();
    (thin(point).iter().zip(thin(&far)).map(|(a, b)| a.convex_hull(b)).collect(), far)
}

/// The quotient of differences along up to two `axes`, which may be the same.
pub fn quotient(
    value: &dyn Fn(&[f64]) -> Number,
    from: &[f64],
    to: &[f64],
    axes: &[usize],
) -> Number {
    let Some((&i, rest)) = axes.split_first() else { return value(from) };
    let at = |x: f64| {
        let mut point = from.to_vec();
        point[i] = x;
        quotient(value, &point, to, if rest == [i] { &[] } else { rest })
    };
    let slope = |a: f64, b: f64| at(b)?.sub(&at(a)?)?.div(&Ball::from(b).sub(&a.into())?);
    let (a, b) = (from[i], to[i]);
    if rest != [i] {
        return slope(a, b);
    }
    let middle = a.midpoint(b);
    slope(middle, b)?.sub(&slope(a, middle)?)?.mul(&2.0.into())?.div(&Ball::from(b).sub(&a.into())?)
}

#[track_caller]
pub fn assert_holds(what: &str, range: Interval, number: &Number, point: &[f64]) {
    if let Ok(ball) = number {
        assert!(may_hold(range, ball), "{what} {range:?} misses {ball:?} at {point:?}");
    }
}

/// A range that holds the number, with doubles for its ends.
fn around(ball: &Ball) -> Interval {
    let (lo, hi) = (ball.lo.to_f64().next_down(), ball.hi.to_f64().next_up());
    Interval::new(lo, hi).expect("the ends are in order")
}

pub fn objective(case: &Case<'_, Objective>, tally: &mut Tally) {
    let enclose = |bounds: &[Interval]| case.search(bounds).enclose().unwrap();
    let (whole, count) = (enclose(&case.bounds), case.bounds.len());
    for (point, at) in &case.samples {
        for enclosure in [&whole, &enclose(&thin(point))] {
            assert_holds("the value", enclosure.value, &at.values[0], point);
            let is_undefined = at.values[0].as_ref().err() == Some(&Gap::Undefined);
            assert!(!(is_undefined && enclosure.is_defined()), "it is undefined at {point:?}");
        }
        let Ok(value) = &at.values[0] else { continue };
        tally.count("values", 1);
        if at.is_feasible {
            let left = case.search(&case.bounds).contract(around(value)).unwrap();
            let is_kept = left.as_ref().is_some_and(|left| holds(left, point));
            assert!(is_kept, "the contraction to {left:?} loses {point:?}");
        }
    }

    let value = |point: &[f64]| case.at(point).values.remove(0);
    for (k, (point, at)) in case.samples.iter().enumerate().take(POINTS) {
        let (small, far) = beside(point, &case.bounds);
        let near = enclose(&small);
        let (i, j) = (k % count, (k / 2 + case.seed as usize) % count);
        if far[i] != point[i] && near.is_continuous() {
            let slope = quotient(&value, point, &far, &[i]);
            tally.count("gradients", slope.iter().len());
            for enclosure in [&whole, &near] {
                assert_holds("the gradient", enclosure.gradient[i], &slope, point);
            }
        }
        if far[i] != point[i] && far[j] != point[j] && near.is_smooth() {
            let curvature = quotient(&value, point, &far, &[i, j]);
            tally.count("Hessians", curvature.iter().len());
            for enclosure in [&whole, &near] {
                assert_holds("the Hessian", enclosure.hessian[(i, j)], &curvature, point);
            }
        }
        if let Ok(at_centre) = &at.values[0] {
            slopes(case, point, at_centre, tally);
        }
    }
}

fn slopes(case: &Case<'_, Objective>, centre: &[f64], at_centre: &Ball, tally: &mut Tally) {
    let search = case.search(&case.bounds);
    let everywhere = search.slopes(centre).unwrap();
    for (point, at) in case.samples.iter().rev().take(POINTS) {
        let Ok(value) = &at.values[0] else { continue };
        for slopes in [&everywhere, &search.propagate(around(value), centre).unwrap().slopes] {
            let offsets = thin(point).into_iter().zip(thin(centre)).map(|(x, c)| x - c);
            let rise = slopes.iter().zip(offsets).map(|(&s, d)| s * d).sum();
            assert_holds("the rise by the slopes", rise, &value.sub(at_centre), point);
        }
        tally.count("slopes", 1);
    }
}

pub fn system(case: &Case<'_, System>, tally: &mut Tally) {
    let enclose = |bounds: &[Interval]| case.search(bounds).enclose().unwrap();
    let whole = enclose(&case.bounds);
    for (k, (point, at)) in case.samples.iter().enumerate() {
        let (small, far) = beside(point, &case.bounds);
        let (near, row, i) = (enclose(&small), k % at.values.len(), k / 2 % point.len());
        let value = |point: &[f64]| case.at(point).values.remove(row);
        // A system does not say whether it is continuous, but a pole leaves it unbounded.
        let slope = match k < POINTS && far[i] != point[i] && near.values[row].is_common_interval()
        {
            true => quotient(&value, point, &far, &[i]),
            false => Err(Gap::Unsure),
        };
        tally.count("values", at.values[row].iter().len());
        tally.count("gradients", slope.iter().len());
        for enclosure in [&whole, &near] {
            assert_holds("the value", enclosure.values[row], &at.values[row], point);
            assert_holds("the Jacobian", enclosure.jacobian[(row, i)], &slope, point);
        }
    }
    for root in case.planted() {
        let left = case.search(&case.bounds).contract().unwrap();
        let is_kept = left.as_ref().is_some_and(|left| holds(left, root));
        assert!(is_kept, "the contraction to {left:?} loses {root:?}");
    }
}
