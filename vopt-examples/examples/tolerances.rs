//! Uncertain parameters: the operating point of a diode behind a resistor, for every supply within 2%
//! of 5 V and every resistance within 5% of 1 kΩ.

use vopt::system;

/// In volts, milliamperes and kilohms. The diode obeys Shockley's law.
#[system]
fn circuit(voltage: f64, current: f64, supply: f64, resistance: f64) -> [f64; 2] {
    [voltage + resistance * current - supply, voltage - 0.045 * (current / 2.5e-6).ln_1p()]
}

fn main() -> Result<(), vopt::Error> {
    let search =
        circuit::search([0.0..=5.0, 0.0..=100.0, 4.9..=5.1, 0.95..=1.05]).uncertain([2, 3]);
    println!("{}", search.cancel_with(&vopt_examples::on_ctrl_c()).roots()?);
    Ok(())
}
