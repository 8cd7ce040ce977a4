//! Himmelblau's function with 1% of noise on every value: descent by finite differences fails, and
//! the signs of an equally noisy gradient find the minimum at (3, 2).

use rand::{Rng, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg64Mcg;
use vopt::nalgebra::Vector2;

type Point = Vector2<f64>;

/// A measuring instrument with a relative error.
struct Instrument {
    deviation: f64,
    random: Pcg64Mcg,
}

impl Instrument {
    fn new(deviation: f64) -> Self {
        Self { deviation, random: Pcg64Mcg::seed_from_u64(1) }
    }

    fn read(&mut self, exact: f64) -> f64 {
        exact * (1.0 + self.deviation * self.random.sample::<f64, _>(StandardNormal))
    }

    fn value(&mut self, p: Point) -> f64 {
        self.read((p.x * p.x + p.y - 11.0).powi(2) + (p.x + p.y * p.y - 7.0).powi(2))
    }

    fn gradient(&mut self, x: &[f64], gradient: &mut [f64]) {
        let (a, b) = (x[0] * x[0] + x[1] - 11.0, x[0] + x[1] * x[1] - 7.0);
        gradient[0] = self.read(4.0 * x[0] * a + 2.0 * b);
        gradient[1] = self.read(2.0 * a + 4.0 * x[1] * b);
    }
}

/// Steepest descent with central differences and Armijo's line search.
fn descend(mut instrument: Instrument, mut p: Point) -> Point {
    let h = f64::EPSILON.cbrt();
    for _ in 0..200 {
        let slope = Point::from_fn(|i, _| {
            let step = Point::ith(i, h);
            (instrument.value(p + step) - instrument.value(p - step)) / (2.0 * h)
        });
        let here = instrument.value(p);
        let descends =
            |&t: &f64| instrument.value(p - t * slope) < here - 0.5 * t * slope.dot(&slope);
        if let Some(t) = (0..60).map(|k| 0.5_f64.powi(k)).find(descends) {
            p -= t * slope;
        }
    }
    p
}

fn main() -> Result<(), vopt::Error> {
    let (minimum, start) = (Point::new(3.0, 2.0), Point::new(2.5, 2.5));
    println!("Distance from the minimum at (3, 2)");
    for (label, deviation) in [("no noise", 0.0), ("1% noise", 0.01)] {
        let distance = (descend(Instrument::new(deviation), start) - minimum).norm();
        println!("  finite differences, {label}: {distance:.1e}");
    }

    let mut instrument = Instrument::new(0.01);
    let bounds = [1.4..=3.6, 1.4..=3.6];
    let found = vopt::imprecise::stationary_point(bounds, 1e-8, |x, g| instrument.gradient(x, g))?;
    let distance = (Point::from_column_slice(&found.point) - minimum).norm();
    println!("  signs only, 1% noise:         {distance:.1e}");
    println!("The signs show a {}, after {} evaluations.", found.kind, found.evaluations);
    Ok(())
}
