#[vopt::objective]
fn f(mut x: f64) -> f64 {
    for _ in 0..100 {
        if x > 10.0 {
            break;
        }
        x *= 2.0;
    }
    x
}

fn main() {}
