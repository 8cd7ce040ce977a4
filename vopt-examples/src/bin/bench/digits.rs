//! The cost of refining the minimum of SIAM problem 4.

use std::hint::black_box;
use std::time::Instant;

use vopt_examples::papers::siam;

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
