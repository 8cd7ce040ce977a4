//! The dual simplex method for a small dense program over the cube [−1, 1]ⁿ. It is a heuristic.

/// A program, and after [`Simplex::solve`] its answer. It keeps its memory from one to the next.
#[derive(Default)]
pub(super) struct Simplex {
    /// For each constraint; positive if it presses against its upper limit. If the program has no
    /// solution, they combine the constraints into one that cannot hold.
    pub multipliers: Vec<f64>,
    pub solution: Vec<f64>,
    /// Variable n + k is the scaled left side of constraint k. Each basic variable is its row of the
    /// tableau times the others, which rest at a bound.
    tableau: Vec<f64>,
    bounds: Vec<(f64, f64)>,
    scales: Vec<f64>,
    basic: Vec<usize>,
    /// Each with its value.
    resting: Vec<(usize, f64)>,
    reduced: Vec<f64>,
    pivots: Vec<f64>,
}

impl Simplex {
    /// Begins a program that minimizes `cost · t`.
    pub fn begin(&mut self, cost: &[f64]) {
        for list in [&mut self.tableau, &mut self.scales, &mut self.reduced, &mut self.multipliers]
        {
            list.clear();
        }
        self.basic.clear();
        self.reduced.extend(cost);
        self.bounds.clear();
        self.bounds.resize(cost.len(), (-1.0, 1.0));
        self.resting.clear();
        self.resting
            .extend(cost.iter().map(|&cost| if cost > 0.0 { -1.0 } else { 1.0 }).enumerate());
    }

    /// Requires `least ≤ slopes · t ≤ most`.
    pub fn require(&mut self, slopes: &[f64], least: f64, most: f64) {
        let scale = 1.0 / slopes.iter().map(|slope| slope.abs()).sum::<f64>().max(1e-300);
        self.tableau.extend(slopes.iter().map(|slope| slope * scale));
        self.basic.push(self.bounds.len());
        self.bounds.push((least * scale, most * scale));
        self.scales.push(scale);
        self.multipliers.push(0.0);
    }

    fn row(&self, row: usize) -> &[f64] {
        &self.tableau[row * self.resting.len()..][..self.resting.len()]
    }

    fn value(&self, row: usize) -> f64 {
        self.row(row).iter().zip(&self.resting).map(|(entry, resting)| entry * resting.1).sum()
    }

    /// The row that is furthest out of its bounds, and whether above them.
    fn leaving(&self) -> Option<(usize, bool)> {
        let (mut worst, mut excess) = (None, 1e-9);
        for (row, &variable) in self.basic.iter().enumerate() {
            let (value, (least, most)) = (self.value(row), self.bounds[variable]);
            if value - most > excess {
                (worst, excess) = (Some((row, true)), value - most);
            } else if least - value > excess {
                (worst, excess) = (Some((row, false)), least - value);
            }
        }
        worst
    }

    /// The column that brings the row back at the least cost.
    fn entering(&self, row: usize, above: bool) -> Option<usize> {
        let (mut best, mut least_ratio) = (None, f64::INFINITY);
        for (j, (&pivot, &(variable, at))) in self.row(row).iter().zip(&self.resting).enumerate() {
            let (least, most) = self.bounds[variable];
            let helps = if (pivot > 0.0) == above { at > least } else { at < most };
            let ratio = (self.reduced[j] / pivot).abs();
            if helps && pivot.abs() > 1e-11 && ratio < least_ratio {
                (best, least_ratio) = (Some(j), ratio);
            }
        }
        best
    }

    fn exchange(&mut self, row: usize, column: usize, above: bool) {
        let n = self.resting.len();
        self.pivots.clear();
        self.pivots.extend(&self.tableau[row * n..][..n]);
        let inverse = 1.0 / self.pivots[column];
        for line in self.tableau.chunks_mut(n).chain([self.reduced.as_mut_slice()]) {
            let factor = line[column] * inverse;
            line.iter_mut().zip(&self.pivots).for_each(|(entry, pivot)| *entry -= factor * pivot);
            line[column] = factor;
        }
        let own = &mut self.tableau[row * n..][..n];
        own.iter_mut().zip(&self.pivots).for_each(|(entry, pivot)| *entry = -pivot * inverse);
        own[column] = inverse;
        let left = std::mem::replace(&mut self.basic[row], self.resting[column].0);
        let (least, most) = self.bounds[left];
        self.resting[column] = (left, if above { most } else { least });
    }

    fn weigh(&mut self, variable: usize, weight: f64) {
        if let Some(k) = variable.checked_sub(self.resting.len()) {
            self.multipliers[k] = weight * self.scales[k];
        }
    }

    /// Returns whether the program seems to have a solution.
    pub fn solve(&mut self) -> bool {
        let n = self.resting.len();
        for _ in 0..3 * self.bounds.len() {
            let Some((row, above)) = self.leaving() else { break };
            let Some(column) = self.entering(row, above) else {
                let sign = if above { 1.0 } else { -1.0 };
                (0..n).for_each(|j| self.weigh(self.resting[j].0, -sign * self.row(row)[j]));
                self.weigh(self.basic[row], sign);
                return false;
            };
            self.exchange(row, column, above);
        }
        self.solution.resize(n, 0.0);
        for j in 0..n {
            match self.resting[j] {
                (variable, at) if variable < n => self.solution[variable] = at,
                (variable, _) => self.weigh(variable, -self.reduced[j]),
            }
        }
        for (row, &variable) in self.basic.iter().enumerate().filter(|&(_, &variable)| variable < n)
        {
            self.solution[variable] = self.value(row).clamp(-1.0, 1.0);
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn program(cost: [f64; 2], rows: [([f64; 2], f64); 2]) -> Simplex {
        let mut simplex = Simplex::default();
        simplex.begin(&cost);
        rows.iter().for_each(|(slopes, most)| simplex.require(slopes, f64::NEG_INFINITY, *most));
        simplex
    }

    #[test]
    fn a_vertex_has_the_multipliers_that_cancel_the_cost() {
        // (1, 1) = 0.4 · (1, 2) + 0.2 · (3, 1), and the two lines meet at (0.2, 0.4).
        let mut simplex = program([-1.0, -1.0], [([1.0, 2.0], 1.0), ([3.0, 1.0], 1.0)]);
        assert!(simplex.solve());
        let found = simplex.multipliers.iter().chain(&simplex.solution);
        for (found, expected) in found.zip([0.4, 0.2, 0.2, 0.4]) {
            assert!((found - expected).abs() < 1e-12, "{found} for {expected}");
        }
    }

    #[test]
    fn contradicting_constraints_get_multipliers_that_show_it() {
        let mut simplex = program([1.0, 0.5], [([1.0, 1.0], -0.5), ([-2.0, -2.0], -1.0)]);
        assert!(!simplex.solve());
        let [first, second] = simplex.multipliers[..] else { panic!("one for each row") };
        assert!(second > 0.0 && (first / second - 2.0).abs() < 1e-12);
    }
}
