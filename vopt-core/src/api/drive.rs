//! Takes a search from its first box or its checkpoint to its end.

use std::time::{Duration, Instant};

use super::builder::check_point;
use super::watch::Watch;
use super::{Search, Stop};
use crate::checkpoint::{self, Checkpoints};
use crate::search::batch::Batch;
use crate::search::cell;
use crate::search::control::Mark;
use crate::search::problem::{Problem, Task};
use crate::search::run::Run;
use crate::{Error, Interval, structure};

/// The most waiting boxes that a cancelled search takes the time to merge into regions.
const MERGED_AFTER_CANCEL: usize = 50_000;

/// What a search did.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Stats {
    /// The boxes that were checked, those before a checkpoint included.
    pub boxes: u64,
    /// The interval Newton steps: Krawczyk's, and those of Gauss–Seidel.
    pub krawczyk_steps: u64,
    /// The time that the call took.
    pub elapsed: Duration,
    /// The threads that took part in this process.
    pub threads: usize,
    /// This process's MPI rank, or 0.
    pub rank: usize,
    /// The processes that shared the search.
    pub ranks: usize,
    /// The bytes that this process sent to the others.
    pub bytes_sent: u64,
    /// The arithmetic that it ran on.
    pub back_end: String,
    /// What ended it early, if anything did.
    pub stop: Option<Stop>,
    /// Why the last checkpoint could not be saved, if it could not.
    pub checkpoint_error: Option<String>,
    #[cfg_attr(feature = "serde", serde(skip))]
    #[cfg_attr(not(feature = "plot"), allow(dead_code))]
    pub(crate) record: Option<Record>,
}

/// What is kept for pictures.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "plot"), allow(dead_code))]
pub(crate) struct Record {
    pub marks: Vec<Mark>,
    pub history: Vec<(u64, Interval)>,
}

impl<K> Search<'_, K> {
    fn check_starts(&self, problem: &Problem<'_>) -> Result<(), Error> {
        for point in &self.starts {
            check_point("starting point", point, problem.variables)?;
            if !cell::inside(&cell::thin(point), &problem.start) {
                return Err(Error::argument("starting point", "it lies outside the bounds"));
            }
        }
        Ok(())
    }

    /// Gives the run its first cells, and returns where it is saved.
    fn begin(&self, run: &mut Run<'_>, watch: &mut Watch<'_, '_>) -> Result<Checkpoints, Error> {
        let (problem, control) = (run.problem, run.control);
        let checkpoints =
            Checkpoints::new(problem, self.checkpoint.as_deref(), self.checkpoint_interval)?;
        for point in self.starts.iter().filter(|_| problem.task.optimizes()) {
            let interrupted = || control.interruption().is_some();
            Batch::new(problem, &run.shared).search_from(point.clone(), &[], &interrupted);
        }
        match &self.resume {
            Some(path) => run.resume(checkpoint::load(problem, path)?),
            None if self.structure => structure::begin(run, &mut |run| watch.tick(run)),
            None => run.add([problem.root()]),
        }
        Ok(checkpoints)
    }

    fn run_alone(
        &self,
        run: &mut Run<'_>,
        watch: &mut Watch<'_, '_>,
    ) -> Result<(Option<Stop>, Checkpoints), Error> {
        let mut checkpoints = self.begin(run, watch)?;
        let stop = run.finish(|run| {
            watch.tick(run);
            if checkpoints.is_due() {
                // A save that fails is tried again, and the last one is reported.
                let _ = checkpoints.save(&run.problem.start, &run.state());
            }
        });
        Ok((stop, checkpoints))
    }

    /// Runs the search, and has `conclude` make the result of what it leaves.
    pub(super) fn drive<T>(
        &self,
        task: Task,
        conclude: impl FnOnce(&mut Run<'_>, Option<Stop>) -> T,
    ) -> Result<(T, Stats), Error> {
        #[cfg(feature = "mpi")]
        let mut team = self.shared.then(crate::ranks::Team::join).flatten();
        let began = Instant::now();
        let (problem, control) = (self.problem(task)?, self.limits(began));
        self.check_starts(&problem)?;
        #[cfg(feature = "mpi")]
        let control = team.as_ref().map_or(control.clone(), |team| team.share_of(control));
        let mut run = Run::new(&problem, &control);
        let mut watch = Watch::new(&self.observers, began, control.marks > 0);

        #[cfg(feature = "mpi")]
        let ((stop, mut checkpoints), (rank, ranks, bytes_sent)) = match &mut team {
            Some(team) => (
                team.search(&mut run, &mut watch, |run, watch| self.begin(run, watch))?,
                team.tally(),
            ),
            None => (self.run_alone(&mut run, &mut watch)?, (0, 1, 0)),
        };
        #[cfg(not(feature = "mpi"))]
        let ((stop, mut checkpoints), (rank, ranks, bytes_sent)) =
            (self.run_alone(&mut run, &mut watch)?, (0, 1, 0));

        let saved = checkpoints.is_wanted().then(|| checkpoints.save(&problem.start, &run.state()));
        let hurried = stop == Some(Stop::Cancelled) && run.waiting_count() > MERGED_AFTER_CANCEL;
        if hurried {
            watch.finish(&run);
            run.abandon();
        }
        let result = conclude(&mut run, stop);
        if !hurried {
            watch.finish(&run);
        }
        let stats = Stats {
            boxes: run.boxes(),
            krawczyk_steps: run.newton_steps(),
            elapsed: began.elapsed(),
            threads: run.threads(),
            rank,
            ranks,
            bytes_sent,
            back_end: problem.table.name.into(),
            stop,
            checkpoint_error: saved.and_then(Result::err).map(|error| error.to_string()),
            record: watch.history.map(|history| Record { marks: run.take_marks(), history }),
        };
        Ok((result, stats))
    }
}
