//! Binds patterns.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Ident, Pat, PatIdent};

use super::Lowering;
use super::assign::Step;
use super::expr::inner;
use super::record::Sort;
use super::value::{Range, Value};
use crate::shape::Shape;
use crate::tag::Tag;

pub fn is_rest(pattern: &Pat) -> bool {
    match pattern {
        Pat::Ident(binding) => {
            binding.subpat.as_ref().is_some_and(|sub| matches!(*sub.1, Pat::Rest(_)))
        }
        other => matches!(other, Pat::Rest(_)),
    }
}

/// Whether it is `Some(..)`, `Ok(..)` or `Err(..)`.
pub fn is_variant(pattern: &Pat) -> bool {
    let Pat::TupleStruct(variant) = pattern else { return false };
    ["Some", "Ok", "Err"].iter().any(|name| variant.path.is_ident(name))
}

/// Gives the bindings of a pattern fresh names.
struct Renamer<'a, 'f> {
    lowering: &'a mut Lowering<'f>,
    /// Whether a name may be a constant or a variant.
    is_refutable: bool,
    /// Whether this is inside a variant or a struct.
    is_payload: bool,
    names: Vec<(Ident, Ident)>,
}

impl Renamer<'_, '_> {
    /// The value of a constant that the body declares, which the driver does not have.
    fn own_constant(&mut self, name: &Ident) -> Option<TokenStream> {
        match self.lowering.read(self.lowering.scope.find_item(name)?) {
            Value::Int(value, _) => Some(Literal::u64_unsuffixed(value).into_token_stream()),
            _ => {
                let why = "this name cannot be a pattern here; compare with `==` in a guard";
                self.lowering.refuse(name, why);
                None
            }
        }
    }
}

impl VisitMut for Renamer<'_, '_> {
    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        let is_payload = self.is_payload;
        self.is_payload |= matches!(pattern, Pat::TupleStruct(_) | Pat::Struct(_));
        visit_mut::visit_pat_mut(self, pattern);
        self.is_payload = is_payload;
        if let Pat::Macro(call) = pattern {
            self.lowering.refuse(call, "vopt cannot see what this macro binds; write the pattern");
        }
        let Pat::Ident(binding) = pattern else { return };
        self.lowering.refuse_ref_mut(binding);
        let name = binding.ident.clone();
        if self.is_refutable && !self.lowering.is_binding(binding, is_payload) {
            if let Some(value) = self.own_constant(&name) {
                *pattern = Pat::Verbatim(value);
            }
            return;
        }
        let known = self.names.iter().find(|pair| pair.0 == name).map(|pair| pair.1.clone());
        binding.ident = known.unwrap_or_else(|| self.lowering.fresh());
        self.names.push((name, binding.ident.clone()));
    }

    /// The end of a range.
    fn visit_expr_mut(&mut self, end: &mut Expr) {
        if let Expr::Path(path) = inner(end)
            && let Some(value) = path.path.get_ident().and_then(|name| self.own_constant(name))
        {
            *end = Expr::Verbatim(value);
        }
    }

    fn visit_field_pat_mut(&mut self, field: &mut syn::FieldPat) {
        let is_refutable = self.is_refutable;
        self.is_refutable &= field.colon_token.replace(Default::default()).is_some();
        visit_mut::visit_field_pat_mut(self, field);
        self.is_refutable = is_refutable;
    }
}

