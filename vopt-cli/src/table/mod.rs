//! Reads columns of numbers from a table, as spreadsheets and people save it.

mod header;
mod number;

use std::path::Path;

use csv::StringRecord;
use vopt::Interval;

use crate::error::shortened;
use crate::{Error, text};
use header::Header;
pub use number::DecimalMark;
use number::Evidence;

/// The words that start a row which sums up the others.
const SUMMARIES: [&str; 6] = ["total", "totals", "grand total", "sum", "mean", "average"];

/// A column that a formula asks for. It may lack one that is not `required`.
pub struct Wanted<'n> {
    pub name: &'n str,
    pub required: bool,
}

/// The decimals in each column that is found, by its wanted name. None is empty.
pub fn read<'n>(
    path: &Path,
    wanted: &[Wanted<'n>],
    mark: Option<DecimalMark>,
) -> Result<Vec<(&'n str, Vec<Interval>)>, Error> {
    let bytes = text::read(path)?;
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11\xe0") {
        return Err(Error::in_file(
            path,
            "this is a workbook or an archive: save the table as CSV",
        ));
    }
    parse(&text::decode(&bytes), wanted, mark).map_err(|message| Error::in_file(path, message))
}

fn parse<'n>(
    text: &str,
    wanted: &[Wanted<'n>],
    mark: Option<DecimalMark>,
) -> Result<Vec<(&'n str, Vec<Interval>)>, String> {
    let header = Header::find(text, wanted)?;
    // The cells are kept as text until all have had their say on the decimal mark.
    let (mut cells, mut rows) = (vec![StringRecord::new(); header.columns.len()], Vec::new());
    header.for_each_row(text, |row, record| {
        if is_data(&header, record).map_err(|message| format!("row {row} {message}"))? {
            rows.push(row);
            for (cells, (_, place)) in cells.iter_mut().zip(&header.columns) {
                cells.push_field(unquoted(record.get(*place).unwrap_or("")));
            }
        }
        Ok(())
    })?;
    if rows.is_empty() {
        return Err("the table has no rows below its header".into());
    }
    let evidence: Vec<Evidence> = cells.iter().map(|cells| cells.iter().collect()).collect();
    let overall = evidence.iter().copied().fold(Evidence::default(), Evidence::with);
    let column =
        |((cells, own), &(name, place)): ((&StringRecord, &Evidence), &(&'n str, usize))| {
            let style = own.style(mark, overall, header.separator == b';');
            let numbers = cells.iter().zip(&rows).map(|(cell, row)| {
                style.read(cell).map_err(|why| {
                    format!("row {row}, column `{}`: {why}", shortened(header.cells[place].trim()))
                })
            });
            Ok((name, numbers.collect::<Result<_, String>>()?))
        };
    cells.iter().zip(&evidence).zip(&header.columns).map(column).collect()
}

/// A cell without the spaces around it, and without quotes that those spaces hid from the reader.
fn unquoted(cell: &str) -> &str {
    let cell = cell.trim();
    let inside = |quote| cell.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).map_or(cell, str::trim)
}

/// Whether a row holds data. An empty one, a comment and a repeat of the header do not.
fn is_data(header: &Header<'_>, record: &StringRecord) -> Result<bool, String> {
    let Some(last) = (0..record.len()).rfind(|&place| !record[place].trim().is_empty()) else {
        return Ok(false);
    };
    let first = record[0].trim();
    let has_numbers = || {
        header.columns.iter().all(|(_, place)| record.get(*place).is_some_and(number::is_like_one))
    };
    // A spreadsheet's `#N/A` or `#DIV/0!` is a cell and no comment, and so is a label such as `#3`.
    let is_comment = first == "#" || first.starts_with("# ");
    // Markdown puts a rule below the header, and a fence around the table.
    let is_rule = |cell: &str| cell.contains("--") && cell.chars().all(|c| "-: ".contains(c));
    let is_markup =
        first.starts_with("```") || record.iter().all(|cell| cell.is_empty() || is_rule(cell));
    if (is_comment || is_markup) && !has_numbers() || record.iter().eq(&header.cells) {
        return Ok(false);
    }
    let width = header.cells.len();
    if last >= width || header.separator == b' ' && last + 1 < width {
        let hint =
            if header.separator == b',' { "; a decimal comma needs quotes here" } else { "" };
        return Err(format!("has {} cells, and the header {width}{hint}", last + 1));
    }
    let label = first.trim_end_matches(':');
    if SUMMARIES.iter().any(|word| label.eq_ignore_ascii_case(word)) {
        return Err(format!("starts with `{first}`, so it seems to sum up the data: delete it"));
    }
    Ok(true)
}
