//! A quadratic in the symbols that lies below the sum of squares, and the ellipsoid where it is low.
//!
//! For r = v ± e and any q > 0, r² ≥ v²/(1 + q) − e²/q. For any μ ≥ 0, a symbol has μ(s² − 1) ≤ 0.
//! Adding these gives a quadratic, which Cholesky's method writes as |Lᵀs + z|² + ρ. No symbol is
//! larger than 1, so all rounding errors can be moved into ρ.

use super::affine::Model;
use crate::Interval;
use crate::relax::outward::{add, scale};

const EPSILON: f64 = f64::EPSILON;

#[derive(Default)]
pub(super) struct Quadratic {
    weights: Vec<f64>,
    weighted: Vec<f64>,
    /// The products of all pairs of columns, the constants last; by rows, up to the diagonal.
    gram: Vec<f64>,
    /// L in the same layout, with z as its last row.
    factor: Vec<f64>,
    /// The μ of each symbol.
    ridge: Vec<f64>,
    /// Where the last quadratic is least.
    symbols: Vec<f64>,
    pub work: u64,
}

/// In four running sums, which the compiler can keep in vectors.
#[inline]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest), mut sums) =
        (a.as_chunks::<8>(), b[..a.len()].as_chunks::<8>(), [0.0; 8]);
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|k| sums[k] += a[k] * b[k]);
    }
    sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

fn row(matrix: &[f64], i: usize) -> &[f64] {
    &matrix[i * (i + 1) / 2..][..=i]
}

impl Quadratic {
    /// Chooses each q, and returns an upper bound on Σ e²/q. A residual that seems to be `typical`
    /// gets the q that suits that size; with `adapt`, one that the last solution left larger gets less.
    fn weigh(&mut self, model: &Model, typical: f64, adapt: bool) -> f64 {
        self.weighted.clear();
        self.weighted.resize(model.count, 0.0);
        if adapt {
            for (k, symbol) in
                self.symbols.iter().map(|symbol| symbol.clamp(-1.0, 1.0)).chain([1.0]).enumerate()
            {
                self.weighted
                    .iter_mut()
                    .zip(model.column(k))
                    .for_each(|(sum, entry)| *sum += symbol * entry);
            }
        }
        let mut penalty = 0.0;
        self.weights.clear();
        self.weights.extend(model.errors.iter().zip(&self.weighted).map(|(&error, value)| {
            let usual = typical / (1.0 + 0.25 * error / typical);
            let excess = if adapt { (value.abs() - error).max(0.3 * usual) } else { usual };
            if !(error < 1e100 && excess > 1e-150) {
                return 0.0;
            }
            // This is q = e / excess.
            penalty += error * excess;
            excess / (excess + error) * (1.0 - 4.0 * EPSILON)
        }));
        penalty * (1.0 + (model.count + 4) as f64 * EPSILON) + 1e-300
    }

    /// Computes the products of the columns, and returns a bound on the error of the quadratic.
    fn multiply(&mut self, model: &Model) -> f64 {
        let size = model.symbols() + 1;
        self.gram.clear();
        let mut length = 0.0;
        for i in 0..size {
            self.weighted.clear();
            self.weighted.extend(
                model.column(i).iter().zip(&self.weights).map(|(entry, weight)| entry * weight),
            );
            // Short runs keep the rounding errors of a long sum small.
            let product = |j: usize| {
                self.weighted
                    .chunks(256)
                    .zip(model.column(j).chunks(256))
                    .map(|(a, b)| dot(a, b))
                    .sum::<f64>()
            };
            self.gram.extend((0..=i).map(product));
            length += self.gram[self.gram.len() - 1].sqrt();
        }
        self.work += (size * size * (model.count + 30) / 8) as u64;
        // An entry's error is a share of the product of its two columns' lengths.
        (52 + model.count / 256) as f64 * EPSILON * length * length + 1e-280
    }

    /// Factors the quadratic with its ridge, and returns ρ less the error of doing so.
    fn factor(&mut self, size: usize) -> Option<f64> {
        self.factor.clone_from(&self.gram);
        let (mut length, mut rest) = (0.0, 0.0);
        for i in 0..=size {
            let (done, own) = self.factor.split_at_mut(i * (i + 1) / 2);
            for j in 0..i {
                own[j] = (own[j] - dot(&own[..j], row(done, j))) / row(done, j)[j];
            }
            let (diagonal, taken) =
                (own[i] + self.ridge.get(i).unwrap_or(&0.0), dot(&own[..i], own));
            (rest, length) = (diagonal - taken, length + diagonal.max(taken).sqrt());
            (rest.is_finite() && (i == size || rest > 0.0)).then_some(())?;
            own[i] = rest.sqrt();
        }
        self.symbols.clear();
        self.symbols.extend(row(&self.factor, size)[..size].iter().map(|z| -z));
        for i in (0..size).rev() {
            let own = row(&self.factor, i);
            self.symbols[i] /= own[i];
            let value = self.symbols[i];
            self.symbols[..i]
                .iter_mut()
                .zip(own)
                .for_each(|(symbol, entry)| *symbol -= value * entry);
        }
        self.work += (size * size * (size + 40) / 8) as u64;
        // The factors are exact for a matrix that differs by (n + 1) ε/2 |L||Lᵀ| (Higham, Theorem 10.3).
        Some(rest - (size + 8) as f64 * EPSILON * length * length)
    }

