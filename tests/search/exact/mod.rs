//! Seeded families of problems, all of whose solutions follow from exact linear algebra.
//!
//! Each is linear or quadratic in y, with small whole coefficients, so ties, degenerate corners and
//! solutions on faces are common. The search sees it through a rising function y = warp(x), which
//! moves no solution but curves or kinks the derivatives.

mod minima;
mod zeros;

use num_rational::Ratio;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;
use vopt::nalgebra::DMatrix;
use vopt::{Interval, function};

type Exact = Ratio<i128>;
/// The coefficients of y, and last a constant.
type Row = Vec<f64>;

const WARPS: usize = 4;

#[function]
fn warp(x: f64, #[param] kind: usize) -> f64 {
    match kind {
        0 => x,
        1 => x + x.powi(3),
        2 => x + x.max(0.0),
        _ => x + x.min(0.0),
    }
}

#[function]
fn line(x: &[f64], #[param] row: &[f64], #[param] kind: usize) -> f64 {
    let mut sum = row[x.len()];
    for i in 0..x.len() {
        if row[i] != 0.0 {
            sum += row[i] * warp(x[i], kind);
        }
    }
    sum
}

fn exact(x: f64) -> Exact {
    Exact::from_integer(x as i128)
}

fn line_at(row: &[f64], y: &[Exact]) -> Exact {
    y.iter().zip(row).map(|(y, &a)| y * exact(a)).sum::<Exact>() + exact(row[y.len()])
}

fn enclose(y: &Exact) -> Interval {
    Interval::point(*y.numer() as f64) / Interval::point(*y.denom() as f64)
}

/// The one point where all rows vanish, by Cramer's rule. The determinants are small whole numbers.
fn solve(rows: &[Row]) -> Option<Vec<Exact>> {
    let n = rows.len();
    let determinant = |replaced: usize| {
        let entry = |i: usize, j: usize| if j == replaced { -rows[i][n] } else { rows[i][j] };
        let value = DMatrix::from_fn(n, n, entry).determinant();
        assert!((value - value.round()).abs() < 1e-3);
        exact(value.round())
    };
    let whole = Some(determinant(n)).filter(|&whole| whole != exact(0.0))?;
    Some((0..n).map(|j| determinant(j) / whole).collect())
}

/// Each way to pick a number below each of `counts`.
fn choices(counts: &[usize]) -> Vec<Vec<usize>> {
    counts.iter().fold(vec![Vec::new()], |all, &count| {
        all.iter().flat_map(|some| (0..count).map(move |k| [&some[..], &[k]].concat())).collect()
    })
}

/// A box with whole ends, and its warp.
#[derive(Debug)]
struct Space {
    bounds: Vec<(f64, f64)>,
    kind: usize,
}

impl Space {
    fn new(random: &mut Pcg64Mcg, count: usize, kind: usize) -> Self {
        let mut end = |range| f64::from(random.random_range::<i32, _>(range));
        Self { bounds: (0..count).map(|_| (end(-2..=-1), end(0..=2))).collect(), kind }
    }

    fn row(&self, random: &mut Pcg64Mcg, size: i32) -> Row {
        (0..=self.bounds.len()).map(|_| random.random_range(-size..=size).into()).collect()
    }

    fn ends(&self, i: usize) -> [f64; 2] {
        [self.bounds[i].0, self.bounds[i].1].map(|x| warp(x, self.kind))
    }

    fn has(&self, y: &[Exact]) -> bool {
        (0..y.len()).all(|i| (exact(self.ends(i)[0])..=exact(self.ends(i)[1])).contains(&y[i]))
    }

    /// Whether a box may hold the point that is warped to `y`.
    fn holds(&self, bounds: &[Interval], y: &[Exact]) -> bool {
        bounds.iter().zip(y).all(|(&x, y)| {
            let zero = Interval::point(0.0);
            let added = [zero, x.powi(3), x.max(zero), x.min(zero)][self.kind];
            !(x + added).disjoint(enclose(y))
        })
    }
}

/// The generator of each of `count` problems.
fn seeds(count: usize) -> impl Iterator<Item = (usize, Pcg64Mcg)> {
    (0..count).map(|seed| (seed, Pcg64Mcg::seed_from_u64(seed as u64)))
}
