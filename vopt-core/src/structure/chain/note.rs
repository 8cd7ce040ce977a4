//! A grid between two rounds, as bytes for a checkpoint.
//!
//! A tuple's bounds are then those on the whole sum, so they hold however the terms are dealt out to
//! the clusters. The note is a list of little-endian 64-bit words.

use super::grid::{Grid, Tuple};
use crate::Interval;
use crate::structure::affine::Affine;

struct Words<'w>(std::slice::Iter<'w, [u8; 8]>);

impl Words<'_> {
    fn next(&mut self) -> Option<u64> {
        self.0.next().copied().map(u64::from_le_bytes)
    }

    fn double(&mut self) -> Option<f64> {
        self.next().map(f64::from_bits).filter(|x| !x.is_nan())
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.next()?).map(|_| item(self)).collect()
    }
}

impl Grid<'_> {
    pub fn note(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut put = |word: u64| bytes.extend_from_slice(&word.to_le_bytes());
        for cells in &self.cells {
            put(cells.len() as u64);
            cells
                .iter()
                .flat_map(|cell| [cell.inf(), cell.sup()])
                .for_each(|end| put(end.to_bits()));
        }
        for (cluster, tuples) in self.tree.0.iter().zip(&self.tuples) {
            put(cluster.variables.len() as u64);
            cluster.variables.iter().for_each(|&i| put(i as u64));
            put(tuples.len() as u64);
            for tuple in tuples {
                for k in 0..cluster.variables.len() {
                    put(tuple.cells[k].into());
                    put(tuple.bound.slopes[k].to_bits());
                }
                put(tuple.bound.constant.to_bits());
                put(tuple.floor.to_bits());
            }
        }
        bytes
    }

    /// Takes over the cells and tuples of a note, if that is for the same clusters.
    pub fn restore(&mut self, note: &[u8]) {
        if let Some(grid) = self.read(&mut Words(note.as_chunks().0.iter())) {
            *self = grid;
        }
    }

    fn read(&self, words: &mut Words<'_>) -> Option<Self> {
        let range = |words: &mut Words<'_>| Interval::new(words.double()?, words.double()?).ok();
        let cells: Vec<_> = self.cells.iter().map(|_| words.list(range)).collect::<Option<_>>()?;
        let mut tuples = Vec::new();
        for cluster in &self.tree.0 {
            let variables = words.list(|words| usize::try_from(words.next()?).ok())?;
            (variables == cluster.variables).then_some(())?;
            tuples.push(words.list(|words| {
                let mut tuple = Tuple::WHOLE;
                for (k, &i) in variables.iter().enumerate() {
                    tuple.cells[k] =
                        words.next().filter(|&cell| cell < cells[i].len() as u64)? as u32;
                    tuple.bound.slopes[k] = words.double()?;
                }
                let bound = Affine::new(words.double()?, tuple.bound.slopes);
                Some(Tuple { bound, floor: words.double()?, ..tuple })
            })?);
        }
        words.next().is_none().then_some(Self { cells, tuples, ..*self })
    }
}
