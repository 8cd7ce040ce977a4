//! Numbers: reading them, casts, and the methods of `f64`.

use quote::{format_ident, quote, quote_spanned};
use syn::ExprCast;
use vopt_graph::{Id, Literal, Node, Op};

use super::value::{Number, Plain, Rust, Value};
use super::witness::untyped;
use super::{Lowering, Origin};
use crate::shape::Shape;
use crate::tokens::mentions;

/// The functions of `vopt::special`. They are no methods of `f64`.
pub const SPECIAL: [&str; 4] = ["erf", "erfc", "gamma", "ln_gamma"];

impl Lowering<'_> {
    /// An input for an expression that must be a double or a `Real`.
    pub(super) fn read_number(&mut self, rust: &Rust) -> Number {
        let tokens = &rust.tokens;
        let origin = match rust.shape {
            Shape::Float | Shape::Data => Origin::Plain,
            Shape::Any(_) => Origin::Composite,
            _ => Origin::Element,
        };
        let real = quote_spanned!(self.span=> __rt::Number::real(&#tokens));
        self.input(real, rust.live, rust.shape.varies(), origin)
    }

    /// The enclosure of data of an unknown type, in case that type is `f64`.
    pub(super) fn enclosure(&mut self, rust: &Rust) -> Id {
        let tokens = &rust.tokens;
        let real = quote_spanned!(self.span=> __rt::Scalar::cast(&#tokens));
        rust.enclosed.unwrap_or_else(|| self.input(real, rust.live, false, Origin::Plain).node)
    }

    /// Takes a value that the plain function has as an `f64`.
    pub(super) fn number(&mut self, value: Value) -> Number {
        match self.referent(value) {
            Value::Number(number) | Value::Truth(number) => return number,
            Value::Rust(Rust { tokens, enclosed: Some(node), .. }) => {
                let tokens = self.named(quote_spanned!(self.span=> __rt::double(#tokens)));
                return Number { node, plain: Some(Plain { tokens, roundings: 1 }) };
            }
            Value::Rust(rust) if matches!(rust.shape, Shape::Data | Shape::Any(_)) => {
                return self.read_number(&rust);
            }
            Value::Total(total) => {
                self.demote(total.sum);
                return self.input(quote!(__unread), false, true, Origin::Element);
            }
            value @ (Value::Refused | Value::Unset) => _ = self.is_reported(&value),
            _ => _ = self.refuse_here("vopt expects an `f64` here"),
        }
        self.literal(Literal::Undefined)
    }

    /// Takes a value that the plain function has as a `bool`.
    pub(super) fn truth(&mut self, value: Value) -> Number {
        match self.referent(value) {
            Value::Flag(flag) => Number {
                node: self.graph.exact(f64::from(flag)),
                plain: Plain::exact(quote!(#flag)),
            },
            Value::Rust(Rust { tokens, shape: Shape::Bool | Shape::Data, .. }) => {
                let flag = self.named(tokens);
                let node = self
                    .input(quote!(__rt::Scalar::cast(&#flag)), false, false, Origin::Plain)
                    .node;
                Number { node, plain: Plain::exact(flag) }
            }
            Value::Truth(truth) => truth,
            other => self.number(other).node.into(),
        }
    }

    /// `value as f64`.
    pub(super) fn float_of(&mut self, value: Value) -> Value {
        let rust = match self.referent(value) {
            Value::Int(n, _) if n < 1 << 53 => {
                return Value::Number(self.literal(Literal::exact(n as f64)));
            }
            Value::Flag(flag) => return Value::Number(self.literal(Literal::exact(flag.into()))),
            Value::Truth(truth) => return Value::number(truth.node),
            Value::Int(n, _) => Rust::new(quote!(#n), Shape::Int),
            Value::Rust(rust) => rust,
            record @ Value::Record(..) => return Value::Number(self.number(record)),
            other => return other,
        };
        let (tokens, origin) = match (rust.enclosed, &rust.shape) {
            (Some(_), _) => {
                let either = self.store(&[(Value::Rust(rust.clone()), Shape::Any(false))]);
                (either[0].clone(), Origin::Element)
            }
            (None, Shape::Any(_)) => (rust.tokens, Origin::Element),
            (None, _) => (rust.tokens, Origin::Plain),
        };
        let real = quote_spanned!(self.span=> __rt::Scalar::cast(&#tokens));
        Value::Number(self.input(real, rust.live, rust.shape.varies(), origin))
    }

    pub(super) fn cast(&mut self, cast: &ExprCast) -> Value {
        let (value, ty) = (self.expr(&cast.expr), &cast.ty);
        self.span = cast.as_token.span;
        match (Shape::of(ty), value.plain()) {
            _ if value.is_refused() => value,
            (Shape::Float, _) => self.float_of(value),
            (Shape::Int, Some(plain)) if !self.varies(&value) => match value {
                Value::Int(n, _) if n < 128 => self.ascribe(Value::Int(n, Default::default()), ty),
                // A literal takes its type from the cast.
                _ if matches!(super::expr::inner(&cast.expr), syn::Expr::Lit(_)) => {
                    let literal = &cast.expr;
                    Value::rust(quote!((#literal as #ty)), Shape::Int)
                }
                _ => Value::rust(quote!((#plain as #ty)), Shape::Int),
            },
            (Shape::Int, _) if self.varies(&value) => self.refuse(
                cast,
                "this depends on the variables, so it cannot become an integer; stay in `f64`, \
                 with `floor`, `round` or an `if`",
            ),
            (Shape::Int, _) => self.refuse(
                cast,
                "vopt has only an enclosure of this number, so it cannot become an integer; \
                 compute the integer outside, and pass it as a `#[param]`",
            ),
            _ if mentions(ty, "f32") => Value::Refused,
            _ => self
                .refuse(cast, "vopt cannot see what this type is; write `f64` or an integer type"),
        }
    }

    /// `a % b`.
    pub(super) fn remainder(&mut self, a: Id, b: Id) -> Id {
        self.graph.remainder(a, b)
    }

    /// The node for a method of `f64` whose arguments are all numbers.
    pub(super) fn elementary(&mut self, name: &str, arguments: &[Id]) -> Option<Id> {
        self.graph.call(name, arguments)
    }

    /// Whether `f64` has this method, with `count` arguments after `self`, and vopt follows it.
    pub(super) fn is_float_method(&mut self, name: &str, count: usize) -> bool {
        let any = self.graph.insert(Node::Literal(Literal::Undefined));
        matches!(
            (name, count),
            ("powi", 1) | ("sin_cos" | "is_nan" | "is_finite" | "is_infinite", 0)
        ) || matches!((name, count), ("is_sign_negative" | "is_sign_positive", 0))
            || !SPECIAL.contains(&name) && self.elementary(name, &vec![any; count + 1]).is_some()
    }

    /// Calls a method for which [`Self::is_float_method`] holds. The first value is `self`.
    pub(super) fn float_method(&mut self, name: &str, values: Vec<Value>) -> Value {
        if values.iter().any(Value::is_refused) {
            return Value::Refused;
        }
        let method = format_ident!("{name}");
        let mut values = values.into_iter();
        let x = self.number(values.next().unwrap_or(Value::Refused));
        match name {
            "sin_cos" => {
                let part = |name| self.float_method(name, vec![Value::Number(x.clone())]);
                Value::Tuple(["sin", "cos"].map(part).into())
            }
            "powi" => self.whole_power(x, values.next().unwrap_or(Value::Refused)),
            _ if name.starts_with("is_") => match x.plain {
                Some(Plain { tokens, .. }) => {
                    Value::rust(quote!(<f64>::#method(#tokens)), Shape::Bool)
                }
                None => self.refuse_here(
                    "this asks about a double, and vopt computes with real numbers; compare with \
                     `<` or `>`. Points where the function is undefined are left out anyway",
                ),
            },
            _ => {
                let numbers: Vec<_> =
                    [x].into_iter().chain(values.map(|v| self.number(v))).collect();
                let nodes: Vec<_> = numbers.iter().map(|number| number.node).collect();
                let plains: Vec<_> = numbers.iter().map(|number| &number.plain).collect();
                let vopt = SPECIAL.contains(&name).then(crate::emit::crate_path);
                let home = vopt.map_or(quote!(<f64>), |vopt| quote!(#vopt::special));
                let plain = Plain::of(&plains, 1, |parts| quote!(#home::#method(#(#parts),*)));
                self.elementary(name, &nodes)
                    .map_or(Value::Refused, |node| Value::Number(Number { node, plain }))
            }
        }
    }

    fn whole_power(&mut self, base: Number, exponent: Value) -> Value {
        let Some(tokens) = exponent.plain() else { return Value::Refused };
        let written = syn::parse2::<syn::Expr>(untyped(&tokens)).ok();
        let tokens = quote!(::core::convert::identity::<i32>(#tokens));
        let literal = written.as_ref().and_then(signed_literal);
        let exponent = match literal {
            Some(n) => self.graph.exact(n.into()),
            None => {
                self.input(quote!(__rt::Scalar::cast(&#tokens)), true, false, Origin::Plain).node
            }
        };
        let tokens = if base.plain.is_some() { self.named(tokens) } else { tokens };
        let plain = Plain::of(&[&base.plain], 1, |base| quote!(<f64>::powi(#(#base)*, #tokens)));
        Value::Number(Number { node: self.graph.binary(Op::Powi, base.node, exponent), plain })
    }
}

pub fn signed_literal(expr: &syn::Expr) -> Option<i32> {
    match super::expr::inner(expr) {
        syn::Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(n), .. }) => n.base10_parse().ok(),
        syn::Expr::Unary(syn::ExprUnary { op: syn::UnOp::Neg(_), expr, .. }) => {
            signed_literal(expr)?.checked_neg()
        }
        _ => None,
    }
}
