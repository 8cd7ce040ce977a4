//! Little-endian 64-bit words, of which this stage's notes and messages are made.

use crate::Interval;

#[derive(Default)]
pub(super) struct Writer(pub Vec<u8>);

impl Writer {
    pub fn word(&mut self, word: u64) {
        self.0.extend_from_slice(&word.to_le_bytes());
    }

    pub fn double(&mut self, x: f64) {
        self.word(x.to_bits());
    }

    pub fn range(&mut self, range: Interval) {
        self.double(range.inf());
        self.double(range.sup());
    }

    pub fn bytes(&mut self, bytes: &[u8]) {
        self.word(bytes.len() as u64);
        self.0.extend_from_slice(bytes);
    }
}

/// What is left to read. Each method gives `None` if that does not begin with what it is asked for.
pub(super) struct Reader<'r>(pub &'r [u8]);

impl Reader<'_> {
    pub fn word(&mut self) -> Option<u64> {
        Some(u64::from_le_bytes(self.0.split_off(..size_of::<u64>())?.try_into().ok()?))
    }

    pub fn index(&mut self) -> Option<usize> {
        self.word()?.try_into().ok()
    }

    pub fn double(&mut self) -> Option<f64> {
        self.word().map(f64::from_bits).filter(|x| !x.is_nan())
    }

    pub fn range(&mut self) -> Option<Interval> {
        Interval::new(self.double()?, self.double()?).ok()
    }

    pub fn bytes(&mut self) -> Option<Vec<u8>> {
        let length = self.index()?;
        self.0.split_off(..length).map(Vec::from)
    }

    /// A count, and so many items.
    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.word()?).map(|_| item(self)).collect()
    }
}
