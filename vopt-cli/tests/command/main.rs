//! Tests that run the real program.

mod ampl;
mod formulas;
mod habits;
mod manual;
mod minibex;
mod mutations;
mod nl;
mod questions;
mod tables;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;
use vopt::Interval;

fn program() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_vopt"));
    command.env_remove("vopt_options");
    command
}

fn run(words: &[&str]) -> Output {
    program().args(words).output().unwrap()
}

fn stdout(words: &[&str]) -> String {
    let output = run(words);
    assert!(output.status.success(), "{words:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn json(words: &[&str]) -> Value {
    serde_json::from_str(&stdout(&[words, &["--json"]].concat())).unwrap()
}

/// Asserts that the input is refused, with a message that has each of `parts`.
#[track_caller]
fn assert_refused(words: &[&str], parts: &[&str]) {
    let output = run(words);
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.code() == Some(2) && output.stdout.is_empty(), "{words:?}: {message}");
    assert!(parts.iter().all(|part| message.contains(part)), "{parts:?} is not in\n{message}");
}

fn interval(value: &Value) -> Interval {
    serde_json::from_value(value.clone()).unwrap()
}

/// Asserts that the optimum is solved, and that its bounds hold the decimal `expected`.
#[track_caller]
fn assert_optimum(words: &[&str], expected: &str) {
    let report = json(words);
    let (value, expected) =
        (interval(&report["result"]["value"]), expected.parse::<Interval>().unwrap());
    assert_eq!(report["status"], "solved", "{words:?}: {report}");
    // A truncated decimal stands for a range in which the optimum lies somewhere.
    let is_exact = expected.sup() <= expected.inf().next_up();
    let holds = if is_exact { expected.subset(value) } else { !expected.disjoint(value) };
    assert!(holds, "{words:?}: {value:?} misses {expected:?}");
}

/// A folder of files that lasts as long as a test.
struct Scratch(TempDir);

impl Scratch {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().into()
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }
}

fn utf16(text: &str) -> Vec<u8> {
    [0xfeff].into_iter().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect()
}

/// The public models, from the folder in `VOPT_MODELS` or from beside the checkout, if they are there.
fn public_models() -> Vec<PathBuf> {
    fn below(folder: &Path) -> Vec<PathBuf> {
        let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        paths.flat_map(|path| if path.is_dir() { below(&path) } else { vec![path] }).collect()
    }
    let beside = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/models");
    let folder = PathBuf::from(std::env::var_os("VOPT_MODELS").unwrap_or(beside.into()));
    let mut paths = if folder.is_dir() { below(&folder) } else { Vec::new() };
    paths.retain(|path| {
        path.extension().is_some_and(|end| end == "nl" || end == "bch" || end == "mbx")
    });
    paths
}

#[test]
fn every_public_model_is_read() {
    for path in public_models() {
        vopt_cli::read(&path).unwrap_or_else(|error| panic!("{error}"));
    }
}
