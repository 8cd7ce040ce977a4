//! Tells observers how a search is going.

use std::cell::RefCell;
use std::time::Duration;

use crate::Interval;
use crate::clock::Instant;
use crate::lanes::mode;
use crate::search::run::Run;
use crate::search::run::hooks::Observer;
use crate::search::run::summary::Summary;

/// A user's function that takes reports.
pub(super) type Listener<'a> = RefCell<Box<dyn FnMut(&Progress) + 'a>>;

const INTERVAL: Duration = Duration::from_millis(50);

/// A search at one moment.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// Holds the optimum. It is the whole line for a task that has none.
    pub value: Interval,
    /// The boxes that have been checked.
    pub boxes: u64,
    /// The boxes that wait.
    pub waiting: u64,
    /// The share of the start box's volume that no longer waits, from 0 to 1. An unbounded range is
    /// measured by its arctangent.
    pub settled: f64,
    /// The time since the call.
    pub elapsed: Duration,
    /// Whether this is the last report.
    pub finished: bool,
}

pub(super) struct Watch<'w, 'a> {
    listeners: Vec<&'w Listener<'a>>,
    began: Instant,
    next: Instant,
    finished: bool,
    /// If it is recorded: the count of boxes now and then, with the bounds and the time.
    pub history: Option<Vec<(u64, Interval, Duration)>>,
}

impl<'w, 'a> Watch<'w, 'a> {
    pub fn new(listeners: Vec<&'w Listener<'a>>, began: Instant, record: bool) -> Self {
        Self { listeners, began, next: began, finished: false, history: record.then(Vec::new) }
    }

    pub fn finish(&mut self, run: &Run<'_>) {
        self.finished = true;
        if self.history.is_some() || !self.listeners.is_empty() {
            self.report(run, &mut Summary::of);
        }
    }
}

impl Observer for Watch<'_, '_> {
    fn is_due(&self, run: &Run<'_>) -> bool {
        let grown = |history: &Vec<(u64, _, _)>| {
            history.last().is_none_or(|last| run.boxes() > last.0 + last.0 / 50)
        };
        self.history.as_ref().is_some_and(grown)
            || !self.listeners.is_empty() && Instant::now() >= self.next
    }

    fn report(&mut self, run: &Run<'_>, summary: &mut dyn FnMut(&Run<'_>) -> Summary) {
        let (began, summary) = (Instant::now(), summary(run));
        let progress = Progress {
            value: if run.problem.task.optimizes() {
                run.value_from(summary.lower)
            } else {
                Interval::ENTIRE
            },
            boxes: summary.boxes,
            waiting: summary.waiting,
            settled: 1.0 - summary.share.min(1.0),
            elapsed: self.began.elapsed(),
            finished: self.finished,
        };
        // A report reads every waiting box, so a large search makes fewer.
        self.next = Instant::now() + INTERVAL.max(20 * began.elapsed());
        if let Some(history) = &mut self.history {
            history.push((progress.boxes, progress.value, progress.elapsed));
        }
        self.listeners.iter().for_each(|listener| listener.borrow_mut()(&progress));
        mode::reassert();
    }
}
