//! Whether a function stays above, or below, a given value.

use super::drive::Question;
use super::obstacle::obstacle;
use super::{Objective, Reason, Search, Stats, Undecided};
use crate::search::cells::cell::{self, least_lower};
use crate::search::cells::merge;
use crate::search::problem::Task;
use crate::{Error, Interval};

/// The answer to a claim about all feasible points: proven, refuted, or neither.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Verdict {
    /// Holds the minimum, or for `prove_at_most` the maximum, if any point is feasible. It is only as
    /// narrow as the verdict needs.
    pub value: Interval,
    /// If there is no verdict and the claim is false, the points that break it most lie in these.
    pub undecided: Vec<Undecided>,
    /// What the search did.
    pub stats: Stats,
    #[cfg(feature = "serde")]
    version: crate::stored::Version,
    pub(super) at_most: bool,
    /// The claim's one number.
    pub(super) bound: Interval,
    #[cfg_attr(feature = "serde", serde(with = "crate::stored::point"))]
    counterexample: Option<Vec<f64>>,
}

impl Verdict {
    /// Whether the claim is proven, at every point that is defined and meets the constraints.
    pub fn is_proven(&self) -> bool {
        self.undecided.is_empty() && self.counterexample.is_none()
    }

    /// A point that is proven to break the claim. Under equalities, it lies in a tiny box that is
    /// proven to hold such a point.
    pub fn counterexample(&self) -> Option<&[f64]> {
        self.counterexample.as_deref()
    }
}

impl Search<'_, Objective> {
    /// Proves that the function is at least `bound` wherever the constraints hold, or finds a point
    /// where it is less. It stops as soon as either is known.
    ///
    /// ```
    /// # use vopt_core as vopt;
    /// let mut model = vopt::Model::new();
    /// let x = model.variable("x", -3.0..=3.0);
    /// let search = model.objective(x.exp() - &x);
    /// assert!(search.prove_at_least(0.99)?.is_proven());
    /// assert!(search.prove_at_least(1.01)?.counterexample().is_some());
    /// # Ok::<(), vopt::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`minimize`](Self::minimize), and if `bound` is not finite.
    pub fn prove_at_least(&self, bound: f64) -> Result<Verdict, Error> {
        self.decide(Task::Minimum, bound)
    }

    /// Like [`prove_at_least`](Self::prove_at_least), for the claim that it is at most `bound`.
    ///
    /// # Errors
    /// As for [`prove_at_least`](Self::prove_at_least).
    pub fn prove_at_most(&self, bound: f64) -> Result<Verdict, Error> {
        self.decide(Task::Maximum, bound)
    }

    fn decide(&self, task: Task, bound: f64) -> Result<Verdict, Error> {
        if !bound.is_finite() {
            let error = Error::argument("bound", format!("{bound} is not a real number"));
            return Err(self.call_off(error));
        }
        let claim = if task.negates() { -bound } else { bound };
        let ((value, counterexample, mut undecided), mut stats) =
            self.drive(Question { task, claim: Some(claim) }, |run, stop, check| {
                let open = run.waiting().chain(run.leaves()).filter(|cell| cell.lower < claim);
                let value = run.value_from(least_lower(open.clone()));
                let counterexample =
                    run.shared.incumbent().filter(|best| best.0 < claim).map(|best| best.1);
                check.solutions(counterexample.as_deref().map(cell::thin).as_deref().into_iter());
                let hulls = if counterexample.is_some() {
                    Vec::new()
                } else {
                    merge::roughly(open).into_iter().map(|cluster| cluster.hull).collect()
                };
                let region = |mut hull: cell::Cell| {
                    let reason =
                        if stop.is_some() { Reason::LimitReached } else { obstacle(run, &hull) };
                    run.problem
                        .windows()
                        .iter()
                        .for_each(|&(i, _)| hull.ranges[i] = run.problem.start[i]);
                    Undecided::new(&hull.ranges, reason, Vec::new())
                };
                let regions = merge::nearby(hulls, |cell| run.problem.with_reach(cell))
                    .into_iter()
                    .map(region);
                (value, counterexample, regions.collect::<Vec<_>>())
            })?;
        self.restore_parameters(undecided.iter_mut().map(|region| &mut region.bounds));
        // A verdict is the end that was asked for, and no limit.
        stats.stop = stats.stop.filter(|_| !undecided.is_empty());
        Ok(Verdict {
            value,
            undecided,
            stats,
            #[cfg(feature = "serde")]
            version: crate::stored::Version,
            at_most: task.negates(),
            bound: Interval::point(bound),
            counterexample,
        })
    }
}
