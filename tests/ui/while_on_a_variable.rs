#[vopt::objective]
fn f(mut x: f64) -> f64 {
    while x < 10.0 {
        x *= 2.0;
    }
    x
}

fn main() {
    let _ = f::minimize_global([1.0..=2.0]);
}
