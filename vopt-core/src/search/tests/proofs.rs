//! No proof claims what is false.

use rand::Rng;
use rand::seq::SliceRandom;
use vopt_macros::objective;

use super::planted::*;
use crate::Interval;
use crate::evaluator::Order;
use crate::kernels::LANES;
use crate::machine::lanes_of;
use crate::search::batch::Batch;
use crate::search::cells::cell::{self, Cell, Ranges};
use crate::search::newton::Operator;
use crate::search::problem::Task;
use crate::search::proof::minimizer;
use crate::search::proof::zero::{self, Outcome, Zero};
use crate::search::state::shared::Shared;
use crate::testing::{Random, pick, scaled, seeded};

/// A system whose only root is the point, since its weights make a regular matrix.
pub fn band(random: &mut Random, count: usize) -> Case {
    let kinds = pick(random, &[1, SMOOTH, ALL]);
    let mut case = Case::new(random, count, kinds);
    for (i, term) in case.terms.iter_mut().enumerate() {
        for (j, weight) in term.weights.iter_mut().enumerate() {
            *weight = [pick(random, &[1.0, -1.0]), *weight / 8.0, 0.0][i.abs_diff(j).min(2)];
        }
        // That kind has a second root, at the edge of its domain.
        term.kind = if term.kind == 5 { 0 } else { term.kind };
    }
    case
}

#[test]
fn only_the_root_is_proven_and_its_region_is_never_empty() {
    let (mut random, shared, mut proven) = (seeded(1), Shared::default(), 0);
    for round in 0..scaled(400) {
        let case = band(&mut random, if round % 20 == 0 { 26 } else { 1 + round % 3 });
        let search = crossings::search(&case.start, &case);
        let problem = search.problem(Task::Roots).unwrap();
        let regions: Vec<_> =
            (0..12).map(|_| box_near(&mut random, &case.start, &case.point)).collect();
        let outcomes = zero::prove(&mut Batch::new(&problem, &shared), &regions);
        for (region, outcome) in regions.iter().zip(outcomes) {
            match outcome {
                Outcome::Proven(zero) => {
                    assert!(holds(&zero.tight, &case.point), "{:?} in {case:?}", zero.tight);
                    assert!(cell::inside(region, &zero.alone), "{region:?} in {case:?}");
                    proven += 1;
                }
                Outcome::Empty => assert!(!holds(region, &case.point), "{region:?} in {case:?}"),
                Outcome::Undecided(_) => {}
            }
        }
    }
    assert!(proven > scaled(800), "{proven}");
}

#[test]
fn a_line_of_roots_is_never_proven() {
    let (mut random, shared) = (seeded(2), Shared::default());
    for round in 0..scaled(200) {
        let mut case = band(&mut random, if round % 20 == 0 { 26 } else { 2 + round % 2 });
        case.terms.iter_mut().for_each(|term| term.weights[1] = term.weights[0]);
        let search = crossings::search(&case.start, &case);
        let problem = search.problem(Task::Roots).unwrap();
        let regions: Vec<_> =
            (0..12).map(|_| box_near(&mut random, &case.start, &case.point)).collect();
        let outcomes = zero::prove(&mut Batch::new(&problem, &shared), &regions);
        assert!(!outcomes.iter().any(|outcome| matches!(outcome, Outcome::Proven(_))), "{case:?}");
    }
}

/// Examines a region, and returns whether it is called unique.
fn examine(case: &Case, region: &[Interval]) -> bool {
    let (search, shared) = (wells::search(&case.start, case), Shared::default());
    let problem = search.problem(Task::Minimum).unwrap();
    let left =
        minimizer::examine(&mut Batch::new(&problem, &shared), vec![Cell::new(region.into())]);
    let is_kept =
        left.iter().any(|(cell, _)| holds(&cell.ranges, &case.point) && cell.lower <= 0.0);
    assert!(is_kept && shared.upper.get() >= 0.0, "{region:?} becomes {left:?} in {case:?}");
    left[0].1
}

