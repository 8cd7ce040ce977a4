//! Shares independent jobs among at most a given number of threads.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::lanes::mode::Standard;

/// A panic in the user's code reaches the caller by itself, so a poisoned lock is still good.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Does `work` on each job. The calling thread takes part.
pub(crate) fn for_each<J: Send>(
    threads: usize,
    jobs: impl ExactSizeIterator<Item = J> + Send,
    work: impl Fn(J) + Sync,
) {
    let threads = threads.min(jobs.len());
    if threads <= 1 {
        return jobs.for_each(work);
    }
    let jobs = Mutex::new(jobs);
    let take_all = || {
        let _mode = Standard::enter();
        std::iter::from_fn(|| lock(&jobs).next()).for_each(&work);
    };
    rayon::in_place_scope(|scope| {
        (1..threads).for_each(|_| scope.spawn(|_| take_all()));
        take_all();
    });
}

/// The result of each job, in order.
pub(crate) fn map<J: Send, U: Send>(
    threads: usize,
    jobs: impl ExactSizeIterator<Item = J> + Send,
    work: impl Fn(J) -> U + Sync,
) -> Vec<U> {
    let mut results: Vec<_> = (0..jobs.len()).map(|_| None).collect();
    for_each(threads, jobs.zip(&mut results), |(job, result)| *result = Some(work(job)));
    results.into_iter().flatten().collect()
}

/// Maps runs of `items`, none but the last shorter than `grain`, and joins the results in order.
pub(crate) fn map_runs<T: Sync, U: Send>(
    threads: usize,
    items: &[T],
    grain: usize,
    work: impl Fn(&[T]) -> Vec<U> + Sync,
) -> Vec<U> {
    if threads == 1 || items.len() <= grain {
        return work(items);
    }
    let runs = items.chunks(items.len().div_ceil(8 * threads).next_multiple_of(grain));
    let mut results = Vec::with_capacity(items.len());
    map(threads, runs, work).into_iter().for_each(|run| results.extend(run));
    results
}
