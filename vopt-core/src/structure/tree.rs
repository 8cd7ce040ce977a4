//! A tree of small clusters of variables that covers the terms of a sum, by eliminating one variable
//! after another.

use std::collections::BTreeSet;

use super::terms::Term;

/// The most variables in a cluster: 2 serve a chain or a tree, and 3 a ring.
pub(super) const WIDTH: usize = 3;

/// Terms that are bounded together, and the variables that they read.
pub(super) struct Factor {
    pub variables: Vec<usize>,
    pub terms: Vec<usize>,
}

pub(super) struct Cluster {
    /// The variable that it eliminates, and then those that it shares with its parent.
    pub variables: Vec<usize>,
    /// A later cluster that has all the shared variables.
    pub parent: Option<usize>,
    pub factors: Vec<Factor>,
}

impl Cluster {
    /// Where each of some of its variables stands.
    pub fn places(&self, variables: &[usize]) -> Vec<usize> {
        variables.iter().filter_map(|i| self.variables.iter().position(|own| own == i)).collect()
    }
}

/// Children come before their parents, and the last cluster is the only root.
pub(super) struct Tree(pub Vec<Cluster>);

impl Tree {
    /// `None` if some cluster would be too wide. The terms must be connected.
    pub fn of(terms: &[Term], count: usize) -> Option<Self> {
        let mut neighbours = vec![BTreeSet::<usize>::new(); count];
        for term in terms {
            (term.variables.len() <= WIDTH).then_some(())?;
            term.variables.iter().for_each(|&i| neighbours[i].extend(&term.variables));
        }
        let used = neighbours.iter().enumerate().filter(|(_, set)| !set.is_empty());
        let mut queue: BTreeSet<_> = used.map(|(i, set)| (set.len(), i)).collect();
        let (mut clusters, mut place) = (Vec::new(), vec![0; count]);
        while let Some((size, i)) = queue.pop_first() {
            (size <= WIDTH).then_some(())?;
            let shared: Vec<_> = neighbours[i].iter().copied().filter(|&j| j != i).collect();
            for &j in &shared {
                queue.remove(&(neighbours[j].len(), j));
                neighbours[j].remove(&i);
                neighbours[j].extend(&shared);
                queue.insert((neighbours[j].len(), j));
            }
            place[i] = clusters.len();
            clusters.push(Cluster {
                variables: [&[i], shared.as_slice()].concat(),
                parent: None,
                factors: Vec::new(),
            });
        }
        // One cluster that holds every variable would only repeat the ordinary search.
        clusters.iter().all(|cluster| cluster.variables.len() < clusters.len()).then_some(())?;
        let first = |variables: &[usize]| variables.iter().map(|&i| place[i]).min();
        clusters.iter_mut().for_each(|cluster| cluster.parent = first(&cluster.variables[1..]));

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