impl Lowering<'_> {
    /// Whether a name in a refutable pattern is a new one. The compiler checks this guess.
    pub(super) fn is_binding(&mut self, pattern: &PatIdent, is_payload: bool) -> bool {
        let PatIdent { ident: name, by_ref: None, mutability: None, subpat: None, .. } = pattern
        else {
            return true;
        };
        if let Some(var) = self.scope.find_item(name) {
            return matches!(self.read(var), Value::Callable(_));
        }
        let text = name.to_string();
        // Inside a variant, a single capital is more often a quantity, such as a temperature.
        let may_be_globbed = self.source.has_glob() && !(is_payload && text.chars().count() == 1);
        let is_constant = text.starts_with(char::is_uppercase)
            && (text == "None" || may_be_globbed || self.source.may_declare(&text));
        match is_constant {
            true => self.emit(quote!({ use #name as _; })),
            false => self.require_new(name),
        }
        !is_constant
    }

    /// Makes the compiler object if the name is a constant's.
    pub(super) fn require_new(&mut self, name: &Ident) {
        self.emit(quote!({ let #name @ _ = (); }));
    }

    fn refuse_ref_mut(&mut self, binding: &PatIdent) {
        if let (Some(_), Some(word)) = (binding.by_ref, binding.mutability) {
            self.refuse(&word, "`ref mut` cannot be followed; write `&mut` before the value");
        }
    }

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
        let mut renamer =
            Renamer { lowering: self, is_refutable, is_payload: false, names: Vec::new() };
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
            (Pat::Ident(binding), _) if binding.ident == "None" => {}
            // Whether these match has been tested before.
            (Pat::Lit(_) | Pat::Range(_) | Pat::Path(_), _) => {}
            (Pat::Or(_), _) if !super::cases::has_names(pattern) => {}
            (Pat::Ident(binding), value) => {
                if let Some((_, inner)) = &binding.subpat {
                    self.bind(inner, value.clone());
                }
                self.refuse_ref_mut(binding);
                // A copy of data is opened before any branch, so that its sides share the other
                // fields.
                let is_struct = matches!(self.sort_of(&value), Sort::Record(Tag::Struct(_)));
                let will_change = binding.mutability.is_some()
                    && self.sites.changed.contains(&binding.ident.to_string());
                let value =
                    if is_struct && will_change { self.opened_by_hint(value) } else { value };
                let value = self.settle(value);
                let value = if binding.by_ref.is_some() { value.borrowed() } else { value };
                self.declare(&binding.ident, value, true);
            }
            (Pat::Reference(inner), value) => {
                let value = self.deref(value);
                self.bind(&inner.pat, value);
            }
            (Pat::Tuple(tuple), value) if !value.is_opaque() => {
                self.bind_parts(&tuple.elems.iter().collect::<Vec<_>>(), value, true);
            }
            (Pat::Slice(slice), value) if !value.is_opaque() => {
                self.bind_parts(&slice.elems.iter().collect::<Vec<_>>(), value, false);
            }
            (Pat::Struct(_) | Pat::TupleStruct(_), value)
                if !value.is_opaque() || is_variant(pattern) =>
            {
                match self.pattern_parts(pattern, &value) {
                    Some(parts) => {
                        parts.into_iter().for_each(|(pattern, part)| self.bind(pattern, part))
                    }
                    None => self.bind_nothing(pattern, &value),
                }
            }
            (_, value) => match value.owned().filter(|_| value.is_opaque()) {
                Some(_) if !super::cases::has_names(pattern) => {}
                Some(tokens) => {
                    let renamed = self.data_pattern(pattern, &Shape::Data, false);
                    self.hint_names(pattern, &value.hint());
                    self.emit(quote!(let #renamed = #tokens;));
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
                "vopt cannot follow this pattern here; name the parts with `let`, or use `if` \
                 with a comparison",
            );
        }
        let first = self.state.vars.len();
        self.data_pattern(pattern, &Shape::Data, false);
        self.state.vars[first..].iter_mut().for_each(|var| var.value = Value::Refused);
    }

    /// The index that lies `count` before the end of an array.
    fn before_end(&mut self, array: &Value, count: usize) -> Value {
        let length = self.length_of(array.clone());
        self.operate(syn::parse_quote!(-), length, Value::index(count))
    }

    fn bind_parts(&mut self, patterns: &[&Pat], value: Value, is_tuple: bool) {
        self.each_part(patterns, value, is_tuple, &mut |this, pattern, part| {
            this.bind(pattern, part)
        });
    }

    /// The parts of a tuple or an array that the patterns stand for.
    pub(super) fn sequence_parts<'p>(
        &mut self,
        patterns: &[&'p Pat],
        value: Value,
        is_tuple: bool,
    ) -> Vec<(&'p Pat, Value)> {
        let mut parts = Vec::new();
        self.each_part(patterns, value, is_tuple, &mut |_, pattern, part| {
            parts.push((pattern, part))
        });
        parts
    }

    fn each_part<'p>(
        &mut self,
        patterns: &[&'p Pat],
        value: Value,
        is_tuple: bool,
        visit: &mut dyn FnMut(&mut Self, &'p Pat, Value),
    ) {
        let whole = self.referent(value.clone());
        let rest = patterns.iter().position(|pattern| is_rest(pattern)).unwrap_or(patterns.len());
        let length =
            if let Value::Tuple(items) = &whole { Some(items.len()) } else { whole.length() };
        for (k, pattern) in patterns.iter().enumerate() {
            let after = patterns.len() - k - 1;
            let step = match (&whole, length) {
                (Value::Refused | Value::Unset, _) => {
                    visit(self, pattern, whole.clone());
                    continue;
                }
                _ if matches!(pattern, Pat::Rest(_)) => continue,
                _ if is_tuple && k < rest => Step::Field(k),
                (_, Some(length)) if is_tuple => Step::Field(length.saturating_sub(after + 1)),
                _ if is_tuple => Step::Index(self.refuse(
                    pattern,
                    "vopt does not know this tuple, so it cannot count from the end; write `_`s",
                )),
                _ if k < rest => Step::Index(Value::index(k)),
                _ if k > rest => Step::Index(self.before_end(&whole, after + 1)),
                _ => {
                    let end =
                        (after > 0 || length.is_some()).then(|| self.before_end(&whole, after));
                    let range = Range { start: Some(Value::index(k)), end, inclusive: false };
                    Step::Index(Value::Range(range.into()))
                }
            };
            // Before edition 2024, `mut` takes a copy of what is behind a reference.
            let is_copied = matches!(pattern, Pat::Ident(name) if name.mutability.is_some());
            let part = match &value {
                Value::Place(place) if !is_copied => Value::Place(place.then(step).into()),
                Value::Ref(_) if !is_copied => self.part(whole.clone(), &step).borrowed(),
                _ => self.part(whole.clone(), &step),
            };
            visit(self, pattern, part);
        }
    }
}
