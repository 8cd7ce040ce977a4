//! The settings of a search.

use std::cell::RefCell;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::uncertain::Uncertain;
use super::watch::Listener;
use super::{Cancel, Progress};
use crate::clock::Instant;
use crate::evaluator::Deadline;
use crate::kernels::{self, Table};
use crate::program::{Homebound, Outline, Program, Source};
use crate::search::problem::{Problem, Task};
use crate::search::state::control::Control;
use crate::{Bounds, Error, Interval};

/// Marks a [`Search`] on an `#[objective]`.
pub enum Objective {}

/// Marks a [`Search`] on a `#[system]`.
pub enum System {}

/// A function on a box, with settings. `f::search(bounds)` makes one.
///
/// Faults in the bounds or the settings are reported by the call that does the work.
///
/// ```
/// # use vopt_core as vopt;
/// let mut model = vopt::Model::new();
/// let x = model.variable("x", 0.0..=7.0);
/// let search = model.objective(x.sin()).threads(1).time_limit(std::time::Duration::from_secs(60));
///
/// // One search serves any number of tasks.
/// assert!(search.minimize()?.value.contains(-1.0));
/// assert_eq!(search.critical_points()?.points.len(), 2);
/// # Ok::<(), vopt::Error>(())
/// ```
#[must_use = "a search does nothing until one of its tasks is called"]
pub struct Search<'a, K = Objective> {
    pub(crate) source: Source<'a>,
    /// The start box, or what is wrong with it or with the model.
    pub(super) bounds: Result<Vec<Interval>, Error>,
    pub(crate) table: &'static Table,
    tolerance: f64,
    coarse: bool,
    pub(super) integers: Vec<usize>,
    pub(super) uncertain: Uncertain,
    resolution: Option<f64>,
    time_limit: Option<Duration>,
    pub(super) control: Control,
    pub(super) structure: bool,
    pub(super) starts: Vec<Vec<f64>>,
    pub(super) observers: Vec<Homebound<Listener<'a>>>,
    pub(super) progress_bar: bool,
    pub(super) checkpoint: Option<PathBuf>,
    pub(super) checkpoint_interval: Duration,
    pub(super) resume: Option<PathBuf>,
    pub(super) shared: bool,
    kind: PhantomData<fn() -> K>,
}

impl<'a, K> Search<'a, K> {
    #[doc(hidden)]
    pub fn new(source: Source<'a>, bounds: &dyn Bounds) -> Self {
        Self::on(source, bounds.intervals())
    }

    pub(crate) fn on(source: Source<'a>, bounds: Result<Vec<Interval>, Error>) -> Self {
        Self {
            source,
            bounds,
            coarse: false,
            integers: Vec::new(),
            uncertain: Uncertain::default(),
            table: kernels::chosen(),
            tolerance: 1e-9,
            resolution: None,
            time_limit: None,
            control: Control {
                threads: None,
                deadline: None,
                grace: Duration::ZERO,
                box_limit: u64::MAX,
                memory_limit: 1 << 30,
                workspace: 0,
                cancel: None,
                recorded: 0,
            },
            structure: true,
            starts: Vec::new(),
            observers: Vec::new(),
            progress_bar: false,
            checkpoint: None,
            checkpoint_interval: Duration::from_secs(60),
            resume: None,
            shared: true,
            kind: PhantomData,
        }
    }

    /// Uses at most `count` threads, and no more than rayon's pool has. The default is all of them.
    pub fn threads(mut self, count: usize) -> Self {
        self.control.threads = Some(count);
        self
    }

    /// How wide an optimum's value may be: absolute up to a value of 1, and relative above. The
    /// default is 1e-9. With 0 it is as narrow as rounding allows.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// Ends, as complete, once an optimum's value is within `gap`: absolute up to a value of 1, and
    /// relative above. The regions still cover every optimizer, but may be coarse.
    ///
    /// ```
    /// # use vopt_core as vopt;
    /// let mut model = vopt::Model::new();
    /// let x = model.variable("x", 0.0..=10.0);
    /// let best = model.objective(x.sin() + 0.1 * &x).gap(1e-3).minimize()?;
    /// assert!(best.is_complete() && best.value.wid() <= 1e-3);
    /// # Ok::<(), vopt::Error>(())
    /// ```
    pub fn gap(mut self, gap: f64) -> Self {
        (self.tolerance, self.coarse) = (gap, true);
        self
    }

