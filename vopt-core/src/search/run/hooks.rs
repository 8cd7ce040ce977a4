//! What the loop needs from the layers above it: someone to tell, somewhere to save, and others to
//! share the work with.

use super::assistants::Assistants;
use super::summary::Summary;
use super::{Run, State};
use crate::Error;
use crate::search::problem::Problem;
use crate::search::state::control::{Control, Stop};

/// Follows a search.
pub(crate) trait Observer {
    fn is_due(&self, run: &Run<'_>) -> bool;

    /// It asks for the `summary` once, which may take a while.
    fn report(&mut self, run: &Run<'_>, summary: &mut dyn FnMut(&Run<'_>) -> Summary);

    fn tick(&mut self, run: &Run<'_>) {
        if self.is_due(run) {
            self.report(run, &mut Summary::of);
        }
    }
}

/// Keeps the state of a search.
pub(crate) trait Saver {
    /// Makes ready to save. It is called only in the process that does so.
    fn open(&mut self, problem: &Problem<'_>) -> Result<(), Error>;
    fn is_due(&self) -> bool;
    fn save(&mut self, run: &Run<'_>) -> Result<(), Error>;
}

/// Turns the run of a part of a problem into bytes, and back if they are for the same part.
#[derive(Clone, Copy)]
pub(crate) struct Codec {
    pub encode: fn(&Run<'_>) -> Vec<u8>,
    pub decode: fn(&Problem<'_>, &[u8]) -> Option<State>,
}

/// Messages between the processes that share a search. Those from one to another stay in order.
pub(crate) trait Post {
    fn rank(&self) -> usize;
    fn size(&self) -> usize;
    fn send(&self, to: usize, bytes: &[u8]);
    fn receive(&self, from: usize) -> Vec<u8>;
    /// Whether a message waits to be received.
    fn has_message(&self, from: usize) -> bool;
}

/// Gives a run its first cells.
pub(crate) type Begin<'b> = dyn Fn(&mut Run<'_>, Option<&Assistants<'_>>, &mut dyn FnMut(&Run<'_>)) -> Result<(), Error>
    + 'b;

pub(crate) struct Hooks<'h> {
    pub begin: &'h Begin<'h>,
    pub observer: &'h mut dyn Observer,
    pub saver: &'h mut dyn Saver,
}

impl Hooks<'_> {
    pub fn start(
        &mut self,
        run: &mut Run<'_>,
        assistants: Option<&Assistants<'_>>,
    ) -> Result<(), Error> {
        self.saver.open(run.problem)?;
        let begin = self.begin;
        begin(run, assistants, &mut |run| self.tick(run))
    }

    /// Reports and saves, if either is due.
    pub fn tick(&mut self, run: &Run<'_>) {
        self.observer.tick(run);
        if self.saver.is_due() {
            // A save that fails is tried again, and the last one is reported.
            let _ = self.saver.save(run);
        }
    }
}

/// The processes that share a search. One that drops its crew without a search calls that off for all.
pub(crate) trait Crew {
    /// This process's part of the limits.
    fn share_of(&self, control: Control) -> Control;
    /// This process's rank, the number of ranks, and the bytes that it has sent.
    fn tally(&self) -> (usize, usize, u64);
    /// Searches to the end or to a limit. On return, `run` holds all that is left.
    fn search(&mut self, run: &mut Run<'_>, hooks: Hooks<'_>) -> Result<Option<Stop>, Error>;
    /// Passes on how this process fared with its result. It is an error if any process had one.
    fn concur(&mut self, outcome: Result<(), Error>) -> Result<(), Error>;
}

/// A process that searches by itself.
pub(crate) struct Alone;

impl Crew for Alone {
    fn share_of(&self, control: Control) -> Control {
        control
    }

    fn tally(&self) -> (usize, usize, u64) {
        (0, 1, 0)
    }

    fn search(&mut self, run: &mut Run<'_>, mut hooks: Hooks<'_>) -> Result<Option<Stop>, Error> {
        hooks.start(run, None)?;
        Ok(run.finish(|run| hooks.tick(run)))
    }

    fn concur(&mut self, outcome: Result<(), Error>) -> Result<(), Error> {
        outcome
    }
}
