//! Parses Minibex.

use super::syntax::{Argument, Counter, Declaration, File, Form, Function, Node, Statement};
use crate::error::{Fault, Span};
use crate::tokens::{Token, Tokens};

type Parsed<T> = Result<T, Fault>;

const KEYWORDS: [&str; 8] =
    ["constants", "variables", "function", "minimize", "constraints", "return", "for", "end"];

fn is_word(token: Token<'_>, word: &str) -> bool {
    matches!(token, Token::Name(name) if name.eq_ignore_ascii_case(word))
}

fn take_word(tokens: &mut Tokens<'_>, word: &str) -> bool {
    is_word(tokens.peek(), word).then(|| tokens.advance()).is_some()
}

fn expect_word(tokens: &mut Tokens<'_>, word: &str) -> Parsed<()> {
    if take_word(tokens, word) { Ok(()) } else { Err(tokens.expected(&format!("`{word}`"))) }
}

fn at_keyword(tokens: &Tokens<'_>) -> bool {
    tokens.peek() == Token::End || KEYWORDS.iter().any(|word| is_word(tokens.peek(), word))
}

pub fn file(text: &str) -> Parsed<File<'_>> {
    let (tokens, mut file) = (&mut Tokens::new(text, true)?, File::default());
    if take_word(tokens, "constants") {
        while !at_keyword(tokens) {
            // A star marks a constant that a C++ program may change. Here it keeps its value.
            tokens.take("*");
            let mut constant = declaration(tokens)?;
            if constant.value.is_none() {
                tokens.expect("=")?;
                constant.value = Some(expression(tokens)?);
            }
            file.constants.push(constant);
            tokens.expect(";")?;
        }
    }
    functions(tokens, &mut file)?;
    expect_word(tokens, "variables")?;
    while !at_keyword(tokens) {
        file.variables.push(declaration(tokens)?);
        if !tokens.take(",") {
            tokens.expect(";")?;
        }
    }
    functions(tokens, &mut file)?;
    if take_word(tokens, "minimize") {
        file.objective = Some(expression(tokens)?);
        tokens.take(";");
    }
    if take_word(tokens, "constraints") {
        file.constraints = block(tokens)?;
        tokens.take(";");
    } else if file.objective.is_none() {
        return Err(tokens.expected("`minimize` or `constraints`"));
    } else {
        take_word(tokens, "end");
    }
    if tokens.peek() == Token::End { Ok(file) } else { Err(tokens.expected("the end of the file")) }
}

fn declaration<'t>(tokens: &mut Tokens<'t>) -> Parsed<Declaration<'t>> {
    let (name, span) = tokens.name()?;
    let mut dimensions = Vec::new();
    while tokens.take("[") {
        dimensions.push(expression(tokens)?);
        tokens.expect("]")?;
    }
    let value = take_word(tokens, "in").then(|| expression(tokens)).transpose()?;
    Ok(Declaration { name, span, dimensions, value })
}

fn functions<'t>(tokens: &mut Tokens<'t>, file: &mut File<'t>) -> Parsed<()> {
    while take_word(tokens, "function") {
        let (name, span) = tokens.name()?;
        tokens.expect("(")?;
        let parameters = list(tokens, ",", declaration)?;
        tokens.expect(")")?;
        let mut assignments = Vec::new();
        while !at_keyword(tokens) {
            let name = tokens.name()?.0;
            tokens.expect("=")?;
            assignments.push((name, expression(tokens)?));
            tokens.expect(";")?;
        }
        expect_word(tokens, "return")?;
        let result = expression(tokens)?;
        tokens.take(";");
        expect_word(tokens, "end")?;
        file.functions.push(Function { name, span, parameters, assignments, result });
    }
    Ok(())
}

fn list<'t, T>(
    tokens: &mut Tokens<'t>,
    separator: &'static str,
    item: fn(&mut Tokens<'t>) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    let mut items = vec![item(tokens)?];
    while tokens.take(separator) {
        items.push(item(tokens)?);
    }
    Ok(items)
}

