//! The search loop, as one thread runs it.

use std::sync::Mutex;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};

use crate::clock::Instant;
use crate::kernels::LANES;
use crate::parallel::lock;
use crate::search::batch::Batch;
use crate::search::cells::cell::Cell;
use crate::search::cells::pool::Pool;
use crate::search::cuts::Survivors;
use crate::search::cuts::smear::Smear;
use crate::search::problem::Problem;
use crate::search::proof;
use crate::search::state::control::{Control, Discarded, Verdict};
use crate::search::state::schedule::Schedule;
use crate::search::state::shared::Shared;
use crate::search::strategy::Strategy;
use crate::search::upper::Heuristics;

/// With this many urgent cells, the search now and then follows a few of them to the bottom. That
/// finds better upper bounds, and the floor that rounding sets.
const DIVE_FROM: usize = 2048;

/// A stretch of work after which all threads meet.
pub(in crate::search) struct Epoch<'a> {
    pub problem: &'a Problem<'a>,
    pub shared: &'a Shared,
    pub control: &'a Control,
    /// When it ends. One thread by itself goes by its `work` instead, so that its search repeats.
    pub until: Option<Instant>,
    pub work: u64,
    /// The boxes that the limit still allows.
    pub allowed: AtomicU64,
    /// The threads that hold cells, and those that wait for some.
    pub busy: AtomicUsize,
    pub hungry: AtomicUsize,
    pub offered: Mutex<Vec<Cell>>,
    pub over: AtomicBool,
}

impl Epoch<'_> {
    fn is_over(&self) -> bool {
        self.over.load(Relaxed)
            || self.shared.found.load(Relaxed)
            || self.until.is_some_and(|until| Instant::now() >= until)
            || self.control.interruption().is_some()
    }

    /// Takes up to `wanted` from the boxes that the limit allows.
    fn allow(&self, wanted: usize) -> usize {
        let update = |left: u64| Some(left.saturating_sub(wanted as u64));
        let left = self.allowed.fetch_update(Relaxed, Relaxed, update).unwrap_or(0);
        left.min(wanted as u64) as usize
    }

    /// Waits for cells from another thread. None come once no thread is busy.
    fn beg(&self) -> Vec<Cell> {
        self.hungry.fetch_add(1, SeqCst);
        self.busy.fetch_sub(1, SeqCst);
        let cells = loop {
            let mut offered = lock(&self.offered);
            if !offered.is_empty() {
                self.busy.fetch_add(1, SeqCst);
                break std::mem::take(&mut *offered);
            }
            drop(offered);
            if self.busy.load(SeqCst) == 0 || self.is_over() {
                break Vec::new();
            }
            std::thread::yield_now();
        };
        self.hungry.fetch_sub(1, SeqCst);
        cells
    }
}

/// Ends the epoch for all threads if this one unwinds.
struct Alarm<'a>(&'a AtomicBool);

impl Drop for Alarm<'_> {
    fn drop(&mut self) {
        self.0.fetch_or(std::thread::panicking(), Relaxed);
    }
}

pub(in crate::search) struct Worker {
    pub pool: Pool,
    pub boxes: u64,
    pub newton_steps: u64,
    pub discarded: Vec<Discarded>,
    pub schedule: Schedule,
    strategy: Strategy,
    heuristics: Heuristics,
    next_dive: u64,
}

impl Worker {
    pub fn new(problem: &Problem<'_>, number: usize) -> Self {
        Self {
            pool: Pool::default(),
            boxes: 0,
            newton_steps: 0,
            discarded: Vec::new(),
            schedule: Schedule::default(),
            strategy: Strategy::new(problem),
            heuristics: Heuristics::new(number),
            next_dive: 0,
        }
    }

