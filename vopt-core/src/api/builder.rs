//! The settings of a search.

use std::marker::PhantomData;

use crate::batch::{self, Table};
use crate::program::{Program, Shape};
use crate::{Bounds, Error, Interval};

/// Marks a [`Search`] on an `#[objective]`.
pub enum Objective {}

/// Marks a [`Search`] on a `#[system]`.
pub enum System {}

/// A function on a box, with settings. `f::search(bounds)` makes one.
///
/// Faults in the bounds or the settings are reported by the call that does the work.
#[must_use = "a search does nothing until one of its tasks is called"]
pub struct Search<'a, K = Objective> {
    pub(crate) program: Program<'a>,
    bounds: Result<Vec<Interval>, Error>,
    pub(crate) table: &'static Table,
    kind: PhantomData<fn() -> K>,
}

impl<'a, K> Search<'a, K> {
    #[doc(hidden)]
    pub fn new(program: Program<'a>, bounds: &dyn Bounds) -> Self {
        let table = batch::available().next().expect("the portable back end runs everywhere");
        Self { program, bounds: bounds.intervals(), table, kind: PhantomData }
    }

    /// The start box and the shape of the problem, if the call makes sense.
    pub(crate) fn checked(&self) -> Result<(&[Interval], Shape), Error> {
        let start = self.bounds.as_ref().map_err(Error::clone)?;
        Ok((start, Shape::of(&self.program, start.len())?))
    }
}
