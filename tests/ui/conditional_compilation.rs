#[vopt::objective]
fn f(x: f64) -> f64 {
    #[cfg(any())]
    let x = x * 2.0;
    x
}

fn main() {}
