#[vopt::function]
fn f<T: Copy>(x: f64, _tag: T, total: &mut f64, g: fn(f64) -> f64) -> f64 {
    *total += x;
    g(x)
}

fn main() {}
