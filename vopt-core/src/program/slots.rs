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
    /// A handle to a slot that nothing else holds, with whatever was in it. `make` fills new ones.
    pub fn claim(&mut self, mut make: impl FnMut() -> T) -> Real {
        let count = self.slots.len();
        let mut candidates = (self.cursor..count).chain(0..self.cursor);
        let number =
            candidates.find(|&k| Rc::strong_count(&self.slots[k].0) == 1).unwrap_or_else(|| {
                // Growing by a share keeps the search for a free slot short.
                self.slots
                    .extend((count..count + 1 + count / 4).map(|k| (Rc::new(k as u32), make())));
                count
            });
        self.cursor = number + 1;
        Real(Handle::Slot(self.slots[number].0.clone()))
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

impl<T> Index<&Real> for Slots<T> {
    type Output = T;
    #[inline]
    fn index(&self, value: &Real) -> &T {
        &self.slots[value.slot_number().expect("results are kept in slots")].1
    }
}

impl<T> IndexMut<&Real> for Slots<T> {
    #[inline]
    fn index_mut(&mut self, value: &Real) -> &mut T {
        &mut self.slots[value.slot_number().expect("results are kept in slots")].1
    }
}
