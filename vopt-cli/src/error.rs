//! Errors for people, which quote the input and underline the place.

use std::fmt;
use std::ops::Range;
use std::path::Path;

use annotate_snippets::{Level, Renderer, Snippet};

use crate::text::printable;

/// How many characters of a line are quoted on each side of a fault, and of the fault itself.
const CONTEXT: usize = 45;

/// Input that cannot be used. It prints as a message that names the cause and the place.
#[derive(Clone, Debug)]
pub struct Error(String);

impl Error {
    pub(crate) fn new(message: impl AsRef<str>) -> Self {
        Self(printable(message.as_ref()))
    }

    pub(crate) fn in_file(path: &Path, message: impl fmt::Display) -> Self {
        Self::new(format!("{}: {message}", path.display()))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

impl From<vopt::Error> for Error {
    fn from(error: vopt::Error) -> Self {
        Self::new(error.to_string())
    }
}

/// A range of bytes in a text.
pub(crate) type Span = Range<usize>;

/// What is wrong at a place in a text. Parsers return it, and their caller adds the text.
#[derive(Debug)]
pub(crate) struct Fault {
    span: Span,
    message: String,
    fix: String,
}

impl Fault {
    pub fn new(span: &Span, message: impl Into<String>) -> Self {
        Self { span: span.clone(), message: message.into(), fix: String::new() }
    }

    /// Adds advice, which stands beside the underline.
    pub fn fix(self, fix: impl Into<String>) -> Self {
        Self { fix: fix.into(), ..self }
    }

    /// Adds the advice to write `name`, if there is one.
    pub fn suggest(self, name: Option<&str>) -> Self {
        match name {
            Some(name) => self.fix(format!("did you mean `{name}`?")),
            None => self,
        }
    }

    pub fn message(&self) -> &str {
        &self.message
    }

    /// Quotes the place in `text`, which came from the file `path` if there is one.
    pub fn quote(self, text: &str, path: Option<&Path>) -> Error {
        let boundary =
            |at: usize| (0..=at.min(text.len())).rfind(|&i| text.is_char_boundary(i)).unwrap_or(0);
        let (head, tail) = text.split_at(boundary(self.span.start));
        let line = head.matches('\n').count() + 1;
        let head = head.rsplit(['\n', '\r']).next().unwrap_or("");
        let tail = tail.split(['\n', '\r']).next().unwrap_or("");
        let length = (0..=self.span.len().min(tail.len())).rfind(|&i| tail.is_char_boundary(i));
        let (place, rest) = tail.split_at(length.unwrap_or(0));

        let column = head.chars().count();
        let skipped = column.saturating_sub(CONTEXT);
        let before: String = "…".chars().take(skipped).chain(head.chars().skip(skipped)).collect();
        let [before, place, rest] = [before, shortened(place), shortened(rest)]
            .map(|part| printable(&part.replace('\t', " ")));
        let place = if place.is_empty() { " ".into() } else { place };

        let source = format!("{before}{place}{rest}");
        let (message, fix) = (printable(&self.message), printable(&self.fix));
        let title = match path {
            Some(path) => {
                format!("{}:{line}:{}: {message}", printable(&path.to_string_lossy()), column + 1)
            }
            None => message,
        };
        let mut underline = Level::Error.span(before.len()..before.len() + place.len());
        if !fix.is_empty() {
            underline = underline.label(&fix);
        }
        let snippet = Snippet::source(&source).line_start(line).annotation(underline);
        let report = Level::Error.title(&title).snippet(snippet);
        let rendered = Renderer::plain().term_width(usize::MAX / 4).render(report).to_string();
        Error(rendered.strip_prefix("error: ").unwrap_or(&rendered).to_owned())
    }
}

/// The text, cut to a length that suits a message.
pub(crate) fn shortened(text: &str) -> String {
    text.chars().take(CONTEXT).chain(text.chars().nth(CONTEXT).map(|_| '…')).collect()
}

/// The one of `known` that `name` most likely misspells.
pub(crate) fn nearest<'k>(name: &str, known: impl IntoIterator<Item = &'k str>) -> Option<&'k str> {
    let name = shortened(name).to_lowercase();
    let distance = |other: &str| strsim::osa_distance(&name, &shortened(other).to_lowercase());
    let close = known.into_iter().map(|other| (distance(other), other));
    close.filter(|(distance, _)| *distance <= name.len() / 3).min().map(|(_, other)| other)
}
