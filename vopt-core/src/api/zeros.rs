//! What critical points and roots share: the proven zeros of a search, and what is undecided.

use super::builder::check_point;
use super::conclude::conclude;
use super::self_check::SelfCheck;
use super::{Reason, Search, Stats};
use crate::lanes::mode::Standard;
use crate::search::batch::Batch;
use crate::search::problem::{Problem, Task};
use crate::search::proof::verify;
use crate::search::proof::zero::Zero;
use crate::search::state::control::Control;
use crate::search::state::shared::Shared;
use crate::{Error, Interval, parallel};

/// The fewest regions that are worth another thread.
pub(super) const GRAIN: usize = 128;

/// A box that may hold any number of solutions. Its `bounds` can be searched again.
///
/// ```
/// # use vopt_core as vopt;
/// let mut model = vopt::Model::new();
/// let x = model.variable("x", 0.0..=3.0);
/// let found = model.system([(&x * &x - 2.0).powi(2)]).roots()?;
/// assert!(found.roots.is_empty()); // a double root cannot be proven
/// assert_eq!(found.undecided[0].reason, vopt::Reason::Singular);
/// # Ok::<(), vopt::Error>(())
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Undecided {
    /// The range of each variable.
    pub bounds: Vec<Interval>,
    /// Why nothing is proven.
    pub reason: Reason,
    #[cfg_attr(feature = "serde", serde(skip))]
    residuals: Vec<Interval>,
}

impl Undecided {
    pub(super) fn new(bounds: &[Interval], reason: Reason, residuals: Vec<Interval>) -> Self {
        Self { bounds: bounds.to_vec(), reason, residuals }
    }

    /// With more equations than unknowns: if the box is proven to hold exactly one root of some
    /// square subsystem, the values of all equations there. That root is then the only candidate for
    /// a solution. These are not stored with the result.
    pub fn residuals(&self) -> Option<&[Interval]> {
        (!self.residuals.is_empty()).then_some(&self.residuals)
    }
}

/// Two are equal if their bounds and their reasons are.
impl PartialEq for Undecided {
    fn eq(&self, other: &Self) -> bool {
        (&self.bounds, self.reason) == (&other.bounds, other.reason)
    }
}

impl AsRef<[Interval]> for Undecided {
    fn as_ref(&self) -> &[Interval] {
        &self.bounds
    }
}

/// How a list of approximate solutions compares with all that there are.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Audit<P> {
    /// For each point of the list, the solution that is proven beside it. Two may be the same.
    pub proven: Vec<Option<P>>,
    /// The proven solutions that the list lacks.
    pub missing: Vec<P>,
    /// Where further ones may lie.
    pub undecided: Vec<Undecided>,
    /// What the search did.
    pub stats: Stats,
}

impl<P> Audit<P> {
    /// Whether it is proven that the list has every solution in the box.
    pub fn is_complete(&self) -> bool {
        self.missing.is_empty() && self.undecided.is_empty()
    }
}

/// Makes the public form of proven zeros.
pub(super) type Describe<P> = fn(&Problem<'_>, &Control, &[Zero]) -> Vec<P>;

/// The public form of a proven zero.
pub(super) trait Solution: Send {
    fn bounds(&mut self) -> &mut Vec<Interval>;
}

impl<K> Search<'_, K> {
    pub(super) fn zeros<P: Solution>(
        &self,
        task: Task,
        describe: Describe<P>,
    ) -> Result<(Vec<P>, Vec<Undecided>, Stats), Error> {
        let ((mut points, mut undecided), stats) = self.drive(task, |run, stop, check| {
            let (zeros, undecided) = conclude(run, stop, check);
            let (problem, control) = (run.problem, run.control);
            (
                parallel::map_runs(run.threads(), &zeros, GRAIN, |zeros| {
                    describe(problem, control, zeros)
                }),
                undecided,
            )
        })?;
        self.restore(&mut points, &mut undecided);
        Ok((points, undecided, stats))
    }

    fn restore<P: Solution>(&self, points: &mut [P], undecided: &mut [Undecided]) {
        self.restore_parameters(
            points
                .iter_mut()
                .map(P::bounds)
                .chain(undecided.iter_mut().map(|region| &mut region.bounds)),
        );
    }

    fn verify_each(
        &self,
        problem: &Problem<'_>,
        points: &[impl AsRef<[f64]>],
    ) -> Result<Vec<Option<Zero>>, Error> {
        if !problem.is_square() {
            return Err(Error::Unsupported {
                reason: "a root can be proven only with as many equations as unknowns",
            });
        }
        let shared = Shared::default();
        let mut batch = Batch::new(problem, &shared);
        let each = points.iter().map(|point| {
            check_point("point", point.as_ref(), problem.variables)?;
            Ok(if problem.is_void() { None } else { verify::verify(&mut batch, point.as_ref()) })
        });
        let zeros = each.collect::<Result<Vec<_>, Error>>()?;
        let mut check = SelfCheck::begin(problem)?;
        check.solutions(zeros.iter().flatten().map(|zero| &zero.tight[..]));
        check.finish().map(|()| zeros)
    }

    pub(super) fn verify_one<P: Solution>(
        &self,
        task: Task,
        point: &[f64],
        describe: Describe<P>,
    ) -> Result<Option<P>, Error> {
        let _mode = Standard::enter();
        let problem = self.problem(task)?;
        let zero = self.verify_each(&problem, &[point])?.pop().flatten();
        let mut points = describe(&problem, &self.control, zero.as_slice());
        self.restore(&mut points, &mut []);
        Ok(points.pop())
    }

    pub(super) fn audit_list<P: Solution>(
        &self,
        task: Task,
        points: &[impl AsRef<[f64]>],
        describe: Describe<P>,
    ) -> Result<Audit<P>, Error> {
        let _mode = Standard::enter();
        let problem = self.problem(task).map_err(|error| self.call_off(error))?;
        let listed = self.verify_each(&problem, points).map_err(|error| self.call_off(error))?;
        let ((mut zeros, mut undecided), stats) = self.drive(task, conclude)?;
        let known: Vec<_> = listed.iter().flatten().cloned().collect();
        zeros.retain(|zero| !known.iter().any(|other| other.is_same_as(zero)));
        let (mut described, mut missing) =
            (describe(&problem, &self.control, &known), describe(&problem, &self.control, &zeros));
        self.restore(&mut described, &mut []);
        self.restore(&mut missing, &mut undecided);
        let mut described = described.into_iter();
        let proven =
            listed.iter().map(|zero| zero.as_ref().and_then(|_| described.next())).collect();
        Ok(Audit { proven, missing, undecided, stats })
    }
}
