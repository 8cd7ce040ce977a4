//! Finds the boxes that lie wholly within the feasible set.

use crate::kernels::Op;
use crate::machine::lanes_of;
use crate::program::Role;
use crate::search::batch::{Advice, Batch};

pub fn check(batch: &mut Batch<'_>) {
    let (offsets, mut inside) = (batch.offsets(), batch.alive & batch.over.marks.defined());
    let machine = &mut batch.evaluator.machine;
    for ((&role, over), at) in
        batch.problem.outline.rows.iter().zip(&batch.over.rows).zip(&batch.at.rows)
    {
        let range = machine.calc1(Op::Identity, at.value);
        over.first
            .entries()
            .iter()
            .for_each(|&(i, slope)| _ = machine.set(Op::AddMul, range, slope, offsets[i as usize]));
        machine.blend(range, over.value, !machine.marks(over.value).continuous());
        machine.meet(range, over.value, !0);
        inside &= !machine.may_be_positive(range)
            & if role == Role::Equality { !machine.may_be_negative(range) } else { !0 };
    }
    lanes_of(inside).for_each(|lane| batch.lanes[lane].advice = Some(Advice::Rest));
}
