//! Passes least sums up and down the tree of clusters.

use rustc_hash::FxHashMap;

use super::grid::{Grid, Tuple};
use crate::parallel;
use crate::search::state::control::Control;
use crate::structure::affine::{Affine, Placement, sum_below};
use crate::structure::tree::WIDTH;

/// Threads pay where the clusters have so many tuples each.
const SHARED_FROM: usize = 512;

/// What one side of the tree adds at least, given the cells of the variables that it shares.
#[derive(Clone, Copy)]
struct Entry {
    bound: Affine,
    /// A constant bound.
    least: f64,
    /// The least sum at the centres, and the cell of the eliminated variable that gives it.
    sample: (f64, u32),
}

/// An entry for each choice of shared cells that some tuple has.
#[derive(Default)]
struct Message {
    /// If at most one variable is shared: by its cell.
    single: Vec<Option<Entry>>,
    pairs: FxHashMap<[u32; 2], Option<Entry>>,
}

impl Message {
    #[inline]
    fn get(&self, cells: &[u32; WIDTH], places: &[usize]) -> Option<&Entry> {
        match *places {
            [a, b] => self.pairs.get(&[cells[a], cells[b]])?.as_ref(),
            _ => self.single.get(places.first().map_or(0, |&a| cells[a] as usize))?.as_ref(),
        }
    }

    #[inline]
    fn slot(&mut self, cells: &[u32; WIDTH], places: &[usize]) -> &mut Option<Entry> {
        if let [a, b] = *places {
            return self.pairs.entry([cells[a], cells[b]]).or_default();
        }
        let index = places.first().map_or(0, |&a| cells[a] as usize);
        if index >= self.single.len() {
            self.single.resize(index + 1, None);
        }
        &mut self.single[index]
    }

    /// The least bound and sample of the tuples that agree at the places `from`, with the slopes
    /// moved to the places `to`. Each entry takes the slopes of its lowest tuple, and a constant
    /// that keeps it below all of them.
    fn of(tuples: &[Tuple], [from, to]: [&[usize]; 2], value: impl Fn(&Tuple) -> Tuple) -> Self {
        let mut message = Self::default();
        let shared = std::array::from_fn(|k| from.contains(&k));
        for tuple in tuples {
            let tuple @ Tuple { bound, sample, .. } = value(tuple);
            let own = Entry {
                bound: bound.roughly_least_but(shared),
                least: tuple.least(),
                sample: (sample, tuple.cells[0]),
            };
            let entry = message.slot(&tuple.cells, from).get_or_insert(own);
            if own.bound.constant < entry.bound.constant {
                entry.bound = own.bound;
            }
            if own.least < entry.least {
                entry.least = own.least;
            }
            if sample < entry.sample.0 {
                entry.sample = own.sample;
            }
        }
        for tuple in tuples {
            if let Some(Entry { bound, .. }) = message.slot(&tuple.cells, from) {
                let least =
                    value(tuple).bound.plus(-1.0, &Affine { constant: 0.0, ..*bound }).least();
                if least < bound.constant {
                    bound.constant = least;
                }
            }
        }
        let placement = Placement::of(from.iter().copied(), to.iter().copied());
        for entry in message.single.iter_mut().chain(message.pairs.values_mut()).flatten() {
            entry.bound = match entry.least > entry.bound.worth() {
                true => Affine::new(entry.least, [0.0; WIDTH]),
                false => entry.bound.placed(placement),
            };
        }
        message
    }

    /// Adds it to each tuple. Drops those for which the other side has nothing, or that it lifts
    /// above `upper`.
    fn add_to(&self, tuples: &mut Vec<Tuple>, places: &[usize], upper: f64) {
        tuples.retain_mut(|tuple| {
            let Some(entry) = self.get(&tuple.cells, places) else { return false };
            tuple.bound = tuple.bound.plus(1.0, &entry.bound);
            tuple.floor = sum_below(tuple.floor, entry.least);
            tuple.sample += entry.sample.0;
            tuple.least() <= upper
        });
    }
}