/// Statements, up to and with their `end`.
fn block<'t>(tokens: &mut Tokens<'t>) -> Parsed<Vec<Statement<'t>>> {
    let mut statements = Vec::new();
    loop {
        if take_word(tokens, "end") {
            return Ok(statements);
        } else if take_word(tokens, "for") {
            let counter = counter(tokens)?;
            tokens.expect(";")?;
            statements.push(Statement::Loop(counter, tokens.nested(block)?));
        } else if tokens.peek() == Token::End {
            return Err(tokens.expected("`end`"));
        } else if !tokens.take(";") {
            statements.push(constraint(tokens)?);
            if !is_word(tokens.peek(), "end") {
                tokens.expect(";")?;
            }
        }
    }
}

fn counter<'t>(tokens: &mut Tokens<'t>) -> Parsed<Counter<'t>> {
    let name = tokens.name()?.0;
    tokens.expect("=")?;
    let first = expression(tokens)?;
    tokens.expect(":")?;
    Ok(Counter { name, first, last: expression(tokens)? })
}

/// Whether a pair of parentheses surrounds the whole of the next statement.
fn is_wrapped(tokens: &Tokens<'_>) -> bool {
    let mut depth = 0usize;
    for ahead in 0.. {
        match tokens.ahead(ahead) {
            Token::Symbol("(") => depth += 1,
            Token::Symbol(")") if depth == 1 => {
                let next = tokens.ahead(ahead + 1);
                return matches!(next, Token::Symbol(";" | ")")) || is_word(next, "end");
            }
            Token::End => break,
            _ if depth == 0 => break,
            Token::Symbol(")") => depth -= 1,
            _ => {}
        }
    }
    false
}

fn constraint<'t>(tokens: &mut Tokens<'t>) -> Parsed<Statement<'t>> {
    if is_wrapped(tokens) {
        tokens.advance();
        let inner = tokens.nested(constraint)?;
        return tokens.expect(")").map(|()| inner);
    }
    if tokens.peek() == Token::Name("integer") && tokens.ahead(1) == Token::Symbol("(") {
        tokens.advance();
        return primary(tokens).map(Statement::Integer);
    }
    let left = expression(tokens)?;
    let symbol = tokens.take_any(&["=", "<=", ">=", "<", ">"]);
    let symbol = symbol.or_else(|| take_word(tokens, "in").then_some("in"));
    let symbol = symbol.ok_or_else(|| tokens.expected("an operator, `=`, `<=` or `>=`"))?;
    Ok(Statement::Compare(left, symbol, expression(tokens)?))
}

fn node<'t>(tokens: &Tokens<'t>, start: &Span, form: Form<'t>) -> Node<'t> {
    Node { form, span: tokens.since(start) }
}

fn expression<'t>(tokens: &mut Tokens<'t>) -> Parsed<Node<'t>> {
    tokens.nested(|tokens| chain(tokens, &["+", "-"], product))
}

fn product<'t>(tokens: &mut Tokens<'t>) -> Parsed<Node<'t>> {
    chain(tokens, &["*", "/"], signed)
}

fn chain<'t>(
    tokens: &mut Tokens<'t>,
    symbols: &[&'static str],
    operand: fn(&mut Tokens<'t>) -> Parsed<Node<'t>>,
) -> Parsed<Node<'t>> {
    let (first, mut rest) = (operand(tokens)?, Vec::new());
    while let Some(symbol) = tokens.take_any(symbols) {
        let has_sign = matches!(tokens.peek(), Token::Symbol("+" | "-"));
        let right = operand(tokens)?;
        if has_sign && symbol == "/" {
            refuse_loose_sign(tokens, &right, &["*", "/"])?;
        }
        rest.push((symbol, right));
    }
    let start = first.span.clone();
    Ok(if rest.is_empty() { first } else { node(tokens, &start, Form::Chain(first.into(), rest)) })
}

/// IBEX lets a sign reach over the product that follows it, so it reads `a/-b*c` as `a/(-(b*c))` and
/// `x^-2*y` as `x^(-(2*y))`. People do not, so neither reading is safe.
fn refuse_loose_sign(tokens: &Tokens<'_>, operand: &Node<'_>, symbols: &[&str]) -> Parsed<()> {
    match tokens.peek() {
        Token::Symbol(next) if symbols.contains(&next) => Err(Fault::new(
            &operand.span,
            format!("this is ambiguous: IBEX takes what follows the next `{next}` under the sign"),
        )
        .fix("put parentheses around the sign and all that it applies to")),
        _ => Ok(()),
    }
}

