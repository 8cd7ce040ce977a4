//! A paving: every dose and rate of elimination that agrees with measurements of bounded error.

use vopt::{Interval, objective, subject_to};

/// Hours and concentrations. The figures are made up.
const MEASURED: [[f64; 2]; 5] = [[0.5, 8.6], [1.0, 7.5], [2.0, 5.4], [4.0, 3.1], [8.0, 0.8]];
const ERROR: f64 = 0.3;

#[objective]
fn agreement(dose: f64, rate: f64) -> f64 {
    for [hours, concentration] in MEASURED {
        subject_to!((dose * (-rate * hours).exp() - concentration).abs() <= ERROR);
    }
    0.0
}

fn main() -> Result<(), vopt::Error> {
    let search = agreement::search([0.0..=100.0, 0.0..=10.0]).resolution(0.001);
    let paving = search.cancel_with(&vopt_examples::on_ctrl_c()).pave()?;
    println!("{paving}");
    for (k, name) in ["dose", "rate"].into_iter().enumerate() {
        let sides = paving.inside.iter().chain(&paving.boundary).map(|ranges| ranges[k]);
        println!("the {name} lies in {}", sides.fold(Interval::EMPTY, Interval::convex_hull));
    }
    Ok(())
}
