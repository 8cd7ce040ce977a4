//! The critical points of an objective.

use nalgebra::{DMatrix, DVector};

use super::conclude::conclude;
use super::{Audit, Objective, Search, Stats, Undecided};
use crate::evaluator::{Evaluator, Order};
use crate::imprecise::{self, Solver, Survey};
use crate::kernels::LANES;
use crate::lanes::mode::Standard;
use crate::search::batch::Batch;
use crate::search::batch::dense::Dense;
use crate::search::problem::{Problem, Task};
use crate::search::proof::zero::{self, Zero};
use crate::search::state::control::Control;
use crate::{Error, Interval, Kind, linalg};

/// A box that is proven to hold exactly one critical point, and enclosures at that point.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct CriticalPoint {
    /// The range of each variable.
    pub bounds: Vec<Interval>,
    /// The objective.
    pub value: Interval,
    /// Its gradient.
    #[cfg_attr(feature = "serde", serde(with = "crate::stored::vector"))]
    pub gradient: DVector<Interval>,
    /// Its Hessian.
    #[cfg_attr(feature = "serde", serde(with = "crate::stored::matrix"))]
    pub hessian: DMatrix<Interval>,
    /// The Hessian's eigenvalues in ascending order, in the variables that the bounds do not fix.
    /// Under equalities, those of the Lagrangian's bordered Hessian.
    pub eigenvalues: Vec<Interval>,
    /// What the eigenvalues prove.
    pub kind: Kind,
    /// One λ for each equality `a == b`, such that f + Σ λ (a − b) is stationary.
    pub multipliers: Vec<Interval>,
}

impl super::zeros::Solution for CriticalPoint {
    fn bounds(&mut self) -> &mut Vec<Interval> {
        &mut self.bounds
    }
}

impl AsRef<[Interval]> for CriticalPoint {
    fn as_ref(&self) -> &[Interval] {
        &self.bounds
    }
}

/// The critical points in a box. Each lies in one of `points` or in an undecided region.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct CriticalPoints {
    /// No two are the same. They are in the order of their coordinates.
    pub points: Vec<CriticalPoint>,
    /// Where further ones may lie.
    pub undecided: Vec<Undecided>,
    /// What the search did.
    pub stats: Stats,
    #[cfg(feature = "serde")]
    version: crate::stored::Version,
}

impl CriticalPoints {
    /// Whether the search ran to its end. Some regions may be undecided all the same.
    pub fn is_complete(&self) -> bool {
        self.stats.stop.is_none()
    }
}

/// Each of the `constraints` adds one positive and one negative eigenvalue to a bordered Hessian.
fn classify(eigenvalues: &[Interval], constraints: usize) -> Kind {
    let count = |test: fn(&&Interval) -> bool| {
        eigenvalues.iter().filter(test).count().saturating_sub(constraints)
    };
    let (rising, falling) = (count(|value| value.inf() > 0.0), count(|value| value.sup() < 0.0));
    match (rising, falling, eigenvalues.len().saturating_sub(2 * constraints)) {
        (1.., 1.., _) => Kind::Saddle,
        (1.., 0, directions) if rising == directions => Kind::Minimum,
        (0, 1.., directions) if falling == directions => Kind::Maximum,
        _ => Kind::Unknown,
    }
}

/// The eigenvalues of a large matrix take long. Its diagonal bounds them too, which does if it shows
/// their signs or if the limits leave no choice.
fn spectrum(matrix: &DMatrix<Interval>, control: &Control) -> Vec<Interval> {
    const LARGE: usize = 200;
    let order = matrix.nrows();
    if order > LARGE && (0..order).all(|i| (0..i).all(|j| matrix[(i, j)] == matrix[(j, i)])) {
        let rough = linalg::from_diagonal(matrix);
        let is_affordable = 3 * (order as u64).pow(3) <= control.time_left()
            && 10 * size_of_val(matrix.as_slice()) <= control.memory_limit;
        if !is_affordable || rough.iter().all(|value| value.mig() > 0.0) {
            return rough;
        }
    }
    linalg::eigenvalues(matrix)
}

fn describe(problem: &Problem<'_>, control: &Control, zeros: &[Zero]) -> Vec<CriticalPoint> {
    let count = problem.variables;
    let free: Vec<_> = problem.unknowns.iter().copied().filter(|&i| i < count).collect();
    let mut e = Evaluator::new(problem.program, count, false, problem.table, None);
    let mut points = Vec::with_capacity(zeros.len());
    for chunk in zeros.chunks(LANES) {
        e.load_boxes(chunk, |i| problem.place[i].is_some());
        e.evaluate(Order::Hessian);
        let jet = e.objective().expect("an objective has a value");
        points.extend(chunk.iter().enumerate().map(|(lane, zero)| {
            let (bounds, scaled) = zero.tight.split_at(count);
            let sign = if problem.task.negates() { -1.0 } else { 1.0 };
            let multipliers: Vec<_> = scaled
                .iter()
                .skip(1)
                .map(|&part| part / scaled[0] * Interval::point(sign))
                .collect();
            let hessian = jet.hessian(&e.machine, lane, count);
            let eigenvalues = match (free.len() < count || !scaled.is_empty())
                .then(|| Dense::of_lane(&e, lane))
            {
                Some(Some(at)) => {
                    let hessian = at.lagrangian(&problem.equalities, &multipliers).1;
                    spectrum(&at.bordered(&hessian, &problem.equalities, &free), control)
                }
                _ => spectrum(&hessian, control),
            };
            CriticalPoint {
                bounds: bounds.to_vec(),
                value: e.machine.get(jet.value, lane),
                gradient: jet.gradient(&e.machine, lane, count),
                kind: classify(&eigenvalues, multipliers.len()),
                hessian,
                eigenvalues,
                multipliers,
            }
        }));
    }
    points
}

