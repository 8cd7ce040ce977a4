//! A search between its epochs: the threads' cells, the limits, and the bounds so far.

pub(crate) mod assistants;
pub(crate) mod hooks;
mod memory;
mod phases;
pub(crate) mod summary;
mod trial;
mod worker;

use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::time::Duration;

use crate::Interval;
use crate::clock::Instant;
use crate::kernels::LANES;
use crate::parallel::{at_once, lock};
use crate::search::cells::cell::{self, Cell};
use crate::search::cells::pile::Pile;
use crate::search::problem::Problem;
use crate::search::run::worker::{Epoch, Worker};
use crate::search::state::control::{Control, Discarded, Stop};
use crate::search::state::shared::Shared;
use hooks::Codec;
use phases::{MAX_REOPENINGS, Phases};

/// A search that ends within this much work starts no thread. Work is about in nanoseconds.
const ALONE: u64 = 600_000;
const LONGEST_EPOCH: u64 = 25_000_000;

/// All that a search must keep to go on later or elsewhere.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct State {
    pub waiting: Pile<Cell>,
    pub leaves: Vec<Cell>,
    pub upper: f64,
    pub floor: f64,
    pub loose: u64,
    pub reopenings: u32,
    pub boxes: u64,
    pub newton_steps: u64,
    /// The bound at the best point, and that point.
    pub best: Option<(f64, Vec<f64>)>,
    /// What the structure stage needs to go on, if it is unfinished. The cells hold without it.
    pub notes: Vec<Vec<u8>>,
}

pub(crate) struct Run<'a> {
    pub problem: &'a Problem<'a>,
    pub control: &'a Control,
    pub shared: Shared,
    workers: Vec<Worker>,
    /// Leaves that are not to be searched again.
    settled: Vec<Cell>,
    epochs: u32,
    reopenings: u32,
    /// Work that was done outside the workers: boxes, and Newton steps.
    other_work: (u64, u64),
    /// The boxes that do not count against the limit, since an earlier run checked them.
    inherited: u64,
    phases: Phases,
    /// Whether other processes hold some of the cells.
    is_shared: bool,
    /// Whether memory is so short that the search goes depth first.
    is_thrifty: bool,
    /// As in [`State`]. They are kept only if there is a `codec`, which a run with a checkpoint has.
    pub notes: Vec<Vec<u8>>,
    pub codec: Option<Codec>,
    /// A limit that the search itself did not reach, but the making of its result did.
    pub late_stop: Option<Stop>,
}

impl<'a> Run<'a> {
    /// A run with no cells yet.
    pub fn new(problem: &'a Problem<'a>, control: &'a Control) -> Self {
        let mut run = Self {
            problem,
            control,
            shared: Shared::new(problem),
            workers: vec![Worker::new(problem, 0)],
            settled: Vec::new(),
            epochs: 0,
            reopenings: 0,
            other_work: (0, 0),
            inherited: 0,
            phases: Phases::default(),
            is_shared: false,
            is_thrifty: false,
            notes: Vec::new(),
            codec: None,
            late_stop: None,
        };
        if problem.coarse {
            run.stop_polishing();
        }
        run
    }

    pub fn add(&mut self, cells: impl IntoIterator<Item = Cell>) {
        let urgent_below = self.shared.urgent_below(self.problem);
        cells.into_iter().for_each(|cell| self.workers[0].pool.push(cell, urgent_below));
    }

    /// Adds cells that are not to be cut or searched again.
    pub fn add_settled(&mut self, cells: impl IntoIterator<Item = Cell>) {
        self.settled.extend(cells);
    }

    /// Replaces all cells with ones that cover the same solutions. The upper bound and the counts stay.
    pub fn restart(&mut self, cells: impl IntoIterator<Item = Cell>) {
        self.other_work = (self.boxes(), self.newton_steps());
        let threads = 0..self.workers.len();
        self.workers = threads.map(|number| Worker::new(self.problem, number + 1)).collect();
        self.settled.clear();
        self.add(cells);
    }

    /// Replaces the waiting cells with the start box, without reading their ranges, and frees them
    /// on another thread.
    pub fn abandon(&mut self) {
        let lower = cell::least_lower(self.waiting());
        let pools = self.workers.iter_mut().map(|worker| {
            let mut pool = std::mem::take(&mut worker.pool);
            worker.pool.leaves = std::mem::take(&mut pool.leaves);
            pool
        });
        let pools: Vec<_> = pools.collect();
        // If no thread can be had, they are freed here.
        let _ = std::thread::Builder::new().spawn(move || drop(pools));
        self.add((lower < f64::INFINITY).then(|| Cell { lower, ..self.problem.root() }));
    }

