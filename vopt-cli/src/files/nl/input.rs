//! The fields of an `.nl` file, which are the same in its text and its binary form.

use crate::error::{Fault, Span, shortened};

#[derive(Clone, Copy, PartialEq)]
pub enum Encoding {
    Text,
    Binary { big_endian: bool },
}

pub struct Input<'b> {
    bytes: &'b [u8],
    at: usize,
    /// The place of the last field.
    span: Span,
    pub encoding: Encoding,
}

impl<'b> Input<'b> {
    /// Starts in text, which the header always is.
    pub fn new(bytes: &'b [u8]) -> Self {
        Self { bytes, at: 0, span: 0..0, encoding: Encoding::Text }
    }

    /// A fault at the last field.
    pub fn fault(&self, message: impl Into<String>) -> Fault {
        match self.encoding {
            Encoding::Text => Fault::new(&self.span, message),
            Encoding::Binary { .. } => {
                Fault::new(&self.span, format!("at byte {}: {}", self.span.start, message.into()))
            }
        }
    }

    /// The fault of a file that is well formed, but asks for what vopt cannot do.
    pub fn lacks(&self, feature: &str) -> Fault {
        self.fault(format!("vopt does not support {feature}"))
    }

    pub fn remaining(&self) -> usize {
        self.bytes.len() - self.at
    }

    fn skip(&mut self, test: impl Fn(u8) -> bool) -> &'b [u8] {
        let length = self.bytes[self.at..].iter().take_while(|&&byte| test(byte)).count();
        self.at += length;
        &self.bytes[self.at - length..self.at]
    }

    fn take(&mut self, count: usize) -> Result<&'b [u8], Fault> {
        self.span = self.at..self.at.saturating_add(count);
        let taken = self.bytes.get(self.span.clone());
        self.at += taken.map_or(0, <[u8]>::len);
        taken.ok_or_else(|| self.fault("the file ends too soon"))
    }

    /// The next binary field, with its least significant byte first.
    fn field<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        let mut bytes: [u8; N] = self.take(N)?.try_into().expect("it has that length");
        if self.encoding == (Encoding::Binary { big_endian: true }) {
            bytes.reverse();
        }
        Ok(bytes)
    }

    /// Whether the line of text has no further field.
    pub fn line_is_over(&mut self) -> bool {
        self.skip(|byte| matches!(byte, b' ' | b'\t' | b'\r'));
        matches!(self.bytes.get(self.at), None | Some(b'\n' | b'#'))
    }

    /// Skips the rest of a line of text, which is a comment.
    pub fn end_line(&mut self) {
        if self.encoding == Encoding::Text {
            self.skip(|byte| byte != b'\n');
            self.at += self.remaining().min(1);
        }
    }

    /// Whether only blank lines and comments are left. It skips those before a further record.
    pub fn is_over(&mut self) -> bool {
        while self.encoding == Encoding::Text && self.remaining() > 0 && self.line_is_over() {
            self.end_line();
        }
        self.remaining() == 0
    }

    /// The character that starts a record.
    pub fn letter(&mut self) -> Result<char, Fault> {
        self.is_over();
        Ok(char::from(self.take(1)?[0]))
    }

    fn word(&mut self, wanted: &str) -> Result<&'b str, Fault> {
        if self.line_is_over() {
            self.span = self.at..self.at;
            let what = if self.remaining() == 0 { "file" } else { "line" };
            return Err(self.fault(format!("the {what} ends where {wanted} belongs")));
        }
        let word = self.skip(|byte| !byte.is_ascii_whitespace() && byte != b'#');
        self.span = self.at - word.len()..self.at;
        std::str::from_utf8(word).map_err(|_| self.fault(format!("expected {wanted}")))
    }

    fn parsed<T>(&mut self, wanted: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T, Fault> {
        let word = self.word(wanted)?;
        parse(word).ok_or_else(|| self.fault(format!("`{}` is not {wanted}", shortened(word))))
    }

    pub fn integer(&mut self) -> Result<i64, Fault> {
        match self.encoding {
            Encoding::Text => self.parsed("a whole number", |word| word.parse().ok()),
            Encoding::Binary { .. } => Ok(i32::from_le_bytes(self.field()?).into()),
        }
    }

    /// An integer that takes two bytes in the binary form.
    pub fn short(&mut self) -> Result<i64, Fault> {
        match self.encoding {
            Encoding::Text => self.integer(),
            Encoding::Binary { .. } => Ok(i16::from_le_bytes(self.field()?).into()),
        }
    }

    pub fn count(&mut self) -> Result<usize, Fault> {
        let count = self.integer()?;
        count.try_into().map_err(|_| self.fault(format!("the count {count} is negative")))
    }

    /// The position of one of `count` things.
    pub fn index(&mut self, count: usize, things: &str) -> Result<usize, Fault> {
        let index = self.integer()?;
        usize::try_from(index).ok().filter(|&index| index < count).ok_or_else(|| {
            self.fault(format!("the index {index} is not among the {count} {things} of the header"))
        })
    }

    /// A double, which may be infinite. Text stands for the nearest double, as AMPL wrote it from one.
    pub fn bound(&mut self) -> Result<f64, Fault> {
        let value = match self.encoding {
            Encoding::Text => self.parsed("a number", |word| {
                // Old writers spell the exponent as Fortran does.
                word.parse().or_else(|_| word.replace(['d', 'D'], "e").parse()).ok()
            })?,
            Encoding::Binary { .. } => f64::from_le_bytes(self.field()?),
        };
        if value.is_nan() { Err(self.fault("this number is NaN")) } else { Ok(value) }
    }

    pub fn number(&mut self) -> Result<f64, Fault> {
        let value = self.bound()?;
        if value.is_finite() { Ok(value) } else { Err(self.fault("this number is infinite")) }
    }

    pub fn name(&mut self) -> Result<String, Fault> {
        match self.encoding {
            Encoding::Text => self.word("a name").map(str::to_owned),
            Encoding::Binary { .. } => {
                let length = self.count()?;
                Ok(String::from_utf8_lossy(self.take(length)?).into_owned())
            }
        }
    }
}
