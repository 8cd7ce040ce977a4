//! The mean-value form, F(x) ∈ F(c) + J (x − c), as a bound and to narrow each variable.

use crate::batch::Op;
use crate::eval::Jet;
use crate::machine::{Machine, Reg, ZERO};
use crate::search::batch::Batch;
use crate::search::cell::Few;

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
            self.discard(lanes & !weighted & self.e.m.positive(values));
            let ceiling = self.e.m.calc1(Op::Identity, ceiling);
            self.e.m.blend(ceiling, crate::machine::NOT_POSITIVE, !weighted);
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
    b: &mut Batch<'_>,
    slopes: &[(u32, Reg)],
    (terms, sum): (Few<Reg>, Reg),
    range: Reg,
    lanes: u32,
) {
    let room = b.e.m.calc(Op::Sub, range, sum);
    for (&(i, slope), term) in slopes.iter().zip(terms) {
        let m = &mut b.e.m;
        let lanes = lanes & b.alive & !m.holds_zero(slope);
        if lanes != 0 {
            let position = m.position();
            let share = m.calc(Op::Share, term, room);
            let offset = m.calc(Op::Div, share, slope);
            let image = m.calc(Op::Add, b.centre + i, offset);
            b.narrow(i as usize, image, lanes);
            b.e.m.release(position);
        }
    }
}

pub fn objective(b: &mut Batch<'_>) {
    let (lanes, offsets) = (b.alive & b.over.marks.continuous(), b.offsets());
    let merit = b.merit();
    let (value, slopes) = (merit.at.value, Few::from_slice(merit.over.first.entries()));
    let form = expand(&mut b.e.m, value, &slopes, &offsets);
    let range = b.raise_merit(form.1, lanes);
    solve(b, &slopes, form, range, lanes);
}

/// For each constraint or equation.
pub fn rows(b: &mut Batch<'_>) {
    let offsets = b.offsets();
    for (row, &role) in b.problem.shape.rows.iter().enumerate() {
        let (m, over) = (&mut b.e.m, &b.over.rows[row]);
        let lanes = b.alive & m.marks(over.value).continuous() & !m.negative(over.value);
        if lanes == 0 {
            continue;
        }
        let (position, slopes) = (m.position(), Few::from_slice(over.first.entries()));
        let form = expand(m, b.at.rows[row].value, &slopes, &offsets);
        let range = role.range();
        b.alive &= !(lanes & (m.below(form.1, range) | m.below(range, form.1)));
        solve(b, &slopes, form, range, lanes);
        b.e.m.release(position);
    }
}

/// Sharpens the objective's gradient by its own mean-value form. It then holds over the narrowed
/// boxes only, so this comes after every check that expands around the centres by the gradient.
pub fn gradient(b: &mut Batch<'_>) {
    let offsets = b.offsets();
    let (m, over) = (&mut b.e.m, &b.over.objective);
    let lanes = b.alive & m.marks(over.value).smooth();
    let mut forms = Few::from_elem(ZERO, offsets.len());
    for &((i, j), entry) in over.second.entries() {
        m.accumulate(&mut forms[i as usize], entry, offsets[j as usize]);
        if i != j {
            m.accumulate(&mut forms[j as usize], entry, offsets[i as usize]);
        }
    }
    for &(i, slope) in over.first.entries() {
        let form = m.calc(Op::Add, forms[i as usize], b.at.objective.first.get(i));
        // The derivative by a variable that is held still may not exist.
        m.meet(slope, form, lanes & m.marks(b.x + i).varies);
    }
}

#[cfg(test)]
mod tests {
    use crate::batch::LANES;
    use crate::search::problem::Task;
    use crate::search::shared::Shared;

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
            let mut b = Batch::new(&problem, &shared);
            b.load(vec![problem.root(); LANES].into_iter());
            (b.lagrangian.current, b.lagrangian.weighted) = (true, weighted);
            let range = b.raise_merit(ZERO, !0);
            assert_eq!((b.alive, b.e.m.get(range, 0).sup()), (!weighted, 0.0));
        }
    }
}
