//! Interval Newton operators, across the lanes.
//!
//! Each narrows a box to a part that holds all its zeros. An image strictly inside the box proves
//! that the box holds exactly one.

mod eliminate;
mod precondition;

pub(crate) use eliminate::Factors;

use super::batch::Batch;
use crate::Interval;
use crate::kernels::Op;
use crate::machine::{NOT_NEGATIVE, NOT_POSITIVE, ONE, Reg, lanes_of};
use crate::search::cells::cell::Few;
use precondition::Preconditioner;

/// Up to this many unknowns, n³ work for each box is no burden.
const SMALL: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Operator {
    /// Narrows more, and finds gaps.
    GaussSeidel,
    /// Reports the lanes with a strict inclusion.
    Krawczyk,
}

impl Operator {
    /// The most unknowns for which a dense preconditioner is made.
    fn dense_limit(self) -> usize {
        if self == Self::Krawczyk { 1000 } else { 100 }
    }
}

impl Batch<'_> {
    /// One step on [`Batch::linear`] in `lanes`. Returns where exactly one zero is proven.
    pub fn newton(&mut self, operator: Operator, lanes: u32) -> u32 {
        let mut lanes = lanes & self.alive & self.linear.lanes;
        let count = self.problem.unknowns.len();
        if lanes == 0 || count == 0 {
            return lanes;
        }
        self.newton_steps += u64::from(lanes.count_ones());
        let mut proven = 0;
        if count > SMALL
            && let Some(factors) = Factors::of(
                &mut self.evaluator.machine,
                &self.linear,
                !self.problem.task.optimizes(),
            )
        {
            let narrowed;
            (proven, narrowed) = self.eliminate(&factors, lanes & factors.regular);
            let narrowed = if operator == Operator::Krawczyk { 0 } else { narrowed };
            // Elimination can be regular and still far too wide, where its pivots are small.
            lanes &= self.alive & !narrowed & !proven;
        }
        if lanes != 0 && count <= operator.dense_limit() && self.affords_dense(lanes) {
            proven |= self.sweep(operator, lanes);
        }
        proven & self.alive
    }

    /// Whether the limits leave the time and the memory for a dense preconditioner in `lanes`.
    fn affords_dense(&self, lanes: u32) -> bool {
        let count = self.problem.unknowns.len();
        self.control.filter(|_| count > Operator::GaussSeidel.dense_limit()).is_none_or(|control| {
            let bytes = count * count * (self.evaluator.machine.lanes() + 2) * size_of::<f64>();
            bytes <= control.memory_limit / 2
                && 2 * u64::from(lanes.count_ones()) * (count as u64).pow(3) <= control.time_left()
        })
    }

    fn mark_regular(&mut self, lanes: u32) {
        lanes_of(lanes).for_each(|lane| self.lanes[lane].cell.regular = true);
    }

    /// Newton's own operator, c − J⁻¹ F(c), by sparse elimination. Returns the lanes where its image
    /// lies strictly inside the box, and those where it narrows some range.
    fn eliminate(&mut self, factors: &Factors, lanes: u32) -> (u32, u32) {
        let steps = factors.solve(&mut self.evaluator.machine, &self.linear.residuals);
        let (mut inside, mut narrowed) = (lanes, 0);
        for (&i, step) in self.problem.unknowns.iter().zip(steps) {
            let image = self.evaluator.machine.calc(Op::Sub, self.centre + i as Reg, step);
            inside &= self.evaluator.machine.strictly_inside(image, self.x + i as Reg);
            narrowed |= lanes & !self.evaluator.machine.strictly_inside(self.x + i as Reg, image);
            self.narrow(i, image, lanes);
        }
        self.mark_regular(narrowed);
        (inside, narrowed)
    }

    /// Solves each row of the preconditioned system for its own unknown.
    fn sweep(&mut self, operator: Operator, lanes: u32) -> u32 {
        let unknowns = &self.problem.unknowns;
        let preconditioner = Preconditioner::new(&self.evaluator.machine, &self.linear, lanes);
        self.dense_work += u64::from(lanes.count_ones()) * (30 + unknowns.len().pow(3) as u64 / 2);
        let offsets = self.offsets();
        let near_one = self.evaluator.machine.constant(Interval::raw(0.5, 1.5));
        let (mut inside, mut regular, mut hopeless) = (lanes, lanes, lanes);
        let mut row = Few::with_capacity(unknowns.len());
        for (place, &i) in unknowns.iter().enumerate() {
            let m = &mut self.evaluator.machine;
            let position = m.position();
            let rest = preconditioner.row(m, &self.linear, place, &mut row);
            let (pivot, centre) = (row[place], self.centre + i as Reg);
            for (&j, &entry) in unknowns.iter().zip(&row).filter(|&(&j, _)| j != i) {
                m.set(Op::AddMul, rest, entry, offsets[j]);
            }
            let straddles = m.holds_zero(pivot) & lanes;
            regular &= m.strictly_inside(pivot, near_one);
            if operator == Operator::Krawczyk {
                let excess = m.calc(Op::Sub, pivot, ONE);
                m.set(Op::AddMul, rest, excess, offsets[i]);
                let image = m.calc(Op::Sub, centre, rest);
                inside &= m.strictly_inside(image, self.x + i as Reg);
                self.narrow(i, image, lanes);
            } else {
                let step = m.calc(Op::Div, rest, pivot);
                let image = m.calc(Op::Sub, centre, step);
                let split = straddles & !m.holds_zero(rest);
                hopeless &= m.strictly_inside(self.x + i as Reg, image) & !split;
                self.narrow(i, image, lanes & !straddles);
                self.divide_across_zero(i, rest, pivot, split);
                self.evaluator.machine.set(Op::Sub, offsets[i], self.x + i as Reg, centre);
            }
            self.evaluator.machine.release(position);
            if lanes & self.alive == 0 {
                break;
            }
            // Where the first two rows narrow nothing, the rest seldom do.
            let futile = place == 1 && unknowns.len() > 3 && hopeless & lanes == lanes;
            if futile && operator == Operator::GaussSeidel {
                regular = 0;
                break;
            }
        }
        self.mark_regular(regular & self.alive);
        if operator == Operator::Krawczyk { inside } else { 0 }
    }

    /// Solves `rest + pivot · (x − c) = 0` where only the pivot holds zero. That gives up to two
    /// half lines, and the box may be cut at the gap between them (Hansen).
    fn divide_across_zero(&mut self, i: usize, rest: Reg, pivot: Reg, lanes: u32) {
        if lanes & self.alive == 0 {
            return;
        }
        let (m, x, centre) =
            (&mut self.evaluator.machine, self.x + i as Reg, self.centre + i as Reg);
        let [(a, no_a), (b, no_b)] = [NOT_NEGATIVE, NOT_POSITIVE].map(|half| {
            let piece = m.calc(Op::Meet, pivot, half);
            let undefined = m.set(Op::Div, piece, rest, piece);
            m.set(Op::Sub, piece, centre, piece);
            (piece, undefined | m.set(Op::Meet, piece, piece, x))
        });
        for lane in lanes_of(lanes & !no_a & !no_b) {
            let (a, b) = (m.get(a, lane), m.get(b, lane));
            self.lanes[lane].gap = Some((i, a.sup().min(b.sup()), a.inf().max(b.inf())));
        }
        self.discard(lanes & no_a & no_b);
        self.narrow(i, a, lanes & no_b);
        self.narrow(i, b, lanes & no_a);
    }
}
