//! Derivatives, smoothness and Lipschitz constants on thin boxes at kinks, jumps and edges.
//!
//! The oracle alone finds those places, so a doubt that vopt fails to raise cannot hide one.

use vopt::{Enclosure, Interval, Objective};

use super::Tally;
use super::enclosure::{assert_holds, quotient, thin};
use crate::case::Case;
use crate::oracle::{self, Ball, Gap, Number};

fn moved(point: &[f64], axis: usize, x: f64) -> Vec<f64> {
    let mut point = point.to_vec();
    point[axis] = x;
    point
}

/// Maps the bits of doubles to whole numbers in their order, and back.
fn rank(bits: i64) -> i64 {
    if bits < 0 { i64::MIN - bits } else { bits }
}

/// Two neighbouring doubles on the way from `point` to `end`, between which the function changes
/// from one of its pieces to another.
fn crossing(case: &Case<'_, Objective>, point: &[f64], axis: usize, end: f64) -> Option<[f64; 2]> {
    let double = |at: i64| f64::from_bits(rank(at) as u64);
    let sides = |at| case.at(&moved(point, axis, double(at))).sides;
    let [mut near, mut far] = [point[axis], end].map(|x| rank(x.to_bits() as i64));
    let own = Some(sides(near)).filter(|own| *own != sides(far))?;
    while near.abs_diff(far) > 1 {
        let middle = near.midpoint(far);
        *(if sides(middle) == own { &mut near } else { &mut far }) = middle;
    }
    Some([double(near.min(far)), double(near.max(far))])
}

pub fn check(case: &Case<'_, Objective>, tally: &mut Tally) {
    for (k, pair) in case.samples.windows(2).enumerate().take(4) {
        let (point, axis) = (&pair[0].0, k % case.bounds.len());
        let Some([a, b]) = crossing(case, point, axis, pair[1].0[axis]) else { continue };
        let step = a.abs().max(1e-6) * 1e-11;
        let (before, after) = ((a - step).max(f64::MIN), (b + step).min(f64::MAX));
        tally.count("crossings", 1);
        for [lo, hi] in [[a, b], [before, a], [before, b], [a, after], [b, after], [before, after]]
        {
            on_segment(case, [lo, hi].map(|x| moved(point, axis, x)), axis, tally);
        }
        for x in [a, b] {
            at_point(case, &moved(point, axis, x), axis, tally);
        }
    }
}

fn assert_at_most(what: &str, bound: f64, number: &Number, point: &[f64]) {
    assert_holds(what, Interval::new(-bound, bound).unwrap(), number, point);
}

fn on_segment(case: &Case<'_, Objective>, ends: [Vec<f64>; 2], axis: usize, tally: &mut Tally) {
    let ([from, to], value) = (&ends, |point: &[f64]| case.at(point).values.remove(0));
    let bounds: Vec<_> = thin(from).iter().zip(thin(to)).map(|(a, b)| a.convex_hull(b)).collect();
    let search = case.search(&bounds);
    let (found, slope) = (search.enclose().unwrap(), quotient(&value, from, to, &[axis]));
    for end in &ends {
        let at_end = value(end);
        assert_holds("the value", found.value, &at_end, end);
        assert!(
            !(found.is_defined() && at_end.err() == Some(Gap::Undefined)),
            "undefined at {end:?}"
        );
        assert_holds("the slope at a kink", search.slopes(end).unwrap()[axis], &slope, end);
    }
    assert_at_most("the Lipschitz constant", found.lipschitz(), &slope, from);
    if found.is_defined() {
        assert_holds("the gradient at a kink", found.gradient[axis], &slope, from);
        let curvature = quotient(&value, from, to, &[axis, axis]);
        assert_holds("the Hessian at a kink", found.hessian[(axis, axis)], &curvature, from);
        assert_at_most("the gradient's constant", found.gradient_lipschitz(), &curvature, from);
        tally.count("quotients at kinks", slope.iter().len());
    }
}

/// What is claimed on a box of one point also speaks of the points around it.
fn at_point(case: &Case<'_, Objective>, point: &[f64], axis: usize, tally: &mut Tally) {
    // Extreme numbers can put another kink nearer than the step below.
    let is_ordinary = |x: &f64| *x == 0.0 || (1e-3..1e3).contains(&x.abs());
    let numbers = [point, &case.parameters.p, &case.parameters.q].concat();
    if !numbers.iter().all(is_ordinary) || case.program.to_string().contains("e-") {
        return;
    }
    let found: Enclosure = case.search(&thin(point)).enclose().unwrap();
    let value = |offset: f64| {
        let mut balls: Vec<Ball> = point.iter().map(|&x| x.into()).collect();
        balls[axis] = balls[axis].add(&offset.into())?;
        oracle::evaluate(case.program, &case.parameters, &balls).values.remove(0)
    };
    let slope = |step: f64| value(step)?.sub(&value(0.0)?)?.div(&step.into());
    for step in [-1.0, 1.0].map(|side| side * 2f64.powi(-120)) {
        let (near, far) = (slope(step), slope(2.0 * step));
        let is_undefined = near.as_ref().err() == Some(&Gap::Undefined);
        assert!(!(found.is_smooth() && is_undefined), "it is undefined beside {point:?}");
        let (Ok(near), Ok(far)) = (near, far) else { continue };
        // The quotient is about as far from its limit as from the one with twice the step.
        let change = far.sub(&near).map_or(f64::INFINITY, |ball| ball.abs().hi.to_f64());
        let slack = Interval::new(-1.0, 1.0).unwrap() * (16.0 * change + 1e-300).min(f64::MAX);
        assert_holds("the gradient from one side", found.gradient[axis] + slack, &Ok(near), point);
        tally.count("one-sided derivatives", 1);
    }
}
