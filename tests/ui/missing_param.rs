#[vopt::objective]
fn f(x: f64, n: usize, samples: &[(f64, f64)]) -> f64 {
    x * samples[n].0
}

fn main() {
    let _ = f::enclose([1.0..=2.0], 0);
}
