//! The operators of [`Interval`].

use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Sub, SubAssign};

use super::Interval;
use crate::arith::{self, Ends};
use crate::lanes::mode;

impl Interval {
    /// Applies an operation on lanes, which must not see an empty interval.
    #[inline(always)]
    pub(crate) fn map(self, operation: impl Fn(Ends<f64>) -> Ends<f64>) -> Self {
        self.zip(self, |a, _| operation(a))
    }

    /// Like [`Interval::map`], for two arguments.
    #[inline(always)]
    pub(crate) fn zip(
        self,
        other: Self,
        operation: impl Fn(Ends<f64>, Ends<f64>) -> Ends<f64>,
    ) -> Self {
        mode::standard((self, other), |(a, b)| {
            if a.is_empty() || b.is_empty() {
                Self::EMPTY
            } else {
                Self::from_ends(operation(a.ends(), b.ends()))
            }
        })
    }
}

impl Neg for Interval {
    type Output = Self;
    #[inline]
    fn neg(self) -> Self {
        self.map(arith::neg)
    }
}

/// An `f64` operand means exactly that double, as in [`Interval::point`].
macro_rules! operator {
    ($trait:ident, $method:ident, $assign_trait:ident, $assign:ident) => {
        impl $trait for Interval {
            type Output = Self;
            #[inline]
            fn $method(self, other: Self) -> Self {
                self.zip(other, arith::$method)
            }
        }

        impl $trait<f64> for Interval {
            type Output = Self;
            #[inline]
            fn $method(self, other: f64) -> Self {
                self.$method(Self::point(other))
            }
        }

        impl $trait<Interval> for f64 {
            type Output = Interval;
            #[inline]
            fn $method(self, other: Interval) -> Interval {
                Interval::point(self).$method(other)
            }
        }

        impl $assign_trait for Interval {
            #[inline]
            fn $assign(&mut self, other: Self) {
                *self = (*self).$method(other);
            }
        }

        impl $assign_trait<f64> for Interval {
            #[inline]
            fn $assign(&mut self, other: f64) {
                *self = (*self).$method(other);
            }
        }
    };
}

operator!(Add, add, AddAssign, add_assign);
operator!(Sub, sub, SubAssign, sub_assign);
operator!(Mul, mul, MulAssign, mul_assign);
operator!(Div, div, DivAssign, div_assign);

impl Sum for Interval {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}

impl Product for Interval {
    fn product<I: Iterator<Item = Self>>(factors: I) -> Self {
        factors.fold(Self::ONE, Mul::mul)
    }
}