    /// From now on, a box is cut only to narrow the value.
    pub fn stop_polishing(&mut self) {
        self.shared.loose.store(1 << 32, Relaxed);
        self.reopenings = MAX_REOPENINGS;
    }

    /// Counts work that was done outside the workers.
    pub fn count(&mut self, boxes: u64, newton_steps: u64) {
        self.other_work = (self.other_work.0 + boxes, self.other_work.1 + newton_steps);
    }

    /// Takes over the cells, the bounds and the counts of another run.
    pub fn absorb(&mut self, mut state: State) {
        self.notes.append(&mut state.notes);
        self.shared.upper.lower(state.upper);
        if let Some((value, point)) = state.best {
            self.shared.offer(value, point.into_iter());
        }
        self.shared.floor.lower(state.floor);
        self.shared.loose.fetch_max(state.loose, Relaxed);
        self.reopenings = self.reopenings.max(state.reopenings);
        self.count(state.boxes, state.newton_steps);
        self.workers[0].pool.leaves.extend(state.leaves);
        self.add(state.waiting.drain());
    }

    /// Goes on from a checkpoint, whose boxes do not count against the limit.
    pub fn resume(&mut self, state: State) {
        self.inherited += state.boxes;
        self.absorb(state);
    }

    /// Moves out all cells and counts, for another machine to absorb.
    pub fn take_state(&mut self) -> State {
        let state = self.state();
        self.restart([]);
        self.notes.clear();
        (self.other_work, self.inherited) = ((0, 0), 0);
        state
    }

    /// A copy of all that the run has.
    pub fn state(&self) -> State {
        State {
            waiting: self.waiting().cloned().collect(),
            leaves: self.leaves().cloned().collect(),
            notes: self.notes.clone(),
            ..self.bounds_and_counts()
        }
    }

    /// The state without its cells and notes, which may be too many to copy.
    pub fn bounds_and_counts(&self) -> State {
        State {
            upper: self.shared.upper.get(),
            floor: self.shared.floor.get(),
            loose: self.shared.loose.load(Relaxed),
            reopenings: self.reopenings,
            boxes: self.boxes(),
            newton_steps: self.newton_steps(),
            best: self.shared.incumbent(),
            ..State::default()
        }
    }

    pub fn boxes(&self) -> u64 {
        self.other_work.0 + self.workers.iter().map(|worker| worker.boxes).sum::<u64>()
    }

    /// The boxes that this run has checked itself.
    pub fn own_boxes(&self) -> u64 {
        self.boxes() - self.inherited
    }

    /// The boxes that the limit still allows.
    pub fn boxes_allowed(&self) -> u64 {
        self.control.box_limit.saturating_sub(self.own_boxes())
    }

    pub fn newton_steps(&self) -> u64 {
        self.other_work.1 + self.workers.iter().map(|worker| worker.newton_steps).sum::<u64>()
    }

    pub fn threads(&self) -> usize {
        self.workers.len()
    }

    pub fn waiting_count(&self) -> usize {
        self.workers.iter().map(|worker| worker.pool.waiting_count()).sum()
    }

    /// The cells that wait, but for those that the upper bound cuts off.
    pub fn waiting(&self) -> impl Iterator<Item = &Cell> + Clone {
        let upper = self.shared.upper.get();
        self.workers
            .iter()
            .flat_map(|worker| worker.pool.waiting())
            .filter(move |cell| cell.lower <= upper)
    }

    pub fn leaves(&self) -> impl Iterator<Item = &Cell> + Clone {
        let upper = self.shared.upper.get();
        let leaves =
            self.workers.iter().flat_map(|worker| &worker.pool.leaves).chain(&self.settled);
        leaves.filter(move |cell| cell.lower <= upper)
    }

    /// The bounds on the user's optimum, given the least lower bound of all cells.
    pub fn value_from(&self, lower: f64) -> Interval {
        let (lower, upper) = match self.problem.claim {
            Some(claim) => (lower.min(claim), self.shared.best_value.get()),
            None => (lower, self.shared.upper.get()),
        };
        debug_assert!(lower <= upper, "the best point is in no cell");
        let value = Interval::new(lower, upper).unwrap_or(if upper.is_finite() {
            Interval::ENTIRE
        } else {
            Interval::EMPTY
        });
        if self.problem.task.negates() { -value } else { value }
    }

