//! Where the objective is strictly concave along a variable, a minimizer has that variable at an
//! end of its start range.

use crate::batch::Op;
use crate::machine::{Reg, lanes_of};
use crate::search::batch::Batch;

pub fn check(b: &mut Batch<'_>) {
    for (i, unhindered) in b.unhindered().into_iter().enumerate() {
        let curvature = b.over.objective.second.get((i as u32, i as u32));
        let concave = unhindered & b.e.m.negative(curvature);
        b.discard(concave & b.interior(i));
        if concave & b.alive == 0 {
            continue;
        }
        let (m, x) = (&mut b.e.m, b.x + i as Reg);
        let [low, high] = [Op::LowEnd, Op::HighEnd].map(|end| m.calc1(end, b.start + i as Reg));
        let (no_low, no_high) = (m.below(low, x), m.below(x, high));
        for lane in lanes_of(concave & !no_low & !no_high) {
            b.lanes[lane].gap = Some((i, m.get(low, lane).sup(), m.get(high, lane).inf()));
        }
        b.narrow(i, low, concave & no_high);
        b.narrow(i, high, concave & no_low);
    }
}
