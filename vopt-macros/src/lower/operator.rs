//! Unary and binary operators.

use quote::quote;
use syn::spanned::Spanned;
use syn::{BinOp, Expr, ExprBinary, ExprUnary, UnOp};
use vopt_graph::Op;

use super::record::Sort;
use super::value::{Number, Plain, Rust, Total, Value};
use super::{Lowering, integer};
use crate::shape::Shape;

/// The operator of a compound assignment.
pub fn compounded(op: BinOp) -> Option<BinOp> {
    if matches!(op, BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_) | BinOp::Div(_)) {
        return None;
    }
    let text = quote!(#op).to_string();
    let short = text.strip_suffix('=').filter(|short| !["=", "!", "<", ">"].contains(short))?;
    syn::parse_str(short).ok()
}

fn is_comparison(op: BinOp) -> bool {
    matches!(
        op,
        BinOp::Eq(_) | BinOp::Ne(_) | BinOp::Lt(_) | BinOp::Le(_) | BinOp::Gt(_) | BinOp::Ge(_)
    )
}

pub fn plus() -> BinOp {
    BinOp::Add(Default::default())
}

pub fn minus() -> BinOp {
    BinOp::Sub(Default::default())
}

pub fn times() -> BinOp {
    BinOp::Mul(Default::default())
}

