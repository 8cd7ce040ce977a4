#[vopt::objective]
fn f(x: f64) -> f64 {
    let mut terms = vec![1.0];
    if x > 0.0 {
        terms.push(x);
    }
    terms.iter().sum()
}

fn main() {}
