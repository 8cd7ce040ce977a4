//! From the cells that a search for solutions leaves to proven zeros and undecided regions.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::self_check::SelfCheck;
use super::zeros::GRAIN;
use super::{Reason, Stop, Undecided};
use crate::kernels::LANES;
use crate::search::batch::Batch;
use crate::search::cells::cell::{self, Cell, Ranges};
use crate::search::cells::merge;
use crate::search::problem::Problem;
use crate::search::proof::surplus::{self, Candidate};
use crate::search::proof::verify::verify;
use crate::search::proof::zero::{self, Outcome, Zero};
use crate::search::run::Run;
use crate::{Interval, parallel};

/// About the nanoseconds that it takes to examine a leaf, and those that each operation adds.
const EXAMINING: (u64, u64) = (4000, 50);
/// The regions that each thread tries between two looks at the clock.
const STRETCH: usize = 16 * GRAIN;
/// The most work that goes into looking for regular solutions among undecided cells.
const RUMMAGING: u64 = 30_000_000;

#[derive(Default)]
struct Conclusion {
    zeros: Vec<Zero>,
    open: Vec<(Cell, Reason)>,
    /// The regions that have one candidate.
    candidates: Vec<Undecided>,
    /// The regions for which the time or the memory did not last.
    unexamined: Vec<Cell>,
}

fn hulls<'c>(cells: impl Iterator<Item = &'c Cell>) -> Vec<Ranges> {
    merge::touching(cells).into_iter().map(|cluster| cluster.hull.ranges).collect()
}

impl Conclusion {
    /// Tries each region, and returns those that stay undecided.
    fn prove(&mut self, run: &mut Run<'_>, regions: Vec<Ranges>) -> Vec<(Cell, Reason)> {
        let (problem, control, shared, steps) =
            (run.problem, run.control, &run.shared, AtomicU64::new(0));
        let (mut open, mut late_stop) = (Vec::new(), None);
        self.zeros.reserve_exact(regions.len());
        for (k, regions) in regions.chunks(STRETCH * run.threads()).enumerate() {
            // A finished search that was resumed has nothing else to do. Stopped here, it never ends.
            if k > 0 && run.own_boxes() > 0 && control.time_left() == 0 {
                late_stop = control.interruption();
            }
            let outcomes = match late_stop {
                Some(_) => vec![Outcome::Undecided(Reason::LimitReached); regions.len()],
                None => parallel::map_runs(run.threads(), regions, GRAIN, |regions| {
                    let mut batch = Batch::new(problem, shared);
                    batch.control = Some(control);
                    let outcomes = zero::prove(&mut batch, regions);
                    steps.fetch_add(batch.newton_steps, Relaxed);
                    outcomes
                }),
            };
            for (region, outcome) in regions.iter().zip(outcomes) {
                match outcome {
                    Outcome::Proven(zero) => self.zeros.push(zero),
                    Outcome::Undecided(Reason::LimitReached) => {
                        self.unexamined.push(Cell::new(region.clone()))
                    }
                    Outcome::Undecided(reason) => open.push((Cell::new(region.clone()), reason)),
                    Outcome::Empty => {}
                }
            }
        }
        run.count(0, steps.into_inner());
        run.late_stop = late_stop;
        open
    }

    /// The hull of a curve may hold regular solutions, so each connected part is tried by itself.
    fn square(&mut self, run: &mut Run<'_>, examined: usize, is_hurried: bool) {
        let problem = run.problem;
        let (regular, loose): (Vec<_>, Vec<_>) =
            run.leaves().take(examined).cloned().partition(|leaf| leaf.regular && !leaf.crowded);
        let parts = merge::connected(loose);
        let mut regions = hulls(regular.iter());
        drop(regular);
        regions.extend(parts.iter().map(|part| part.0.hull.ranges.clone()));
        let open = self.prove(run, regions);
        if open.is_empty() {
            return;
        }
        let is_fixed =
            |cell: &Cell| problem.integers.iter().all(|&i| cell.ranges[i].is_singleton());
        let large =
            parts.iter().filter(|part| !is_hurried && part.0.members > 16).flat_map(|part| &part.1);
        let starts: Vec<_> = large
            .filter(|cell| is_fixed(cell) && problem.largest_size(&cell.ranges) > 1e-9)
            .collect();
        let mut batch = Batch::new(problem, &run.shared);
        // A large step goes through them all, and spreads the first tries over the whole curve.
        for cell in (0..starts.len()).map(|k| starts[k * 7919 % starts.len()]) {
            if batch.work(1) > RUMMAGING || run.control.interruption().is_some() {
                break;
            }
            let point: Vec<_> =
                cell.ranges[..problem.variables].iter().map(|&range| cell::centre(range)).collect();
            let is_new =
                |zero: &Zero| open.iter().any(|region| cell::touch(&region.0.ranges, &zero.tight));
            self.zeros.extend(verify(&mut batch, &point).filter(is_new));
        }
        self.open.extend(open);
    }

