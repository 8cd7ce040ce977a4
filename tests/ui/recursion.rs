#[vopt::function]
fn power(x: f64, n: u32) -> f64 {
    if n == 0 { 1.0 } else { x * power(x, n - 1) }
}

#[vopt::objective]
fn f(x: f64) -> f64 {
    fn halve(x: f64) -> f64 {
        if x < 1.0 { x } else { halve(x / 2.0) }
    }
    halve(x) + power(x, 3)
}

fn main() {}
