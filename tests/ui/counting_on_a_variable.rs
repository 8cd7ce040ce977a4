#[vopt::objective]
fn f(x: &[f64]) -> f64 {
    x.iter().filter(|&&v| v > 0.0).count() as f64
}

fn main() {}
