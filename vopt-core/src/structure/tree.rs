//! A tree of small clusters of variables that covers the terms of a sum, by eliminating one variable
//! after another.

use std::collections::BTreeSet;
use std::ops::Range;

use super::terms::Term;

/// The most variables in a cluster: 2 serve a chain or a tree, and 3 a ring.
pub(super) const WIDTH: usize = 3;

/// Terms that are bounded together, and the variables that they read.
pub(super) struct Factor {
    pub variables: Vec<usize>,
    pub terms: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Cluster {
    /// The variable that it eliminates, and then those that it shares with its parent.
    pub variables: Vec<usize>,
    /// Where the shared variables stand in its parent, a later cluster that has them all.
    pub in_parent: Vec<usize>,
    pub children: Vec<usize>,
    pub factors: Vec<Factor>,
}

impl Cluster {
    /// Where the shared variables stand among its own.
    pub fn shared(&self) -> &'static [usize] {
        &[1, 2][..self.variables.len() - 1]
    }

    /// Where each of some of its variables stands.
    pub fn places(&self, variables: &[usize]) -> Vec<usize> {
        variables.iter().filter_map(|i| self.variables.iter().position(|own| own == i)).collect()
    }
}

/// Children come before their parents, and the last cluster is the only root.
pub(super) struct Tree(pub Vec<Cluster>);

impl Tree {
    /// The clusters in runs, none of which holds both a parent and its child.
    pub fn waves(&self) -> Vec<Range<usize>> {
        let mut waves = Vec::<Range<usize>>::new();
        for (k, cluster) in self.0.iter().enumerate() {
            match waves.last_mut() {
                Some(wave) if cluster.children.iter().all(|&child| child < wave.start) => {
                    wave.end += 1
                }
                _ => waves.push(k..k + 1),
            }
        }
        waves
    }

    /// `None` if some cluster would be too wide. The terms must be connected.
    pub fn of(terms: &[Term], count: usize) -> Option<Self> {
        let mut neighbours = vec![BTreeSet::<usize>::new(); count];
        for term in terms {
            (term.variables.len() <= WIDTH).then_some(())?;
            term.variables.iter().for_each(|&i| neighbours[i].extend(&term.variables));
        }
        let used = neighbours.iter().enumerate().filter(|(_, set)| !set.is_empty());
        // Leaves go in the order in which they arise, so a chain is taken from both ends at once.
        let mut arose = vec![0; count];
        let mut queue: BTreeSet<_> = used.map(|(i, set)| (set.len(), 0, i)).collect();
        let (mut clusters, mut place) = (Vec::new(), vec![0; count]);
        while let Some((size, _, i)) = queue.pop_first() {
            (size <= WIDTH).then_some(())?;
            let shared: Vec<_> = neighbours[i].iter().copied().filter(|&j| j != i).collect();
            for &j in &shared {
                queue.remove(&(neighbours[j].len(), arose[j], j));
                neighbours[j].remove(&i);
                neighbours[j].extend(&shared);
                arose[j] = if neighbours[j].len() < WIDTH { clusters.len() + 1 } else { 0 };
                queue.insert((neighbours[j].len(), arose[j], j));
            }
            place[i] = clusters.len();
            let variables = [&[i], shared.as_slice()].concat();
            clusters.push(Cluster { variables, ..Cluster::default() });
        }
        // One cluster that holds every variable would only repeat the ordinary search.
        clusters.iter().all(|cluster| cluster.variables.len() < clusters.len()).then_some(())?;
        let first = |variables: &[usize]| variables.iter().map(|&i| place[i]).min();
        for k in 0..clusters.len() {
            if let Some(parent) = first(&clusters[k].variables[1..]) {
                clusters[k].in_parent = clusters[parent].places(&clusters[k].variables[1..]);
                clusters[parent].children.push(k);
            }
        }

        let mut order: Vec<_> = (0..terms.len()).collect();
        order.sort_by_key(|&k| std::cmp::Reverse(terms[k].variables.len()));
        for k in order {
            let variables = &terms[k].variables;
            let factors = &mut clusters[first(variables).unwrap_or(0)].factors;
            match factors
                .iter_mut()
                .find(|factor| variables.iter().all(|i| factor.variables.contains(i)))
            {
                Some(factor) => factor.terms.push(k),
                None => factors.push(Factor { variables: variables.clone(), terms: vec![k] }),
            }
        }
        Some(Self(clusters))
    }
}
