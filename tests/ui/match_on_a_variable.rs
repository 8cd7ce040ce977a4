#[vopt::objective]
fn f(x: f64, #[param] scale: Result<f64, f64>) -> f64 {
    match (x > 0.0, x) {
        (true, y) | (_, y @ ..-1.0) => y,
        _ => scale.unwrap_or(0.0),
    }
}

fn main() {}
