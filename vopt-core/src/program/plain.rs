//! The arguments and results of a user's plain function, as lists of doubles.

use nalgebra::allocator::Allocator;
use nalgebra::{Complex, DefaultAllocator, Dim, Matrix, OMatrix, Point};

use super::Array;

/// A type in which a plain function takes its variables or returns its results.
pub trait Plain {
    /// The value with these elements.
    fn of(doubles: &[f64]) -> Self;
    /// Its elements.
    fn doubles(&self) -> Array<f64>;
}

impl Plain for f64 {
    fn of(doubles: &[f64]) -> Self {
        doubles[0]
    }

    fn doubles(&self) -> Array<f64> {
        Array::from_slice(&[*self])
    }
}

impl<const N: usize> Plain for [f64; N] {
    fn of(doubles: &[f64]) -> Self {
        std::array::from_fn(|i| doubles[i])
    }

    fn doubles(&self) -> Array<f64> {
        Array::from_slice(self)
    }
}

impl Plain for Vec<f64> {
    fn of(doubles: &[f64]) -> Self {
        doubles.to_vec()
    }

    fn doubles(&self) -> Array<f64> {
        Array::from_slice(self)
    }
}

impl<R: Dim, C: Dim, S> Plain for Matrix<f64, R, C, S>
where
    DefaultAllocator: Allocator<R, C, Buffer<f64> = S>,
    S: nalgebra::Storage<f64, R, C>,
{
    fn of(doubles: &[f64]) -> Self {
        let columns = C::try_to_usize().unwrap_or(1);
        OMatrix::from_column_slice_generic(
            R::from_usize(doubles.len() / columns),
            C::from_usize(columns),
            doubles,
        )
    }

    fn doubles(&self) -> Array<f64> {
        self.iter().copied().collect()
    }
}

impl<const N: usize> Plain for Point<f64, N> {
    fn of(doubles: &[f64]) -> Self {
        Self::from_slice(doubles)
    }

    fn doubles(&self) -> Array<f64> {
        self.coords.doubles()
    }
}

impl Plain for Complex<f64> {
    fn of(doubles: &[f64]) -> Self {
        Self::new(doubles[0], doubles[1])
    }

    fn doubles(&self) -> Array<f64> {
        Array::from_slice(&[self.re, self.im])
    }
}

impl<const N: usize> Plain for [Complex<f64>; N] {
    fn of(doubles: &[f64]) -> Self {
        std::array::from_fn(|i| Plain::of(&doubles[2 * i..]))
    }

    fn doubles(&self) -> Array<f64> {
        self.iter().flat_map(Plain::doubles).collect()
    }
}

/// One double or several.
pub trait Doubles {
    /// Them, as a slice.
    fn slice(&self) -> &[f64];
}

impl Doubles for f64 {
    fn slice(&self) -> &[f64] {
        std::slice::from_ref(self)
    }
}

impl Doubles for [f64] {
    fn slice(&self) -> &[f64] {
        self
    }
}
