#[vopt::objective]
fn f(x: f64) -> f64 {
    let mut penalty = 0.0;
    let mut capped = |t: f64| {
        if t > 1.0 {
            return 1.0;
        }
        penalty += 100.0;
        t
    };
    let y: f64 = capped(x);
    y + penalty
}

fn main() {}
