//! The cells that one thread holds.

use std::collections::BinaryHeap;

use crate::search::cells::cell::Cell;
use crate::search::cells::pile::Pile;

/// Cells by their lower bounds; of equal ones, the deepest first. The heap moves only small keys.
#[derive(Default)]
struct Queue {
    /// The bound's rank, the depth, and the cell's place.
    keys: BinaryHeap<u128>,
    cells: Pile<Option<Cell>>,
    vacant: Vec<u32>,
}

impl Queue {
    #[inline]
    fn push(&mut self, cell: Cell) {
        let bits = cell.lower.to_bits();
        // It falls as the bound rises.
        let rank = if cell.lower.is_sign_negative() { bits } else { !bits & u64::MAX >> 1 };
        let place = self.vacant.pop().unwrap_or_else(|| {
            self.cells.push(None);
            // Twice the room for very many keys could break the memory limit.
            if self.keys.len() == self.keys.capacity() {
                self.keys.reserve_exact((self.keys.len() / 8).max(self.keys.len().clamp(16, 1024)));
            }
            u32::try_from(self.cells.len() - 1).expect("a thread holds fewer than 2³² cells")
        });
        self.keys.push(u128::from(rank) << 64 | u128::from(cell.depth) << 32 | u128::from(place));
        *self.cells.at_mut(place as usize) = Some(cell);
    }

    /// The first cell, if its lower bound is below `limit`.
    #[inline]
    fn pop_below(&mut self, limit: f64) -> Option<Cell> {
        let place = *self.keys.peek()? as u32;
        let cell = self.cells.at_mut(place as usize).take_if(|cell| cell.lower < limit)?;
        self.keys.pop();
        self.vacant.push(place);
        Some(cell)
    }

    fn drain(&mut self) -> impl Iterator<Item = Cell> {
        self.keys.clear();
        self.keys.shrink_to(1024);
        self.vacant.clear();
        self.vacant.shrink_to(1024);
        self.cells.drain().flatten()
    }
}

/// Urgent cells are taken by their lower bounds. The rest follow depth first, in little memory.
#[derive(Default)]
pub(crate) struct Pool {
    urgent: Queue,
    /// Whether memory is short, so that new urgent cells go to `descent`.
    is_thrifty: bool,
    /// Urgent cells that are searched depth first, before those of the queue.
    descent: Pile<Cell>,
    later: Pile<Cell>,
    /// Those of the rest on which Newton's method converges. A batch of them needs fewer checks.
    converging: Pile<Cell>,
    /// Cells that will not be cut again.
    pub leaves: Vec<Cell>,
}

impl Pool {
    #[inline]
    pub fn push(&mut self, cell: Cell, urgent_below: f64) {
        if cell.lower >= urgent_below {
            (if cell.regular { &mut self.converging } else { &mut self.later }).push(cell)
        } else if self.is_thrifty {
            self.descent.push(cell)
        } else {
            self.urgent.push(cell)
        }
    }

    /// While it is thrifty, a pool finishes the cells that it has begun, and so does not grow.
    pub fn set_thrifty(&mut self, is_thrifty: bool) {
        self.is_thrifty = is_thrifty;
        if !is_thrifty {
            self.descent.drain().for_each(|cell| self.urgent.push(cell));
        }
    }

    /// Moves up to `count` cells to `into`. Those whose lower bound is above `upper` go to `cut_off`.
    pub fn take(
        &mut self,
        count: usize,
        (urgent_below, upper): (f64, f64),
        into: &mut Vec<Cell>,
        mut cut_off: impl FnMut(Cell),
    ) {
        let (full, limit) = (into.len() + count, urgent_below.min(upper.next_up()));
        while into.len() < full
            && let Some(cell) = self.descent.pop()
        {
            if cell.lower < limit { into.push(cell) } else { self.later.push(cell) }
        }
        while into.len() < full
            && let Some(cell) = self.urgent.pop_below(limit)
        {
            into.push(cell);
        }
        if !into.is_empty() {
            return;
        }
        self.urgent.drain().for_each(|cell| self.later.push(cell));
        let (first, second) = match self.converging.len() >= count {
            true => (&mut self.converging, &mut self.later),
            false => (&mut self.later, &mut self.converging),
        };
        while into.len() < full
            && let Some(cell) = first.pop().or_else(|| second.pop())
        {
            if cell.lower > upper { cut_off(cell) } else { into.push(cell) }
        }
    }