impl Search<'_, Objective> {
    fn critical(&self, task: Task) -> Result<CriticalPoints, Error> {
        let _mode = Standard::enter();
        let (mut points, undecided, stats) = self.zeros(task, describe)?;
        if task.cuts_off() {
            let value =
                |point: &CriticalPoint| if task.negates() { -point.value } else { point.value };
            let best = points.iter().map(|point| value(point).sup()).fold(f64::INFINITY, f64::min);
            points.retain(|point| value(point).inf() <= best);
        }
        Ok(CriticalPoints {
            points,
            undecided,
            stats,
            #[cfg(feature = "serde")]
            version: crate::stored::Version,
        })
    }

    /// Finds every point of the closed box where the gradient is zero, and classifies it.
    ///
    /// A variable that the bounds fix is a parameter. Under equalities these are the Lagrange
    /// points. An inequality only limits where to look.
    ///
    /// ```
    /// # use vopt_core as vopt;
    /// let mut model = vopt::Model::new();
    /// let x = model.variable("x", -2.0..=2.0);
    /// let found = model.objective(x.powi(3) - 3.0 * &x).critical_points()?;
    /// let kinds: Vec<_> = found.points.iter().map(|point| point.kind).collect();
    /// assert_eq!(kinds, [vopt::Kind::Maximum, vopt::Kind::Minimum]);
    /// # Ok::<(), vopt::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the bounds or a setting make no sense, a parameter is NaN, or a checkpoint cannot be used.
    pub fn critical_points(&self) -> Result<CriticalPoints, Error> {
        self.critical(Task::CriticalPoints)
    }

    /// Like [`critical_points`](Self::critical_points), but stops as soon as one is proven.
    ///
    /// # Errors
    /// As for [`critical_points`](Self::critical_points).
    pub fn first_critical_point(&self) -> Result<CriticalPoints, Error> {
        self.critical(Task::FirstCritical)
    }

    /// The critical points whose value may be the lowest of all critical values. The minimum over
    /// the box may be lower, on a face.
    ///
    /// # Errors
    /// As for [`critical_points`](Self::critical_points).
    pub fn lowest_critical_points(&self) -> Result<CriticalPoints, Error> {
        self.critical(Task::LowestCritical)
    }

    /// The critical points whose value may be the highest of all critical values.
    ///
    /// # Errors
    /// As for [`critical_points`](Self::critical_points).
    pub fn highest_critical_points(&self) -> Result<CriticalPoints, Error> {
        self.critical(Task::HighestCritical)
    }

    /// Proves a critical point of the box beside an approximate one. `None` proves nothing.
    ///
    /// # Errors
    /// If the bounds or the point make no sense, or a parameter is NaN.
    pub fn verify(&self, point: &[f64]) -> Result<Option<CriticalPoint>, Error> {
        self.verify_one(Task::CriticalPoints, point, describe)
    }

    /// Proves each of a list of approximate critical points, and finds those that it misses.
    ///
    /// # Errors
    /// As for [`verify`](Self::verify) and [`critical_points`](Self::critical_points).
    pub fn audit(&self, points: &[impl AsRef<[f64]>]) -> Result<Audit<CriticalPoint>, Error> {
        self.audit_list(Task::CriticalPoints, points, describe)
    }

    /// The problem for a survey, if the methods by signs can take it.
    fn surveyed(&self) -> Result<Problem<'_>, Error> {
        let problem = self.problem(Task::CriticalPoints)?;
        if problem.is_constrained() {
            return Err(Error::Unsupported {
                reason: "a survey by signs cannot take `subject_to!`",
            });
        }
        if problem.variables > imprecise::MAX_VARIABLES {
            return Err(Error::TooLarge {
                what: "variables for a survey",
                limit: imprecise::MAX_VARIABLES,
            });
        }
        Ok(problem)
    }

    /// Isolates the stationary points roughly, then locates and classifies each from the signs of a
    /// noisy `gradient`. **The result is an estimate, not a proof**: see [`imprecise`].
    ///
    /// # Errors
    /// As for [`critical_points`](Self::critical_points) and [`imprecise::stationary_point`], and if
    /// the objective has constraints.
    pub fn survey(
        &self,
        solver: Solver,
        gradient: impl FnMut(&[f64], &mut [f64]),
    ) -> Result<Survey, Error> {
        let _mode = Standard::enter();
        let problem = self.surveyed().map_err(|error| self.call_off(error))?;
        let ((boxes, undecided), _) = self.drive(Task::CriticalPoints, |run, stop, check| {
            let (zeros, undecided) = conclude(run, stop, check);
            let mut batch = Batch::new(run.problem, &run.shared);
            let boxes: Vec<_> =
                zeros.iter().map(|zero| zero::surroundings(&mut batch, zero).to_vec()).collect();
            (boxes, undecided)
        })?;
        let mut e = problem.evaluator();
        let mut survey = imprecise::survey(&boxes, solver, gradient, |bounds| {
            e.load_boxes(&[bounds], |_| true);
            e.evaluate(Order::Value);
            e.objective().map_or(Interval::ENTIRE, |jet| e.machine.get(jet.value, 0))
        })?;
        survey.unlocated.extend(undecided.into_iter().map(|region| region.bounds));
        Ok(survey)
    }
}
