//! Problems from the literature, for the examples, the tests and the benchmark.

#![forbid(unsafe_code)]

pub mod benchmarks;
pub mod nist;
pub mod papers;

/// A handle that Ctrl-C cancels, so that a search returns the bounds that it has.
pub fn on_ctrl_c() -> vopt::Cancel {
    let cancel = vopt::Cancel::new();
    let handle = cancel.clone();
    if let Err(error) = ctrlc::set_handler(move || handle.cancel()) {
        eprintln!("Ctrl-C will end the process: {error}");
    }
    cancel
}
