//! Where the objective is strictly concave along a variable, a minimizer has that variable at an
//! end of its start range.

use crate::kernels::Op;
use crate::machine::{Reg, lanes_of};
use crate::search::batch::Batch;

pub fn check(batch: &mut Batch<'_>) {
    for (i, unhindered) in batch.unhindered().into_iter().enumerate() {
        let curvature = batch.over.objective.second.get((i as u32, i as u32));
        let concave = unhindered & batch.evaluator.machine.negative(curvature);
        batch.discard(concave & batch.interior(i));
        if concave & batch.alive == 0 {
            continue;
        }
        let (m, x) = (&mut batch.evaluator.machine, batch.x + i as Reg);
        let [low, high] = [Op::LowEnd, Op::HighEnd].map(|end| m.calc1(end, batch.start + i as Reg));
        let (no_low, no_high) = (m.below(low, x), m.below(x, high));
        for lane in lanes_of(concave & !no_low & !no_high) {
            batch.lanes[lane].gap = Some((i, m.get(low, lane).sup(), m.get(high, lane).inf()));
        }
        batch.narrow(i, low, concave & no_high);
        batch.narrow(i, high, concave & no_low);
    }
}
