//! Claims, pavings and uncertain parameters.

use std::f64::consts::PI;

use vopt::{Search, objective, subject_to};
use vopt_examples::papers::siam;

use super::*;

#[test]
fn a_claim_is_proven_or_refuted_sooner_than_the_minimum_is_found() {
    let search = siam::search(cube(-1.0, 1.0, 2)).threads(1);
    let (easy, tight) = (search.prove_at_least(-4.0).unwrap(), search.prove_at_least(-3.3069));
    assert!(easy.is_proven() && tight.unwrap().is_proven());
    assert!(easy.stats.boxes < search.minimize().unwrap().stats.boxes);
    let refuted = search.prove_at_least(-3.3068).unwrap();
    let point = refuted.counterexample().unwrap();
    assert!(!refuted.is_proven() && siam(point[0], point[1]) < -3.3068);
}

#[test]
fn a_claim_speaks_only_of_feasible_points() {
    let (mut model, [x, y]) = model_on(-2.0, 2.0);
    model.at_most(&x * &x + &y * &y, 1.0);
    let search = model.objective(3.0 * x + 4.0 * y);
    assert!(search.prove_at_most(5.001).unwrap().is_proven());
    let refuted = search.prove_at_most(4.999).unwrap();
    let point = refuted.counterexample().unwrap();
    assert!(point[0].hypot(point[1]) <= 1.0 && 3.0 * point[0] + 4.0 * point[1] > 4.999);
    // The bound is attained at (0.6, 0.8), which is no pair of doubles.
    let exact = search.prove_at_most(5.0).unwrap();
    assert!(exact.counterexample().is_none());
    assert!(exact.is_proven() || near(&exact.undecided[0].bounds, &[0.6, 0.8], 0.0), "{exact}");
    assert!(search.prove_at_most(f64::NAN).is_err());
}

#[objective]
fn ring(x: f64, y: f64) -> f64 {
    subject_to!(x * x + y * y <= 4.0);
    (x * x + y * y - 1.0).sqrt()
}

fn ring_search() -> Search<'static> {
    ring::search(cube(-3.0, 3.0, 2)).resolution(0.02)
}

#[test]
fn a_paving_leaves_out_what_is_undefined_and_holds_under_a_limit() {
    let whole = ring_search().pave().unwrap();
    let stopped = ring_search().box_limit(200).pave().unwrap();
    assert!(whole.is_complete() && !stopped.is_complete() && whole.volume().wid() < 0.5);
    assert!(whole.boundary.iter().all(|ranges| width(ranges) <= 0.02));
    for paving in [whole, stopped] {
        assert!(paving.volume().contains(3.0 * PI));
        for ranges in &paving.inside {
            assert!(ranges[0].mig().hypot(ranges[1].mig()) >= 1.0);
            assert!(ranges[0].mag().hypot(ranges[1].mag()) <= 2.0);
        }
        for k in 0..=100 {
            let (radius, (sin, cos)) = (1.001 + 0.00998 * f64::from(k), f64::from(k).sin_cos());
            let mut boxes = paving.inside.iter().chain(&paving.boundary);
            assert!(boxes.any(|ranges| near(ranges, &[radius * cos, radius * sin], 0.0)));
        }
    }
}

#[test]
fn each_question_resumes_from_its_own_checkpoint_only() {
    let folder = tempfile::tempdir().unwrap();
    let [paving, claim] = ["paving", "claim"].map(|name| folder.path().join(name));
    ring_search().box_limit(200).checkpoint(&paving).pave().unwrap();
    let volume = ring_search().threads(2).resume(&paving).pave().unwrap().volume();
    assert!(volume.contains(3.0 * PI) && volume.wid() < 0.5);

    let search = || siam::search(cube(-1.0, 1.0, 2));
    let begun = search().box_limit(20).checkpoint(&claim).prove_at_least(-3.31).unwrap();
    assert!(!begun.is_proven() && begun.counterexample().is_none());
    assert!(search().resume(&claim).prove_at_least(-3.31).unwrap().is_proven());
    // What was discarded for one bound may break a higher one.
    assert!(search().resume(&claim).prove_at_least(-3.0).is_err());
    assert!(search().resume(&claim).minimize().is_err());
}

/// The minimum of x² − 2px is −p², at x = p.
#[test]
fn an_answer_holds_for_every_value_of_an_uncertain_parameter() {
    #[objective]
    fn tilted(x: f64, p: f64) -> f64 {
        x * x - 2.0 * p * x
    }
    let search = tilted::search([-9.0..=9.0, 1.99..=2.01]).uncertain([1]);
    let (best, points) = (search.minimize().unwrap(), search.critical_points().unwrap().points);
    assert!(best.is_complete() && best.value.wid() < 0.5 && points.len() == 1, "{best}");
    for p in [1.99, 2.0, 2.01] {
        assert!(near(&[best.value], &[-p * p], 1e-15));
        assert!(best.regions.iter().any(|region| near(&region.bounds, &[p, p], 0.0)));
        assert!(near(&points[0].bounds, &[p, p], 0.0));
    }
    assert!(search.prove_at_least(-4.1).unwrap().is_proven());
    assert!(!search.prove_at_least(-4.02).unwrap().is_proven());
    assert!(tilted::search(cube(0.0, 1.0, 2)).uncertain([2]).minimize().is_err());
}
