//! The roots of a system.

use super::{Audit, Search, Stats, System, Undecided};
use crate::search::problem::{Problem, Task};
use crate::search::proof::zero::Zero;
use crate::search::state::control::Control;
use crate::{Error, Interval};

/// A box that is proven to hold exactly one root.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Root {
    /// The range of each variable.
    pub bounds: Vec<Interval>,
}

impl super::zeros::Solution for Root {
    fn bounds(&mut self) -> &mut Vec<Interval> {
        &mut self.bounds
    }
}

impl AsRef<[Interval]> for Root {
    fn as_ref(&self) -> &[Interval] {
        &self.bounds
    }
}

/// The roots of a system in a box. Each lies in one of `roots` or in an undecided region.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Roots {
    /// No two are the same. They are in the order of their coordinates.
    pub roots: Vec<Root>,
    /// Where further roots may lie.
    pub undecided: Vec<Undecided>,
    /// What the search did.
    pub stats: Stats,
    #[cfg(feature = "serde")]
    version: crate::stored::Version,
}

impl Roots {
    /// Whether the search ran to its end. Some regions may be undecided all the same.
    pub fn is_complete(&self) -> bool {
        self.stats.stop.is_none()
    }
}

fn describe(_: &Problem<'_>, _: &Control, zeros: &[Zero]) -> Vec<Root> {
    zeros.iter().map(|zero| Root { bounds: zero.tight.to_vec() }).collect()
}

impl Search<'_, System> {
    /// Finds every root in the closed box. A variable that the bounds fix is not an unknown.
    ///
    /// With more or fewer equations than unknowns, the undecided regions cover the solutions at the
    /// [`resolution`](Self::resolution).
    ///
    /// ```
    /// # use vopt_core as vopt;
    /// let mut model = vopt::Model::new();
    /// let x = model.variable("x", -1.0..=10.0);
    /// let found = model.system([x.sin()]).roots()?;
    /// assert!(found.roots.len() == 4 && found.undecided.is_empty());
    /// assert!(found.roots[1].bounds[0].contains(std::f64::consts::PI));
    /// # Ok::<(), vopt::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the bounds or a setting make no sense, a parameter is NaN, or a checkpoint cannot be used.
    pub fn roots(&self) -> Result<Roots, Error> {
        let (roots, undecided, stats) = self.zeros(Task::Roots, describe)?;
        Ok(Roots {
            roots,
            undecided,
            stats,
            #[cfg(feature = "serde")]
            version: crate::stored::Version,
        })
    }

    /// Like [`roots`](Self::roots), but stops as soon as one is proven.
    ///
    /// # Errors
    /// As for [`roots`](Self::roots).
    pub fn first_root(&self) -> Result<Roots, Error> {
        let (roots, undecided, stats) = self.zeros(Task::FirstRoot, describe)?;
        Ok(Roots {
            roots,
            undecided,
            stats,
            #[cfg(feature = "serde")]
            version: crate::stored::Version,
        })
    }

    /// Proves a root of the box beside an approximate one. `None` proves nothing.
    ///
    /// ```
    /// # use vopt_core as vopt;
    /// let mut model = vopt::Model::new();
    /// let x = model.variable("x", 0.0..=9.0);
    /// let root = model.system([&x * &x - 2.0]).verify(&[1.41])?.expect("a root is near");
    /// assert!(root.bounds[0].contains(std::f64::consts::SQRT_2));
    /// # Ok::<(), vopt::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the bounds or the point make no sense, or the system is not square.
    pub fn verify(&self, point: &[f64]) -> Result<Option<Root>, Error> {
        self.verify_one(Task::Roots, point, describe)
    }

    /// Proves each of a list of approximate roots, and finds those that it misses.
    ///
    /// ```
    /// # use vopt_core as vopt;
    /// let mut model = vopt::Model::new();
    /// let x = model.variable("x", -9.0..=9.0);
    /// let audit = model.system([&x * &x - 4.0]).audit(&[[2.001]])?;
    /// assert!(audit.proven[0].is_some() && audit.missing[0].bounds[0].contains(-2.0));
    /// # Ok::<(), vopt::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`verify`](Self::verify) and [`roots`](Self::roots).
    pub fn audit(&self, points: &[impl AsRef<[f64]>]) -> Result<Audit<Root>, Error> {
        self.audit_list(Task::Roots, points, describe)
    }
}