    pub fn take_discarded(&mut self) -> Vec<Discarded> {
        self.workers.iter_mut().flat_map(|worker| worker.discarded.drain(..)).collect()
    }

    /// Takes out some promising cells, for another machine.
    pub fn spare(&mut self, at_most: usize) -> Vec<Cell> {
        let each = at_most.div_ceil(self.workers.len());
        self.workers.iter_mut().flat_map(|worker| worker.pool.spare(each)).collect()
    }

    /// The limit that has been reached, if any.
    pub fn limit(&mut self) -> Option<Stop> {
        if !self.make_room() {
            return Some(Stop::MemoryLimit);
        }
        let found = self.shared.found.load(Relaxed).then_some(Stop::FirstFound);
        found
            .or(self.control.interruption())
            .or((self.boxes_allowed() == 0).then_some(Stop::BoxLimit))
    }

    /// Lets all threads work for a short while.
    pub fn epoch(&mut self) {
        let (done, until_next_phase) = (self.total_work(), self.advance());
        if done >= ALONE {
            let more = self.workers.len()..self.control.thread_count().min(self.most_workers());
            self.workers.extend(more.map(|number| Worker::new(self.problem, number)));
        }
        for worker in self.workers.iter_mut().filter(|_| self.phases.is_relaxing) {
            worker.schedule.relaxation.has_begun = self.problem.is_relaxed();
            worker.schedule.shaving.has_begun = true;
        }
        self.balance();
        // Ranks wait for each other after each epoch, so theirs are all of one length.
        let length = if self.is_shared { ALONE << self.epochs.min(8) } else { 8 * done };
        let mut length = length.clamp(ALONE, LONGEST_EPOCH).min(until_next_phase);
        // A history needs the bounds after each of the first rounds.
        if self.control.recorded > 0 && self.epochs < 1000 {
            length = 0;
        }
        self.epochs = self.epochs.saturating_add(1);
        self.work(length, u64::MAX);
    }

    /// Checks up to so many boxes, before any thread is started.
    pub fn briefly(&mut self, boxes: u64) {
        self.work(1 << 50, boxes);
    }

    fn work(&mut self, length: u64, boxes: u64) {
        let is_alone = self.workers.len() == 1;
        let epoch = Epoch {
            problem: self.problem,
            shared: &self.shared,
            control: self.control,
            until: (!is_alone).then(|| Instant::now() + Duration::from_nanos(length)),
            work: if is_alone { length } else { u64::MAX },
            allowed: AtomicU64::new(
                self.boxes_allowed().min(boxes).min((self.room().saturating_add(LANES)) as u64),
            ),
            busy: AtomicUsize::new(0),
            hungry: AtomicUsize::new(0),
            offered: Mutex::default(),
            over: AtomicBool::new(false),
        };
        match self.workers.as_mut_slice() {
            [] => {}
            [alone] => alone.work(&epoch),
            all => at_once(all.iter_mut(), |worker| worker.work(&epoch)),
        }
        let unclaimed = std::mem::take(&mut *lock(&epoch.offered));
        self.add(unclaimed);
    }

    /// Each thread passes half of its best cells to the next, so that all work on good ones.
    fn balance(&mut self) {
        let count = self.workers.len();
        if count > 1 {
            let urgent_below = self.shared.urgent_below(self.problem);
            let spares: Vec<_> =
                self.workers.iter_mut().map(|worker| worker.pool.spare(8 * LANES)).collect();
            for (from, cells) in spares.into_iter().enumerate() {
                let pool = &mut self.workers[(from + 1) % count].pool;
                cells.into_iter().for_each(|cell| pool.push(cell, urgent_below));
            }
        }
    }

    /// Searches to the end or to a limit. `between` is called after each epoch.
    pub fn finish(&mut self, mut between: impl FnMut(&mut Self)) -> Option<Stop> {
        loop {
            if self.waiting_count() == 0 && !self.reopen() {
                return None;
            }
            if let Some(stop) = self.limit() {
                return self.waiting().next().map(|_| stop);
            }
            self.epoch();
            between(self);
        }
    }
}
