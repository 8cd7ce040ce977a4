//! What the macro's guesses about types and names are checked with.
//!
//! Beside each driver stands a *witness*: a copy of the user's body that the compiler checks and
//! nothing runs. The functions here wrap its expressions, and their bounds state what the macro has
//! assumed of them.

use std::marker::PhantomData;
use std::ops::{Range, RangeFrom, RangeInclusive, RangeTo, RangeToInclusive};

use nalgebra::{Const, Dim, Dyn, Matrix, U1};

use super::IntoArray;

/// The type of an expression of the witness. The driver shares it, so the compiler infers it once.
pub struct Type<T>(PhantomData<fn(T) -> T>);

impl<T> Clone for Type<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Type<T> {}

impl<T> Type<T> {
    /// A type that is yet to be inferred.
    pub const UNKNOWN: Self = Self(PhantomData);

    /// The value, which has this type.
    #[inline(always)]
    pub fn of(self, value: T) -> T {
        value
    }
}

impl<T, const N: usize, S> Type<Matrix<T, Const<N>, U1, S>> {
    /// The length of a vector of this type.
    pub fn length(self) -> usize {
        N
    }
}

/// Checks that a function which is named like a standard one is that one.
pub fn same<F>(written: F, _standard: F) -> F {
    written
}

/// Checks that the description `D` fits a value.
pub fn gives<D, T: Is<D>>(value: T) -> T {
    value
}

/// Checks that the description `D` fits a type.
pub fn is<D, T: Is<D> + ?Sized>(_: PhantomData<T>) {}

/// Checks that data which is taken for a matrix is nalgebra's.
#[inline(always)]
pub fn matrix<R, C, S>(matrix: &Matrix<f64, R, C, S>) -> &Matrix<f64, R, C, S> {
    matrix
}

/// Checks that data which is taken for an index is one.
#[inline(always)]
pub fn position(_: &impl Position) {}

/// Only `usize`.
#[diagnostic::on_unimplemented(
    message = "vopt takes this `{Self}` for the index of one row",
    note = "write a range with its ends, as in `rows[r.start..r.end]`"
)]
pub trait Position {}

#[diagnostic::do_not_recommend]
impl Position for usize {}

/// The elements of data that `from` makes a vector of.
#[inline(always)]
pub fn converted<T: Converted + ?Sized>(data: &T) -> &[T::Item] {
    data.items()
}

/// The types that only nalgebra itself can convert to a vector.
#[diagnostic::on_unimplemented(
    message = "vopt cannot see how a `{Self}` becomes a vector",
    note = "convert it outside and pass the vector as a `#[param]`, or build one with `new`"
)]
pub trait Converted {
    /// The type of its elements.
    type Item;
    /// Its elements.
    fn items(&self) -> &[Self::Item];
}

#[diagnostic::do_not_recommend]
impl<A: IntoArray + ?Sized> Converted for A {
    type Item = A::Item;
    fn items(&self) -> &[A::Item] {
        self.elements()
    }
}

/// The types that the macro describes by `D`, and the references to them.
#[diagnostic::on_unimplemented(
    message = "vopt cannot follow a `{Self}` here",
    label = "vopt takes this for `{D}`",
    note = "use numbers, arrays, `Vec`s, tuples or nalgebra's types, or compute it outside and \
            pass a `#[param]`"
)]
pub trait Is<D> {}

/// Describes any type.
pub struct Unknown;
/// Describes what the graph holds: an `f64`, or a condition.
pub struct Number;
/// Describes the integers.
pub struct Integer;
/// Describes an array, a slice, a `Vec` or a vector.
pub struct Items<D>(D);
/// Describes those whose length is `N`, unless only the run tells.
pub struct Exactly<D, const N: usize>(D);
/// Describes an `Option`.
pub struct Optional<D>(D);

impl<T: ?Sized> Is<Unknown> for T {}

macro_rules! described {
    ($($generics:tt $description:ty => $([$($own:tt)*] $type:ty),*;)*) => {$(
        described!(@one $generics [X: Is<$description> + ?Sized] $description, &X);
        described!(@one $generics [X: Is<$description> + ?Sized] $description, &mut X);
        $(described!(@one $generics [$($own)*] $description, $type);)*
    )*};
    (@one [$($generics:tt)*] [$($own:tt)*] $description:ty, $type:ty) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)* $($own)*> Is<$description> for $type {}
    };
}

