//! Our arithmetic against MPFR's.

mod oracle;
mod special;
mod sweep;

use rug::Float;
use rug::float::Constant;

use super::inputs::inputs;
use super::{Arguments, FUNCTIONS, allowance, check, excess};
use crate::Interval;
use crate::kernels::Op;

fn tightest(op: Op, cases: &[Arguments]) -> Vec<Interval> {
    cases.iter().map(|&(a, b)| oracle::tightest(op, a, b)).collect()
}

#[test]
fn operations_enclose_mpfr_tightly() {
    for &op in FUNCTIONS {
        let cases = inputs(op);
        check(op, &cases, &tightest(op, &cases), allowance(op));
    }
}

#[cfg(feature = "inari")]
#[test]
fn the_inari_table_encloses_mpfr_tightly() {
    for &op in FUNCTIONS {
        let cases = inputs(op);
        let values = super::Subject::Kernels(&crate::kernels::inari::TABLE).apply(op, &cases);
        for ((value, tightest), (a, b)) in values.into_iter().zip(tightest(op, &cases)).zip(cases) {
            let allowed = if super::inari::is_tightest(op, a) { allowance(op) } else { u64::MAX };
            let close = excess(value, tightest).is_some_and(|excess| excess <= allowed);
            assert!(close, "{op:?} {a} {b} is {value}, not {tightest}");
        }
    }
}

#[test]
fn constants_are_tightest() {
    let pi = || Float::with_val(200, Constant::Pi);
    let one = Interval::ONE;
    for (value, exact) in
        [(Interval::PI, pi()), (one.to_radians(), pi() / 180), (one.to_degrees(), 180 / pi())]
    {
        let below = Float::to_f64_round(&exact, rug::float::Round::Down);
        assert_eq!(excess(value, Interval::raw(below, below.next_up())), Some(0));
    }
}
