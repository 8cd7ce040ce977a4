//! What a team needs of the messages between its processes.

use crate::search::run::hooks::Post;

pub(super) trait Link: Post {
    /// The bytes that this process has sent.
    fn sent(&self) -> u64;
    /// Whether this process may have more threads than the one that sends messages.
    fn allows_threads(&self) -> bool;
    /// Waits until every rank has come to a search, or one has left for good. It is the first
    /// message of each search, and returns whether all have come.
    fn roll_call(&self) -> bool;
    /// Fills `all` with every rank's `words`, in the order of the ranks.
    fn gather(&self, words: &[u64], all: &mut [u64]);
}

impl dyn Link {
    /// `None` unless there are other ranks, and this thread is the one that speaks to them.
    pub fn open() -> Option<Box<Self>> {
        #[cfg(feature = "mpi")]
        return Some(Box::new(super::mpi::World::open()?));
        #[cfg(not(feature = "mpi"))]
        None
    }

    /// Every rank's words, in the order of the ranks.
    pub fn exchange<const N: usize>(&self, words: [u64; N]) -> Vec<[u64; N]> {
        let mut all = vec![[0; N]; self.size()];
        self.gather(&words, all.as_flattened_mut());
        all
    }
}
