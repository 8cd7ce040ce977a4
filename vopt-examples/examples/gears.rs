//! Integer variables: Sandgren's gear train. Four gears of 12 to 60 teeth should come as near as
//! they can to the ratio 1 : 6.931.

use vopt::{objective, subject_to};

#[objective]
fn error(first_driver: f64, second_driver: f64, first_driven: f64, second_driven: f64) -> f64 {
    // The order of the drivers makes no difference, nor does that of the driven gears.
    subject_to!(first_driver <= second_driver);
    subject_to!(first_driven <= second_driven);
    (first_driver * second_driver / (first_driven * second_driven) - 1.0 / 6.931).abs()
}

fn main() -> Result<(), vopt::Error> {
    let search = error::search([(12.0, 60.0); 4]).integer(0..4);
    println!("{}", search.cancel_with(&vopt_examples::on_ctrl_c()).minimize()?);
    Ok(())
}
