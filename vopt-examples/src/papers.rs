//! The problems of Rall, Hansen, Vrahatis and Wagon, and one from chemistry.

use std::f64::consts::PI;

use vopt::{objective, system};

/// Problem 4 of the SIAM 100-digit challenge.
#[objective]
pub fn siam(x: f64, y: f64) -> f64 {
    (50.0 * x).sin().exp()
        + (60.0 * y.exp()).sin()
        + (70.0 * x.sin()).sin()
        + (80.0 * y).sin().sin()
        - (10.0 * (x + y)).sin()
        + (x * x + y * y) / 4.0
}

/// Wagon's variant of it in three variables.
#[objective]
pub fn siam3(x: f64, y: f64, z: f64) -> f64 {
    (50.0 * x).sin().exp()
        + (60.0 * y.exp()).sin() * (60.0 * z).sin()
        + (70.0 * x.sin()).sin() * (10.0 * z).cos()
        + (80.0 * y).sin().sin()
        - (10.0 * (x + z)).sin()
        + (x * x + y * y + z * z) / 4.0
}

/// Wagon's system with 73 roots in [−3.45, 3.45] × [−4, 3].
#[system]
pub fn wagon(x: f64, y: f64) -> [f64; 2] {
    [
        2.0 * y * (y * y).cos() * (2.0 * x).cos() - y.cos(),
        2.0 * (y * y).sin() * (2.0 * x).sin() - x.sin(),
    ]
}

/// The three-hump camel.
#[objective]
pub fn camel(x: f64, y: f64) -> f64 {
    2.0 * x.powi(2) - 1.05 * x.powi(4) + x.powi(6) / 6.0 - x * y + y * y
}

/// Hansen's quartic.
#[objective]
pub fn quartic(x: f64) -> f64 {
    24.0 * x.powi(4) - 142.0 * x.powi(3) + 303.0 * x.powi(2) - 276.0 * x + 93.0
}

/// Hansen's function with a local minimum near every odd multiple of a half.
#[objective]
pub fn ripple(x: f64) -> f64 {
    x * x * (2.0 + (PI * x).sin())
}

/// Himmelblau's function.
#[objective]
pub fn himmelblau(x: f64, y: f64) -> f64 {
    (x * x + y - 11.0).powi(2) + (x + y * y - 7.0).powi(2)
}

/// Kearfott's function.
#[objective]
pub fn kearfott(x: f64, y: f64) -> f64 {
    (x * x + y * y - 2.0).powi(2) + (x * x - y * y - 1.0).powi(2)
}

/// Its extension to a ring of variables.
#[objective]
pub fn extended_kearfott(x: &[f64]) -> f64 {
    (0..x.len()).map(|i| (x[i] * x[i] - x[(i + 1) % x.len()]).powi(2)).sum()
}

/// Vrahatis's quadratic.
#[objective]
pub fn quadratic(x: &[f64], #[param] r: f64) -> f64 {
    x.iter().map(|x| x * x).sum::<f64>() - r
}

/// The Müller–Brown potential energy surface.
#[objective]
pub fn mueller_brown(x: f64, y: f64) -> f64 {
    let wells = [
        (-200.0, -1.0, 0.0, -10.0, 1.0, 0.0),
        (-100.0, -1.0, 0.0, -10.0, 0.0, 0.5),
        (-170.0, -6.5, 11.0, -6.5, -0.5, 1.5),
        (15.0, 0.7, 0.6, 0.7, -1.0, 1.0),
    ];
    let mut energy = 0.0;
    for (depth, a, b, c, x0, y0) in wells {
        let (u, v): (f64, f64) = (x - x0, y - y0);
        energy += depth * (a * u * u + b * u * v + c * v * v).exp();
    }
    energy
}
