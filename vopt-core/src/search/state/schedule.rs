//! How one thread divides its work between the checks in the lanes, the methods that take one box at
//! a time, and the search for good points. Work is counted, in about nanoseconds, and never timed.

use super::pace::Pace;
use crate::Interval;
use crate::kernels::LANES;
use crate::relax::{Memory, halvings};
use crate::search::cells::cell::Cell;

/// The work of a method before it is first put on trial.
const FIRST_TRIAL: u64 = 2_000_000;
/// The most boxes of a trial.
const SAMPLE: usize = 16;

/// A method that costs as much as hundreds of boxes in the lanes, and may save far more or nothing.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Method {
    Shaving,
    Relaxation,
}

/// What a method has cost and gained.
#[derive(Default)]
pub(crate) struct Account {
    pub work: u64,
    pub boxes: u64,
    pub has_begun: bool,
    /// While it is rationed, it takes no cell that is deeper than this.
    deepest: f64,
    /// The work of the whole thread at the last trial.
    total_then: u64,
    /// Its work at the last trial, and how many trials in a row it has lost.
    last_trial: u64,
    lost: u32,
    /// How many boxes or slabs it has settled since then, and the last of them.
    settled: u64,
    pub sample: Vec<Cell>,
}

impl Account {
    /// Takes note of what it has left of a cell, or that it has settled it.
    pub fn note(&mut self, cell: &Cell, left: Option<&[Interval]>) {
        let mut settled = cell.clone();
        if let Some(left) = left {
            // The largest slab that was cut off stands for all that was gained.
            let gain = |i: usize| halvings(cell.ranges[i], left[i]);
            let Some(i) = (0..left.len())
                .max_by(|&a, &b| gain(a).total_cmp(&gain(b)))
                .filter(|&i| gain(i) > 0.3)
            else {
                return;
            };
            let (old, new) = (cell.ranges[i], left[i]);
            let is_low = new.inf() - old.inf() > old.sup() - new.sup();
            let slab = if is_low {
                Interval::new(old.inf(), new.inf())
            } else {
                Interval::new(new.sup(), old.sup())
            };
            let Ok(slab) = slab else { return };
            settled.ranges[i] = slab;
        }
        match self.sample.get_mut(self.settled as usize % SAMPLE) {
            Some(old) => *old = settled,
            None => self.sample.push(settled),
        }
        self.settled += 1;
    }

    /// If it is due for a trial: the work within which the cheaper checks must settle the sample, to
    /// show that they are the quicker way.
    pub fn trial(&self) -> Option<u64> {
        let spent = self.work - self.last_trial;
        let stretch =
            if self.lost > 0 { FIRST_TRIAL } else { FIRST_TRIAL.max(self.last_trial / 2) };
        let is_due = spent >= stretch && (self.settled >= 8 || spent >= 8 * stretch);
        // The trial leaves out some of the gain, and must itself stay a small part of the work.
        is_due.then(|| (spent * self.sample.len() as u64 / self.settled.max(1) / 2).min(spent / 4))
    }

    /// Whether it is at work on every box, having lost no trial since it last won one.
    fn is_unrationed(&self) -> bool {
        self.has_begun && self.lost == 0
    }

    /// Whether it takes a cell of this depth. After a lost trial it has a share of the work, which falls
    /// with each further loss to `least`. That share goes to the shallowest cells, where one success
    /// saves most.
    fn admits(&mut self, depth: u32, total: u64, least: f64) -> bool {
        if !self.has_begun || self.lost == 0 {
            return self.has_begun;
        }
        let share = (4.0 * least / f64::from(self.lost.min(4))).min(0.5);
        let credit =
            share * (total - self.total_then) as f64 - (self.work - self.last_trial) as f64;
        let depth = f64::from(depth);
        self.deepest += if credit > 0.0 { 0.02 } else { -0.02 };
        self.deepest = self.deepest.clamp(depth - 8.0, depth + 8.0);
        depth <= self.deepest && credit > -8.0 * self.work as f64 / (self.boxes + 1) as f64
    }

    pub fn judge(&mut self, is_quicker: bool, total: u64) {
        (self.last_trial, self.total_then) = (self.work, total);
        self.lost = if is_quicker { 0 } else { self.lost + 1 };
        self.settled = 0;
        self.sample.clear();
    }
}

#[derive(Default)]
pub(crate) struct Schedule {
    /// The work of the checks in the lanes.
    pub checks: u64,
    pub shaving: Account,
    pub relaxation: Account,
    /// The work of the bounds for a sum of squares.
    pub fitting: u64,
    /// The work of the searches for points that the last two have started.
    pub searching: u64,
    /// How many of those have failed since one found a better point.
    pub failures: u64,
    pub tightening: Pace,
    pub expanding: Pace,
    pub convexity: Pace,
    /// What shaving each variable has lately gained.
    pub shavings: Vec<f64>,
    pub memory: Memory,
}

impl Schedule {
    pub fn total(&self) -> u64 {
        self.checks + self.shaving.work + self.relaxation.work + self.fitting + self.searching
    }

    pub fn account(&mut self, method: Method) -> &mut Account {
        if method == Method::Shaving { &mut self.shaving } else { &mut self.relaxation }
    }

    /// Whether every box is relaxed.
    pub fn relaxes(&self) -> bool {
        self.relaxation.is_unrationed()
    }

    /// Whether every box is shaved.
    pub fn shaves(&self) -> bool {
        self.shaving.is_unrationed()
    }

    /// Whether a method takes a cell of this depth. Without rows, a trial is seldom wrong.
    pub fn admits(&mut self, method: Method, depth: u32, has_rows: bool) -> bool {
        let total = self.total();
        self.account(method).admits(depth, total, if has_rows { 0.12 } else { 0.025 })
    }

    /// How many cells to take at once. Where each costs much, it matters more to take the best.
    pub fn batch_size(&self) -> usize {
        let Account { work, boxes, .. } = self.relaxation;
        match (self.fitting > 0, self.relaxes()) {
            (true, _) => 4,
            (_, true) => (1_000_000 * boxes / (work + 1)).clamp(2, LANES as u64 / 2) as usize,
            _ => LANES,
        }
    }

    /// Whether a search for points may begin. Its share of the work falls as it keeps failing.
    pub fn may_search(&self, has_point: bool) -> bool {
        let share = if has_point { 0.5 / (1.0 + 0.1 * self.failures as f64) + 0.03 } else { 1.0 };
        self.searching as f64 <= share * self.relaxation.work as f64
    }
}
