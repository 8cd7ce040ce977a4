//! Our arithmetic against inari's, through the table that the second opinion uses.

use super::inputs::inputs;
use super::{FUNCTIONS, Subject, allowance, check, excess, span};
use crate::Interval;
use crate::kernels::Op::{self, *};
use crate::kernels::inari::TABLE;
use crate::kernels::{self, Column, LANES, Operands};
use crate::testing::{interval, seeded};

/// inari lacks these, so its table does not give the tightest result.
const COMPOSED: [Op; 4] = [ExpM1, Ln1p, Cbrt, Hypot];

/// Whether inari gives the tightest result. It finds extrema and poles by dividing by an interval
/// around π, so it cannot place an end that is huge, or very near one of them.
pub(super) fn is_tightest(op: Op, a: Interval) -> bool {
    let placed = |x: f64| {
        let turns = inari::Interval::from(Interval::point(x)) / inari::Interval::FRAC_PI_2;
        x == 0.0 || x.is_infinite() || turns.inf().ceil() > turns.sup()
    };
    !matches!(op, Sin | Cos | Tan | SinCos) || placed(a.inf()) && placed(a.sup())
}

#[test]
fn operations_enclose_inari_tightly() {
    for &op in FUNCTIONS.iter().filter(|op| !COMPOSED.contains(op)) {
        let cases: Vec<_> = inputs(op).into_iter().filter(|&(a, _)| is_tightest(op, a)).collect();
        check(op, &cases, &Subject::Kernels(&TABLE).apply(op, &cases), allowance(op));
    }
}

#[test]
fn composed_operations_are_close_to_ours() {
    for op in COMPOSED {
        let cases = inputs(op);
        let theirs = Subject::Kernels(&TABLE).apply(op, &cases);
        for ((theirs, ours), (a, b)) in
            theirs.into_iter().zip(Subject::Scalar.apply(op, &cases)).zip(cases)
        {
            let apart = excess(theirs.convex_hull(ours), theirs.intersection(ours));
            assert!(apart.is_some_and(|apart| apart <= 8), "{op:?} {a} {b}: {theirs} and {ours}");
        }
    }
}

#[test]
fn kernels_that_are_not_methods_match_inari() {
    let random = &mut seeded(1);
    for op in [AddMul, SubMul, Mid, SinCos].repeat(50) {
        let mut start = [Column::splat(0.0, 0.0); 3];
        for column in &mut start {
            let all = std::iter::repeat_with(|| interval(random)).filter(|&a| is_tightest(op, a));
            (0..LANES).zip(all).for_each(|(lane, a)| column.set(lane, a));
        }
        let (at, mut theirs) = (Operands { to: 0, a: 1, b: 2 }, start);
        assert_eq!(TABLE.kernels[op as usize](&mut theirs, at, LANES), 0);
        for table in kernels::available() {
            let mut ours = start;
            assert_eq!(table.kernels[op as usize](&mut ours, at, LANES), 0);
            for (index, lane) in (0..3).flat_map(|index| (0..LANES).map(move |lane| (index, lane)))
            {
                let excess = excess(ours[index].get(lane), theirs[index].get(lane));
                let allowed = if op == SinCos { 8 } else { 0 };
                assert!(excess.is_some_and(|excess| excess <= allowed), "{} {op:?}", table.name);
            }
        }
    }
}

#[test]
fn conversions_are_exact() {
    for (ours, theirs) in [
        (Interval::EMPTY, inari::Interval::EMPTY),
        (Interval::ENTIRE, inari::Interval::ENTIRE),
        (Interval::PI, inari::Interval::PI),
        (span(-0.0, f64::INFINITY), inari::const_interval!(0.0, f64::INFINITY)),
    ] {
        assert_eq!(Interval::from(theirs), ours);
        assert_eq!(inari::Interval::from(ours), theirs);
    }
}
