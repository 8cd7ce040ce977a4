//! Searches for low feasible points. They may be as sloppy as they like: an upper bound is taken
//! only from an interval evaluation that proves a point defined and feasible.

mod descent;
mod evolve;
pub(crate) mod feasible;
pub(crate) mod fitting;
pub(crate) mod guided;
mod interior;
mod probe;
mod witness;

use crate::evaluator::{Jet, Order};
use crate::machine::{Machine, Marks, Reg, lanes_of};
use crate::program::Role;
use crate::search::batch::Batch;
use crate::search::cells::cell::{self, Ranges};
use crate::search::state::pace::Pace;

/// The lanes where the function is proven defined and the constraints hold.
fn feasible_lanes<'j>(
    m: &Machine,
    marks: Marks,
    rows: impl Iterator<Item = (Role, &'j Jet)>,
) -> u32 {
    rows.fold(m.all() & marks.defined(), |lanes, (role, jet)| {
        let too_low = if role == Role::Equality { m.may_be_negative(jet.value) } else { 0 };
        lanes & !m.may_be_positive(jet.value) & !too_low
    })
}

/// The feasible lane with the least upper end, and that end.
pub(super) fn best_feasible<'j>(
    m: &Machine,
    marks: Marks,
    objective: &Jet,
    rows: impl Iterator<Item = (Role, &'j Jet)>,
) -> Option<(usize, f64)> {
    let highs = &m.column(objective.value).hi.0;
    lanes_of(feasible_lanes(m, marks, rows))
        .map(|lane| (lane, highs[lane]))
        .min_by(|a, b| a.1.total_cmp(&b.1))
}

impl Batch<'_> {
    /// Evaluates at up to 32 points of the start box, and offers the best as an upper bound.
    /// Returns its place and its value. The batch's lanes are lost.
    pub(crate) fn try_points(&mut self, points: &[Ranges], order: Order) -> Option<(usize, f64)> {
        debug_assert!(points.iter().all(|point| cell::inside(point, &self.problem.start)));
        debug_assert!(
            points.iter().all(|point| self
                .problem
                .integers
                .iter()
                .all(|&i| point[i].inf().fract() == 0.0))
        );
        self.evaluator.load_boxes(points, |_| false);
        // Derivatives that a limit has cut short can only mislead a search that is about to end.
        let _ = self.evaluator.evaluate_before(order, self.deadline());
        let (lane, value) = best_feasible(
            &self.evaluator.machine,
            self.evaluator.marks(),
            self.evaluator.objective()?,
            self.evaluator.rows(),
        )?;
        self.shared.offer(value, points[lane].iter().map(|range| range.inf()));
        Some((lane, value))
    }

    /// Tries the middle of each box at `first`, and its simplest point.
    fn try_boxes(&mut self, first: Reg, lanes: u32) {
        let ranges = |lane| {
            (first..)
                .take(self.problem.variables)
                .map(|reg| self.evaluator.machine.get(reg, lane))
                .collect()
        };
        let boxes: Vec<Ranges> = lanes_of(lanes).map(ranges).collect();
        self.try_within(&boxes);
    }

    /// Tries the middle of each of up to 32 boxes, and its simplest point.
    pub(crate) fn try_within(&mut self, boxes: &[impl AsRef<[crate::Interval]>]) {
        let choices = |ranges: &[crate::Interval]| {
            [false, true].map(|simple| {
                let pick = |&range: &crate::Interval| match simple && range.is_common_interval() {
                    true => cell::simplest(range),
                    false => cell::centre(range),
                };
                let point =
                    ranges.iter().map(pick).enumerate().map(|(i, x)| self.problem.clamp(i, x));
                point.map(crate::Interval::point).collect::<Ranges>()
            })
        };
        let points: Vec<_> = boxes.iter().flat_map(|ranges| choices(ranges.as_ref())).collect();
        for points in points.chunks(crate::kernels::LANES) {
            self.try_points(points, Order::Value);
        }
    }

    /// A local search from the point of the start box that is nearest to a guess.
    pub(crate) fn search_from(
        &mut self,
        point: Vec<f64>,
        active: &[usize],
        interrupted: &dyn Fn() -> bool,
    ) {
        let point = point.iter().enumerate().map(|(i, &x)| self.problem.clamp(i, x)).collect();
        if active.is_empty() && self.problem.equalities.is_empty() {
            descent::descend(self, point, interrupted);
        } else {
            feasible::improve(self, point, active, &[]);
        }
    }
}

/// Decides when each search runs.
pub(super) struct Heuristics {
    local: Pace,
    rescues: Pace,
    /// The upper bound after the last local search.
    reached: f64,
    probed: bool,
    next_evolution: u64,
    seed: u64,
}

impl Heuristics {
    pub fn new(worker: usize) -> Self {
        Self {
            local: Pace::default(),
            rescues: Pace::default(),
            reached: f64::INFINITY,
            probed: worker > 0,
            next_evolution: 1 << 15,
            seed: worker as u64,
        }
    }

    /// Returns whether it has just found a point as low as the natural bound.
    pub fn before_round(&mut self, batch: &mut Batch<'_>, interrupted: &dyn Fn() -> bool) -> bool {
        if !std::mem::replace(&mut self.probed, true) && batch.problem.unknowns.len() > 2 {
            let before = batch.shared.upper.get();
            let (least, upper) = (probe::probe(batch, interrupted), batch.shared.upper.get());
            if least >= batch.problem.within_tolerance_of(upper) {
                self.reached = upper;
                return true;
            } else if upper < before {
                batch.promising = batch.shared.best().map(|point| (point, Vec::new()));
            }
        }
        false
    }

    /// A leaf that keeps the value wide may be a solution that no search has happened to start near.
    pub fn rescue(&mut self, batch: &mut Batch<'_>, leaves: &[cell::Cell]) {
        let (problem, shared) = (batch.problem, batch.shared);
        let lowest = leaves.iter().min_by(|a, b| a.lower.total_cmp(&b.lower));
        let Some(leaf) =
            lowest.filter(|leaf| leaf.lower < problem.within_tolerance_of(shared.upper.get()))
        else {
            return;
        };
        if problem.is_constrained() && self.rescues.is_due() {
            let before = shared.upper.get();
            batch.try_within(&[leaf]);
            feasible::improve(
                batch,
                leaf.ranges.iter().map(|&range| cell::centre(range)).collect(),
                &[],
                &[],
            );
            self.rescues.record(shared.upper.get() < before, 15);
        }
    }

    pub fn after_round(
        &mut self,
        batch: &mut Batch<'_>,
        boxes: u64,
        interrupted: &dyn Fn() -> bool,
    ) {
        let (problem, upper) = (batch.problem, || batch.shared.upper.get());
        // In so few variables the centres of the first boxes are as good as a descent.
        let ripe = problem.is_constrained() || problem.unknowns.len() > 2 || boxes >= 64;
        let promising = batch.promising.take_if(|_| ripe);
        if let Some((point, active)) = promising
            && (!active.is_empty() || upper() < problem.within_tolerance_of(self.reached))
            && !(problem.is_constrained() && batch.schedule.relaxes())
            && self.local.is_due()
        {
            let before = upper();
            batch.search_from(point, &active, interrupted);
            self.local.record(upper() < problem.within_tolerance_of(before), 31);
            self.reached = upper();
        }
        if boxes >= self.next_evolution && problem.equalities.is_empty() {
            self.next_evolution = 2 * boxes;
            self.seed += 1 << 32;
            evolve::evolve(batch, self.seed, boxes / 32, interrupted);
        }
    }
}
