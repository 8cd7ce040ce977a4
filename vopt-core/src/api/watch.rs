//! Tells observers how a search is going.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use super::builder::Observer;
use crate::Interval;
use crate::search::cell::{Cell, least_lower};
use crate::search::problem::Problem;
use crate::search::run::Run;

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

/// The share of the start box that a cell fills.
fn share(problem: &Problem<'_>, cell: &Cell) -> f64 {
    let sides = problem.unknowns.iter().map(|&i| {
        let length = |range: Interval| match problem.start[i].is_common_interval() {
            true => 0.5 * range.sup() - 0.5 * range.inf(),
            false => range.sup().atan() - range.inf().atan(),
        };
        // A range that is too far out to measure counts in full.
        (length(cell.ranges[i]) / length(problem.start[i])).min(1.0)
    });
    sides.product()
}

/// The cells of one process, or of several, in a few numbers.
#[derive(Clone, Copy)]
pub(crate) struct Summary {
    pub lower: f64,
    pub share: f64,
    pub waiting: u64,
    pub boxes: u64,
}

impl Summary {
    pub fn of(run: &Run<'_>) -> Self {
        let lower = least_lower(run.leaves());
        run.waiting().fold(
            Self { lower, share: 0.0, waiting: 0, boxes: run.boxes() },
            |sum, cell| {
                sum.with(Self {
                    lower: cell.lower,
                    share: share(run.problem, cell),
                    waiting: 1,
                    boxes: 0,
                })
            },
        )
    }

    pub fn with(self, other: Self) -> Self {
        Self {
            lower: self.lower.min(other.lower),
            share: self.share + other.share,
            waiting: self.waiting + other.waiting,
            boxes: self.boxes + other.boxes,
        }
    }
}

pub(crate) struct Watch<'w, 'a> {
    observers: &'w RefCell<Vec<Observer<'a>>>,
    began: Instant,
    next: Instant,
    /// If it is recorded: the count of boxes now and then, and the bounds at that time.
    pub history: Option<Vec<(u64, Interval)>>,
}

impl<'w, 'a> Watch<'w, 'a> {
    pub(super) fn new(
        observers: &'w RefCell<Vec<Observer<'a>>>,
        began: Instant,
        record: bool,
    ) -> Self {
        Self { observers, began, next: began, history: record.then(Vec::new) }
    }

    pub fn is_due(&self, run: &Run<'_>) -> bool {
        let grown = |history: &Vec<(u64, _)>| {
            history.last().is_none_or(|last| run.boxes() > last.0 + last.0 / 50)
        };
        self.history.as_ref().is_some_and(grown)
            || !self.observers.borrow().is_empty() && Instant::now() >= self.next
    }

    pub fn tick(&mut self, run: &Run<'_>) {
        if self.is_due(run) {
            self.report(run, Summary::of, false);
        }
    }

    pub fn finish(&mut self, run: &Run<'_>) {
        if self.history.is_some() || !self.observers.borrow().is_empty() {
            self.report(run, Summary::of, true);
        }
    }

    pub fn report(
        &mut self,
        run: &Run<'_>,
        summary: impl FnOnce(&Run<'_>) -> Summary,
        finished: bool,
    ) {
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
            finished,
        };
        // A report reads every waiting box, so a large search makes fewer.
        self.next = Instant::now() + INTERVAL.max(20 * began.elapsed());
        if let Some(history) = &mut self.history {
            history.push((progress.boxes, progress.value));
        }
        self.observers.borrow_mut().iter_mut().for_each(|observer| observer(&progress));
    }
}
