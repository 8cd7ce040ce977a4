//! A ready progress bar.

use super::watch::Listener;

pub(super) fn listener<'a>(wanted: bool) -> Option<Listener<'a>> {
    wanted.then(|| Listener::new(Box::new(bar())))
}

/// Without the feature, nothing asks for a bar.
#[cfg(not(feature = "progress"))]
fn bar() -> impl FnMut(&super::Progress) {
    |_| {}
}

#[cfg(feature = "progress")]
fn bar() -> impl FnMut(&super::Progress) {
    use std::io::IsTerminal;

    use indicatif::{ProgressBar, ProgressStyle};

    /// A search that ends sooner shows no bar.
    const LONG: std::time::Duration = std::time::Duration::from_millis(500);
    const STEPS: u64 = 1000;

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
