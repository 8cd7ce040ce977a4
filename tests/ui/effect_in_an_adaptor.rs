#[vopt::objective]
fn f(x: &[f64]) -> f64 {
    let mut running = 0.0;
    let prefix = |v: &f64| {
        running += v;
        running
    };
    x.iter().map(prefix).skip(1).sum()
}

fn main() {}
