#[vopt::function]
fn up(x: f64) -> f64 {
    if x > 1.0 { x } else { down(x + 2.0) }
}

#[vopt::function]
fn down(x: f64) -> f64 {
    up(x - 1.0)
}

fn main() {}
