//! Takes a search from its first box or its checkpoint to its end.

use std::time::{Duration, Instant};

use super::builder::check_point;
use super::watch::Watch;
use super::{Search, Stop};
use crate::Error;
use crate::checkpoint::Checkpoints;
use crate::search::batch::Batch;
use crate::search::cell;
use crate::search::problem::Task;
use crate::search::run::Run;
use crate::structure;

/// What a search did.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stats {
    /// The boxes that were checked, those before a checkpoint included.
    pub boxes: u64,
    /// The interval Newton steps: Krawczyk's, and those of Gauss–Seidel.
    pub krawczyk_steps: u64,
    /// The time that the call took.
    pub elapsed: Duration,
    /// The threads that took part.
    pub threads: usize,
    /// The arithmetic that it ran on.
    pub back_end: &'static str,
    /// What ended it early, if anything did.
    pub stop: Option<Stop>,
    /// Why the last checkpoint could not be saved, if it could not.
    pub checkpoint_error: Option<Error>,
}

impl<K> Search<'_, K> {
    /// Runs the search, and has `conclude` make the result of what it leaves.
    pub(super) fn drive<T>(
        &self,
        task: Task,
        conclude: impl FnOnce(&mut Run<'_>, Option<Stop>) -> T,
    ) -> Result<(T, Stats), Error> {
        let began = Instant::now();
        let (problem, control) = (self.problem(task)?, self.limits(began));
        for point in &self.starts {
            check_point("starting point", point, problem.variables)?;
            if !cell::inside(&cell::thin(point), &problem.start) {
                return Err(Error::argument("starting point", "it lies outside the bounds"));
            }
        }
        let mut run = Run::new(&problem, &control);
        let mut checkpoints =
            Checkpoints::new(&problem, self.checkpoint.as_deref(), self.checkpoint_interval)?;
        let mut watch = Watch::new(&self.observers, began);
        for point in self.starts.iter().filter(|_| task.optimizes()) {
            let interrupted = || control.interruption().is_some();
            Batch::new(&problem, &run.shared).search_from(point.clone(), &[], &interrupted);
        }
        match &self.resume {
            Some(path) => run.absorb(crate::checkpoint::load(&problem, path)?),
            None if self.structure => structure::begin(&mut run, &mut |run| watch.tick(run)),
            None => run.add([problem.root()]),
        }
        let stop = run.finish(|run| {
            watch.tick(run);
            checkpoints.tick(run);
        });
        let checkpoint_error = checkpoints.save(&run).err();
        let result = conclude(&mut run, stop);
        watch.finish(&run);
        let stats = Stats {
            boxes: run.boxes(),
            krawczyk_steps: run.newton_steps(),
            elapsed: began.elapsed(),
            threads: run.threads(),
            back_end: problem.table.name,
            stop,
            checkpoint_error,
        };
        Ok((result, stats))
    }
}
