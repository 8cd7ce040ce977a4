//! The turns that a search takes: when it lets the costly methods in, and when it gives up on what
//! would go on for ever.

use std::sync::atomic::Ordering::Relaxed;

use super::Run;
use crate::Interval;
use crate::search::batch::Batch;
use crate::search::cells::cell::{self, Cell};
use crate::search::cells::merge::{self, Cluster};
use crate::search::cells::pool::Pool;
use crate::search::checks::relaxation;
use crate::search::problem::Task;
use crate::search::state::shared::{FINEST, Least};

/// How often small regions are searched again, once the large ones are out of the way.
pub(super) const MAX_REOPENINGS: u32 = 3;
/// The work that may go into smaller regions once the value is proven, besides a multiple of the
/// work before that.
const POLISHING: (u64, u64) = (60_000_000, 3);
/// A value below this, with no lower bound at all, is taken for an unbounded problem.
const BOTTOMLESS: f64 = -1e150;
/// On an infinite box, the search for solutions turns back to this distance once it has so many
/// beyond it.
const HORIZON: (f64, usize) = (1024.0, 2000);

#[derive(Default)]
pub(super) struct Phases {
    /// Whether the objective has been tried as a sum of squares.
    is_read: bool,
    pub is_relaxing: bool,
    /// The work by the time that an optimum's value was proven.
    proven_after: Option<u64>,
    has_turned_back: bool,
}

