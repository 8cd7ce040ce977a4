#[vopt::objective]
fn f(mut x: f64) -> f64 {
    loop {
        if x > 10.0 {
            return x;
        }
        x *= 2.0;
    }
}

fn main() {}
