//! The lightest coil spring that meets four design rules: Arora's tension and compression spring.

use vopt::{objective, subject_to};

/// The diameters are in inches.
#[objective]
fn weight(wire: f64, coil: f64, turns: f64) -> f64 {
    let deflection = coil.powi(3) * turns / (71785.0 * wire.powi(4));
    let shear = coil * (4.0 * coil - wire) / (12566.0 * wire.powi(3) * (coil - wire))
        + 1.0 / (5108.0 * wire * wire);
    let surge_frequency = 140.45 * wire / (coil * coil * turns);
    subject_to!(deflection >= 1.0);
    subject_to!(shear <= 1.0);
    subject_to!(surge_frequency >= 1.0);
    subject_to!(wire + coil <= 1.5);
    (turns + 2.0) * coil * wire * wire
}

fn main() -> Result<(), vopt::Error> {
    let search = weight::search([0.05..=2.0, 0.25..=1.3, 2.0..=15.0]);
    println!("{}", search.cancel_with(&vopt_examples::on_ctrl_c()).minimize()?);
    Ok(())
}
