//! Limits, observers, cancellation, and calls that make no sense.

use std::time::Duration;

use vopt::{Cancel, Reason, Search, Stop, objective};
use vopt_examples::benchmarks::{griewank, rana};
use vopt_examples::papers::siam;

use super::*;

/// Far too hard to finish. Its minimum is −3070.2475210.
fn hard<'a>() -> Search<'a> {
    rana::search(cube(-512.0, 512.0, 7)).structure(false)
}

#[track_caller]
fn assert_stopped(best: &Optimum, stop: Stop) {
    assert!(!best.is_complete() && best.stats.stop == Some(stop), "{best}");
    assert!(
        !best.value.disjoint(shown("-3070.2475210"))
            && best.to_string().contains(&stop.to_string())
    );
    assert!(
        (1..=4096).contains(&best.regions.len())
            && best.regions.iter().all(|region| !region.is_unique())
    );
}

#[test]
fn each_limit_stops_with_bounds_that_hold() {
    for limit in [0, 1, 100, 20_000] {
        let best = hard().box_limit(limit).minimize().unwrap();
        assert_stopped(&best, Stop::BoxLimit);
        assert_eq!(best.stats.boxes, limit);
        let best = hard().structure(true).box_limit(limit.min(300)).minimize().unwrap();
        assert_stopped(&best, Stop::BoxLimit);
        assert!(best.stats.boxes <= limit);
    }
    assert_stopped(
        &hard().time_limit(Duration::from_millis(20)).minimize().unwrap(),
        Stop::TimeLimit,
    );
    assert_stopped(
        &hard().structure(true).time_limit(Duration::ZERO).minimize().unwrap(),
        Stop::TimeLimit,
    );
    assert_stopped(&hard().memory_limit(1 << 12).minimize().unwrap(), Stop::MemoryLimit);
}

#[test]
fn a_stopped_search_loses_no_critical_point() {
    let all = siam::critical_points(cube(-1.0, 1.0, 2)).unwrap();
    let some = siam::search(cube(-1.0, 1.0, 2)).box_limit(9000).critical_points().unwrap();
    assert!(
        !some.points.is_empty()
            && some.undecided.iter().all(|region| region.reason == Reason::LimitReached)
    );
    let boxes: Vec<_> = some
        .points
        .iter()
        .map(|point| &point.bounds)
        .chain(some.undecided.iter().map(|region| &region.bounds))
        .collect();
    for point in all.points.iter().map(|point| [point.bounds[0].mid(), point.bounds[1].mid()]) {
        assert!(boxes.iter().any(|bounds| near(bounds, &point, 1e-13)));
    }
}

#[test]
fn an_observer_sees_bounds_that_hold_and_can_cancel() {
    let (cancel, mut seen) = (Cancel::new(), Vec::new());
    let search = hard().cancel_with(&cancel).observer(|progress| {
        seen.push(progress.clone());
        if seen.len() == 3 {
            cancel.cancel();
        }
    });
    assert_stopped(&search.minimize().unwrap(), Stop::Cancelled);
    drop(search);
    assert_eq!(
        seen.iter().map(|progress| progress.finished).collect::<Vec<_>>(),
        [false, false, false, true]
    );
    for pair in seen.windows(2) {
        assert!(pair[1].value.subset(pair[0].value) && pair[1].settled >= pair[0].settled - 1e-9);
        assert!(pair[1].boxes >= pair[0].boxes && pair[1].waiting > 0 && pair[1].settled < 1.0);
    }
    let mut last = None;
    siam::search(cube(-1.0, 1.0, 2))
        .observer(|progress| last = Some(progress.clone()))
        .critical_points()
        .unwrap();
    assert!(matches!(last, Some(end) if end.finished && end.settled == 1.0 && end.waiting == 0));
}

#[test]
fn a_large_search_that_is_cancelled_returns_the_start_box() {
    let cancel = Cancel::new();
    let search = hard().cancel_with(&cancel).observer(|progress| {
        if progress.waiting > 200_000 {
            cancel.cancel();
        }
    });
    let best = search.minimize().unwrap();
    assert_stopped(&best, Stop::Cancelled);
    assert!(
        best.value.inf() > -INF && best.regions[0].bounds.iter().all(|range| range.wid() == 1024.0)
    );
}

