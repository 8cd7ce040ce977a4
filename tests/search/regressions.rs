//! Small programs that once gave a false result or a panic.

use vopt::{objective, subject_to, system};

use super::*;

#[test]
fn a_local_search_begins_inside_the_box() {
    // The relaxation's solution overflows in `y`, or is NaN.
    #[objective]
    fn f(x: f64, _y: f64) -> f64 {
        subject_to!(x * x <= 9.0);
        (x - 1.0).powi(2)
    }
    for unused in [-INF..=INF, 1e308..=1.5e308] {
        assert_value(&f::minimize_global([0.0..=5.0, unused]).unwrap(), "0");
    }
}

#[test]
fn derivatives_on_a_flat_box_at_an_edge_hold_the_true_ones() {
    #[objective]
    fn identity(x: f64, y: f64) -> f64 {
        x.cbrt().powi(3) + y
    }
    #[objective]
    fn square(x: f64) -> f64 {
        x.powi(4).sqrt()
    }
    #[system]
    fn patched(x: f64) -> [f64; 1] {
        [if x == 0.0 { 0.0 } else { x }]
    }
    let gradient = identity::enclose([0.0..=0.0, 0.0..=1.0]).unwrap().gradient;
    assert!(gradient[0].contains(1.0) && gradient[1] == Interval::point(1.0), "{gradient}");
    let level =
        identity::search([-1.0..=1.0, 0.0..=0.0]).propagate(Interval::point(0.0), &[0.0; 2]);
    assert!(level.unwrap().gradient[0].contains(1.0));
    assert!(square::enclose([0.0..=0.0]).unwrap().hessian[(0, 0)].contains(2.0));
    assert!(patched::search([0.0..=0.0]).enclose().unwrap().jacobian[(0, 0)].contains(1.0));
}

#[test]
fn a_critical_point_on_an_edge_is_kept_when_a_constraint_flattens_its_box() {
    // It is x², and the constraint leaves only its critical point.
    #[objective]
    fn f(x: f64) -> f64 {
        subject_to!(x <= 0.0);
        x.cbrt().powi(3) - x + x * x
    }
    let found = f::critical_points([0.0..=1.0]).unwrap();
    assert!(found.undecided.iter().any(|region| region.bounds[0].contains(0.0)), "{found}");
}