    /// Lets the variables at these positions take whole values only.
    ///
    /// ```
    /// # use vopt_core as vopt;
    /// let mut model = vopt::Model::new();
    /// let n = model.variable("n", 0.0..=9.0);
    /// let best = model.objective((n - 2.6).powi(2)).integer([0]).minimize()?;
    /// assert_eq!(best.point(), Some(&[3.0][..]));
    /// # Ok::<(), vopt::Error>(())
    /// ```
    pub fn integer(mut self, variables: impl IntoIterator<Item = usize>) -> Self {
        self.integers.extend(variables);
        self
    }

    /// Leaves an undecided box alone once no side is wider than `width`. This sets how fine the
    /// cover of a curve of solutions is. By default the search chooses, so as to end soon.
    pub fn resolution(mut self, width: f64) -> Self {
        self.resolution = Some(width);
        self
    }

    /// Stops after this time, with bounds that still hold.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// Stops after checking this many boxes, with bounds that still hold.
    pub fn box_limit(mut self, boxes: u64) -> Self {
        self.control.box_limit = boxes;
        self
    }

    /// Keeps the search and its result within about this many bytes. The default is 1 GiB.
    ///
    /// Near the limit a search goes depth first, and merges what it can. Only if that is not enough
    /// does it stop, with bounds that still hold. A problem of which not even one batch of boxes fits is
    /// refused with an error.
    pub fn memory_limit(mut self, bytes: usize) -> Self {
        self.control.memory_limit = bytes;
        self
    }

    /// Stops soon after `handle` is cancelled, with bounds that still hold.
    pub fn cancel_with(mut self, handle: &Cancel) -> Self {
        self.control.cancel = Some(handle.clone());
        self
    }

    /// Calls `observer` on the calling thread about 20 times a second, and once at the end.
    ///
    /// An observer need not be `Send`, so it is given on the thread that runs the search.
    ///
    /// ```
    /// # use vopt_core as vopt;
    /// let mut model = vopt::Model::new();
    /// let x = model.variable("x", 0.0..=7.0);
    /// let mut last = vopt::Interval::ENTIRE;
    /// model.objective(x.sin()).observer(|progress| last = progress.value).minimize()?;
    /// assert!(last.contains(-1.0) && last.wid() < 1e-6);
    /// # Ok::<(), vopt::Error>(())
    /// ```
    pub fn observer(mut self, observer: impl FnMut(&Progress) + 'a) -> Self {
        self.observers.push(Homebound::new(RefCell::new(Box::new(observer))));
        self
    }

    /// Saves the search to `path` at an interval and when it ends. A save that fails leaves the
    /// last good file, and is reported in [`Stats::checkpoint_error`](super::Stats).
    pub fn checkpoint(mut self, path: impl AsRef<Path>) -> Self {
        self.checkpoint = Some(path.as_ref().to_owned());
        self
    }

    /// The time between checkpoints. The default is a minute.
    pub fn checkpoint_interval(mut self, interval: Duration) -> Self {
        self.checkpoint_interval = interval;
        self
    }

    /// Goes on from a checkpoint of the same function, parameters, bounds and task. Limits count
    /// from here.
    pub fn resume(mut self, path: impl AsRef<Path>) -> Self {
        self.resume = Some(path.as_ref().to_owned());
        self
    }

    /// Shows a progress bar on standard error, if that is a terminal and the search takes long.
    #[cfg(feature = "progress")]
    pub fn progress_bar(mut self) -> Self {
        self.progress_bar = true;
        self
    }

    /// Keeps up to 100,000 discarded boxes for each thread, and the history of the bounds, for
    /// [`plot`](Self::plot). It slows the search.
    #[cfg(feature = "plot")]
    pub fn record(mut self) -> Self {
        self.control.recorded = 100_000;
        self
    }

