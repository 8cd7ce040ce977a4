//! The kinds of expression.

use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Lit, Member, RangeLimits, Type};

use super::value::{Range, Rust, Value};
use super::{Lowering, MAX_DEPTH, MAX_WORK};
use crate::literal::Literal;
use crate::shape::{Shape, bare};

/// The longest `[value; n]` whose elements are followed one by one.
const MAX_REPEAT: u64 = 32;
/// The fields of nalgebra's vectors.
pub const COORDINATES: [&str; 6] = ["x", "y", "z", "w", "a", "b"];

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

/// The attributes of the expressions that may have some on stable Rust.
fn attributes(expr: &Expr) -> &[syn::Attribute] {
    macro_rules! of {
        ($($kind:ident)*) => { match expr { $(Expr::$kind(e) => &e.attrs,)* _ => &[] } };
    }
    of!(Array Assign Binary Block Break Call Cast Continue Field ForLoop If Index Lit Loop Macro
        Match MethodCall Paren Path Reference Return Tuple Unary While)
}

impl Lowering<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) -> Value {
        self.work += 1;
        if self.work > MAX_WORK || self.is_conditional(attributes(expr)) {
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
        value
    }

    fn by_kind(&mut self, expr: &Expr) -> Value {
        match expr {
            Expr::Paren(paren) => self.expr(&paren.expr),
            Expr::Group(group) => self.expr(&group.expr),
            Expr::Lit(literal) => self.lit(&literal.lit),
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
            Expr::Array(array) => Value::array(self.all(&array.elems)),
            Expr::Repeat(repeat) => self.repeat(&repeat.expr, &repeat.len),
            Expr::Range(range) => self.range(range),
            Expr::Index(index) => {
                let (base, at) = (self.container(&index.expr), self.position(&index.index));
                self.span = index.bracket_token.span.join();
                self.index(base, at)
            }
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
            Expr::Call(call) => self.call(call),
            Expr::MethodCall(call) => self.method_call(call, None),
            Expr::Macro(call) => self.macro_call(&call.mac),
            other => self.unsupported(other),
        }
    }

