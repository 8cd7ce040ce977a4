//! Elements, slices and fields.

use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, ExprIndex, Member};

use super::Lowering;
use super::expr::inner;
use super::hints::member_name;
use super::integer::{self, IntType};
use super::record::steps_to;
use super::value::{Range, Rust, Value};
use crate::shape::Shape;
use crate::tag::Tag;

/// The fields of nalgebra's vectors.
pub const COORDINATES: [&str; 6] = ["x", "y", "z", "w", "a", "b"];

impl Lowering<'_> {
    pub(super) fn indexing(&mut self, index: &ExprIndex) -> Value {
        let (base, writes) = (self.container(&index.expr), self.container_writes);
        let at = self.position(&index.index);
        self.span = index.bracket_token.span.join();
        if self.container_writes != writes {
            return self.refuse_here("an index cannot change an array; name it with `let` first");
        }
        self.index(base, at)
    }

    /// Evaluates an index, a length or an end of a range.
    pub(super) fn position(&mut self, expr: &Expr) -> Value {
        let value = self.expr(expr);
        self.as_position(expr, value)
    }

    pub(super) fn as_position(&mut self, expr: &Expr, value: Value) -> Value {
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
        self.refuse(expr, "this cannot be an index or a length; use an integer or a range")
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
        if base.is_array() {
            integer::unify(&at, &Value::index(0));
        }
        match (&base, &at) {
            (Value::Refused, _) | (_, Value::Refused) => return Value::Refused,
            (Value::Record(Tag::Matrix | Tag::Rotation | Tag::Unit, _), Value::Tuple(at)) => {
                return (self.grid(&base).entry)(self, at[0].clone(), at[1].clone());
            }
            (Value::Record(Tag::Matrix, _), _) => return self.grid(&base).at_index(self, at),
            (Value::Record(Tag::Point | Tag::Unit, parts), _) => {
                return self.index(parts[0].clone(), at);
            }
            (Value::Record(..), _) => {
                return self.refuse_here("vopt cannot index this type; index one of its fields");
            }
            // A vector has one column.
            (_, Value::Tuple(at))
                if base.is_array()
                    || matches!(&base, Value::Rust(own) if matches!(own.shape, Shape::Any(_))) =>
            {
                return self.index(base, at[0].clone());
            }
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
        let base = Rust { live: base.live || at.is_live(), ..base };
        let has_rows = matches!(base.elements(), Some((_, Shape::Array(..) | Shape::Ref(_))));
        // Data could also be a range, whose rows would be taken for the elements of one row.
        if has_rows && at.has_shape(&Shape::Data) {
            self.emit(
                quote_spanned!(self.span=> { let __index = &#position; __w::position(__index) }),
            );
        }
        // Literals read the same element whether or not their type is known.
        let position = match at {
            Value::Int(k, ref ty) if ty.name().is_none_or(|name| name == "usize") => {
                IntType::default().spell(k)
            }
            _ => position,
        };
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
        let hint = self.element_hint(&base.hint).map(|element| match at {
            Value::Range(_) => std::rc::Rc::new(syn::parse_quote!([#element])),
            _ => element,
        });
        self.wrap(Rust { hint, ..part })
    }

    pub(super) fn field(&mut self, base: Value, member: &Member) -> Value {
        let coordinate = match member {
            Member::Named(name) => COORDINATES.iter().position(|known| name == known),
            Member::Unnamed(_) => None,
        };
        match (self.referent(base), member, coordinate) {
            (Value::Refused, ..) => Value::Refused,
            (Value::Record(Tag::Matrix, parts), _, Some(k)) => {
                self.index(Value::Record(Tag::Matrix, parts), Value::index(k))
            }
            (ref whole @ Value::Record(ref tag, _), ..) => {
                match steps_to(tag, &member_name(member)) {
                    Some(steps) => {
                        steps.iter().fold(whole.clone(), |whole, step| self.part(whole, step))
                    }
                    None => self.refuse(
                        member,
                        "vopt knows no such field of this type; use its other fields or methods",
                    ),
                }
            }
            (Value::Tuple(items), Member::Unnamed(k), _) if (k.index as usize) < items.len() => {
                items[k.index as usize].clone()
            }
            (Value::Rust(rust @ Rust { shape: Shape::Data | Shape::Matrix, .. }), ..)
            | (Value::Rust(rust @ Rust { shape: Shape::Any(_), .. }), _, None) => {
                let tokens = &rust.tokens;
                let shape =
                    if rust.shape == Shape::Matrix { Shape::Float } else { rust.shape.clone() };
                let hint = self.field_hint(&rust.hint, &member_name(member));
                self.wrap(Rust {
                    hint,
                    ..rust.part(quote_spanned!(member.span()=> #tokens.#member), shape)
                })
            }
            (base @ (Value::Array(..) | Value::Rust(_)), _, Some(k)) => {
                self.index(base, Value::index(k))
            }
            _ => self.refuse(member, "vopt knows no such field here; use a tuple or an array"),
        }
    }
}
