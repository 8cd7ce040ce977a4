//! Roots, and the places where solvers have claimed false ones.

use std::f64::consts::{FRAC_PI_2, PI, SQRT_2};

use vopt::{Reason, Roots, system};
use vopt_examples::benchmarks::broyden;
use vopt_examples::papers::wagon;

use super::*;

pub const WAGON: [(f64, f64); 2] = [(-3.45, 3.45), (-4.0, 3.0)];

/// Solves equations, and checks that the search ended without much work.
macro_rules! roots {
    (|$($x:ident),+| $count:literal: $body:expr, $bounds:expr) => {{
        #[system]
        fn f($($x: f64),+) -> [f64; $count] {
            $body
        }
        let found = f::roots($bounds).unwrap();
        assert!(found.is_complete() && found.stats.boxes < 100_000, "{found}");
        found
    }};
}

/// Exactly these roots of one variable are proven, and these points lie in small undecided regions.
#[track_caller]
fn assert_roots(found: &Roots, proven: &[f64], undecided: &[f64]) {
    assert_eq!(
        (found.roots.len(), found.undecided.len()),
        (proven.len(), undecided.len()),
        "{found}"
    );
    for (root, &x) in found.roots.iter().zip(proven) {
        assert!(near(&root.bounds, &[x], 2e-15) && width(&root.bounds) < 1e-13, "{found}");
    }
    for (region, &x) in found.undecided.iter().zip(undecided) {
        assert!(near(&region.bounds, &[x], 2e-15) && width(&region.bounds) < 1e-4, "{found}");
    }
}

#[test]
fn a_lattice_of_many_roots_has_each_once() {
    let mut model = vopt::Model::new();
    // The whole numbers from 1 to 80 are roots.
    let waves =
        ["x", "y"].map(|name| (model.variable(name, 0.5..=80.5) * std::f64::consts::PI).sin());
    let found = model.system(waves).roots().unwrap();
    assert!(found.undecided.is_empty() && found.roots.len() == 6400, "{}", found.roots.len());
    let lattice = (1..=80).flat_map(|x| (1..=80).map(move |y| [f64::from(x), f64::from(y)]));
    assert!(found.roots.iter().zip(lattice).all(|(root, point)| near(&root.bounds, &point, 1e-9)));
}

#[test]
fn wagons_73_in_the_same_order_on_one_thread_and_two() {
    let [one, two] = [1, 2].map(|threads| wagon::search(WAGON).threads(threads).roots().unwrap());
    assert_eq!(
        [one.roots.len(), two.roots.len(), one.undecided.len(), two.undecided.len()],
        [73, 73, 0, 0]
    );
    for (a, b) in one.roots.iter().zip(&two.roots) {
        let point = [a.bounds[0].mid(), a.bounds[1].mid()];
        assert!(
            near(&b.bounds, &point, 1e-13)
                && wagon(point[0], point[1]).iter().all(|f| f.abs() < 1e-12)
        );
    }
    assert!(!wagon::search(WAGON).first_root().unwrap().roots.is_empty());
}

#[test]
fn broydens_banded_system_has_one() {
    let results = [
        broyden::<10>::roots(cube(-100.0, 100.0, 10)),
        broyden::<20>::roots(cube(-100.0, 100.0, 20)),
    ];
    for found in results.map(Result::unwrap) {
        assert!(
            found.is_complete() && found.undecided.is_empty() && found.roots.len() == 1,
            "{found}"
        );
        assert!(near(&found.roots[0].bounds[..1], &[-0.4283028636], 1e-9));
    }
}

/// Bratu's problem u″ + eᵘ = 0 by finite differences.
#[system]
fn bratu<const N: usize>(u: [f64; N]) -> [f64; N] {
    let mut f = [0.0; N];
    for i in 0..N {
        let left = if i > 0 { u[i - 1] } else { 0.0 };
        let right = if i + 1 < N { u[i + 1] } else { 0.0 };
        f[i] = left - 2.0 * u[i] + right + u[i].exp() / ((N + 1) as f64).powi(2);
    }
    f
}

#[test]
fn a_large_banded_system_is_solved_by_elimination() {
    let found = bratu::<199>::roots(cube(0.0, 1.0, 199)).unwrap();
    assert!(found.undecided.is_empty() && found.roots.len() == 1, "{found}");
    // The differential equation has u(1/2) = 0.140539214.
    assert!(near(&found.roots[0].bounds[99..100], &[0.140539214], 1e-6));
}

#[test]
fn a_multiple_root_is_undecided() {
    for bounds in [-10.0..=10.0, -10.0..=11.0] {
        let found = roots!(|x| 1: [x.sin() - x], [bounds]);
        assert_roots(&found, &[], &[0.0]);
        assert_eq!(found.undecided[0].reason, Reason::Singular);
    }
    let found = roots!(|x| 1: [(x * x - 1.0).powi(4) * (x * x - 2.0).powi(4)], [-10.0..=10.0]);
    assert_roots(&found, &[], &[-SQRT_2, -1.0, 1.0, SQRT_2]);
    let found = roots!(|x| 1: [2.0 * x * x - (4.0 * x - 2.0)], [-10.0..=10.0]);
    assert_roots(&found, &[], &[1.0]);
    assert_roots(
        &roots!(|x| 1: [2.0 * x * x - (4.0 * x - 2.0)], &found.undecided[0].bounds),
        &[],
        &[1.0],
    );
}

