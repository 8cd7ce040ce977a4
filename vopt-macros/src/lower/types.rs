//! What the types that the source writes say of values.

use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, Type};

use super::Lowering;
use super::expr::inner;
use super::integer::{self, IntType};
use super::value::{Rust, Value};
use crate::parse::mentions;
use crate::shape::{Shape, bare, integer_name, referent, sequence};

/// Whether the macro takes the value for doubles, whatever type the plain function gives it.
fn is_assumed(value: &Value) -> bool {
    matches!(value, Value::Number(_) | Value::Total(_)) || value.is_array()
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
        match (value, Shape::of(ty)) {
            (Value::Int(value, own), Shape::Int) => {
                Value::Int(value, own.unify(&IntType::named(&integer_name(ty))))
            }
            // An alias, or a type of the user's.
            (value, Shape::Data) if is_assumed(&value) && self.can_spell(ty) => {
                self.emit(quote_spanned!(ty.span()=> let _ = |__v: &#ty| __rt::Lift::lift(__v);));
                value
            }
            (Value::Int(value, own), Shape::Data) if self.can_spell(ty) => {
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

    /// Whether the driver can write this type.
    fn can_spell(&self, ty: &Type) -> bool {
        let generics = self.function.item.sig.generics.const_params();
        let mut words =
            generics.map(|own| own.ident.to_string()).chain(["_".into(), "impl".into()]);
        !words.any(|word| mentions(ty, &word))
    }

    /// Notes that a value has the type of the one that it replaces.
    pub(super) fn inherit(&mut self, old: &Value, new: &Value) {
        integer::unify(old, new);
        if let Value::Rust(Rust { tokens, shape: Shape::Data, .. }) = old
            && is_assumed(new)
        {
            self.emit(quote_spanned!(self.span=> let _ = || __rt::Lift::lift(&#tokens);));
        }
    }
}