#[test]
fn a_minimizer_is_kept_and_a_line_of_them_is_not_unique() {
    let (mut random, mut unique) = (seeded(3), 0);
    for _ in 0..scaled(6000) {
        let (count, kinds) = (pick(&mut random, &[2, 3, 4]), pick(&mut random, &[1, SMOOTH, ALL]));
        let (mut case, is_flat) = (Case::new(&mut random, count, kinds), random.random());
        case.add_walls(&mut random, if is_flat { 2 } else { 0 });
        if random.random() {
            case.add_constraints(&mut random, kinds);
        }
        let mut region = box_near(&mut random, &case.start, &case.point);
        if is_flat {
            let Case { terms, inequalities, equalities, slack, .. } = &mut case;
            let terms = [terms, inequalities, equalities, slack].into_iter().flatten();
            terms.for_each(|term| term.weights[1] = term.weights[0]);
            for (range, &x) in region.iter_mut().zip(&case.point).take(2) {
                *range = range.convex_hull(Interval::raw(x - 1e-7, x + 1e-7));
            }
        }
        if holds(&region, &case.point) {
            let is_unique = examine(&case, &region);
            assert!(!(is_unique && is_flat), "{region:?} in {case:?}");
            unique += usize::from(is_unique);
        }
    }
    assert!(unique > scaled(200), "{unique}");
}

/// Returns the lanes where Krawczyk's operator proves a root.
fn step(batch: &mut Batch<'_>, cells: impl Iterator<Item = Cell>) -> u32 {
    batch.load(cells);
    batch.evaluate(Order::Gradient);
    batch.evaluate_centres(Order::Value);
    batch.linearize();
    batch.newton(Operator::Krawczyk, !0)
}

#[test]
fn a_box_that_just_misses_the_root_is_not_proven() {
    let (mut random, shared, mut proven) = (seeded(4), Shared::default(), 0);
    for round in 0..scaled(60) {
        let case = band(&mut random, [2, 26][round % 2]);
        let search = crossings::search(&case.start, &case);
        let problem = search.problem(Task::Roots).unwrap();
        let region = |lane: usize| {
            let size = pick(&mut random, &[1e-3, 0.02, 0.2, 1.0]);
            let mut ranges: Ranges =
                case.point.iter().map(|x| Interval::raw(x - size, x + size)).collect();
            let i = random.random_range(0..ranges.len());
            if lane % 2 == 1 {
                ranges[i] = Interval::raw(case.point[i] + 1e-9, ranges[i].sup());
            }
            Cell::new(ranges)
        };
        let mut batch = Batch::new(&problem, &shared);
        let lanes = step(&mut batch, (0..LANES).map(region));
        assert_eq!((lanes & 0xaaaa_aaaa, !batch.alive & 0x5555_5555), (0, 0), "{case:?}");
        assert!(
            lanes_of(0x5555_5555).all(|lane| holds(&batch.ranges(lane), &case.point)),
            "{case:?}"
        );
        proven += lanes.count_ones() as usize;
    }
    assert!(proven > scaled(200), "{proven}");
}

#[test]
fn a_band_with_a_root_at_its_centre_keeps_its_other_roots() {
    #[vopt_macros::system]
    fn cubic(x: &[f64]) -> Vec<f64> {
        x.iter().map(|x| x.powi(3) - x).collect()
    }
    let start = vec![Interval::raw(-2.0, 2.0); 26];
    let (search, shared) = (cubic::search(&start), Shared::default());
    let problem = search.problem(Task::Roots).unwrap();
    let mut batch = Batch::new(&problem, &shared);
    let narrow = Cell::new(vec![Interval::raw(-0.25, 0.25); 26].into());
    let proven = step(&mut batch, [problem.root(), narrow].into_iter());
    assert!(proven == 2 && Interval::raw(-1.0, 1.0).subset(batch.ranges(0)[0]));
}

/// Its minimizers have x₀ = ±½ and zeros elsewhere, though some test of convexity holds between them.
#[objective]
fn twins(x: &[f64], #[param] kind: usize) -> f64 {
    let (rest, excess) = (x[1..].iter().map(|y| y * y).sum::<f64>(), x[0] * x[0] - 0.25);
    let first = match kind {
        0 => -excess,
        1 => (x[0].abs() - 0.5).powi(2),
        2 | 3 => {
            for _ in 1..kind {
                subject_to!(excess >= 0.0);
            }
            excess
        }
        4 => {
            subject_to!(excess.sqrt() >= -1.0);
            excess
        }
        5 => {
            subject_to!(x[1] <= 0.0);
            excess * excess - x[1]
        }
        _ => {
            subject_to!(x[1] + x[0] <= 0.5);
            excess * excess
        }
    };
    first + rest
}

