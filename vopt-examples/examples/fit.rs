//! Fits a damped oscillation to noisy samples. Its frequency gives a local method many wrong answers.

use rand::{Rng, SeedableRng};
use vopt::{function, objective};

#[function]
fn ringing(amplitude: f64, damping: f64, frequency: f64, t: f64) -> f64 {
    amplitude * (-damping * t).exp() * (frequency * t).cos()
}

#[objective]
fn misfit(amplitude: f64, damping: f64, frequency: f64, #[param] samples: &[(f64, f64)]) -> f64 {
    samples.iter().map(|&(t, y)| (ringing(amplitude, damping, frequency, t) - y).powi(2)).sum()
}

fn main() -> Result<(), vopt::Error> {
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(1);
    let sample = |t: f64| (t, ringing(2.0, 0.3, 7.0, t) + random.random_range(-0.05..0.05));
    let samples: Vec<_> = (0..100).map(|k| f64::from(k) / 10.0).map(sample).collect();

    let search = misfit::search([0.0..=10.0, 0.0..=2.0, 0.0..=20.0], &samples);
    println!("{}", search.cancel_with(&vopt_examples::on_ctrl_c()).minimize()?);
    Ok(())
}
