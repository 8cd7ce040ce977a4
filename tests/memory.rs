//! The peak of memory stays near the limit. An allocator that counts needs a program of its own.

use std::fs;

use peak_alloc::PeakAlloc;
use vopt::{Expr, Model, Stop};
use vopt_examples::benchmarks::{griewank, keane};

#[global_allocator]
static ALLOCATOR: PeakAlloc = PeakAlloc;

const LIMIT: usize = 16 << 20;
const CONSTANT: usize = 2 << 20;

#[track_caller]
fn within_the_limit<T>(work: impl FnOnce() -> T) -> T {
    let before = ALLOCATOR.current_usage();
    ALLOCATOR.reset_peak_usage();
    let result = work();
    let peak = ALLOCATOR.peak_usage() - before;
    assert!(peak <= LIMIT / 4 * 5 + CONSTANT, "the peak was {} KiB", peak >> 10);
    result
}

fn variables(count: usize, bounds: (f64, f64)) -> (Model, Vec<Expr>) {
    let mut model = Model::new();
    let x = (0..count).map(|i| model.variable(format!("x{i}"), bounds)).collect();
    (model, x)
}

/// A search that keeps far more boxes than fit, saved and resumed.
fn a_hard_minimum(count: usize) {
    let (model, x) = variables(count, (1.0, 9000.0));
    let wave = |i: usize| (&x[i] * &x[(i + 1) % count]).sin() * (&x[i] + i as f64).cos();
    // The last two terms cancel, but not in intervals, so no bound comes near the least value found.
    let cost = (0..count).map(wave).sum::<Expr>() + x[0].sin().exp()
        - x[0].sin().exp2().powf(std::f64::consts::LOG2_E);
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("search");
    let search =
        || model.objective(&cost).structure(false).threads(1).memory_limit(LIMIT).checkpoint(&path);
    let first = within_the_limit(|| search().box_limit(300_000).minimize().unwrap());
    assert_eq!(first.stats.stop, Some(Stop::BoxLimit), "it goes on depth first");
    assert!(fs::metadata(&path).unwrap().len() > LIMIT as u64 / 4, "the limit was in reach");
    let second = within_the_limit(|| search().resume(&path).box_limit(20_000).minimize().unwrap());
    assert!(second.stats.stop == Some(Stop::BoxLimit) && second.value.subset(first.value));
}

/// One test, since two at once would count each other's memory.
#[test]
fn no_search_goes_far_past_its_limit() {
    a_hard_minimum(3);
    a_hard_minimum(9);

    let (model, x) = variables(1, (1.0, 1e7));
    let search = model.system([x[0].sin()]).threads(1).memory_limit(LIMIT);
    let found = within_the_limit(|| search.roots().unwrap());
    assert!(found.stats.stop == Some(Stop::MemoryLimit) && found.roots.len() > 10_000);

    let (model, x) = variables(60, (0.0, 99.0));
    let search =
        model.objective(x.iter().map(Expr::sin).sum::<Expr>()).threads(1).memory_limit(LIMIT);
    assert!(
        !within_the_limit(|| search.box_limit(20_000).critical_points().unwrap()).is_complete()
    );

    // The registers of many variables count too, and those of a dense Jacobian.
    for (count, fits) in [(400, true), (4000, false)] {
        let (model, x) = variables(count, (-3.0, 2.0));
        let cost = x.windows(2).map(|x| (&x[0] * &x[1]).sin() + &x[0] * &x[0]).sum::<Expr>();
        let search =
            model.objective(cost).structure(false).threads(1).memory_limit(LIMIT).box_limit(300);
        assert_eq!(within_the_limit(|| search.minimize()).is_ok(), fits);
    }
    let (model, x) = variables(300, (-1.0, 1.0));
    let sum = x.iter().sum::<Expr>().exp();
    let search = model.system(x.iter().map(|x| x * &sum - 0.5)).memory_limit(LIMIT);
    let refusal = within_the_limit(|| search.roots().unwrap_err());
    assert!(refusal.to_string().contains("the Jacobian"), "{refusal}");

    // Each partial product has a dense Hessian, and only the last few may be kept.
    let search = griewank::search(vec![-3.0..=2.0; 50]).threads(1).memory_limit(LIMIT);
    within_the_limit(|| search.box_limit(100).critical_points().unwrap());
    let search = keane::search(vec![0.0..=10.0; 200]).threads(1).memory_limit(LIMIT);
    within_the_limit(|| search.box_limit(3).minimize().unwrap());

    for (count, is_dense) in [(500, true), (10_000, false)] {
        let (model, x) = variables(count, (-1.0, 1.0));
        let sum: Expr = x.iter().map(|x| x * x).sum();
        let search = model.objective(if is_dense { sum.exp() } else { sum }).memory_limit(LIMIT);
        let refusal = within_the_limit(|| search.critical_points().unwrap_err());
        assert!(refusal.to_string().contains("does not fit in 16 MiB"), "{refusal}");
    }
}
