type Single = f32;

#[vopt::objective]
fn alias(x: f64) -> f64 {
    let count: Single;
    count = 16_777_217.0;
    count as f64 - x
}

#[vopt::objective]
fn range(x: f64, #[param] rows: std::ops::Range<usize>) -> f64 {
    x * [[x, 1.0], [2.0, x], [x, x]][rows.clone()].len() as f64
}

fn main() {}
