//! Interval matrices as a midpoint and a radius, whose products run at floating-point speed.
//!
//! Let u = 2⁻⁵³ and η = 2⁻¹⁰⁷⁴. A dot product of length n, rounded to nearest in any order, fused
//! or not, obeys
//!
//!   |fl(a·b) − a·b| ≤ γ |a|·|b| + nη,   γ = nu / (1 − nu) ≤ 2nu,
//!
//! unless it overflows. An overflow leaves an infinity or a NaN in the result, and an entry with
//! either stands for the whole line.

use nalgebra::DMatrix;

use crate::Interval;

/// The matrices that differ from `mid` by at most `rad`, entry by entry.
#[derive(Clone)]
pub(super) struct Ball {
    pub mid: DMatrix<f64>,
    pub rad: DMatrix<f64>,
}

impl Ball {
    pub fn point(mid: DMatrix<f64>) -> Self {
        Self { rad: DMatrix::zeros(mid.nrows(), mid.ncols()), mid }
    }

    /// No entry may be empty.
    pub fn new(matrix: &DMatrix<Interval>) -> Self {
        Self {
            mid: matrix.map(|x| if x.is_singleton() { x.inf() } else { x.mid() }),
            rad: matrix.map(|x| if x.is_singleton() { 0.0 } else { x.rad() }),
        }
    }

    pub fn intervals(&self) -> DMatrix<Interval> {
        self.mid.zip_map(&self.rad, around)
    }

    pub fn is_point(&self) -> bool {
        self.rad.iter().all(|&rad| rad == 0.0)
    }

    pub fn transpose(&self) -> Self {
        Self { mid: self.mid.transpose(), rad: self.rad.transpose() }
    }

    /// Upper bounds of the absolute values.
    pub fn mag(&self) -> DMatrix<f64> {
        self.mid.zip_map(&self.rad, |mid, rad| add_up(mid.abs(), rad))
    }

    /// Encloses `left * self`, with the radius |left| (γ |mid| + rad) + nη.
    pub fn premultiply(&self, left: &DMatrix<f64>) -> Self {
        let gamma = left.ncols() as f64 * f64::EPSILON;
        let spread = self.mid.zip_map(&self.rad, |mid, rad| add_up(mul_up(gamma, mid.abs()), rad));
        let rad = product_up(&left.abs(), &spread).map(|rad| add_up(rad, UNDERFLOW));
        Self { mid: left * &self.mid, rad }
    }

    /// Encloses `self` minus the identity.
    pub fn minus_identity(mut self) -> Self {
        for i in 0..self.mid.nrows() {
            let entry = around(self.mid[(i, i)], self.rad[(i, i)]) - 1.0;
            (self.mid[(i, i)], self.rad[(i, i)]) = (entry.mid(), entry.rad());
        }
        self
    }
}

/// At least 2nη for any n that fits in memory. It is normal, since subnormals are slow.
const UNDERFLOW: f64 = f64::MIN_POSITIVE;

/// The numbers within `rad` of `mid`.
pub(super) fn around(mid: f64, rad: f64) -> Interval {
    if mid.is_finite() && rad.is_finite() {
        mid + Interval::raw(-rad, rad)
    } else {
        Interval::ENTIRE
    }
}

/// At least `a + b`, for operands that are not negative. NaN counts as infinite.
pub(super) fn add_up(a: f64, b: f64) -> f64 {
    let sum = a + b;
    if sum.is_nan() {
        f64::INFINITY
    } else if a == 0.0 || b == 0.0 {
        sum
    } else {
        sum.next_up()
    }
}

/// At least `a * b`, for operands that are not negative.
pub(super) fn mul_up(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { (a * b).next_up() }
}

/// At least `a * b` in each entry, for matrices with no negative entry. No entry is NaN.
///
/// Here |a|·|b| = a·b, so a·b ≤ (fl(a·b) + nη) / (1 − γ) ≤ (1 + 4nu) fl(a·b) + 2nη.
pub(super) fn product_up(a: &DMatrix<f64>, b: &DMatrix<f64>) -> DMatrix<f64> {
    let factor = 1.0 + 2.0 * a.ncols() as f64 * f64::EPSILON;
    (a * b).map(|x| add_up(mul_up(x, factor), UNDERFLOW))
}

/// At least the spectral radius of a square matrix with no negative entry.
///
/// It is at most the largest (Av)ᵢ / vᵢ for any v > 0 (Collatz), and power steps improve v.
pub(super) fn spectral_radius(matrix: &DMatrix<f64>) -> f64 {
    const STEPS: usize = 8;
    let mut v = DMatrix::repeat(matrix.nrows(), 1, 1.0);
    let mut best = f64::INFINITY;
    for _ in 0..STEPS {
        let image = product_up(matrix, &v);
        let largest = image.max();
        if largest == f64::INFINITY {
            break;
        }
        best = best.min(image.zip_map(&v, |image, v| (image / v).next_up()).max());
        v = image.map(|x| (x / largest).max(f64::MIN_POSITIVE.sqrt()));
    }
    best
}
