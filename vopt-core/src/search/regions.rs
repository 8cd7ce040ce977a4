//! From the cells that an optimum's search leaves to the regions of its result.

use crate::search::batch::Batch;
use crate::search::cells::cell::Cell;
use crate::search::cells::merge;
use crate::search::proof::minimizer::examine;
use crate::search::run::Run;
use crate::search::state::control::Stop;

/// The regions that a run leaves, each with whether it is unique.
pub(crate) fn regions(run: &mut Run<'_>, stop: Option<Stop>) -> Vec<(Cell, bool)> {
    let cells = run.waiting().chain(run.leaves());
    let clusters = if stop.is_some() { merge::roughly(cells) } else { merge::touching(cells) };
    let mut hulls: Vec<_> = clusters.into_iter().map(|cluster| cluster.hull).collect();
    merge::sort(&mut hulls);
    if stop.is_some() {
        return hulls.into_iter().map(|hull| (hull, false)).collect();
    }
    let mut batch = Batch::new(run.problem, &run.shared);
    let regions = examine(&mut batch, hulls);
    let steps = batch.newton_steps;
    run.count(0, steps);
    regions
}
