//! Fits: objectives that rise with a sum of many squared residuals.
//!
//! Adding up the squares of intervals forgets that all residuals move together, and is hopeless in a
//! narrow valley. Here each residual is affine in a few shared symbols, up to a small error, which
//! makes the sum a quadratic. One box is treated at a time, and the lanes hold the data.

mod affine;
mod convex;
mod ellipsoid;
mod family;
mod marquardt;
mod recognise;

pub(crate) use recognise::Squares;

use crate::Interval;
use crate::kernels::Table;
use crate::relax::halvings;
use affine::Model;
use ellipsoid::Quadratic;
use family::Runner;

/// What is left of a box.
pub(crate) struct Finding {
    pub ranges: Vec<Interval>,
    /// A lower bound on the objective.
    pub lower: f64,
    /// Where the objective seems least.
    pub point: Vec<f64>,
    pub next: Next,
}

/// What to do with it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Next {
    /// Cut this variable.
    Cut(usize),
    /// Nothing: the residuals are affine on it, as far as rounding shows.
    Rest,
    /// It cannot tell, as where a range is infinite.
    Unknown,
}

/// Works on one fit, on one thread.
pub(crate) struct Fitter<'s> {
    squares: &'s Squares,
    runner: Runner<'s>,
    model: Model,
    quadratic: Quadratic,
    other_work: u64,
}

impl<'s> Fitter<'s> {
    pub fn new(squares: &'s Squares, table: &'static Table) -> Self {
        Self {
            squares,
            runner: Runner::new(&squares.library, table),
            model: Model::default(),
            quadratic: Quadratic::default(),
            other_work: 0,
        }
    }

    /// About the nanoseconds that it has taken. It is a count, so it repeats exactly.
    pub fn work(&self) -> u64 {
        self.other_work + self.runner.work() + self.quadratic.work
    }

    /// Narrows a box to the points whose objective is at most `upper`, or gives `None` if it has none.
    pub fn examine(&mut self, ranges: &[Interval], upper: f64) -> Option<Finding> {
        let (squares, mut ranges) = (self.squares, ranges.to_vec());
        let ceiling = squares.outer.sums_up_to(upper)?;
        let (mut least, mut point, mut next) = (0.0f64, Vec::new(), Next::Unknown);
        // Propagation is what narrows a factor whose range spans orders of magnitude.
        let is_wide = |range: &Interval| range.wid() > 0.2 * range.mig();
        for round in 0..12 {
            if round < 2 && ceiling < 1e200 && ranges.iter().any(is_wide) {
                self.runner.propagate(&squares.plain, ceiling.sqrt().next_up(), &mut ranges)?;
            }
            if ranges.iter().any(|range| range.mag() > 1e100) {
                break;
            }
            let before = ranges.clone();
            let mut blame = vec![0.0; ranges.len()];
            // Without their denominators the residuals are nearly linear, which pays on a wide box.
            for view in squares.cleared.iter().chain([&squares.plain]) {
                let is_plain = std::ptr::eq(view, &squares.plain);
                self.other_work += self.model.fill(&mut self.runner, view, &ranges)?;
                least = least.max(self.model.natural);
                (least <= ceiling).then_some(())?;
                let bound = self.quadratic.narrow(&self.model, ceiling, &mut ranges)?;
                least = least.max(bound);
                if is_plain {
                    point = self.quadratic.point(&self.model);
                    let typical = (ceiling.min(1e100) / view.count as f64).sqrt();
                    self.model.blame((typical, &squares.linear), &mut blame);
                }
            }
            let curved = || (0..ranges.len()).filter(|&i| !squares.linear[i]);
            let scores = curved()
                .map(|i| (i, blame[i] * (ranges[i].wid() / before[i].wid())))
                .filter(|score| score.1 > 0.0);
            next = match scores.max_by(|a, b| a.1.total_cmp(&b.1)) {
                _ if self.model.is_exact => Next::Rest,
                Some((i, _)) => Next::Cut(i),
                None => Next::Unknown,
            };
            let gain = |i: usize| {
                halvings(before[i], ranges[i])
                    * if squares.linear[i] && next != Next::Rest { 0.3 } else { 1.0 }
            };
            if (0..ranges.len()).map(gain).sum::<f64>() < 1.0 {
                break;
            }
        }
        Some(Finding { ranges, lower: squares.outer.at_least(least), point, next })
    }
}
