//! Saves a search to a file, and reads it back. `docs/long-searches.md` gives the format.

mod fingerprint;
pub(crate) mod format;
mod spelling;

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::Error;
use crate::search::problem::Problem;
use crate::search::run::State;
use crate::search::run::hooks::Saver;
pub(crate) use fingerprint::Identity;

fn fault(path: &Path, reason: impl ToString) -> Error {
    Error::Checkpoint { path: path.to_owned(), reason: reason.to_string() }
}

/// Whether a file is empty or begins as a checkpoint does. A device or a folder is neither.
fn may_be_checkpoint(path: &Path) -> io::Result<bool> {
    if !fs::metadata(path)?.is_file() {
        return Ok(false);
    }
    let mut head = Vec::new();
    File::open(path)?.take(format::MAGIC.len() as u64).read_to_end(&mut head)?;
    Ok(format::MAGIC.starts_with(&head))
}

pub(crate) fn load(problem: &Problem<'_>, path: &Path) -> Result<State, Error> {
    if !may_be_checkpoint(path).map_err(|error| fault(path, error))? {
        return Err(fault(path, format::NOT_OURS));
    }
    let bytes = fs::read(path).map_err(|error| fault(path, error))?;
    format::decode(&bytes, &|version| Identity::in_version(problem, version), &problem.start)
        .map_err(|reason| fault(path, reason))
}

struct Target {
    path: PathBuf,
    /// Where a save is written before it takes the place of the last one.
    temporary: PathBuf,
    identity: Identity,
}

impl Target {
    fn replace(&self, bytes: &[u8]) -> io::Result<()> {
        let mut file = File::create(&self.temporary)?;
        file.write_all(bytes)?;
        file.sync_all()?;
        fs::rename(&self.temporary, &self.path)
    }
}

/// Saves a search, if the user asked for that.
pub(crate) struct Checkpoints<'p> {
    path: Option<&'p Path>,
    target: Option<Target>,
    interval: Duration,
    last: Instant,
}

impl<'p> Checkpoints<'p> {
    pub fn new(path: Option<&'p Path>, interval: Duration) -> Self {
        Self { path, target: None, interval, last: Instant::now() }
    }

    pub fn is_open(&self) -> bool {
        self.target.is_some()
    }
}

impl Saver for Checkpoints<'_> {
    /// Fails now, and not hours later, if the path cannot be written or holds something else.
    fn open(&mut self, problem: &Problem<'_>) -> Result<(), Error> {
        let target = self.path.map(|path| {
            if may_be_checkpoint(path).is_ok_and(|ours| !ours) {
                return Err(fault(
                    path,
                    "it exists and is not a checkpoint, so it is not overwritten",
                ));
            }
            let mut temporary = OsString::from(path);
            temporary.push(".part");
            match File::create(&temporary).and_then(|_| fs::remove_file(&temporary)) {
                // Room may be made before the first save.
                Err(error)
                    if !matches!(
                        error.kind(),
                        ErrorKind::StorageFull | ErrorKind::QuotaExceeded
                    ) =>
                {
                    Err(fault(path, error))
                }
                _ => Ok(Target {
                    path: path.to_owned(),
                    temporary: temporary.into(),
                    identity: Identity::of(problem),
                }),
            }
        });
        self.target = target.transpose()?;
        Ok(())
    }

    fn is_due(&self) -> bool {
        self.target.is_some() && self.last.elapsed() >= self.interval
    }

    fn save(&mut self, problem: &Problem<'_>, state: &State) -> Result<(), Error> {
        let Some(target) = &self.target else { return Ok(()) };
        let saved = target.replace(&format::encode(&target.identity, &problem.start, state));
        self.last = Instant::now();
        saved.map_err(|error| {
            let _ = fs::remove_file(&target.temporary);
            fault(&target.path, format!("it could not be saved: {error}"))
        })
    }
}
