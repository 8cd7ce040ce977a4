#[vopt::objective]
fn f(x: &[f64], weights: &[f64]) -> f64 {
    x[0] * weights[0]
}

fn main() {}