    fn unsupported(&mut self, expr: &Expr) -> Value {
        match expr {
            Expr::Unsafe(block) => self.refuse(
                &block.unsafe_token,
                "vopt cannot follow `unsafe` code; use the safe form, such as `x[i]`",
            ),
            Expr::Struct(_) => self.refuse(
                expr,
                "a struct cannot be built here, since its fields cannot hold intervals; use a \
                 tuple or an array",
            ),
            Expr::Break(_) | Expr::Block(_) => self.refuse(
                expr,
                "a loop or a labelled block cannot give a value here; assign it to a `let mut` \
                 before the `break`",
            ),
            Expr::Try(_) => {
                self.refuse(expr, "`?` cannot be used here; use `match` or `if let` on the data")
            }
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
        exprs.into_iter().map(|expr| self.expr(expr)).collect()
    }

    fn lit(&mut self, literal: &Lit) -> Value {
        match literal {
            Lit::Float(x) if x.suffix() == "f32" => {
                self.refuse(x, "`f32` rounds in a way that vopt does not enclose; write an `f64`")
            }
            Lit::Float(x) => Value::Number(self.literal(Literal::decimal(x.base10_digits()))),
            Lit::Int(x) if x.suffix() == "f32" => {
                self.refuse(x, "`f32` rounds in a way that vopt does not enclose; write an `f64`")
            }
            Lit::Int(x) if x.suffix() == "f64" => {
                Value::Number(self.literal(Literal::decimal(x.base10_digits())))
            }
            Lit::Int(n) => match n.base10_parse() {
                Ok(value) => {
                    Value::Int(value, Some(n.suffix()).filter(|s| !s.is_empty()).map(Into::into))
                }
                Err(_) => Value::rust(quote!(#n), Shape::Int),
            },
            Lit::Bool(flag) => Value::Flag(flag.value),
            _ => Value::rust(quote!(#literal), Shape::Data),
        }
    }

    /// Evaluates an expression whose type the source gives.
    pub(super) fn typed(&mut self, expr: &Expr, ty: &Type) -> Value {
        let value = match inner(expr) {
            Expr::MethodCall(call) => self.method_call(call, Some(ty)),
            Expr::Call(call) => self.typed_call(call, ty),
            _ => self.expr(expr),
        };
        self.ascribe(value, ty)
    }

    /// Adds what a written type says to what is known of a value.
    pub(super) fn ascribe(&mut self, value: Value, ty: &Type) -> Value {
        match (value, Shape::of(ty)) {
            (Value::Int(value, _), Shape::Int) => {
                Value::Int(value, Some(quote!(#ty).to_string().into()))
            }
            (Value::Rust(Rust { tokens, .. }), Shape::Int) => {
                Value::rust(quote!(::core::convert::identity::<#ty>(#tokens)), Shape::Int)
            }
            (value @ Value::Rust(_), Shape::Float) => Value::Number(self.number(value)),
            (Value::Rust(rust), shape @ (Shape::Array(..) | Shape::Matrix | Shape::Bool)) => {
                let shape = match rust.shape {
                    Shape::Data => shape,
                    Shape::Any(varies) => shape.map(&|part| match part {
                        Shape::Float => Shape::Real(varies),
                        Shape::Bool => Shape::Truth(varies),
                        Shape::Data => Shape::Any(varies),
                        other => other.clone(),
                    }),
                    known => known,
                };
                self.wrap(Rust { shape, ..rust })
            }
            (Value::Tuple(items), _) => match bare(ty) {
                Type::Tuple(types) if types.elems.len() == items.len() => {
                    let pairs = items.iter().zip(&types.elems);
                    Value::Tuple(pairs.map(|(item, ty)| self.ascribe(item.clone(), ty)).collect())
                }
                _ => Value::Tuple(items),
            },
            (Value::Array(items, None), _) => match crate::shape::sequence(ty) {
                Some((ty, _)) => {
                    Value::array(items.iter().map(|v| self.ascribe(v.clone(), ty)).collect())
                }
                None => Value::Array(items, None),
            },
            (value, _) => value,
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

    /// Evaluates an index, a length or an end of a range.
    pub(super) fn position(&mut self, expr: &Expr) -> Value {
        let value = self.expr(expr);
        if value.is_refused() || value.plain().is_some() {
            return value;
        }
        if self.varies(&value) {
            return self.refuse(
                expr,
                "an index or a length cannot depend on the variables; loop over all cases, and \
                 choose with `if`",
            );
        }
        Value::Refused
    }

    fn range(&mut self, range: &syn::ExprRange) -> Value {
        let [start, end] =
            [&range.start, &range.end].map(|end| end.as_ref().map(|e| self.position(e)));
        if start.iter().chain(&end).any(Value::is_refused) {
            return Value::Refused;
        }
        Value::Range(
            Range { start, end, inclusive: matches!(range.limits, RangeLimits::Closed(_)) }.into(),
        )
    }

    /// Evaluates what is about to be indexed, and follows references.
    pub(super) fn container(&mut self, expr: &Expr) -> Value {
        let value = match inner(expr) {
            Expr::Path(path) => self.path(path, true),
            _ => self.expr(expr),
        };
        self.referent(value)
    }

    /// The positions that a range covers in an array of this length, if they are known.
    fn known_range(range: &Range, length: Option<usize>) -> Option<std::ops::Range<usize>> {
        let known = |end: &Value| if let Value::Int(n, _) = end { Some(*n as usize) } else { None };
        let start = range.start.as_ref().map_or(Some(0), known)?;
        let end = range.end.as_ref().map_or(length, known)?.checked_add(range.inclusive.into())?;
        (start <= end && length.is_none_or(|length| end <= length)).then_some(start..end)
    }

    pub(super) fn index(&mut self, base: Value, at: Value) -> Value {
        let base = self.referent(base);
        match (&base, &at) {
            (Value::Refused, _) | (_, Value::Refused) => return Value::Refused,
            (Value::Array(items, _), &Value::Int(k, _)) if (k as usize) < items.len() => {
                return items[k as usize].clone();
            }
            (Value::Array(items, _), Value::Range(range)) => {
                if let Some(range) = Self::known_range(range, Some(items.len())) {
                    return Value::array(items[range].to_vec());
                }
            }
            _ => {}
        }
        let (Some(base), Some(position)) = (self.resident(base), at.plain()) else {
            return Value::Refused;
        };
        // Literals of every integer type read the same element.
        let position =
            if let Value::Int(k, _) = at { Value::Int(k, None).plain() } else { Some(position) };
        let tokens = &base.tokens;
        let part = match (&base.shape, base.elements(), &at) {
            (Shape::Matrix, ..) => base.part(quote!(#tokens[#position]), Shape::Float),
            (Shape::Array(_, length), Some((elements, element)), Value::Range(range)) => {
                let length = Self::known_range(range, *length).map(|range| range.len());
                base.part(quote!(#elements[#position]), Shape::Array(element.into(), length))
            }
            (Shape::Array(..), Some((elements, element)), _) => {
                base.part(quote!(#elements[#position]), element)
            }
            (shape, ..) => base.part(quote_spanned!(self.span=> #tokens[#position]), shape.clone()),
        };
        self.wrap(part)
    }

    pub(super) fn field(&mut self, base: Value, member: &Member) -> Value {
        let coordinate = match member {
            Member::Named(name) => COORDINATES.iter().position(|known| name == known),
            Member::Unnamed(_) => None,
        };
        match (self.referent(base), member, coordinate) {
            (Value::Refused, ..) => Value::Refused,
            (Value::Tuple(items), Member::Unnamed(k), _) if (k.index as usize) < items.len() => {
                items[k.index as usize].clone()
            }
            (Value::Rust(rust @ Rust { shape: Shape::Data | Shape::Matrix, .. }), ..)
            | (Value::Rust(rust @ Rust { shape: Shape::Any(_), .. }), _, None) => {
                let tokens = &rust.tokens;
                let shape =
                    if rust.shape == Shape::Matrix { Shape::Float } else { rust.shape.clone() };
                self.wrap(rust.part(quote_spanned!(member.span()=> #tokens.#member), shape))
            }
            (base @ (Value::Array(..) | Value::Rust(_)), _, Some(k)) => {
                self.index(base, Value::index(k))
            }
            _ => self.refuse(member, "vopt knows no such field here; use a tuple or an array"),
        }
    }
}
