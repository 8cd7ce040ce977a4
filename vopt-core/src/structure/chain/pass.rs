//! Passes least sums up and down the tree of clusters.

use std::collections::HashMap;

use super::grid::{Grid, Tuple};
use crate::search::control::Control;
use crate::structure::affine::Affine;
use crate::structure::tree::WIDTH;

/// What one side of the tree adds at least, given the cells of the variables that it shares.
#[derive(Clone, Copy)]
struct Entry {
    bound: Affine,
    /// The least sum at the centres, and the cell of the eliminated variable that gives it.
    sample: (f64, u32),
}

/// An entry for each choice of shared cells that some tuple has.
#[derive(Default)]
struct Message {
    /// If at most one variable is shared: by its cell.
    single: Vec<Option<Entry>>,
    pairs: HashMap<[u32; 2], Option<Entry>>,
}

impl Message {
    fn get(&self, cells: &[u32; WIDTH], places: &[usize]) -> Option<&Entry> {
        match *places {
            [a, b] => self.pairs.get(&[cells[a], cells[b]])?.as_ref(),
            _ => self.single.get(places.first().map_or(0, |&a| cells[a] as usize))?.as_ref(),
        }
    }

    fn slot(&mut self, cells: &[u32; WIDTH], places: &[usize]) -> &mut Option<Entry> {
        if let [a, b] = *places {
            return self.pairs.entry([cells[a], cells[b]]).or_default();
        }
        let index = places.first().map_or(0, |&a| cells[a] as usize);
        self.single.resize(self.single.len().max(index + 1), None);
        &mut self.single[index]
    }

    /// The least of `bound` over the tuples that agree at `places`. Each entry takes the slopes of
    /// its lowest tuple, and a constant that keeps it below all of them.
    fn of(tuples: &[Tuple], places: &[usize], bound: impl Fn(&Tuple) -> Affine) -> Self {
        let mut message = Self::default();
        for tuple in tuples {
            let bound = bound(tuple);
            let slopes = bound.gathered(places);
            let own = Affine {
                constant: bound.least() + Affine { constant: 0.0, slopes }.reach(),
                slopes,
            };
            let sample = (tuple.sample, tuple.cells[0]);
            let entry =
                message.slot(&tuple.cells, places).get_or_insert(Entry { bound: own, sample });
            if own.constant < entry.bound.constant {
                entry.bound = own;
            }
            if sample.0 < entry.sample.0 {
                entry.sample = sample;
            }
        }
        for tuple in tuples {
            if let Some(entry) = message.slot(&tuple.cells, places) {
                let tilt = Affine { constant: 0.0, ..entry.bound }.scattered(places);
                entry.bound.constant =
                    entry.bound.constant.min(bound(tuple).plus(-1.0, &tilt).least());
            }
        }
        message
    }

    /// Adds it to each tuple, and drops those for which the other side has nothing.
    fn add_to(&self, tuples: &mut Vec<Tuple>, places: &[usize]) {
        tuples.retain_mut(|tuple| {
            let Some(entry) = self.get(&tuple.cells, places) else { return false };
            tuple.bound = tuple.bound.plus(1.0, &entry.bound.scattered(places));
            tuple.sample += entry.sample.0;
            true
        });
    }
}

/// The places of a cluster's shared variables among its own.
const SHARED: [usize; WIDTH - 1] = [1, 2];

pub(super) struct Upward {
    /// From each cluster to its parent.
    messages: Vec<Message>,
    /// A bound on the whole sum.
    pub lower: f64,
    /// The cell of each variable whose centres give the least sum, and about that sum.
    pub best: Option<(Vec<u32>, f64)>,
}

/// Adds to each tuple the least sum of the clusters below it. `None` if it was interrupted, or no
/// tuple is left.
pub(super) fn upward(grid: &mut Grid<'_>, control: &Control) -> Option<Upward> {
    let clusters = &grid.tree.0;
    let mut messages = Vec::with_capacity(clusters.len());
    for (k, cluster) in clusters.iter().enumerate() {
        control.interruption().is_none().then_some(())?;
        let message =
            Message::of(&grid.tuples[k], &SHARED[..cluster.variables.len() - 1], |tuple| {
                tuple.bound
            });
        if let Some(parent) = cluster.parent {
            message.add_to(
                &mut grid.tuples[parent],
                &clusters[parent].places(&cluster.variables[1..]),
            );
        }
        messages.push(message);
    }
    let total = *messages.last()?.get(&[0; WIDTH], &[])?;
    let mut chosen = vec![0; grid.cells.len()];
    for (cluster, message) in clusters.iter().zip(&messages).rev() {
        let cells = std::array::from_fn(|k| cluster.variables.get(k).map_or(0, |&i| chosen[i]));
        chosen[cluster.variables[0]] =
            message.get(&cells, &SHARED[..cluster.variables.len() - 1])?.sample.1;
    }
    let best = total.sample.0.is_finite().then_some((chosen, total.sample.0));
    Some(Upward { messages, lower: total.bound.constant, best })
}

/// Adds to each tuple the least sum of all other clusters, and drops it if that is above `upper`.
/// Returns false if it was interrupted.
pub(super) fn downward(
    grid: &mut Grid<'_>,
    upward: &Upward,
    upper: f64,
    control: &Control,
) -> bool {
    let clusters = &grid.tree.0;
    for (k, cluster) in clusters.iter().enumerate().rev() {
        if control.interruption().is_some() {
            return false;
        }
        if let Some(parent) = cluster.parent {
            let places = clusters[parent].places(&cluster.variables[1..]);
            // The parent's bound is a sum that has this cluster's message in it.
            let others = |tuple: &Tuple| match upward.messages[k].get(&tuple.cells, &places) {
                Some(own) => tuple.bound.plus(-1.0, &own.bound.scattered(&places)),
                None => Affine::NOTHING,
            };
            let message = Message::of(&grid.tuples[parent], &places, others);
            message.add_to(&mut grid.tuples[k], &SHARED[..places.len()]);
        }
        grid.tuples[k].retain(|tuple| tuple.bound.least() <= upper);
    }
    true
}
