//! Many digits against the arithmetic on doubles, with which they share no code.

use rug::Float;

use super::Digits;
use super::range::Range;
use super::registers::{Registers, read};
use crate::Interval;
use crate::kernels::Op;
use crate::kernels::PORTABLE;
use crate::machine::Machine;
use crate::machine::{Constant, Literal};
use crate::testing::{around, double, pick, scaled, seeded};

fn precise() -> Machine {
    Machine::new(&PORTABLE, Some(Box::new(Registers::new(200))))
}

/// The target, and the place of the second argument, where a cosine goes.
fn run(m: &mut Machine, op: Op, arguments: [Interval; 3]) -> [Interval; 2] {
    m.release(0);
    let [a, b, to] = arguments.map(|x| m.constant(x));
    let empty = m.set(op, to, a, b) & 1 == 1;
    [if empty { Interval::EMPTY } else { m.get(to, 0) }, m.get(b, 0)]
}

#[test]
fn operations_are_tight_at_points_and_hold_them_on_ranges() {
    let (random, mut many, mut few) = (&mut seeded(1), precise(), Machine::new(&PORTABLE, None));
    let narrows = |op: &Op| matches!(op, Op::SolveSin | Op::SolveCos | Op::SolveTan | Op::Share);
    for &op in Op::ALL.iter().filter(|op| !narrows(op)) {
        for _ in 0..scaled(2000) {
            let mut points = [(); 3].map(|()| Interval::point(double(random)));
            let mut ranges = points.map(|x| around(random, x));
            if op == Op::Powi {
                points[1] = Interval::point(pick(random, &[0.0, 1.0, 2.0, 5.0, 8.0, -1.0, -2.0]));
                ranges[1] = points[1];
            }
            let (values, expected) = (run(&mut many, op, points), run(&mut few, op, points));
            // MPFR has no ψ′, so that is only enclosed. On doubles, ψ is the whole line at a pole.
            if op == Op::Trigamma || op == Op::Digamma && !expected[0].is_common_interval() {
                assert!(values[0].is_empty() || !values[0].disjoint(expected[0]), "{points:?}");
                continue;
            }
            let wide = run(&mut many, op, ranges);
            for ((value, expected), wide) in values.into_iter().zip(expected).zip(wide) {
                let place = || format!("{op:?} is {value} at {points:?}, {wide} on {ranges:?}");
                let both_sides = matches!(op, Op::Side | Op::AbsSlope | Op::Hull | Op::Span);
                let tight = both_sides || value.sup() <= value.inf().next_up().next_up();
                assert!(value.subset(expected) && tight, "{}, not {expected}", place());
                assert_eq!(value.is_empty(), expected.is_empty(), "{}", place());
                let selects = matches!(op, Op::Mid | Op::LowEnd | Op::HighEnd);
                assert!(selects || value.subset(wide), "{}", place());
            }
        }
    }
}

#[test]
fn literals_have_all_their_digits() {
    let mut m = precise();
    let decimals = ["0.1", "5.", ".25", "1E+30", "1e-400", "1e400"].map(Literal::Decimal);
    for literal in Constant::ALL.iter().map(|&name| Literal::Named(name)).chain(decimals) {
        let reg = m.scratch();
        m.fill_literal(reg, Box::leak(Box::new(literal)));
        assert_eq!(m.get(reg, 0), literal.enclosure(), "{literal:?}");
        let range = read(&m, reg);
        assert!(range.width() << 195u32 < range.lo, "{literal:?}");
    }
}

#[test]
fn printing_shows_only_proven_digits() {
    for (lo, hi, count, expected) in [
        ("1.23451", "1.23459", 5, "1.2345…"),
        ("-0.00123459", "-0.00123451", 5, "-0.0012345…"),
        ("1.91e-30", "1.92e-30", 1, "1…e-30"),
        ("1234.1", "1234.9", 4, "1234…"),
        ("1234.1", "1234.9", 3, "1.23…e3"),
        ("3", "3.000001", 4, "3.000…"),
        ("300", "300", 9, "300"),
        ("0.125", "0.125", 2, "0.12…"),
        ("-0", "0", 5, "0"),
        ("-0.3000001", "-0.299999945", 4, "-0.3 ± 1.6e-7"),
        ("9.99999", "10.0000011", 4, "10 ± 1.2e-5"),
        ("-1e-9", "2.55e-9", 4, "0 ± 3.6e-9"),
    ] {
        let [lo, hi] = [lo, hi].map(|x| Float::with_val(99, Float::parse(x).unwrap()));
        let digits = Digits::new(Range { lo, hi }, count);
        assert!(digits.is_narrow());
        assert_eq!(digits.to_string(), expected);
        assert!(digits.interval().subset(expected.parse().unwrap()), "{expected}");
    }
}
