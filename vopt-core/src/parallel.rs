//! Shares independent jobs among at most a given number of threads.

use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::lanes::mode::Standard;

/// A panic in the user's code reaches the caller by itself, so a poisoned lock is still good.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Threads that serve one caller at a time. Rayon's global pool may be busy with the user's own work
/// for any length of time, and a search that waited for it would miss its limit.
static HELPERS: LazyLock<Option<Mutex<ThreadPool>>> = LazyLock::new(|| {
    let count = rayon::current_num_threads().max(2) - 1;
    ThreadPoolBuilder::new().num_threads(count).build().ok().map(Mutex::new)
});

/// Does `work` on all jobs at once, the first of them on the calling thread.
pub(crate) fn at_once<J: Send>(mut jobs: impl Iterator<Item = J>, work: impl Fn(J) + Sync) {
    let (own, work) = (jobs.next(), &work);
    // A thread of rayon's would take up other work of its pool while it waits for the helpers.
    let helpers =
        rayon::current_thread_index().is_none().then(|| HELPERS.as_ref()?.try_lock().ok());
    match helpers.flatten() {
        Some(pool) => pool.in_place_scope(|scope| {
            jobs.for_each(|job| scope.spawn(move |_| work(job)));
            own.into_iter().for_each(work);
        }),
        None => std::thread::scope(|scope| {
            let threads: Vec<_> = jobs.map(|job| scope.spawn(move || work(job))).collect();
            own.into_iter().for_each(work);
            for thread in threads {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            }
        }),
    }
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
    at_once(0..threads, |_| take_all());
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
