//! The kind of a stationary point, from what signs reveal of its Hessian H.
//!
//! They reveal DH, for an unknown positive diagonal D. That is enough: the principal minors of DH
//! have the signs of those of H.

use nalgebra::DMatrix;

use super::oracle::Vector;
use crate::{Interval, Kind, linalg};

/// A characteristic *box* makes H diagonally dominant, so its diagonal's signs, `slopes`, are those
/// of its eigenvalues.
pub(super) fn from_slopes(slopes: &Vector) -> Kind {
    match (slopes.min() > 0.0, slopes.max() < 0.0) {
        (true, _) => Kind::Minimum,
        (_, true) => Kind::Maximum,
        _ => Kind::Saddle,
    }
}

/// Sylvester's criterion, on minors whose signs hold for every matrix within `doubt` of `normals`.
pub(super) fn from_normals(normals: &DMatrix<f64>, doubt: &DMatrix<f64>) -> Kind {
    let n = normals.nrows();
    let data = normals.zip_map(doubt, |x, doubt| x + Interval::raw(-doubt, doubt));
    // Whether the minor has the sign that it would have at a minimum, and at a maximum.
    let fits = |indices: Vec<usize>| {
        linalg::inverse(&data.select_rows(&indices).select_columns(&indices)).ok()?;
        let positive =
            normals.select_rows(&indices).select_columns(&indices).lu().determinant() > 0.0;
        Some((positive, positive == indices.len().is_multiple_of(2)))
    };
    let leading: Vec<_> = (1..=n).map(|order| fits((0..order).collect())).collect();
    if leading.iter().all(|fit| matches!(fit, Some((true, _)))) {
        return Kind::Minimum;
    }
    if leading.iter().all(|fit| matches!(fit, Some((_, true)))) {
        return Kind::Maximum;
    }
    let small =
        (0..n).flat_map(|i| (0..=i).map(move |j| if i == j { vec![i] } else { vec![j, i] }));
    let known: Vec<_> = leading.into_iter().chain(small.map(fits)).flatten().collect();
    if known.iter().any(|fit| !fit.0) && known.iter().any(|fit| !fit.1) {
        Kind::Saddle
    } else {
        Kind::Unknown
    }
}