    /// Solves Ly = e for a symbol's unit vector e.
    fn inverse_row(&mut self, symbol: usize, size: usize) -> &[f64] {
        let y = &mut self.weighted;
        y.clear();
        y.resize(size, 0.0);
        for i in symbol..size {
            let own = row(&self.factor, i);
            y[i] = (f64::from(u8::from(i == symbol)) - dot(&y[symbol..i], &own[symbol..])) / own[i];
        }
        self.work += ((size - symbol) * (size - symbol + 24) / 4) as u64;
        y
    }

    /// The values of a symbol where |Lᵀs + z| is at most `reach`. For any y, the symbol is
    /// y · (Lᵀs + z) − y · z + (e − Ly) · s, where e is its unit vector.
    fn range_of(&mut self, symbol: usize, size: usize, reach: f64) -> Interval {
        self.inverse_row(symbol, size);
        let y = &self.weighted;
        let products =
            (symbol..size).flat_map(|i| y[symbol..].iter().zip(&row(&self.factor, i)[symbol..]));
        let mut sizes = 1.0 + products.map(|(y, entry)| (y * entry).abs()).sum::<f64>();
        let z = &row(&self.factor, size)[..size];
        sizes += y.iter().zip(z).map(|(y, z)| (y * z).abs()).sum::<f64>();
        // Substitution leaves a residual of at most n ε/2 |L||y| (Higham, Theorem 8.5).
        let slack = (size + 8) as f64 * EPSILON;
        let (middle, radius) =
            (-dot(y, z), dot(y, y).sqrt() * reach * (1.0 + slack) + slack * sizes + 1e-100);
        self.work += (size * size) as u64;
        Interval::new((middle - radius).next_down(), (middle + radius).next_up())
            .unwrap_or(Interval::ENTIRE)
    }

    /// At the best ridge, each symbol is at an end of its range or has next to none. The last one left
    /// this `gap` below the ceiling.
    fn adjust_ridge(&mut self, size: usize, gap: f64) {
        let idle = self
            .ridge
            .iter()
            .zip(&self.symbols)
            .map(|(ridge, symbol)| ridge * (1.0 - symbol * symbol).max(0.0));
        // A little ridge keeps the ellipsoid within the box, at the cost of a share of the true gap.
        let spare = 0.3 * (gap - idle.sum::<f64>()).max(0.0) / size as f64;
        for k in 0..size {
            let (ridge, reach) = (self.ridge[k], self.symbols[k].abs());
            self.ridge[k] = if reach > 1.0 {
                ridge * reach.min(100.0).powf(1.5)
            } else {
                let inverse = self.inverse_row(k, size);
                (ridge + (reach - 1.0) / dot(inverse, inverse))
                    .max(spare.min(ridge))
                    .max(1e-4 * ridge)
            };
        }
    }

    /// Narrows a box to where the sum may be at most `ceiling`, and returns a lower bound on the sum.
    pub fn narrow(&mut self, model: &Model, ceiling: f64, ranges: &mut [Interval]) -> Option<f64> {
        let (size, mut best) = (model.symbols(), 0.0f64);
        let guess =
            if ceiling < 1e200 { ceiling } else { dot(model.column(size), model.column(size)) }
                .max(1e-200);
        let typical = (guess / model.count as f64).sqrt();
        self.symbols.clear();
        for pass in 0..3 {
            let penalty = self.weigh(model, typical, pass > 0);
            let error = self.multiply(model);
            let (level, before) = (guess + penalty, best);
            let diagonal = |gram: &[f64], k: usize| row(gram, k)[k];
            self.ridge.clear();
            self.ridge.extend((0..size).map(|k| {
                (0.03 * (diagonal(&self.gram, k) * level).sqrt()).min(0.3 * level / size as f64)
            }));
            let mut own = f64::NEG_INFINITY;
            for round in 0..6 {
                (0..size).for_each(|k| {
                    self.ridge[k] = self.ridge[k].max(1e-14 * diagonal(&self.gram, k)).max(1e-250)
                });
                let Some(rest) = self.factor(size) else { return Some(best) };
                let lost = (penalty + error + self.ridge.iter().sum::<f64>())
                    * (1.0 + (size + 8) as f64 * EPSILON);
                let bound = (rest - lost).next_down();
                (bound <= ceiling || bound.is_nan()).then_some(())?;
                let reach = (ceiling - bound).next_up().sqrt().next_up();
                for (i, range) in ranges
                    .iter_mut()
                    .enumerate()
                    .filter(|&(i, _)| model.radii[i] > 0.0 && reach < 1e100)
                {
                    let symbol = self.range_of(i, size, reach);
                    *range = range.intersection(add(
                        Interval::point(model.centre[i]),
                        scale(model.radii[i], symbol),
                    ));
                    (!range.is_empty()).then_some(())?;
                }
                let is_slow = round > 0 && bound - own < 0.15 * (guess - bound) && bound >= own;
                (best, own) = (best.max(bound), own.max(bound));
                if is_slow {
                    break;
                }
                self.adjust_ridge(size, guess - bound);
            }
            if penalty < 0.1 * (guess - best) || pass > 0 && best - before < 0.1 * (guess - best) {
                break;
            }
        }
        Some(best)
    }

    /// About where the last quadratic is least.
    pub fn point(&self, model: &Model) -> Vec<f64> {
        let symbols =
            self.symbols.iter().map(|symbol| symbol.clamp(-1.0, 1.0)).chain(std::iter::repeat(0.0));
        model
            .centre
            .iter()
            .zip(&model.radii)
            .zip(symbols)
            .map(|((centre, radius), symbol)| centre + radius * symbol)
            .collect()
    }
}
