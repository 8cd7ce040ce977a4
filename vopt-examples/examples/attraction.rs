//! A verdict: a region of attraction of the Van der Pol oscillator in reversed time.
//!
//! If the Lyapunov function V falls everywhere between two of its levels, every motion that starts
//! below the higher one ends up below the lower one.

use vopt::{objective, subject_to};

/// How fast V = 1.5 x² − x y + y² changes.
#[objective]
fn change(x: f64, y: f64, #[param] level: f64) -> f64 {
    let v = 1.5 * x * x - x * y + y * y;
    subject_to!(v >= 0.01);
    subject_to!(v <= level);
    let (dx, dy) = (-y, x + (x * x - 1.0) * y);
    (3.0 * x - y) * dx + (2.0 * y - x) * dy
}

fn main() -> Result<(), vopt::Error> {
    let cancel = vopt_examples::on_ctrl_c();
    for level in [2.3, 2.4] {
        let search = change::search([-3.0..=3.0, -3.0..=3.0], level).cancel_with(&cancel);
        println!("up to V = {level}\n{}\n", search.prove_at_most(-0.001)?);
    }
    Ok(())
}
