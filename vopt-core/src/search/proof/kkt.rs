//! Uniqueness of a minimizer on active constraints.
//!
//! If the gradients of the constraints that may be active are independent in the variables that are
//! off the faces, then the objective's multiplier in Fritz John's conditions is not zero, and the
//! other multipliers solve a regular linear system. Where their enclosures are positive, every
//! minimizer has those constraints active. It then solves a square system, whose Jacobian is shown
//! regular.

use nalgebra::DVector;

use crate::evaluator::Order;
use crate::program::Role;
use crate::search::batch::Batch;
use crate::search::batch::dense::{Dense, basis};
use crate::search::cells::cell::{self, Cell, Ranges};
use crate::search::upper::feasible;
use crate::{Interval, linalg};

const MAX_UNKNOWNS: usize = 300;
const MAX_STEPS: usize = 8;

pub(super) enum Outcome {
    /// At most one global minimizer.
    Unique,
    Empty,
    Undecided,
}

/// One Newton step: a box that holds the only minimizer that `ranges` can hold, and the rows that
/// are active there. Some of its ranges are empty if there is none.
fn step(batch: &mut Batch<'_>, ranges: &Ranges) -> Option<(Ranges, Vec<usize>)> {
    let problem = batch.problem;
    let over = Dense::on(batch, ranges, Order::Hessian)?;
    let active: Vec<_> =
        (0..over.rows.len()).filter(|&row| over.rows[row].value.sup() >= 0.0).collect();
    let marks =
        active.iter().fold(over.objective.marks, |marks, &row| marks | over.rows[row].marks);
    (marks.smooth() & over.marks.continuous_nearby() & 1 == 1).then_some(())?;
    let (faces, free): (Vec<_>, Vec<_>) =
        problem.unknowns.iter().partition(|&&i| problem.touches_face(i, ranges[i]));
    let chosen: Vec<_> = basis(over.jacobian(&active, &free).map(Interval::mid))
        .into_iter()
        .map(|k| free[k])
        .collect();
    (chosen.len() == active.len() && !active.is_empty()).then_some(())?;
    let gradient = -over.objective.gradient.select_rows(&chosen);
    let multipliers =
        linalg::solve(&over.jacobian(&active, &chosen).transpose(), &gradient).ok()?;
    let binds = |(&row, multiplier): (&usize, &Interval)| {
        problem.outline.rows[row] == Role::Equality || multiplier.inf() > 0.0
    };
    active.iter().zip(&multipliers).all(binds).then_some(())?;

    let (reduced, hessian) = over.lagrangian(&active, multipliers.as_slice());
    let mut image = ranges.clone();
    for i in faces.into_iter().filter(|&i| !ranges[i].is_singleton()) {
        (!reduced[i].contains(0.0)).then_some(())?;
        let face =
            if reduced[i].inf() > 0.0 { problem.start[i].inf() } else { problem.start[i].sup() };
        image[i] = image[i].intersection(Interval::point(face));
        if image[i].is_empty() {
            return Some((image, active));
        }
    }
    let centre: Ranges = image.iter().map(|&range| Interval::point(cell::centre(range))).collect();
    let at = Dense::on(batch, &centre, Order::Gradient)?;
    let central: Vec<_> =
        multipliers.iter().map(|&range| Interval::point(cell::centre(range))).collect();
    let stationarity = at.lagrangian(&active, &central).0;
    let residuals =
        free.iter().map(|&i| stationarity[i]).chain(active.iter().map(|&row| at.rows[row].value));
    let residuals = DVector::from_iterator(free.len() + active.len(), residuals);
    let steps = linalg::solve(&over.bordered(&hessian, &active, &free), &residuals).ok()?;
    for (&i, &step) in free.iter().zip(&steps) {
        image[i] = image[i].intersection(centre[i] - step);
    }
    batch.newton_steps += 1;
    Some((image, active))
}

/// Narrows a bounded region as far as the steps go, and the bounds on the minimum with it.
pub(super) fn examine(batch: &mut Batch<'_>, region: &mut Cell) -> Outcome {
    let problem = batch.problem;
    let mut proven = None;
    for _ in (0..MAX_STEPS).take_while(|_| problem.unknowns.len() <= MAX_UNKNOWNS) {
        let Some((image, active)) = step(batch, &region.ranges) else { break };
        if image.iter().any(|range| range.is_empty()) {
            return Outcome::Empty;
        }
        let before = problem.largest_size(&std::mem::replace(&mut region.ranges, image));
        proven = Some(active);
        if problem.largest_size(&region.ranges) >= 0.5 * before {
            break;
        }
    }
    let Some(active) = proven else { return Outcome::Undecided };
    if let Some(over) = Dense::on(batch, &region.ranges, Order::Value) {
        region.lower = region.lower.max(over.objective.value.inf());
    }
    feasible::improve(
        batch,
        region.ranges.iter().map(|&range| cell::centre(range)).collect(),
        &active,
        &[],
    );
    Outcome::Unique
}