pub(super) struct Upward {
    /// From each cluster to its parent.
    messages: Vec<Message>,
    /// A bound on the whole sum.
    pub lower: f64,
    /// The cell of each variable whose centres give the least sum, and about that sum.
    pub best: Option<(Vec<u32>, f64)>,
}

fn threads_for(tuples: &[Vec<Tuple>], threads: usize) -> usize {
    if tuples.iter().any(|tuples| tuples.len() >= SHARED_FROM) { threads } else { 1 }
}

/// Adds to each tuple the least sum of the clusters below it. `None` if it was interrupted, or no
/// tuple is left.
pub(super) fn upward(grid: &mut Grid<'_>, control: &Control, threads: usize) -> Option<Upward> {
    let clusters = &grid.tree.0;
    let mut messages: Vec<Message> = Vec::with_capacity(clusters.len());
    for wave in grid.tree.waves() {
        control.interruption().is_none().then_some(())?;
        let tuples = &mut grid.tuples[wave.clone()];
        let threads = threads_for(tuples, threads);
        let sent =
            parallel::map(threads, clusters[wave].iter().zip(tuples), |(cluster, tuples)| {
                for &child in &cluster.children {
                    messages[child].add_to(tuples, &clusters[child].in_parent, f64::INFINITY);
                }
                Message::of(tuples, [cluster.shared(), &cluster.in_parent], |tuple| *tuple)
            });
        messages.extend(sent);
    }
    let total = *messages.last()?.get(&[0; WIDTH], &[])?;
    let mut chosen = vec![0; grid.cells.len()];
    for (cluster, message) in clusters.iter().zip(&messages).rev() {
        let cells = std::array::from_fn(|k| cluster.variables.get(k).map_or(0, |&i| chosen[i]));
        chosen[cluster.variables[0]] = message.get(&cells, cluster.shared())?.sample.1;
    }
    let best = total.sample.0.is_finite().then_some((chosen, total.sample.0));
    Some(Upward { messages, lower: total.bound.constant.max(total.least), best })
}

/// Adds to each tuple the least sum of all other clusters, and drops it if that is above `upper`.
/// `None` if it was interrupted.
pub(super) fn downward(
    grid: &mut Grid<'_>,
    upward: &Upward,
    upper: f64,
    control: &Control,
    threads: usize,
) -> Option<()> {
    let clusters = &grid.tree.0;
    let mut messages: Vec<Option<Message>> = clusters.iter().map(|_| None).collect();
    for wave in grid.tree.waves().into_iter().rev() {
        control.interruption().is_none().then_some(())?;
        let tuples = &mut grid.tuples[wave.clone()];
        let threads = threads_for(tuples, threads);
        let jobs = clusters[wave.clone()].iter().zip(tuples).zip(&mut messages[wave]);
        let sent = parallel::map(threads, jobs, |((cluster, tuples), received)| {
            match received.take() {
                Some(message) => message.add_to(tuples, cluster.shared(), upper),
                None => tuples.retain(|tuple| tuple.least() <= upper),
            }
            let to_child = |&k: &usize| {
                let child = &clusters[k];
                // A tuple's sums have the child's own message in them.
                let others =
                    |tuple: &Tuple| match upward.messages[k].get(&tuple.cells, &child.in_parent) {
                        Some(own) if own.least.is_finite() => Tuple {
                            bound: tuple.bound.plus(-1.0, &own.bound),
                            floor: sum_below(tuple.floor, -own.least),
                            ..*tuple
                        },
                        _ => Tuple { cells: tuple.cells, ..Tuple::WHOLE },
                    };
                (k, Message::of(tuples, [&child.in_parent, child.shared()], others))
            };
            cluster.children.iter().map(to_child).collect::<Vec<_>>()
        });
        sent.into_iter().flatten().for_each(|(k, message)| messages[k] = Some(message));
    }
    Some(())
}
