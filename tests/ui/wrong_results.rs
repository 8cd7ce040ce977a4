#[vopt::objective]
fn f(x: f64) -> [f64; 1] {
    [x]
}

#[vopt::system]
fn g(x: f64) -> f64 {
    x
}

#[vopt::function]
fn h(_x: f64) -> &'static str {
    "x"
}

fn main() {}
