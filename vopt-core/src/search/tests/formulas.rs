//! No bound that works on a whole formula ever cuts off a feasible point.
//!
//! Each random problem is made to hold at a planted point, and the objective's value there comes
//! from a plain evaluation.

use rand::{Rng, SeedableRng};

use super::planted::holds;
use crate::evaluator::Order;
use crate::relax::{Memory, Relaxer, Request};
use crate::search::problem::{Problem, Task};
use crate::squares::Fitter;
use crate::testing::{Random, pick, scaled, seeded};
use crate::{Expr, Interval, Model, Search};

const INF: f64 = f64::INFINITY;

fn constant(random: &mut Random) -> Expr {
    Expr::decimal(pick(random, &["1", "2", "-1", "0.5", "0.1", "-0.3", "3", "7.25", "-4", "100"]))
        .unwrap()
}

fn linear(random: &mut Random, x: &[Expr]) -> Expr {
    let terms = (0..random.random_range(1..4))
        .map(|_| constant(random) * &x[random.random_range(0..x.len())])
        .sum::<Expr>();
    if random.random() { terms + constant(random) } else { terms }
}

/// It has every kind of node, and the patterns that get rows of their own.
fn expression(random: &mut Random, x: &[Expr], depth: u32) -> Expr {
    if depth == 0 {
        return if random.random_bool(0.7) {
            x[random.random_range(0..x.len())].clone()
        } else {
            linear(random, x)
        };
    }
    let [a, b, c] = [0, 1, 1].map(|less| {
        let lower = random.random_range(0..=less).min(depth - 1);
        expression(random, x, depth - 1 - lower)
    });
    match random.random_range(0..29) {
        0..=2 => constant(random) * a + b,
        3 | 4 => a * b,
        5 => a / b,
        6 => a.powi(pick(random, &[2, 2, 3, 4, 5, -1, -2, -3])),
        7 => a.powf(constant(random)),
        8..=11 => {
            let functions: Vec<_> = Expr::functions().collect();
            let (name, count) = pick(random, &functions);
            Expr::call(name, &[a, b, c][..count]).unwrap()
        }
        12 => a.above(&b).select(c, a.sqrt()),
        13 => a.select(b.ln() * &b, c.recip()),
        14 => &a * (constant(random) + a.ln()),
        15 => &a * (&a / b).ln(),
        16 => (a.exp() + 0.3 * b.exp() + 2.0).ln(),
        17 => (a.powi(2) + 3.0 * b.powi(2) + 0.5).sqrt(),
        18 => &a * &a + &a * &b * constant(random) + 3.0 * &b * &b + &b * &c + &c * &c,
        19 => a.powf(0.3) * b.powi(-2) * c.sqrt(),
        20 => a.powf(&a),
        21 => a.max(b) - c.abs(),
        22 => a.sin() / &a - b.exp_m1() / b,
        23 => -(constant(random) - &a * constant(random)) * (&a + constant(random) - 0.3),
        24 => (constant(random) * &a + constant(random)) / (constant(random) - 0.3 * a),
        25 => a.powi(2) / b,
        26 | 27 => {
            let divisor = if random.random() { 0.999 * c + 0.001 } else { c };
            let ratio = &a / &divisor - constant(random) / &divisor + constant(random);
            let function = [ratio.ln(), ratio.exp(), ratio.powi(2), ratio.powi(3), ratio.sqrt()];
            (b / &divisor + &function[random.random_range(0..5)]) * divisor
        }
        _ => a.powi(4) - constant(random) * a.powi(3) * b,
    }
}

/// The same random expression of the variables, and its value at the point.
fn with_value(
    random: &mut Random,
    x: &[Expr],
    point: &[f64],
    make: impl Fn(&mut Random, &[Expr]) -> Expr,
) -> (Expr, Interval) {
    let (seed, numbers) =
        (random.random(), point.iter().map(|&x| Expr::from(x)).collect::<Vec<_>>());
    let [own, at] = [x, &numbers].map(|x| make(&mut Random::seed_from_u64(seed), x));
    (own, at.enclosure().unwrap())
}

fn range_around(random: &mut Random, x: f64, reaches: &[f64]) -> Interval {
    let [below, above] = [(); 2].map(|()| pick(random, reaches));
    Interval::raw(x - below, x + above)
}

