#[vopt::objective]
fn f(x: f64, #[param] table: &[f64]) -> f64 {
    let cell = (x * 10.0) as usize;
    table[cell] + (0..cell).map(|i| table[i]).sum::<f64>()
}

fn main() {}
