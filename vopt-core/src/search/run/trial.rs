//! Finds out whether a costly method is worth its cost, by doing some of its work again without it.

use crate::kernels::LANES;
use crate::search::batch::Batch;
use crate::search::cells::cell::Cell;
use crate::search::cuts::Survivors;
use crate::search::cuts::smear::Smear;
use crate::search::state::schedule::Method;
use crate::search::state::shared::Shared;
use crate::search::strategy::Strategy;

pub(super) fn hold_those_due(batch: &mut Batch<'_>, strategy: &mut Strategy) {
    for method in [Method::Shaving, Method::Relaxation] {
        let Some(allowance) = batch.schedule.account(method).trial() else { continue };
        let sample = std::mem::take(&mut batch.schedule.account(method).sample);
        let problem = batch.problem;
        let is_quicker = if sample.is_empty() {
            // With constraints or integers the relaxation still steers the cuts, and finds points.
            method == Method::Relaxation
                && problem.task.optimizes()
                && (problem.is_constrained() || !problem.integers.is_empty())
        } else {
            !settles(batch, strategy, sample, (allowance, method))
        };
        let total = batch.schedule.total();
        batch.schedule.account(method).judge(is_quicker, total);
    }
}

/// Whether the checks that are cheaper than a method settle some cells within an allowance of work.
fn settles(
    own: &Batch<'_>,
    strategy: &mut Strategy,
    mut waiting: Vec<Cell>,
    (allowance, method): (u64, Method),
) -> bool {
    // The cells are copies, so nothing that befalls them may reach the search.
    let (problem, shared) = (own.problem, Shared::default());
    shared.upper.lower(own.shared.upper.get());
    let target =
        if problem.task.optimizes() { own.shared.urgent_below(problem) } else { f64::INFINITY };
    let (mut batch, mut smear, mut leaves, mut work) =
        (Batch::new(problem, &shared), Smear::default(), Vec::new(), 0);
    batch.control = own.control;
    if method == Method::Relaxation && own.schedule.shaves() {
        batch.schedule.shaving.has_begun = true;
        batch.schedule.shavings.clone_from(&own.schedule.shavings);
    }
    while !waiting.is_empty() && work + batch.schedule.total() < allowance && !own.is_interrupted()
    {
        let count = waiting.len().min(if batch.schedule.shaves() { 8 } else { LANES });
        let began = batch.work(LANES);
        batch.load(waiting.drain(waiting.len() - count..));
        if !strategy.run(&mut batch, || false, None) {
            return false;
        }
        batch.settle(&mut smear, Survivors { waiting: &mut waiting, leaves: &mut leaves, idle: 0 });
        waiting.retain(|cell| cell.lower < target);
        // In a whole search, the lanes would be full.
        work += ((batch.work(LANES) - began) / LANES as u64 + 100) * count as u64;
    }
    waiting.is_empty()
}