    /// Takes out every second one of the most promising cells, for another thread or machine.
    pub fn spare(&mut self, at_most: usize) -> Vec<Cell> {
        if self.urgent.keys.len() <= 1 {
            // The bottom of a stack holds the largest boxes.
            let stack = if self.descent.len() > 1 { &mut self.descent } else { &mut self.later };
            return stack.thin_out(at_most);
        }
        let best = std::iter::from_fn(|| self.urgent.pop_below(f64::INFINITY));
        let (source, mut given) = (Vec::from_iter(best.take(2 * at_most)), Vec::new());
        for (index, cell) in source.into_iter().enumerate() {
            if index % 2 == 0 { self.urgent.push(cell) } else { given.push(cell) }
        }
        given
    }

    /// Drops the cells whose lower bound is above `upper`.
    pub fn prune(&mut self, upper: f64) {
        let is_kept = |cell: &Cell| cell.lower <= upper;
        std::mem::take(&mut self.urgent)
            .drain()
            .filter(is_kept)
            .for_each(|cell| self.urgent.push(cell));
        for cells in [&mut self.descent, &mut self.later, &mut self.converging] {
            *cells = cells.drain().filter(is_kept).collect();
        }
        self.leaves.retain(is_kept);
    }

    /// The memory of the cells that wait, which have so many coordinates. A place in the queue that
    /// has become vacant counts too.
    pub fn waiting_bytes(&self, coordinates: usize) -> usize {
        self.waiting_count() * Cell::bytes(coordinates) + self.urgent.vacant.len() * Cell::bytes(0)
    }

    pub fn waiting_count(&self) -> usize {
        self.urgent_count() + self.later.len() + self.converging.len()
    }

    /// Whether some urgent cell has a lower bound below `limit`.
    pub fn has_cell_below(&self, limit: f64) -> bool {
        let first = self
            .urgent
            .keys
            .peek()
            .and_then(|&key| self.urgent.cells.at(key as u32 as usize).as_ref());
        first.into_iter().chain(self.descent.iter()).any(|cell| cell.lower < limit)
    }

    pub fn urgent_count(&self) -> usize {
        self.urgent.keys.len() + self.descent.len()
    }

    pub fn waiting(&self) -> impl Iterator<Item = &Cell> + Clone {
        self.urgent
            .cells
            .iter()
            .flatten()
            .chain(self.descent.iter())
            .chain(self.later.iter())
            .chain(self.converging.iter())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{double, seeded};

    fn filled(count: u32) -> (Pool, Vec<f64>) {
        let (mut random, mut pool) = (seeded(1), Pool::default());
        let mut bounds: Vec<_> = (1..count).map(|_| double(&mut random)).collect();
        bounds.push(f64::NEG_INFINITY);
        for (depth, &lower) in (0..).zip(&bounds) {
            let cell = Cell {
                lower,
                depth,
                regular: depth % 3 == 0,
                ..Cell::new([].into_iter().collect())
            };
            pool.push(cell, 2.0);
        }
        bounds.sort_by(f64::total_cmp);
        (pool, bounds)
    }

    #[test]
    fn urgent_cells_come_by_their_bounds() {
        let (mut pool, bounds) = filled(500);
        let mut taken = Vec::new();
        pool.take(500, (2.0, f64::INFINITY), &mut taken, |_| panic!("none is cut off"));
        let urgent = bounds.into_iter().filter(|&lower| lower < 2.0);
        assert!(taken.iter().map(|cell| cell.lower).eq(urgent));
    }

    #[test]
    fn no_cell_at_or_below_the_upper_bound_is_lost() {
        for upper in [-1.0, 0.0, 3.0] {
            let (mut pool, bounds) = filled(500);
            let mut cells = pool.spare(20);
            pool.set_thrifty(true);
            cells.drain(..10).for_each(|cell| pool.push(cell, 2.0));
            pool.prune(upper + 1.0);
            while pool.waiting_count() > 0 {
                let mut taken = Vec::new();
                pool.take(7, (-2.0, upper), &mut taken, |cell| assert!(cell.lower > upper));
                cells.extend(taken.into_iter().chain(pool.spare(1)));
            }
            cells.retain(|cell| cell.lower <= upper);
            cells.sort_by(|a, b| a.lower.total_cmp(&b.lower));
            let wanted = bounds.into_iter().filter(|&lower| lower <= upper);
            assert!(cells.iter().map(|cell| cell.lower).eq(wanted));
        }
    }
}
