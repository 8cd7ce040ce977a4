//! The mean-value form, F(x) ∈ F(c) + J (x − c), as a bound and to narrow each variable.

use super::range::range_of;
use crate::evaluator::Jet;
use crate::kernels::Op;
use crate::machine::{Machine, Reg, ZERO};
use crate::search::batch::Batch;
use crate::search::cells::cell::Few;

/// The function whose values bound the objective from below at feasible points.
pub(super) struct Merit<'b> {
    pub over: &'b Jet,
    pub at: &'b Jet,
}

impl Batch<'_> {
    /// The Lagrangian if there is one, or else the objective.
    pub(super) fn merit(&self) -> Merit<'_> {
        match self.lagrangian.current {
            true => Merit { over: &self.lagrangian.over, at: &self.lagrangian.at },
            false => Merit { over: &self.over.objective, at: &self.at.objective },
        }
    }

    /// Takes the lower ends of `values` as bounds on the merit in `lanes`. Returns the range that
    /// the merit has at the points of interest.
    pub(super) fn raise_merit(&mut self, values: Reg, lanes: u32) -> Reg {
        let weighted = if self.lagrangian.current { self.lagrangian.weighted } else { !0 };
        self.raise(values, lanes & weighted);
        let ceiling = self.ceiling();
        if weighted != !0 {
            self.discard(lanes & !weighted & self.evaluator.machine.positive(values));
            let ceiling = self.evaluator.machine.calc1(Op::Identity, ceiling);
            self.evaluator.machine.blend(ceiling, crate::machine::NOT_POSITIVE, !weighted);
            return ceiling;
        }
        ceiling
    }
}

/// The terms `slope · offset`, and their sum with `value`.
fn expand(m: &mut Machine, value: Reg, slopes: &[(u32, Reg)], offsets: &[Reg]) -> (Few<Reg>, Reg) {
    let terms: Few<_> =
        slopes.iter().map(|&(i, slope)| m.calc(Op::Mul, slope, offsets[i as usize])).collect();
    let sum = m.calc1(Op::Identity, value);
    for &term in &terms {
        m.set(Op::Add, sum, sum, term);
    }
    (terms, sum)
}

/// Narrows each variable to where the form can lie in `range`.
fn solve(
    batch: &mut Batch<'_>,
    slopes: &[(u32, Reg)],
    (terms, sum): (Few<Reg>, Reg),
    range: Reg,
    lanes: u32,
) {
    let room = batch.evaluator.machine.calc(Op::Sub, range, sum);
    for (&(i, slope), term) in slopes.iter().zip(terms) {
        let m = &mut batch.evaluator.machine;
        let lanes = lanes & batch.alive & !m.holds_zero(slope);
        if lanes != 0 {
            let position = m.position();
            let share = m.calc(Op::Share, term, room);
            let offset = m.calc(Op::Div, share, slope);
            let image = m.calc(Op::Add, batch.centre + i, offset);
            batch.narrow(i as usize, image, lanes);
            batch.evaluator.machine.release(position);
        }
    }
}

pub fn objective(batch: &mut Batch<'_>) {
    let (lanes, offsets) = (batch.alive & batch.over.marks.continuous(), batch.offsets());
    let merit = batch.merit();
    let (value, slopes) = (merit.at.value, Few::from_slice(merit.over.first.entries()));
    let form = expand(&mut batch.evaluator.machine, value, &slopes, &offsets);
    let range = batch.raise_merit(form.1, lanes);
    solve(batch, &slopes, form, range, lanes);
}

/// For each constraint or equation.
pub fn rows(batch: &mut Batch<'_>) {
    let offsets = batch.offsets();
    for (row, &role) in batch.problem.outline.rows.iter().enumerate() {
        let (m, over) = (&mut batch.evaluator.machine, &batch.over.rows[row]);
        let lanes = batch.alive & m.marks(over.value).continuous() & !m.negative(over.value);
        if lanes == 0 {
            continue;
        }
        let (position, slopes) = (m.position(), Few::from_slice(over.first.entries()));
        let form = expand(m, batch.at.rows[row].value, &slopes, &offsets);
        let range = range_of(role);
        batch.alive &= !(lanes & (m.below(form.1, range) | m.below(range, form.1)));
        solve(batch, &slopes, form, range, lanes);
        batch.evaluator.machine.release(position);
    }
}

/// Sharpens the objective's gradient by its own mean-value form. It then holds over the narrowed
/// boxes only, so this comes after every check that expands around the centres by the gradient.
pub fn gradient(batch: &mut Batch<'_>) {
    let offsets = batch.offsets();
    let (m, over) = (&mut batch.evaluator.machine, &batch.over.objective);
    let lanes = batch.alive & m.marks(over.value).smooth();
    let mut forms = Few::from_elem(ZERO, offsets.len());
    for &((i, j), entry) in over.second.entries() {
        m.accumulate(&mut forms[i as usize], entry, offsets[j as usize]);
        if i != j {
            m.accumulate(&mut forms[j as usize], entry, offsets[i as usize]);
        }
    }
    for &(i, slope) in over.first.entries() {
        let form = m.calc(Op::Add, forms[i as usize], batch.at.objective.first.get(i));
        // The derivative by a variable that is held still may not exist.
        m.meet(slope, form, lanes & m.marks(batch.x + i).varies);
    }
}

#[cfg(test)]
mod tests {
    use crate::kernels::LANES;
    use crate::search::problem::Task;
    use crate::search::state::shared::Shared;

    use super::*;

    #[test]
    fn a_merit_without_the_objective_is_not_cut_off_by_its_upper_bound() {
        #[vopt_macros::objective]
        fn line(x: f64) -> f64 {
            x
        }
        let (search, shared) = (line::search([-9.0..=9.0]), Shared::default());
        let problem = search.problem(Task::Minimum).unwrap();
        shared.upper.lower(-5.0);
        for weighted in [0, 2] {
            let mut batch = Batch::new(&problem, &shared);
            batch.load(vec![problem.root(); LANES].into_iter());
            (batch.lagrangian.current, batch.lagrangian.weighted) = (true, weighted);
            let range = batch.raise_merit(ZERO, !0);
            assert_eq!(
                (batch.alive, batch.evaluator.machine.get(range, 0).sup()),
                (!weighted, 0.0)
            );
        }
    }
}
