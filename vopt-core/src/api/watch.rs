//! Tells observers how a search is going.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use super::builder::Observer;
use crate::Interval;
use crate::search::cell::Cell;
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

pub(super) struct Watch<'w, 'a> {
    observers: &'w RefCell<Vec<Observer<'a>>>,
    began: Instant,
    next: Instant,
}

impl<'w, 'a> Watch<'w, 'a> {
    pub fn new(observers: &'w RefCell<Vec<Observer<'a>>>, began: Instant) -> Self {
        Self { observers, began, next: began }
    }

    pub fn tick(&mut self, run: &Run<'_>) {
        if !self.observers.borrow().is_empty() && Instant::now() >= self.next {
            self.report(run, false);
        }
    }

    pub fn finish(&mut self, run: &Run<'_>) {
        if !self.observers.borrow().is_empty() {
            self.report(run, true);
        }
    }

    fn report(&mut self, run: &Run<'_>, finished: bool) {
        let began = Instant::now();
        let progress = Progress {
            value: run.value(),
            boxes: run.boxes(),
            waiting: run.waiting().count() as u64,
            settled: 1.0 - run.waiting().map(|cell| share(run.problem, cell)).sum::<f64>().min(1.0),
            elapsed: self.began.elapsed(),
            finished,
        };
        // A report reads every waiting box, so a large search makes fewer.
        self.next = Instant::now() + INTERVAL.max(20 * began.elapsed());
        self.observers.borrow_mut().iter_mut().for_each(|observer| observer(&progress));
    }
}
