//! The searches, on problems whose answers come from papers, tables and closed forms.

mod checkpoint;
mod constraints;
mod critical;
mod endings;
mod exact;
mod families;
mod fits;
#[cfg(feature = "inari")]
mod inari;
mod integers;
mod limits;
mod minima;
mod models;
mod modes;
mod pitfalls;
#[cfg(feature = "plot")]
mod plots;
mod questions;
#[cfg(feature = "mpi")]
mod ranks;
mod regressions;
mod relaxations;
mod repeats;
mod roots;
mod self_check;
#[cfg(feature = "serde")]
mod stored;
mod structure;
mod survey;

use std::ops::RangeInclusive;
use std::process::Command;

use vopt::{Expr, Interval, Model, Optimum};

const INF: f64 = f64::INFINITY;

fn cube(lo: f64, hi: f64, count: usize) -> Vec<RangeInclusive<f64>> {
    vec![lo..=hi; count]
}

/// A model whose variables all have the same bounds.
fn model_on<const N: usize>(lo: f64, hi: f64) -> (Model, [Expr; N]) {
    let mut model = Model::new();
    let variables = std::array::from_fn(|i| model.variable(format!("x{i}"), lo..=hi));
    (model, variables)
}

fn dot(factors: &[f64], x: &[Expr]) -> Expr {
    factors.iter().zip(x).map(|(&factor, x)| factor * x).sum()
}

/// The minimum, if one thread reaches it within so many boxes.
fn least(model: &Model, objective: Expr, boxes: u64) -> Optimum {
    model.objective(objective).threads(1).box_limit(boxes).minimize().unwrap()
}

/// The search ended with a narrow value.
#[track_caller]
fn assert_narrow(best: &Optimum, value: f64) {
    // The expected value is a formula in doubles, and so is rounded itself.
    let (error, tolerance) = (1e-13 * value.abs(), 1e-8 * value.abs().max(1.0));
    assert!(best.is_complete() && best.value.wid() <= tolerance, "{best}");
    assert!(near(&[best.value], &[value], error), "{value} is not in {best}");
}

/// The search ended with a narrow value, and with one region for each point, in this order.
#[track_caller]
fn assert_ends<const N: usize>(best: &Optimum, value: f64, points: &[[f64; N]]) {
    assert_narrow(best, value);
    assert_eq!(best.regions.len(), points.len(), "{best}");
    for (region, point) in best.regions.iter().zip(points) {
        assert!(near(&region.bounds, point, 1e-9), "{point:?} is not in {best}");
    }
}

/// The numbers that round to a decimal with the digits shown.
fn shown(decimal: &str) -> Interval {
    let places = decimal.split_once('.').map_or(300, |(_, fraction)| fraction.len());
    format!("{decimal} ± 5e-{}", places + 1).parse().unwrap()
}

/// Whether a box reaches within `slack` of a point in every coordinate.
fn near(bounds: &[Interval], point: &[f64], slack: f64) -> bool {
    let reaches =
        |(range, &x): (&Interval, &f64)| range.inf() - slack <= x && x <= range.sup() + slack;
    bounds.len() == point.len() && bounds.iter().zip(point).all(reaches)
}

fn width(bounds: &[Interval]) -> f64 {
    bounds.iter().map(|range| range.wid()).fold(0.0, f64::max)
}

/// The search ended, and its narrow value agrees with a decimal. A whole number is exact.
#[track_caller]
fn assert_value(best: &Optimum, decimal: &str) {
    assert!(best.is_complete() && !best.value.disjoint(shown(decimal)), "{best}");
    assert!(best.value.wid() <= 1e-9 * best.value.mag().max(1.0), "{best}");
}

/// There is one tight and unique region for each point, in this order.
#[track_caller]
fn assert_unique<const N: usize>(best: &Optimum, points: &[[f64; N]], slack: f64) {
    assert_eq!(best.regions.len(), points.len(), "{best}");
    for (region, point) in best.regions.iter().zip(points) {
        assert!(region.is_unique() && near(&region.bounds, point, slack), "{best}");
        assert!(width(&region.bounds) < 1e-11, "{best}");
    }
}

/// The arguments that make this test program run one ignored test.
fn as_child<'c>(command: &'c mut Command, test: &str) -> &'c mut Command {
    command.args([test, "--exact", "--ignored", "--nocapture"])
}