impl Lowering<'_> {
    pub(super) fn unary(&mut self, unary: &ExprUnary) -> Value {
        let value = self.expr(&unary.expr);
        self.span = unary.op.span();
        match unary.op {
            UnOp::Deref(_) => self.deref(value),
            UnOp::Not(_) => {
                let value = self.referent(value);
                self.require_type(&value);
                self.not(value)
            }
            _ => self.negate(value),
        }
    }

    pub(super) fn not(&mut self, value: Value) -> Value {
        match self.referent(value) {
            Value::Flag(flag) => Value::Flag(!flag),
            value @ (Value::Truth(_)
            | Value::Number(_)
            | Value::Rust(Rust { shape: Shape::Any(_), .. })) => {
                let truth = self.truth(value);
                let plain = Plain::of(&[&truth.plain], 0, |inner| quote!((!#(#inner)*)));
                Value::Truth(Number { node: self.graph.not(truth.node), plain })
            }
            value => match (value.plain(), &value) {
                (Some(tokens), Value::Rust(rust)) => {
                    Value::Rust(rust.part(quote!((!#tokens)), rust.shape.clone()))
                }
                (Some(tokens), _) => Value::rust(quote!((!#tokens)), Shape::Int),
                (None, _) => Value::Refused,
            },
        }
    }

    pub(super) fn negate(&mut self, value: Value) -> Value {
        match self.referent(value) {
            Value::Refused => Value::Refused,
            value if value.is_int() => {
                let tokens = value.plain();
                Value::rust(quote!((-#tokens)), Shape::Int)
            }
            value if value.is_array() => self.elementwise(
                vec![value],
                Value::builtin(|this, mut items| this.negate(items.remove(0))),
            ),
            value if self.sort_of(&value) != Sort::Number => self.negated_record(value),
            Value::Rust(rust) if rust.shape == Shape::Data => {
                let (inner, tokens) = (self.enclosure(&rust), &rust.tokens);
                let enclosed = Some(self.graph.unary(Op::Neg, inner));
                Value::Rust(Rust { enclosed, ..rust.part(quote!((-#tokens)), Shape::Data) })
            }
            value => {
                let number = self.number(value);
                let plain = Plain::of(&[&number.plain], 0, |inner| quote!((-#(#inner)*)));
                Value::Number(Number { node: self.graph.unary(Op::Neg, number.node), plain })
            }
        }
    }

    /// A long sum leans to the left, so that side is walked in a loop.
    pub(super) fn binary(&mut self, binary: &ExprBinary) -> Value {
        if let Some(op) = compounded(binary.op) {
            return self.compound_assignment(binary, op);
        }
        let mut spine = vec![binary];
        while let Some(Expr::Binary(left)) = spine.last().map(|last| &*last.left)
            && compounded(left.op).is_none()
        {
            spine.push(left);
        }
        let mut value = self.expr(&spine[spine.len() - 1].left);
        for step in spine.into_iter().rev() {
            value = match step.op {
                BinOp::And(_) => self.short_circuit(value, &step.right, true),
                BinOp::Or(_) => self.short_circuit(value, &step.right, false),
                op => {
                    let (left, right) = (self.operand(value), self.expr(&step.right));
                    self.span = op.span();
                    match op {
                        BinOp::Shl(_) => self.shift(left, right),
                        _ => self.operate(op, left, right),
                    }
                }
            };
        }
        value
    }

    pub(super) fn operate(&mut self, op: BinOp, a: Value, b: Value) -> Value {
        let written = [a.plain(), b.plain()];
        let (a, b) = (self.referent(a), self.referent(b));
        let is_data = |v: &Value| v.has_shape(&Shape::Data);
        if a.is_refused() || b.is_refused() {
            return Value::Refused;
        }
        if let Some(folded) = integer::fold(op, &a, &b) {
            return self.fitted(folded);
        }
        let [left, right] = match written {
            [Some(left), Some(right)] => [Some(left), Some(right)],
            _ => [a.plain(), b.plain()],
        };
        let is_arithmetic = matches!(
            op,
            BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_) | BinOp::Div(_) | BinOp::Rem(_)
        );
        if let Some(value) = is_arithmetic.then(|| self.record_operation(op, &a, &b)).flatten() {
            value
        } else if a.is_int() || b.is_int() {
            let (Some(left), Some(right)) = (left, right) else {
                return self.refuse_here(
                    "this mixes an integer and an `f64`; write `2.0` for `2`, or cast with `as \
                     f64`",
                );
            };
            let shape = if is_comparison(op) { Shape::Bool } else { Shape::Int };
            self.data_result(integer::exactly(op, &left, &right), shape, [&a, &b])
        } else if a.is_logical() || b.is_logical() {
            self.logic(op, a, b)
        } else if is_data(&a) && is_data(&b) && is_comparison(op) {
            let tokens = quote!((__cx.compared(&#left) #op __cx.compared(&#right)));
            self.data_result(tokens, Shape::Bool, [&a, &b])
        } else if let (Value::Rust(x), Value::Rust(y), true) = (&a, &b, is_data(&a) && is_data(&b))
        {
            let enclosed = is_arithmetic.then(|| {
                let (x, y) = (self.enclosure(x), self.enclosure(y));
                self.arithmetic(op, x.into(), y.into()).node
            });
            let tokens = self.named(quote!(#left #op #right));
            Value::Rust(Rust { enclosed, ..Rust::new(tokens, Shape::Data) })
        } else if a.is_array()
            || b.is_array()
            || a.has_shape(&Shape::Matrix)
            || b.has_shape(&Shape::Matrix)
        {
            self.vector_operation(op, a, b)
        } else if let Some(total) = self.extended_total(op, &a, &b) {
            Value::Total(total)
        } else if is_comparison(op) {
            let (a, b) = (self.number(a), self.number(b));
            self.compare(op, a, b)
        } else if is_arithmetic {
            let (a, b) = (self.number(a), self.number(b));
            Value::Number(self.arithmetic(op, a, b))
        } else {
            self.refuse_here("this operator needs integers or conditions; name the type in a `let`")
        }
    }

    fn data_result(
        &mut self,
        tokens: proc_macro2::TokenStream,
        shape: Shape,
        parts: [&Value; 2],
    ) -> Value {
        let live = parts.iter().any(|part| part.is_live());
        self.wrap(Rust { live, ..Rust::new(tokens, shape) })
    }

    /// A term added to the running total of a loop.
    fn extended_total(&mut self, op: BinOp, a: &Value, b: &Value) -> Option<Total> {
        let (total, term) = match (op, a, b) {
            (BinOp::Add(_) | BinOp::Sub(_), &Value::Total(total), term) => (total, term),
            (BinOp::Add(_), term, &Value::Total(total)) => (total, term),
            _ => return None,
        };
        let (term, before) =
            (self.number(term.clone()), total.extra.unwrap_or(self.graph.exact(0.0)));
        Some(Total { extra: Some(self.arithmetic(op, before.into(), term).node), ..total })
    }

    fn arithmetic(&mut self, op: BinOp, a: Number, b: Number) -> Number {
        let node = match op {
            BinOp::Add(_) => self.graph.binary(Op::Add, a.node, b.node),
            BinOp::Sub(_) => self.graph.binary(Op::Sub, a.node, b.node),
            BinOp::Mul(_) => self.graph.binary(Op::Mul, a.node, b.node),
            BinOp::Div(_) => self.graph.binary(Op::Div, a.node, b.node),
            _ => self.remainder(a.node, b.node),
        };
        let plain = Plain::of(&[&a.plain, &b.plain], 1, |parts| {
            let (a, b) = (parts[0], parts[1]);
            quote!((#a #op #b))
        });
        Number { node, plain }
    }

    fn compare(&mut self, op: BinOp, a: Number, b: Number) -> Value {
        let plain = Plain::of(&[&a.plain, &b.plain], 0, |parts| {
            let (a, b) = (parts[0], parts[1]);
            quote!((__cx.compared(&#a) #op __cx.compared(&#b)))
        });
        if let Some(Plain { tokens, roundings: 0 }) = plain {
            return Value::rust(tokens, Shape::Bool);
        }
        let strict = match op {
            BinOp::Gt(_) | BinOp::Le(_) => self.graph.above(a.node, b.node),
            BinOp::Lt(_) | BinOp::Ge(_) => self.graph.above(b.node, a.node),
            _ => {
                let difference = self.graph.binary(Op::Sub, a.node, b.node);
                let distance = self.graph.unary(Op::Abs, difference);
                self.graph.unary(Op::Positive, distance)
            }
        };
        let is_strict = matches!(op, BinOp::Gt(_) | BinOp::Lt(_) | BinOp::Ne(_));
        Value::Truth(Number {
            node: if is_strict { strict } else { self.graph.not(strict) },
            plain,
        })
    }

    /// `&`, `|`, `^`, `==` and `!=` on conditions.
    fn logic(&mut self, op: BinOp, a: Value, b: Value) -> Value {
        let is_enclosed = |v: &Value| {
            matches!(v, Value::Truth(_) | Value::Rust(Rust { shape: Shape::Any(_), .. }))
        };
        if !is_enclosed(&a) && !is_enclosed(&b) {
            let (left, right) = (a.plain(), b.plain());
            return self.data_result(quote!((#left #op #right)), Shape::Bool, [&a, &b]);
        }
        let (a, b) = (self.truth(a), self.truth(b));
        let opposite = self.graph.not(b.node);
        let node = match op {
            BinOp::BitAnd(_) => self.graph.binary(Op::Mul, a.node, b.node),
            BinOp::BitOr(_) => self.graph.branch(a.node, a.node, b.node),
            BinOp::Eq(_) => self.graph.branch(a.node, b.node, opposite),
            BinOp::Ne(_) | BinOp::BitXor(_) => self.graph.branch(a.node, opposite, b.node),
            _ => {
                return self
                    .refuse_here("conditions cannot be ordered here; use `&&`, `||` and `!`");
            }
        };
        let plain = Plain::of(&[&a.plain, &b.plain], 0, |parts| {
            let (a, b) = (parts[0], parts[1]);
            quote!((#a #op #b))
        });
        Value::Truth(Number { node, plain })
    }
}
