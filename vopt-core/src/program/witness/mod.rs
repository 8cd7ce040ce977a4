//! What the macro's guesses about types and names are checked with.
//!
//! Beside each driver stands a *witness*: a copy of the user's body that the compiler checks and
//! nothing runs. The functions here wrap its expressions, and their bounds state what the macro has
//! assumed of them.

/// Implements a marker trait for each of the types.
macro_rules! all {
    ($trait:ident: $($type:ty)*) => {$(#[diagnostic::do_not_recommend] impl $trait for $type {})*};
}

mod methods;
mod structs;

use std::marker::PhantomData;

use nalgebra::{Complex, Const, Dim, Dyn, Matrix, U1};

pub use methods::*;
pub use structs::*;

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
/// Describes a matrix of doubles.
pub struct Entries;
/// Describes nalgebra's complex doubles.
pub struct ComplexNumber;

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
    [] Entries => [T: Is<Number>, R, C, S] Matrix<T, R, C, S>;
    [] ComplexNumber => [T: Is<Number>] Complex<T>;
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

all!(Wide: i32 i64 i128 isize u32 u64 u128 usize);
all!(Primitive: f64 bool i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

/// A value of any type, for code that never runs.
pub fn any<T>() -> T {
    unreachable!("a witness never runs")
}
