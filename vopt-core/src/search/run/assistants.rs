//! The other ranks, as rank 0 sees them while it leads the structure stage.
//!
//! Each of them takes a job, sends an answer, and waits for the next, until an empty message
//! dismisses it.

use std::cell::Cell;

use super::hooks::{Codec, Post};

pub(crate) struct Assistants<'a> {
    pub post: &'a dyn Post,
    /// How a group's search travels.
    pub codec: Codec,
    are_dismissed: Cell<bool>,
}

impl<'a> Assistants<'a> {
    pub fn new(post: &'a dyn Post, codec: Codec) -> Self {
        Self { post, codec, are_dismissed: Cell::new(false) }
    }

    pub fn ranks(&self) -> std::ops::Range<usize> {
        1..self.post.size()
    }

    /// Lets them go. One that is at work on groups stops early, and still answers.
    pub fn dismiss(&self) {
        if !self.are_dismissed.replace(true) {
            self.ranks().for_each(|rank| self.post.send(rank, &[]));
        }
    }
}

/// Does the jobs that rank 0 sends, until it is dismissed.
pub(crate) fn serve(post: &dyn Post, mut answer: impl FnMut(&[u8]) -> Vec<u8>) {
    let jobs = std::iter::repeat_with(|| post.receive(0)).take_while(|job| !job.is_empty());
    jobs.for_each(|job| post.send(0, &answer(&job)));
}
