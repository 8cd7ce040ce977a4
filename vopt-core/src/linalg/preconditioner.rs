//! An approximate inverse R of a point matrix A, with a proven bound on |RA − I|.
//!
//! Past a condition number of about 1e16 no matrix of doubles will do. Rump observed that the
//! computed inverse still helps: RA, formed exactly and then rounded, is better conditioned by a
//! factor near 1e16. So R becomes (RA)⁻¹R, kept as a sum of one more matrix each time.

use std::slice;

use nalgebra::DMatrix;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::ball::{Ball, add_up, product_up};
use super::exact::{Expansion, is_finite};

/// The most matrices in R. Each gains about 15 digits of condition number.
const MAX_TERMS: usize = 3;
/// A spectral radius of |RA − I| below which another term is not worth its cost.
const GOOD_ENOUGH: f64 = 0.125;

pub(super) struct Preconditioner {
    /// R is the exact sum of these.
    terms: Vec<DMatrix<f64>>,
    /// At least |R|.
    pub magnitude: DMatrix<f64>,
    /// At least |RA − I|. Its spectral radius is below 1.
    pub defect: DMatrix<f64>,
}

impl Preconditioner {
    /// `None` if `a` cannot be proven regular.
    pub fn new(a: &DMatrix<f64>) -> Option<Self> {
        let mut terms = vec![approximate_inverse(a)?];
        let mut product = Ball::point(a.clone()).premultiply(&terms[0]);
        loop {
            let defect = product.clone().minus_identity().mag();
            let last = terms.len() == MAX_TERMS;
            if shrunk_vector(&defect, if last { 1.0 } else { GOOD_ENOUGH }).is_some() {
                let zero = DMatrix::zeros(a.nrows(), a.ncols());
                let add =
                    |sum: DMatrix<f64>, term| sum.zip_map(term, |s, t: f64| add_up(s, t.abs()));
                return Some(Self { magnitude: terms.iter().fold(zero, add), terms, defect });
            } else if last {
                return None;
            } else if terms.len() == 1 {
                product = Expansion::rounded(&transposed(&terms), slice::from_ref(a))?;
            }
            let correction = approximate_inverse(&product.mid)?.transpose();
            terms = Expansion::product(None, &[correction], &terms, terms.len() + 1)?.terms;
            product = Expansion::rounded(&transposed(&terms), slice::from_ref(a))?;
        }
    }

    /// How many terms a vector needs for [`apply`](Self::apply) to lose no accuracy.
    pub fn precision(&self) -> usize {
        self.terms.len()
    }

    /// Encloses R times `x`, which must have [`precision`](Self::precision) terms.
    pub fn apply(&self, mut x: Expansion) -> Option<Ball> {
        if let [only] = self.terms.as_slice() {
            return Some(Ball { mid: x.terms.pop()?, rad: x.rad }.premultiply(only));
        }
        let Ball { mid, rad } = Expansion::rounded(&transposed(&self.terms), &x.terms)?;
        Some(Ball { mid, rad: rad.zip_map(&product_up(&self.magnitude, &x.rad), add_up) })
    }
}

fn transposed(terms: &[DMatrix<f64>]) -> Vec<DMatrix<f64>> {
    terms.iter().map(DMatrix::transpose).collect()
}

/// Rounding can leave a zero pivot in a regular matrix. Changing the last bits gets past it.
fn approximate_inverse(a: &DMatrix<f64>) -> Option<DMatrix<f64>> {
    const RETRIES: usize = 4;
    let invert = |a: DMatrix<f64>| a.lu().try_inverse().filter(is_finite);
    let mut random = Pcg64Mcg::seed_from_u64(0);
    let mut perturbed = || a.map(|x| x + x * random.random_range(-4.0..4.0) * f64::EPSILON);
    invert(a.clone()).or_else(|| (0..RETRIES).find_map(|_| invert(perturbed())))
}

/// A finite v > 0 with `matrix * v < ratio * v`, for a matrix with no negative entry.
///
/// There is one exactly if the spectral radius is below `ratio`, which must be a power of two.
pub(super) fn shrunk_vector(matrix: &DMatrix<f64>, ratio: f64) -> Option<DMatrix<f64>> {
    const STEPS: usize = 200;
    let mut v = DMatrix::repeat(matrix.nrows(), 1, 1.0);
    for _ in 0..STEPS {
        let image = product_up(matrix, &v) / ratio;
        let shrunk = image.iter().zip(&v).filter(|(image, v)| image < v).count();
        if shrunk == v.len() {
            return Some(v);
        }
        v += image;
        if shrunk == 0 || !is_finite(&v) {
            break;
        }
    }
    None
}