#[test]
fn a_region_with_two_minimizers_is_not_unique_in_any_lane() {
    let (mut random, mut unique) = (seeded(5), 0);
    for round in 0..scaled(280) {
        let (kind, count) = (round % 7, 2 + round % 2);
        let reach = if kind == 0 { 0.5 } else { 1.0 };
        let start = vec![Interval::raw(-reach, reach); count];
        let around = |lo: f64, hi: f64| {
            let ends = [(lo, hi)].into_iter().chain(vec![(0.0, 0.0); count - 1]);
            Cell::new(
                ends.map(|(lo, hi)| Interval::raw(lo - 1e-3, hi + 1e-3).intersection(start[0]))
                    .collect(),
            )
        };
        let mut regions =
            vec![around(-0.5, 0.5), around(0.5, 0.5), around(-0.5, -0.5), around(0.5, 0.5)];
        if kind == 0 {
            regions[1].ranges[0] = Interval::point(0.5);
        }
        regions.truncate(random.random_range(1..=4));
        regions.shuffle(&mut random);
        let (search, shared, total) =
            (twins::search(&start, kind), Shared::default(), regions.len());
        let problem = search.problem(Task::Minimum).unwrap();
        let left = minimizer::examine(&mut Batch::new(&problem, &shared), regions);
        let held = |cell: &Cell| {
            let point = |x: f64| [vec![x], vec![0.0; count - 1]].concat();
            [-0.5, 0.5].into_iter().filter(|&x| holds(&cell.ranges, &point(x))).count()
        };
        assert_eq!(left.iter().map(|(cell, _)| held(cell)).sum::<usize>(), total + 1, "{kind}");
        assert!(left.iter().all(|(cell, unique)| !unique || held(cell) == 1), "{kind}: {left:?}");
        unique += left.iter().filter(|region| region.1).count();
    }
    assert!(unique > scaled(100), "{unique}");
}

#[test]
fn a_critical_point_that_breaks_an_inequality_is_not_proven() {
    #[objective]
    fn bowl(x: f64, #[param] least: f64) -> f64 {
        subject_to!(x >= least);
        (x * x - 2.0).powi(2)
    }
    let root = std::f64::consts::SQRT_2;
    // That double is above √2.
    for (least, is_feasible) in [(root, false), (root + 1e-7, false), (root - 1e-7, true)] {
        let (search, shared) = (bowl::search([1.0..=2.0], least), Shared::default());
        let problem = search.problem(Task::CriticalPoints).unwrap();
        let region = Ranges::from_slice(&[Interval::raw(root - 1e-5, root + 1e-5)]);
        let outcomes = zero::prove(&mut Batch::new(&problem, &shared), &[region]);
        assert_eq!(matches!(outcomes[0], Outcome::Proven(_)), is_feasible, "{least}");
    }
}

#[test]
fn zeros_that_touch_are_one_only_if_that_is_proven() {
    let zero = |[a, batch, c, d]: [f64; 4]| Zero {
        tight: Ranges::from_slice(&[Interval::raw(batch, c)]),
        alone: Ranges::from_slice(&[Interval::raw(a, d)]),
    };
    let apart = [-9.0, -8.0, -7.0, -6.0];
    let same = [[0.0, 1.0, 2.0, 5.0], [2.0, 2.0, 3.0, 3.5]];
    let doubtful = [[10.0, 11.0, 12.0, 12.5], [11.5, 12.0, 13.0, 14.0]];
    let mut zeros = [same[1], doubtful[0], apart, same[0], doubtful[1]].map(zero).to_vec();
    assert_eq!(zero::distinct(&mut zeros), [zero(doubtful[1]).tight]);
    assert!(zeros.iter().map(|zero| zero.tight[0].inf()).eq([-8.0, 1.0, 11.0]));
    for pair in [same, [same[0]; 2]] {
        let mut zeros = pair.map(zero).to_vec();
        assert!(zero::distinct(&mut zeros).is_empty() && zeros.len() == 1);
    }
}
