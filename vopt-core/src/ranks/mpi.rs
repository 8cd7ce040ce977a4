//! Messages between the processes of `mpirun`.
//!
//! One thread makes all calls, which is the level that MPI calls funneled. Finalizing waits for all
//! ranks, so one that only did that would leave the others waiting in their next search. It
//! therefore answers one more roll call first, and says that it is leaving.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use mpi::Threading;
use mpi::attribute::CommAttribute;
use mpi::environment::{self, Universe};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{AnyCommunicator, Communicator, CommunicatorCollectives, Destination, Source};

use super::link::Link;
use crate::search::run::hooks::Post;

/// What the launchers of Open MPI, MPICH and Slurm set in each process.
const LAUNCHED: [&str; 3] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"];
/// MPI counts in an `i32`.
const LONGEST_MESSAGE: usize = 1 << 30;

static CLAIMED: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// It holds something only on the one thread that speaks MPI.
    static MEMBERSHIP: OnceCell<Option<Membership>> = const { OnceCell::new() };
}

/// A communicator of our own, so that no message is taken for one of the user's.
struct Channel {
    world: SimpleCommunicator,
    /// Whether some rank has left. It answers no further roll call.
    is_deserted: Cell<bool>,
}

impl Channel {
    fn roll_call(&self, is_leaving: bool) -> bool {
        if !self.is_deserted.get() {
            let mut all = vec![0; self.world.size() as usize];
            self.world.all_gather_into(&u8::from(is_leaving), &mut all[..]);
            self.is_deserted.set(all.contains(&1));
        }
        !self.is_deserted.get()
    }
}

/// This process's part in the job, from its first search until MPI is finalized.
struct Membership {
    /// A search that is under way holds a second reference.
    channel: RefCell<Option<Rc<Channel>>>,
    /// Dropping it finalizes MPI. It is `None` if the user's program holds it.
    universe: Option<Universe>,
}

impl Membership {
    fn join() -> Option<Self> {
        let launched = LAUNCHED.iter().any(|name| std::env::var_os(name).is_some());
        if !launched || CLAIMED.swap(true, SeqCst) || environment::is_finalized() {
            return None;
        }
        let universe = mpi::initialize_with_threading(Threading::Funneled).map(|given| given.0);
        if universe.is_none() {
            SimpleCommunicator::self_comm().set_attr(Farewell);
        }
        let world = SimpleCommunicator::world().duplicate();
        let channel = Rc::new(Channel { world, is_deserted: Cell::new(false) });
        Some(Self { channel: RefCell::new(Some(channel)), universe })
    }

    fn leave(&self) {
        match self.channel.take().map(Rc::try_unwrap) {
            Some(Ok(channel)) => _ = channel.roll_call(true),
            // The process is ending within a search, where the others expect other messages.
            Some(Err(channel)) => channel.world.abort(1),
            None => {}
        }
    }
}

impl Drop for Membership {
    fn drop(&mut self) {
        if self.universe.is_some() {
            self.leave();
        }
        // If the user's program has not finalized MPI on this thread, MPI may not be called here.
        std::mem::forget(self.channel.take());
    }
}

/// MPI drops the attributes of the communicator `self` as the first step of finalizing, while all its
/// calls still work. That is how a library learns that the user's program is done with MPI.
#[derive(Clone)]
struct Farewell;

impl CommAttribute for Farewell {}

impl Drop for Farewell {
    fn drop(&mut self) {
        _ = MEMBERSHIP.try_with(|own| own.get().into_iter().flatten().for_each(Membership::leave));
    }
}

pub(super) struct World {
    channel: Rc<Channel>,
    sent: Cell<u64>,
}

impl World {
    /// `None` unless there are other ranks, this is the first thread that asked, and it is not within
    /// a search already.
    pub fn open() -> Option<Self> {
        let channel = MEMBERSHIP.try_with(|own| {
            let channel = own.get_or_init(Membership::join).as_ref()?.channel.borrow();
            channel.as_ref().filter(|channel| Rc::strong_count(channel) == 1).cloned()
        });
        let channel = channel.ok()??;
        (channel.world.size() > 1).then(|| Self { channel, sent: Cell::new(0) })
    }
}

impl Post for World {
    fn rank(&self) -> usize {
        self.channel.world.rank() as usize
    }

    fn size(&self) -> usize {
        self.channel.world.size() as usize
    }

    fn send(&self, to: usize, bytes: &[u8]) {
        for part in bytes.chunks(LONGEST_MESSAGE).chain([&[][..]]) {
            self.channel.world.process_at_rank(to as i32).send(part);
        }
        self.sent.update(|sent| sent + bytes.len() as u64);
    }

    fn receive(&self, from: usize) -> Vec<u8> {
        let sender = self.channel.world.process_at_rank(from as i32);
        let parts = std::iter::repeat_with(|| sender.receive_vec::<u8>().0);
        let whole = parts.take_while(|part| !part.is_empty()).reduce(|mut whole, part| {
            whole.extend(part);
            whole
        });
        whole.unwrap_or_default()
    }

    fn has_message(&self, from: usize) -> bool {
        self.channel.world.process_at_rank(from as i32).immediate_probe().is_some()
    }
}

impl Link for World {
    fn sent(&self) -> u64 {
        self.sent.get()
    }

    fn allows_threads(&self) -> bool {
        environment::threading_support() >= Threading::Funneled
    }

    fn roll_call(&self) -> bool {
        self.channel.roll_call(false)
    }

    fn gather(&self, words: &[u64], all: &mut [u64]) {
        self.channel.world.all_gather_into(words, all);
        self.sent.update(|sent| sent + (size_of_val(words) * (self.size() - 1)) as u64);
    }
}

impl Drop for World {
    /// The other ranks would wait for ever on one that has panicked.
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.channel.world.abort(101);
        }
    }
}
