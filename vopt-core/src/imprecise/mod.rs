//! Stationary points and roots from the signs of a noisy function. **Nothing here is a proof.**
//!
//! Only the sign of each component is read, so noise of any size does no harm while it leaves the
//! signs alone. An answer is given only inside a *characteristic polyhedron* that fits within the
//! tolerance: 2ⁿ points that show all 2ⁿ combinations of signs. That pins down the point and its
//! kind if the function is continuous, and close to a regular affine map at the polyhedron's size.

mod bisection;
mod classify;
mod locate;
mod newton;
mod oracle;
mod pipeline;
mod polyhedron;
mod surface;

use locate::{Goal, locate};
use oracle::Oracle;
pub(crate) use pipeline::survey;
pub use pipeline::{Candidate, Survey};

pub use crate::error::ImpreciseError;
use crate::{Bounds, Error, Kind};

/// The most variables that are accepted. A characteristic polyhedron costs 2ⁿ evaluations.
pub const MAX_VARIABLES: usize = crate::error::MAX_SIGN_VARIABLES;

/// A stationary point as the signs of a gradient show it. It is an estimate, not a proof.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StationaryEstimate {
    /// Each coordinate is within the tolerance of the stationary point's.
    pub point: Vec<f64>,
    /// Its kind, or [`Kind::Unknown`] if the signs do not decide.
    pub kind: Kind,
    /// How often the gradient was called.
    pub evaluations: usize,
}

/// A root as the signs of a system show it. It is an estimate, not a proof.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RootEstimate {
    /// Each coordinate is within the tolerance of the root's.
    pub point: Vec<f64>,
    /// How often the system was called.
    pub evaluations: usize,
}

/// Locates and classifies one stationary point inside `bounds`, from the signs of a gradient.
///
/// `gradient(x, g)` writes the gradient at `x` into `g`, which starts as zeros. It is never called
/// outside `bounds`. If there are several stationary points, any one may be returned.
///
/// ```
/// # use vopt_core as vopt;
/// // Only the sign of the slope is known.
/// let found = vopt::imprecise::stationary_point([0.0..=1.0], 1e-6, |x, slope| {
///     slope[0] = (x[0] - 0.3).signum();
/// })?;
/// assert!(found.kind == vopt::Kind::Minimum && (found.point[0] - 0.3).abs() <= 1e-6);
/// # Ok::<(), vopt::Error>(())
/// ```
///
/// # Errors
/// [`Error::InvalidBound`], or an [`ImpreciseError`]: the arguments make no sense, the gradient
/// gives a NaN, no point is found, or the [budget](Solver::budget) runs out.
pub fn stationary_point(
    bounds: impl Bounds,
    tolerance: f64,
    gradient: impl FnMut(&[f64], &mut [f64]),
) -> Result<StationaryEstimate, Error> {
    Solver::new(tolerance).stationary_point(bounds, gradient)
}

/// Locates one root of n equations in n variables inside `bounds`, from their signs.
///
/// `system(x, f)` writes the n values at `x` into `f`, as in [`stationary_point`].
///
/// # Errors
/// As for [`stationary_point`].
pub fn root(
    bounds: impl Bounds,
    tolerance: f64,
    system: impl FnMut(&[f64], &mut [f64]),
) -> Result<RootEstimate, Error> {
    Solver::new(tolerance).root(bounds, system)
}

/// The settings behind [`stationary_point`] and [`root`].
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Solver {
    tolerance: f64,
    budget: usize,
}

impl Solver {
    /// Locates each coordinate to within `tolerance`, which must be positive and finite.
    pub fn new(tolerance: f64) -> Self {
        Self { tolerance, budget: 1_000_000 }
    }

    /// Allows at most this many evaluations for one point. The default is a million.
    pub fn budget(self, evaluations: usize) -> Self {
        Self { budget: evaluations, ..self }
    }

    /// [`stationary_point`] with these settings.
    ///
    /// # Errors
    /// As for [`stationary_point`].
    pub fn stationary_point(
        &self,
        bounds: impl Bounds,
        mut gradient: impl FnMut(&[f64], &mut [f64]),
    ) -> Result<StationaryEstimate, Error> {
        let mut oracle = Oracle::new(&bounds.intervals()?, self, &mut gradient)?;
        let (point, kind) = locate(&mut oracle, Goal::StationaryPoint)?;
        Ok(StationaryEstimate { point: point.data.into(), kind, evaluations: oracle.evaluations() })
    }

    /// [`root`] with these settings.
    ///
    /// # Errors
    /// As for [`stationary_point`].
    pub fn root(
        &self,
        bounds: impl Bounds,
        mut system: impl FnMut(&[f64], &mut [f64]),
    ) -> Result<RootEstimate, Error> {
        let mut oracle = Oracle::new(&bounds.intervals()?, self, &mut system)?;
        let (point, _) = locate(&mut oracle, Goal::Root)?;
        Ok(RootEstimate { point: point.data.into(), evaluations: oracle.evaluations() })
    }

    fn check_tolerance(&self) -> Result<(), ImpreciseError> {
        if self.tolerance > 0.0 && self.tolerance.is_finite() {
            Ok(())
        } else {
            Err(ImpreciseError::InvalidTolerance { tolerance: self.tolerance })
        }
    }
}
