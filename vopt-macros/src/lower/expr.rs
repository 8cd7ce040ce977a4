//! The kinds of expression.

use quote::quote;
use syn::{Expr, Lit, RangeLimits};
use vopt_graph::Literal;

use super::integer::{self, IntType};
use super::sites::{Site, site};
use super::value::{Range, Value};
use super::{Lowering, MAX_DEPTH, MAX_WORK};
use crate::shape::Shape;

/// The longest `[value; n]` whose elements are followed one by one.
const MAX_REPEAT: u64 = 32;

/// An expression without the parentheses and invisible groups around it.
pub fn inner(mut expr: &Expr) -> &Expr {
    loop {
        expr = match expr {
            Expr::Paren(paren) => &paren.expr,
            Expr::Group(group) => &group.expr,
            _ => return expr,
        }
    }
}

impl Lowering<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) -> Value {
        self.work += 1;
        if self.work > MAX_WORK {
            return Value::Refused;
        }
        if self.depth >= MAX_DEPTH {
            let why =
                format!("this is nested more than {MAX_DEPTH} deep; name its parts with `let`");
            return self.refuse_here(&why);
        }
        self.depth += 1;
        let value = self.by_kind(expr);
        self.depth -= 1;
        self.is_reported(&value);
        value
    }

    fn by_kind(&mut self, expr: &Expr) -> Value {
        match expr {
            Expr::Paren(paren) => self.expr(&paren.expr),
            Expr::Group(group) => self.expr(&group.expr),
            Expr::Lit(literal) => self.lit(&literal.lit, site(&literal.attrs)),
            Expr::Path(path) => self.path(path, false),
            Expr::Unary(unary) => self.unary(unary),
            Expr::Binary(binary) => self.binary(binary),
            Expr::Cast(cast) => self.cast(cast),
            Expr::Assign(assign) => self.assignment(assign),
            Expr::Reference(reference) if reference.mutability.is_some() => {
                self.mutable_reference(&reference.expr)
            }
            Expr::Reference(reference) => self.expr(&reference.expr).borrowed(),
            Expr::Tuple(tuple) => Value::Tuple(self.all(&tuple.elems).into()),
            Expr::Array(array) => self.array(&array.elems),
            Expr::Repeat(repeat) => self.repeat(&repeat.expr, &repeat.len),
            Expr::Range(range) => self.range(range),
            Expr::Index(index) => self.indexing(index),
            Expr::Field(field) => {
                let base = self.container(&field.base);
                self.field(base, &field.member)
            }
            Expr::Block(block) if block.label.is_none() => self.block(&block.block),
            Expr::Const(block) => self.block(&block.block),
            Expr::If(branch) => self.if_else(branch),
            Expr::Match(choice) => self.match_arms(choice),
            Expr::ForLoop(each) => self.for_loop(each),
            Expr::While(each) => self.while_loop(&each.label, Some(&each.cond), &each.body),
            Expr::Loop(each) => self.while_loop(&each.label, None, &each.body),
            Expr::Break(jump) if jump.expr.is_none() => self.jump(expr, &jump.label, quote!(break)),
            Expr::Continue(jump) => self.jump(expr, &jump.label, quote!(continue)),
            Expr::Return(jump) => self.early_return(jump),
            Expr::Closure(closure) => self.closure(closure),
            Expr::Struct(literal) => self.struct_literal(literal),
            Expr::Try(question) => self.question_mark(question),
            Expr::Call(call) => self.call(call, None),
            Expr::MethodCall(call) => self.method_call(call, None),
            Expr::Macro(call) => self.macro_call(call),
            other => self.unsupported(other),
        }
    }

    fn unsupported(&mut self, expr: &Expr) -> Value {
        match expr {
            Expr::Unsafe(block) => self.refuse(
                &block.unsafe_token,
                "vopt cannot follow `unsafe` code; use the safe form, such as `x[i]`",
            ),
            Expr::Break(_) | Expr::Block(_) => self.refuse(
                expr,
                "a loop or a labelled block cannot give a value here; assign it to a `let mut` \
                 before the `break`",
            ),
            Expr::Let(_) => {
                self.refuse(expr, "`let` cannot be part of a longer condition here; nest two `if`s")
            }
            _ => self.refuse(
                expr,
                "vopt cannot enclose this kind of expression; compute it outside, and pass it as \
                 a `#[param]`",
            ),
        }
    }

    pub(super) fn all<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<Value> {
        exprs.into_iter().map(|expr| self.next_operand(expr)).collect()
    }

    pub(super) fn array<'e>(&mut self, elements: impl IntoIterator<Item = &'e Expr>) -> Value {
        let mut items = self.all(elements);
        for k in 1..items.len() {
            items[k] = self.inherit(&items[k - 1], items[k].clone());
        }
        Value::array(items)
    }

    /// Evaluates one of several operands.
    pub(super) fn next_operand(&mut self, expr: &Expr) -> Value {
        let value = self.expr(expr);
        self.operand(value)
    }

    fn lit(&mut self, literal: &Lit, site: Site) -> Value {
        match literal {
            Lit::Float(x) => Value::Number(self.literal(Literal::decimal(x.base10_digits()))),
            Lit::Int(x) if x.suffix() == "f64" => {
                Value::Number(self.literal(Literal::decimal(x.base10_digits())))
            }
            Lit::Int(n) => match n.base10_parse() {
                Ok(value) if n.suffix().is_empty() => {
                    Value::Int(value, IntType::of_literal(site, &self.sites))
                }
                Ok(value) => Value::Int(value, IntType::named(n.suffix())),
                Err(_) if n.suffix().is_empty() => self.refuse(n, integer::UNTYPED),
                Err(_) => Value::rust(quote!(#n), Shape::Int),
            },
            Lit::Bool(flag) => Value::Flag(flag.value),
            _ => Value::rust(quote!(#literal), Shape::Data),
        }
    }

    pub(super) fn repeat(&mut self, element: &Expr, count: &Expr) -> Value {
        let (element, count) = (self.expr(element), self.position(count));
        self.repeated(element, count)
    }

    pub(super) fn repeated(&mut self, element: Value, count: Value) -> Value {
        let length = match count {
            Value::Int(n, _) if n <= MAX_REPEAT => return Value::array(vec![element; n as usize]),
            Value::Int(n, _) => Some(n as usize),
            _ => None,
        };
        let (Some(shape), Some(count)) = (self.shape_to_store(&element), count.plain()) else {
            return Value::Refused;
        };
        let element = self.store(&[(element, shape.clone())]).remove(0);
        let array = self.named(quote!(__rt::Array::from_elem(#element, #count)));
        Value::rust(array, Shape::Array(shape.into(), length))
    }

    fn range(&mut self, range: &syn::ExprRange) -> Value {
        let [start, end] = [&range.start, &range.end].map(|end| {
            end.as_ref().map(|end| match self.expr(end) {
                number @ Value::Number(_) => number,
                value => self.as_position(end, value),
            })
        });
        if start.iter().chain(&end).any(Value::is_refused) {
            return Value::Refused;
        }
        start.iter().zip(&end).for_each(|(start, end)| integer::unify(start, end));
        Value::Range(
            Range { start, end, inclusive: matches!(range.limits, RangeLimits::Closed(_)) }.into(),
        )
    }
}
