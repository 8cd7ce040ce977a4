//! The cells that one thread holds.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::cell::Cell;

/// The lowest bound comes first; of equal ones, the deepest.
struct Lowest(Cell);

impl Ord for Lowest {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.lower.total_cmp(&self.0.lower).then(self.0.depth.cmp(&other.0.depth))
    }
}

impl PartialOrd for Lowest {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Lowest {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Lowest {}

/// Urgent cells are taken by their lower bounds. The rest follow depth first, in little memory.
#[derive(Default)]
pub(crate) struct Pool {
    urgent: BinaryHeap<Lowest>,
    later: Vec<Cell>,
    /// Cells that will not be cut again.
    pub leaves: Vec<Cell>,
}

impl Pool {
    #[inline]
    pub fn push(&mut self, cell: Cell, urgent_below: f64) {
        if cell.lower < urgent_below {
            self.urgent.push(Lowest(cell))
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
            && self.urgent.peek().is_some_and(|top| top.0.lower < urgent_below.min(upper.next_up()))
        {
            into.extend(self.urgent.pop().map(|top| top.0));
        }
        if !into.is_empty() {
            return;
        }
        self.later.extend(self.urgent.drain().rev().map(|top| top.0));
        while into.len() < full
            && let Some(cell) = self.later.pop()
        {
            if cell.lower > upper { cut_off(cell) } else { into.push(cell) }
        }
    }

    /// Takes out every second one of the most promising cells, for another thread or machine.
    pub fn spare(&mut self, at_most: usize) -> Vec<Cell> {
        let (source, keep_urgent): (Vec<_>, _) = if self.urgent.len() > 1 {
            let best = std::iter::from_fn(|| self.urgent.pop()).take(2 * at_most);
            (best.map(|top| top.0).collect(), true)
        } else {
            // The bottom of the stack holds the largest boxes.
            (self.later.drain(..self.later.len().min(2 * at_most)).collect(), false)
        };
        let (mut kept, mut given) = (Vec::new(), Vec::new());
        for (index, cell) in source.into_iter().enumerate() {
            if index % 2 == 0 { kept.push(cell) } else { given.push(cell) }
        }
        if keep_urgent {
            self.urgent.extend(kept.into_iter().map(Lowest));
        } else {
            self.later.splice(..0, kept);
        }
        given
    }

    /// Drops the cells whose lower bound is above `upper`.
    pub fn prune(&mut self, upper: f64) {
        self.urgent.retain(|top| top.0.lower <= upper);
        self.later.retain(|cell| cell.lower <= upper);
        self.leaves.retain(|cell| cell.lower <= upper);
    }

    pub fn waiting_count(&self) -> usize {
        self.urgent.len() + self.later.len()
    }

    pub fn urgent_count(&self) -> usize {
        self.urgent.len()
    }

    pub fn waiting(&self) -> impl Iterator<Item = &Cell> + Clone {
        self.urgent.iter().map(|top| &top.0).chain(&self.later)
    }
}
