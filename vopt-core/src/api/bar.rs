//! A ready progress bar.

use std::io::IsTerminal;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::Progress;

/// A search that ends sooner shows no bar.
const LONG: Duration = Duration::from_millis(500);
const STEPS: u64 = 1000;

pub(super) fn observer() -> impl FnMut(&Progress) {
    let mut shown = None::<ProgressBar>;
    move |progress| {
        if progress.finished {
            shown.take().inspect(|bar| bar.finish_and_clear());
        } else if progress.elapsed >= LONG && std::io::stderr().is_terminal() {
            let bar = shown.get_or_insert_with(|| {
                let style = ProgressStyle::with_template("{elapsed:>4} {bar:20} {wide_msg}");
                ProgressBar::new(STEPS).with_style(style.expect("the template is well formed"))
            });
            let value = if progress.value.is_entire() {
                String::new()
            } else {
                format!(", value {}", progress.value)
            };
            bar.set_position((progress.settled * STEPS as f64) as u64);
            bar.set_message(format!(
                "{} boxes, {} waiting{value}",
                progress.boxes, progress.waiting
            ));
        }
    }
}
