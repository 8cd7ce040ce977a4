//! Interval Newton steps as checks.

use crate::kernels::Op;
use crate::machine::{ONE, Reg, ZERO};
use crate::search::batch::Batch;
use crate::search::cells::cell::Few;
use crate::search::newton::Operator;

/// For the zeros of the task's equations.
pub fn zeros(batch: &mut Batch<'_>) {
    batch.newton(Operator::GaussSeidel, !0);
}

/// For minimizers. A variable whose derivative need not vanish becomes a parameter.
pub fn minimizers(batch: &mut Batch<'_>) {
    batch.linearize();
    let unhindered = batch.unhindered();
    let held: Few<_> =
        batch.problem.unknowns.iter().map(|&i| !(unhindered[i] & batch.interior(i))).collect();
    let mut lanes = held.iter().fold(0, |lanes, held| lanes | !held);
    // The costly step seldom narrows a box where the function may be concave along an axis.
    if held.len() > 2 {
        for (&i, held) in batch.problem.unknowns.iter().zip(&held) {
            lanes &= held
                | batch
                    .evaluator
                    .machine
                    .positive(batch.over.objective.second.get((i as u32, i as u32)));
        }
    }
    if lanes != 0 {
        batch.hold(&held);
        batch.newton(Operator::GaussSeidel, lanes);
    }
}

impl Batch<'_> {
    /// In the lanes that `held` gives for an unknown, replaces its equation with one that says only
    /// that it lies in its range.
    pub(in crate::search) fn hold(&mut self, held: &[u32]) {
        let lanes = self.linear.lanes;
        if held.iter().all(|held| held & lanes == 0) {
            return;
        }
        let m = &mut self.evaluator.machine;
        let mut still = Few::with_capacity(held.len());
        for (place, &i) in self.problem.unknowns.iter().enumerate() {
            let back = m.calc(Op::Sub, self.centre + i as Reg, self.x + i as Reg);
            still.push(held[place] & !m.may_be_positive(back) & !m.may_be_negative(back));
            m.blend(back, self.linear.residuals[place], !held[place]);
            self.linear.residuals[place] = back;
        }
        for (place, row) in self.linear.rows.iter_mut().enumerate() {
            if row.iter().all(|entry| entry.0 != place) {
                row.push((place, ZERO));
            }
            for (j, entry) in row {
                // A derivative by an unknown that does not move is multiplied by zero.
                let replaced = lanes & (held[place] | still[*j]);
                if replaced != 0 {
                    *entry = m.calc1(Op::Identity, *entry);
                    m.blend(*entry, if *j == place { ONE } else { ZERO }, replaced);
                }
            }
        }
    }
}

/// Where the objective is strictly convex along a variable, a minimizer has that variable at the
/// zero of its derivative, or else at the end of its start range that is nearest to that zero.
pub fn coordinates(batch: &mut Batch<'_>) {
    batch.linearize();
    let (unhindered, offsets, unknowns) =
        (batch.unhindered(), batch.offsets(), &batch.problem.unknowns);
    for (place, &i) in unknowns.iter().enumerate() {
        let (m, row) = (&mut batch.evaluator.machine, &batch.linear.rows[place]);
        let pivot = row.iter().find(|entry| entry.0 == place).map_or(ZERO, |entry| entry.1);
        let lanes = batch.alive & batch.linear.lanes & unhindered[i] & m.positive(pivot);
        if lanes == 0 {
            continue;
        }
        let (position, reg) = (m.position(), i as Reg);
        let image = m.calc1(Op::Identity, batch.linear.residuals[place]);
        for &(j, entry) in row.iter().filter(|entry| entry.0 != place) {
            m.set(Op::AddMul, image, entry, offsets[unknowns[j]]);
        }
        m.set(Op::Div, image, image, pivot);
        m.set(Op::Sub, image, batch.centre + reg, image);
        for (end, clamp) in [(Op::LowEnd, Op::Max), (Op::HighEnd, Op::Min)] {
            let end = m.calc1(end, batch.start + reg);
            m.set(clamp, image, image, end);
        }
        batch.narrow(i, image, lanes);
        batch.evaluator.machine.set(Op::Sub, offsets[i], batch.x + reg, batch.centre + reg);
        batch.evaluator.machine.release(position);
    }
}
