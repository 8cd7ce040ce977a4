//! How far a search has come.

use super::Run;
use crate::Interval;
use crate::search::cells::cell::{Cell, least_lower};
use crate::search::problem::Problem;

/// The share of the start box that a cell fills.
fn share(problem: &Problem<'_>, cell: &Cell) -> f64 {
    let sides = problem.open().map(|i| {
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