impl Run<'_> {
    pub(super) fn total_work(&self) -> u64 {
        self.workers.iter().map(|worker| worker.schedule.total()).sum()
    }

    /// The work within which the checks in the lanes may end a search by themselves. One that is so
    /// short pays for no analysis and no linear program.
    fn head_start(&self) -> u64 {
        let (problem, boxes) = (self.problem, self.own_boxes());
        // With few variables the cuts soon reach small boxes, on which the lanes do well. So they do
        // where narrowing takes the place of cuts, and next to no box waits.
        let is_narrowing = !problem.task.optimizes() && boxes < 32 && self.waiting_count() <= 4;
        let allowance = match problem.open().count() {
            _ if problem.outline.rows.is_empty() => 3_000_000,
            count if count <= 4 || is_narrowing => 12_000_000,
            ..=8 => 1_500_000,
            _ => 100_000,
        };
        allowance + 20 * problem.outline.cost as u64
    }

    /// The hull of all cells, with the least of their bounds.
    fn hull(&self) -> Option<Cell> {
        let mut cells = self.waiting().chain(self.leaves());
        let first = cells.next()?;
        let first = Cell { lower: first.lower, ..Cell::new(first.ranges.clone()) };
        Some(cells.fold(first, |mut hull, cell| {
            cell::cover(&mut hull.ranges, &cell.ranges);
            Cell { lower: hull.lower.min(cell.lower), ..hull }
        }))
    }

    /// Whether one relaxation of the hull gives a much better bound than all cuts so far, as it does
    /// for a convex function.
    fn is_hull_better(&self) -> bool {
        let (problem, shared) = (self.problem, &self.shared);
        let is_open = |hull: &Cell| hull.lower < shared.urgent_below(problem);
        let Some(hull) = self.hull().filter(is_open) else { return false };
        let (before, mut batch) = (hull.lower, Batch::new(problem, shared));
        (batch.control, batch.schedule.relaxation.has_begun) = (Some(self.control), true);
        batch.load([hull].into_iter());
        relaxation::check(&mut batch);
        let (after, upper) = (batch.lanes[0].cell.lower, shared.upper.get());
        upper - after < 0.8 * (upper - before)
    }

    /// Searches until the head start is over. The turns within it begin the search again, which only
    /// a process that holds all cells can do.
    pub fn take_head_start(&mut self, mut between: impl FnMut(&Self)) {
        while !self.phases.is_relaxing
            && (self.waiting_count() > 0 || self.reopen())
            && self.limit().is_none()
        {
            if self.total_work() >= self.head_start() {
                self.advance();
            } else {
                self.epoch();
                between(self);
            }
        }
    }

    /// From now on other processes hold some of the cells, and none has a head start.
    pub fn share(&mut self) {
        (self.is_shared, self.phases.is_relaxing, self.epochs) = (true, true, 0);
    }

    /// Replaces all cells with their hull, and forgets what the checks so far could not decide. The
    /// first cuts were made blindly, and a better method does better by itself.
    fn begin_again(&mut self) {
        let hull = self.hull();
        self.workers.iter_mut().for_each(|worker| worker.pool = Pool::default());
        self.settled.clear();
        (self.shared.floor, self.phases.proven_after) = (Least::default(), None);
        if !self.problem.coarse {
            self.shared.loose.store(0, Relaxed);
        }
        self.add(hull);
    }

    /// Whether its cells come from the start box alone, by cuts.
    fn is_fresh(&self) -> bool {
        self.inherited == 0 && self.settled.is_empty() && self.other_work.0 == 0 && !self.is_shared
    }

    /// Takes the turns that are due, and returns the work until the next.
    pub(super) fn advance(&mut self) -> u64 {
        let (problem, done, head_start) = (self.problem, self.total_work(), self.head_start());
        // A long sum may be a fit, for which the lanes' checks are a waste.
        let is_long = problem.outline.terms > 2 * problem.variables + 2;
        if !self.phases.is_read && (is_long || done >= head_start.min(200_000)) {
            self.phases.is_read = true;
            if problem.outline.cost > 8 * problem.variables
                && problem.squares().is_some_and(|squares| squares.is_fit)
                && done > 0
                && self.is_fresh()
            {
                self.begin_again();
            }
        }
        if !self.phases.is_relaxing && done >= head_start {
            self.phases.is_relaxing = true;
            let is_stuck = self.shared.floor.get() < f64::INFINITY;
            let is_wanted = if self.is_fresh() && (is_stuck || !problem.outline.rows.is_empty()) {
                problem.lifted().is_some()
            } else {
                problem.known_squares().is_none() && !self.is_shared && self.is_hull_better()
            };
            if is_wanted {
                self.begin_again();
            }
        }
        if problem.task.optimizes() {
            self.limit_polishing()
        } else {
            self.turn_back()
        }
        match (self.phases.is_read || problem.outline.terms == 0, self.phases.is_relaxing) {
            (_, true) => u64::MAX,
            (true, _) => (head_start - done).min(done.max(100_000)),
            (false, _) => head_start.min(200_000) - done,
        }
    }

    /// Ends the polishing of regions when it has had its share of the work.
    fn limit_polishing(&mut self) {
        if self.shared.upper.get() < BOTTOMLESS
            && cell::least_lower(self.waiting().chain(self.leaves())) == f64::NEG_INFINITY
        {
            self.shared.floor.lower(f64::NEG_INFINITY);
            self.stop_polishing();
        }
        let target = self.shared.urgent_below(self.problem);
        if self.workers.iter().any(|worker| worker.pool.has_cell_below(target)) {
            return;
        }
        let (now, then) = (self.total_work(), self.phases.proven_after);
        match then {
            Some(then) if now > POLISHING.0 + POLISHING.1 * then => self.stop_polishing(),
            _ => self.phases.proven_after = then.or(Some(now)),
        }
    }

    /// Solutions that go on without end cannot be listed. The cells beyond the horizon are given up.
    fn turn_back(&mut self) {
        let (problem, near) = (self.problem, Interval::raw(-HORIZON.0, HORIZON.0));
        let infinite: Vec<_> =
            problem.open().filter(|&i| !problem.start[i].is_common_interval()).collect();
        let is_beyond = |cell: &&Cell| infinite.iter().any(|&i| cell.ranges[i].disjoint(near));
        if infinite.is_empty()
            || self.phases.has_turned_back
            || self.leaves().filter(is_beyond).count() < HORIZON.1
        {
            return;
        }
        self.phases.has_turned_back = true;
        let (mut inner, mut tails) = (Some(problem.root()), Vec::new());
        for &i in &infinite {
            let Some(cell) = &mut inner else { break };
            let range = cell.ranges[i];
            for tail in [
                Interval::raw(f64::NEG_INFINITY, near.inf()),
                Interval::raw(near.sup(), f64::INFINITY),
            ] {
                let mut part = cell.clone();
                part.ranges[i] = range.intersection(tail);
                tails.extend((!part.ranges[i].is_empty()).then_some(part));
            }
            cell.ranges[i] = range.intersection(near);
            inner = inner.filter(|cell| !cell.ranges[i].is_empty());
        }
        self.restart(inner);
        self.add_settled(tails);
    }

    /// Once no cell waits, takes up what another try may decide. Returns whether there is any.
    pub fn reopen(&mut self) -> bool {
        self.relax_after_all() || self.reopen_small_regions()
    }

    /// A search that has ended early with its value undecided gets the relaxation too.
    fn relax_after_all(&mut self) -> bool {
        let problem = self.problem;
        let target = problem.within_tolerance_of(self.shared.upper.get());
        let is_open = if problem.task.optimizes() {
            self.shared.upper.get() > BOTTOMLESS && self.leaves().any(|leaf| leaf.lower < target)
        } else {
            !problem.task.has_objective()
                && self
                    .leaves()
                    .any(|leaf| !leaf.ranges.iter().all(|range| range.is_common_interval()))
        };
        if !is_open
            || self.phases.is_relaxing
            || !self.settled.is_empty()
            || self.is_shared
            || problem.lifted().is_none()
        {
            return false;
        }
        self.phases.is_relaxing = true;
        self.begin_again();
        true
    }

    /// Small regions may be undecided only because a large one had made the resolution coarse.
    fn reopen_small_regions(&mut self) -> bool {
        const SMALL: usize = 128;
        let problem = self.problem;
        let coarse = self.shared.resolution() > FINEST && problem.resolution.is_none();
        if !coarse
            || self.reopenings >= MAX_REOPENINGS
            || !problem.is_square()
            || problem.task == Task::Paving
        {
            return false;
        }
        self.reopenings += 1;
        let upper = self.shared.upper.get();
        let mut leaves: Vec<_> =
            self.workers.iter_mut().flat_map(|worker| worker.pool.leaves.drain(..)).collect();
        leaves.retain(|cell| cell.lower <= upper);
        for (Cluster { hull, members }, cells) in merge::connected(leaves) {
            if members <= SMALL && problem.largest_size(&hull.ranges) > 1024.0 * FINEST {
                self.add([Cell { crowded: false, ..hull }]);
            } else {
                self.settled.extend(cells);
            }
        }
        self.shared.loose.store(0, Relaxed);
        self.waiting_count() > 0
    }
}
