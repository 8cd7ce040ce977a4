//! Minima where solvers have gone wrong: faces, edges of the domain, kinks, jumps and flat valleys.

use vopt::objective;

use super::*;

/// Minimizes an expression, and checks that the search ended without much work.
macro_rules! minimum {
    (|$($x:ident),+| $body:expr, $bounds:expr) => {{
        #[objective]
        fn f($($x: f64),+) -> f64 {
            $body
        }
        let best = f::minimize_global($bounds).unwrap();
        assert!(best.is_complete() && best.stats.boxes < 100_000, "{best}");
        best
    }};
}

#[track_caller]
fn assert_at(best: &Optimum, value: &str, point: &[f64], size: f64) {
    assert_value(best, value);
    let [region] = &best.regions[..] else { panic!("{best}") };
    assert!(near(&region.bounds, point, 3e-16) && width(&region.bounds) <= size, "{best}");
}

#[test]
fn on_a_face_and_on_the_edge_of_the_domain() {
    assert_unique(&minimum!(|x, y| x * x + y * y + x, [0.0..=2.0, -1.0..=1.0]), &[[0.0; 2]], 0.0);
    assert_at(&minimum!(|x| x.powf(0.1), [0.0..=1.0]), "0", &[0.0], 1e-12);
    assert_at(&minimum!(|x| x.sqrt(), [-1.0..=1.0]), "0", &[0.0], 1e-12);
    assert_at(&minimum!(|x| x.powi(0) + x.powi(1), [-1.0..=1.0]), "0", &[-1.0], 0.0);
    assert_at(&minimum!(|x| x.powf(0.0) + x.powf(1.0), [-1.0..=1.0]), "0", &[-1.0], 0.0);
    assert_at(
        &minimum!(|x, y| x.sqrt() + (y - 0.3).powi(2), cube(-1.0, 1.0, 2)),
        "0",
        &[0.0, 0.3],
        1e-7,
    );
    let best = minimum!(|x, y| (1.0 - x * x - y * y).sqrt() + x, cube(-2.0, 2.0, 2));
    assert!(best.value.contains(-1.0) && best.value.wid() < 1e-6, "{best}");
}

#[test]
fn unbounded_below_and_defined_nowhere() {
    for best in [minimum!(|x| x.ln(), [0.0..=1.0]), minimum!(|x| 1.0 / x, [-1.0..=1.0])] {
        assert!(best.value.inf() == -INF && best.value.sup() < -30.0, "{best}");
        assert!(
            best.regions.iter().any(|region| region.bounds[0].contains(0.0) && !region.is_unique())
        );
        assert!(best.to_string().contains("unbounded below") && !best.is_within_tolerance());
    }
    let best = minimum!(|x| x.sqrt(), [-2.0..=-1.0]);
    assert!(
        best.is_infeasible() && best.regions.is_empty() && best.to_string().contains("infeasible")
    );
    assert_eq!(minimum!(|x, y| x + y * y, cube(-INF, INF, 2)).value.inf(), -INF);
}

#[test]
fn at_kinks_cusps_and_jumps() {
    assert_at(
        &minimum!(|x, y| (x - 0.3).abs() + y.max(-2.0 * y), cube(-1.0, 1.0, 2)),
        "0",
        &[0.3, 0.0],
        1e-9,
    );
    assert_at(&minimum!(|x, y| x.hypot(y) + 0.5 * x, cube(-1.0, 2.0, 2)), "0", &[0.0; 2], 1e-9);
    assert_at(&minimum!(|x| x.cbrt().powi(2) + 0.5 * x, [-1.0..=2.0]), "0", &[0.0], 1e-9);
    assert_at(
        &minimum!(|x| if x >= 2.0 { x.ln() } else { 5.0 }, [1.0..=10.0]),
        "0.693147180560",
        &[2.0],
        1e-9,
    );
    // The infimum is approached from the right, and not attained.
    let best = minimum!(|x| if x > 1.0 { x - 1.0 } else { x }, [0.9..=1.1]);
    assert_at(&best, "0", &[1.0], 1e-9);
    assert!(!best.regions[0].is_unique());
}

