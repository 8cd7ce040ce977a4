trait DeadZone { fn abs(self) -> f64; }
impl DeadZone for &f64 { fn abs(self) -> f64 { (f64::abs(*self) - 1.0).max(0.0) } }
trait Shares { fn normalize(self) -> Self; }
impl Shares for [f64; 2] { fn normalize(self) -> Self { self.map(|x| x / (self[0] + self[1])) } }

#[vopt::objective]
fn hidden(p: [f64; 2]) -> f64 {
    p.iter().map(|t| t.abs()).sum()
}

#[vopt::objective]
fn only_named_alike(a: f64, b: f64) -> f64 {
    [a, b].normalize()[0]
}

#[vopt::objective]
fn of_another_type(x: f64, y: f64) -> f64 {
    let p = vopt::nalgebra::Vector2::new(x, y);
    let _longer = p.push(1.0);
    p.norm_squared()
}

fn main() {}
