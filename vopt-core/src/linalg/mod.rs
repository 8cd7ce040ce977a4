//! Linear algebra with proven bounds, on nalgebra's matrices.

mod ball;
mod eigen;
mod scalar;

pub(crate) use eigen::eigenvalues;
