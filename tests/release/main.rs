//! What was promised to the users of the first release: their programs compile and give right
//! answers, and what they saved opens.
//!
//! **The files of this folder are never edited.** If one fails, the library has broken a promise.
//! The fixtures were written by that release.

mod problems;
mod saved;
mod surface;
