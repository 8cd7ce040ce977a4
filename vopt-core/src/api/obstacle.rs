//! Why a search that has ended could not narrow its bounds further.

use super::Reason;
use crate::evaluator::Order;
use crate::search::batch::Batch;
use crate::search::cells::cell::Cell;
use crate::search::run::Run;

/// What keeps a region from being decided.
pub(super) fn obstacle(run: &Run<'_>, region: &Cell) -> Reason {
    if !region.ranges.iter().all(|range| range.is_common_interval()) {
        return Reason::Unbounded;
    }
    let mut batch = Batch::new(run.problem, &run.shared);
    batch.load([Cell::new(region.ranges.clone())].into_iter());
    batch.evaluate(Order::Value);
    if batch.over.marks.continuous_nearby() & 1 == 0 {
        Reason::NotSmooth
    } else if batch.active_rows().any(|row| row.2 != 0) {
        Reason::OnBoundary
    } else {
        Reason::Rounding
    }
}

/// What it is stuck on, and what the user can do.
pub(super) fn advice(reason: Reason) -> &'static str {
    match reason {
        Reason::Unbounded => {
            "its behaviour at infinity is undecided; give the variables finite bounds"
        }
        Reason::NotSmooth => {
            "there is a pole, a jump or an edge of the domain; move the bounds off it, or rewrite the function there"
        }
        Reason::OnBoundary => {
            "the constraints leave no room for a proof; loosen them a little, or remove any that others imply"
        }
        _ => {
            "rounding errors or uncertain parameters hide the rest; allow a wider tolerance, or rewrite the function to cancel less"
        }
    }
}
