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
    /// The literal with this number in the program's library.
    Given(u32),
    Variable(u32),
    /// A result. The sink that made it gives the number a meaning, and may reuse that number once
    /// the driver holds no copy.
    Slot(Rc<u32>),
}

/// Stands in for a value that the driver has not yet assigned.
impl Default for Real {
    fn default() -> Self {
        Self::literal(&Literal::Undefined)
    }
}

/// A local array of a driver.
pub type Array<T> = SmallVec<[T; 8]>;

/// A local array with these elements.
pub fn array<T, const N: usize>(elements: [T; N]) -> Array<T> {
    elements.into_iter().collect()
}

/// Checks that arithmetic on data of an unknown type was on doubles.
pub fn double(value: f64) -> f64 {
    value
}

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

    /// An outside constant that the user's file imports as the `standard` one.
    pub fn standard(value: &impl Number, standard: &'static Literal) -> Self {
        match (value.real().0, standard) {
            (Handle::Double(x), Literal::Named(constant)) if constant.doubles().0 == x => {
                Self::literal(standard)
            }
            (other, _) => Self(other),
        }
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
    message = "vopt expects an `f64` here, and found `{Self}`",
    note = "name its type in a `let`, such as `let n: usize = ..` or `let v: Vector3<f64> = ..`"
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

impl Number for f64 {
    #[inline]
    fn real(&self) -> Real {
        Real(Handle::Double(*self))
    }
}

/// What `as f64` or `f64::from` applies to.
#[diagnostic::on_unimplemented(
    message = "vopt expects one number here, and found `{Self}`",
    note = "work on its elements, or name its type in a `let`, such as `let v: Vector3<f64> = ..`"
)]
pub trait Scalar {
    /// The double that Rust's cast gives.
    fn cast(&self) -> Real;
}

impl Scalar for Real {
    fn cast(&self) -> Real {
        self.clone()
    }
}

impl Scalar for bool {
    fn cast(&self) -> Real {
        f64::from(*self).real()
    }
}

impl Scalar for f64 {
    #[inline]
    fn cast(&self) -> Real {
        self.real()
    }
}

impl<T: Scalar + ?Sized> Scalar for &T {
    #[inline]
    fn cast(&self) -> Real {
        (**self).cast()
    }
}

/// The result of arithmetic on data whose type the macro could not see.
#[diagnostic::on_unimplemented(
    message = "vopt cannot enclose arithmetic on `{Self}`",
    note = "cast each operand with `as f64`"
)]
pub trait Either {
    /// [`Real`] for `f64`, and the type itself otherwise.
    type Chosen;
    /// The `enclosed` result if the arithmetic was on doubles, and Rust's own otherwise.
    fn either(self, enclosed: &Real) -> Self::Chosen;
}

impl Either for f64 {
    type Chosen = Real;
    fn either(self, enclosed: &Real) -> Real {
        enclosed.clone()
    }
}

/// Data of a type that the macro could not see, which shares a variable with computed values.
#[diagnostic::on_unimplemented(
    message = "vopt cannot keep computed values in a `{Self}`",
    note = "use numbers, or arrays and tuples of them"
)]
pub trait Lift {
    /// The type with [`Real`] for `f64`.
    type Lifted;
    /// A copy in that type.
    fn lift(&self) -> Self::Lifted;
}

impl Lift for f64 {
    type Lifted = Real;
    fn lift(&self) -> Real {
        self.real()
    }
}

impl<A: Lift, B: Lift> Lift for (A, B) {
    type Lifted = (A::Lifted, B::Lifted);
    fn lift(&self) -> Self::Lifted {
        (self.0.lift(), self.1.lift())
    }
}

impl<T: Lift + ?Sized> Lift for &T {
    type Lifted = T::Lifted;
    fn lift(&self) -> T::Lifted {
        (**self).lift()
    }
}

impl Scalar for f32 {
    fn cast(&self) -> Real {
        f64::from(*self).real()
    }
}

/// What the driver does integer arithmetic on.
#[diagnostic::on_unimplemented(message = "vopt expects an integer here, and found `{Self}`")]
pub trait Whole {
    /// Its value, modulo 2¹²⁸.
    fn wide(&self) -> i128;
}

impl<T: Whole> Whole for &T {
    #[inline]
    fn wide(&self) -> i128 {
        (**self).wide()
    }
}

macro_rules! integers {
    ($($type:ty)*) => {$(
        impl Whole for $type {
            #[inline]
            fn wide(&self) -> i128 {
                *self as i128
            }
        }

        impl Scalar for $type {
            #[inline]
            fn cast(&self) -> Real {
                (*self as f64).real()
            }
        }

        impl Either for $type {
            type Chosen = Self;
            fn either(self, _: &Real) -> Self {
                self
            }
        }

        impl Lift for $type {
            type Lifted = Self;
            fn lift(&self) -> Self {
                *self
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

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
    ($([$($generics:tt)*] $type:ty, |$array:ident| $slice:expr;)*) => {$(
        impl<T, $($generics)*> IntoArray for $type {
            type Item = T;
            #[inline]
            fn elements(&self) -> &[T] {
                let $array = self;
                $slice
            }
        }

        impl<T: Lift, $($generics)*> Lift for $type {
            type Lifted = Array<T::Lifted>;
            fn lift(&self) -> Self::Lifted {
                self.elements().iter().map(T::lift).collect()
            }
        }
    )*};
}

arrays! {
    [] [T], |array| array;
    [const N: usize] [T; N], |array| array;
    [] Vec<T>, |array| array;
    [] Box<[T]>, |array| array;
    [] Array<T>, |array| array;
    [const N: usize] nalgebra::SVector<T, N>, |vector| vector.as_slice();
    [] nalgebra::DVector<T>, |vector| vector.as_slice();
}

impl<A: IntoArray + ?Sized> IntoArray for &A {
    type Item = A::Item;
    fn elements(&self) -> &[A::Item] {
        (**self).elements()
    }
}
