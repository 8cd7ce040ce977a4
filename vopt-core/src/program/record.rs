//! What a driver holds in place of a struct, an `Option`, a matrix or a complex number.

use std::marker::PhantomData;

use nalgebra::{
    Complex, Dim, Isometry, Matrix, Matrix2, Point, RawStorage, Rotation, SMatrix, SVector,
    Translation, Unit, UnitComplex, UnitQuaternion,
};

use super::{Array, Real};

/// The kinds of record. The macro names them in its guesses, so that the compiler checks those.
#[allow(missing_docs)]
pub mod tag {
    macro_rules! tags {
        ($($name:ident)*) => {$(#[derive(Clone)] pub struct $name;)*};
    }
    tags!(Matrix Complex Point Unit Rotation Quaternion Translation Isometry);
    tags!(Optional Ordering Lu Cholesky);

    /// A user's struct, known by a hash of the names of its fields.
    #[derive(Clone)]
    pub struct Struct<const FIELDS: u64>;
}

/// A value of the kind `T`, as a tuple of its parts.
#[derive(Clone)]
pub struct Record<T, P> {
    tag: PhantomData<T>,
    /// No field of a user has this name, so none is read from a record by mistake.
    pub __parts: P,
}

/// The record with these parts.
#[inline]
pub fn record<T, P>(parts: P) -> Record<T, P> {
    Record { tag: PhantomData, __parts: parts }
}

/// What the macro may take for a record of the kind `T`.
#[diagnostic::on_unimplemented(
    message = "vopt has guessed the type of this value wrongly",
    note = "name its type in a `let`, such as `let m: Matrix3<f64> = ..`"
)]
pub trait Opened<T> {
    /// A tuple.
    type Parts;
    /// A copy of its parts.
    fn parts(&self) -> Self::Parts;
}

macro_rules! opened {
    ($([$($generics:tt)*] $tag:ty, $type:ty => $parts:ty, |$it:ident| $body:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Opened<$tag> for $type {
            type Parts = $parts;
            #[inline]
            fn parts(&self) -> $parts {
                let $it = self;
                $body
            }
        }
    )*};
}

opened! {
    [T, P: Clone] T, Record<T, P> => P, |it| it.__parts.clone();
    [T, X: Opened<T> + ?Sized] T, &X => X::Parts, |it| (**it).parts();
    [] tag::Complex, Complex<f64> => (f64, f64), |z| (z.re, z.im);
    [R: Dim, C: Dim, S: RawStorage<f64, R, C>] tag::Matrix, Matrix<f64, R, C, S>
        => (Array<Array<f64>>,),
        |m| ((0..m.ncols()).map(|j| (0..m.nrows()).map(|i| m[(i, j)]).collect()).collect(),);
    [const N: usize] tag::Point, Point<f64, N> => (SVector<f64, N>,), |p| (p.coords,);
    [const N: usize] tag::Unit, Unit<SVector<f64, N>> => (SVector<f64, N>,), |u| (**u,);
    [const N: usize] tag::Translation, Translation<f64, N> => (SVector<f64, N>,), |t| (t.vector,);
    [const N: usize] tag::Rotation, Rotation<f64, N> => (SMatrix<f64, N, N>,), |r| (*r.matrix(),);
    [] tag::Rotation, UnitComplex<f64> => (Matrix2<f64>,),
        |z| (Matrix2::new(z.re, -z.im, z.im, z.re),);
    [] tag::Quaternion, UnitQuaternion<f64> => (f64, f64, f64, f64), |q| (q.i, q.j, q.k, q.w);
    [R: Clone, const N: usize] tag::Isometry, Isometry<f64, R, N> => (R, Translation<f64, N>),
        |it| (it.rotation.clone(), it.translation);
}

/// Data that is an `Option` or a `Result`.
#[diagnostic::on_unimplemented(
    message = "vopt expects an `Option` or a `Result` here, and found `{Self}`"
)]
pub trait Optional {
    /// What it may hold.
    type Item;
    /// What it holds.
    fn item(&self) -> Option<&Self::Item>;
}

impl<T> Optional for Option<T> {
    type Item = T;
    fn item(&self) -> Option<&T> {
        self.as_ref()
    }
}

impl<T, E> Optional for Result<T, E> {
    type Item = T;
    fn item(&self) -> Option<&T> {
        self.as_ref().ok()
    }
}

impl<X: Optional> Optional for &X {
    type Item = X::Item;
    fn item(&self) -> Option<&X::Item> {
        (**self).item()
    }
}

/// Data that is a matrix of nalgebra, and no wrapper that could have operators of its own.
#[diagnostic::on_unimplemented(
    message = "vopt expects a matrix of nalgebra here, and found `{Self}`",
    note = "name its type in a `let`, such as `let m: Matrix3<f64> = ..`"
)]
pub trait Grid {
    /// The numbers of its rows and columns.
    fn size(&self) -> (usize, usize);
    /// The entry in a row and a column.
    fn entry(&self, row: usize, column: usize) -> f64;
}

#[diagnostic::do_not_recommend]
impl<R: Dim, C: Dim, S: RawStorage<f64, R, C>> Grid for Matrix<f64, R, C, S> {
    fn size(&self) -> (usize, usize) {
        self.shape()
    }

    #[inline]
    fn entry(&self, row: usize, column: usize) -> f64 {
        self[(row, column)]
    }
}

#[diagnostic::do_not_recommend]
impl<X: Grid> Grid for &X {
    fn size(&self) -> (usize, usize) {
        (**self).size()
    }

    #[inline]
    fn entry(&self, row: usize, column: usize) -> f64 {
        (**self).entry(row, column)
    }
}

/// What a system may return.
pub trait Equations {
    /// Visits each of its numbers, in order.
    fn each(&self, visit: &mut dyn FnMut(&Real));
}

impl Equations for Real {
    fn each(&self, visit: &mut dyn FnMut(&Real)) {
        visit(self);
    }
}

impl<E: Equations> Equations for Array<E> {
    fn each(&self, visit: &mut dyn FnMut(&Real)) {
        self.iter().for_each(|element| element.each(visit));
    }
}

impl Equations for Record<tag::Complex, (Real, Real)> {
    fn each(&self, visit: &mut dyn FnMut(&Real)) {
        visit(&self.__parts.0);
        visit(&self.__parts.1);
    }
}

impl<E: Equations> Equations for Record<tag::Matrix, (E,)> {
    fn each(&self, visit: &mut dyn FnMut(&Real)) {
        self.__parts.0.each(visit);
    }
}
