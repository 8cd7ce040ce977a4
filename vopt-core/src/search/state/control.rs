//! The limits on a search, and what it records besides its result.

use std::fmt;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use crate::clock::Instant;
use crate::evaluator::Deadline;
use crate::search::cells::cell::Ranges;

/// Stops a search from another thread, or from a signal handler. Clones are the same handle.
///
/// ```
/// # use vopt_core as vopt;
/// let mut model = vopt::Model::new();
/// let x = model.variable("x", 0.0..=1000.0);
/// let cancel = vopt::Cancel::new();
/// cancel.clone().cancel(); // as another thread or a Ctrl-C handler would
/// let best = model.objective(x.sin()).cancel_with(&cancel).minimize()?;
/// assert!(!best.is_complete() && best.value.contains(-1.0));
/// # Ok::<(), vopt::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<Signal>);

#[derive(Debug, Default)]
struct Signal {
    is_raised: AtomicBool,
    /// When a search first saw that. A signal handler may take no lock, so it does not set this.
    noticed: OnceLock<Instant>,
}

impl Cancel {
    /// A handle that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes every search that has this handle return soon, with bounds that still hold.
    pub fn cancel(&self) {
        self.0.is_raised.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.is_raised.load(Relaxed)
    }
}

/// Why a search ended before it had settled the whole box.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Stop {
    /// The time limit passed.
    TimeLimit,
    /// It checked as many boxes as it was allowed.
    BoxLimit,
    /// Its boxes filled the memory that it was allowed.
    MemoryLimit,
    /// A [`Cancel`] handle was used.
    Cancelled,
    /// It was asked for one proven point, and has it.
    FirstFound,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::TimeLimit => "stopped at the time limit",
            Self::BoxLimit => "stopped at the box limit",
            Self::MemoryLimit => "stopped at the memory limit",
            Self::Cancelled => "cancelled",
            Self::FirstFound => "stopped at the first proven point",
        })
    }
}

/// The time that goes into the result of a search that is stopped.
const GRACE: Duration = Duration::from_millis(100);

#[derive(Clone)]
pub(crate) struct Control {
    /// `None` for all cores.
    pub threads: Option<usize>,
    pub deadline: Option<Instant>,
    /// How long after the deadline the result may come, besides [`GRACE`].
    pub grace: Duration,
    pub box_limit: u64,
    /// In bytes.
    pub memory_limit: usize,
    /// The memory that each thread of the ordinary search needs besides its cells. That of the first
    /// is already taken off the limit.
    pub workspace: usize,
    pub cancel: Option<Cancel>,
    /// How many discarded boxes to keep for a picture.
    pub recorded: usize,
}

impl Control {
    pub fn interruption(&self) -> Option<Stop> {
        if self.cancel.as_ref().is_some_and(Cancel::is_cancelled) {
            Some(Stop::Cancelled)
        } else {
            self.deadline.filter(|&deadline| Instant::now() >= deadline).map(|_| Stop::TimeLimit)
        }
    }

    /// The nanoseconds until the result is due. Work that cannot be interrupted begins only if it fits.
    pub fn time_left(&self) -> u64 {
        let cancel = self.cancel.as_ref().filter(|cancel| cancel.is_cancelled());
        let stop = cancel
            .map(|cancel| *cancel.0.noticed.get_or_init(Instant::now))
            .into_iter()
            .chain(self.deadline)
            .min();
        let due = stop.and_then(|stop| {
            stop.checked_add(GRACE + if cancel.is_some() { Duration::ZERO } else { self.grace })
        });
        let left = due.map_or(Duration::MAX, |due| due.saturating_duration_since(Instant::now()));
        left.as_nanos().try_into().unwrap_or(u64::MAX)
    }

    /// The number of threads to use. The first call starts rayon's.
    pub fn thread_count(&self) -> usize {
        match self.threads {
            Some(1) => 1,
            asked => asked.unwrap_or(usize::MAX).min(rayon::current_num_threads()),
        }
    }
}

impl Deadline for Control {
    fn has_passed(&self) -> bool {
        self.interruption().is_some()
    }
}

/// The kind of check that discarded a box.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    /// The natural enclosures, or the cut-off.
    Range,
    Propagation,
    Monotonicity,
    Concavity,
    /// A mean-value, Lagrangian or quadratic bound.
    Bound,
    Newton,
}

/// A discarded box.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "plot"), allow(dead_code))]
pub(crate) struct Discarded {
    pub ranges: Ranges,
    pub verdict: Verdict,
}