    fn surplus(&mut self, run: &Run<'_>, examined: usize) {
        let mut batch = Batch::new(run.problem, &run.shared);
        for (k, region) in hulls(run.leaves().take(examined)).into_iter().enumerate() {
            let is_late = k > 64 && run.control.interruption().is_some();
            match if is_late { Candidate::Unknown } else { surplus::candidate(&mut batch, &region) }
            {
                Candidate::Refuted => {}
                // Equations of integers alone can be exactly zero.
                Candidate::Only { zero, others_vanish, .. }
                    if !run.problem.integers.is_empty() && others_vanish =>
                {
                    self.zeros.push(zero);
                }
                Candidate::Only { zero, values, .. } => {
                    self.candidates.push(Undecided::new(&zero.tight, Reason::NotSquare, values))
                }
                Candidate::Unknown => self.open.push((Cell::new(region), Reason::NotSquare)),
            }
        }
    }

    /// One period was searched. Whatever it holds comes back in all the others.
    fn repeat(&mut self, problem: &Problem<'_>) {
        let found = self
            .zeros
            .iter()
            .map(|zero| &zero.tight[..])
            .chain(self.open.iter().map(|region| &region.0.ranges[..]));
        let mut all = found.chain(self.candidates.iter().map(|region| &region.bounds[..]));
        let Some(mut hull) = all.next().map(Ranges::from_slice) else { return };
        all.for_each(|ranges| cell::cover(&mut hull, ranges));
        problem.windows().iter().for_each(|&(i, _)| hull[i] = problem.start[i]);
        for &(i, window) in problem.windows() {
            for side in [
                Interval::raw(f64::NEG_INFINITY, window.inf()),
                Interval::raw(window.sup(), f64::INFINITY),
            ] {
                let mut part = hull.clone();
                part[i] = part[i].intersection(side);
                self.candidates.extend((part[i].wid() > 0.0).then(|| {
                    Undecided::new(&part[..problem.variables], Reason::Periodic, Vec::new())
                }));
            }
            hull[i] = window;
        }
    }
}

/// The zeros and the undecided regions that a run leaves.
pub(super) fn conclude(
    run: &mut Run<'_>,
    stop: Option<Stop>,
    check: &mut SelfCheck<'_>,
) -> (Vec<Zero>, Vec<Undecided>) {
    let (problem, mut conclusion) = (run.problem, Conclusion::default());
    let each = EXAMINING.0 + EXAMINING.1 * problem.outline.cost as u64;
    let affordable = usize::try_from(run.control.time_left() / each).unwrap_or(usize::MAX);
    let examined = if stop.is_some() { affordable.max(LANES) } else { usize::MAX };
    if problem.is_square() {
        conclusion.square(run, examined, stop.is_some());
    } else if problem.equalities.len() < problem.unknowns.len() {
        conclusion.open.extend(
            merge::exactly(run.leaves().take(examined))
                .into_iter()
                .map(|cell| (cell, Reason::NotSquare)),
        );
    } else {
        conclusion.surplus(run, examined);
    }
    let mut doubtful = Vec::new();
    // On a lattice, thousands of zeros share their first coordinate, and are not compared.
    conclusion.zeros = merge::by_ties(conclusion.zeros, |mut tied| {
        doubtful.extend(zero::distinct(&mut tied));
        tied
    });
    let most = super::room::most_solutions(problem, run.control);
    if conclusion.zeros.len() > most {
        conclusion
            .unexamined
            .extend(conclusion.zeros.drain(most..).map(|zero| Cell::new(zero.tight)));
        run.late_stop = Some(Stop::MemoryLimit);
    }
    let unexamined = merge::roughly(
        run.waiting().chain(run.leaves().skip(examined)).chain(&conclusion.unexamined),
    );
    conclusion
        .open
        .extend(doubtful.into_iter().map(|ranges| (Cell::new(ranges), Reason::Singular)));
    if problem.equalities.len() >= problem.unknowns.len() || problem.is_square() {
        conclusion.open = gathered(problem, conclusion.open, true);
    }
    conclusion
        .open
        .extend(unexamined.into_iter().map(|cluster| (cluster.hull, Reason::LimitReached)));
    conclusion.repeat(problem);
    let Conclusion { zeros, mut open, mut candidates, .. } = conclusion;
    if problem.has_multipliers() {
        // Without the multipliers, regions may touch that did not.
        open.iter_mut().for_each(|(cell, _)| cell.ranges.truncate(problem.variables));
        open = gathered(problem, open, false);
    }
    candidates.extend(
        open.into_iter().map(|(cell, reason)| Undecided::new(&cell.ranges, reason, Vec::new())),
    );
    merge::sort(&mut candidates);
    check.solutions(zeros.iter().map(|zero| &zero.tight[..]));
    (zeros, candidates)
}

/// Joins the regions that touch, or that are `near` each other. A hull has its members' gravest reason.
fn gathered(problem: &Problem<'_>, open: Vec<(Cell, Reason)>, near: bool) -> Vec<(Cell, Reason)> {
    let cells = open.iter().map(|region| region.0.clone()).collect();
    let hulls =
        merge::nearby(cells, |cell| if near { problem.with_reach(cell) } else { cell.clone() });
    if hulls.len() == open.len() {
        return open;
    }
    let reason = |hull: &Cell| {
        let members = open.iter().filter(|(cell, _)| cell::inside(&cell.ranges, &hull.ranges));
        members
            .map(|member| member.1)
            .max_by_key(|&reason| reason as u8)
            .unwrap_or(Reason::Singular)
    };
    hulls
        .into_iter()
        .map(|hull| (reason(&hull), hull))
        .map(|(reason, hull)| (hull, reason))
        .collect()
}
