//! Enclosures of the eigenvalues of symmetric matrices.

use nalgebra::{DMatrix, SymmetricEigen};

use super::ball::{Ball, add_up, around, mul_up, spectral_radius};
use crate::Interval;

/// The k-th interval holds the k-th smallest eigenvalue of every symmetric matrix in the square
/// `matrix`. It is the whole line if there is no such matrix, or if nothing better is known.
pub(crate) fn eigenvalues(matrix: &DMatrix<Interval>) -> Vec<Interval> {
    let n = matrix.nrows();
    let entry = |i, j| matrix[(i, j)].intersection(matrix[(j, i)]);
    if !matrix.is_square() || (0..n).any(|i| (0..=i).any(|j| entry(i, j).is_empty())) {
        return vec![Interval::ENTIRE; n];
    }
    match n {
        0 => Vec::new(),
        1 => vec![matrix[0]],
        2 => order_two(entry(0, 0), entry(0, 1), entry(1, 1)).to_vec(),
        _ => any_order(&DMatrix::from_fn(n, n, entry)),
    }
}

/// The eigenvalues of [a b; b d] are min(a, d) − t and max(a, d) + t, where t is the [`repulsion`].
/// Both rise with `a` and `d`, and they part as |b| grows, so corners of the data give the ranges.
fn order_two(a: Interval, b: Interval, d: Interval) -> [Interval; 2] {
    let low = |b| repulsion(a.inf(), b, d.inf());
    let high = |b| repulsion(a.sup(), b, d.sup());
    let smaller = Interval::raw(a.inf().min(d.inf()), a.sup().min(d.sup()));
    let larger = Interval::raw(a.inf().max(d.inf()), a.sup().max(d.sup()));
    let lower = |x: f64, t: f64| (at_least(x) + at_least(t)).inf();
    let upper = |x: f64, t: f64| -lower(-x, -t);
    [
        Interval::raw(
            lower(smaller.inf(), -low(b.mag()).sup()),
            upper(smaller.sup(), -high(b.mig()).inf()),
        ),
        Interval::raw(
            lower(larger.inf(), low(b.mig()).inf()),
            upper(larger.sup(), high(b.mag()).sup()),
        ),
    ]
}

fn at_least(x: f64) -> Interval {
    Interval::raw(x, f64::INFINITY)
}

/// t = b / (q + √(q² + 1)) with q = |a − d| / 2b, for b ≥ 0. This form has no cancellation.
fn repulsion(a: f64, b: f64, d: f64) -> Interval {
    if b == 0.0 || !(a.is_finite() && b.is_finite() && d.is_finite()) {
        return Interval::raw(0.0, b);
    }
    let q = (Interval::point(a.max(d)) * 0.5 - Interval::point(a.min(d)) * 0.5) / b;
    let hypotenuse = (q.map(crate::arith::sqr) + 1.0).map(crate::arith::sqrt);
    b / (q + hypotenuse)
}

/// Intersects bounds that are each best on some data: nearly diagonal, graded, or wide.
fn any_order(matrix: &DMatrix<Interval>) -> Vec<Interval> {
    let mut bounds = from_diagonal(matrix);
    let data = Ball::new(matrix);
    let Some(basis) = Basis::new(&data.mid) else { return bounds };
    narrow(&mut bounds, basis.eigenvalues(&data));
    if !data.is_point() {
        // Weyl: a symmetric change moves no eigenvalue by more than its norm.
        let shift = around(0.0, spectral_radius(&data.rad));
        let central = basis.eigenvalues(&Ball::point(data.mid));
        narrow(&mut bounds, central.into_iter().map(|value| value + shift));
    }
    bounds
}

fn narrow(bounds: &mut [Interval], others: impl IntoIterator<Item = Interval>) {
    for (bound, other) in bounds.iter_mut().zip(others) {
        *bound = bound.intersection(other);
    }
}

/// Bounds from the diagonal of a symmetric matrix, in O(n²). Weights that balance it keep small
/// eigenvalues accurate.
pub(crate) fn from_diagonal(matrix: &DMatrix<Interval>) -> Vec<Interval> {
    let mut bounds = between_diagonals(matrix, &vec![1.0; matrix.nrows()]);
    let weight = |x: &Interval| x.mag().sqrt().clamp(1e-150, 1e150);
    let weights: Vec<f64> = matrix.diagonal().iter().map(weight).collect();
    narrow(&mut bounds, between_diagonals(matrix, &weights));
    bounds
}

/// For any w > 0, 2|xᵢxⱼ| ≤ xᵢ² wᵢ/wⱼ + xⱼ² wⱼ/wᵢ. So as a quadratic form A lies between the two
/// diagonal matrices aᵢᵢ ∓ Σⱼ |aᵢⱼ| wᵢ/wⱼ, and its k-th eigenvalue lies between theirs.
fn between_diagonals(matrix: &DMatrix<Interval>, weights: &[f64]) -> Vec<Interval> {
    let n = matrix.nrows();
    let disc = |i: usize| {
        let term = |j: usize| mul_up(matrix[(j, i)].mag(), (weights[i] / weights[j]).next_up());
        let radius = (0..n).filter(|&j| j != i).map(term).fold(0.0, add_up);
        let disc = matrix[(i, i)] + around(0.0, radius);
        (disc.inf(), disc.sup())
    };
    let (mut lows, mut highs): (Vec<f64>, Vec<f64>) = (0..n).map(disc).unzip();
    lows.sort_by(f64::total_cmp);
    highs.sort_by(f64::total_cmp);
    lows.into_iter().zip(highs).map(|(lo, hi)| Interval::raw(lo, hi)).collect()
}

/// Approximate eigenvectors, as the rows of a matrix Q.
struct Basis {
    rows: DMatrix<f64>,
    /// Holds every eigenvalue of QQᵀ, and is positive.
    stretch: Interval,
}

impl Basis {
    fn new(matrix: &DMatrix<f64>) -> Option<Self> {
        let scaled = matrix / matrix.amax().max(f64::MIN_POSITIVE);
        let vectors = SymmetricEigen::try_new(scaled, f64::EPSILON, 100 * matrix.nrows())?;
        let rows = vectors.eigenvectors.transpose();
        let defect = Ball::point(vectors.eigenvectors).premultiply(&rows).minus_identity();
        let stretch = around(1.0, spectral_radius(&defect.mag()));
        (stretch.inf() > 0.0).then_some(Self { rows, stretch })
    }

    /// Ostrowski: the k-th eigenvalue of QAQᵀ is that of A times a number in `stretch`.
    fn eigenvalues(&self, data: &Ball) -> Vec<Interval> {
        let rotated = data.premultiply(&self.rows).transpose().premultiply(&self.rows);
        from_diagonal(&rotated.intervals()).into_iter().map(|x| x / self.stretch).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unbounded_and_empty_entries_give_wider_bounds() {
        for n in 1..5 {
            let mut matrix = DMatrix::identity(n, n);
            matrix[0] = at_least(2.0);
            let values = eigenvalues(&matrix);
            assert_eq!(values[n - 1], at_least(2.0));
            assert!(values[..n - 1].iter().all(|&value| value == Interval::ONE));
            matrix[0] = Interval::EMPTY;
            assert_eq!(eigenvalues(&matrix), vec![Interval::ENTIRE; n]);
            matrix.fill(Interval::ENTIRE);
            assert_eq!(eigenvalues(&matrix), vec![Interval::ENTIRE; n]);
        }
    }
}
