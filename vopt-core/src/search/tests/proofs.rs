//! No proof claims what is false.

use rand::Rng;

use super::planted::*;
use crate::Interval;
use crate::search::batch::Batch;
use crate::search::cell::{self, Cell};
use crate::search::problem::Task;
use crate::search::proof::minimizer;
use crate::search::proof::zero::{self, Outcome};
use crate::search::shared::Shared;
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
