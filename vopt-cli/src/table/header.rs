//! Finds the header of a table, and with it the separator.

use std::borrow::Cow;

use csv::{ReaderBuilder, StringRecord};

use super::{Wanted, unquoted};
use crate::error::{nearest, shortened};

/// Where two part a header alike, the earlier one is taken. A space stands for any run of blanks.
const SEPARATORS: [u8; 5] = [b';', b'\t', b',', b'|', b' '];
/// How far down the header may stand, and how long it may be in bytes.
const MOST_LINES: usize = 200;
const LONGEST: usize = 1 << 20;

pub struct Header<'n> {
    pub separator: u8,
    pub cells: StringRecord,
    /// Each wanted name that is found, and its place.
    pub columns: Vec<(&'n str, usize)>,
    /// The number of its first line, from 1, and where that line starts.
    line: usize,
    start: usize,
}

/// The text with single spaces between the cells, if spaces are what separates them.
fn tidied(text: &str, separator: u8) -> Cow<'_, str> {
    if separator != b' ' {
        return text.into();
    }
    let line = |line: &str| line.split_ascii_whitespace().collect::<Vec<_>>().join(" ") + "\n";
    text.lines().map(line).collect()
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes())
}

/// A heading as a formula would name it: `Dose rate (mg)` is `dose_rate`.
fn simplified(heading: &str) -> String {
    let name = heading.trim_start_matches('#').split(['(', '[']).next().unwrap_or("");
    let words = name.split(|c: char| c.is_whitespace() || c == '-' || c == '_');
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_").to_lowercase()
}

/// The places of the headings that match `name` best.
fn places(cells: &StringRecord, name: &str) -> Vec<usize> {
    let matching = |test: &dyn Fn(&str) -> bool| -> Vec<_> {
        (0..cells.len()).filter(|&place| test(unquoted(&cells[place]))).collect()
    };
    let (exact, simple) = (matching(&|cell| cell == name), simplified(name));
    if exact.is_empty() { matching(&|cell| simplified(cell) == simple) } else { exact }
}

impl<'n> Header<'n> {
    /// The first line that has every required name. A title may have them too, so a line that
    /// numbers follow is preferred.
    pub fn find(text: &str, wanted: &[Wanted<'n>]) -> Result<Self, String> {
        let (mut best, mut start) = (None::<(_, Self)>, 0);
        for (index, line) in text.split_inclusive('\n').take(MOST_LINES).enumerate() {
            let end =
                (0..=text.len().min(start + LONGEST)).rfind(|&end| text.is_char_boundary(end));
            let lines = text[start..end.unwrap_or(start)].split_inclusive('\n').take(20);
            let sample = lines.collect::<String>();
            for separator in SEPARATORS.into_iter().filter(|_| !line.trim().is_empty()) {
                let (rank, header) = Self::at(&sample, separator, wanted, (index + 1, start));
                if best.as_ref().is_none_or(|best| rank > best.0) {
                    best = Some((rank, header));
                }
            }
            if best.as_ref().is_some_and(|best| best.0.0 && best.0.1) {
                break;
            }
            start += line.len();
        }
        let header = best.ok_or("the file is empty")?.1;
        header.check(wanted).map(|()| header)
    }

    /// The first record of `sample` as a header, and how well it serves.
    fn at(
        sample: &str,
        separator: u8,
        wanted: &[Wanted<'n>],
        (line, start): (usize, usize),
    ) -> ((bool, bool, usize, bool), Self) {
        let sample = tidied(sample, separator);
        let mut records = reader(&sample, separator).into_records().flatten();
        let mut cells = records.next().unwrap_or_default();
        // NumPy writes its header as a comment.
        if separator == b' ' && cells.get(0) == Some("#") {
            cells = cells.iter().skip(1).collect();
        }
        let found =
            |wanted: &Wanted<'n>| Some((wanted.name, *places(&cells, wanted.name).first()?));
        let columns: Vec<_> = wanted.iter().filter_map(found).collect();
        let has = |name| columns.iter().any(|column| column.0 == name);
        let complete = wanted.iter().all(|wanted| !wanted.required || has(wanted.name));
        let next = records.find(|record| record.iter().any(|cell| !cell.trim().is_empty()));
        let leads_numbers = !columns.is_empty()
            && next.is_some_and(|next| {
                columns
                    .iter()
                    .any(|column| next.get(column.1).is_some_and(super::number::is_like_one))
            });
        let is_parted = cells.len() > 1 && separator != b' ';
        let rank = (complete, leads_numbers, columns.len(), is_parted);
        (rank, Self { separator, cells, columns, line, start })
    }

    fn check(&self, wanted: &[Wanted<'_>]) -> Result<(), String> {
        for Wanted { name, required } in wanted {
            match places(&self.cells, name)[..] {
                [] if *required => return Err(self.lacks(name)),
                [a, b, ..] => {
                    return Err(format!(
                        "`{name}` could be column {} or {}: rename one",
                        a + 1,
                        b + 1
                    ));
                }
                _ => {}
            }
        }
        // `T` and `t` may both match one heading, and one of them is then a mistake.
        for (index, (name, place)) in self.columns.iter().enumerate() {
            if let Some((other, _)) = self.columns[..index].iter().find(|other| other.1 == *place) {
                return Err(format!(
                    "`{other}` and `{name}` name the same column; does one lack a range?"
                ));
            }
        }
        Ok(())
    }

    fn lacks(&self, name: &str) -> String {
        let headings = || self.cells.iter().map(unquoted).filter(|cell| !cell.is_empty());
        let listed: Vec<_> =
            headings().take(12).map(|cell| format!("`{}`", shortened(cell))).collect();
        let advice = match nearest(name, headings()) {
            Some(near) => format!("did you mean `{}`?", shortened(near)),
            None if headings().all(super::number::is_like_one) => "the table needs a header".into(),
            None => format!("a parameter needs a range, such as `{name}=0..1`"),
        };
        format!("there is no column `{name}` among {}; {advice}", listed.join(", "))
    }

    /// Calls `visit` on each record below the header, with the number of its line.
    pub fn for_each_row(
        &self,
        text: &str,
        mut visit: impl FnMut(usize, &StringRecord) -> Result<(), String>,
    ) -> Result<(), String> {
        let text = tidied(&text[self.start..], self.separator);
        let (mut reader, mut record) = (reader(&text, self.separator), StringRecord::new());
        let mut is_header = true;
        while reader.read_record(&mut record).map_err(|error| error.to_string())? {
            let position = record.position().expect("the reader sets it");
            // The position is that of the empty lines before the record.
            let source = &text[position.byte() as usize..reader.position().byte() as usize];
            let empty = source.bytes().take_while(|&byte| byte == b'\n').count();
            let row = self.line + position.line() as usize - 1 + empty;
            // A quote that is never closed would swallow all the rows below it.
            if source.trim().contains('\n') && source.matches('"').count() % 2 == 1 {
                return Err(format!("row {row} opens a quote that is not closed"));
            }
            if !std::mem::take(&mut is_header) {
                visit(row, &record)?;
            }
        }
        Ok(())
    }
}
