//! What the types that the source writes say of values.

use quote::quote;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, GenericArgument, Type, parse_quote};

use super::Lowering;
use super::expr::inner;
use super::integer::{self, IntType};
use super::names::Scope;
use super::value::{Rust, Value};
use crate::shape::{Shape, bare, integer_name, referent, sequence};
use crate::tag::Tag;
use crate::tokens::mentions;

/// Leaves to inference the parts of a type that the driver cannot name.
struct Inferred<'a>(&'a Scope);

impl VisitMut for Inferred<'_> {
    fn visit_lifetime_mut(&mut self, lifetime: &mut syn::Lifetime) {
        *lifetime = parse_quote!('_);
    }

    fn visit_expr_mut(&mut self, length: &mut Expr) {
        *length = parse_quote!(_);
    }

    fn visit_generic_argument_mut(&mut self, argument: &mut GenericArgument) {
        match self.0.items_in(argument).is_empty() && !matches!(argument, GenericArgument::Const(_))
        {
            true => visit_mut::visit_generic_argument_mut(self, argument),
            false => *argument = parse_quote!(_),
        }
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
        let value = self.coerce(value, ty);
        let value = match (value, bare(ty)) {
            // A reference to a unit vector is coerced to one to the vector.
            (Value::Ref(unit), Type::Reference(_))
                if matches!(*unit, Value::Record(Tag::Unit, _))
                    && sequence(referent(ty)).is_some() =>
            {
                self.deref((*unit).clone()).borrowed()
            }
            (value, _) => self.hinted(value, &self.function.named_type(ty)),
        };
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

    /// A reference to data as one of a written type. The user's `Deref` may lie between the two.
    pub(super) fn coerce(&mut self, value: Value, ty: &Type) -> Value {
        let is_reference = matches!(bare(ty), Type::Reference(_));
        let is_alias = matches!((&value, bare(ty)), (Value::Ref(_), Type::Path(_)));
        let is_hidden = mentions(ty, "impl") || mentions(ty, "dyn");
        if is_hidden || !value.is_opaque() || !is_reference && !is_alias {
            return value;
        }
        let (mut ty, name, tokens) = (ty.clone(), self.fresh(), value.plain());
        Inferred(&self.scope).visit_type_mut(&mut ty);
        self.emit(quote!(let #name: #ty = #tokens;));
        Value::rust(quote!((*#name)), Shape::Data).borrowed()
    }

    /// `new`, in the type of the value that it replaces or follows in an array.
    pub(super) fn inherit(&mut self, old: &Value, new: Value) -> Value {
        integer::unify(old, &new);
        match (old, new) {
            (Value::Int(_, ty), Value::Int(value, _)) if ty.is_seen() => {
                Value::Int(value, ty.clone())
            }
            (Value::Ref(old), Value::Ref(new)) if old.is_array() => {
                (*new).clone().into_array().borrowed()
            }
            (_, new @ Value::Ref(_)) if old.is_opaque() && new.is_opaque() => {
                let (old, new) = (old.plain(), new.plain());
                let name = self.named(quote!(if false { #old } else { #new }));
                Value::rust(quote!((*#name)), Shape::Data).borrowed()
            }
            (_, new) => new,
        }
    }
}
