//! The operators of [`Expr`].

use std::iter::{Product, Sum};
use std::ops::{
    Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, RemAssign, Sub, SubAssign,
};

use num_traits::{One, Zero};
use vopt_graph::Op;

use super::expr::{Expr, Head};

/// Implements an operator on values and references, and with an `f64` on either side.
macro_rules! operator {
    ($trait:ident, $method:ident, $assign_trait:ident, $assign:ident, $head:expr) => {
        operator!($trait, $method, $head; Expr, Expr; Expr, &Expr; Expr, f64; &Expr, Expr; &Expr, &Expr; &Expr, f64; f64, Expr; f64, &Expr);

        impl<R: Into<Expr>> $assign_trait<R> for Expr {
            fn $assign(&mut self, other: R) {
                *self = (&*self).$method(other.into());
            }
        }
    };
    ($trait:ident, $method:ident, $head:expr; $($left:ty, $right:ty);*) => {$(
        impl $trait<$right> for $left {
            type Output = Expr;
            fn $method(self, other: $right) -> Expr {
                Expr::new($head, [self.into(), other.into()])
            }
        }
    )*};
}

operator!(Add, add, AddAssign, add_assign, Head::Apply(Op::Add));
operator!(Sub, sub, SubAssign, sub_assign, Head::Apply(Op::Sub));
operator!(Mul, mul, MulAssign, mul_assign, Head::Apply(Op::Mul));
operator!(Div, div, DivAssign, div_assign, Head::Apply(Op::Div));
operator!(Rem, rem, RemAssign, rem_assign, Head::Remainder);

impl Neg for Expr {
    type Output = Self;
    fn neg(self) -> Self {
        self.written_double()
            .map_or_else(|| Self::new(Head::Apply(Op::Neg), [self]), |x| (-x).into())
    }
}

impl Neg for &Expr {
    type Output = Expr;
    fn neg(self) -> Expr {
        -self.clone()
    }
}

impl<T: Into<Self>> Sum<T> for Expr {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        terms.map(T::into).reduce(Add::add).unwrap_or_else(Self::zero)
    }
}

impl<T: Into<Self>> Product<T> for Expr {
    fn product<I: Iterator<Item = T>>(factors: I) -> Self {
        factors.map(T::into).reduce(Mul::mul).unwrap_or_else(Self::one)
    }
}

impl Zero for Expr {
    fn zero() -> Self {
        0.0.into()
    }

    /// Whether it is the constant 0, as it is written.
    fn is_zero(&self) -> bool {
        self.written_double().is_some_and(|x| x.to_bits() == 0)
    }
}

impl One for Expr {
    fn one() -> Self {
        1.0.into()
    }
}
