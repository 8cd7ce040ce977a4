//! Points aimed at the places where each function is hardest.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_4, LN_2, SQRT_2};
use std::panic::catch_unwind;
use std::time::Instant;

use rand::Rng;

use super::super::inputs::EXPONENTS;
use super::super::{Arguments, FUNCTIONS, allowance, check};
use super::tightest;
use crate::Interval;
use crate::arith::pair::two_to;
use crate::kernels::Op::{self, *};
use crate::testing::{Random, double, pick, scaled, seeded};

/// The double nearest a multiple of π/2, of all doubles.
const NEAREST_QUARTER_TURN: f64 = 6381956970095103.0 * two_to(797);

/// A double that is any number of places from `x`, but more often few than many.
pub(super) fn near(random: &mut Random, x: f64) -> f64 {
    let places = random.random_range(-1i64 << 52..1 << 52) >> random.random_range(0..56);
    let bits = (x.abs().to_bits() as i64).saturating_add(places);
    f64::from_bits(bits.clamp(0, f64::MAX.to_bits() as i64) as u64).copysign(x)
}

/// Where a function overflows, cancels, or changes from one formula or table entry to the next.
fn hard_place(random: &mut Random, op: Op) -> f64 {
    let whole = |random: &mut Random, limit: i32| f64::from(random.random_range(-limit..=limit));
    let power = two_to(random.random_range(-1022..=1023));
    let places: &[f64] = match op {
        Sin | Cos | Tan => {
            let limit = 1 << random.random_range(1..30);
            let turns = whole(random, limit) * FRAC_PI_4;
            &[turns, turns, turns, turns, two_to(24), NEAREST_QUARTER_TURN, power, two_to(-60)]
        }
        Exp | ExpM1 | Sinh | Cosh | Tanh => &[
            whole(random, 2160) * LN_2 / 2.0,
            whole(random, 12) * LN_2 / 4.0,
            pick(random, &[709.782712893384, 710.475860073944, 745.1332191019412, 708.4]),
            pick(random, &[2.0, 19.0, 20.0, 37.4, 40.0, two_to(-60)]),
        ],
        Exp2 => &[whole(random, 2160) / 2.0, 1024.0, 1074.0, 0.5, two_to(-53)],
        Ln | Log2 | Log10 | Powf | Powi => {
            &[1.0, SQRT_2, FRAC_1_SQRT_2, power, power * SQRT_2, 10f64.powf(whole(random, 30))]
        }
        Ln1p => &[1.0, SQRT_2 - 1.0, 1.0 - FRAC_1_SQRT_2, two_to(-53), two_to(-60), power],
        Asin | Acos => {
            &[1.0, FRAC_1_SQRT_2, 0.2425356, 0.5843047, 0.8115343, 0.9701425, two_to(-60)]
        }
        Atan | Atan2 => &[0.25, 0.5, 0.72, 1.0, 1.0 / 0.72, 2.0, 4.0, two_to(-60), power],
        Asinh | Acosh | Atanh => &[1.0, 0.1715728, 0.3535534, 1.0606602, two_to(60), two_to(-60)],
        _ => &[whole(random, 200_000).powi(3), 1.0, power, two_to(400), two_to(-400)],
    };
    let place = pick(random, places);
    near(random, place)
}

fn point(random: &mut Random, op: Op, exponent: i32) -> Arguments {
    let x = if random.random() { hard_place(random, op) } else { double(random) };
    let positive = matches!(op, Ln | Log2 | Log10 | Acosh | Powf) || random.random();
    let x = if positive { x.abs() } else { -x.abs() };
    let (x, y) = match op {
        // Aim the result anywhere from underflow to overflow.
        Powf if random.random() => (x, random.random_range(-750.0..750.0) / x.ln()),
        Powi if random.random() && exponent != 0 => {
            let size = (random.random_range(-750.0..715.0) / f64::from(exponent)).exp();
            (size.copysign(x), exponent.into())
        }
        Powi => (x, exponent.into()),
        Atan2 | Hypot if random.random() => {
            let y = double(random);
            (x * y, y)
        }
        Powf | Atan2 | Hypot => (x, double(random)),
        _ => (x, 0.0),
    };
    let finite = |x: f64| Interval::point(x.clamp(f64::MIN, f64::MAX));
    (finite(x), finite(y))
}

/// Checks about `count` points, and prints the worst excess.
fn sweep_one(op: Op, count: usize) {
    const BATCH: usize = 256;
    let (random, start) = (&mut seeded(op as u64), Instant::now());
    let mut worst = 0;
    for _ in 0..count.div_ceil(BATCH) {
        let any = random.random::<i32>() >> random.random_range(0..32);
        let exponent = if random.random() { pick(random, &EXPONENTS) } else { any };
        let cases: Vec<_> = (0..BATCH).map(|_| point(random, op, exponent)).collect();
        worst = worst.max(check(op, &cases, &tightest(op, &cases), allowance(op)));
    }
    println!("{op:?}: {count} points, worst excess {worst}, {:.0?}", start.elapsed());
}

/// Sweeps every elementary function, or those that `VOPT_SWEEP` names, even after one has failed.
fn sweep(count: usize) {
    let names = std::env::var("VOPT_SWEEP").ok();
    let named = |op: Op| {
        names.as_ref().is_none_or(|names| names.split(',').any(|name| name == format!("{op:?}")))
    };
    let elementary: Vec<_> =
        FUNCTIONS.iter().filter(|&&op| allowance(op) > 0 && named(op)).collect();
    assert!(!elementary.is_empty(), "VOPT_SWEEP names no function");
    let failed: Vec<_> = elementary
        .into_iter()
        .filter(|&&op| catch_unwind(|| sweep_one(op, count)).is_err())
        .collect();
    assert!(failed.is_empty(), "{failed:?} failed");
}

#[test]
fn hard_places() {
    sweep(scaled(10_000));
}

#[test]
#[ignore = "a million points of each function take minutes"]
fn long_sweep() {
    sweep(scaled(1_000_000));
}