fn with_signs<'t>(
    tokens: &mut Tokens<'t>,
    operand: fn(&mut Tokens<'t>) -> Parsed<Node<'t>>,
) -> Parsed<Node<'t>> {
    let (start, mut negative) = (tokens.span(), false);
    while let Some(sign) = tokens.take_any(&["+", "-"]) {
        negative ^= sign == "-";
    }
    let operand = operand(tokens)?;
    Ok(if negative { node(tokens, &start, Form::Negate(operand.into())) } else { operand })
}

fn signed<'t>(tokens: &mut Tokens<'t>) -> Parsed<Node<'t>> {
    with_signs(tokens, power)
}

/// Unlike in a formula, `^` associates to the left.
fn power<'t>(tokens: &mut Tokens<'t>) -> Parsed<Node<'t>> {
    let (base, mut rest) = (indexed(tokens)?, Vec::new());
    while tokens.take("^") {
        let has_sign = matches!(tokens.peek(), Token::Symbol("+" | "-"));
        let exponent = with_signs(tokens, indexed)?;
        if has_sign {
            refuse_loose_sign(tokens, &exponent, &["*", "/", "^"])?;
        }
        rest.push(("^", exponent));
    }
    let start = base.span.clone();
    Ok(if rest.is_empty() { base } else { node(tokens, &start, Form::Chain(base.into(), rest)) })
}

fn indexed<'t>(tokens: &mut Tokens<'t>) -> Parsed<Node<'t>> {
    /// No shape gives more of these a meaning, and each makes the tree deeper.
    const MOST_SUFFIXES: usize = 4;
    let (start, mut value) = (tokens.span(), primary(tokens)?);
    for _ in 0..MOST_SUFFIXES {
        let form = match tokens.take_any(&["'", "(", "["]) {
            None => break,
            Some("'") => Form::Transpose(value.into()),
            Some(open) => {
                let arguments = list(tokens, ",", argument)?;
                tokens.expect(if open == "(" { ")" } else { "]" })?;
                Form::Apply { target: value.into(), arguments, origin: usize::from(open == "(") }
            }
        };
        value = node(tokens, &start, form);
    }
    Ok(value)
}

fn argument<'t>(tokens: &mut Tokens<'t>) -> Parsed<Argument<'t>> {
    if tokens.take(":") {
        return Ok(Argument::All);
    }
    let first = expression(tokens)?;
    Ok(if tokens.take(":") {
        Argument::Range(first, expression(tokens)?)
    } else {
        Argument::One(first)
    })
}

fn pair<'t>(tokens: &mut Tokens<'t>, close: &'static str) -> Parsed<Box<[Node<'t>; 2]>> {
    let first = expression(tokens)?;
    tokens.expect(",")?;
    let second = expression(tokens)?;
    tokens.expect(close).map(|()| Box::new([first, second]))
}

fn primary<'t>(tokens: &mut Tokens<'t>) -> Parsed<Node<'t>> {
    let (start, token) = (tokens.span(), tokens.peek());
    if at_keyword(tokens) || matches!(token, Token::Symbol(symbol) if !"([<".contains(symbol)) {
        return Err(tokens.expected("a number, a name or `(`"));
    }
    tokens.advance();
    let form = match token {
        Token::Number(text) => Form::Number(text),
        Token::Name("sum") if tokens.take("(") => {
            let counter = counter(tokens)?;
            tokens.expect(",")?;
            let term = expression(tokens)?;
            tokens.expect(")")?;
            Form::Sum(counter.into(), term.into())
        }
        Token::Name(name) => Form::Name(name),
        Token::Symbol("[") => Form::Interval(pair(tokens, "]")?),
        Token::Symbol("<") => Form::Ball(pair(tokens, ">")?),
        _ => {
            let first = expression(tokens)?;
            let Some(separator) = tokens.take_any(&[",", ";"]) else {
                tokens.expect(")")?;
                return Ok(node(tokens, &start, first.form));
            };
            let items = [first].into_iter().chain(list(tokens, separator, expression)?).collect();
            tokens.expect(")")?;
            if separator == "," { Form::Row(items) } else { Form::Column(items) }
        }
    };
    Ok(node(tokens, &start, form))
}
