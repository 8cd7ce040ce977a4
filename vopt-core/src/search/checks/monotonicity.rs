//! Where the objective falls along a variable and no constraint is in the way, a minimizer lies on
//! the face that it falls toward. With constraints, this is the sign test on Fritz John's conditions.

use crate::kernels::Op;
use crate::machine::{Reg, ZERO};
use crate::program::Role;
use crate::search::batch::Batch;

pub fn check(batch: &mut Batch<'_>) {
    for index in 0..batch.over.objective.first.entries().len() {
        let (variable, slope) = batch.over.objective.first.entries()[index];
        let lanes = batch.alive & batch.over.marks.continuous() & batch.moving(variable as usize);
        let (rising, falling) =
            (batch.evaluator.machine.positive(slope), batch.evaluator.machine.negative(slope));
        descend(batch, variable, lanes & rising, true);
        descend(batch, variable, lanes & falling, false);
    }
}

/// In `lanes`, the objective falls as the variable goes `down`, or else up.
fn descend(batch: &mut Batch<'_>, variable: u32, mut lanes: u32, down: bool) {
    if lanes == 0 {
        return;
    }
    let m = &batch.evaluator.machine;
    // Where the way goes on past the face, even the face holds no minimizer.
    let mut beyond = batch.over.marks.smooth() & batch.sliding(variable as usize);
    for (role, jet, active) in batch.active_rows() {
        let slope = jet.first.get(variable);
        if slope != ZERO {
            let (may_rise, may_fall) = (m.may_be_positive(slope), m.may_be_negative(slope));
            let (harms, helps) =
                if down { (may_fall, m.positive(slope)) } else { (may_rise, m.negative(slope)) };
            lanes &= !(active & if role == Role::Equality { may_rise | may_fall } else { harms });
            beyond &= !active | helps;
        }
    }
    let (x, start) = (m.column(batch.x + variable as Reg), m.column(batch.start + variable as Reg));
    beyond &= if down { m.rows_below(&start.lo, &x.lo) } else { m.rows_below(&x.hi, &start.hi) };
    batch.discard(lanes & beyond);
    if lanes & batch.alive != 0 {
        let face = batch
            .evaluator
            .machine
            .calc1(if down { Op::LowEnd } else { Op::HighEnd }, batch.x + variable as Reg);
        batch.narrow(variable as usize, face, lanes);
    }
}
