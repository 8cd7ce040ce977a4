//! The arguments on which the oracles are asked.

use rand::Rng;

use super::{Arguments, is_binary};
use crate::Interval;
use crate::kernels::Op;
use crate::testing::{SPECIAL, interval, pick, scaled, seeded};

pub(super) const EXPONENTS: [i32; 20] =
    [0, 1, 2, 3, 4, 5, 6, 7, 20, 101, 1075, i32::MAX, -1, -2, -3, -4, -7, -20, -1075, i32::MIN];

/// Every interval between two of these sizes, with either sign.
fn between(sizes: &[f64]) -> Vec<Interval> {
    let ends = || sizes.iter().flat_map(|&x| [x, -x]);
    ends().flat_map(|lo| ends().filter_map(move |hi| Interval::new(lo, hi).ok())).collect()
}

/// Special intervals, then random ones.
pub(super) fn inputs(op: Op) -> Vec<Arguments> {
    let (random, count) = (&mut seeded(op as u64), scaled(4000));
    let special = between(&SPECIAL);
    let mut cases = Vec::new();
    if op == Op::Powi {
        for n in EXPONENTS {
            let bases = special.iter().copied().chain((0..count / 8).map(|_| interval(random)));
            cases.extend(bases.map(|a| (a, Interval::point(n.into()))));
        }
    } else if is_binary(op) {
        let few = between(&[0.0, 0.5, 1.0, 3.0, f64::INFINITY]);
        cases.extend(few.iter().flat_map(|&a| few.iter().map(move |&b| (a, b))));
        let mut any =
            || if random.random_ratio(1, 4) { pick(random, &special) } else { interval(random) };
        cases.extend((0..2 * count).map(|_| (any(), any())));
    } else {
        let all = special.into_iter().chain((0..count).map(|_| interval(random)));
        cases.extend(all.map(|a| (a, Interval::ZERO)));
    }
    cases
}
