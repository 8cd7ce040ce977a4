type Single = f32;
struct Polar { x: f64 }
impl From<[f64; 2]> for Polar { fn from(a: [f64; 2]) -> Self { Self { x: a[0] * a[1].cos() } } }

#[vopt::objective]
fn by_the_compiler(x: [f64; 2]) -> f64 {
    let (h, point): (Single, Polar) = (0.1, x.into());
    point.x * h as f64
}

#[vopt::objective]
fn by_the_macro(x: f64, #[param] m: &vopt::nalgebra::Matrix2<f64>) -> f64 {
    let (h, k): (f32, _) = (0.1, 200);
    let _ = (!k, k << 1, m.map(|v| v * x));
    x * h as f64
}

fn main() {}