described! {
    [] Number => [] f64, [] bool;
    [] Integer => [] i8, [] i16, [] i32, [] i64, [] i128, [] isize,
        [] u8, [] u16, [] u32, [] u64, [] u128, [] usize;
    [D,] Items<D> => [T: Is<D>] [T], [T: Is<D>] Vec<T>, [T: Is<D>] Box<[T]>,
        [T: Is<D>, const N: usize] [T; N], [T: Is<D>, R: Dim, S] Matrix<T, R, U1, S>;
    [D, const N: usize,] Exactly<D, N> => [T: Is<D>] [T], [T: Is<D>] Vec<T>, [T: Is<D>] Box<[T]>,
        [T: Is<D>] [T; N], [T: Is<D>, S] Matrix<T, Const<N>, U1, S>,
        [T: Is<D>, S] Matrix<T, Dyn, U1, S>;
    [D,] Optional<D> => [T: Is<D>] Option<T>, [T: Is<D>, E] Result<T, E>;
    [] () => [] ();
    [A,] (A,) => [T: Is<A>] (T,);
    [A, B,] (A, B) => [T: Is<A>, U: Is<B>] (T, U);
    [A, B, C,] (A, B, C) => [T: Is<A>, U: Is<B>, V: Is<C>] (T, U, V);
    [A, B, C, D,] (A, B, C, D) => [T: Is<A>, U: Is<B>, V: Is<C>, W: Is<D>] (T, U, V, W);
}

/// Gives an unsuffixed float the type that the compiler would, and then asks for `f64`.
pub fn double<T: Float<Width: Double>>(literal: T) -> T {
    literal
}

/// The types of a float literal. With only one, the compiler would choose it.
pub trait Float {
    /// The type itself.
    type Width;
}

impl Float for f32 {
    type Width = f32;
}

impl Float for f64 {
    type Width = f64;
}

/// Only `f64`.
#[diagnostic::on_unimplemented(
    message = "this is an `f32`, which rounds in a way that vopt does not enclose; stay in `f64`"
)]
pub trait Double {}

impl Double for f64 {}

/// Checks an integer whose type the driver cannot share, and takes for `i32` or a wider one.
pub fn wide<T: Wide>(literal: T) -> T {
    literal
}

/// The integers that hold every `i32` that is not negative.
#[diagnostic::on_unimplemented(
    message = "vopt cannot see here that this is a `{Self}`; give it that suffix"
)]
pub trait Wide {}

/// Checks the right side of an assignment that Rust must evaluate before the left.
pub fn primitive<T: Primitive>(value: T) -> T {
    value
}

/// The operands of the built-in operators.
#[diagnostic::on_unimplemented(
    message = "the two sides of this assignment change each other; name the right one with `let`"
)]
pub trait Primitive {}

macro_rules! all {
    ($trait:ident: $($type:ty)*) => {$(#[diagnostic::do_not_recommend] impl $trait for $type {})*};
}

all!(Wide: i32 i64 i128 isize u32 u64 u128 usize);
all!(Primitive: f64 bool i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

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
    /// `swap`.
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
    /// Those that consume, such as `into_owned`.
    Consuming {
        value [T, R, C, S] Matrix<T, R, C, S>;
    }
    /// The methods of `Option` and `Result` that consume them.
    Unwrapping {
        value [T] Option<T>;
        value [T, E] Result<T, E>;
    }
    /// `contains`.
    Containing {
        shared [T] Range<T>, RangeInclusive<T>, RangeFrom<T>, RangeTo<T>, RangeToInclusive<T>;
    }
}

/// The methods that borrow a receiver of any type that is no reference, such as `any`.
pub struct Borrowing;

impl<T> Receiver<Borrowing> for T {
    type Probe = T;
}

impl<T> Before<Borrowing> for T {}

/// A value of any type, for code that never runs.
pub fn any<T>() -> T {
    unreachable!("a witness never runs")
}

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
