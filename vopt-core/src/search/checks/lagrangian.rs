//! Multipliers for each box, from the linear relaxation of the problem on it.
//!
//! The linear program is solved in plain doubles, and no bound rests on it: with any multipliers
//! of the right signs, the Lagrangian is at most the objective at every feasible point.

use super::simplex::Simplex;
use crate::Interval;
use crate::evaluator::Jet;
use crate::kernels::{LANES, Op};
use crate::machine::{Machine, Reg, lanes_of};
use crate::program::Role;
use crate::search::batch::Batch;
use crate::search::cells::cell;

/// The most entries in the tableau of one box.
const MAX_TABLEAU: usize = 40_000;

/// The linear relaxation on one box, in variables t that run from −1 to 1 across it.
#[derive(Default)]
struct Relaxation {
    simplex: Simplex,
    /// The rows that are in the program.
    rows: Vec<usize>,
    /// For each variable: half its width, and its middle less the centre.
    frame: Vec<(f64, f64)>,
    cost: Vec<f64>,
    slopes: Vec<f64>,
}

impl Relaxation {
    /// Writes a function as value + `slopes` · t ± error, and returns the value and the error.
    fn line(&mut self, m: &Machine, lane: usize, over: &Jet, at: &Jet) -> Option<(f64, f64)> {
        self.slopes.clear();
        self.slopes.resize(self.frame.len(), 0.0);
        let (mut value, mut error) = (cell::centre(m.get(at.value, lane)), 0.0);
        for &(i, slope) in over.first.entries() {
            let (slope, (radius, shift)) = (m.get(slope, lane), self.frame[i as usize]);
            let middle = 0.5 * (slope.inf() + slope.sup());
            if radius > 0.0 || shift != 0.0 {
                self.slopes[i as usize] = middle * radius;
                value += middle * shift;
                error += (slope.sup() - middle) * radius;
            }
        }
        (value.is_finite() && error.is_finite()).then_some((value, error))
    }

    /// Solves it for the rows that are `active` in the lane. Returns a guess of the objective at its
    /// solution, or ∞ if it has none.
    fn solve(&mut self, batch: &Batch<'_>, lane: usize, active: &[u32]) -> Option<f64> {
        let (m, count) = (&batch.evaluator.machine, batch.problem.variables);
        self.frame.clear();
        self.frame.extend((0..count as Reg).map(|i| {
            let range = m.get(batch.x + i, lane);
            let radius = 0.5 * (range.sup() - range.inf());
            (radius, range.inf() + radius - m.get(batch.centre + i, lane).inf())
        }));
        let (value, _) = self.line(m, lane, &batch.over.objective, &batch.at.objective)?;
        std::mem::swap(&mut self.cost, &mut self.slopes);
        self.simplex.begin(&self.cost);
        self.rows.clear();
        for row in (0..active.len()).filter(|&row| active[row] >> lane & 1 == 1) {
            if let Some((value, error)) =
                self.line(m, lane, &batch.over.rows[row], &batch.at.rows[row])
            {
                // Part of the error is allowed for; all of it would hide the multipliers of wide boxes.
                let least = match batch.problem.outline.rows[row] {
                    Role::Equality => -value - 0.5 * error,
                    _ => f64::NEG_INFINITY,
                };
                self.simplex.require(&self.slopes, least, -value + 0.5 * error);
                self.rows.push(row);
                (self.rows.len() * (self.rows.len() + count) <= MAX_TABLEAU).then_some(())?;
            }
        }
        (!self.rows.is_empty()).then_some(())?;
        if !self.simplex.solve() {
            return Some(f64::INFINITY);
        }
        Some(value + self.cost.iter().zip(&self.simplex.solution).map(|(c, t)| c * t).sum::<f64>())
    }

    /// The rows that have a multiplier of the right sign, each with it.
    fn multipliers(&self, roles: &[Role]) -> impl Iterator<Item = (usize, f64)> {
        let all = self.rows.iter().copied().zip(self.simplex.multipliers.iter().copied());
        all.filter(|&(row, factor)| {
            (factor > 0.0 || roles[row] == Role::Equality) && factor.is_finite()
        })
    }

    fn solution(&self, batch: &Batch<'_>, lane: usize) -> Vec<f64> {
        let place = |(reg, t): (Reg, &f64)| {
            let range = batch.evaluator.machine.get(reg, lane);
            0.5 * ((1.0 - t) * range.inf() + (1.0 + t) * range.sup())
        };
        (batch.x..).zip(&self.simplex.solution).map(place).collect()
    }
}

/// Makes the Lagrangian that the mean-value and the quadratic bound then use.
pub fn combine(batch: &mut Batch<'_>) {
    // In many variables these dense programs cost more than the sparse one of the relaxation.
    if batch.schedule.relaxation.boxes > 0 && batch.problem.variables > 12 {
        return;
    }
    let active: Vec<_> = batch.active_rows().map(|(_, _, active)| active).collect();
    let (roles, mut relaxation) = (&batch.problem.outline.rows, Relaxation::default());
    let mut multipliers = vec![[0.0; LANES]; batch.over.rows.len()];
    let (mut weighted, mut lowest) = (!0, batch.shared.upper.get());
    for lane in
        lanes_of(active.iter().fold(0, |any, lanes| any | lanes) & batch.over.marks.continuous())
    {
        batch.dense_work += (200 + 12 * active.len() * batch.problem.variables) as u64;
        let Some(guess) = relaxation.solve(batch, lane, &active) else { continue };
        relaxation.multipliers(roles).for_each(|(row, factor)| multipliers[row][lane] = factor);
        if guess == f64::INFINITY {
            weighted &= !(1 << lane);
        } else if guess < lowest {
            lowest = guess;
            let rows = relaxation.multipliers(roles).map(|(row, _)| row).collect();
            batch.promising = Some((relaxation.solution(batch, lane), rows));
        }
    }
    let (m, sum) = (&mut batch.evaluator.machine, &mut batch.lagrangian);
    let (factor, lanes) = (m.scratch(), m.lanes());
    (sum.weighted, sum.current) = (weighted, true);
    for jet in [&mut sum.over, &mut sum.at] {
        jet.clear(m);
    }
    let weights = std::array::from_fn(|lane| f64::from(weighted >> lane & 1));
    let parts = batch.over.rows.iter().zip(&batch.at.rows).zip(&multipliers);
    for ((over, at), factors) in
        [((&batch.over.objective, &batch.at.objective), &weights)].into_iter().chain(parts)
    {
        if factors.iter().any(|&factor| factor != 0.0) {
            m.load(factor, factors[..lanes].iter().map(|&factor| Interval::point(factor)));
            for (sum, part) in [(&mut sum.over, over), (&mut sum.at, at)] {
                m.set(Op::AddMul, sum.value, factor, part.value);
                sum.add_scaled(m, part, factor);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_an_equality_has_a_negative_multiplier() {
        let mut relaxation = Relaxation { rows: vec![0, 1, 2, 3], ..Relaxation::default() };
        relaxation.simplex.multipliers = vec![-1e-17, 2.0, -3.0, f64::NAN];
        let roles = [Role::Inequality, Role::Inequality, Role::Equality, Role::Equality];
        assert!(relaxation.multipliers(&roles).eq([(1, 2.0), (2, -3.0)]));
    }
}
