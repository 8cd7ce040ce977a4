//! Saves a search to a file, and reads it back. `docs/long-searches.md` gives the format.

mod fingerprint;
pub(crate) mod format;
mod spelling;

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::Error;
use crate::clock::Instant;
use crate::search::problem::Problem;
use crate::search::run::hooks::{Codec, Saver};
use crate::search::run::{Run, State};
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
    let (file, length) = opened(path).map_err(|error| fault(path, error))?;
    format::read(file, length, &|version| Identity::in_version(problem, version), &problem.start)
        .map_err(|reason| fault(path, reason))
}

fn opened(path: &Path) -> io::Result<(BufReader<File>, u64)> {
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    Ok((BufReader::new(file), length))
}

fn write(sink: impl Write, identity: &Identity, run: &Run<'_>) -> io::Result<()> {
    let cells = (run.waiting(), run.leaves());
    format::write(sink, (identity, &run.problem.start), &run.bounds_and_counts(), cells, &run.notes)
}

/// A part of a problem is kept as a checkpoint of its own, within that of the whole.
pub(crate) const CODEC: Codec = Codec {
    encode: |run| {
        let mut bytes = Vec::new();
        write(&mut bytes, &Identity::of(run.problem), run).expect("a vector takes all");
        bytes
    },
    decode: |problem, bytes| format::decode(bytes, &|_| Identity::of(problem), &problem.start).ok(),
};

/// The file that `path` leads to through any links. It need not exist.
fn followed(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let next = |path: &PathBuf| Some(path.parent()?.join(fs::read_link(path).ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(MOST_LINKS).last().unwrap_or_default()
}

/// Why a save must not take the place of the file at `path`, if there is a reason.
fn objection(problem: &Problem<'_>, path: &Path) -> Option<&'static str> {
    if !may_be_checkpoint(path).ok()? {
        return Some("it exists and is not a checkpoint");
    }
    let (file, length) = opened(path).ok()?;
    format::other_problem(
        file,
        length,
        &|version| Identity::in_version(problem, version),
        &problem.start,
    )
}

struct Target {
    path: PathBuf,
    /// Where a save is written before it takes the place of the last one.
    temporary: PathBuf,
    identity: Identity,
}

impl Target {
    fn replace(&self, run: &Run<'_>) -> io::Result<()> {
        let mut file = File::create(&self.temporary)?;
        write(&mut file, &self.identity, run)?;
        file.sync_all()?;
        fs::rename(&self.temporary, &self.path)?;
        // The new name lasts through a loss of power once its folder is written. Not every system
        // can open a folder.
        let _ = File::open(self.path.with_file_name(".")).and_then(|folder| folder.sync_all());
        Ok(())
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
            if let Some(reason) = objection(problem, path) {
                return Err(fault(
                    path,
                    format!("{reason}, so it is not overwritten; delete it, or save elsewhere"),
                ));
            }
            let path = &followed(path);
            let mut temporary = OsString::from(path);
            temporary.push(".part");
            // What a killed save has left there begins as a checkpoint does.
            if may_be_checkpoint(temporary.as_ref()).is_ok_and(|may| !may) {
                let reason = "saves pass through this file, which exists and is not a checkpoint; \
                    delete it, or save elsewhere";
                return Err(fault(temporary.as_ref(), reason));
            }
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

    fn save(&mut self, run: &Run<'_>) -> Result<(), Error> {
        let Some(target) = &self.target else { return Ok(()) };
        let saved = target.replace(run);
        self.last = Instant::now();
        saved.map_err(|error| {
            let _ = fs::remove_file(&target.temporary);
            fault(&target.path, format!("it could not be saved: {error}"))
        })
    }
}
