//! Checks that a method is the one that the macro follows, and none of the user's that hides it.

use std::marker::PhantomData;
use std::ops::{Range, RangeFrom, RangeInclusive, RangeTo, RangeToInclusive};

use nalgebra::allocator::Allocator;
use nalgebra::{
    Complex, Const, DefaultAllocator, Isometry, Matrix, Point, Rotation, Translation, Unit,
    UnitComplex,
};

/// What a decoy method returns.
pub struct Standard;

/// Only [`Standard`].
#[diagnostic::on_unimplemented(
    message = "a method of your own hides the standard one of this name, which is the one that \
               vopt follows",
    note = "rename it and make it a `#[function]`, or dereference the receiver with `*`"
)]
pub trait Unhidden {}

all!(Unhidden: Standard);

/// Checks that a call has reached the decoy.
pub fn unhidden(_: impl Unhidden) {}

/// The value on which the witness calls a decoy, in place of a method of the class `C`.
///
/// Rust tries the receiver's type, then a `&` and a `&mut` to it, and then the same on what it
/// dereferences to. A method of any trait in scope wins if it fits before the standard one does. So
/// the witness declares a decoy of the same name for the [last type before](Before) the standard
/// method, and calls it: any such trait wins over the decoy too, or makes the call ambiguous.
pub fn receiver<C, R: Receiver<C> + ?Sized>(_: &R) -> R::Probe {
    unreachable!("a witness never runs")
}

/// The types that have the standard methods of the class `C`.
#[diagnostic::on_unimplemented(
    message = "on a `{Self}`, this is not the method that vopt knows by this name",
    note = "make a method of your own a `#[function]`; `push` needs a `Vec`, and `swap` a slice"
)]
pub trait Receiver<C> {
    /// The type itself, or [`First`].
    type Probe;
}

/// The last types that Rust tries before it finds a standard method of the class `C`.
pub trait Before<C> {}

/// Stands for a receiver on which Rust finds the standard method at the first try.
pub struct First;