    /// Works until the epoch or the work ends. It does one round at least, if it holds cells.
    pub fn work(&mut self, epoch: &Epoch<'_>) {
        let (_alarm, _mode) = (Alarm(&epoch.over), crate::lanes::mode::Standard::enter());
        let (problem, shared) = (epoch.problem, epoch.shared);
        epoch.busy.fetch_add(1, SeqCst);
        let mut batch = Batch::new(problem, shared);
        (batch.control, batch.schedule) = (Some(epoch.control), std::mem::take(&mut self.schedule));
        let last = batch.schedule.total().saturating_add(epoch.work);
        let (mut cells, mut smear, mut dive) = (Vec::new(), Smear::default(), 0);
        loop {
            if cells.is_empty() {
                let (discarded, limit) = (&mut self.discarded, epoch.control.recorded);
                let mark = |cell: Cell| {
                    discarded.extend(
                        (discarded.len() < limit)
                            .then_some(Discarded { ranges: cell.ranges, verdict: Verdict::Range }),
                    );
                };
                self.pool.take(
                    batch.schedule.batch_size(),
                    (shared.urgent_below(problem), shared.upper.get()),
                    &mut cells,
                    mark,
                );
            }
            if cells.is_empty() {
                cells = epoch.beg();
                if cells.is_empty() {
                    break;
                }
                self.store(&mut cells, 0, epoch);
                continue;
            }
            let allowed = epoch.allow(cells.len());
            self.store(&mut cells, allowed, epoch);
            if allowed == 0 {
                epoch.over.store(true, Relaxed);
                break;
            }
            self.round(&mut batch, &mut cells, &mut smear, epoch);
            super::trial::hold_those_due(&mut batch, &mut self.strategy);

            if self.boxes >= self.next_dive && self.pool.urgent_count() >= DIVE_FROM {
                self.next_dive = 2 * self.boxes;
                dive = self.boxes / (8 * LANES as u64);
            }
            let keep = if dive > 0 { batch.schedule.batch_size() / 2 } else { 0 };
            if dive > 0 {
                cells.sort_unstable_by(|a, b| a.lower.total_cmp(&b.lower));
                dive = if cells
                    .first()
                    .is_some_and(|best| best.lower < shared.urgent_below(problem))
                {
                    dive - 1
                } else {
                    0
                };
            }
            self.store(&mut cells, keep, epoch);
            if epoch.is_over() || batch.schedule.total() >= last {
                break;
            }
            if epoch.hungry.load(Relaxed) > 0
                && self.pool.waiting_count() > batch.schedule.batch_size() / 2
            {
                let mut offered = lock(&epoch.offered);
                if offered.is_empty() {
                    *offered = self.pool.spare(4 * LANES);
                }
            }
        }
        self.store(&mut cells, 0, epoch);
        self.newton_steps += batch.newton_steps;
        self.schedule = batch.schedule;
        if let Some(relaxer) = batch.relaxer {
            self.schedule.memory = relaxer.memory;
        }
    }

    /// Moves all but the first `keep` cells to the pool.
    fn store(&mut self, cells: &mut Vec<Cell>, keep: usize, epoch: &Epoch<'_>) {
        let urgent_below = epoch.shared.urgent_below(epoch.problem);
        cells.drain(keep.min(cells.len())..).for_each(|cell| self.pool.push(cell, urgent_below));
    }

    /// Replaces `cells` with what the checks and the cuts leave of them.
    fn round(
        &mut self,
        batch: &mut Batch<'_>,
        cells: &mut Vec<Cell>,
        smear: &mut Smear,
        epoch: &Epoch<'_>,
    ) {
        let (problem, control) = (epoch.problem, epoch.control);
        if problem.coarse && !epoch.shared.polishes(problem) {
            let target = epoch.shared.urgent_below(problem);
            self.pool.leaves.extend(cells.extract_if(.., |cell| cell.lower >= target));
        }
        cells.retain(|cell| problem.claim.is_none_or(|claim| cell.lower < claim));
        if cells.is_empty() {
            return;
        }
        let (count, began) = (cells.len(), batch.work(cells.len()));
        self.boxes += count as u64;
        // Only a costly function needs the clock within a round.
        let interrupted = || problem.outline.cost > 5_000 && control.interruption().is_some();
        let is_fit = problem.known_squares().is_some() && !problem.is_constrained();
        if problem.task.optimizes() && !is_fit && self.heuristics.before_round(batch, &interrupted)
        {
            self.strategy.rest_second_order();
        }
        batch.load(cells.drain(..));
        let discarded = (self.discarded.len() < control.recorded).then_some(&mut self.discarded);
        if !self.strategy.run(batch, interrupted, discarded) {
            let alive = crate::machine::lanes_of(batch.alive);
            cells.extend(alive.map(|lane| batch.lanes[lane].cell.clone()));
            return;
        }
        let known = self.pool.leaves.len();
        // The first boxes of a small problem teach little, so they are cut into more parts.
        let fresh = self.boxes < 8 && batch.alive.count_ones() as usize == count;
        let wanted: usize = if fresh && problem.unknowns.len() <= 4 { 16 } else { 4 };
        let idle = wanted.saturating_sub(self.pool.waiting_count());
        batch.settle(smear, Survivors { waiting: cells, leaves: &mut self.pool.leaves, idle });
        if problem.task.optimizes() && !batch.is_advised {
            self.heuristics.rescue(batch, &self.pool.leaves[known..]);
            self.heuristics.after_round(batch, self.boxes, &interrupted);
        } else if !problem.task.optimizes() && problem.task.cuts_off()
            || problem.task.stops_at_first()
        {
            proof::announce(batch, &self.pool.leaves[known..]);
        }
        batch.schedule.checks += batch.work(count) - began + 100 * count as u64;
    }
}
