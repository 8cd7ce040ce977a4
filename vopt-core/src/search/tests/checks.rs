//! No check loses a solution.

use rand::Rng;

use super::planted::*;
use crate::Interval;
use crate::kernels::LANES;
use crate::machine::lanes_of;
use crate::search::batch::Batch;
use crate::search::cells::cell::Cell;
use crate::search::problem::{Problem, Task};
use crate::search::state::shared::Shared;
use crate::search::strategy::Strategy;
use crate::testing::{Random, pick, scaled, seeded};

/// Puts a batch through the checks. The planted value is zero. Returns the share of the boxes
/// without the point that were discarded.
fn check(random: &mut Random, problem: &Problem<'_>, case: &Case, point: &[f64]) -> f64 {
    let shared = Shared::default();
    if problem.task.cuts_off() {
        shared.upper.lower(pick(random, &[0.0, 1e-3, 1.0, f64::INFINITY]));
    }
    let count = pick(random, &[3, 4, LANES, LANES]);
    let boxes: Vec<_> = (0..count).map(|_| box_near(random, &problem.start, point)).collect();
    let (mut batch, mut strategy) = (Batch::new(problem, &shared), Strategy::new(problem));
    batch.load(
        boxes.iter().map(|ranges| Cell { rough: random.random(), ..Cell::new(ranges.clone()) }),
    );
    strategy.rest(|| random.random());
    strategy.run(&mut batch, || false, None);
    assert!(shared.upper.get() >= 0.0, "{case:?}");
    let (mut discarded, mut others) = (0.0, 1e-9);
    for (number, before) in boxes.iter().enumerate() {
        let lane =
            lanes_of(batch.alive).find(|&lane| usize::from(batch.lanes[lane].number) == number);
        if !holds(before, point) {
            (discarded, others) = (discarded + f64::from(lane.is_none()), others + 1.0);
            continue;
        }
        let lane = lane.unwrap_or_else(|| panic!("{before:?} is discarded in {case:?}"));
        let in_gap =
            batch.lanes[lane].gap.is_some_and(|(i, from, to)| from < point[i] && point[i] < to);
        let is_kept =
            holds(&batch.ranges(lane), point) && !in_gap && batch.lanes[lane].cell.lower <= 0.0;
        assert!(is_kept, "{before:?} becomes {:?} in {case:?}", batch.ranges(lane));
    }
    discarded / others
}

/// Runs `count` rounds, which must discard a fair share of the boxes without a solution.
fn rounds(count: usize, mut round: impl FnMut(&mut Random) -> f64) {
    let (mut random, count) = (seeded(count as u64), scaled(count));
    let discarded = (0..count).map(|_| round(&mut random)).sum::<f64>() / count as f64;
    assert!(discarded > 0.2, "{discarded}");
}

fn minimum(random: &mut Random, is_constrained: bool) -> f64 {
    let (count, kinds) = (pick(random, &[1, 2, 2, 3, 5]), pick(random, &[1, SMOOTH, SMOOTH, ALL]));
    let mut case = Case::new(random, count, kinds);
    case.add_walls(random, 0);
    if is_constrained {
        case.terms.truncate(random.random_range(0..=count));
        let kinds = pick(random, &[1, SMOOTH, ALL]);
        case.add_constraints(random, kinds);
    }
    let search = wells::search(&case.start, &case);
    check(random, &search.problem(Task::Minimum).unwrap(), &case, &case.point)
}

#[test]
fn a_minimizer_on_a_box() {
    rounds(3000, |random| minimum(random, false));
}

#[test]
fn a_minimizer_under_constraints() {
    rounds(4000, |random| minimum(random, true));
}

#[test]
fn a_root() {
    rounds(2000, |random| {
        let (count, kinds) = (pick(random, &[1, 2, 2, 3, 5]), pick(random, &[SMOOTH, ALL]));
        let mut case = Case::new(random, count, kinds);
        case.terms.extend((random.random_bool(0.2)).then(|| Term::new(random, count, kinds)));
        if random.random_bool(0.2) {
            case.start[count - 1] = Interval::ENTIRE;
        }
        let search = crossings::search(&case.start, &case);
        check(random, &search.problem(Task::Roots).unwrap(), &case, &case.point)
    });
}

#[test]
fn a_root_of_a_band() {
    rounds(60, |random| {
        let case = super::proofs::band(random, 26);
        let search = crossings::search(&case.start, &case);
        check(random, &search.problem(Task::Roots).unwrap(), &case, &case.point)
    });
}

#[test]
fn a_critical_point() {
    rounds(1500, |random| {
        let count = pick(random, &[1, 2, 3]);
        let mut case = Case::new(random, count, SMOOTH);
        case.terms.iter_mut().for_each(|term| term.factor *= pick(random, &[-1.0, 1.0]));
        let mut point = case.point.clone();
        // Three multipliers of a half, with that of the objective, make a unit vector.
        if random.random_bool(0.3) {
            let equality = |_| Term { factor: 1.0, ..Term::new(random, count, SMOOTH) };
            case.equalities.extend((0..3).map(equality));
            point.extend([0.5; 4]);
        }
        let search = wells::search(&case.start, &case);
        check(random, &search.problem(Task::CriticalPoints).unwrap(), &case, &point)
    });
}

/// It is a sum of squares, but at zero the chain rule gives its cube root's cube no slope.
#[test]
fn a_critical_point_in_a_box_that_lies_flat_on_an_edge() {
    #[vopt_macros::objective]
    fn cancelled(x: &[f64], #[param] i: usize) -> f64 {
        x[i].cbrt().powi(3) - x[i] + x.iter().map(|y| y * y).sum::<f64>()
    }
    for (count, flat) in [(1, 1), (2, 1), (2, 2), (3, 1)] {
        let start = vec![Interval::raw(-1.0, 1.0); count];
        let (search, shared) = (cancelled::search(&start, count - 1), Shared::default());
        let problem = search.problem(Task::CriticalPoints).unwrap();
        let mut cell = problem.root();
        cell.ranges[count - flat..].fill(Interval::ZERO);
        let mut batch = Batch::new(&problem, &shared);
        batch.load([cell].into_iter());
        Strategy::new(&problem).run(&mut batch, || false, None);
        assert_eq!(batch.alive, 1, "{count} {flat}");
    }
}
