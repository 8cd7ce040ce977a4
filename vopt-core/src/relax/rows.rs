//! The rows of a relaxation, as they are known for certain, and the bounds that multipliers prove.
//!
//! For any multipliers y, cost · v = Σ yᵣ (rowᵣ · v) + w · v, where w = cost − Σ yᵣ rowᵣ. Each row
//! and each column has a range, so the right side has a lower bound (Neumaier and Shcherbina).

use super::lifted::{Index, Lifted};
use super::outward::{add, add_down, middle, mul, mul_down, sub};
use super::propagate::Ranges;
use crate::Interval;

const EPSILON: f64 = f64::EPSILON;

/// A factor of a column, which lies within `error` of `value`.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub column: u32,
    pub value: f64,
    error: f64,
}

/// What a row says, so that more can be drawn from its multiplier.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    /// It is this sum, less its constant.
    Sum(Index),
    /// It bounds this node by its arguments.
    Envelope(Index),
    /// It is z − 2pa ≥ −p² for this node z = a² and this p, so its slack is (a − p)².
    Tangent(Index, f64),
}

pub(super) struct Row {
    end: usize,
    pub range: Interval,
    pub origin: Origin,
}

/// At each feasible point of the box, each row is in its range for some factors within its entries.
#[derive(Default)]
pub(super) struct Rows {
    entries: Vec<Entry>,
    pub rows: Vec<Row>,
}

/// Appends the columns of `factor · node`, and returns its constant part.
pub(super) fn expand(
    lifted: &Lifted,
    node: Index,
    factor: Interval,
    entries: &mut Vec<Entry>,
) -> Interval {
    let mut push = |node: Index, factor: Interval| {
        let value = if factor.inf() == factor.sup() { factor.inf() } else { middle(factor) };
        let error = (factor.sup() - value).max(value - factor.inf()) * (1.0 + 2.0 * EPSILON);
        entries.push(Entry { column: lifted.column_of[node as usize], value, error });
    };
    let Some(sum) = lifted.sum(node) else {
        push(node, factor);
        return Interval::ZERO;
    };
    let is_one = factor.inf() == 1.0 && factor.sup() == 1.0;
    sum.terms
        .iter()
        .for_each(|&(node, own)| push(node, if is_one { own } else { mul(factor, own) }));
    mul(factor, sum.constant)
}

impl Rows {
    pub fn clear(&mut self) {
        self.entries.clear();
        self.rows.clear();
    }

    pub fn entries(&self, row: usize) -> &[Entry] {
        &self.entries[if row == 0 { 0 } else { self.rows[row - 1].end }..self.rows[row].end]
    }

    /// Requires Σ factor · node to lie in `range`. A row with a number out of range is left out.
    pub fn push(
        &mut self,
        lifted: &Lifted,
        terms: &[(Index, Interval)],
        range: Interval,
        origin: Origin,
    ) {
        if !terms.iter().all(|term| term.1.is_common_interval()) || range.is_empty() {
            return;
        }
        let first = self.entries.len();
        let constant = terms.iter().fold(Interval::ZERO, |sum, &(node, factor)| {
            add(sum, expand(lifted, node, factor, &mut self.entries))
        });
        let range = sub(range, constant);
        let tame = |x: f64| x.abs() < 1e150;
        if (tame(range.inf()) || tame(range.sup()))
            && self.entries[first..].iter().all(|entry| tame(entry.value) && tame(entry.error))
        {
            self.rows.push(Row { end: self.entries.len(), range, origin });
        } else {
            self.entries.truncate(first);
        }
    }
}

/// The weights w that some multipliers leave on the columns.
#[derive(Default)]
pub(super) struct Certificate {
    /// Each row that counts, with its multiplier.
    pub multipliers: Vec<(u32, f64)>,
    /// Each column that has a weight, with it.
    pub weights: Vec<(u32, Interval)>,
    /// A lower bound on the rows' part, and on the cost's constant.
    pub base: f64,
    /// For each column, the weight as it is computed, the sum of its parts' sizes, and their errors.
    sums: Vec<[f64; 3]>,
    pub work: u64,
}

impl Certificate {
    /// Works out the weights that [`Certificate::multipliers`] leave of a cost.
    pub fn combine(&mut self, rows: &Rows, columns: usize, (cost, constant): (&[Entry], Interval)) {
        self.sums.resize(columns, [0.0; 3]);
        self.weights.clear();
        self.multipliers.retain(|&(row, factor)| {
            let range = rows.rows[row as usize].range;
            (1e-140..1e140).contains(&factor.abs())
                && if factor > 0.0 { range.inf() } else { range.sup() }.abs() < 1e150
        });
        self.base = constant.inf();
        let parts =
            self.multipliers.iter().map(|&(row, factor)| (rows.entries(row as usize), -factor));
        for (entries, factor) in parts.chain([(cost, 1.0)]) {
            self.work += 10 + 3 * entries.len() as u64;
            for entry in entries.iter().filter(|entry| entry.value != 0.0 || entry.error != 0.0) {
                let [sum, size, error] = &mut self.sums[entry.column as usize];
                if *size == 0.0 {
                    self.weights.push((entry.column, Interval::ZERO));
                }
                let part = factor * entry.value;
                *sum += part;
                // The product and the sum each err by at most ε/2 of their size, or by an underflow.
                *size += part.abs() + sum.abs() + 1e-290;
                *error += factor.abs() * entry.error;
            }
        }
        for &(row, factor) in &self.multipliers {
            let range = rows.rows[row as usize].range;
            self.base = add_down(
                self.base,
                mul_down(factor, if factor > 0.0 { range.inf() } else { range.sup() }),
            );
        }
        for (column, weight) in &mut self.weights {
            let [sum, size, error] = std::mem::take(&mut self.sums[*column as usize]);
            // The factor covers the rounding of these totals, for up to a billion parts.
            let radius = (0.5 * EPSILON * size + error) * (1.0 + 1e-6);
            *weight = Interval::new((sum - radius).next_down(), (sum + radius).next_up())
                .unwrap_or(Interval::ENTIRE);
        }
        self.work += 30 * self.weights.len() as u64;
    }

    /// A lower bound on the cost.
    pub fn bound(&self, lifted: &Lifted, ranges: &Ranges<'_>) -> f64 {
        let parts = self
            .weights
            .iter()
            .map(|&(column, weight)| mul(weight, ranges[lifted.columns[column as usize]]).inf());
        parts.fold(self.base, add_down)
    }
}
