//! The standard test problems of global optimization. Those on a slice take any number of variables.

use std::f64::consts::{E, PI};

use vopt::{objective, subject_to, system};

/// Goldstein and Price's polynomial.
#[objective]
pub fn goldstein_price(x: f64, y: f64) -> f64 {
    let a = 19.0 - 14.0 * x + 3.0 * x * x - 14.0 * y + 6.0 * x * y + 3.0 * y * y;
    let b = 18.0 - 32.0 * x + 12.0 * x * x + 48.0 * y - 36.0 * x * y + 27.0 * y * y;
    (1.0 + (x + y + 1.0).powi(2) * a) * (30.0 + (2.0 * x - 3.0 * y).powi(2) * b)
}

/// The six-hump camel.
#[objective]
pub fn six_hump(x: f64, y: f64) -> f64 {
    4.0 * x.powi(2) - 2.1 * x.powi(4) + x.powi(6) / 3.0 + x * y - 4.0 * y.powi(2) + 4.0 * y.powi(4)
}

/// The depth of each well of [`hartmann()`].
pub const HARTMANN_DEPTHS: [f64; 4] = [1.0, 1.2, 3.0, 3.2];
/// How fast each well falls off along each variable.
pub const HARTMANN_RATES: [[f64; 6]; 4] = [
    [10.0, 3.0, 17.0, 3.5, 1.7, 8.0],
    [0.05, 10.0, 17.0, 0.1, 8.0, 14.0],
    [3.0, 3.5, 1.7, 10.0, 17.0, 8.0],
    [17.0, 8.0, 0.05, 10.0, 0.1, 14.0],
];
/// The centre of each well.
pub const HARTMANN_CENTRES: [[f64; 6]; 4] = [
    [0.1312, 0.1696, 0.5569, 0.0124, 0.8283, 0.5886],
    [0.2329, 0.4135, 0.8307, 0.3736, 0.1004, 0.9991],
    [0.2348, 0.1451, 0.3522, 0.2883, 0.3047, 0.6650],
    [0.4047, 0.8828, 0.8732, 0.5743, 0.1091, 0.0381],
];

/// Hartmann's function of six variables.
#[objective]
pub fn hartmann(x: [f64; 6]) -> f64 {
    let mut sum = 0.0;
    for k in 0..4 {
        let distance: f64 =
            (0..6).map(|i| HARTMANN_RATES[k][i] * (x[i] - HARTMANN_CENTRES[k][i]).powi(2)).sum();
        sum -= HARTMANN_DEPTHS[k] * (-distance).exp();
    }
    sum
}

/// The centre and width of each hole of [`shekel()`].
pub const SHEKEL: [([f64; 4], f64); 10] = [
    ([4.0, 4.0, 4.0, 4.0], 0.1),
    ([1.0, 1.0, 1.0, 1.0], 0.2),
    ([8.0, 8.0, 8.0, 8.0], 0.2),
    ([6.0, 6.0, 6.0, 6.0], 0.4),
    ([3.0, 7.0, 3.0, 7.0], 0.4),
    ([2.0, 9.0, 2.0, 9.0], 0.6),
    ([5.0, 5.0, 3.0, 3.0], 0.3),
    ([8.0, 1.0, 8.0, 1.0], 0.7),
    ([6.0, 2.0, 6.0, 2.0], 0.5),
    ([7.0, 3.6, 7.0, 3.6], 0.5),
];

/// Shekel's function with ten holes.
#[objective]
pub fn shekel(x: [f64; 4]) -> f64 {
    let mut sum = 0.0;
    for (centre, width) in SHEKEL {
        sum -= 1.0 / (x.iter().zip(centre).map(|(x, c)| (x - c).powi(2)).sum::<f64>() + width);
    }
    sum
}

/// Rosenbrock's valley.
#[objective]
pub fn rosenbrock(x: &[f64]) -> f64 {
    x.windows(2).map(|x| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (1.0 - x[0]).powi(2)).sum()
}