fn part_around(random: &mut Random, problem: &Problem<'_>, point: &[f64]) -> Vec<Interval> {
    let size = pick(random, &[1e-9, 1e-4, 0.05, 1.0, 1.0, INF]);
    let part = |(i, &x): (usize, &f64)| {
        let reaches = if problem.is_integer(i) {
            [0.0, 1.0, 2.0, INF]
        } else {
            [0.0, 0.3 * size, size, size]
        };
        range_around(random, x, &reaches).intersection(problem.start[i])
    };
    point.iter().enumerate().map(part).collect()
}

/// The objective at the point, if everything is proven defined there.
fn value_at(problem: &Problem<'_>, point: &[f64]) -> Option<Interval> {
    let mut evaluator = problem.evaluator();
    evaluator.load_boxes(&[crate::search::cells::cell::thin(point)], |_| false);
    evaluator.evaluate(Order::Value);
    let value = evaluator.machine.get(evaluator.objective()?.value, 0);
    (evaluator.marks().defined() & 1 == 1 && value.is_common_interval()).then_some(value)
}

/// A random problem that the point is feasible for, and its text.
fn planted(random: &mut Random, point: &[f64], reaches: &[f64]) -> (Search<'static>, String) {
    let mut model = Model::new();
    let variable = |(i, &x): (usize, &f64)| {
        let (name, range) = (format!("x{i}"), range_around(random, x, reaches));
        if x.fract() == 0.0 && random.random_bool(0.2) {
            model.integer(name, range)
        } else {
            model.variable(name, range)
        }
    };
    let x: Vec<_> = point.iter().enumerate().map(variable).collect();
    let mut text = String::new();
    for _ in 0..pick(random, &[0, 0, 1, 2, 4]) {
        let depth = random.random_range(0..3);
        let (side, value) = with_value(random, &x, point, |random, x| expression(random, x, depth));
        if value.is_common_interval() {
            text += &format!("{side} near {value}; ");
            match random.random_range(0..3) {
                0 => model.equal(side, value),
                1 => model.at_least(side, value.inf()),
                _ => model.at_most(side, value.sup()),
            }
        }
    }
    let depth = random.random_range(1..4);
    let objective = expression(random, &x, depth);
    (model.objective(&objective), format!("{text}minimize {objective}"))
}

fn point(random: &mut Random, values: &[f64]) -> Vec<f64> {
    (0..random.random_range(1..5)).map(|_| pick(random, values)).collect()
}

#[test]
fn the_relaxation_keeps_every_feasible_point_and_is_tight_on_small_boxes() {
    let (mut random, mut small, mut tight) = (seeded(1), 0, 0);
    for _ in 0..scaled(2500) {
        let point = point(&mut random, &[0.0, 0.25, 0.3, 1.0, 1.0, 1.7, 2.0, 5.0, -0.6, -2.0]);
        let (search, text) = planted(&mut random, &point, &[0.0, 0.2, 1.0, 3.0, 3.0, 1e8, INF]);
        let problem = search.problem(pick(&mut random, &[Task::Minimum, Task::Maximum])).unwrap();
        let (Some(value), Some(lifted)) = (value_at(&problem, &point), problem.lifted()) else {
            continue;
        };
        let mut relaxer = Relaxer::new(lifted, problem.table, Memory::default());
        for upper in [INF, value.sup() + 1.0, value.sup() + 1e-3, value.sup(), value.sup()] {
            let ranges = part_around(&mut random, &problem, &point);
            let request = Request {
                ranges: &ranges,
                upper,
                target: upper,
                polish: true,
                tighten: random.random(),
                interrupted: &|| false,
            };
            // Tangents are drawn at the best point, and one on the wrong side cuts off only the others.
            let shift = pick(&mut random, &[0.0, 0.0, -0.15, 0.15]);
            let moved = point
                .iter()
                .zip(&ranges)
                .map(|(x, range)| (x + shift).clamp(range.inf(), range.sup()));
            relaxer.set_best(&moved.collect::<Vec<_>>());
            let case = format!(
                "{text} on {ranges:?} within {:?} at {point:?} below {upper}",
                problem.start
            );
            let finding = relaxer.examine(&request).unwrap_or_else(|| panic!("refuted: {case}"));
            assert!(
                holds(&finding.ranges, &point) && finding.lower <= value.sup(),
                "{:?} {}: {case}",
                finding.ranges,
                finding.lower
            );
            if ranges.iter().all(|range| range.wid() < 1e-3) {
                small += 1;
                tight += u32::from(finding.lower > value.inf() - 1e-2 * value.mag().max(1.0));
            }
        }
    }
    assert!(small > 100 && tight > small * 8 / 10, "{tight} of {small}");
}

