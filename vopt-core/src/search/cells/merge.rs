//! Turns many cells into a few regions.

use std::ops::Range;

use crate::Interval;
use crate::search::cells::cell::{Cell, cover, inside, touch};

/// A sweep along one coordinate is slow on a lattice of more cells than this.
const MANY: usize = 4096;

pub(crate) struct Cluster {
    /// Covers the members, and has the least of their lower bounds.
    pub hull: Cell,
    pub members: usize,
}

impl Cluster {
    fn of(cell: &Cell) -> Self {
        Self { hull: cell.clone(), members: 1 }
    }

    fn absorb(&mut self, hull: &Cell, members: usize) {
        cover(&mut self.hull.ranges, &hull.ranges);
        self.hull.lower = self.hull.lower.min(hull.lower);
        self.members += members;
    }
}

impl AsRef<[Interval]> for Cluster {
    fn as_ref(&self) -> &[Interval] {
        &self.hull.ranges
    }
}

/// Hulls of the cells, no two of which touch.
pub(crate) fn touching<'c>(cells: impl Iterator<Item = &'c Cell>) -> Vec<Cluster> {
    let clusters: Vec<_> = cells.map(Cluster::of).collect();
    if clusters.len() > MANY { by_ties(clusters, separate) } else { separate(clusters) }
}

fn separate(mut clusters: Vec<Cluster>) -> Vec<Cluster> {
    let Some(first) = clusters.first() else { return clusters };
    // Sweep along the coordinate in which the fewest neighbours overlap.
    let sample =
        || clusters.iter().step_by(clusters.len() / 64 + 1).map(|cluster| &cluster.hull.ranges);
    let apart =
        |&i: &usize| sample().zip(sample().skip(1)).filter(|(a, b)| a[i].disjoint(b[i])).count();
    let axis = (0..first.hull.ranges.len()).max_by_key(apart).unwrap_or(0);
    loop {
        let count = clusters.len();
        clusters.sort_unstable_by(|a, b| {
            a.hull.ranges[axis].inf().total_cmp(&b.hull.ranges[axis].inf())
        });
        let (mut open, mut closed) = (Vec::<Cluster>::new(), Vec::with_capacity(count));
        for mut cluster in clusters {
            let (reached, mut index) = (cluster.hull.ranges[axis].inf(), 0);
            while let Some(other) = open.get(index) {
                if other.hull.ranges[axis].sup() < reached {
                    closed.push(open.swap_remove(index));
                } else if touch(&other.hull.ranges, &cluster.hull.ranges) {
                    cluster.absorb(&other.hull, other.members);
                    open.swap_remove(index);
                } else {
                    index += 1;
                }
            }
            open.push(cluster);
        }
        closed.append(&mut open);
        clusters = closed;
        // A hull that has grown may touch one that the sweep had passed.
        if clusters.len() == count {
            return clusters;
        }
    }
}

/// The cells in groups that are joined by cells which touch, each with its hull. Unlike those of
/// [`touching`], one hull may hold another.
pub(crate) fn connected(mut cells: Vec<Cell>) -> Vec<(Cluster, Vec<Cell>)> {
    /// Past so many comparisons, all cells whose first ranges overlap count as joined.
    const MAX_WORK: usize = 20_000_000;
    cells.sort_unstable_by(|a, b| a.ranges[0].inf().total_cmp(&b.ranges[0].inf()));
    let mut parents: Vec<_> = (0..cells.len()).collect();
    let root = |parents: &mut [usize], mut k: usize| {
        while parents[k] != k {
            parents[k] = parents[parents[k]];
            k = parents[k];
        }
        k
    };
    let (mut open, mut work) = (Vec::<usize>::new(), 0);
    for (k, cell) in cells.iter().enumerate() {
        open.retain(|&other| cells[other].ranges[0].sup() >= cell.ranges[0].inf());
        work += open.len();
        for &other in open
            .iter()
            .filter(|&&other| work > MAX_WORK || touch(&cells[other].ranges, &cell.ranges))
        {
            let [a, b] = [k, other].map(|k| root(&mut parents, k));
            parents[a.max(b)] = a.min(b);
        }
        open.truncate(if work > MAX_WORK { 0 } else { open.len() });
        open.push(k);
    }
    let mut groups: Vec<Option<(Cluster, Vec<Cell>)>> = cells.iter().map(|_| None).collect();
    for (k, cell) in cells.into_iter().enumerate() {
        let group = groups[root(&mut parents, k)]
            .get_or_insert_with(|| (Cluster { hull: cell.clone(), members: 0 }, Vec::new()));
        group.0.absorb(&cell, 1);
        group.1.push(cell);
    }
    groups.into_iter().flatten().collect()
}

/// Joins cells that touch once they are `widened`, again and again. Rounding scatters the
/// leaves around a multiple root or along a kink, and this gathers them.
pub(crate) fn nearby(mut cells: Vec<Cell>, widened: impl Fn(&Cell) -> Cell) -> Vec<Cell> {
    loop {
        let (count, wide) = (cells.len(), cells.iter().map(&widened).collect::<Vec<_>>());
        let mut groups: Vec<_> = touching(wide.iter())
            .into_iter()
            .map(|cluster| (cluster.hull.ranges, None::<Cluster>))
            .collect();
        if groups.len() == count {
            return cells;
        }
        groups.sort_unstable_by(|a, b| a.0[0].inf().total_cmp(&b.0[0].inf()));
        for cell in &cells {
            let before = groups.partition_point(|group| group.0[0].inf() <= cell.ranges[0].inf());
            let group = groups[..before]
                .iter_mut()
                .rev()
                .find(|group| inside(&cell.ranges, &group.0))
                .expect("each cell is in a hull");
            group.1.get_or_insert_with(|| Cluster::of(cell)).absorb(cell, 1);
        }
        cells = groups.into_iter().filter_map(|group| Some(group.1?.hull)).collect();
    }
}

