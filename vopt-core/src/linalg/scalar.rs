//! What nalgebra asks of an element, beyond the operators, for sums and products.

use num_traits::{One, Zero};

use crate::Interval;

impl Zero for Interval {
    fn zero() -> Self {
        Self::ZERO
    }

    fn is_zero(&self) -> bool {
        *self == Self::ZERO
    }
}

impl One for Interval {
    fn one() -> Self {
        Self::ONE
    }
}