/// Griewank's function.
#[objective]
pub fn griewank(x: &[f64]) -> f64 {
    let waves: f64 =
        x.iter().enumerate().map(|(i, x)| (x / ((i + 1) as f64).sqrt()).cos()).product();
    1.0 + x.iter().map(|x| x * x).sum::<f64>() / 4000.0 - waves
}

/// Levy's function.
#[objective]
pub fn levy(x: &[f64]) -> f64 {
    let w = |i: usize| 1.0 + (x[i] - 1.0) / 4.0;
    let last = x.len() - 1;
    let mut sum = (PI * w(0)).sin().powi(2);
    for i in 0..last {
        sum += (w(i) - 1.0).powi(2) * (1.0 + 10.0 * (PI * w(i) + 1.0).sin().powi(2));
    }
    sum + (w(last) - 1.0).powi(2) * (1.0 + (2.0 * PI * w(last)).sin().powi(2))
}

/// Rastrigin's function.
#[objective]
pub fn rastrigin(x: &[f64]) -> f64 {
    10.0 * x.len() as f64 + x.iter().map(|x| x * x - 10.0 * (2.0 * PI * x).cos()).sum::<f64>()
}

/// Ackley's function.
#[objective]
pub fn ackley(x: &[f64]) -> f64 {
    let n = x.len() as f64;
    let squares = x.iter().map(|x| x * x).sum::<f64>() / n;
    let waves = x.iter().map(|x| (2.0 * PI * x).cos()).sum::<f64>() / n;
    20.0 + E - 20.0 * (-0.2 * squares.sqrt()).exp() - waves.exp()
}

/// Michalewicz's function.
#[objective]
pub fn michalewicz(x: &[f64]) -> f64 {
    -x.iter()
        .enumerate()
        .map(|(i, x)| x.sin() * ((i + 1) as f64 * x * x / PI).sin().powi(20))
        .sum::<f64>()
}

/// The egg holder.
#[objective]
pub fn egg_holder(x: &[f64]) -> f64 {
    let mut sum = 0.0;
    for pair in x.windows(2) {
        let (a, b) = (pair[0], pair[1]);
        sum -= (b + 47.0) * (b + 47.0 + a / 2.0).abs().sqrt().sin()
            + a * (a - b - 47.0).abs().sqrt().sin();
    }
    sum
}

/// Rana's function.
#[objective]
pub fn rana(x: &[f64]) -> f64 {
    let mut sum = 0.0;
    for pair in x.windows(2) {
        let (a, b) = (pair[0], pair[1]);
        let (u, v) = ((a + b + 1.0).abs().sqrt(), (b - a + 1.0).abs().sqrt());
        sum += a * u.cos() * v.sin() + (b + 1.0) * u.sin() * v.cos();
    }
    sum
}

/// Problem 71 of Hock and Schittkowski.
#[objective]
pub fn hs71(x: [f64; 4]) -> f64 {
    subject_to!(x[0] * x[1] * x[2] * x[3] >= 25.0);
    subject_to!(x.iter().map(|v| v * v).sum::<f64>() == 40.0);
    x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]
}

/// Keane's bump.
#[objective]
pub fn keane(x: &[f64]) -> f64 {
    subject_to!(x.iter().product::<f64>() >= 0.75);
    subject_to!(x.iter().sum::<f64>() <= 7.5 * x.len() as f64);
    let fourths: f64 = x.iter().map(|x| x.cos().powi(4)).sum();
    let squares: f64 = x.iter().map(|x| x.cos().powi(2)).product();
    let weighted: f64 = x.iter().enumerate().map(|(i, x)| (i + 1) as f64 * x * x).sum();
    -(fourths - 2.0 * squares).abs() / weighted.sqrt()
}

/// Broyden's banded system.
#[system]
pub fn broyden<const N: usize>(x: [f64; N]) -> [f64; N] {
    let mut f = [0.0; N];
    for i in 0..N {
        let band = (i.saturating_sub(5)..N.min(i + 2)).filter(|&j| j != i);
        f[i] =
            x[i] * (2.0 + 5.0 * x[i] * x[i]) + 1.0 - band.map(|j| x[j] * (1.0 + x[j])).sum::<f64>();
    }
    f
}
