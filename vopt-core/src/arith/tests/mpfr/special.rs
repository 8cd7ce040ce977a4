//! The special functions against MPFR: at hard points, and on intervals around them.

use rand::Rng;
use rug::Float;
use rug::float::Round;

use super::super::{excess, subjects};
use super::sweep::near;
use crate::Interval;
use crate::arith::pair::two_to;
use crate::kernels::Op::{self, *};
use crate::testing::{Random, around, double, pick, scaled, seeded};

const SPECIAL: [Op; 6] = [Erf, Erfc, Gamma, LnGamma, Digamma, Trigamma];

/// The tightest enclosure at a point, which is empty at a pole.
fn tightest(op: Op, x: f64) -> Interval {
    if !matches!(op, Erf | Erfc) && x <= 0.0 && x.fract() == 0.0 {
        return Interval::EMPTY;
    }
    let own = Float::with_val(160, x);
    let value = match op {
        Erf => own.erf(),
        Erfc => own.erfc(),
        Gamma => own.gamma(),
        LnGamma => own.ln_abs_gamma().0,
        Digamma => own.digamma(),
        _ => {
            let (own, step) = (Float::with_val(400, x), Float::with_val(400, x.abs()) >> 150u32);
            ((own.clone() + &step).digamma() - (own - &step).digamma()) / step / 2u8
        }
    };
    let [lo, hi] = [Round::Down, Round::Up].map(|side| value.to_f64_round(side));
    Interval::raw(lo.min(f64::MAX), hi.max(f64::MIN))
}

/// Half of them lie near a pole, a zero, an extremum, an overflow or a change of formula.
fn point(random: &mut Random, op: Op) -> f64 {
    let whole = f64::from(random.random_range(-190..30));
    let places: &[f64] = match op {
        Erf | Erfc => &[2.0, 5.9, 26.5, 27.2, 28.0, two_to(-60), 1e-308, 0.5, whole / 7.0],
        _ => &[
            whole,
            whole + 0.5,
            whole % 13.0,
            1.0,
            2.0,
            1.4616321449683622,
            12.0,
            171.62,
            -2.457,
            5.6e-309,
            two_to(1000),
            2.55e305,
            -two_to(52),
        ],
    };
    let place =
        pick(random, places) * if matches!(op, Erf | Erfc) && random.random() { -1.0 } else { 1.0 };
    if random.random() { near(random, place) } else { double(random) }
}

/// The absolute error that an end may have besides its error in doubles.
fn slack(op: Op, value: Interval) -> f64 {
    match op {
        LnGamma => two_to(-52),
        Digamma => 1e-12 * value.mag().max(1.0),
        Trigamma => 1e-13 * value.mag(),
        _ => 0.0,
    }
}

fn sweep(count: usize) {
    for op in SPECIAL {
        let (random, mut worst) = (&mut seeded(op as u64), 0);
        let points: Vec<_> = (0..count).map(|_| point(random, op)).collect();
        let exact: Vec<_> = points.iter().map(|&x| tightest(op, x)).collect();
        let thin: Vec<_> = points.iter().map(|&x| (Interval::point(x), Interval::ZERO)).collect();
        let mut widen = |x: Interval| match random.random() {
            true => around(random, x),
            false => {
                x + Interval::raw(-random.random::<f64>(), random.random())
                    * pick(random, &[1e-9, 0.01, 0.6])
            }
        };
        let wide: Vec<_> = thin.iter().map(|&(x, zero)| (widen(x), zero)).collect();
        for subject in subjects() {
            let found = subject.apply(op, &thin).into_iter().zip(subject.apply(op, &wide));
            for (k, (at_point, on_interval)) in found.enumerate() {
                let (x, exact, name) = (points[k], exact[k], subject.name());
                if exact.is_empty() {
                    assert!(
                        at_point.is_empty() || at_point.is_entire(),
                        "{name} {op:?} {x:e} is {at_point:?}"
                    );
                    continue;
                }
                assert!(
                    excess(on_interval, exact).is_some(),
                    "{name} {op:?} {:?} is {on_interval:?}, without {exact:?}",
                    wide[k].0
                );
                let excess = excess(at_point, exact).unwrap_or_else(|| {
                    panic!("{name} {op:?} {x:e} is {at_point:?}, not {exact:?}")
                });
                let reach = (exact.inf() - at_point.inf()).max(at_point.sup() - exact.sup());
                if reach > slack(op, exact) {
                    assert!(
                        excess <= if matches!(op, Digamma | Trigamma) { 128 } else { 8 },
                        "{name} {op:?} {x:e} is {at_point:?}, far from {exact:?}"
                    );
                    worst = worst.max(excess);
                }
            }
        }
        println!("{op:?}: {count} points, worst excess {worst}");
    }
}

#[test]
fn special_functions_at_hard_places() {
    sweep(scaled(3_000));
}

#[test]
#[ignore = "it takes minutes"]
fn long_special_sweep() {
    sweep(scaled(100_000));
}
