//! What a team needs of the messages between its processes.

pub(super) trait Link {
    fn rank(&self) -> usize;
    fn size(&self) -> usize;
    /// The bytes that this process has sent.
    fn sent(&self) -> u64;
    /// Fills `all` with every rank's `words`, in the order of the ranks.
    fn gather(&mut self, words: &[u64], all: &mut [u64]);
    fn send(&mut self, to: usize, bytes: &[u8]);
    fn receive(&self, from: usize) -> Vec<u8>;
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
    pub fn exchange<const N: usize>(&mut self, words: [u64; N]) -> Vec<[u64; N]> {
        let mut all = vec![[0; N]; self.size()];
        self.gather(&words, all.as_flattened_mut());
        all
    }
}
