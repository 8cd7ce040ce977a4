//! A stack that is kept in pieces. It never holds much spare room, nor copies itself to grow, so
//! millions of cells take hardly more than their own memory.

const PIECE: usize = 1024;

#[derive(Clone, Debug)]
pub(crate) struct Pile<T> {
    /// From the bottom. Each was full when it was put here.
    below: Vec<Vec<T>>,
    top: Vec<T>,
    count_below: usize,
}

impl<T> Pile<T> {
    #[inline]
    pub fn len(&self) -> usize {
        self.count_below + self.top.len()
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        if self.top.len() >= PIECE {
            self.count_below += self.top.len();
            self.below.push(std::mem::replace(&mut self.top, Vec::with_capacity(PIECE)));
        }
        self.top.push(item);
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        while self.top.is_empty() {
            self.top = self.below.pop()?;
            self.count_below -= self.top.len();
        }
        self.top.pop()
    }

    /// The item that was pushed after `place` others, in a pile that has only grown.
    #[inline]
    pub fn at(&self, place: usize) -> &T {
        &self.below.get(place / PIECE).unwrap_or(&self.top)[place % PIECE]
    }

    #[inline]
    pub fn at_mut(&mut self, place: usize) -> &mut T {
        &mut self.below.get_mut(place / PIECE).unwrap_or(&mut self.top)[place % PIECE]
    }

    /// Takes out every second one of the lowest items, and at most `count`.
    pub fn thin_out(&mut self, count: usize) -> Vec<T> {
        let mut taken = Vec::new();
        for piece in self.below.iter_mut().chain([&mut self.top]) {
            let (end, mut is_taken) = (piece.len().min(2 * (count - taken.len())), true);
            taken.extend(piece.extract_if(..end, |_| {
                is_taken = !is_taken;
                is_taken
            }));
            if end > 0 && piece.len() < piece.capacity() / 2 {
                piece.shrink_to_fit();
            }
        }
        self.count_below = self.below.iter().map(Vec::len).sum();
        taken
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> + Clone {
        self.below.iter().flatten().chain(&self.top)
    }

    /// Empties it from the bottom, and frees each piece on the way.
    pub fn drain(&mut self) -> impl Iterator<Item = T> {
        self.count_below = 0;
        self.below.drain(..).flatten().chain(self.top.drain(..))
    }
}

impl<T> Default for Pile<T> {
    fn default() -> Self {
        Self { below: Vec::new(), top: Vec::new(), count_below: 0 }
    }
}

impl<T: PartialEq> PartialEq for Pile<T> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl<T> FromIterator<T> for Pile<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut pile = Self::default();
        items.into_iter().for_each(|item| pile.push(item));
        pile
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_keeps_its_order_across_the_pieces() {
        let mut pile: Pile<_> = (0..3000).collect();
        assert!((0..3000).all(|place| *pile.at(place) == place));
        assert!(pile.thin_out(600).into_iter().eq((1..1200).step_by(2)));
        assert_eq!(pile.len(), 2400);
        let left = (0..1200).step_by(2).chain(1200..3000);
        assert!(std::iter::from_fn(|| pile.pop()).eq(left.rev()));
    }
}
