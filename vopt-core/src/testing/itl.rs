//! Reads the test vectors of ITF1788, which are written in its Interval Test Library format.
//!
//! They are not part of this repository. They are looked for in `../shared/itf1788` from the root
//! of the workspace.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::Interval;

/// An argument or a result.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Interval(Interval),
    Number(f64),
    Truth(bool),
    Text(String),
}

impl Value {
    /// The interval, or a number as a point.
    pub fn interval(&self) -> Interval {
        match *self {
            Self::Interval(x) => x,
            Self::Number(x) => Interval::point(x),
            _ => panic!("{self:?} is not an interval"),
        }
    }
}

/// The statement `operation arguments = results;`.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    /// The name of the file and the number of the line, as `name.itl:12`.
    pub place: String,
    pub operation: String,
    pub arguments: Vec<Value>,
    pub results: Vec<Value>,
    /// The exception that the standard asks for, if any.
    pub signal: Option<String>,
}

/// Every case without decorations, or `None` and a message if the folder is not there.
pub(crate) fn cases() -> Option<Vec<Case>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../shared/itf1788");
    if !folder.is_dir() {
        // The test harness would hide `eprintln!`.
        writeln!(std::io::stderr(), "skipped: no ITF1788 vectors in {}", folder.display()).unwrap();
        return None;
    }
    let mut cases = Vec::new();
    for file in files(&folder) {
        let name = file.file_name().unwrap().to_string_lossy();
        let mut in_comment = false;
        for (index, line) in fs::read_to_string(&file).unwrap().lines().enumerate() {
            in_comment |= line.trim_start().starts_with("/*");
            if !in_comment {
                cases.extend(case(line, format!("{name}:{}", index + 1)));
            }
            in_comment &= !line.contains("*/");
        }
    }
    Some(cases)
}

fn files(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = fs::read_dir(path) else {
        return path.extension().filter(|e| *e == "itl").map(|_| path.into()).into_iter().collect();
    };
    let mut files: Vec<_> = entries.flat_map(|entry| files(&entry.unwrap().path())).collect();
    files.sort();
    files
}

fn case(line: &str, place: String) -> Option<Case> {
    let statement = line.split("//").next()?.trim().strip_suffix(';')?;
    let (call, answer) = statement.rsplit_once('=')?;
    let (operation, arguments) = call.split_once(' ')?;
    let (results, signal) =
        answer.split_once("signal").map_or((answer, None), |(a, b)| (a, Some(b)));
    Some(Case {
        place,
        operation: operation.into(),
        arguments: values(arguments)?,
        results: values(results)?,
        signal: signal.map(|signal| signal.trim().into()),
    })
}

/// `None` if a value is decorated, or is not one that [`Value`] can hold.
fn values(mut text: &str) -> Option<Vec<Value>> {
    let mut values = Vec::new();
    loop {
        text = text.trim_start();
        let value;
        (value, text) = if text.is_empty() {
            return Some(values);
        } else if let Some(rest) = text.strip_prefix('"') {
            rest.split_once('"').map(|(inside, rest)| (Value::Text(inside.into()), rest))?
        } else if let Some(rest) = text.strip_prefix('[') {
            let (inside, rest) = rest.split_once(']')?;
            (Value::Interval(interval(inside.trim())?), rest)
        } else {
            let (word, rest) = text.split_once(' ').unwrap_or((text, ""));
            (word.parse().ok().map(Value::Truth).or_else(|| number(word).map(Value::Number))?, rest)
        };
        values.push(value);
    }
}

fn interval(text: &str) -> Option<Interval> {
    match text {
        "empty" => Some(Interval::EMPTY),
        "entire" => Some(Interval::ENTIRE),
        _ => {
            let (lo, hi) = text.split_once(',').unwrap_or((text, text));
            Interval::new(number(lo)?, number(hi)?).ok()
        }
    }
}

/// The double nearest a decimal or hexadecimal number.
fn number(text: &str) -> Option<f64> {
    let text = text.trim().to_ascii_lowercase();
    let Some((sign, rest)) = text.split_once("0x") else {
        return text.parse().ok();
    };
    let (digits, exponent) = rest.split_once('p')?;
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let significand = u128::from_str_radix(&format!("{whole}{fraction}"), 16).ok()? as f64;
    let exponent = exponent.parse::<i32>().ok()? - 4 * fraction.len() as i32;
    // In two steps, since the whole power of two may not be a double.
    let two_to = |n: i32| f64::from_bits(((n + 1023) as u64) << 52);
    let size = significand * two_to(exponent / 2) * two_to(exponent - exponent / 2);
    Some(if sign == "-" { -size } else { size })
}