#[test]
fn a_cancel_ends_the_trial_of_a_hessian_that_is_too_large() {
    let cancel = Cancel::new();
    let search = griewank::search(cube(-3.0, 2.0, 300)).memory_limit(16 << 20).cancel_with(&cancel);
    assert!(search.critical_points().unwrap_err().to_string().contains("does not fit"));
    cancel.cancel();
    let found = search.critical_points().unwrap();
    assert!(found.stats.stop == Some(Stop::Cancelled) && found.undecided[0].bounds[0].wid() == 5.0);
}

#[test]
fn little_memory_gives_the_same_minimum() {
    let search = || rana::search(cube(-512.0, 512.0, 3)).structure(false).threads(1);
    let (roomy, tight) =
        (search().minimize().unwrap(), search().memory_limit(400_000).minimize().unwrap());
    assert!(
        tight.is_complete() && tight.is_within_tolerance() && !tight.value.disjoint(roomy.value)
    );
}

#[test]
fn a_search_does_not_wait_for_rayons_busy_pool() {
    let (release, released) = std::sync::mpsc::channel::<()>();
    let released = std::sync::Mutex::new(released);
    // Each of the pool's threads is held until the search has returned.
    rayon::spawn_broadcast(move |_| _ = released.lock().unwrap().recv());
    assert_stopped(&hard().box_limit(50_000).minimize().unwrap(), Stop::BoxLimit);
    drop(release);
}

#[test]
fn a_starting_point_gives_a_bound_at_once_and_a_tolerance_is_kept() {
    let search = || siam::search(cube(-1.0, 1.0, 2));
    assert!(search().start(&[-0.02, 0.21]).box_limit(0).minimize().unwrap().value.sup() < -3.3068);
    for tolerance in [0.0, 1e-3, INF] {
        let best = search().tolerance(tolerance).minimize().unwrap();
        assert!(
            best.is_complete()
                && !best.value.disjoint(shown(minima::SIAM))
                && best.value.wid() <= tolerance.max(1e-13)
        );
    }
}

#[test]
fn an_error_names_its_cause() {
    let search = || siam::search(cube(-1.0, 1.0, 2));
    for (result, cause) in [
        (siam::minimize_global([(1.0, -1.0), (0.0, 1.0)]), "reversed"),
        (siam::minimize_global([(0.0, 1.0), (f64::NAN, 1.0)]), "NaN"),
        (siam::minimize_global(cube(0.0, 1.0, 3)), "3 given"),
        (rana::minimize_global(cube(0.0, 1.0, 0)), "0 given"),
        (rana::minimize_global(cube(0.0, 1.0, 10_001)), "limit is 10000"),
        (search().threads(0).minimize(), "threads"),
        (search().tolerance(-1.0).minimize(), "tolerance"),
        (search().tolerance(f64::NAN).minimize(), "tolerance"),
        (search().resolution(0.0).minimize(), "resolution"),
        (search().start(&[2.0, 0.0]).minimize(), "outside"),
    ] {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[objective]
fn reads(x: f64, #[param] table: &[f64]) -> f64 {
    x * table[3]
}

#[test]
#[should_panic(expected = "index out of bounds")]
fn a_panic_in_the_users_code_reaches_the_caller() {
    let _ = reads::minimize_global([0.0..=1.0], &[1.0]);
}

#[test]
#[should_panic(expected = "from the observer")]
fn so_does_one_in_an_observer() {
    let _ =
        hard().observer(|progress| assert!(progress.boxes < 5000, "from the observer")).minimize();
}

/// The gradient of so long a product takes most of each round, so most limits fall within it. Were
/// the part that is done taken for the whole, the minimizer would be discarded.
#[test]
fn a_limit_within_a_long_gradient_loses_no_minimizer() {
    for milliseconds in [20, 60, 150, 400] {
        let search = griewank::search(cube(-3.0, 200.0, 2500)).structure(false).threads(1);
        let best = search.time_limit(Duration::from_millis(milliseconds)).minimize().unwrap();
        let holds_origin = |region: &vopt::Region| region.bounds.iter().all(|x| x.contains(0.0));
        assert!(best.value.contains(0.0) && best.regions.iter().any(holds_origin));
    }
}