#[test]
fn a_zero_slope_at_the_centre_and_the_whole_line() {
    for bounds in [-4.0..=4.0, -INF..=INF] {
        assert_roots(&roots!(|x| 1: [x * x - 2.0], [bounds]), &[-SQRT_2, SQRT_2], &[]);
    }
    assert_roots(&roots!(|x| 1: [x * x - x], [-INF..=INF]), &[0.0, 1.0], &[]);
    assert_roots(&roots!(|x| 1: [x.ln() + 46.0], [0.0..=1.0]), &[(-46f64).exp()], &[]);
}

#[test]
fn no_pole_or_jump_is_a_root() {
    let found = roots!(|x| 1: [x.tan()], [0.0..=10.0]);
    assert_roots(&found, &[0.0, PI, 2.0 * PI, 3.0 * PI], &[]);
    for found in
        [roots!(|x| 1: [x + 0.0 / x], [-1.0..=1.0]), roots!(|x| 1: [x + x.signum()], [-5.0..=5.0])]
    {
        assert!(found.roots.is_empty() && found.undecided.len() <= 1, "{found}");
        assert!(
            found
                .undecided
                .iter()
                .all(|region| region.reason == Reason::NotSmooth && width(&region.bounds) < 1e-9)
        );
    }
    assert_roots(&roots!(|x| 1: [x.max(-x) + 1.0], [-2.0..=2.0]), &[], &[]);
    let found = roots!(|x| 1: [1.0 / x], [1.0..=INF]);
    assert!(
        found.roots.is_empty() && found.undecided.iter().all(|tail| tail.bounds[0].inf() > 1e300)
    );
}

#[test]
fn a_root_that_may_be_outside_is_on_the_boundary() {
    let found = roots!(|x| 1: [x - 0.1], [0.1..=1.0]);
    assert!(
        found.roots.is_empty()
            && found.undecided.iter().all(|region| region.reason == Reason::OnBoundary)
    );
    let found = roots!(|x| 1: [x.sin()], [1.0..=PI.next_up()]);
    assert_eq!(found.roots.len() + found.undecided.len(), 1);
}

#[test]
fn the_edge_of_the_domain_and_a_fixed_variable() {
    let found = roots!(|x, y| 2: [x - 1.0, y - x.asin()], cube(-10.0, 10.0, 2));
    assert!(
        matches!(&found.undecided[..], [region] if near(&region.bounds, &[1.0, FRAC_PI_2], 1e-15)),
        "{found}"
    );
    let bounds = [0.0..=0.0, -100.0..=100.0];
    for found in [
        roots!(|x, z| 1: [z - 1f64.atan2(x)], &bounds),
        roots!(|x, z| 2: [x, z - 1f64.atan2(x)], &bounds),
    ] {
        assert!(
            matches!(&found.roots[..], [root] if near(&root.bounds, &[0.0, FRAC_PI_2], 1e-16)),
            "{found}"
        );
    }
}

#[test]
fn a_curve_of_roots_does_not_hide_a_regular_one() {
    let found =
        roots!(|x, y| 2: [(x - y) * (x - 3.0), (x - y) * (y + 2.0)], [-1.0..=4.0, -3.0..=1.0]);
    assert!(matches!(&found.roots[..], [root] if near(&root.bounds, &[3.0, -2.0], 0.0)), "{found}");
    assert!(
        matches!(&found.undecided[..], [line] if near(&line.bounds, &[-1.0; 2], 0.0) && near(&line.bounds, &[1.0; 2], 0.0))
    );
}

#[system]
fn circle(x: f64, y: f64) -> [f64; 1] {
    [x * x + y * y - 1.0]
}

#[test]
fn a_system_that_is_not_square_gets_a_cover() {
    let covers = |found: &Roots, point: [f64; 2]| {
        found.undecided.iter().any(|region| near(&region.bounds, &point, 1e-15))
    };
    let axes = roots!(|x, y| 1: [x * y], cube(-1.0, 1.0, 2));
    for t in (-100..=100).map(|step| f64::from(step) / 100.0) {
        assert!(covers(&axes, [t, 0.0]) && covers(&axes, [0.0, t]));
    }
    assert!(
        axes.roots.is_empty() && axes.undecided.len() < 64 && !covers(&axes, [0.1, 0.1]),
        "{axes}"
    );

    let ring = circle::search(cube(-2.0, 2.0, 2)).resolution(0.01).roots().unwrap();
    for angle in (0..629).map(|step| f64::from(step) / 100.0) {
        let at = |radius: f64| [radius * angle.cos(), radius * angle.sin()];
        assert!(covers(&ring, at(1.0)) && !covers(&ring, at(0.98)) && !covers(&ring, at(1.02)));
    }
    let point = roots!(|x, y| 3: [x - y, x + y - 1.0, x * y - 0.25], cube(-2.0, 2.0, 2));
    assert!(
        matches!(&point.undecided[..], [only] if only.reason == Reason::NotSquare && width(&only.bounds) < 1e-9)
    );
    assert!(
        covers(&point, [0.5; 2]) && circle::search(cube(-2.0, 2.0, 2)).verify(&[1.0, 0.0]).is_err()
    );
}
