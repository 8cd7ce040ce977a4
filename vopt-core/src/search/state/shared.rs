//! What the threads of a search tell each other.

use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use crate::parallel::lock;
use crate::search::problem::Problem;

/// The size below which no box is cut only to make a region smaller.
pub(crate) const FINEST: f64 = 1.0 / (1u64 << 46) as f64;

/// A double that only falls.
pub(crate) struct Least(AtomicU64);

impl Default for Least {
    fn default() -> Self {
        Self(AtomicU64::new(f64::INFINITY.to_bits()))
    }
}

impl Least {
    #[inline]
    pub fn get(&self) -> f64 {
        f64::from_bits(self.0.load(Relaxed))
    }

    /// Returns whether `value` was lower.
    pub fn lower(&self, value: f64) -> bool {
        let update = |old| (value < f64::from_bits(old)).then_some(value.to_bits());
        self.0.fetch_update(Relaxed, Relaxed, update).is_ok()
    }
}

#[derive(Default)]
pub(crate) struct Shared {
    /// Some point that counts has an objective this low.
    pub upper: Least,
    /// The least lower bound of the boxes that rounding keeps from being decided.
    pub floor: Least,
    /// The number of boxes that were left undecided and are not near a regular point.
    pub loose: AtomicU64,
    /// Whether a task that wants one proven point has it.
    pub found: AtomicBool,
    /// The best point that is known, and a bound on the objective there. The point is feasible, or
    /// in a tiny box that holds a feasible point. An old checkpoint gives `upper` without one.
    best: Mutex<Vec<f64>>,
    pub best_value: Least,
    /// A point below this value refutes the claim, which ends the search.
    claim: Option<f64>,
}

impl Shared {
    /// Under a claim, no point above it is of interest, so it takes the place of an upper bound.
    pub fn new(problem: &Problem<'_>) -> Self {
        let shared = Self { claim: problem.claim, ..Self::default() };
        shared.upper.lower(problem.claim.unwrap_or(f64::INFINITY));
        shared
    }

    /// Takes a proven upper bound, and returns whether it is the best so far.
    pub fn offer(&self, value: f64, point: impl Iterator<Item = f64>) -> bool {
        if value < self.best_value.get() {
            let mut best = lock(&self.best);
            if self.best_value.lower(value) {
                best.clear();
                best.extend(point);
                self.found.fetch_or(self.claim.is_some_and(|claim| value < claim), Relaxed);
            }
        }
        self.upper.lower(value)
    }

    pub fn best(&self) -> Option<Vec<f64>> {
        self.incumbent().map(|best| best.1)
    }

    /// The bound at the best point, and that point.
    pub fn incumbent(&self) -> Option<(f64, Vec<f64>)> {
        let best = lock(&self.best);
        (!best.is_empty()).then(|| (self.best_value.get(), best.clone()))
    }

    /// A box whose lower bound is below this keeps the value from being narrow enough.
    pub fn urgent_below(&self, problem: &Problem<'_>) -> f64 {
        if !problem.task.optimizes() {
            return f64::NEG_INFINITY;
        }
        let (upper, floor) = (self.upper.get(), self.floor.get());
        // A gap that cannot close is not worth knowing to many digits.
        let slack = Some((upper - floor) / 64.0).filter(|slack| slack.is_finite()).unwrap_or(0.0);
        let beside_floor = problem.within_tolerance_of(floor).min(floor - slack);
        problem.within_tolerance_of(upper).min(beside_floor)
    }

    /// Whether boxes whose bound is high enough are still narrowed.
    pub fn polishes(&self, problem: &Problem<'_>) -> bool {
        problem.resolution.is_some() || self.resolution() < f64::INFINITY
    }

    /// The size at which a box is left undecided. It grows with the number of such boxes, and
    /// that is what ends the search on a curve of solutions.
    pub fn resolution(&self) -> f64 {
        let doublings = match self.loose.load(Relaxed) {
            loose @ ..768 => loose / 128 * 4,
            loose @ ..1536 => 24 + (loose - 768) / 128 * 2,
            loose @ ..7168 => 36 + (loose - 1536) / 512,
            _ => return f64::INFINITY,
        };
        FINEST * (1u64 << doublings) as f64
    }
}
