//! Problem 4 of the SIAM 100-digit challenge.

#[vopt::objective]
fn siam(x: f64, y: f64) -> f64 {
    (50.0 * x).sin().exp()
        + (60.0 * y.exp()).sin()
        + (70.0 * x.sin()).sin()
        + (80.0 * y).sin().sin()
        - (10.0 * (x + y)).sin()
        + (x * x + y * y) / 4.0
}

fn main() -> Result<(), vopt::Error> {
    let search = siam::search([-1.0..=1.0, -1.0..=1.0]);
    println!("{}", search.cancel_with(&vopt_examples::on_ctrl_c()).minimize()?);
    Ok(())
}
