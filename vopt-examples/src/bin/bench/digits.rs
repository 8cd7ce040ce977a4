//! The cost of refining the minimum of SIAM problem 4.

use std::hint::black_box;
use std::time::Instant;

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

/// Prints the time for each number of digits.
pub fn run() {
    let bounds = [-1.0..=1.0, -1.0..=1.0];
    let best = siam::search(&bounds).minimize().expect("the bounds are valid");
    println!("SIAM 4 to many digits");
    for digits in [100, 1_000, 10_000] {
        let start = Instant::now();
        let refined = siam::search(&bounds).refine(&best.regions[0], digits);
        black_box(refined.expect("the minimizer is regular").value.to_string());
        println!("  {:<30} {:>9.1?}", format!("{digits} digits"), start.elapsed());
    }
}
