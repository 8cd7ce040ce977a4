fn square(x: f64) -> f64 {
    x * x
}

#[vopt::objective]
fn f(x: f64) -> f64 {
    square(x) + std::convert::identity(x)
}

fn main() {}
