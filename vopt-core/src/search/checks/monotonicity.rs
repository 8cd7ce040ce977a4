//! Where the objective falls along a variable and no constraint is in the way, a minimizer lies on
//! the face that it falls toward. With constraints, this is the sign test on Fritz John's conditions.

use crate::batch::Op;
use crate::machine::{Reg, ZERO};
use crate::program::Role;
use crate::search::batch::Batch;

pub fn check(b: &mut Batch<'_>) {
    for index in 0..b.over.objective.first.entries().len() {
        let (variable, slope) = b.over.objective.first.entries()[index];
        let lanes = b.alive & b.over.marks.continuous() & b.moving(variable as usize);
        let (rising, falling) = (b.e.m.positive(slope), b.e.m.negative(slope));
        descend(b, variable, lanes & rising, true);
        descend(b, variable, lanes & falling, false);
    }
}

/// In `lanes`, the objective falls as the variable goes `down`, or else up.
fn descend(b: &mut Batch<'_>, variable: u32, mut lanes: u32, down: bool) {
    if lanes == 0 {
        return;
    }
    let m = &b.e.m;
    // Where the way goes on past the face, even the face holds no minimizer.
    let mut beyond = b.over.marks.smooth();
    for (role, jet, active) in b.active_rows() {
        let slope = jet.first.get(variable);
        if slope != ZERO {
            let (may_rise, may_fall) = (m.may_be_positive(slope), m.may_be_negative(slope));
            let (harms, helps) =
                if down { (may_fall, m.positive(slope)) } else { (may_rise, m.negative(slope)) };
            lanes &= !(active & if role == Role::Equality { may_rise | may_fall } else { harms });
            beyond &= !active | helps;
        }
    }
    let (x, start) = (m.column(b.x + variable as Reg), m.column(b.start + variable as Reg));
    beyond &= if down { m.rows_below(&start.lo, &x.lo) } else { m.rows_below(&x.hi, &start.hi) };
    b.discard(lanes & beyond);
    if lanes & b.alive != 0 {
        let face = b.e.m.calc1(if down { Op::LowEnd } else { Op::HighEnd }, b.x + variable as Reg);
        b.narrow(variable as usize, face, lanes);
    }
}
