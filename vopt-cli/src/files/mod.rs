//! The formats of model files. Each is a module with a function that builds a [`Problem`].

mod minibex;
pub(crate) mod nl;

use std::path::Path;

use crate::{Error, Problem, text};

/// The most variables, and the most constraints, in a model file.
const MOST: usize = 1_000_000;

struct Format {
    /// Whether the content is of this format. The name of a file decides nothing.
    recognizes: fn(&[u8]) -> bool,
    read: fn(&[u8], &Path) -> Result<Problem, Error>,
}

const FORMATS: &[Format] = &[nl::FORMAT, minibex::FORMAT];

/// Reads a model file: AMPL's `.nl`, text or binary, or IBEX's Minibex.
///
/// # Errors
/// If the file cannot be read, is malformed or too large, or uses a feature that vopt lacks.
pub fn read(path: impl AsRef<Path>) -> Result<Problem, Error> {
    let path = path.as_ref();
    parse(&text::read(path)?, path)
}

/// Like [`read`], for content that is in memory. `path` names it in messages, and says where to look
/// for the files of names that go with an `.nl` file.
///
/// # Errors
/// As for [`read`].
pub fn parse(content: &[u8], path: impl AsRef<Path>) -> Result<Problem, Error> {
    let path = path.as_ref();
    match FORMATS.iter().find(|format| (format.recognizes)(content)) {
        Some(format) => (format.read)(content, path),
        None if content.trim_ascii().is_empty() => Err(Error::in_file(path, "the file is empty")),
        None => Err(Error::in_file(
            path,
            "this is neither an AMPL .nl file nor a Minibex file with a `variables` block",
        )),
    }
}
