//! Rump's inclusion method for a real interval system AX = B.
//!
//! For any matrices R and X̃, the error E = X − X̃ of a solution obeys
//!
//!   E = Z + (I − RA) E,   Z = R (B − AX̃).
//!
//! Let G ≥ |I − RA| for every A in the data. A vector v > 0 with Gv < v proves all of them regular,
//! and bounds each column of |E| by v · maxᵢ |Z|ᵢ / (v − Gv)ᵢ. Then X lies in X̃ + Z ± G|E|.

use std::slice;

use nalgebra::DMatrix;

use super::LinalgError;
use super::ball::{Ball, add_up, mul_up, product_up};
use super::exact::Expansion;
use super::preconditioner::{Preconditioner, shrunk_vector};
use super::scaling::Scaled;
use crate::Interval;

/// Caps both iterations. Either one's bounds hold wherever it stops.
const MAX_STEPS: usize = 64;

/// The shapes must fit, and every entry must be bounded and not empty.
pub(super) fn solve(
    a: &DMatrix<Interval>,
    b: &DMatrix<Interval>,
) -> Result<DMatrix<Interval>, LinalgError> {
    let scaled = Scaled::new(a, b);
    let x = scaled.restore(&enclose(&Ball::new(&scaled.a), &Ball::new(&scaled.b))?);
    if x.iter().all(|x| x.is_common_interval()) { Ok(x) } else { Err(LinalgError::Overflow) }
}

fn enclose(a: &Ball, b: &Ball) -> Result<DMatrix<Interval>, LinalgError> {
    let r = Preconditioner::new(&a.mid).ok_or(LinalgError::Singular)?;
    let mut g = r.defect.clone();
    if !a.is_point() {
        g = g.zip_map(&product_up(&r.magnitude, &a.rad), add_up);
    }
    let v = shrunk_vector(&g, 1.0).ok_or(LinalgError::TooWide)?;

    let Approximation { x, mut z, solved } =
        refine(&a.mid, &b.mid, &r).ok_or(LinalgError::Overflow)?;
    let point_data = a.is_point() && b.is_point();
    if !point_data {
        let spread = product_up(&a.rad, &x.abs()).zip_map(&b.rad, add_up);
        z.rad = z.rad.zip_map(&product_up(&r.magnitude, &spread), add_up);
    }
    z.rad = z.rad.zip_map(&product_up(&g, &error_bound(&g, &v, &z.mag())), add_up);
    let error = z.intervals();
    Ok(x.map_with_location(|i, j, x| {
        if point_data && solved[j] { Interval::point(x) } else { x + error[(i, j)] }
    }))
}

/// An approximate solution of a point system.
struct Approximation {
    x: DMatrix<f64>,
    /// Encloses R (B − AX̃).
    z: Ball,
    /// The columns whose residual is exactly zero.
    solved: Vec<bool>,
}

/// Iterative refinement with exact residuals, or `None` on overflow.
fn refine(a: &DMatrix<f64>, b: &DMatrix<f64>, r: &Preconditioner) -> Option<Approximation> {
    let minus_rows = -a.transpose();
    let residual = |x: &DMatrix<f64>| {
        Expansion::product(Some(b), slice::from_ref(&minus_rows), slice::from_ref(x), r.precision())
    };
    let zero = DMatrix::zeros(b.nrows(), b.ncols());
    let mut terms = vec![zero.clone(); r.precision()];
    terms[0] = b.clone();
    let mut x = r.apply(Expansion { terms, rad: zero })?.mid;
    let (mut steps, mut settled) = (0, false);
    loop {
        let residual = residual(&x)?;
        let vanishes =
            |j| residual.terms[0].column(j).amax() + residual.rad.column(j).amax() == 0.0;
        let solved = (0..b.ncols()).map(vanishes).collect();
        let z = r.apply(residual)?;
        let next = &x + &z.mid;
        if settled || next == x || steps == MAX_STEPS {
            return Some(Approximation { x, z, solved });
        }
        settled =
            (0..b.ncols()).all(|j| z.mid.column(j).amax() <= f64::EPSILON * x.column(j).amax());
        // An entry that the first step all but cancels is likely zero, which it would only approach.
        let cancels = |next: f64, x: f64| steps == 0 && next.abs() < 1e-6 * x.abs();
        x = next.zip_map(&x, |next, x| if cancels(next, x) { 0.0 } else { next });
        steps += 1;
    }
}

/// Bounds every E ≥ 0 with E ≤ z + GE, given that Gv < v.
fn error_bound(g: &DMatrix<f64>, v: &DMatrix<f64>, z: &DMatrix<f64>) -> DMatrix<f64> {
    let slack = v.zip_map(&product_up(g, v), |v, image| (v - image).next_down().max(0.0));
    let factor = |j| {
        let quotient = |i| add_up(z[(i, j)] / slack[i], f64::MIN_POSITIVE);
        (0..z.nrows()).map(quotient).fold(0.0, f64::max)
    };
    let factors: Vec<f64> = (0..z.ncols()).map(factor).collect();
    let mut bound = z.map_with_location(|i, j, _| mul_up(v[i], factors[j]));
    for _ in 0..MAX_STEPS {
        let next = product_up(g, &bound).zip_map(z, add_up);
        let gained = next.iter().zip(&bound).any(|(&next, &bound)| next < 0.999 * bound);
        bound = bound.zip_map(&next, f64::min);
        if !gained {
            break;
        }
    }
    bound
}
