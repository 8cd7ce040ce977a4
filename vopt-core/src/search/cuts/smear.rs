//! Scores the coordinates of each box by how much they add to the spread of the task's functions.

use crate::evaluator::{Jet, Order};
use crate::kernels::LANES;
use crate::machine::{Machine, Reg, lanes_of};
use crate::search::batch::Batch;

type Numbers = [f64; LANES];

#[derive(Default)]
pub(in crate::search) struct Smear {
    /// By coordinate, and then by lane.
    pub widths: Vec<Numbers>,
    pub scores: Vec<Numbers>,
    /// The lanes where the derivatives say nothing of some function.
    pub blind: u32,
    /// The lanes where rounding hides all that a cut could show.
    pub blurred: u32,
    /// The lanes of an optimum's search where a constraint may be active.
    pub constrained: u32,
    spreads: Vec<(usize, Numbers)>,
}

fn lanes_where(lanes: u32, test: impl Fn(usize) -> bool) -> u32 {
    lanes_of(lanes).fold(0, |mask, lane| mask | u32::from(test(lane)) << lane)
}

fn rounding(m: &Machine, at_centre: Reg, lane: usize) -> f64 {
    let value = m.get(at_centre, lane);
    Some(value.sup() - value.inf()).filter(|width| width.is_finite()).unwrap_or(0.0)
}

fn slopes(jet: &Jet) -> impl Iterator<Item = (usize, Reg)> {
    jet.first.entries().iter().map(|&(i, slope)| (i as usize, slope))
}

/// `x`, or 0 for NaN.
#[inline]
fn positive(x: f64) -> f64 {
    if x > 0.0 { x } else { 0.0 }
}

impl Smear {
    /// Adds a function's shares in `lanes`. Returns those where its spread is more than its
    /// rounding error.
    fn add(
        &mut self,
        m: &Machine,
        lanes: u32,
        at_centre: Reg,
        slopes: impl Iterator<Item = (usize, Reg)>,
    ) -> u32 {
        let (count, mut totals, mut used) = (m.lanes().min(LANES), [0.0; LANES], 0);
        for (i, slope) in slopes.take_while(|_| lanes != 0) {
            if used == self.spreads.len() {
                self.spreads.push((i, [0.0; LANES]));
            }
            let (slope, widths, spread) =
                (m.column(slope), &self.widths[i], &mut self.spreads[used]);
            (spread.0, used) = (i, used + 1);
            for lane in 0..count {
                let (down, up) = (-slope.lo.0[lane], slope.hi.0[lane]);
                spread.1[lane] = positive(if down > up { down } else { up } * widths[lane]);
                totals[lane] += spread.1[lane];
            }
        }
        let mut divisors = [f64::INFINITY; LANES];
        lanes_of(lanes).for_each(|lane| divisors[lane] = totals[lane]);
        for (i, spreads) in &self.spreads[..used] {
            let shares = spreads.iter().zip(&divisors).take(count);
            for (score, (spread, total)) in self.scores[*i].iter_mut().zip(shares) {
                *score += positive(spread / total);
            }
        }
        self.blind |= lanes_where(lanes, |lane| totals[lane] == f64::INFINITY);
        lanes_where(lanes, |lane| totals[lane] > 2.0 * rounding(m, at_centre, lane))
    }

    /// Like [`Smear::add`], for all the equations of the task.
    fn add_equations(&mut self, batch: &Batch<'_>, lanes: u32) -> u32 {
        let sharp = if batch.linear.residuals.is_empty() { lanes } else { 0 };
        batch.linear.equations().fold(sharp, |sharp, (residual, row)| {
            let slopes = row.iter().map(|&(j, slope)| (batch.problem.unknowns[j], slope));
            sharp | self.add(&batch.evaluator.machine, lanes, residual, slopes)
        })
    }

    /// Scores the boxes that are alive. The `urgent` ones keep an optimum's value wide.
    pub fn measure(&mut self, batch: &Batch<'_>, urgent: u32) {
        let (m, task, marks) = (&batch.evaluator.machine, batch.problem.task, batch.over.marks);
        let count = m.lanes().min(LANES);
        self.widths.resize(batch.problem.start.len(), [0.0; LANES]);
        self.scores.resize(batch.problem.start.len(), [0.0; LANES]);
        for ((reg, widths), scores) in (batch.x..).zip(&mut self.widths).zip(&mut self.scores) {
            let range = m.column(reg);
            for lane in 0..count {
                (widths[lane], scores[lane]) = (range.hi.0[lane] - range.lo.0[lane], 0.0);
            }
        }
        (self.blind, self.constrained) = (!marks.continuous(), 0);
        if task == crate::search::problem::Task::Paving {
            // Boxes of even shape follow a boundary best.
            (self.blind, self.blurred) = (!0, 0);
            return;
        }
        let mut sharp = 0;
        for ((_, over, active), at) in batch.active_rows().zip(&batch.at.rows) {
            if task.has_objective() {
                self.constrained |= if task.optimizes() { active } else { 0 };
                sharp |= self.add(m, active, at.value, slopes(over));
            }
        }
        if !task.optimizes() {
            // A gradient jumps where its function has a kink.
            self.blind |= if task.has_objective() { !batch.linear.lanes } else { 0 };
            // The equations have no columns for integers, which would so never get a score.
            self.blind |= !batch.integers_fixed();
            self.blurred = !(self.add_equations(batch, batch.alive) | sharp | self.blind);
            return;
        }
        let (over, at) = (&batch.over.objective, batch.at.objective.value);
        let level = lanes_where(batch.alive & marks.defined(), |lane| {
            let range = m.get(over.value, lane);
            range.sup() - range.inf() <= 4.0 * rounding(m, at, lane)
        });
        sharp |= (self.add(m, batch.alive, at, slopes(over)) | !marks.continuous()) & !level;
        // Past what values can tell apart, the gradient still can.
        if batch.problem.order == Order::Hessian {
            let lanes = batch.alive & !sharp & !urgent & !self.constrained & marks.smooth();
            let scored = |lane: usize| self.scores.iter().any(|scores| scores[lane] > 0.0);
            sharp |= self.add_equations(batch, lanes_where(lanes, scored));
        }
        self.blurred = !sharp;
    }
}
