//! Takes a search from its first box or its checkpoint to its end.

use std::time::Duration;

use super::builder::check_point;
use super::self_check::SelfCheck;
use super::watch::{Listener, Watch};
use super::{Search, Stop};
use crate::checkpoint::{self, Checkpoints};
use crate::clock::Instant;
use crate::lanes::mode::Standard;
use crate::program::MAX_VARIABLES;
use crate::search::batch::Batch;
use crate::search::cells::cell;
use crate::search::problem::{Problem, Task};
use crate::search::run::assistants::Assistants;
use crate::search::run::hooks::{Hooks, Saver};
use crate::search::run::{Run, State};
use crate::search::state::control::Discarded;
use crate::{Error, Interval, ranks, structure};

/// About the nanoseconds that it takes to merge a waiting box into a region and to free it, and those
/// that each of its coordinates adds.
const MERGING: (u64, u64) = (300, 40);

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
    pub discarded: Vec<Discarded>,
    pub history: Vec<(u64, Interval, Duration)>,
}

/// What a search is to find out.
pub(super) struct Question {
    pub task: Task,
    /// The value that the task's objective is claimed to reach at least.
    pub claim: Option<f64>,
}

impl From<Task> for Question {
    fn from(task: Task) -> Self {
        Self { task, claim: None }
    }
}

impl<'a, K> Search<'a, K> {
    fn check_starts(&self, problem: &Problem<'_>) -> Result<(), Error> {
        for point in &self.starts {
            check_point("starting point", point, problem.variables)?;
            if !cell::inside(&cell::thin(point), &problem.start) {
                return Err(Error::argument("starting point", "it lies outside the bounds"));
            }
        }
        Ok(())
    }

    /// Gives the run its first cells.
    fn begin(
        &self,
        run: &mut Run<'_>,
        assistants: Option<&Assistants<'_>>,
        tick: &mut structure::Tick<'_>,
    ) -> Result<(), Error> {
        let (problem, control) = (run.problem, run.control);
        if problem.is_void() {
            return Ok(());
        }
        for point in self.starts.iter().filter(|_| problem.task.optimizes()) {
            let interrupted = || control.interruption().is_some();
            let mut batch = Batch::new(problem, &run.shared);
            batch.control = Some(control);
            batch.search_from(point.clone(), &[], &interrupted);
        }
        let saved = self.resume.as_ref().map(|path| checkpoint::load(problem, path)).transpose()?;
        run.codec = (saved.is_some() || self.checkpoint.is_some()).then_some(checkpoint::CODEC);
        match saved {
            saved if self.structure => structure::begin(run, saved, assistants, tick),
            Some(saved) => run.resume(State { notes: Vec::new(), ..saved }),
            None => run.add([problem.root()]),
        }
        Ok(())
    }

    fn listeners(&self) -> Result<Vec<&Listener<'a>>, Error> {
        let reason =
            "an observer was given on another thread; give it on the one that runs the search";
        self.observers
            .iter()
            .map(|observer| observer.get().ok_or(Error::Unsupported { reason }))
            .collect()
    }

    /// Passes on an error that keeps a task from its search, for which other ranks may be waiting.
    pub(super) fn call_off(&self, error: Error) -> Error {
        ranks::call_off(self.shared, error)
    }

    /// Runs the search, and has `conclude` make the result of what it leaves. It shows the solutions
    /// to the check that it is given.
    pub(super) fn drive<T>(
        &self,
        question: impl Into<Question>,
        conclude: impl FnOnce(&mut Run<'_>, Option<Stop>, &mut SelfCheck<'_>) -> T,
    ) -> Result<(T, Stats), Error> {
        super::unoptimized::warn();
        let _mode = Standard::enter();
        let mut crew = ranks::crew(self.shared);
        let began = Instant::now();
        let Question { task, claim } = question.into();
        // Too many variables for any limit get an error of their own.
        let variables = self.bounds.as_ref().map_or(0, Vec::len).min(MAX_VARIABLES);
        super::room::admit(variables, &self.control)?;
        let limits = self.limits(began);
        let mut problem = self.problem_before(task, Some(&limits))?;
        let mut control = crew.share_of(limits);
        problem.claim = claim;
        self.check_starts(&problem)?;
        super::room::provide(&problem, &mut control)?;
        let mut self_check = SelfCheck::begin(&problem)?;
        let bar = super::bar::listener(self.progress_bar);
        let listeners = self.listeners()?.into_iter().chain(&bar).collect();
        let mut watch = Watch::new(listeners, began, control.recorded > 0);
        let mut checkpoints =
            Checkpoints::new(self.checkpoint.as_deref(), self.checkpoint_interval);

        let mut run = Run::new(&problem, &control);
        let begin =
            &|run: &mut Run<'_>,
              assistants: Option<&Assistants<'_>>,
              tick: &mut dyn FnMut(&Run<'_>)| self.begin(run, assistants, tick);
        let stop =
            crew.search(&mut run, Hooks { begin, observer: &mut watch, saver: &mut checkpoints })?;
        let (rank, ranks, bytes_sent) = crew.tally();

        let saved = checkpoints.is_open().then(|| checkpoints.save(&run));
        let merging =
            run.waiting_count() as u64 * (MERGING.0 + MERGING.1 * problem.start.len() as u64);
        // A paving's boxes are its result, and a few boxes are merged however late it is.
        let hurried = task != Task::Paving && merging > control.time_left().max(10_000_000);
        if hurried {
            watch.finish(&run);
            run.abandon();
        }
        let result = conclude(&mut run, stop, &mut self_check);
        crew.concur(self_check.finish())?;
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
            stop: stop.or(run.late_stop),
            checkpoint_error: saved.and_then(Result::err).map(|error| error.to_string()),
            record: watch
                .history
                .map(|history| Record { discarded: run.take_discarded(), history }),
        };
        Ok((result, stats))
    }
}
