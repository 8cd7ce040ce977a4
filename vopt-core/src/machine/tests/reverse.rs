//! A reverse operation keeps every solution, and little else.

use rand::Rng;

use super::{Machine, Second, calls, evaluate, tables};
use crate::Interval;
use crate::kernels::Op::{self, *};
use crate::kernels::{LANES, Table};
use crate::testing::itl::{self, Case};
use crate::testing::{Random, around, double, pick, scaled, seeded};

/// What is left of each box when the result must be in its range.
fn contract(
    m: &mut Machine,
    call: (Op, Second),
    boxes: &[[Interval; 2]],
    ranges: &[Interval],
) -> Vec<[Interval; 2]> {
    let [z, a, b] = evaluate(m, call, boxes);
    let range = m.scratch();
    m.load(range, ranges.iter().copied());
    m.refuted = 0;
    m.narrow(z, range, m.all());
    m.reverse(call.0, z, a, b);
    m.take_narrowed(a);
    m.take_narrowed(b);
    let left = |lane: usize| match m.refuted >> lane & 1 {
        0 => [m.get(a, lane), m.get(b, lane)],
        _ => [Interval::EMPTY; 2],
    };
    (0..boxes.len()).map(left).collect()
}

/// Whether the back end leaves this operation's argument as it is.
fn is_idle(table: &Table, op: Op) -> bool {
    table.name == "inari" && matches!(op, Sin | Cos | Tan)
}

/// Points where the operation is defined, each with an enclosure of its value.
fn solutions(random: &mut Random, call: (Op, Second)) -> Vec<([f64; 2], Interval)> {
    let mut m = Machine::new(&crate::kernels::PORTABLE, None);
    let points: Vec<_> =
        (0..random.random_range(1..=LANES)).map(|_| [double(random), double(random)]).collect();
    let boxes: Vec<_> = points.iter().map(|point| point.map(Interval::point)).collect();
    let [z, ..] = evaluate(&mut m, call, &boxes);
    let defined = (0..points.len()).filter(|lane| m.marks(z).defined() >> lane & 1 == 1);
    defined.map(|lane| (points[lane], m.get(z, lane))).collect()
}

#[test]
fn no_solution_is_lost() {
    let exponents = [
        0.0,
        1.0,
        2.0,
        3.0,
        4.0,
        7.0,
        101.0,
        -1.0,
        -2.0,
        -3.0,
        0.5,
        -0.3,
        2.5,
        4294967297.0,
        1e300,
    ];
    for table in tables() {
        let (m, random) = (&mut Machine::new(table, None), &mut seeded(1));
        for call in calls(&exponents) {
            let mut narrowed = 0;
            for _ in 0..scaled(150) {
                let solutions = solutions(random, call);
                if solutions.is_empty() {
                    continue;
                }
                let mut widen = |x: Interval| around(random, x);
                let (boxes, ranges): (Vec<_>, Vec<_>) = solutions
                    .iter()
                    .map(|&(point, value)| {
                        (point.map(Interval::point).map(&mut widen), widen(value))
                    })
                    .unzip();
                for (lane, [a, b]) in contract(m, call, &boxes, &ranges).into_iter().enumerate() {
                    let ([x, y], from, range) = (solutions[lane].0, boxes[lane], ranges[lane]);
                    assert!(
                        a.contains(x) && (b.contains(y) || !matches!(call.1, Second::Variable)),
                        "{} {call:?} of {from:?} in {range} leaves {a}, {b} without {x:e}, {y:e}",
                        table.name
                    );
                    narrowed += usize::from(a != from[0]);
                }
            }
            let idle = is_idle(table, call.0) || matches!(call.1, Second::Constant(0.0));
            assert!(narrowed > 0 || idle, "{call:?} is idle");
        }
    }
}

/// Points on the edge of the box and of the range, where any fault in rounding shows.
#[test]
fn periodic_solutions_survive_near_every_eighth_of_a_turn() {
    for table in tables() {
        let (m, random) = (&mut Machine::new(table, None), &mut seeded(3));
        for (op, function) in
            [(Sin, Interval::sin as fn(_) -> _), (Cos, Interval::cos), (Tan, Interval::tan)]
        {
            for _ in 0..scaled(2000) {
                let points: [f64; LANES] = std::array::from_fn(|_| {
                    let eighths = (random.random::<i64>() >> random.random_range(8..64)) as f64;
                    let offset = random.random_range(-1.0..1.0)
                        / (1u64 << random.random_range(0..60)) as f64;
                    eighths * std::f64::consts::FRAC_PI_4 + offset
                });
                let ranges = points.map(|x| function(Interval::point(x)));
                let boxes = points.map(|x| {
                    let [below, above] = [(); 2].map(|()| pick(random, &[0.0, 1e-9, 0.3]));
                    [Interval::raw(x - below, x + above); 2]
                });
                for (left, x) in
                    contract(m, (op, Second::Absent), &boxes, &ranges).iter().zip(points)
                {
                    assert!(left[0].contains(x), "{} {op:?} loses {x:e}", table.name);
                }
            }
        }
    }
}

