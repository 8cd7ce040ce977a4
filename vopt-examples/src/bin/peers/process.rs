//! Runs a solver in a process of its own, and measures its memory.

use std::io::{self, Read};
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use wait4::Wait4;

use crate::REPEAT_SECONDS;
use crate::outcome::Outcome;

/// What a process gets beyond its limit, to start up and to stop by itself.
const GRACE_SECONDS: f64 = 5.0;

pub struct Finished {
    pub output: String,
    /// The peak resident set, in bytes.
    pub memory: u64,
}

/// Runs `command`, whose runs may take `limit` seconds each, and kills it if it overstays.
pub fn run(command: &mut Command, limit: f64) -> Result<Finished, Outcome> {
    let failed = |error: io::Error| Outcome::Failed(error.to_string());
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().map_err(failed)?;
    let output = drain(child.stdout.take().expect("it is piped"));
    let errors = drain(child.stderr.take().expect("it is piped"));

    let patience = Duration::from_secs_f64(REPEAT_SECONDS + limit + GRACE_SECONDS);
    let Ok(output) = output.recv_timeout(patience) else {
        child.kill().and_then(|()| child.wait()).map_err(failed)?;
        return Err(Outcome::OutOfTime);
    };
    let end = child.wait4().map_err(failed)?;
    if !end.status.success() {
        let errors = errors.recv().unwrap_or_default();
        return Err(Outcome::Failed(format!("{} ({})", last_line(&errors), end.status)));
    }
    Ok(Finished { output, memory: end.rusage.maxrss })
}

/// The last line that `command` prints, if it can be run and succeeds.
pub fn ask(command: &mut Command) -> Option<String> {
    run(command, 30.0).ok().map(|finished| last_line(&finished.output).to_owned())
}

pub fn last_line(text: &str) -> &str {
    text.trim().lines().next_back().unwrap_or("no message").trim()
}

fn drain(mut pipe: impl Read + Send + 'static) -> Receiver<String> {
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut bytes = Vec::new();
        // A pipe that breaks leaves a short text, which the reader of the report refuses.
        _ = pipe.read_to_end(&mut bytes);
        _ = sender.send(String::from_utf8_lossy(&bytes).into_owned());
    });
    receiver
}
