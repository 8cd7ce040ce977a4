//! The cost of a verified solve, in units of nalgebra's LU solve.

use std::time::Duration;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;
use vopt::nalgebra::{DMatrix, DVector};
use vopt::{Interval, linalg};

use crate::best;

const ORDER: usize = 500;

/// Prints the time of each verified call, and its ratio to the LU solve.
pub fn run() {
    let mut random = Pcg64Mcg::seed_from_u64(1);
    let a = DMatrix::from_fn(ORDER, ORDER, |_, _| random.random_range(-1.0..1.0_f64));
    let b = DVector::from_fn(ORDER, |_, _| random.random_range(-1.0..1.0_f64));
    let tolerance = Interval::new(-1e-10, 1e-10).expect("the ends are in order");
    let wide = a.map(|x| x + tolerance);

    let unit = best(|| a.clone().lu().solve(&b)).0;
    let report = |name: &str, time: Duration| {
        println!("  {name:<30} {time:>9.1?} {:>6.1} × LU", time.div_duration_f64(unit));
    };
    println!("Linear system of order {ORDER}");
    report("nalgebra's LU solve", unit);
    let regular = "a random matrix is regular";
    report("verified solve, f64", best(|| linalg::solve(&a, &b).expect(regular)).0);
    report("verified solve, intervals", best(|| linalg::solve(&wide, &b).expect(regular)).0);
}
