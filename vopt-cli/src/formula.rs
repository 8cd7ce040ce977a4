//! Formulas as people type them.
//!
//! A formula is parsed once into steps in postfix order, since a fit evaluates it on every row.

use vopt::Expr;

use crate::error::{Fault, Span, nearest};
use crate::functions;
use crate::tokens::{Token, Tokens};

const COMPARISONS: &[&str] = &["=", "<=", ">=", "<", ">"];

enum Step<'t> {
    Number(Expr),
    Name(&'t str),
    Negate,
    Operator(&'static str),
    Call(&'t str, usize),
    /// `if(a < b, yes, no)`, with its comparison.
    Choose(&'static str),
}

#[derive(Default)]
pub struct Formula<'t>(Vec<(Step<'t>, Span)>);

/// Formulas with comparisons between them, as in `0 <= x <= 1`. One formula alone has none.
pub struct Chain<'t> {
    pub sides: Vec<Formula<'t>>,
    pub comparisons: Vec<(&'static str, Span)>,
}

impl<'t> Chain<'t> {
    pub fn parse(text: &'t str) -> Result<Self, Fault> {
        let tokens = &mut Tokens::new(text, false)?;
        let mut chain = Self { sides: vec![Formula::parse(tokens)?], comparisons: Vec::new() };
        loop {
            let span = tokens.span();
            let Some(symbol) = tokens.take_any(COMPARISONS) else {
                return finish(tokens).map(|()| chain);
            };
            chain.comparisons.push((symbol, span));
            chain.sides.push(Formula::parse(tokens)?);
        }
    }
}

/// Checks that nothing is left of the text.
pub fn finish(tokens: &Tokens<'_>) -> Result<(), Fault> {
    let fault = tokens.expected("an operator");
    match tokens.peek() {
        Token::End => Ok(()),
        Token::Symbol(")") => Err(Fault::new(&tokens.span(), "this `)` closes nothing")),
        Token::Symbol(",") => {
            Err(fault.fix("a decimal has a point, and each formula its own quotes"))
        }
        Token::Symbol("[") => Err(fault.fix("name the variables `x1`, `x2` and so on")),
        Token::Symbol("!=") => Err(fault.fix("a constraint has `=`, `<=` or `>=`")),
        _ => Err(fault),
    }
}

/// The value of a name that means the same to everyone. A variable or a column may hide it.
pub fn constant(name: &str) -> Option<Expr> {
    match name {
        "pi" | "Pi" | "PI" | "π" => Expr::constant("PI"),
        "e" => Expr::constant("E"),
        _ => None,
    }
}

impl<'t> Formula<'t> {
    pub fn parse(tokens: &mut Tokens<'t>) -> Result<Self, Fault> {
        let mut formula = Self::default();
        formula.sum(tokens)?;
        Ok(formula)
    }

    /// Each use of a name that is not a function's.
    pub fn names(&self) -> impl Iterator<Item = (&'t str, &Span)> {
        self.0.iter().filter_map(|(step, span)| match step {
            Step::Name(name) => Some((*name, span)),
            _ => None,
        })
    }

    fn sum(&mut self, tokens: &mut Tokens<'t>) -> Result<(), Fault> {
        self.chain(tokens, &["+", "-"], |formula, tokens| {
            formula.chain(tokens, &["*", "/"], Self::signed)
        })
    }

    fn chain(
        &mut self,
        tokens: &mut Tokens<'t>,
        symbols: &[&'static str],
        operand: fn(&mut Self, &mut Tokens<'t>) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        operand(self, tokens)?;
        while let Some(symbol) = tokens.take_any(symbols) {
            operand(self, tokens)?;
            self.0.push((Step::Operator(symbol), tokens.span()));
        }
        Ok(())
    }

    /// `^` associates to the right, and binds tighter than the sign before its base.
    fn signed(&mut self, tokens: &mut Tokens<'t>) -> Result<(), Fault> {
        tokens.nested(|tokens| {
            if let Some(sign) = tokens.take_any(&["+", "-"]) {
                self.signed(tokens)?;
                self.0.extend((sign == "-").then(|| (Step::Negate, tokens.span())));
                return Ok(());
            }
            self.operand(tokens)?;
            if tokens.take("^") {
                self.signed(tokens)?;
                self.0.push((Step::Operator("^"), tokens.span()));
            }
            Ok(())
        })
    }

    fn operand(&mut self, tokens: &mut Tokens<'t>) -> Result<(), Fault> {
        let (token, span) = (tokens.peek(), tokens.span());
        let step = match token {
            Token::Number(text) => {
                tokens.advance();
                Some(Step::Number(functions::decimal(text).map_err(|why| Fault::new(&span, why))?))
            }
            Token::Name(name) => {
                tokens.advance();
                Some(if tokens.take("(") { self.call(name, tokens)? } else { Step::Name(name) })
            }
            Token::Symbol("(") => {
                tokens.advance();
                self.sum(tokens)?;
                close(tokens)?;
                None
            }
            _ => return Err(tokens.expected("a number, a name or `(`")),
        };
        if matches!(tokens.peek(), Token::Name(_) | Token::Number(_) | Token::Symbol("(")) {
            let fault = Fault::new(&(span.start..tokens.span().end), "an operator is missing here");
            return Err(match (token, tokens.peek()) {
                (Token::Name(name), _)
                    if matches!(step, Some(Step::Name(_)))
                        && functions::names().any(|known| known == name) =>
                {
                    fault.fix(format!("write `{name}(…)`"))
                }
                (Token::Number(factor), Token::Name(name)) => {
                    fault.fix(format!("write `{factor}*{name}`"))
                }
                _ => fault.fix("a product needs its `*`"),
            });
        }
        self.0.extend(step.map(|step| (step, span)));
        Ok(())
    }

    /// The arguments of a call, whose `(` is taken.
    fn call(&mut self, name: &'t str, tokens: &mut Tokens<'t>) -> Result<Step<'t>, Fault> {
        self.sum(tokens)?;
        if name == "if" {
            let symbol = tokens.take_any(&COMPARISONS[1..]);
            let symbol = symbol.ok_or_else(|| tokens.expected("`<`, `<=`, `>` or `>=`"))?;
            self.sum(tokens)?;
            for _ in 0..2 {
                tokens.expect(",").map_err(|fault| fault.fix("write `if(a < b, yes, no)`"))?;
                self.sum(tokens)?;
            }
            return close(tokens).map(|()| Step::Choose(symbol));
        }
        let mut count = 1;
        while tokens.take(",") {
            self.sum(tokens)?;
            count += 1;
        }
        close(tokens).map(|()| Step::Call(name, count))
    }

    /// The formula's value, where `lookup` gives those of the names.
    pub fn evaluate(&self, lookup: impl Fn(&str) -> Option<Expr>) -> Result<Expr, Fault> {
        let mut stack: Vec<Expr> = Vec::new();
        for (step, span) in &self.0 {
            let count = match step {
                Step::Number(_) | Step::Name(_) => 0,
                Step::Negate => 1,
                Step::Operator(_) => 2,
                Step::Call(_, count) => *count,
                Step::Choose(_) => 4,
            };
            let first = stack.len() - count;
            let x = &stack[first..];
            let value = match *step {
                Step::Number(ref value) => value.clone(),
                Step::Name(name) => {
                    lookup(name).or_else(|| constant(name)).ok_or_else(|| unbound(name, span))?
                }
                Step::Negate => -&x[0],
                Step::Operator("+") => &x[0] + &x[1],
                Step::Operator("-") => &x[0] - &x[1],
                Step::Operator("*") => &x[0] * &x[1],
                Step::Operator("/") => &x[0] / &x[1],
                Step::Operator(_) => functions::power(&x[0], &x[1]),
                Step::Call(name, _) => functions::call(name, x)
                    .map_err(|why| no_call(name, lookup(name).is_some(), Fault::new(span, why)))?,
                Step::Choose(symbol) => choose(symbol, x),
            };
            stack.truncate(first);
            stack.push(value);
        }
        Ok(stack.pop().expect("a formula has a value"))
    }
}

fn close(tokens: &mut Tokens<'_>) -> Result<(), Fault> {
    match tokens.peek() {
        Token::Symbol(",") => finish(tokens),
        _ => tokens.expect(")"),
    }
}

fn choose(symbol: &str, x: &[Expr]) -> Expr {
    let (a, b) = if matches!(symbol, ">" | "<=") { (&x[0], &x[1]) } else { (&x[1], &x[0]) };
    let (yes, no) = if matches!(symbol, ">" | "<") { (&x[2], &x[3]) } else { (&x[3], &x[2]) };
    a.above(b).select(yes, no)
}

fn unbound(name: &str, span: &Span) -> Fault {
    let fault = Fault::new(span, format!("`{name}` has no bounds"));
    match functions::names().any(|known| known == name) {
        true => fault.fix(format!("write `{name}(…)`, or add a range such as `{name}=-1..1`")),
        false => fault.fix(format!("add a range, such as `{name}=-1..1` or `{name}=-inf..inf`")),
    }
}

fn no_call(name: &str, is_variable: bool, fault: Fault) -> Fault {
    let near = nearest(name, functions::names().map(|known| -> &str { known }));
    match near {
        _ if is_variable => fault.fix(format!("for a product, write `{name}*(…)`")),
        Some(near) => fault.suggest((near != name).then_some(near)),
        None => fault.fix("`vopt functions` lists those that there are"),
    }
}
