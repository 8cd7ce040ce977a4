//! What the types that the source writes say of values.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Type};

use super::Lowering;
use super::expr::inner;
use super::integer::{self, IntType};
use super::value::{Rust, Value};
use crate::parse::mentions;
use crate::shape::{Shape, bare, integer_name, referent, sequence};

/// Statements that compile only if `place` has doubles and sequences where the shape does.
fn probe(place: &TokenStream, shape: &Shape, span: Span) -> TokenStream {
    match shape {
        Shape::Float | Shape::Real(_) => quote_spanned!(span=> __rt::Number::real(&#place);),
        Shape::Array(element, _) => {
            let first = quote_spanned!(span=> __rt::IntoArray::elements(&#place)[0]);
            let rest = probe(&first, element, span);
            quote!(let _ = &#first; #rest)
        }
        Shape::Tuple(parts) => {
            let indices = (0..parts.len()).map(syn::Index::from);
            indices.zip(parts).map(|(k, part)| probe(&quote!(#place.#k), part, span)).collect()
        }
        Shape::Ref(inner) => probe(place, inner, span),
        _ => TokenStream::new(),
    }
}

impl Lowering<'_> {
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
        if let Some(shape) = self.shape_of(&value) {
            self.require_shape(ty, &shape);
        }
        match (value, Shape::of(ty)) {
            (Value::Int(value, own), Shape::Int) => {
                Value::Int(value, own.unify(&IntType::named(&integer_name(ty))))
            }
            (Value::Int(value, own), Shape::Data)
                if !matches!(bare(ty), Type::Infer(_) | Type::ImplTrait(_)) =>
            {
                let digits = own.spell(value);
                Value::rust(quote!(::core::convert::identity::<#ty>(#digits)), Shape::Int)
            }
            (Value::Ref(value), Shape::Ref(_)) if matches!(*value, Value::Array(..)) => {
                self.ascribe((*value).clone(), referent(ty)).borrowed()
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
            (Value::Array(items, None), _) => match sequence(ty) {
                Some((ty, _)) => {
                    Value::array(items.iter().map(|v| self.ascribe(v.clone(), ty)).collect())
                }
                None => Value::Array(items, None),
            },
            (value, _) => value,
        }
    }

    /// Where the macro does not know a type, as for an alias, makes the compiler check that it has
    /// the shape that the macro has followed.
    fn require_shape(&mut self, ty: &Type, shape: &Shape) {
        let ty = referent(ty);
        match (shape, sequence(ty), ty) {
            (_, _, Type::Infer(_) | Type::ImplTrait(_)) => {}
            (Shape::Ref(inner), ..) => self.require_shape(ty, inner),
            (Shape::Array(element, _), Some((ty, _)), _) => self.require_shape(ty, element),
            (Shape::Tuple(parts), _, Type::Tuple(types)) => {
                types.elems.iter().zip(parts).for_each(|(ty, part)| self.require_shape(ty, part));
            }
            _ if Shape::of(ty) != Shape::Data || mentions(ty, "f32") => {}
            _ => {
                let checks = probe(&quote!((*__v)), shape, ty.span());
                let generics = self.function.default_constants();
                if !checks.is_empty() {
                    self.emit(quote!({ #generics let _ = |__v: &#ty| { #checks }; }));
                }
            }
        }
    }

    /// Notes that a value has the type of the one that it replaces.
    pub(super) fn inherit(&mut self, old: &Value, new: &Value) {
        integer::unify(old, new);
        if let Value::Rust(Rust { tokens, shape: Shape::Data, .. }) = old
            && let Some(shape) = self.shape_of(new)
        {
            let checks = probe(tokens, &shape, self.span);
            self.emit(quote!(let _ = || { #checks };));
        }
    }
}
