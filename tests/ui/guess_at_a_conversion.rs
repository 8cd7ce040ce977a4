use vopt::nalgebra::Vector2;

#[derive(Clone, Copy)]
struct Centimetres { x: f64, y: f64 }
impl From<Centimetres> for Vector2<f64> {
    fn from(p: Centimetres) -> Self { Vector2::new(p.x / 100.0, p.y / 100.0) }
}

#[vopt::objective]
fn f(t: f64, #[param] mark: Centimetres) -> f64 {
    let metres = Vector2::from(mark);
    t * metres.x + metres.y
}

fn main() {}
