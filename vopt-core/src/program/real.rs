//! The value that a driver holds in place of an `f64`.

use std::rc::Rc;

use smallvec::SmallVec;

use super::{Constant, Literal};

/// A real number in a running driver.
#[derive(Clone)]
pub struct Real(pub(crate) Handle);

#[derive(Clone)]
pub(crate) enum Handle {
    /// A double from outside the function.
    Double(f64),
    Literal(&'static Literal),
    /// A double from outside that equals a standard constant, and may be that constant.
    Maybe(Constant),
    Variable(u32),
    /// A result. The sink that made it gives the number a meaning, and may reuse that number once
    /// the driver holds no copy.
    Slot(Rc<u32>),
}

/// A local array of a driver.
pub type Array<T> = SmallVec<[T; 8]>;

impl Real {
    /// A number that the source spells.
    pub const fn literal(literal: &'static Literal) -> Self {
        Self(Handle::Literal(literal))
    }

    /// An outside constant whose origin the macro could not see.
    pub fn constant(value: &impl Number) -> Self {
        let real = value.real();
        let Handle::Double(x) = real.0 else { return real };
        let alike = Constant::ALL.iter().find(|constant| constant.doubles().0 == x);
        alike.map_or(real, |&constant| Self(Handle::Maybe(constant)))
    }

    pub(crate) fn variables(count: usize) -> Vec<Self> {
        (0..count as u32).map(|index| Self(Handle::Variable(index))).collect()
    }

    pub(crate) fn slot(number: u32) -> Self {
        Self(Handle::Slot(Rc::new(number)))
    }

    pub(crate) fn slot_number(&self) -> Option<usize> {
        if let Handle::Slot(number) = &self.0 { Some(**number as usize) } else { None }
    }
}

/// What can stand where the function reads a number.
#[diagnostic::on_unimplemented(
    message = "vopt expects one number here, and found `{Self}`",
    note = "work on its elements, or name its type in a `let`, such as `let v: Vector3<f64> = ..`"
)]
pub trait Number {
    /// A double means exactly that double.
    fn real(&self) -> Real;
}

impl Number for Real {
    #[inline]
    fn real(&self) -> Real {
        self.clone()
    }
}

impl<T: Number + ?Sized> Number for &T {
    #[inline]
    fn real(&self) -> Real {
        (**self).real()
    }
}

impl<T: Number + ?Sized> Number for &mut T {
    #[inline]
    fn real(&self) -> Real {
        (**self).real()
    }
}

/// The result of arithmetic on data whose type the macro could not see.
pub trait Either {
    /// [`Real`] for `f64`, and the type itself otherwise.
    type Chosen;
    /// The `enclosed` result if the arithmetic was on doubles, and Rust's own otherwise.
    fn either(self, enclosed: Real) -> Self::Chosen;
}

impl Either for f64 {
    type Chosen = Real;
    fn either(self, enclosed: Real) -> Real {
        enclosed
    }
}

macro_rules! numbers {
    ($($other:ty)*) => {
        numbers!(@number f64 $($other)*);
        $(impl Either for $other {
            type Chosen = Self;
            fn either(self, _: Real) -> Self {
                self
            }
        })*
    };
    (@number $($type:ty)*) => {$(
        impl Number for $type {
            #[inline]
            #[allow(clippy::unnecessary_cast)]
            fn real(&self) -> Real {
                Real(Handle::Double(*self as f64))
            }
        }
    )*};
}

numbers!(f32 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

/// What can stand where a helper takes an array, a slice or a vector of `T`.
#[diagnostic::on_unimplemented(
    message = "vopt expects an array, a slice or a vector here, and found `{Self}`"
)]
pub trait IntoArray {
    /// The type of its elements.
    type Item;
    /// Its elements.
    fn elements(&self) -> &[Self::Item];
}

macro_rules! arrays {
    ($([$($generics:tt)*] $type:ty;)*) => {$(
        impl<T, $($generics)*> IntoArray for $type {
            type Item = T;
            #[inline]
            fn elements(&self) -> &[T] {
                self
            }
        }
    )*};
}

arrays! {
    [] [T];
    [const N: usize] [T; N];
    [] Vec<T>;
    [] Box<[T]>;
    [] Array<T>;
}

impl<T, const N: usize> IntoArray for nalgebra::SVector<T, N> {
    type Item = T;
    fn elements(&self) -> &[T] {
        self.as_slice()
    }
}

impl<T> IntoArray for nalgebra::DVector<T> {
    type Item = T;
    fn elements(&self) -> &[T] {
        self.as_slice()
    }
}

impl<A: IntoArray + ?Sized> IntoArray for &A {
    type Item = A::Item;
    fn elements(&self) -> &[A::Item] {
        (**self).elements()
    }
}
