//! On one thread, a search that no time limit stops repeats exactly.

use std::fmt::Debug;
use std::time::Duration;

use vopt::{Search, Stats};
use vopt_examples::benchmarks::{egg_holder, keane, michalewicz, rana};
use vopt_examples::papers::{siam, wagon};

use super::*;

/// Does a task as it is, and again with pauses and saves that move the clock against the work.
#[track_caller]
fn assert_repeats<K, T: Debug>(
    search: impl Fn() -> Search<'static, K>,
    task: impl Fn(&Search<'_, K>) -> Result<T, vopt::Error>,
    stats: impl Fn(&mut T) -> &mut Stats,
) {
    let folder = tempfile::tempdir().unwrap();
    let slowed = search()
        .observer(|_| std::thread::sleep(Duration::from_millis(30)))
        .checkpoint(folder.path().join("search"))
        .checkpoint_interval(Duration::from_millis(10))
        .time_limit(Duration::from_secs(3600));
    let [first, second] = [search(), slowed].map(|search| {
        let mut result = task(&search.threads(1)).unwrap();
        stats(&mut result).elapsed = Duration::ZERO;
        format!("{result:?}")
    });
    assert!(first == second, "the two results differ");
}

#[test]
fn an_optimum_repeats() {
    let searches: [fn() -> Search<'static>; 5] = [
        || egg_holder::search(cube(-512.0, 512.0, 4)).structure(false),
        || egg_holder::search(cube(-512.0, 512.0, 8)),
        || michalewicz::search(cube(0.0, 3.0, 20)),
        || keane::search(cube(0.0, 10.0, 3)),
        || rana::search(cube(-512.0, 512.0, 7)).structure(false).box_limit(30_000),
    ];
    for search in searches {
        assert_repeats(search, |search| search.minimize(), |best| &mut best.stats);
    }
}

#[test]
fn critical_points_roots_and_a_verdict_repeat() {
    let square = || siam::search(cube(-1.0, 1.0, 2));
    assert_repeats(square, |search| search.critical_points(), |found| &mut found.stats);
    assert_repeats(square, |search| search.prove_at_least(-3.3), |verdict| &mut verdict.stats);
    let system = || wagon::search(roots::WAGON);
    assert_repeats(system, |search| search.roots(), |found| &mut found.stats);
}