#[test]
fn expansions_stay_below_every_value_and_often_above_minus_infinity() {
    let (mut random, mut finite) = (seeded(2), 0);
    for _ in 0..scaled(2500) {
        let point = point(
            &mut random,
            &[0.0, 1e-30, 1e-7, -1e-3, 0.02, 1.0, 1.0 + 1e-9, 3.0, 40.0, -600.0, 3e4, -1e9, 1e40],
        );
        let (search, text) = planted(&mut random, &point, &[0.0, 1e-3, 0.1, 1.0, INF, INF]);
        let problem = search.problem(pick(&mut random, &[Task::Minimum, Task::Maximum])).unwrap();
        let (Some(value), Some(asymptotics)) =
            (value_at(&problem, &point), problem.asymptotics(true))
        else {
            continue;
        };
        for _ in 0..3 {
            let ranges = part_around(&mut random, &problem, &point);
            let least = asymptotics.least(&ranges, INF, &mut 0);
            assert!(
                least <= value.sup(),
                "{least} above {value}: {text} on {ranges:?} at {point:?}"
            );
            finite += usize::from(least > -INF);
        }
    }
    assert!(finite > scaled(500), "{finite}");
}

#[test]
fn the_bounds_of_a_fit_keep_every_point_that_is_low_enough() {
    let (mut random, mut narrowed) = (seeded(3), 0);
    for _ in 0..scaled(600) {
        let point = point(&mut random, &[0.25, 0.3, 1.0, 1.7, 5.0, -0.6]);
        let mut model = Model::new();
        let mut variable = |i, x| {
            model.variable(format!("x{i}"), range_around(&mut random, x, &[0.0, 0.2, 1.0, 30.0]))
        };
        let x: Vec<_> = point.iter().enumerate().map(|(i, &x)| variable(i, x)).collect();
        let (seed, depth, noise) =
            (random.random(), random.random_range(1..3), pick(&mut random, &[0.0, 1e-6, 0.1]));
        let square = |row: u32| {
            let curve = |_: &mut Random, x: &[Expr]| {
                let inputs: Vec<_> =
                    x.iter().cloned().chain([Expr::from(0.3 + 0.17 * f64::from(row))]).collect();
                let mut shape = Random::seed_from_u64(seed);
                &x[0] * expression(&mut shape, &inputs, depth)
                    + x.iter()
                        .zip(1..)
                        .map(|(x, k)| x * inputs[inputs.len() - 1].powi(k))
                        .sum::<Expr>()
            };
            let (predicted, value) = with_value(&mut random, &x, &point, curve);
            let observed = Some(value.mid()).filter(|value| value.is_finite()).unwrap_or(0.0)
                + noise * random.random_range(-1.0..1.0);
            (predicted - observed).powi(2) * pick(&mut random, &[1.0, 0.3])
        };
        let sum: Expr = (0..[9, 40][seed as usize % 2]).map(square).sum();
        let objective =
            [sum.clone(), sum.sqrt(), (sum + 0.5).ln() * 3.0 - 1.0][seed as usize % 3].clone();
        let search = model.objective(&objective);
        let problem = search.problem(Task::Minimum).unwrap();
        let (Some(value), Some(squares)) = (value_at(&problem, &point), problem.squares()) else {
            continue;
        };
        let mut fitter = Fitter::new(squares, problem.table);
        for upper in [INF, value.sup() + 1.0, value.sup(), value.sup()] {
            let ranges = part_around(&mut random, &problem, &point);
            let case = || format!("{objective} on {ranges:?} at {point:?} below {upper}");
            let finding =
                fitter.examine(&ranges, upper).unwrap_or_else(|| panic!("refuted: {}", case()));
            assert!(
                holds(&finding.ranges, &point) && finding.lower <= value.sup(),
                "{:?}: {}",
                finding.ranges,
                case()
            );
            narrowed += usize::from(finding.ranges != ranges);
        }
    }
    assert!(narrowed > scaled(200), "{narrowed}");
}