/// Each row says how the standard method takes a type: by `value`, as `shared` or `mutable`, as a
/// `slice` that the type dereferences to, or by a trait that fits it and a reference `at_once`.
macro_rules! classes {
    ($($(#[$doc:meta])* $class:ident { $($how:ident $generics:tt $($type:ty),*;)* })*) => {$(
        $(#[$doc])*
        pub struct $class;
        impl Before<$class> for First {}
        $($(classes!(@$how $class $generics $type);)*)*
    )*};
    (@value $class:ident $g:tt $t:ty) => {
        classes!(@probes $class $g $t => First, &$t => Self, &&$t => Self, &&&$t => Self,
            &mut $t => Self, &&mut $t => Self);
        classes!(@before $class $g &mut &$t, &mut &mut $t);
    };
    (@shared $class:ident $g:tt $t:ty) => {
        classes!(@probes $class $g $t => Self, &$t => First, &&$t => Self, &&&$t => Self,
            &mut $t => Self, &&mut $t => Self);
        classes!(@before $class $g $t, &mut &&$t);
    };
    (@mutable $class:ident $g:tt $t:ty) => {
        classes!(@probes $class $g $t => Self, &mut $t => First);
        classes!(@before $class $g &$t);
    };
    (@slice $class:ident $g:tt $t:ty) => {
        classes!(@probes $class $g $t => Self, &$t => Self, &&$t => Self, &&&$t => Self,
            &mut $t => $t, &&mut $t => $t);
        classes!(@before $class $g &mut $t);
    };
    (@shared_slice $class:ident $g:tt $t:ty) => {
        classes!(@probes $class $g $t => First, &$t => First, &&$t => Self, &&&$t => Self,
            &mut $t => Self, &&mut $t => Self);
        classes!(@before $class $g &mut &&$t, &mut &mut $t);
    };
    (@at_once $class:ident $g:tt $t:ty) => {
        classes!(@probes $class $g &$t => First, &&$t => Self, &mut $t => First);
        classes!(@before $class $g &mut &&$t);
        classes!(@probes $class $g $t => First);
    };
    (@cloned $class:ident $g:tt $t:ty) => {
        classes!(@probes $class $g $t => Self, &$t => First, &&$t => First, &mut $t => Self);
        classes!(@before $class $g $t);
    };
    (@first $class:ident $g:tt $t:ty) => {
        classes!(@probes $class $g $t => First, &$t => First, &&$t => First, &mut $t => First);
    };
    (@probes $class:ident $g:tt $($type:ty => $probe:ty),*) => {
        $(classes!(@impl $g Receiver<$class>, $type, type Probe = $probe;);)*
    };
    (@before $class:ident $g:tt $($type:ty),*) => {
        $(classes!(@impl $g Before<$class>, $type,);)*
    };
    (@impl [$($generics:tt)*] $trait:path, $type:ty, $($item:tt)*) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> $trait for $type { $($item)* }
    };
}

classes! {
    /// The methods of numbers. With `f32`, a literal of no known type stays unknown, since Rust
    /// then looks only at traits.
    Arithmetic {
        value [] f64, f32, i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize;
    }
    /// `min`, `max` and `clamp`, which integers have from a trait.
    Ordering {
        value [] f64, f32;
        first [] i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize;
    }
    /// The methods of slices that read, such as `iter`.
    Reading {
        slice [T] Vec<T>, Box<[T]>;
        slice [T, const N: usize] [T; N];
        shared_slice [T] [T];
        shared [T, R, C, S] Matrix<T, R, C, S>;
    }
    /// `len` and `is_empty`.
    Length {
        shared [T] Vec<T>;
        slice [T] Box<[T]>;
        slice [T, const N: usize] [T; N];
        shared_slice [T] [T];
        shared [T, R, C, S] Matrix<T, R, C, S>;
    }
    /// `as_slice`.
    Viewing {
        shared [T] Vec<T>;
        shared [T, const N: usize] [T; N];
        shared [T, R, C, S] Matrix<T, R, C, S>;
    }
    /// `clone`, `to_owned` and `as_ref`, which come from traits.
    Cloning {
        cloned [] f64;
        cloned [T] Vec<T>, Box<[T]>;
        cloned [T, const N: usize] [T; N];
        first [T] [T];
        cloned [T, R, C, S] Matrix<T, R, C, S>;
    }
    /// `into_iter`.
    Iterating {
        at_once [T] Vec<T>, Box<[T]>, [T];
        at_once [T, const N: usize] [T; N];
        shared [T, R, C, S] Matrix<T, R, C, S>;
    }
    /// `map`, on all elements at once.
    Mapping {
        value [T, const N: usize] [T; N];
        shared [T, R, C, S] Matrix<T, R, C, S>;
    }
    /// `iter_mut` and `fill`.
    Writing {
        slice [T] Vec<T>, Box<[T]>;
        slice [T, const N: usize] [T; N];
        first [T] [T];
        mutable [T, R, C, S] Matrix<T, R, C, S>;
    }
    /// `swap`, and the other methods that change only slices.
    Swapping {
        slice [T] Vec<T>, Box<[T]>;
        slice [T, const N: usize] [T; N];
        first [T] [T];
    }
    /// `push`.
    Growing {
        mutable [T] Vec<T>;
    }
    /// The methods of nalgebra that borrow, such as `norm`.
    Algebra {
        shared [T, R, C, S] Matrix<T, R, C, S>;
    }
    /// The methods of other types that borrow, such as `conj` and `is_some`.
    Referring {
        shared [] f64;
        shared [T] Complex<T>, Unit<T>, Option<T>;
        shared [T, E] Result<T, E>;
        shared [const N: usize] Point<f64, N>, Rotation<f64, N>, Translation<f64, N>;
        shared [R, const N: usize] Isometry<f64, R, N>;
        shared [const N: usize] nalgebra::Cholesky<f64, Const<N>>;
    }
    /// `to_homogeneous`, which only one of the rotations takes by value.
    Lifting {
        shared [const N: usize] Rotation<f64, N>;
        value [] UnitComplex<f64>;
    }
    /// Those that consume, such as `into_owned` and `exp`.
    Consuming {
        value [T, R, C, S] Matrix<T, R, C, S>;
        value [T] Complex<T>, Unit<T>;
        value [const N: usize] Rotation<f64, N>;
    }
    /// The methods of `Option` and `Result` that consume them.
    Unwrapping {
        value [T] Option<T>;
        value [T, E] Result<T, E>;
    }
    /// `then` and `then_some`.
    Deciding {
        value [] bool;
    }
    /// `contains`.
    Containing {
        shared [T] Range<T>, RangeInclusive<T>, RangeFrom<T>, RangeTo<T>, RangeToInclusive<T>;
    }
}

/// The methods of an LU factorization, whose type has bounds that the rows above cannot state.
pub struct Factored;

impl<D: nalgebra::DimMin<D>> Receiver<Factored> for nalgebra::LU<f64, D, D>
where
    DefaultAllocator: Allocator<D, D> + Allocator<nalgebra::DimMinimum<D, D>>,
{
    type Probe = Self;
}

impl<T> Before<Factored> for T {}

/// The methods of complex numbers that nalgebra's own traits may hide, with the same meaning. Those
/// traits serve as the decoys.
pub struct Forwarded;

impl<T> Receiver<Forwarded> for Complex<T> {
    type Probe = Self;
}

impl<T> Receiver<Forwarded> for &Complex<T> {
    type Probe = Self;
}

/// The methods of the vector that a `Unit` dereferences to.
pub struct Through;

impl<T> Receiver<Through> for Unit<T> {
    type Probe = Self;
}

impl<T> Receiver<Through> for &Unit<T> {
    type Probe = Self;
}

impl<T, R, C, S> Before<Through> for Matrix<T, R, C, S> {}

/// How a marked method of `T` takes its receiver: by value, by `&` or by `&mut`, which are 0, 1 and
/// 2.
pub struct Way<T, const HOW: u8>(PhantomData<T>);

/// The receivers on which Rust finds a marked method that takes `self` in the way `W`. Decoys of
/// the classes [`Borrowing`] and [`Distant`] cover the types that it tries before.
#[diagnostic::on_unimplemented(
    message = "vopt cannot tell that this calls the marked method, on a `{Self}`",
    note = "name the receiver's type in a `let`, or write `Type::method(&receiver, ..)`"
)]
pub trait Reaches<W> {
    /// The receivers of the two decoys.
    type Probes;
}

