#[vopt::objective]
struct Model;

#[vopt::objective(fast)]
fn f(x: f64) -> f64 {
    x
}

fn main() {}
