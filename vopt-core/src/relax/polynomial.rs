//! Sums of products of powers of nodes.

use smallvec::SmallVec;

use super::lifted::Index;
use super::outward::{add, mul};
use crate::Interval;

/// Nodes in order, each with a whole exponent other than zero.
pub(super) type Monomial = SmallVec<[(Index, i32); 2]>;

/// The highest exponent that a monomial takes, so that no sum or product of two can overflow.
pub(super) const MAX_EXPONENT: i32 = 1 << 10;

/// Where both are defined, their product. `None` if an exponent grows too large.
pub(super) fn times(a: &Monomial, b: &Monomial) -> Option<Monomial> {
    let mut product = a.clone();
    for &(node, exponent) in b {
        match product.binary_search_by_key(&node, |factor| factor.0) {
            Ok(place) => product[place].1 += exponent,
            Err(place) => product.insert(place, (node, exponent)),
        }
    }
    product.retain(|factor| factor.1 != 0);
    product.iter().all(|factor| factor.1.abs() <= MAX_EXPONENT).then_some(product)
}

/// A constant is the term with no factors. Equal monomials may repeat until it is tidied.
#[derive(Clone, Default)]
pub(super) struct Polynomial(pub Vec<(Monomial, Interval)>);

impl Polynomial {
    pub fn constant(value: Interval) -> Self {
        Self(vec![(Monomial::new(), value)])
    }

    pub fn of(node: Index) -> Self {
        Self(vec![([(node, 1)].into_iter().collect(), Interval::ONE)])
    }

    #[must_use]
    pub fn scaled(mut self, factor: Interval) -> Self {
        self.0.iter_mut().for_each(|term| term.1 = mul(term.1, factor));
        self
    }

    #[must_use]
    pub fn plus(mut self, mut other: Self) -> Self {
        if self.0.len() < other.0.len() {
            std::mem::swap(&mut self, &mut other);
        }
        self.0.append(&mut other.0);
        self
    }

    #[must_use]
    pub fn minus(self, other: Self) -> Self {
        self.plus(other.scaled(Interval::raw(-1.0, -1.0)))
    }

    /// With each monomial once, in order, and without the zeros.
    #[must_use]
    pub fn tidy(mut self) -> Self {
        self.0.sort_by(|a, b| a.0.cmp(&b.0));
        self.0.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 = add(kept.1, next.1);
            }
            same
        });
        self.0.retain(|term| term.1 != Interval::ZERO);
        self
    }

    pub fn times(&self, other: &Self) -> Option<Self> {
        let pairs = self.0.iter().flat_map(|a| other.0.iter().map(move |b| (a, b)));
        pairs
            .map(|(a, b)| Some((times(&a.0, &b.0)?, mul(a.1, b.1))))
            .collect::<Option<_>>()
            .map(Self)
    }

    pub fn degree(&self) -> i32 {
        self.0
            .iter()
            .map(|term| term.0.iter().map(|factor| factor.1.abs()).sum())
            .max()
            .unwrap_or(0)
    }

    /// The number of terms that are not constant.
    pub fn varying(&self) -> usize {
        self.0.iter().filter(|term| !term.0.is_empty()).count()
    }
}
