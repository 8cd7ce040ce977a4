//! The cells that one thread holds.

use std::collections::BinaryHeap;

use crate::search::cells::cell::Cell;

/// Cells by their lower bounds; of equal ones, the deepest first. The heap moves only small keys.
#[derive(Default)]
struct Queue {
    /// The bound's rank, the depth, and the cell's place.
    keys: BinaryHeap<u128>,
    cells: Vec<Option<Cell>>,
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
            u32::try_from(self.cells.len() - 1).expect("a thread holds fewer than 2³² cells")
        });
        self.keys.push(u128::from(rank) << 64 | u128::from(cell.depth) << 32 | u128::from(place));
        self.cells[place as usize] = Some(cell);
    }

    /// The first cell, if its lower bound is below `limit`.
    #[inline]
    fn pop_below(&mut self, limit: f64) -> Option<Cell> {
        let place = *self.keys.peek()? as u32;
        let cell = self.cells[place as usize].take_if(|cell| cell.lower < limit)?;
        self.keys.pop();
        self.vacant.push(place);
        Some(cell)
    }

    fn drain(&mut self) -> impl Iterator<Item = Cell> {
        self.keys.clear();
        self.vacant.clear();
        self.cells.drain(..).flatten()
    }
}

/// Urgent cells are taken by their lower bounds. The rest follow depth first, in little memory.
#[derive(Default)]
pub(crate) struct Pool {
    urgent: Queue,
    later: Vec<Cell>,
    /// Those of the rest on which Newton's method converges. A batch of them needs fewer checks.
    converging: Vec<Cell>,
    /// Cells that will not be cut again.
    pub leaves: Vec<Cell>,
}

impl Pool {
    #[inline]
    pub fn push(&mut self, cell: Cell, urgent_below: f64) {
        if cell.lower < urgent_below {
            self.urgent.push(cell)
        } else if cell.regular {
            self.converging.push(cell)
        } else {
            self.later.push(cell)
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
        let full = into.len() + count;
        while into.len() < full
            && let Some(cell) = self.urgent.pop_below(urgent_below.min(upper.next_up()))
        {
            into.push(cell);
        }
        if !into.is_empty() {
            return;
        }
        self.later.extend(self.urgent.drain());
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
        let (source, keep_urgent): (Vec<_>, _) = if self.urgent_count() > 1 {
            let best = std::iter::from_fn(|| self.urgent.pop_below(f64::INFINITY));
            (best.take(2 * at_most).collect(), true)
        } else {
            // The bottom of the stack holds the largest boxes.
            (self.later.drain(..self.later.len().min(2 * at_most)).collect(), false)
        };
        let (mut kept, mut given) = (Vec::new(), Vec::new());
        for (index, cell) in source.into_iter().enumerate() {
            if index % 2 == 0 { kept.push(cell) } else { given.push(cell) }
        }
        if keep_urgent {
            kept.into_iter().for_each(|cell| self.urgent.push(cell));
        } else {
            self.later.splice(..0, kept);
        }
        given
    }

    /// Drops the cells whose lower bound is above `upper`.
    pub fn prune(&mut self, upper: f64) {
        let Queue { keys, cells, vacant } = &mut self.urgent;
        keys.retain(|&key| {
            let cut_off = cells[key as u32 as usize].take_if(|cell| cell.lower > upper).is_some();
            vacant.extend(cut_off.then_some(key as u32));
            !cut_off
        });
        for cells in [&mut self.later, &mut self.converging, &mut self.leaves] {
            cells.retain(|cell| cell.lower <= upper);
        }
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
            .and_then(|&key| self.urgent.cells[key as u32 as usize].as_ref());
        first.is_some_and(|cell| cell.lower < limit)
    }

    pub fn urgent_count(&self) -> usize {
        self.urgent.keys.len()
    }

    pub fn waiting(&self) -> impl Iterator<Item = &Cell> + Clone {
        self.urgent.cells.iter().flatten().chain(&self.later).chain(&self.converging)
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
