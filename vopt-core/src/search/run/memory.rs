//! Keeps a search within its memory limit.

use super::Run;
use crate::kernels::LANES;
use crate::search::cells::cell::Cell;
use crate::search::cells::merge;

/// On its way into the result, a leaf takes up to this many times its own memory.
const LEAF_WEIGHT: usize = 5;

/// About how often one range can be halved. A descent leaves a batch of cells behind at each cut.
const HALVINGS: usize = 56;

impl Run<'_> {
    /// The threads whose workspaces leave half of the memory to the cells.
    pub(super) fn most_workers(&self) -> usize {
        let further = (self.control.memory_limit / 2).checked_div(self.control.workspace);
        further.map_or(usize::MAX, |further| further + 1)
    }

    /// The memory that the cells may take.
    fn allowance(&self) -> usize {
        self.control.memory_limit - (self.workers.len() - 1) * self.control.workspace
    }

    fn leaf_bytes(&self) -> usize {
        let leaves: usize = self.workers.iter().map(|worker| worker.pool.leaves.len()).sum();
        (leaves + self.settled.len()) * LEAF_WEIGHT * Cell::bytes(self.problem.start.len())
    }

    /// The memory of the cells, with what the result will need.
    fn memory(&self) -> usize {
        let waiting =
            self.workers.iter().map(|worker| worker.pool.waiting_bytes(self.problem.start.len()));
        waiting.sum::<usize>() + self.leaf_bytes()
    }

    /// The memory up to which the search goes best first. The rest is for going depth first.
    fn roomy(&self) -> usize {
        let (limit, coordinates) = (self.allowance(), self.problem.start.len());
        let descents =
            self.workers.len() * LANES * HALVINGS * coordinates * Cell::bytes(coordinates);
        limit - descents.clamp(limit / 8, limit / 2)
    }

    /// The boxes that an epoch may check before memory needs a look. Each adds about one cell.
    pub(super) fn room(&self) -> usize {
        let most = if self.is_thrifty { self.allowance() } else { self.roomy() };
        most.saturating_sub(self.memory()) / (2 * Cell::bytes(self.problem.start.len()))
    }

    /// Saves what memory it can when the limit is near. Returns false if that is not enough.
    pub(super) fn make_room(&mut self) -> bool {
        let (limit, roomy) = (self.allowance(), self.roomy());
        if self.memory() > if self.is_thrifty { limit } else { roomy } {
            let upper = self.shared.upper.get();
            self.workers.iter_mut().for_each(|worker| worker.pool.prune(upper));
            if self.problem.task.optimizes() && self.leaf_bytes() > limit / 16 {
                self.coarsen();
            }
            if self.memory() > limit / 16 * 15 && self.is_thrifty {
                return false;
            }
            self.is_thrifty = self.memory() > roomy / 8 * 7;
        }
        self.is_thrifty &= self.memory() > roomy / 2;
        self.workers.iter_mut().for_each(|worker| worker.pool.set_thrifty(self.is_thrifty));
        true
    }

    /// Replaces an optimum's leaves with a few hulls. The value stays as narrow as it was.
    fn coarsen(&mut self) {
        let hulls = merge::roughly(self.leaves());
        self.workers.iter_mut().for_each(|worker| worker.pool.leaves = Vec::new());
        self.settled = hulls.into_iter().map(|cluster| cluster.hull).collect();
        self.stop_polishing();
    }
}
