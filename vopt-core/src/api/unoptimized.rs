//! Warns of a build that makes every search slow.

use std::io::Write;
use std::sync::Once;

const WARNING: &str = "\
warning: vopt is built without optimization, so its searches take about 100 times as long.
         Build with `--release`, or add this to the Cargo.toml of your workspace:

         [profile.dev.package.vopt-core]
         opt-level = 3
";

/// Writes the warning once in each process, if it applies.
pub(super) fn warn() {
    static WARNED: Once = Once::new();
    if cfg!(unoptimized) {
        // A closed standard error is no reason to stop a search.
        WARNED.call_once(|| _ = writeln!(std::io::stderr(), "{WARNING}"));
    }
}
