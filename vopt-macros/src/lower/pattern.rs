//! Binds patterns.

use proc_macro2::TokenStream;
use quote::quote;
use syn::visit_mut::{self, VisitMut};
use syn::{Ident, Member, Pat};

use super::Lowering;
use super::value::{Range, Rust, Value};
use crate::shape::Shape;

/// Gives the bindings of a pattern fresh names.
struct Renamer<'a, 'f> {
    lowering: &'a mut Lowering<'f>,
    /// Whether an upper-case name is a constant or a variant.
    is_refutable: bool,
    names: Vec<(Ident, Ident)>,
}

impl VisitMut for Renamer<'_, '_> {
    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        visit_mut::visit_pat_mut(self, pattern);
        let Pat::Ident(binding) = pattern else { return };
        let name = binding.ident.clone();
        if self.is_refutable && name.to_string().starts_with(char::is_uppercase) {
            match self.lowering.scope.find(&name).map(|var| self.lowering.read(var)) {
                Some(known @ Value::Int(..)) => {
                    *pattern = Pat::Verbatim(known.plain().unwrap_or_default())
                }
                Some(_) => {
                    _ = self.lowering.refuse(
                        &name,
                        "this name cannot be a pattern here; compare with `==` in a guard",
                    )
                }
                None => {}
            }
            return;
        }
        let known = self.names.iter().find(|pair| pair.0 == name).map(|pair| pair.1.clone());
        binding.ident = known.unwrap_or_else(|| self.lowering.fresh());
        self.names.push((name, binding.ident.clone()));
    }

    fn visit_field_pat_mut(&mut self, field: &mut syn::FieldPat) {
        field.colon_token.get_or_insert_default();
        visit_mut::visit_field_pat_mut(self, field);
    }
}

impl Lowering<'_> {
    /// A pattern for the driver to match. Declares its names, with this shape.
    pub(super) fn data_pattern(
        &mut self,
        pattern: &Pat,
        shape: &Shape,
        is_refutable: bool,
    ) -> TokenStream {
        let mut pattern = match pattern {
            Pat::Type(typed) => (*typed.pat).clone(),
            other => other.clone(),
        };
        let mut renamer = Renamer { lowering: self, is_refutable, names: Vec::new() };
        renamer.visit_pat_mut(&mut pattern);
        for (name, fresh) in renamer.names {
            self.declare(&name, Value::rust(quote!(#fresh), shape.clone()), true);
        }
        quote!(#pattern)
    }

    /// Binds an irrefutable pattern in the current scope.
    pub(super) fn bind(&mut self, pattern: &Pat, value: Value) {
        match (pattern, value) {
            (Pat::Wild(_) | Pat::Rest(_), _) => {}
            (Pat::Paren(inner), value) => self.bind(&inner.pat, value),
            (Pat::Type(typed), value) => {
                let value = self.ascribe(value, &typed.ty);
                self.bind(&typed.pat, value);
            }
            (Pat::Ident(binding), value) => {
                if let Some((_, inner)) = &binding.subpat {
                    self.bind(inner, value.clone());
                }
                if let (Some(_), Some(word)) = (binding.by_ref, binding.mutability) {
                    self.refuse(
                        &word,
                        "`ref mut` cannot be followed; write `&mut` before the value",
                    );
                }
                let value = self.settle(value);
                let value = if binding.by_ref.is_some() { value.borrowed() } else { value };
                self.declare(&binding.ident, value, true);
            }
            (Pat::Reference(inner), value) => {
                let value = self.deref(value);
                self.bind(&inner.pat, value);
            }
            (Pat::Tuple(tuple), value) if !is_data(&value) => {
                self.bind_parts(&tuple.elems.iter().collect::<Vec<_>>(), value, true);
            }
            (Pat::Slice(slice), value) if !is_data(&value) => {
                self.bind_parts(&slice.elems.iter().collect::<Vec<_>>(), value, false);
            }
            (_, value) => match value.plain().filter(|_| is_data(&value)) {
                Some(tokens) => {
                    let tokens = if let Value::Ref(_) = value {
                        tokens
                    } else {
                        quote!(::core::clone::Clone::clone(&#tokens))
                    };
                    let pattern = self.data_pattern(pattern, &Shape::Data, false);
                    self.emit(quote!(let #pattern = #tokens;));
                }
                None => self.bind_nothing(pattern, &value),
            },
        }
    }

    /// Refuses a pattern, and declares its names so that no error follows.
    pub(super) fn bind_nothing(&mut self, pattern: &Pat, value: &Value) {
        if !matches!(value, Value::Refused | Value::Unset) {
            self.refuse(
                pattern,
                "this pattern works only on data; use a tuple or an array pattern, or `if` with a \
                 comparison",
            );
        }
        let first = self.state.vars.len();
        self.data_pattern(pattern, &Shape::Data, false);
        self.state.vars[first..].iter_mut().for_each(|var| var.value = Value::Refused);
    }

    fn bind_parts(&mut self, patterns: &[&Pat], value: Value, is_tuple: bool) {
        if let Value::Place(place) = &value {
            for (k, pattern) in patterns.iter().enumerate() {
                self.bind(pattern, place.part(k, is_tuple));
            }
            return;
        }
        let is_borrowed = matches!(value, Value::Ref(_));
        let whole = self.referent(value);
        let is_rest = |pattern: &&Pat| match pattern {
            Pat::Ident(binding) => {
                binding.subpat.as_ref().is_some_and(|sub| matches!(*sub.1, Pat::Rest(_)))
            }
            other => matches!(other, Pat::Rest(_)),
        };
        let rest = patterns.iter().position(is_rest).unwrap_or(patterns.len());
        let length =
            if let Value::Tuple(items) = &whole { Some(items.len()) } else { whole.length() };
        for (k, pattern) in patterns.iter().enumerate() {
            let from_end = |count: usize| length.and_then(|length| length.checked_sub(count));
            let at = if k <= rest { Some(k) } else { from_end(patterns.len() - k) };
            let part = match (at, &whole) {
                (_, Value::Refused | Value::Unset) => whole.clone(),
                _ if matches!(pattern, Pat::Rest(_)) => continue,
                (Some(at), _) if k == rest && (length.is_some() || k + 1 == patterns.len()) => {
                    let (start, end) = (
                        Some(Value::index(at)),
                        from_end(patterns.len() - k - 1).map(Value::index),
                    );
                    self.index(
                        whole.clone(),
                        Value::Range(Range { start, end, inclusive: false }.into()),
                    )
                }
                (Some(at), _) if k != rest && is_tuple => {
                    self.field(whole.clone(), &Member::Unnamed(at.into()))
                }
                (Some(at), _) if k != rest => self.index(whole.clone(), Value::index(at)),
                _ => self.refuse(
                    pattern,
                    "vopt does not know this length, so it cannot count from the end; index \
                     instead",
                ),
            };
            self.bind(pattern, if is_borrowed { part.borrowed() } else { part });
        }
    }
}

/// Whether Rust can match the value itself, and knows more of its type than the macro does.
fn is_data(value: &Value) -> bool {
    match value {
        Value::Ref(inner) => is_data(inner),
        other => matches!(other, Value::Rust(Rust { shape: Shape::Data, enclosed: None, .. })),
    }
}
