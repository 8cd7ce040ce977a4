//! Numbers in cells, with a decimal point or a decimal comma, and perhaps groups of thousands.

use vopt::Interval;

use crate::error::shortened;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    /// The mark itself, and the other one, which may then part thousands.
    fn characters(self) -> (char, char) {
        match self {
            Self::Point => ('.', ','),
            Self::Comma => (',', '.'),
        }
    }
}

/// What parts thousands whatever the decimal mark.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// The parts of a number.
struct Parts<'c> {
    negative: bool,
    whole: &'c str,
    fraction: &'c str,
    exponent: i32,
}

fn signed(text: &str) -> (bool, &str) {
    match text.strip_prefix(['-', '−', '–']) {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

impl<'c> Parts<'c> {
    fn of(cell: &'c str, mark: DecimalMark) -> Option<Self> {
        let (mark, other) = mark.characters();
        let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
        let (negative, cell) = signed(cell);
        let (digits, exponent) = cell.split_once(['e', 'E']).unwrap_or((cell, "0"));
        let (whole, fraction) = digits.split_once(mark).unwrap_or((digits, ""));
        let is_grouped = || {
            let mut groups = whole.split(|c| c == other || SPACERS.contains(&c));
            let leads = |first: &str| (1..=3).contains(&first.len()) && !first.starts_with('0');
            groups.next().is_some_and(|first| leads(first) && is_digits(first))
                && groups.all(|group| group.len() == 3 && is_digits(group))
        };
        let (below_one, size) = signed(exponent);
        let size = i32::from(size.parse::<i16>().ok().filter(|_| is_digits(size))?);
        (whole.len() + fraction.len() > 0
            && is_digits(fraction)
            && (is_digits(whole) || is_grouped()))
        .then_some(Self {
            negative,
            whole,
            fraction,
            exponent: if below_one { -size } else { size },
        })
    }

    fn enclosure(&self) -> Option<Interval> {
        let digits = || self.whole.bytes().filter(u8::is_ascii_digit).chain(self.fraction.bytes());
        let scale = i64::from(self.exponent) - self.fraction.len() as i64;
        let short = digits().try_fold(0u64, |sum, digit| {
            Some(sum * 10 + u64::from(digit - b'0')).filter(|sum| *sum < 1 << f64::MANTISSA_DIGITS)
        });
        // Up to 10²² a power of ten is a double, so one rounded operation encloses most cells.
        let power = || Interval::point(10u128.pow(scale.unsigned_abs() as u32) as f64);
        let size = match (short, scale) {
            (Some(short), 0..=22) => Interval::point(short as f64) * power(),
            (Some(short), -22..0) => Interval::point(short as f64) / power(),
            // The nearest double is quick to find, and the decimal lies between its neighbours.
            _ => {
                let text = format!("{}e{scale}", String::from_iter(digits().map(char::from)));
                let near: f64 = text.parse().ok()?;
                Interval::new(near.next_down().max(0.0), near.next_up()).ok()?
            }
        };
        size.is_common_interval().then_some(if self.negative { -size } else { size })
    }
}

/// Whether the cell is a number with either decimal mark.
pub fn is_like_one(cell: &str) -> bool {
    let cell = super::unquoted(cell);
    [DecimalMark::Point, DecimalMark::Comma].iter().any(|&mark| Parts::of(cell, mark).is_some())
}

/// What some cells show about their decimal mark.
#[derive(Clone, Copy, Default)]
pub struct Evidence {
    /// Whether some cell is a number only with a decimal point, and likewise with a decimal comma.
    point: bool,
    comma: bool,
    /// Whether some cell plainly parts thousands with one of the two, as `1,234.5` does.
    groups: bool,
}

impl<'c> FromIterator<&'c str> for Evidence {
    fn from_iter<I: IntoIterator<Item = &'c str>>(cells: I) -> Self {
        cells.into_iter().fold(Self::default(), |seen, cell| {
            let count = |mark| cell.bytes().filter(|&byte| byte == mark).count();
            let (points, commas) = (count(b'.'), count(b','));
            let known = commas == 0 && seen.point || points == 0 && seen.comma;
            if points + commas == 0 || points + commas == 1 && known {
                return seen;
            }
            let [point, comma] = [DecimalMark::Point, DecimalMark::Comma]
                .map(|mark| Parts::of(cell, mark).is_some());
            let groups = points + commas > 1 && point != comma;
            seen.with(Self { point: point && !comma, comma: comma && !point, groups })
        })
    }
}

impl Evidence {
    pub fn with(self, other: Self) -> Self {
        Self {
            point: self.point || other.point,
            comma: self.comma || other.comma,
            groups: self.groups || other.groups,
        }
    }

    fn mark(self) -> Option<DecimalMark> {
        match (self.point, self.comma) {
            (true, false) => Some(DecimalMark::Point),
            (false, true) => Some(DecimalMark::Comma),
            _ => None,
        }
    }

    /// How to read the column with this evidence, in a table with the `overall` evidence.
    pub fn style(self, given: Option<DecimalMark>, overall: Self, has_semicolons: bool) -> Style {
        // Semicolons are the habit of the countries where `1.234` is a whole number.
        let usual = (!has_semicolons || self.point).then_some(DecimalMark::Point);
        let mark = given.or(self.mark()).or(overall.mark()).or(usual);
        Style { mark, groups: given.is_some() || overall.groups }
    }
}

#[derive(Clone, Copy)]
pub struct Style {
    mark: Option<DecimalMark>,
    /// Whether the other mark is known to part thousands.
    groups: bool,
}

impl Style {
    pub fn read(self, cell: &str) -> Result<Interval, String> {
        let mark = self.mark.unwrap_or(DecimalMark::Point);
        let shown = || shortened(cell);
        let Some(parts) = Parts::of(cell, mark) else {
            return Err(match cell {
                "" => "the cell is empty".into(),
                _ if is_like_one(cell) => {
                    format!("`{}` has another decimal mark than the rest", shown())
                }
                _ => format!("`{}` is not a number", shown()),
            });
        };
        let is_open = match self.mark {
            Some(mark) => !self.groups && parts.whole.contains(mark.characters().1),
            None => cell.contains(['.', ',']),
        };
        if is_open {
            return Err(format!(
                "the mark in `{}` may part thousands or decimals: add `--decimal point` or `--decimal comma`",
                shown()
            ));
        }
        parts.enclosure().ok_or_else(|| format!("`{}` is too large for a double", shown()))
    }
}
