use vopt::nalgebra::Matrix2;

#[vopt::function]
fn corner(#[param] m: &Matrix2<f64>) -> f64 { m[(0, 0)] }

#[vopt::objective]
fn f(x: f64) -> f64 {
    corner(&Matrix2::repeat(x))
}

#[vopt::function]
fn checked(x: f64) -> Result<f64, f64> {
    if x > 0.0 { Ok(x) } else { Err(x.abs()) }
}

#[vopt::function]
fn count(#[integer] n: f64) -> f64 { n }

fn main() {}
