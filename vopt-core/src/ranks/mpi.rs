//! Messages between the processes of `mpirun`.

use std::cell::OnceCell;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use mpi::environment::Universe;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};

/// What the launchers of Open MPI, MPICH and Slurm set in each process.
const LAUNCHED: [&str; 3] = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"];
/// MPI counts in an `i32`.
const LONGEST_MESSAGE: usize = 1 << 30;

static CLAIMED: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// Set on the one thread that speaks MPI. It holds the universe unless the user's program does,
    /// and so finalizes MPI when that thread ends.
    static UNIVERSE: OnceCell<Option<Option<Universe>>> = const { OnceCell::new() };
}

pub(super) struct World {
    world: SimpleCommunicator,
    sent: u64,
}

impl World {
    /// `None` unless there are other ranks, and this is the first thread that asks.
    pub fn open() -> Option<Self> {
        let start = || {
            let launched = LAUNCHED.iter().any(|name| std::env::var_os(name).is_some());
            (launched && !CLAIMED.swap(true, SeqCst))
                .then(|| Some(mpi::initialize_with_threading(mpi::Threading::Funneled)?.0))
        };
        UNIVERSE.with(|universe| universe.get_or_init(start).as_ref().map(drop))?;
        let world = SimpleCommunicator::world();
        (world.size() > 1).then(|| Self { world: world.duplicate(), sent: 0 })
    }
}

impl super::link::Link for World {
    fn sent(&self) -> u64 {
        self.sent
    }

    fn rank(&self) -> usize {
        self.world.rank() as usize
    }

    fn size(&self) -> usize {
        self.world.size() as usize
    }

    fn gather(&mut self, words: &[u64], all: &mut [u64]) {
        self.world.all_gather_into(words, all);
        self.sent += (size_of_val(words) * (self.size() - 1)) as u64;
    }

    fn send(&mut self, to: usize, bytes: &[u8]) {
        for part in bytes.chunks(LONGEST_MESSAGE).chain([&[][..]]) {
            self.world.process_at_rank(to as i32).send(part);
        }
        self.sent += bytes.len() as u64;
    }

    fn receive(&self, from: usize) -> Vec<u8> {
        let parts = std::iter::repeat_with(|| {
            self.world.process_at_rank(from as i32).receive_vec::<u8>().0
        });
        parts.take_while(|part| !part.is_empty()).collect::<Vec<_>>().concat()
    }
}

impl Drop for World {
    /// The other ranks would wait for ever on one that has panicked.
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.world.abort(101);
        }
    }
}