macro_rules! reaches {
    ($($how:literal: $($type:ty => $probes:ty),*;)*) => {$($(
        #[diagnostic::do_not_recommend]
        impl<T> Reaches<Way<T, $how>> for $type {
            type Probes = $probes;
        }
    )*)*};
}

reaches! {
    1: T => (T, First), &T => (First, First), &&T => (First, Self), &mut T => (T, Self);
    0: T => (First, First), &T => (First, Self), &mut T => (First, Self);
    2: &mut T => (First, First);
}

#[diagnostic::do_not_recommend]
impl<T: 'static> Reaches<Way<T, 2>> for T {
    type Probes = (T, &'static T);
}

/// The receivers of the decoys for a marked method.
pub fn probes<W, R: Reaches<W>>(_: W, _: &R) -> R::Probes {
    unreachable!("a witness never runs")
}

/// The last type that Rust tries before it dereferences a reference.
pub struct Distant;

impl Before<Distant> for First {}
impl<T> Before<Distant> for &mut &T {}
impl<T> Before<Distant> for &mut &mut T {}

/// The methods that borrow a receiver of any type that is no reference, such as `any`.
pub struct Borrowing;

impl<T> Receiver<Borrowing> for T {
    type Probe = T;
}

impl<T> Before<Borrowing> for T {}

/// What only the standard `sum`, `product` and `collect` can give.
pub struct Total;

impl<T> std::iter::Sum<T> for Total {
    fn sum<I>(_: I) -> Self {
        Self
    }
}

impl<T> std::iter::Product<T> for Total {
    fn product<I>(_: I) -> Self {
        Self
    }
}

impl<T> FromIterator<T> for Total {
    fn from_iter<I>(_: I) -> Self {
        Self
    }
}
