//! Critical points.

use std::f64::consts::{FRAC_PI_2, SQRT_2};

use vopt::{CriticalPoints, Kind, Reason, objective};
use vopt_examples::benchmarks::{rosenbrock, six_hump};
use vopt_examples::papers::*;

use super::*;

/// The counts of minima, maxima and saddles, where nothing else is left.
#[track_caller]
pub fn census(found: &CriticalPoints) -> [usize; 3] {
    assert!(found.is_complete() && found.undecided.is_empty(), "{found}");
    for point in &found.points {
        assert!(width(&point.bounds) < 1e-11 && point.kind != Kind::Unknown, "{point:?}");
        assert!(point.gradient.iter().all(|slope| slope.contains(0.0)));
    }
    [Kind::Minimum, Kind::Maximum, Kind::Saddle]
        .map(|kind| found.points.iter().filter(|point| point.kind == kind).count())
}

#[test]
fn siam_has_2720_in_the_same_order_on_one_thread_and_two() {
    let [one, two] = [1, 2].map(|threads| {
        siam::search(cube(-1.0, 1.0, 2)).threads(threads).critical_points().unwrap()
    });
    assert_eq!([census(&one), census(&two)], [[693, 667, 1360]; 2]);
    for (a, b) in one.points.iter().zip(&two.points) {
        assert!(a.bounds.iter().zip(&b.bounds).all(|(a, &b)| !a.disjoint(b)));
    }
    let found = siam3::critical_points([0.0..=0.1, 0.0..=0.05, 0.0..=0.1]).unwrap();
    assert_eq!(census(&found).iter().sum::<usize>(), 6);
}

const CAMEL: [(f64, f64); 2] = [(-2.0, 1.8), (-0.9, 1.0)];

#[test]
fn the_camels_five() {
    let found = camel::critical_points(CAMEL).unwrap();
    assert_eq!(census(&found), [3, 0, 2]);
    let expected = [
        (-1.74755235, "0.298638442237"),
        (-1.07054229, "0.877361557763"),
        (0.0, "0"),
        (1.07054229, "0.877361557763"),
        (1.74755235, "0.298638442237"),
    ];
    for (point, (x, value)) in found.points.iter().zip(expected) {
        assert!(
            near(&point.bounds, &[x, x / 2.0], 1e-8) && !point.value.disjoint(shown(value)),
            "{found}"
        );
    }
    let eigenvalues = &found.points[2].eigenvalues;
    assert!(near(eigenvalues, &[3.0 - SQRT_2, 3.0 + SQRT_2], 1e-15) && width(eigenvalues) < 1e-13);
}

#[test]
fn the_extreme_critical_values_are_not_the_optima_over_the_box() {
    let highest = camel::search(CAMEL).highest_critical_points().unwrap();
    assert_eq!(census(&highest), [0, 0, 2]);
    assert!(camel::maximize_global(CAMEL).unwrap().value.inf() > 4.8);
    let lowest = camel::search([(0.5, 1.8), (-0.9, 1.0)]).lowest_critical_points().unwrap();
    assert!(matches!(&lowest.points[..], [only] if !only.value.disjoint(shown("0.298638442237"))));
    let lowest = siam::search(cube(-1.0, 1.0, 2)).lowest_critical_points().unwrap();
    assert!(matches!(&lowest.points[..], [only] if !only.value.disjoint(shown(minima::SIAM))));
    assert!(lowest.stats.boxes < 5000, "the cut-off saves most of the work");
}

#[test]
fn it_can_stop_at_the_first() {
    let first = siam::search(cube(-1.0, 1.0, 2)).first_critical_point().unwrap();
    assert!((1..200).contains(&first.points.len()) && !first.is_complete());
    assert!(first.undecided.iter().any(|region| region.reason == Reason::LimitReached));
}

#[test]
fn rosenbrock_has_one_in_each_of_ralls_boxes() {
    let (small, large) = ([0.9..=1.2, 0.8..=1.1, 0.9..=1.2], [-3.7..=1.4, -1.6..=3.5, -3.7..=1.4]);
    for bounds in [&small[..2], &large[..2], &small, &large] {
        let found = rosenbrock::critical_points(bounds).unwrap();
        assert_eq!(census(&found), [1, 0, 0]);
        assert!(near(&found.points[0].bounds, &vec![1.0; bounds.len()], 0.0));
    }
    assert_eq!(census(&rosenbrock::critical_points(cube(2.0, 3.0, 2)).unwrap()), [0; 3]);
}

