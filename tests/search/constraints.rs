//! Optima and Lagrange points under constraints.

use std::f64::consts::FRAC_1_SQRT_2;

use vopt::{Kind, objective, subject_to};
use vopt_examples::benchmarks::{hs71, keane};

use super::*;

macro_rules! minimum {
    (|$($x:ident),+| $body:block, $bounds:expr) => {{
        #[objective]
        fn f($($x: f64),+) -> f64 $body
        let best = f::minimize_global($bounds).unwrap();
        assert!(best.is_complete() && best.stats.boxes < 200_000, "{best}");
        best
    }};
}

#[test]
fn hock_schittkowski_71() {
    let best = hs71::minimize_global(cube(1.0, 5.0, 4)).unwrap();
    assert_value(&best, "17.0140173");
    assert_unique(&best, &[[1.0, 4.7429996, 3.8211500, 1.3794083]], 1e-7);
    assert_eq!(hs71([1.0, 2.0, 3.0, 4.0]), 27.0);
}

#[test]
fn keanes_bump() {
    for (count, value) in [(2, "-0.3649797"), (3, "-0.5157855"), (4, "-0.6222810")] {
        let best = keane::minimize_global(cube(0.0, 10.0, count)).unwrap();
        assert_value(&best, value);
        assert!(matches!(&best.regions[..], [only] if only.is_unique()), "{best}");
    }
}

#[test]
fn an_inactive_constraint_and_an_exact_decimal() {
    let best = minimum!(
        |x| {
            subject_to!(x <= 0.0);
            x
        },
        [-1.0..=1.0]
    );
    assert_value(&best, "-1");
    assert_unique(&best, &[[-1.0]], 0.0);
    let best = minimum!(
        |x| {
            subject_to!(x + 0.6353 == 0.7);
            x
        },
        [0.0..=1.0]
    );
    assert!(
        "0.0647".parse::<Interval>().unwrap().subset(best.value) && best.value.wid() < 1e-15,
        "{best}"
    );
}

#[test]
fn infeasibility_is_proven() {
    let best = minimum!(
        |x, y| {
            subject_to!(x * x + y * y <= 1.0);
            subject_to!(x + y >= 1.4143);
            x
        },
        cube(-2.0, 2.0, 2)
    );
    assert!(best.is_infeasible() && !best.is_feasible() && best.regions.is_empty());
}

#[test]
fn a_redundant_equality() {
    let best = minimum!(
        |x, y| {
            subject_to!(x + y == 1.0);
            subject_to!(2.0 * x + 2.0 * y == 2.0);
            x * x + 2.0 * y * y
        },
        cube(-2.0, 2.0, 2)
    );
    assert_value(&best, "0.666666666667");
    // No double lies on this circle near the minimizer, and the rows are never independent.
    let best = minimum!(
        |x, y| {
            subject_to!(x * x + y * y == 3.0);
            subject_to!(3.0 * x * x + 3.0 * y * y == 9.0);
            x + y
        },
        cube(-2.0, 2.0, 2)
    );
    assert!(
        best.value.contains(-(6f64.sqrt())) && best.value.inf() > -(6f64.sqrt()) - 1e-6,
        "{best}"
    );
    assert!(best.is_within_tolerance(), "{best}");

    // No exact arithmetic shows that these two agree.
    let best = minimum!(
        |x, y| {
            subject_to!(x * x + y * y == 3.0);
            subject_to!((x * x + y * y).ln() == 3f64.ln());
            x + y
        },
        cube(-2.0, 2.0, 2)
    );
    assert!(!best.is_feasible() && !best.is_infeasible());
    assert!(best.to_string().contains("no feasible point"), "{best}");
}

#[test]
fn a_feasible_set_of_one_point() {
    let best = minimum!(
        |x, y| {
            subject_to!((x - 1.0).powi(2) + (y + 0.5).powi(2) <= 0.0);
            x * y
        },
        cube(-3.0, 3.0, 2)
    );
    assert_value(&best, "-0.500000000000");
    let best = minimum!(
        |x, y| {
            subject_to!(x * x + y * y <= 1.0);
            subject_to!((x - 2.0).powi(2) + y * y <= 1.0);
            x + y
        },
        cube(-3.0, 3.0, 2)
    );
    assert!(best.value.contains(1.0) && best.value.wid() < 1e-6, "{best}");
    assert!(matches!(&best.regions[..], [only] if near(&only.bounds, &[1.0, 0.0], 0.0)));
}

#[objective]
fn on_circle(x: f64, y: f64) -> f64 {
    subject_to!(x * x + y * y == 1.0);
    x + y
}

#[test]
fn a_maximum_and_the_lagrange_points_with_their_multipliers() {
    let top = on_circle::maximize_global(cube(-2.0, 2.0, 2)).unwrap();
    assert_value(&top, "1.41421356237");
    assert_unique(&top, &[[FRAC_1_SQRT_2; 2]], 2e-16);
    let found = on_circle::critical_points(cube(-2.0, 2.0, 2)).unwrap();
    assert!(found.undecided.is_empty() && found.points.len() == 2, "{found}");
    for (point, (sign, kind)) in
        found.points.iter().zip([(-1.0, Kind::Minimum), (1.0, Kind::Maximum)])
    {
        assert!(point.kind == kind && near(&point.bounds, &[sign * FRAC_1_SQRT_2; 2], 2e-16));
        assert!(
            near(&point.multipliers, &[-sign * FRAC_1_SQRT_2], 2e-16)
                && width(&point.multipliers) < 1e-13
        );
    }
    let search = on_circle::search(cube(-2.0, 2.0, 2));
    let highest = search.highest_critical_points().unwrap().points;
    assert!(
        matches!(&highest[..], [top] if top.kind == Kind::Maximum && top.multipliers[0].sup() < 0.0)
    );
    assert_eq!(search.verify(&[0.7, 0.71]).unwrap().unwrap().kind, Kind::Maximum);
}

#[objective]
fn ordered(x: &[f64], #[param] targets: &[f64]) -> f64 {
    for pair in x.windows(2) {
        subject_to!(pair[0] <= pair[1]);
    }
    x.iter().zip(targets).map(|(x, t)| (x - t).powi(2)).sum()
}

#[test]
fn constraints_in_a_loop_give_the_isotonic_regression() {
    let best = ordered::minimize_global(cube(-10.0, 10.0, 5), &[1.0, 3.0, 2.0, 6.0, 4.0]).unwrap();
    assert_value(&best, "2.500000000000");
    assert_unique(&best, &[[1.0, 2.5, 2.5, 5.0, 5.0]], 0.0);
}
