//! What a sink remembers of each result that the driver holds.

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use super::{Handle, Real};

/// A slot is used again once the driver holds no handle to it, so memory follows the number of
/// live values and not the length of a loop.
pub(crate) struct Slots<T> {
    slots: Vec<(Rc<u32>, T)>,
    cursor: usize,
}

impl<T> Default for Slots<T> {
    fn default() -> Self {
        Self { slots: Vec::new(), cursor: 0 }
    }
}

impl<T> Slots<T> {
    /// The number of a slot that nothing holds, with whatever was in it. `make` fills new ones.
    #[inline]
    pub fn vacant(&mut self, mut make: impl FnMut() -> T) -> usize {
        let count = self.slots.len();
        let mut candidates = (self.cursor..count).chain(0..self.cursor);
        let number = candidates.find(|&k| self.holders(k) == 0).unwrap_or_else(|| {
            // Growing by a share keeps the search for a free slot short.
            self.slots.extend((count..count + 1 + count / 4).map(|k| (Rc::new(k as u32), make())));
            count
        });
        self.cursor = number + 1;
        number
    }

    #[inline]
    pub fn handle(&self, number: usize) -> Real {
        Real(Handle::Slot(self.slots[number].0.clone()))
    }

    /// How many handles to a slot there are.
    #[inline]
    pub fn holders(&self, number: usize) -> usize {
        Rc::strong_count(&self.slots[number].0) - 1
    }

    /// A handle to a [vacant](Self::vacant) slot.
    pub fn claim(&mut self, make: impl FnMut() -> T) -> Real {
        let number = self.vacant(make);
        self.handle(number)
    }

    pub fn insert(&mut self, content: T) -> Real
    where
        T: Default,
    {
        let handle = self.claim(T::default);
        self[&handle] = content;
        handle
    }
}

/// A slot's number, or a handle to it.
pub(crate) trait Key {
    fn number(self) -> usize;
}

impl Key for usize {
    #[inline]
    fn number(self) -> usize {
        self
    }
}

impl Key for &Real {
    #[inline]
    fn number(self) -> usize {
        self.slot_number().expect("results are kept in slots")
    }
}

impl<T, K: Key> Index<K> for Slots<T> {
    type Output = T;
    #[inline]
    fn index(&self, key: K) -> &T {
        &self.slots[key.number()].1
    }
}

impl<T, K: Key> IndexMut<K> for Slots<T> {
    #[inline]
    fn index_mut(&mut self, key: K) -> &mut T {
        &mut self.slots[key.number()].1
    }
}
