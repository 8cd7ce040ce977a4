//! The ways to spell a box.

use std::ops::RangeInclusive;

use crate::{Error, Interval};

/// One range for each variable: an array, a slice or a `Vec`, or a reference to one, of `a..=b`,
/// `(a, b)` or [`Interval`]. Ends may be infinite or equal.
///
/// This trait is sealed.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not give bounds",
    note = "write one inclusive `f64` range for each variable, as in `[-1.0..=1.0, 0.0..=2.0]`"
)]
pub trait Bounds: sealed::Sealed {
    /// The range of each variable.
    ///
    /// # Errors
    /// [`Error::InvalidBound`] for the first range that has a NaN end or holds no real number.
    fn intervals(&self) -> Result<Vec<Interval>, Error>;
}

pub(crate) mod sealed {
    pub trait Sealed {}

    /// The bounds of one variable.
    pub trait Range {
        fn lo_hi(&self) -> (f64, f64);
    }
}

use sealed::{Range, Sealed};

impl Range for RangeInclusive<f64> {
    fn lo_hi(&self) -> (f64, f64) {
        (*self.start(), *self.end())
    }
}

impl Range for (f64, f64) {
    fn lo_hi(&self) -> (f64, f64) {
        *self
    }
}

impl Range for Interval {
    fn lo_hi(&self) -> (f64, f64) {
        (self.inf(), self.sup())
    }
}

impl<R: Range> Sealed for [R] {}
impl<R: Range> Bounds for [R] {
    fn intervals(&self) -> Result<Vec<Interval>, Error> {
        let check = |(variable, (lo, hi))| {
            Interval::new(lo, hi).map_err(|_| Error::InvalidBound { variable, lo, hi })
        };
        self.iter().map(Range::lo_hi).enumerate().map(check).collect()
    }
}

impl<R: Range, const N: usize> Sealed for [R; N] {}
impl<R: Range, const N: usize> Bounds for [R; N] {
    fn intervals(&self) -> Result<Vec<Interval>, Error> {
        self.as_slice().intervals()
    }
}

impl<R: Range> Sealed for Vec<R> {}
impl<R: Range> Bounds for Vec<R> {
    fn intervals(&self) -> Result<Vec<Interval>, Error> {
        self.as_slice().intervals()
    }
}

impl<B: Bounds + ?Sized> Sealed for &B {}
impl<B: Bounds + ?Sized> Bounds for &B {
    fn intervals(&self) -> Result<Vec<Interval>, Error> {
        (**self).intervals()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bounds: impl Bounds) -> Result<Vec<Interval>, Error> {
        bounds.intervals()
    }

    #[test]
    fn every_spelling_gives_the_same_box() {
        let expected = vec![Interval::raw(1.0, 1.0), Interval::raw(0.0, f64::INFINITY)];
        let ranges = [1.0..=1.0, 0.0..=f64::INFINITY];
        assert_eq!(read(&ranges[..]).unwrap(), expected);
        assert_eq!(read(ranges).unwrap(), expected);
        assert_eq!(read(vec![(1.0, 1.0), (0.0, f64::INFINITY)]).unwrap(), expected);
        assert_eq!(read(&expected).unwrap(), expected);
    }

    #[test]
    fn an_error_names_the_variable_and_the_cause() {
        for (bad, cause) in [
            ((2.0, 1.0), "reversed"),
            ((f64::NAN, 1.0), "NaN"),
            ((f64::INFINITY, f64::INFINITY), "no real number"),
            (Interval::EMPTY.lo_hi(), "empty"),
        ] {
            let message = read([(0.0, 1.0), bad]).unwrap_err().to_string();
            assert!(message.contains("variable 1") && message.contains(cause), "{message}");
        }
    }
}
