//! Splits a formula or a Minibex file into names, numbers and symbols.

use crate::error::{Fault, Span, shortened};

/// The deepest nesting of parentheses, signs, powers and loops.
pub const DEEPEST: usize = 200;
/// The most tokens in one text.
const MOST: usize = 20_000_000;

/// Each way to type a symbol, and the symbol that it stands for. Longer spellings come first.
const SYMBOLS: &[(&str, &str)] = &[
    ("**", "^"),
    ("<=", "<="),
    (">=", ">="),
    ("==", "="),
    ("!=", "!="),
    ("..", ".."),
    ("≤", "<="),
    ("≥", ">="),
    ("−", "-"),
    ("–", "-"),
    ("×", "*"),
    ("·", "*"),
    ("⋅", "*"),
    ("÷", "/"),
];
const SINGLE_SYMBOLS: &str = "+-*/^()[]<>=,;:'";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'t> {
    Name(&'t str),
    Number(&'t str),
    Symbol(&'t str),
    End,
}

/// A cursor over the tokens of a text.
pub struct Tokens<'t> {
    text: &'t str,
    tokens: Vec<(Token<'t>, Span)>,
    at: usize,
    depth: usize,
}

/// The length of the decimal at the start of `text`. It stops before the `..` of a range.
fn number_length(text: &str) -> usize {
    let digits = |from: usize| from + text[from..].bytes().take_while(u8::is_ascii_digit).count();
    let mut end = digits(0);
    if text[end..].starts_with('.') && !text[end..].starts_with("..") {
        end = digits(end + 1);
    }
    if let Some(exponent) = text[end..].strip_prefix(['e', 'E']) {
        let unsigned = exponent.strip_prefix(['+', '-', '−']).unwrap_or(exponent);
        if unsigned.starts_with(|c: char| c.is_ascii_digit()) {
            end = digits(text.len() - unsigned.len());
        }
    }
    end
}

/// The token at the start of `rest`, and its length.
fn token(rest: &str) -> Option<(Token<'_>, usize)> {
    let first = rest.chars().next()?;
    let in_name = |c: char| c.is_alphabetic() || c.is_ascii_digit() || c == '_';
    let word =
        |from: usize| rest[from..].find(|c| !in_name(c)).map_or(rest.len(), |end| from + end);
    if rest.strip_prefix('.').unwrap_or(rest).starts_with(|c: char| c.is_ascii_digit()) {
        let length = number_length(rest);
        Some((Token::Number(&rest[..length]), length))
    } else if first == '#' && word(1) > 1 {
        Some((Token::Number(&rest[..word(1)]), word(1)))
    } else if in_name(first) {
        Some((Token::Name(&rest[..word(0)]), word(0)))
    } else if first == '∞' {
        Some((Token::Name("inf"), first.len_utf8()))
    } else if let Some((typed, symbol)) = SYMBOLS.iter().find(|row| rest.starts_with(row.0)) {
        Some((Token::Symbol(symbol), typed.len()))
    } else {
        SINGLE_SYMBOLS.contains(first).then(|| (Token::Symbol(&rest[..1]), 1))
    }
}

impl<'t> Tokens<'t> {
    /// Splits `text`. With `comments`, it skips those of C++.
    pub fn new(text: &'t str, comments: bool) -> Result<Self, Fault> {
        let (mut tokens, mut rest) = (Vec::new(), text.trim_start());
        while let Some(first) = rest.chars().next() {
            let at = text.len() - rest.len();
            let length = if comments && rest.starts_with("//") {
                rest.find('\n').unwrap_or(rest.len())
            } else if comments && rest.starts_with("/*") {
                let open = || Fault::new(&(at..at + 2), "this comment has no end").fix("add `*/`");
                rest[2..].find("*/").ok_or_else(open)? + 4
            } else {
                let (token, length) = token(rest).ok_or_else(|| stray(first, at))?;
                tokens.push((token, at..at + length));
                length
            };
            if tokens.len() > MOST {
                return Err(Fault::new(&(at..at), format!("the text has more than {MOST} tokens")));
            }
            rest = rest[length..].trim_start();
        }
        let end = tokens.last().map_or(0, |last| last.1.end);
        tokens.push((Token::End, end..end));
        Ok(Self { text, tokens, at: 0, depth: 0 })
    }

    pub fn peek(&self) -> Token<'t> {
        self.ahead(0)
    }

    pub fn ahead(&self, count: usize) -> Token<'t> {
        self.tokens.get(self.at + count).map_or(Token::End, |token| token.0)
    }

    /// The place of the next token.
    pub fn span(&self) -> Span {
        self.tokens[self.at].1.clone()
    }

    /// The place from `start` to the end of the last token that was taken.
    pub fn since(&self, start: &Span) -> Span {
        start.start..self.tokens[self.at.saturating_sub(1)].1.end.max(start.start)
    }

    pub fn advance(&mut self) {
        self.at = (self.at + 1).min(self.tokens.len() - 1);
    }

    /// Takes the next token if it is one of `symbols`.
    pub fn take_any(&mut self, symbols: &[&'static str]) -> Option<&'static str> {
        let found = symbols.iter().find(|symbol| self.peek() == Token::Symbol(symbol));
        found.inspect(|_| self.advance()).copied()
    }

    pub fn take(&mut self, symbol: &'static str) -> bool {
        self.take_any(&[symbol]).is_some()
    }

    pub fn expect(&mut self, symbol: &'static str) -> Result<(), Fault> {
        if self.take(symbol) { Ok(()) } else { Err(self.expected(&format!("`{symbol}`"))) }
    }

    pub fn name(&mut self) -> Result<(&'t str, Span), Fault> {
        let (Token::Name(name), span) = (self.peek(), self.span()) else {
            return Err(self.expected("a name"));
        };
        self.advance();
        Ok((name, span))
    }

    /// The fault that the next token is not `wanted`.
    pub fn expected(&self, wanted: &str) -> Fault {
        let found = match self.peek() {
            Token::End => "the end".into(),
            _ => format!("`{}`", shortened(&self.text[self.span()])),
        };
        Fault::new(&self.span(), format!("expected {wanted}, and found {found}"))
    }

    /// Runs `parse` one level deeper. The limit keeps recursive parsers within the stack.
    pub fn nested<T>(
        &mut self,
        parse: impl FnOnce(&mut Self) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if self.depth == DEEPEST {
            return Err(Fault::new(
                &self.span(),
                format!("this is nested more than {DEEPEST} deep"),
            ));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }
}

fn stray(c: char, at: usize) -> Fault {
    let fault = Fault::new(&(at..at + c.len_utf8()), format!("`{c}` has no meaning here"));
    match c {
        '²' => fault.fix("write `^2`"),
        '³' => fault.fix("write `^3`"),
        '|' => fault.fix("write `abs(…)`"),
        '√' => fault.fix("write `sqrt(…)`"),
        '{' | '}' => fault.fix("use parentheses"),
        '.' => fault.fix("a name has no point in it, and a function no prefix"),
        _ => fault,
    }
}
