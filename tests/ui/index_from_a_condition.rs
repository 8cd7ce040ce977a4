#[vopt::objective]
fn f(x: [f64; 2]) -> f64 {
    let larger = if x[0] > x[1] { 0 } else { 1 };
    x[larger]
}

fn main() {}
