//! Problem 4 of the SIAM 100-digit challenge, to 10,000 proven digits.
//!
//! `cargo run --release -p vopt-examples --features mpfr --example digits`

use vopt::objective;

#[objective]
fn siam(x: f64, y: f64) -> f64 {
    (50.0 * x).sin().exp()
        + (60.0 * y.exp()).sin()
        + (70.0 * x.sin()).sin()
        + (80.0 * y).sin().sin()
        - (10.0 * (x + y)).sin()
        + (x * x + y * y) / 4.0
}

fn main() -> Result<(), vopt::Error> {
    let bounds = [-1.0..=1.0, -1.0..=1.0];
    let best = siam::search(&bounds).minimize()?;
    println!("{}", siam::search(&bounds).refine(&best.regions[0], 10_000)?.value);
    Ok(())
}
