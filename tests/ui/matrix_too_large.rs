use vopt::nalgebra::{DMatrix, Matrix2};

#[vopt::objective]
fn f(x: f64, #[param] m: &DMatrix<f64>) -> f64 {
    (m * x).determinant()
}

#[vopt::objective]
fn g(m: Matrix2<f64>) -> f64 {
    m.symmetric_eigenvalues().x
}

fn main() {}