#[test]
fn a_cubic_with_zeros_on_the_cuts() {
    let best = minimum!(|x| x * (x - 1.0) * (x - 0.5), [0.0..=1.0]);
    assert_at(&best, "-0.04811252243246881", &[0.5 + 3f64.sqrt() / 6.0], 1e-14);
}

#[test]
fn curves_and_planes_of_minimizers_are_covered() {
    let best = minimum!(|x, y| (x * x + y * y - 1.0).powi(2), cube(-2.0, 2.0, 2));
    assert_value(&best, "0");
    assert!(best.regions.len() <= 4 && best.regions.iter().all(|region| !region.is_unique()));
    for angle in (0..629).map(|step| f64::from(step) / 100.0) {
        assert!(best.regions.iter().any(|region| near(
            &region.bounds,
            &[angle.cos(), angle.sin()],
            1e-15
        )));
    }
    let flat = minimum!(|_x, _y| 7.0, cube(-2.0, 2.0, 2));
    assert_value(&flat, "7");
    assert!(
        matches!(&flat.regions[..], [all] if !all.is_unique() && all.bounds.iter().all(|range| range.wid() == 4.0))
    );
    let line = minimum!(|x, y| x * x - 2.0 * x * y + y * y, cube(-1.0, 1.0, 2));
    assert_value(&line, "0");
}

#[test]
fn a_singular_hessian_leaves_one_small_region() {
    let best = minimum!(|x, y| x.powi(4) + y.powi(6), cube(-1.0, 2.0, 2));
    assert_at(&best, "0", &[0.0; 2], 1e-6);
    assert!(!best.regions[0].is_unique());
    assert_at(
        &minimum!(|x, y| (x - 0.3).powi(4) + (y - x).powi(6) + 1.0, cube(-1.0, 2.0, 2)),
        "1",
        &[0.3; 2],
        1e-2,
    );
}

#[test]
fn fixed_variables_and_infinite_ranges() {
    let best = minimum!(|x, y| (x - y).powi(2) + x, [-3.0..=3.0, 1.0..=1.0]);
    assert_value(&best, "0.750000000000");
    assert_unique(&best, &[[0.5, 1.0]], 0.0);
    assert_unique(&minimum!(|x, y| x * y, [2.0..=2.0, 3.0..=3.0]), &[[2.0, 3.0]], 0.0);
    let best = minimum!(|x| (-x).exp(), [0.0..=INF]);
    assert_value(&best, "0");
    assert!(best.regions.iter().any(|region| region.bounds[0].sup() == INF && !region.is_unique()));
    let best = minimum!(|x| x * x - x, [-INF..=INF]);
    assert_value(&best, "-0.250000000000");
    assert_unique(&best, &[[0.5]], 0.0);
    // Toward (0, ∞) along xy = 1.
    assert_value(&minimum!(|x, y| (x * y - 1.0).powi(2) + x * x, [0.0..=1.0, 0.0..=INF]), "0");
}

#[test]
fn huge_and_tiny_scales() {
    let best = minimum!(|x| (x / 1e-25 - 3.0).powi(2), [0.0..=1e-24]);
    assert!(
        best.regions[0].is_unique() && near(&best.regions[0].bounds, &[3e-25], 1e-39),
        "{best}"
    );
    let best = minimum!(|x| (x / 1e40 - 3.0).powi(2) + 2.0, [0.0..=1e45]);
    assert!(best.regions[0].is_unique() && near(&best.regions[0].bounds, &[3e40], 1e25), "{best}");
}

#[test]
fn a_value_that_rounding_keeps_wide_is_reported_as_such() {
    let best = minimum!(|x| ((x - 0.3).powi(2) + 1e12) - 1e12 + 0.1, [-1.0..=1.0]);
    assert!(best.value.contains(0.1) && best.value.wid() < 1e-3);
    assert!(
        !best.is_within_tolerance() && best.to_string().contains("wider than the tolerance"),
        "{best}"
    );
}
