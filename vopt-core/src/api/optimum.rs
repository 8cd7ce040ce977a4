//! The global minimum or maximum.

use super::obstacle::obstacle;
use super::{Objective, Reason, Search, Stats};
use crate::search::cells::cell::{self, least_lower};
use crate::search::problem::Task;
use crate::search::regions::regions;
use crate::{Error, Interval};

/// A box that may hold global optimizers.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Region {
    /// The range of each variable.
    pub bounds: Vec<Interval>,
    unique: bool,
}

impl Region {
    /// Whether it is proven to hold at most one global optimizer, because the function is strictly
    /// convex there (concave, for a maximum), or the optimality conditions are regular.
    ///
    /// If it is the only region and the problem [is feasible](Optimum::is_feasible), it holds
    /// exactly one. Several regions may have values that differ by less than rounding can show.
    pub fn is_unique(&self) -> bool {
        self.unique
    }
}

impl AsRef<[Interval]> for Region {
    fn as_ref(&self) -> &[Interval] {
        &self.bounds
    }
}

/// The proven bounds on a global minimum or maximum.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Optimum {
    /// Holds the optimum over the points where the function is defined and the constraints hold, or
    /// the infimum or supremum if it is not attained. It is empty if there are no such points.
    pub value: Interval,
    /// Every global optimizer lies in one of these.
    pub regions: Vec<Region>,
    /// What the search did.
    pub stats: Stats,
    #[cfg(feature = "serde")]
    pub(super) version: u32,
    pub(super) maximum: bool,
    pub(super) tolerance: f64,
    pub(super) names: Vec<String>,
    #[cfg_attr(feature = "serde", serde(serialize_with = "crate::stored::point::serialize"))]
    pub(super) point: Option<Vec<f64>>,
    /// If the search ended with a wide value: the region with the furthest bound, and why.
    pub(super) obstacle: Option<(usize, Reason)>,
}

impl Optimum {
    /// The best point that was found. It is proven feasible, or lies in a tiny box that is proven to
    /// hold a feasible point.
    pub fn point(&self) -> Option<&[f64]> {
        self.point.as_deref()
    }

    /// Whether the search ran to its end. If a limit stopped it, the bounds still hold.
    pub fn is_complete(&self) -> bool {
        self.stats.stop.is_none()
    }

    /// Whether it is proven that no point of the box is defined and meets the constraints.
    pub fn is_infeasible(&self) -> bool {
        self.value.is_empty()
    }

    /// Whether some point is proven to be defined and to meet the constraints, with a finite value.
    pub fn is_feasible(&self) -> bool {
        if self.maximum { self.value.inf() } else { self.value.sup() }.is_finite()
    }

    /// Whether [`value`](Self::value) is as narrow as the tolerance asks. A limit, rounding or an
    /// unbounded function can leave it wider.
    pub fn is_within_tolerance(&self) -> bool {
        self.value.is_common_interval()
            && self.value.wid() <= self.tolerance * self.value.mag().max(1.0)
    }
}

impl Search<'_, Objective> {
    /// Proves where the global minimum over the closed box is.
    ///
    /// ```
    /// # use vopt_core as vopt;
    /// let mut model = vopt::Model::new();
    /// let x = model.variable("x", 0.0..=2.0);
    /// let best = model.objective(x.powi(3) - 3.0 * &x).minimize()?;
    /// assert!(best.value.contains(-2.0) && best.is_within_tolerance());
    /// assert!(best.regions[0].bounds[0].contains(1.0) && best.regions[0].is_unique());
    /// # Ok::<(), vopt::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the bounds or a setting make no sense, a parameter is NaN, or a checkpoint cannot be used.
    pub fn minimize(&self) -> Result<Optimum, Error> {
        self.optimize(Task::Minimum)
    }

    /// Proves where the global maximum over the closed box is.
    ///
    /// ```
    /// # use vopt_core as vopt;
    /// let mut model = vopt::Model::new();
    /// let x = model.variable("x", 0.0..=10.0);
    /// let best = model.objective(x.sin()).maximize()?;
    /// assert!(best.value.contains(1.0));
    /// assert_eq!(best.regions.len(), 2); // at π/2 and at 5π/2
    /// # Ok::<(), vopt::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`minimize`](Self::minimize).
    pub fn maximize(&self) -> Result<Optimum, Error> {
        self.optimize(Task::Maximum)
    }

    fn optimize(&self, task: Task) -> Result<Optimum, Error> {
        let ((value, regions, point, obstacle, tolerance, variables), stats) =
            self.drive(task, |run, stop, check| {
                let regions = regions(run, stop);
                let value = run.value_from(least_lower(regions.iter().map(|(region, _)| region)));
                let point = run.shared.best();
                let best = point.as_deref().map(cell::thin);
                check.solutions(
                    regions
                        .iter()
                        .map(|region| &region.0.ranges)
                        .chain(&best)
                        .map(|ranges| &ranges[..]),
                );
                let target = run.problem.within_tolerance_of(run.shared.upper.get());
                let open = regions
                    .iter()
                    .enumerate()
                    .filter(|(_, region)| stop.is_none() && region.0.lower < target);
                let lowest = open.min_by(|a, b| a.1.0.lower.total_cmp(&b.1.0.lower));
                // A region's hull may hold poles that have nothing to do with its bound.
                let leaf = run.leaves().min_by(|a, b| a.lower.total_cmp(&b.lower));
                let obstacle =
                    lowest.map(|(place, region)| (place, obstacle(run, leaf.unwrap_or(&region.0))));
                (value, regions, point, obstacle, run.problem.tolerance, run.problem.variables)
            })?;
        let regions = regions
            .into_iter()
            .map(|(cell, unique)| Region { bounds: cell.ranges.to_vec(), unique });
        let mut regions: Vec<_> = regions.collect();
        self.restore_parameters(regions.iter_mut().map(|region| &mut region.bounds));
        Ok(Optimum {
            value,
            regions,
            obstacle,
            stats,
            #[cfg(feature = "serde")]
            version: super::stored::VERSION,
            maximum: task.negates(),
            tolerance,
            names: self.source.names(variables),
            point,
        })
    }
}
