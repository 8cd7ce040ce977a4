//! A grid between two rounds, as bytes for a checkpoint.
//!
//! A tuple's bounds are then those on the whole sum, so they hold however the terms are dealt out to
//! the clusters.

use super::grid::{Grid, Tuple};
use crate::structure::affine::Affine;
use crate::structure::words::{Reader, Writer};

impl Grid<'_> {
    pub fn note(&self) -> Vec<u8> {
        let mut note = Writer::default();
        for cells in &self.cells {
            note.word(cells.len() as u64);
            cells.iter().for_each(|&cell| note.range(cell));
        }
        for (cluster, tuples) in self.tree.0.iter().zip(&self.tuples) {
            note.word(cluster.variables.len() as u64);
            cluster.variables.iter().for_each(|&i| note.word(i as u64));
            note.word(tuples.len() as u64);
            for tuple in tuples {
                for k in 0..cluster.variables.len() {
                    note.word(tuple.cells[k].into());
                    note.double(tuple.bound.slopes[k]);
                }
                note.double(tuple.bound.constant);
                note.double(tuple.floor);
            }
        }
        note.0.shrink_to_fit();
        note.0
    }

    /// Takes over the cells and tuples of a note, if that is for the same clusters.
    pub fn restore(&mut self, note: &[u8]) {
        if let Some(grid) = self.read(&mut Reader(note)) {
            *self = grid;
        }
    }

    fn read(&self, note: &mut Reader<'_>) -> Option<Self> {
        let cells: Vec<_> =
            self.cells.iter().map(|_| note.list(Reader::range)).collect::<Option<_>>()?;
        let mut tuples = Vec::new();
        for cluster in &self.tree.0 {
            let variables = note.list(Reader::index)?;
            (variables == cluster.variables).then_some(())?;
            tuples.push(note.list(|note| {
                let mut tuple = Tuple::WHOLE;
                for (k, &i) in variables.iter().enumerate() {
                    tuple.cells[k] = note.index().filter(|&cell| cell < cells[i].len())? as u32;
                    tuple.bound.slopes[k] = note.double()?;
                }
                let bound = Affine::new(note.double()?, tuple.bound.slopes);
                Some(Tuple { bound, floor: note.double()?, ..tuple })
            })?);
        }
        note.0.is_empty().then_some(Self { cells, tuples, ..*self })
    }
}
