//! Regions of a system with more equations than real unknowns.
//!
//! Every solution solves each square subsystem. Where one of those has exactly one root, that root
//! is the only candidate. Rounding keeps the other equations from being proven zero there.

use nalgebra::DMatrix;

use super::zero::{self, Outcome, Zero};
use crate::Interval;
use crate::evaluator::Order;
use crate::search::batch::Batch;
use crate::search::batch::dense::pivots;
use crate::search::cells::cell::{self, Cell, Ranges};

/// The most entries of a Jacobian from which a subsystem is chosen.
const MAX_ENTRIES: usize = 250_000;

pub(crate) enum Candidate {
    /// The region holds no solution.
    Refuted,
    /// It holds no solution but this root, where the equations have these values. Those that are not
    /// in the subsystem may be proven to vanish.
    Only {
        zero: Zero,
        values: Vec<Interval>,
        others_vanish: bool,
    },
    Unknown,
}

/// Evaluates on a box, and returns each equation's values if it is defined throughout.
fn residuals(batch: &mut Batch<'_>, ranges: &Ranges, order: Order) -> Option<Vec<Interval>> {
    batch.load([Cell::new(ranges.clone())].into_iter());
    batch.evaluate(order);
    let values = batch
        .problem
        .equalities
        .iter()
        .map(|&row| batch.evaluator.machine.get(batch.over.rows[row].value, 0));
    (batch.over.marks.defined() & 1 == 1).then(|| values.collect())
}

pub(crate) fn candidate(batch: &mut Batch<'_>, region: &Ranges) -> Candidate {
    let mut attempt = || {
        let (problem, centre) = (
            batch.problem,
            region.iter().map(|&range| Interval::point(cell::centre(range))).collect(),
        );
        let (rows, columns) = (&problem.equalities, &problem.unknowns);
        (rows.len() * columns.len() <= MAX_ENTRIES
            && problem.integers.iter().all(|&i| region[i].is_singleton()))
        .then_some(())?;
        residuals(batch, &centre, Order::Gradient)?;
        let slope = |k: usize, j: usize| {
            batch.evaluator.machine.get(batch.over.rows[rows[k]].first.get(columns[j] as u32), 0)
        };
        let chosen =
            pivots(DMatrix::from_fn(rows.len(), columns.len(), |k, j| cell::centre(slope(k, j)))).0;
        let square = (chosen.len() == columns.len())
            .then(|| problem.restricted(region, chosen.into_iter().map(|k| rows[k]).collect()))?;
        let outcome =
            zero::prove(&mut Batch::new(&square, batch.shared), std::slice::from_ref(region))
                .pop()?;
        Some((outcome, square.equalities))
    };
    match attempt() {
        Some((Outcome::Empty, _)) => Candidate::Refuted,
        Some((Outcome::Proven(zero), solved)) => {
            match residuals(batch, &zero.tight, Order::Value) {
                Some(values) if values.iter().all(|value| value.contains(0.0)) => {
                    let mut equations = batch.problem.equalities.iter().zip(&values);
                    let others_vanish = equations
                        .all(|(row, &value)| value == Interval::ZERO || solved.contains(row));
                    Candidate::Only { zero, values, others_vanish }
                }
                Some(_) => Candidate::Refuted,
                None => Candidate::Unknown,
            }
        }
        _ => Candidate::Unknown,
    }
}
