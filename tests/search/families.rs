//! Random members of the families that are hard to end. Each must end within a bounded number of
//! boxes, with the value of its closed form.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::*;

const BOXES: u64 = 1_000_000;

fn members(check: impl Fn(&mut Pcg64)) {
    for seed in 0..12 {
        println!("seed {seed}");
        check(&mut Pcg64::seed_from_u64(seed));
    }
}

fn numbers<const N: usize>(rng: &mut Pcg64, lo: f64, hi: f64) -> [f64; N] {
    std::array::from_fn(|_| rng.random_range(lo..hi))
}

fn squared_distance(x: &[Expr], centre: &[f64]) -> Expr {
    x.iter().zip(centre).map(|(x, &centre)| (x - centre).powi(2)).sum()
}

/// A unit vector that is parallel to no axis.
fn slant(rng: &mut Pcg64) -> [f64; 3] {
    let normal = numbers(rng, 0.2, 1.0).map(|size| if rng.random() { size } else { -size });
    let length = normal.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
    normal.map(|entry| entry / length)
}

#[test]
fn entropies_from_zero() {
    members(|rng| {
        let ((model, x), weights) = (model_on::<3>(0.0, 9.0), numbers::<3>(rng, 0.5, 3.0));
        let slopes = numbers::<3>(rng, -1.0, 1.0);
        let entropy: Expr = x.iter().zip(weights).map(|(x, weight)| weight * x * x.ln()).sum();
        let point: [f64; 3] = std::array::from_fn(|i| (-1.0 - slopes[i] / weights[i]).exp());
        let value = -(0..3).map(|i| weights[i] * point[i]).sum::<f64>();
        assert_ends(&least(&model, entropy + dot(&slopes, &x), BOXES), value, &[point]);
    });
}

/// Whether the powers are positive or negative, a·xᵖ − b·xᑫ is least where xᵖ⁻ᑫ = bq/(ap).
#[test]
fn differences_of_powers_at_a_pole_and_at_infinity() {
    members(|rng| {
        let ([a, b], sign) = (numbers(rng, 0.5, 3.0), if rng.random() { 1 } else { -1 });
        let q = sign * rng.random_range(1..7);
        let (p, (model, [x])) = (q + sign * rng.random_range(1..7), model_on(0.0, INF));
        let at = (b * f64::from(q) / (a * f64::from(p))).powf(f64::from(p - q).recip());
        let best = least(&model, a * x.powi(p) - b * x.powi(q), BOXES);
        assert_ends(&best, a * at.powi(p) - b * at.powi(q), &[[at]]);
    });
}

/// A bowl is centred at some distance from a plane, which bears a kink or a jump.
#[test]
fn slanted_kinks_and_jumps() {
    members(|rng| {
        let ((model, x), normal) = (model_on::<3>(-4.0, 4.0), slant(rng));
        let (centre, [distance, steepness]) =
            (numbers::<3>(rng, -1.0, 1.0), numbers(rng, 0.2, 1.5));
        let offset = (0..3).map(|i| normal[i] * centre[i]).sum::<f64>() + distance;
        let (bowl, height) = (squared_distance(&x, &centre), dot(&normal, &x) - offset);
        let moved = |step: f64| std::array::from_fn::<_, 3, _>(|i| centre[i] + step * normal[i]);
        let step = distance.min(steepness);
        let value = step * step + 2.0 * steepness * (distance - step);
        let kinked = least(&model, &bowl + 2.0 * steepness * height.abs(), BOXES);
        assert_ends(&kinked, value, &[moved(step)]);
        let stepped = least(&model, bowl + height.select(0.0, 3.0), BOXES);
        assert_ends(&stepped, distance * distance, &[moved(distance)]);
    });
}

#[test]
fn circles_of_minimizers_and_circles_of_two_inequalities() {
    members(|rng| {
        let ((mut model, x), centre) = (model_on::<2>(-4.0, 4.0), numbers::<2>(rng, -1.0, 1.0));
        let ([radius, angle], square) = (numbers(rng, 0.5, 2.5), squared_distance(&x, &centre));
        let (sin, cos) = angle.sin_cos();
        let point = [centre[0] - radius * cos, centre[1] - radius * sin];
        let brim = least(&model, &square * (&square - 2.0 * radius * radius), BOXES);
        assert_ends(&brim, -radius.powi(4), &[point]);
        model.at_most(&square, radius * radius);
        model.at_least(&square, radius * radius);
        let lowest = least(&model, dot(&[cos, sin], &x) + 9.0, BOXES);
        assert_ends(&lowest, cos * point[0] + sin * point[1] + 9.0, &[point]);
    });
}

#[test]
fn waves_on_huge_ranges() {
    members(|rng| {
        let ((model, [x]), [a, b, speed]) = (model_on(-1e9, 1e9), numbers(rng, 0.5, 3.0));
        let best = least(&model, a * (speed * &x).sin() + b * (speed * &x).cos(), BOXES);
        assert_ends(&best, -a.hypot(b), &[[0.0]]);
    });
}

/// The root has few bits, so that the factors of the product are exact when it is multiplied out.
#[test]
fn multiple_roots_multiplied_out() {
    members(|rng| {
        let (root, times) = (f64::from(rng.random_range(-24..24)) / 8.0, rng.random_range(2..5));
        let ((model, [x]), mut factors) = (model_on(-5.0, 5.0), vec![1.0]);
        for _ in 0..times {
            factors.push(0.0);
            (1..factors.len()).rev().for_each(|k| factors[k] -= root * factors[k - 1]);
        }
        let power: Expr =
            factors.iter().rev().zip(0..).map(|(&factor, k)| factor * x.powi(k)).sum();
        let found = model.system([power]).threads(1).box_limit(BOXES).roots().unwrap();
        let ([], [region]) = (&found.roots[..], &found.undecided[..]) else { panic!("{found}") };
        assert!(near(&region.bounds, &[root], 0.0) && width(&region.bounds) < 0.05, "{found}");
    });
}
