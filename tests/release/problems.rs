//! The functions whose searches were saved. Between them they have constraints, data, helpers,
//! loops, branches, and a sum that the macro cuts into several blocks.

use vopt::{function, objective, subject_to, system};

#[objective]
pub fn camel(x: f64, y: f64) -> f64 {
    2.0 * x.powi(2) - 1.05 * x.powi(4) + x.powi(6) / 6.0 - x * y + y * y
}

/// Problem 71 of Hock and Schittkowski.
#[objective]
pub fn hs71(x: [f64; 4]) -> f64 {
    subject_to!(x[0] * x[1] * x[2] * x[3] >= 25.0);
    subject_to!(x.iter().map(|x| x * x).sum::<f64>() == 40.0);
    x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]
}

#[function]
fn decay(amplitude: f64, rate: f64, t: f64) -> f64 {
    amplitude * (-rate * t).exp()
}

#[objective]
pub fn misfit(a: f64, k: f64, #[param] samples: &[(f64, f64)]) -> f64 {
    samples.iter().map(|&(t, y)| (decay(a, k, t) - y).powi(2)).sum()
}

/// They lie on 2·2⁻ᵗ.
pub const SAMPLES: [(f64, f64); 4] = [(0.0, 2.0), (1.0, 1.0), (2.0, 0.5), (4.0, 0.125)];

/// Its minimum is 0, where each variable is 0.3.
#[objective]
pub fn ripples(a: f64, b: f64, c: f64, d: f64, e: f64) -> f64 {
    let ripple = |t: f64| (t - 0.3).powi(2) * (1.5 + (std::f64::consts::TAU * t).sin());
    let step = if a > 1.0 { 2.0 } else { (a - b).abs() };
    ripple(a) + ripple(b) + 0.5 * (ripple(c) + ripple(d)) + ripple(e) + step
}

/// The unit circle and the diagonal.
#[system]
pub fn crossing(x: f64, y: f64) -> [f64; 2] {
    [x * x + y * y - 1.0, x - y]
}

#[objective]
pub fn on_circle(x: f64, y: f64) -> f64 {
    subject_to!(x * x + y * y == 1.0);
    x + y
}
