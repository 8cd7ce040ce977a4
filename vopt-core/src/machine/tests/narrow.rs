//! The kernels that narrow a range.

use super::tables;
use crate::Interval;
use crate::kernels::{LANES, Op};
use crate::machine::Machine;
use crate::testing::{around, double, interval, scaled, seeded};

#[test]
fn a_meet_changes_only_its_lanes_and_reports_the_empty_ones() {
    for table in tables() {
        let (mut random, mut m) = (seeded(1), Machine::new(table, None));
        m.set_lanes(LANES);
        let [to, with] = [(); 2].map(|()| m.scratch());
        for _ in 0..scaled(200) {
            let pairs = [(); LANES].map(|()| [(); 2].map(|()| interval(&mut random)));
            m.load(to, pairs.iter().map(|pair| pair[0]));
            m.load(with, pairs.iter().map(|pair| pair[1]));
            let mask: u32 = rand::Rng::random(&mut random);
            let empty = m.meet(to, with, mask);
            for (lane, [old, range]) in pairs.into_iter().enumerate() {
                let (lo, hi) = (old.inf().max(range.inf()), old.sup().min(range.sup()));
                let chosen = mask >> lane & 1 == 1;
                assert_eq!(empty >> lane & 1 == 1, chosen && lo > hi);
                let expected = if chosen && lo <= hi { Interval::raw(lo, hi) } else { old };
                assert_eq!(m.get(to, lane), expected);
            }
        }
    }
}

#[test]
fn a_term_keeps_each_value_with_which_the_sum_is_in_range() {
    for table in tables() {
        let (mut random, mut m) = (seeded(2), Machine::new(table, None));
        m.set_lanes(1);
        for _ in 0..scaled(20_000) {
            m.release(0);
            let [x, y] = [(); 2].map(|()| Interval::point(double(&mut random)));
            let [term, rest, range] = [x, y, x + y].map(|x| m.constant(around(&mut random, x)));
            let sum = m.calc(Op::Add, term, rest);
            let room = m.calc(Op::Sub, range, sum);
            let share = m.calc(Op::Share, term, room);
            assert!(x.subset(m.get(share, 0)), "{x} {y} on {}", table.name);
        }
        // A term in [0, 4] and others in [1, 2] add up to 3.
        let [term, room] =
            [(0.0, 4.0), (-3.0, 2.0)].map(|(lo, hi)| m.constant(Interval::raw(lo, hi)));
        let share = m.calc(Op::Share, term, room);
        assert_eq!(m.get(share, 0), Interval::raw(1.0, 2.0));
    }
}
