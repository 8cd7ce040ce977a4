//! The arguments and results of a user's plain function, as lists of doubles.

use nalgebra::allocator::Allocator;
use nalgebra::{DefaultAllocator, Dim, OVector, U1};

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

impl<D: Dim, S> Plain for nalgebra::Vector<f64, D, S>
where
    DefaultAllocator: Allocator<D, Buffer<f64> = S>,
    S: nalgebra::Storage<f64, D>,
{
    fn of(doubles: &[f64]) -> Self {
        OVector::from_column_slice_generic(D::from_usize(doubles.len()), U1, doubles)
    }

    fn doubles(&self) -> Array<f64> {
        self.iter().copied().collect()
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
