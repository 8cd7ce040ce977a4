//! The searches, on problems whose answers come from papers, tables and closed forms.

mod checkpoint;
mod constraints;
mod critical;
mod exact;
mod fits;
#[cfg(feature = "inari")]
mod inari;
mod limits;
mod minima;
mod models;
mod modes;
mod pitfalls;
#[cfg(feature = "plot")]
mod plots;
#[cfg(feature = "mpi")]
mod ranks;
mod regressions;
mod roots;
mod self_check;
#[cfg(feature = "serde")]
mod stored;
mod structure;
mod survey;

use std::ops::RangeInclusive;
use std::process::Command;

use vopt::{Interval, Optimum};

const INF: f64 = f64::INFINITY;

fn cube(lo: f64, hi: f64, count: usize) -> Vec<RangeInclusive<f64>> {
    vec![lo..=hi; count]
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
