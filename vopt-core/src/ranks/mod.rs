//! One search over the processes of `mpirun`.
//!
//! After each epoch the ranks exchange their bounds and the sizes of their pools, and those with
//! many cells send some to those with few. At the end every rank gets all that is left, and draws
//! the same conclusions from it. So a solution on a border between ranks is no special case.

mod link;
#[cfg(feature = "mpi")]
mod mpi;

use std::sync::atomic::Ordering::Relaxed;

use crate::checkpoint::{self, Identity, format};
use crate::search::run::assistants::Assistants;
use crate::search::run::hooks::{Alone, Crew, Hooks, Saver};
use crate::search::run::summary::Summary;
use crate::search::run::{Run, State};
use crate::search::state::control::{Control, Stop};
use crate::{Error, structure};
use link::Link;

/// The most cells in one transfer.
const PARCEL: usize = 2048;
const STOPS: [Stop; 5] =
    [Stop::TimeLimit, Stop::BoxLimit, Stop::MemoryLimit, Stop::Cancelled, Stop::FirstFound];

struct Team {
    link: Box<dyn Link>,
    /// Marks each message as one of this problem.
    identity: Identity,
    /// The count of loose leaves that all ranks last agreed on.
    loose: u64,
    /// Whether it has told the others if it can search.
    has_reported: bool,
}

/// What all ranks know after an exchange.
struct Status {
    waiting: Vec<u64>,
    stop: Option<Stop>,
    report: bool,
    save: bool,
}

/// The ranks of `mpirun` if there are any and the search is `shared`, or else this process alone.
pub(crate) fn crew(shared: bool) -> Box<dyn Crew> {
    match shared.then(<dyn Link>::open).flatten() {
        Some(link) => {
            Box::new(Team { link, identity: Identity::default(), loose: 0, has_reported: false })
        }
        None => Box::new(Alone),
    }
}

/// Passes on an error that came before a search, and calls that search off for the other ranks.
pub(crate) fn call_off(shared: bool, error: Error) -> Error {
    drop(crew(shared));
    error
}

impl Drop for Team {
    /// Whatever error has kept this rank from the search, the others must not wait for it.
    fn drop(&mut self) {
        if !self.has_reported && !std::thread::panicking() && self.link.roll_call() {
            self.any_failed(true);
        }
    }
}

impl Team {
    fn any_failed(&self, has_failed: bool) -> bool {
        self.link.exchange([u64::from(has_failed)]).contains(&[1])
    }

    fn send(&mut self, to: usize, run: &Run<'_>, state: &State) {
        self.link.send(to, &format::encode(&self.identity, &run.problem.start, state));
    }

    fn receive(&self, from: usize, run: &Run<'_>) -> State {
        format::decode(&self.link.receive(from), &|_| self.identity, &run.problem.start)
            .expect("MPI delivers what was sent")
    }

    /// Checks that all ranks are ready, and have one problem, since cells of another would forge a
    /// proof.
    fn agree(&mut self, run: &Run<'_>) -> Result<(), Error> {
        self.has_reported = true;
        if !self.link.roll_call() {
            let reason = "another MPI rank has ended; use `alone()` for a search that not all make";
            return Err(Error::Unsupported { reason });
        }
        self.concur(Ok(()))?;
        self.identity = Identity::of(run.problem);
        let hash = twox_hash::XxHash3_128::oneshot(&format::encode(
            &self.identity,
            &run.problem.start,
            &State::default(),
        ));
        // The structure stage needs the function to be split into the same terms too.
        let (terms, cost) = (run.problem.outline.terms as u64, run.problem.outline.cost as u64);
        let all = self.link.exchange([hash as u64, (hash >> 64) as u64, terms, cost]);
        let reason = "the MPI ranks have different functions, parameters, bounds or tasks; use `alone()` for separate searches";
        if all.iter().all(|hash| *hash == all[0]) {
            Ok(())
        } else {
            Err(Error::Unsupported { reason })
        }
    }

    /// Rank 0 finds the first cells, and the others help it with the structure stage.
    fn begin(&mut self, run: &mut Run<'_>, hooks: &mut Hooks<'_>) -> Result<(), Error> {
        let begun = if self.link.rank() == 0 {
            let assistants = Assistants::new(&*self.link, checkpoint::CODEC);
            let begun = hooks.start(run, Some(&assistants));
            assistants.dismiss();
            begun.map(|()| run.take_head_start(|run| hooks.tick(run)))
        } else {
            structure::assist(run, &*self.link, checkpoint::CODEC);
            Ok(())
        };
        run.share();
        self.concur(begun)
    }

    fn status(&mut self, run: &mut Run<'_>, report: bool, save: bool) -> Status {
        let stop = run.limit().and_then(|stop| STOPS.iter().position(|&known| known == stop));
        let (shared, waiting) = (&run.shared, run.waiting_count() as u64);
        let all = self.link.exchange([
            shared.upper.get().to_bits(),
            shared.floor.get().to_bits(),
            shared.loose.load(Relaxed).wrapping_sub(self.loose),
            waiting,
            stop.map_or(u64::MAX, |stop| stop as u64),
            u64::from(report) | u64::from(save) << 1,
        ]);
        for [upper, floor, loose, ..] in &all {
            shared.upper.lower(f64::from_bits(*upper));
            shared.floor.lower(f64::from_bits(*floor));
            self.loose = self.loose.wrapping_add(*loose);
        }
        shared.loose.store(self.loose, Relaxed);
        let flags = all.iter().fold(0, |flags, words| flags | words[5]);
        Status {
            waiting: all.iter().map(|words| words[3]).collect(),
            stop: all.iter().find_map(|words| STOPS.get(words[4] as usize).copied()),
            report: flags & 1 != 0,
            save: flags & 2 != 0,
        }
    }

