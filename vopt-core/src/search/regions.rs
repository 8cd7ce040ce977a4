//! From the cells that an optimum's search leaves to the regions of its result.

use crate::search::batch::Batch;
use crate::search::cells::cell::{self, Cell};
use crate::search::cells::merge;
use crate::search::proof::minimizer::examine;
use crate::search::run::Run;
use crate::search::state::control::Stop;

/// The regions that a run leaves, each with whether it is unique.
pub(crate) fn regions(run: &mut Run<'_>, stop: Option<Stop>) -> Vec<(Cell, bool)> {
    let (problem, cells) = (run.problem, run.waiting().chain(run.leaves()));
    let clusters = if stop.is_some() { merge::roughly(cells) } else { merge::touching(cells) };
    let mut regions: Vec<_> = clusters.into_iter().map(|cluster| (cluster.hull, false)).collect();
    if stop.is_none() {
        let mut batch = Batch::new(problem, &run.shared);
        batch.control = Some(run.control);
        regions = examine(&mut batch, regions.into_iter().map(|region| region.0).collect());
        let steps = batch.newton_steps;
        run.late_stop = run.control.interruption().filter(|_| batch.is_cut_short);
        run.count(0, steps);
    }
    // One period was searched, and the optimizers repeat in all the others.
    for (region, is_unique) in &mut regions {
        problem
            .windows()
            .iter()
            .for_each(|&(i, _)| (region.ranges[i], *is_unique) = (problem.start[i], false));
    }
    let loose: Vec<_> = regions.extract_if(.., |region| !region.1).map(|region| region.0).collect();
    let loose = merge::nearby(loose, |cell| problem.with_reach(cell));
    regions.retain(|(region, _)| {
        !loose
            .iter()
            .any(|hull| hull.lower <= region.lower && cell::inside(&region.ranges, &hull.ranges))
    });
    regions.extend(loose.into_iter().map(|region| (region, false)));
    let mut sorted: Vec<_> = regions.into_iter().map(Sorted).collect();
    merge::sort(&mut sorted);
    sorted.into_iter().map(|region| region.0).collect()
}

struct Sorted((Cell, bool));

impl AsRef<[crate::Interval]> for Sorted {
    fn as_ref(&self) -> &[crate::Interval] {
        &self.0.0.ranges
    }
}