#[test]
fn the_published_counts() {
    assert_eq!(census(&himmelblau::critical_points(cube(-5.0, 5.0, 2)).unwrap()), [4, 1, 4]);
    assert_eq!(census(&kearfott::critical_points(cube(-2.0, 2.0, 2)).unwrap()), [4, 1, 4]);
    assert_eq!(census(&six_hump::critical_points(cube(-5.0, 5.0, 2)).unwrap()), [6, 2, 7]);
    let found = extended_kearfott::critical_points(cube(-2.0, 2.0, 4)).unwrap();
    assert!(found.undecided.is_empty() && found.points.len() == 3);
    for (point, (x, value, kind)) in found.points.iter().zip([
        (0.0, 0.0, Kind::Minimum),
        (0.5, 0.25, Kind::Saddle),
        (1.0, 0.0, Kind::Minimum),
    ]) {
        assert!(
            near(&point.bounds, &[x; 4], 0.0) && point.value.contains(value) && point.kind == kind
        );
    }
}

#[test]
fn mueller_browns_minima_and_transition_states() {
    let mut found = mueller_brown::critical_points([-1.5..=1.2, -0.5..=2.0]).unwrap();
    assert_eq!(census(&found), [3, 0, 2]);
    found.points.sort_by(|a, b| a.value.inf().total_cmp(&b.value.inf()));
    let energies = [
        "-146.699517209954",
        "-108.166724116852",
        "-80.767818129659",
        "-72.248940112325",
        "-40.664843508657",
    ];
    for (point, energy) in found.points.iter().zip(energies) {
        assert!(!point.value.disjoint(shown(energy)) && point.value.wid() < 1e-10, "{found}");
    }
}

#[objective]
fn waves(x: f64, y: f64) -> f64 {
    x.sin() * y.sin()
}

#[test]
fn points_that_share_coordinates_come_once_each_and_in_order() {
    let found = waves::critical_points(cube(-5.0, 5.0, 2)).unwrap();
    assert_eq!(census(&found), [8, 8, 9]);
    let grid =
        (-3..=3).flat_map(|i| (-3..=3).map(move |j| (i, j))).filter(|(i, j)| (i + j) % 2 == 0);
    for (point, (i, j)) in found.points.iter().zip(grid) {
        assert!(near(&point.bounds, &[f64::from(i) * FRAC_PI_2, f64::from(j) * FRAC_PI_2], 1e-15));
    }
}

#[objective]
fn monkey(x: f64, y: f64) -> f64 {
    x.powi(3) - 3.0 * x * y * y
}

#[objective]
fn crease(x: f64, y: f64) -> f64 {
    x.abs() + y * y
}

#[test]
fn what_cannot_be_decided_has_its_reason() {
    let results =
        [monkey::critical_points(cube(-1.0, 2.0, 2)), crease::critical_points(cube(-1.0, 2.0, 2))];
    for (found, reason) in
        results.map(Result::unwrap).into_iter().zip([Reason::Singular, Reason::NotSmooth])
    {
        let ([], [region]) = (&found.points[..], &found.undecided[..]) else { panic!("{found}") };
        assert!(
            region.reason == reason
                && near(&region.bounds, &[0.0; 2], 0.0)
                && width(&region.bounds) < 1e-6,
            "{found}"
        );
    }
}

#[test]
fn another_solvers_points_are_proven_and_their_list_is_checked() {
    let search = himmelblau::search(cube(-5.0, 5.0, 2));
    let point = search.verify(&[3.5844, -1.8481]).unwrap().unwrap();
    assert!(point.kind == Kind::Minimum && near(&point.bounds, &[3.584428340, -1.848126527], 1e-9));
    assert!(search.verify(&[1.5, 0.5]).unwrap().is_none());
    assert!(monkey::search(cube(-1.0, 1.0, 2)).verify(&[1e-9, 0.0]).unwrap().is_none());
    assert!(search.verify(&[1.0]).is_err() && search.verify(&[1.0, f64::NAN]).is_err());

    let mut list = vec![[3.0, 2.0], [-2.805, 3.131], [1.5, 0.5]];
    let audit = search.audit(&list).unwrap();
    assert_eq!(audit.proven.iter().map(Option::is_some).collect::<Vec<_>>(), [true, true, false]);
    assert!(audit.missing.len() == 7 && !audit.is_complete());
    list.extend(audit.missing.iter().map(|point| [point.bounds[0].mid(), point.bounds[1].mid()]));
    assert!(search.audit(&list).unwrap().is_complete());
}