    fn send_spare(&mut self, to: usize, run: &mut Run<'_>, at_most: usize) {
        let (waiting, none) = (run.spare(at_most).into_iter().collect(), f64::INFINITY);
        self.send(to, run, &State { waiting, upper: none, floor: none, ..State::default() });
    }

    /// Each rank passes half of its best cells to the next, so that all work on good ones. Even ranks
    /// send first, so that some rank is always receiving.
    fn rotate(&mut self, run: &mut Run<'_>) {
        let (rank, size) = (self.link.rank(), self.link.size());
        let early = (rank % 2 == 1).then(|| self.receive(rank - 1, run));
        self.send_spare((rank + 1) % size, run, PARCEL / 4);
        let mut parcel = early.unwrap_or_else(|| self.receive((rank + size - 1) % size, run));
        run.add(parcel.waiting.drain());
    }

    /// Pairs the fullest rank with the emptiest, the next with the next, and so on.
    fn rebalance(&mut self, run: &mut Run<'_>, waiting: &[u64]) {
        let mut order: Vec<_> = (0..waiting.len()).collect();
        order.sort_by_key(|&rank| waiting[rank]);
        let pairs = order.iter().zip(order.iter().rev()).take(order.len() / 2);
        for (&poor, &rich) in pairs.filter(|&(&poor, &rich)| 4 * waiting[poor] + 1 < waiting[rich])
        {
            if self.link.rank() == rich {
                self.send_spare(poor, run, PARCEL);
            } else if self.link.rank() == poor {
                run.add(self.receive(rich, run).waiting.drain());
            }
        }
    }

    /// Rank 0 gets the states of all the others.
    fn gather(&mut self, run: &Run<'_>, own: impl FnOnce() -> State) -> Vec<State> {
        if self.link.rank() > 0 {
            self.send(0, run, &own());
            return Vec::new();
        }
        (1..self.link.size()).map(|from| self.receive(from, run)).collect()
    }

    /// Moves every cell to rank 0.
    fn collect(&mut self, run: &mut Run<'_>) {
        let own = (self.link.rank() > 0).then(|| run.take_state());
        self.gather(run, || own.unwrap_or_default())
            .into_iter()
            .for_each(|state| run.absorb(state));
    }

    fn save(&mut self, run: &Run<'_>, saver: &mut dyn Saver) {
        let others = self.gather(run, || run.state());
        if self.link.rank() == 0 {
            let mut whole = Run::new(run.problem, run.control);
            others.into_iter().chain([run.state()]).for_each(|state| whole.absorb(state));
            // A save that fails is tried again, and the last one is reported.
            let _ = saver.save(&whole);
        }
    }

    fn summary(&mut self, run: &Run<'_>) -> Summary {
        let own = Summary::of(run);
        let all =
            self.link.exchange([own.lower.to_bits(), own.share.to_bits(), own.waiting, own.boxes]);
        let read = |[lower, share, waiting, boxes]: [u64; 4]| Summary {
            lower: f64::from_bits(lower),
            share: f64::from_bits(share),
            waiting,
            boxes,
        };
        all.into_iter().map(read).reduce(Summary::with).unwrap_or(own)
    }
}

impl Crew for Team {
    fn share_of(&self, control: Control) -> Control {
        let part = control.box_limit / self.link.size() as u64;
        Control {
            box_limit: if control.box_limit == u64::MAX { u64::MAX } else { part },
            threads: if self.link.allows_threads() { control.threads } else { Some(1) },
            ..control
        }
    }

    fn tally(&self) -> (usize, usize, u64) {
        (self.link.rank(), self.link.size(), self.link.sent())
    }

    /// Rank 0 begins the search, and saves it.
    fn search(&mut self, run: &mut Run<'_>, mut hooks: Hooks<'_>) -> Result<Option<Stop>, Error> {
        self.agree(run)?;
        self.begin(run, &mut hooks)?;
        let leads = self.link.rank() == 0;
        let stop = loop {
            let status = self.status(run, hooks.observer.is_due(run), hooks.saver.is_due());
            if status.report {
                hooks.observer.report(run, &mut |run| self.summary(run));
            }
            if status.waiting.iter().all(|&waiting| waiting == 0) {
                self.collect(run);
                if self.link.exchange([u64::from(leads && run.reopen())])[0] == [0] {
                    break None;
                }
            } else if status.stop.is_some() {
                self.collect(run);
                break status.stop;
            } else {
                if status.save {
                    self.save(run, hooks.saver);
                }
                self.rebalance(run, &status.waiting);
                if run.problem.task.optimizes() {
                    self.rotate(run);
                }
                run.epoch();
            }
        };
        let state = if leads { run.take_state() } else { self.receive(0, run) };
        for to in (1..self.link.size()).filter(|_| leads) {
            self.send(to, run, &state);
        }
        run.absorb(state);
        Ok(stop)
    }

    fn concur(&mut self, outcome: Result<(), Error>) -> Result<(), Error> {
        let any_failed = self.any_failed(outcome.is_err());
        let reason = "the search failed on another MPI rank, which has the reason";
        outcome.and(if any_failed { Err(Error::Unsupported { reason }) } else { Ok(()) })
    }
}
