struct Point {
    x: f64,
}

#[vopt::objective]
fn f(x: f64) -> f64 {
    let point = Point { x };
    point.x + Some(x).unwrap()
}

fn main() {}
