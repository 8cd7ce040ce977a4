//! The cost of one box, in plain evaluations of the same function.

use std::hint::black_box;

use rand::{Rng, SeedableRng};
use vopt::{Interval, Search};
use vopt_examples::nist::saturation;
use vopt_examples::papers::siam;

use crate::{apart, best, peak_memory};

/// Seeded boxes of two variables in the square, with sides from 1e-4 to 1e-1.
fn boxes(count: usize) -> Vec<[Interval; 2]> {
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(1);
    let mut side = || {
        let (lo, width) =
            (random.random_range(-1.0..0.9), 10f64.powf(random.random_range(-4.0..-1.0)));
        Interval::new(lo, lo + width).expect("the ends are in order")
    };
    (0..count).map(|_| [side(), side()]).collect()
}

/// The seconds that one plain evaluation of SIAM 4 takes.
pub fn unit() -> f64 {
    let points: Vec<_> = boxes(4096).into_iter().map(|ranges| ranges.map(Interval::mid)).collect();
    best(|| black_box(&points).iter().map(|&[x, y]| siam(x, y)).sum::<f64>()).0.as_secs_f64()
        / points.len() as f64
}

/// The seconds for each box.
fn each_box(search: &Search<'_>, boxes: &[[Interval; 2]], derivatives: bool) -> f64 {
    best(|| search.__evaluate(boxes, derivatives)).0.as_secs_f64() / boxes.len() as f64
}

pub fn run() {
    let (unit, search, boxes) = (unit(), siam::search([-1.0..=1.0, -1.0..=1.0]), boxes(4096));
    println!(
        "One box of SIAM 4, on {}",
        search.minimize().expect("the bounds are valid").stats.back_end
    );
    for (name, time) in [
        ("plain f64 evaluation", unit),
        ("interval value", each_box(&search, &boxes, false)),
        ("value, gradient and Hessian", each_box(&search, &boxes, true)),
    ] {
        println!("  {name:<30} {:>7.1} ns {:>6.2} units", time * 1e9, time / unit);
    }
    println!("One box of a fit, with gradient and Hessian");
    ["samples 1000", "samples 10000"].into_iter().for_each(apart);
}

pub fn case(case: &str) {
    let Some(count) = case.strip_prefix("samples ").and_then(|count| count.parse::<u32>().ok())
    else {
        return;
    };
    let time = |count: u32| {
        let samples: Vec<_> = (0..count)
            .map(|k| f64::from(k) / f64::from(count))
            .map(|x| (x, 1.0 - (-x).exp()))
            .collect();
        let search = saturation::search([0.0..=9.0, 0.0..=9.0], &samples);
        assert!(search.minimize().is_ok_and(|best| best.is_complete()));
        each_box(&search, &boxes(64), true)
    };
    let (base, time) = (time(1000), time(count));
    println!(
        "  {case:<30} {:>7.1} µs {:>6.2} × 1,000 samples, peak {}",
        time * 1e6,
        time / base,
        peak_memory()
    );
}

#[cfg(feature = "inari")]
pub fn beside_inari() {
    let number = |x: f64| inari::interval!(x, x).expect("it is finite");
    let [k4, k10, k50, k60, k70, k80] = [4.0, 10.0, 50.0, 60.0, 70.0, 80.0].map(number);
    let formula = |[x, y]: [inari::Interval; 2]| {
        (k50 * x).sin().exp()
            + (k60 * y.exp()).sin()
            + (k70 * x.sin()).sin()
            + (k80 * y).sin().sin()
            - (k10 * (x + y)).sin()
            + (x.sqr() + y.sqr()) / k4
    };
    let boxes = boxes(4096);
    let own = each_box(&siam::search([-1.0..=1.0, -1.0..=1.0]), &boxes, false);
    let other =
        best(|| boxes.iter().map(|ranges| formula(ranges.map(Into::into)).inf()).sum::<f64>()).0;
    let other = other.as_secs_f64() / boxes.len() as f64;
    println!(
        "The interval value of SIAM 4: {:.1} ns, and {:.0} ns with inari: {:.0} times",
        own * 1e9,
        other * 1e9,
        other / own
    );
}