/// Like [`touching`], in one quick pass if there are very many cells. Some hulls then join cells
/// that lie apart.
pub(crate) fn roughly<'c>(cells: impl Iterator<Item = &'c Cell> + Clone) -> Vec<Cluster> {
    const EXACT_UP_TO: usize = 4096;
    const HULLS: usize = 16;
    if cells.clone().nth(EXACT_UP_TO).is_none() {
        return touching(cells);
    }
    let mut clusters = Vec::<Cluster>::new();
    for cell in cells {
        let gap = |cluster: &Cluster| {
            let pairs = cluster.hull.ranges.iter().zip(&cell.ranges);
            pairs.map(|(a, b)| (a.inf() - b.sup()).max(b.inf() - a.sup()).max(0.0)).sum::<f64>()
        };
        let found = clusters.iter().position(|cluster| touch(&cluster.hull.ranges, &cell.ranges));
        let nearest =
            || (0..clusters.len()).min_by(|&a, &b| gap(&clusters[a]).total_cmp(&gap(&clusters[b])));
        match found.or_else(|| nearest().filter(|_| clusters.len() == HULLS)) {
            Some(index) => {
                clusters[index].absorb(cell, 1);
                clusters.swap(index, index / 2);
            }
            None => clusters.push(Cluster::of(cell)),
        }
    }
    separate(clusters)
}

/// Joins cells only where their union is a box, so the result covers no more than they do.
pub(crate) fn exactly<'c>(cells: impl Iterator<Item = &'c Cell>) -> Vec<Cell> {
    let mut cells: Vec<_> = cells.cloned().collect();
    for axis in 0..cells.first().map_or(0, |cell| cell.ranges.len()) {
        let ends = |cell: &Cell, i: usize| (cell.ranges[i].inf(), cell.ranges[i].sup());
        let order: Vec<_> =
            (0..cells[0].ranges.len()).filter(|&i| i != axis).chain([axis]).collect();
        cells.sort_by(|a, b| {
            let [a, b] = [a, b].map(|cell| order.iter().map(move |&i| ends(cell, i)));
            a.partial_cmp(b).expect("no end is NaN")
        });
        cells.dedup_by(|next, kept| {
            let aligned =
                order[..order.len() - 1].iter().all(|&i| next.ranges[i] == kept.ranges[i]);
            let joins =
                aligned && touch(&next.ranges, &kept.ranges) || inside(&next.ranges, &kept.ranges);
            if joins {
                cover(&mut kept.ranges, &next.ranges);
            }
            joins
        });
    }
    cells
}

/// Orders boxes by their first coordinate, then by the next where the first ones overlap, and so
/// on. The last digits of the ends, which depend on the threads, play no part.
pub(crate) fn sort<T: AsRef<[Interval]>>(boxes: &mut [T]) {
    sort_with_ties(boxes);
}

/// Sorts the boxes, and has `reduce` replace each group of them that no coordinate tells apart.
/// Boxes of different groups do not touch, and nor do the hulls of the groups.
pub(crate) fn by_ties<T: AsRef<[Interval]>>(
    mut boxes: Vec<T>,
    mut reduce: impl FnMut(Vec<T>) -> Vec<T>,
) -> Vec<T> {
    let mut ties = sort_with_ties(&mut boxes);
    if ties.is_empty() {
        return boxes;
    }
    ties.sort_unstable_by_key(|tie| tie.start);
    let (mut kept, mut taken) = (Vec::with_capacity(boxes.len()), 0);
    let mut rest = boxes.into_iter();
    for tie in ties {
        kept.extend(rest.by_ref().take(tie.start - taken));
        kept.extend(reduce(rest.by_ref().take(tie.len()).collect()));
        taken = tie.end;
    }
    kept.extend(rest);
    kept
}

/// Sorts the boxes, and returns the places of the groups that overlap in every coordinate.
fn sort_with_ties<T: AsRef<[Interval]>>(boxes: &mut [T]) -> Vec<Range<usize>> {
    let (mut groups, mut ties) = (vec![(0, 0..boxes.len())], Vec::new());
    while let Some((axis, mut places)) = groups.pop() {
        if places.len() < 2 {
            continue;
        }
        if axis == boxes[places.start].as_ref().len() {
            ties.push(places);
            continue;
        }
        boxes[places.clone()]
            .sort_unstable_by(|a, b| a.as_ref()[axis].inf().total_cmp(&b.as_ref()[axis].inf()));
        while !places.is_empty() {
            let ranges = boxes[places.clone()].iter().map(|item| item.as_ref()[axis]);
            let mut reach = boxes[places.start].as_ref()[axis].sup();
            let overlapping = ranges.take_while(|range| {
                let overlaps = range.inf() <= reach;
                reach = reach.max(range.sup());
                overlaps
            });
            let tied = places.start..places.start + overlapping.count();
            places.start = tied.end;
            groups.extend((tied.len() > 1).then_some((axis + 1, tied)));
        }
    }
    ties
}