#[test]
fn a_branch_keeps_its_solutions() {
    for table in tables() {
        let (m, random) = (&mut Machine::new(table, None), &mut seeded(2));
        let mut decided = 0;
        for _ in 0..scaled(300) {
            m.release(0);
            m.set_lanes(LANES);
            let points: [[f64; 3]; LANES] = std::array::from_fn(|_| {
                [pick(random, &[0.0, 1.0]), double(random), double(random)]
            });
            let regs = [0, 1, 2].map(|index| {
                let reg = m.scratch();
                let limits = if index == 0 { Interval::raw(0.0, 1.0) } else { Interval::ENTIRE };
                let mut widen = |x: f64| match index {
                    0 => pick(random, &[Interval::point(x), limits]),
                    _ => around(random, Interval::point(x)),
                };
                m.load(reg, points.iter().map(|point| widen(point[index])));
                m.mark_variable(reg, !0);
                reg
            });
            let (z, range, open) = (m.scratch(), m.scratch(), m.thick(regs[0]));
            let values = points.map(|[truth, yes, no]| if truth == 1.0 { yes } else { no });
            m.load(range, values.into_iter().map(|value| around(random, Interval::point(value))));
            m.select(z, regs, true);
            m.narrow(z, range, m.all());
            m.reverse_select(z, regs);
            assert_eq!(m.refuted, 0);
            for (index, reg) in regs.into_iter().enumerate() {
                assert!((0..LANES).all(|lane| m.get(reg, lane).contains(points[lane][index])));
                m.take_narrowed(reg);
            }
            decided += (open & !m.thick(regs[0])).count_ones();
        }
        assert!(decided > 0);
    }
}

/// A call, a box, a range, and which argument to solve for.
type Task = ((Op, Second), [Interval; 2], Interval, usize);

fn translate(case: &Case) -> Option<Task> {
    let given = |index: usize| case.arguments.get(index).map_or(Interval::ENTIRE, |x| x.interval());
    let unary = |op| ((op, Second::Absent), [given(1), Interval::ZERO], given(0), 0);
    let power = |x, n: Interval| ((Powi, Second::Constant(n.inf())), [x, n], given(0), 0);
    let base = |x: Interval| x.intersection(Interval::raw(0.0, f64::INFINITY));
    Some(match &*case.operation {
        "absRev" | "absRevBin" => unary(Abs),
        "sqrRev" | "sqrRevBin" => unary(Sqr),
        "sinRev" | "sinRevBin" => unary(Sin),
        "cosRev" | "cosRevBin" => unary(Cos),
        "tanRev" | "tanRevBin" => unary(Tan),
        "coshRev" | "coshRevBin" => unary(Cosh),
        "pownRev" => power(Interval::ENTIRE, given(1)),
        "pownRevBin" => power(given(1), given(2)),
        "mulRev" | "mulRevTen" | "mulRevToPair" => {
            ((Mul, Second::Variable), [given(2), given(0)], given(1), 0)
        }
        "powRev1" => ((Powf, Second::Variable), [base(given(2)), given(0)], given(1), 0),
        "powRev2" => ((Powf, Second::Variable), [base(given(0)), given(2)], given(1), 1),
        _ => return None,
    })
}

/// A power is not solved for one argument where the other reaches a degenerate value, and the
/// reciprocal of a subnormal power overflows.
fn may_be_wide(op: Op, [base, exponent]: [Interval; 2], range: Interval, index: usize) -> bool {
    match op {
        Powf if index == 0 => exponent.contains(0.0),
        Powf => base.contains(0.0) || !base.is_common_interval(),
        _ => op == Powi && exponent.sup() < 0.0 && range.mag() < f64::MIN_POSITIVE,
    }
}

#[test]
fn itf1788() {
    let Some(cases) = itl::cases() else { return };
    for table in tables() {
        let (m, mut count) = (&mut Machine::new(table, None), 0);
        for case in &cases {
            let Some((call, bounds, range, index)) = translate(case) else { continue };
            if is_idle(table, call.0) || range.is_empty() || bounds.iter().any(|x| x.is_empty()) {
                continue;
            }
            let left = contract(m, call, &[bounds], &[range])[0][index];
            let expected = case.results.iter().map(|x| x.interval()).reduce(Interval::convex_hull);
            let expected = match &*case.place {
                // These two answers are not the tightest: 4⁻ʸ ≥ 2 needs y ≤ −1/2.
                "pow_rev.itl:609" | "pow_rev.itl:642" => Interval::raw(f64::NEG_INFINITY, -0.5),
                _ => expected.unwrap(),
            };
            let margin = if matches!(call.0, Sin | Cos) { 4e-12 } else { 4e-15 };
            let near =
                |x: f64, y: f64| x == y || (x - y).abs() <= 1e-13 * y.abs().min(1e308) + margin;
            let tight = near(left.inf(), expected.inf()) && near(left.sup(), expected.sup());
            assert!(
                expected.subset(left) && (tight || may_be_wide(call.0, bounds, range, index)),
                "{} {}: {left}, not {expected}",
                table.name,
                case.place
            );
            count += 1;
        }
        assert!(count > 1000, "only {count} cases");
    }
}
