enum Shape { Circle(f64), Square { side: f64 } }
#[derive(Clone, Copy)]
struct Metres(f64);
impl std::ops::Add for Metres {
    type Output = Self;
    fn add(self, other: Self) -> Self { Self(self.0 + other.0) }
}

#[vopt::objective]
fn f(x: f64) -> f64 {
    let _ = (Shape::Circle(x), Shape::Square { side: x });
    (Metres(x) + Metres(1.0)).0
}

fn main() {}
