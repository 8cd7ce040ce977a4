//! What the tests of several modules share: seeded inputs, and the IEEE 1788 test vectors.

pub(crate) mod itl;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use crate::Interval;

pub(crate) type Random = Pcg64Mcg;

pub(crate) fn seeded(seed: u64) -> Random {
    Random::seed_from_u64(seed)
}

/// An iteration count, times the number in `VOPT_TEST_SCALE`.
pub(crate) fn scaled(count: usize) -> usize {
    let scale = std::env::var("VOPT_TEST_SCALE").map_or(Ok(1.0), |text| text.parse::<f64>());
    (count as f64 * scale.expect("VOPT_TEST_SCALE is a number")).ceil() as usize
}

/// Sizes at which operations change their behaviour.
#[rustfmt::skip]
pub(crate) const SPECIAL: [f64; 16] = [
    0.0, 5e-324, f64::MIN_POSITIVE, 1e-160, 1e-17, 0.5, 1f64.next_down(), 1.0, 1f64.next_up(),
    std::f64::consts::FRAC_PI_2, 2.0, 3.0, 710.0, 9007199254740992.0, f64::MAX, f64::INFINITY,
];

pub(crate) fn pick<T: Copy>(random: &mut Random, from: &[T]) -> T {
    from[random.random_range(0..from.len())]
}

/// A finite double of either sign: ordinary, whole, special, or of any size at all.
pub(crate) fn double(random: &mut Random) -> f64 {
    let size = match random.random_range(0..8) {
        0 => pick(random, &SPECIAL).min(f64::MAX),
        1 => f64::from(random.random_range(0..80)) / 4.0,
        2 => f64::from_bits(random.random_range(0..=f64::MAX.to_bits())),
        3 => f64::from_bits(random.random_range(0..1 << 54) >> random.random_range(0..54)),
        4 => f64::from_bits(random.random_range(1e-20f64.to_bits()..1e20f64.to_bits())),
        5 => random.random_range(0.0..1.0),
        _ => random.random_range(0.0..10.0),
    };
    if random.random() { size } else { -size }
}

/// An interval that is not empty: a point, narrow, wide or unbounded.
pub(crate) fn interval(random: &mut Random) -> Interval {
    let a = double(random);
    let b = match random.random_range(0..8) {
        0 | 1 => a,
        2 | 3 => a + a.abs() * random.random::<f64>() / (1u64 << random.random_range(0..54)) as f64,
        4 => a + random.random_range(0.0..8.0),
        5 => pick(random, &[f64::NEG_INFINITY, f64::INFINITY]),
        _ => double(random),
    };
    Interval::new(a.min(b), a.max(b)).expect("one end is finite")
}

/// An interval that holds `x`. Each end stays, or moves a little, a lot or to infinity.
pub(crate) fn around(random: &mut Random, x: Interval) -> Interval {
    let mut reach = |end: f64| match random.random_range(0..8) {
        0..=2 => 0.0,
        3 => end.abs().min(f64::MAX) / (1u64 << random.random_range(0..54)) as f64,
        4 | 5 => random.random_range(0.0..8.0),
        6 => double(random).abs(),
        _ => f64::INFINITY,
    };
    Interval::raw(x.inf() - reach(x.inf()), x.sup() + reach(x.sup()))
}