    /// Under `mpirun`, keeps this search to the calling process. By default all ranks must make the
    /// same call, and share it.
    #[cfg(feature = "mpi")]
    pub fn alone(mut self) -> Self {
        self.shared = false;
        self
    }

    /// Runs on inari's arithmetic, as a second opinion. It is a few hundred times slower.
    #[cfg(feature = "inari")]
    pub fn with_inari(mut self) -> Self {
        self.table = &kernels::inari::TABLE;
        self
    }

    /// The same search on each back end that this processor can run. For the project's own tests.
    #[doc(hidden)]
    pub fn __back_end(mut self, index: usize) -> Option<Self> {
        self.table = kernels::available().nth(index)?;
        Some(self)
    }

    /// The program, the start box and the shape of the problem, if the call makes sense.
    pub(crate) fn checked(&self) -> Result<(&Program<'a>, &[Interval], Outline), Error> {
        let (start, program) =
            (self.bounds.as_ref().map_err(Error::clone)?, self.source.program()?);
        self.source.check_count(start.len())?;
        Ok((program, start, Outline::of(program, start.len())?))
    }

    pub(crate) fn problem(&self, task: Task) -> Result<Problem<'_>, Error> {
        self.problem_before(task, None)
    }

    /// At the deadline, it stops finding out whether the Hessian is worth its cost.
    pub(super) fn problem_before(
        &self,
        task: Task,
        deadline: Option<&dyn Deadline>,
    ) -> Result<Problem<'_>, Error> {
        if self.tolerance.is_nan() || self.tolerance < 0.0 {
            return Err(Error::argument(
                if self.coarse { "gap" } else { "tolerance" },
                format!("{} is not zero or more", self.tolerance),
            ));
        }
        if let Some(width) = self.resolution.filter(|width| width.is_nan() || *width <= 0.0) {
            return Err(Error::argument("resolution", format!("{width} is not positive")));
        }
        if self.control.threads == Some(0) {
            return Err(Error::argument("number of threads", "it must be at least 1"));
        }
        if cfg!(no_clock) && self.time_limit.is_some() {
            return Err(Error::argument("time limit", "this target has no clock; use `box_limit`"));
        }
        let (program, start, outline) = self.checked()?;
        let mut integers = self.integers.clone();
        integers.sort_unstable();
        integers.dedup();
        if let Some(last) = integers.last().filter(|&&last| last >= start.len()) {
            let reason =
                format!("there is no variable {last}: the {} variables count from 0", start.len());
            return Err(Error::argument("integer", reason));
        }
        let (program, start) = self.uncertain.substitute(program, start, &integers)?;
        let mut problem = Problem::new(
            program,
            outline,
            (&start, &integers),
            task,
            self.table,
            self.control.memory_limit,
            deadline,
        );
        (problem.tolerance, problem.resolution) = (self.tolerance.min(1e100), self.resolution);
        problem.coarse = self.coarse && task.optimizes();
        Ok(problem)
    }

    /// The limits of a search that begins at `began`.
    pub(super) fn limits(&self, began: Instant) -> Control {
        Control {
            deadline: self.time_limit.and_then(|limit| began.checked_add(limit)),
            grace: self.time_limit.unwrap_or_default() / 40,
            ..self.control.clone()
        }
    }
}

impl Search<'_, Objective> {
    /// Gives a point of the box from which to look for a good upper bound first. It may be called
    /// more than once. The result holds whatever the point.
    pub fn start(mut self, point: &[f64]) -> Self {
        self.starts.push(point.to_vec());
        self
    }

    /// Whether to use the structure of a sum: independent groups, and chains of variables. It is
    /// on by default.
    pub fn structure(mut self, on: bool) -> Self {
        self.structure = on;
        self
    }
}

/// Checks a point that the user gave.
pub(super) fn check_point(
    name: &'static str,
    point: &[f64],
    variables: usize,
) -> Result<(), Error> {
    if point.len() != variables {
        let reason =
            format!("it has {} coordinates, and the function {variables} variables", point.len());
        return Err(Error::argument(name, reason));
    }
    match point.iter().position(|x| !x.is_finite()) {
        Some(i) => Err(Error::argument(name, format!("coordinate {i} is {}", point[i]))),
        None => Ok(()),
    }
}
