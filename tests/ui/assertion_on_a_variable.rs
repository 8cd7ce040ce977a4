#[vopt::objective]
fn f(x: f64) -> f64 {
    assert!(x > 0.0);
    if x.is_nan() { 0.0 } else { x }
}

fn main() {}
