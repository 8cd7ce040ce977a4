//! What critical points and roots share: the proven zeros of a search, and what is undecided.

use super::builder::check_point;
use super::self_check::SelfCheck;
use super::{Reason, Search, Stats, Stop};
use crate::lanes::mode::Standard;
use crate::search::batch::Batch;
use crate::search::cells::cell::{self, Cell, Ranges};
use crate::search::cells::merge;
use crate::search::problem::{Problem, Task};
use crate::search::proof::verify;
use crate::search::proof::zero::{self, Outcome, Zero};
use crate::search::run::Run;
use crate::search::state::shared::Shared;
use crate::{Error, Interval, parallel};

/// The most regions that are still examined after a cancellation.
const AFTER_CANCEL: usize = 8192;
/// The fewest regions that are worth another thread.
const GRAIN: usize = 128;

/// A box that may hold any number of solutions. Its `bounds` can be searched again.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Undecided {
    /// The range of each variable.
    pub bounds: Vec<Interval>,
    /// Why nothing is proven.
    pub reason: Reason,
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
pub(super) type Describe<P> = fn(&Problem<'_>, &[Zero]) -> Vec<P>;

/// The zeros and the undecided regions that a run leaves.
pub(super) fn conclude(
    run: &mut Run<'_>,
    stop: Option<Stop>,
    check: &mut SelfCheck<'_>,
) -> (Vec<Zero>, Vec<Undecided>) {
    let (problem, shared) = (run.problem, &run.shared);
    let examined = if stop == Some(Stop::Cancelled) { AFTER_CANCEL } else { usize::MAX };
    let unexamined = merge::roughly(run.waiting().chain(run.leaves().skip(examined)));
    let mut open: Vec<_> =
        unexamined.into_iter().map(|cluster| (cluster.hull, Reason::LimitReached)).collect();
    let (leaves, mut zeros) = (run.leaves().take(examined), Vec::new());
    if problem.equalities.len() < problem.unknowns.len() && !problem.is_square() {
        open.extend(merge::exactly(leaves).into_iter().map(|cell| (cell, Reason::NotSquare)));
    } else if !problem.is_square() {
        open.extend(
            merge::touching(leaves).into_iter().map(|cluster| (cluster.hull, Reason::NotSquare)),
        );
    } else {
        let regions: Vec<Ranges> =
            merge::touching(leaves).into_iter().map(|cluster| cluster.hull.ranges).collect();
        let steps = std::sync::atomic::AtomicU64::new(0);
        let outcomes = parallel::map_runs(run.threads(), &regions, GRAIN, |regions| {
            let mut batch = Batch::new(problem, shared);
            let outcomes = zero::prove(&mut batch, regions);
            steps.fetch_add(batch.newton_steps, std::sync::atomic::Ordering::Relaxed);
            outcomes
        });
        run.count(0, steps.into_inner());
        for (region, outcome) in regions.into_iter().zip(outcomes) {
            match outcome {
                Outcome::Proven(zero) => zeros.push(zero),
                Outcome::Undecided(reason) => open.push((Cell::new(region), reason)),
                Outcome::Empty => {}
            }
        }
        let doubtful = zero::distinct(&mut zeros).into_iter();
        open.extend(doubtful.map(|ranges| (Cell::new(ranges), Reason::Singular)));
    }
    check.solutions(zeros.iter().map(|zero| &zero.tight[..]));
    (zeros, undecided(problem, open))
}

/// Drops the multipliers, which may make regions touch that did not.
fn undecided(problem: &Problem<'_>, mut open: Vec<(Cell, Reason)>) -> Vec<Undecided> {
    if problem.has_multipliers() {
        open.iter_mut().for_each(|(cell, _)| cell.ranges.truncate(problem.variables));
        let hulls = merge::touching(open.iter().map(|(cell, _)| cell))
            .into_iter()
            .map(|cluster| cluster.hull);
        let reason = |hull: &Cell| {
            let members = open.iter().filter(|(cell, _)| cell::touch(&cell.ranges, &hull.ranges));
            members
                .map(|member| member.1)
                .max_by_key(|&reason| reason as u8)
                .unwrap_or(Reason::Singular)
        };
        open = hulls.map(|hull| (hull.clone(), reason(&hull))).collect();
    }
    let regions =
        open.into_iter().map(|(cell, reason)| Undecided { bounds: cell.ranges.to_vec(), reason });
    let mut regions: Vec<_> = regions.collect();
    merge::sort(&mut regions);
    regions
}

impl<K> Search<'_, K> {
    pub(super) fn zeros<P: Send>(
        &self,
        task: Task,
        describe: Describe<P>,
    ) -> Result<(Vec<P>, Vec<Undecided>, Stats), Error> {
        let ((points, undecided), stats) = self.drive(task, |run, stop, check| {
            let (zeros, undecided) = conclude(run, stop, check);
            let problem = run.problem;
            (
                parallel::map_runs(run.threads(), &zeros, GRAIN, |zeros| describe(problem, zeros)),
                undecided,
            )
        })?;
        Ok((points, undecided, stats))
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
            Ok(verify::verify(&mut batch, point.as_ref()))
        });
        let zeros = each.collect::<Result<Vec<_>, Error>>()?;
        let mut check = SelfCheck::begin(problem)?;
        check.solutions(zeros.iter().flatten().map(|zero| &zero.tight[..]));
        check.finish().map(|()| zeros)
    }

    pub(super) fn verify_one<P>(
        &self,
        task: Task,
        point: &[f64],
        describe: Describe<P>,
    ) -> Result<Option<P>, Error> {
        let _mode = Standard::enter();
        let problem = self.problem(task)?;
        let zero = self.verify_each(&problem, &[point])?.pop().flatten();
        Ok(describe(&problem, zero.as_slice()).pop())
    }

    pub(super) fn audit_list<P>(
        &self,
        task: Task,
        points: &[impl AsRef<[f64]>],
        describe: Describe<P>,
    ) -> Result<Audit<P>, Error> {
        let _mode = Standard::enter();
        let problem = self.problem(task)?;
        let listed = self.verify_each(&problem, points)?;
        let ((mut zeros, undecided), stats) = self.drive(task, conclude)?;
        let known: Vec<_> = listed.iter().flatten().cloned().collect();
        zeros.retain(|zero| !known.iter().any(|other| other.is_same_as(zero)));
        let mut described = describe(&problem, &known).into_iter();
        let proven =
            listed.iter().map(|zero| zero.as_ref().and_then(|_| described.next())).collect();
        Ok(Audit { proven, missing: describe(&problem, &zeros), undecided, stats })
    }
}
