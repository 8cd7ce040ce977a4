macro_rules! square {
    ($x:expr) => {
        $x * $x
    };
}

#[vopt::objective]
fn f(x: f64) -> f64 {
    square!(x)
}

fn main() {}
