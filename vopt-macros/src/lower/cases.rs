//! Patterns that test what the macro follows: conditions, numbers, slices, structs and `Option`s.
//!
//! Each becomes a condition, so a `match` is a chain of `if`s. Patterns on data are in `matching`.

use std::cell::Cell;

use quote::quote;
use syn::visit::Visit;
use syn::{Arm, Expr, Pat, RangeLimits};

use super::Lowering;
use super::assign::Step;
use super::branch::Side;
use super::hints::member_name;
use super::value::Value;
use crate::shape::Shape;

const UNKNOWN: &str = "vopt cannot test this pattern beside values that it computes; match the \
                       data by itself, or use `if` with a comparison";

/// If it is there, only the data is tested, and this notes whether any other test was left out.
type LeftOut<'a> = Option<&'a Cell<bool>>;

/// A test, or `true` if it is one to leave out.
fn kept(test: Value, left_out: LeftOut<'_>) -> Value {
    let is_on_data = matches!(test, Value::Flag(_) | Value::Refused)
        || test.has_shape(&Shape::Bool)
        || test.has_shape(&Shape::Data);
    left_out.filter(|_| !is_on_data).map_or(test, |note| {
        note.set(true);
        Value::Flag(true)
    })
}

/// Whether a pattern may bind a name.
pub fn has_names(pattern: &Pat) -> bool {
    struct Finder(bool);
    impl Visit<'_> for Finder {
        fn visit_pat_ident(&mut self, binding: &syn::PatIdent) {
            self.0 |= binding.ident != "None";
        }
    }
    let mut finder = Finder(false);
    finder.visit_pat(pattern);
    finder.0
}

impl Value {
    /// What an `Err` holds. It can only be passed on.
    pub fn error() -> Self {
        Self::builtin(|this, _| this.refuse_here("vopt does not compute an error; leave it unused"))
    }
}

impl Lowering<'_> {
    /// The parts of a value that the parts of a pattern stand for. A `..` has none.
    pub(super) fn pattern_parts<'p>(
        &mut self,
        pattern: &'p Pat,
        value: &Value,
    ) -> Option<Vec<(&'p Pat, Value)>> {
        let whole = self.referent(value.clone());
        let fields: Vec<_> = match (pattern, &whole) {
            (Pat::TupleStruct(variant), _) if super::pattern::is_variant(pattern) => {
                let item = if variant.path.is_ident("Err") {
                    Value::error()
                } else {
                    self.as_optional(value)?.1
                };
                if matches!(value, Value::Place(_)) {
                    return None;
                }
                let item = if matches!(value, Value::Ref(_)) { item.borrowed() } else { item };
                return Some(vec![(variant.elems.first()?, item)]);
            }
            (Pat::TupleStruct(parts), Value::Record(tag, _))
                if tag.is_struct() && parts.elems.len() == tag.fields().len() =>
            {
                parts.elems.iter().enumerate().map(|(k, part)| (part, k.to_string())).collect()
            }
            (Pat::Struct(parts), Value::Record(..)) => {
                parts.fields.iter().map(|own| (&*own.pat, member_name(&own.member))).collect()
            }
            _ => return None,
        };
        let Value::Record(tag, items) = &whole else { return None };
        let part = |(pattern, name): (&'p Pat, String)| {
            let k = tag.fields().iter().position(|field| *field == name)?;
            // Before edition 2024, `mut` takes a copy of what is behind a reference.
            let is_copied = matches!(pattern, Pat::Ident(name) if name.mutability.is_some());
            Some((
                pattern,
                match value {
                    Value::Place(place) if !is_copied => {
                        Value::Place(place.then(Step::Part(k)).into())
                    }
                    Value::Ref(_) if !is_copied => items[k].clone().borrowed(),
                    _ => items[k].clone(),
                },
            ))
        };
        fields.into_iter().map(part).collect()
    }

    fn all_match(&mut self, parts: &[(&Pat, Value)], left_out: LeftOut<'_>) -> Value {
        let Some(((pattern, value), rest)) = parts.split_first() else { return Value::Flag(true) };
        let first = self.matches(pattern, value, left_out);
        self.choose(first, &|this| this.all_match(rest, left_out), &|_| Value::Flag(false))
    }

    /// Whether an `Option` or a `Result` is the variant of this name, which the compiler checks.
    fn is_variant(&mut self, name: &syn::Ident, value: &Value) -> Option<Value> {
        let (ty, example) = match name.to_string().as_str() {
            "Some" => (quote!(option::Option<()>), quote!(#name(()))),
            "None" => (quote!(option::Option<()>), quote!(#name)),
            "Ok" => (quote!(result::Result<(), u8>), quote!(#name(()))),
            "Err" => (quote!(result::Result<(), u8>), quote!(#name(0u8))),
            _ => return None,
        };
        let (is_present, _) = self.as_optional(value)?;
        self.emit(quote!(let _: ::core::#ty = #example;));
        Some(if name == "Some" || name == "Ok" { is_present } else { self.not(is_present) })
    }

    /// The condition that a value matches a pattern.
    pub(super) fn matches(&mut self, pattern: &Pat, value: &Value, left_out: LeftOut<'_>) -> Value {
        let whole = self.referent(value.clone());
        let found = match pattern {
            _ if whole.is_refused() => return whole,
            Pat::Wild(_) | Pat::Rest(_) => Some(Value::Flag(true)),
            Pat::Paren(syn::PatParen { pat, .. })
            | Pat::Type(syn::PatType { pat, .. })
            | Pat::Reference(syn::PatReference { pat, .. }) => {
                return self.matches(pat, &whole, left_out);
            }
            Pat::Ident(binding) if self.is_binding(binding, true) => {
                return binding
                    .subpat
                    .as_ref()
                    .map_or(Value::Flag(true), |(_, inner)| self.matches(inner, value, left_out));
            }
            _ if !has_names(pattern) && (whole.is_int() || whole.is_opaque()) => {
                let (tokens, pattern) =
                    (whole.plain(), self.data_pattern(pattern, &Shape::Data, true));
                Some(Value::rust(
                    self.named(quote!(match #tokens { #pattern => true, _ => false })),
                    Shape::Bool,
                ))
            }
            Pat::Ident(name) => self.is_variant(&name.ident, value),
            Pat::Or(cases) if !has_names(pattern) => {
                Some(cases.cases.iter().fold(Value::Flag(false), |so_far, case| {
                    self.choose(so_far, &|_| Value::Flag(true), &|this| {
                        this.matches(case, value, left_out)
                    })
                }))
            }
            Pat::Lit(syn::ExprLit { lit: syn::Lit::Bool(flag), .. }) => {
                Some(if flag.value { whole } else { self.not(whole) })
            }
            Pat::Lit(literal) => {
                let literal = self.pattern_number(&literal.clone().into());
                Some(self.operate(syn::parse_quote!(==), whole, literal))
            }
            Pat::Range(range) => {
                let [start, end] = [&range.start, &range.end]
                    .map(|end| end.as_ref().map(|end| self.pattern_number(end)));
                let inclusive = matches!(range.limits, RangeLimits::Closed(_));
                self.range_contains(
                    &Value::Range(super::value::Range { start, end, inclusive }.into()),
                    &whole,
                )
            }
            Pat::Tuple(syn::PatTuple { elems, .. }) | Pat::Slice(syn::PatSlice { elems, .. })
                if !whole.is_opaque() =>
            {
                let (patterns, is_tuple) =
                    (elems.iter().collect::<Vec<_>>(), matches!(pattern, Pat::Tuple(_)));
                let fits =
                    if is_tuple { Value::Flag(true) } else { self.has_room(&patterns, &whole) };
                let rest = |this: &mut Lowering<'_>| {
                    let parts = this.sequence_parts(&patterns, whole.clone(), is_tuple);
                    this.all_match(&parts, left_out)
                };
                Some(self.choose(fits, &rest, &|_| Value::Flag(false)))
            }
            _ => self.pattern_parts(pattern, &whole).and_then(|parts| {
                let fits = match (pattern, &whole) {
                    (_, Value::Record(tag, _)) if !tag.fields().is_empty() => Value::Flag(true),
                    (Pat::TupleStruct(variant), _) => {
                        self.is_variant(variant.path.get_ident()?, value)?
                    }
                    _ => return None,
                };
                Some(self.choose(
                    kept(fits, left_out),
                    &|this| this.all_match(&parts, left_out),
                    &|_| Value::Flag(false),
                ))
            }),
        };
        kept(found.unwrap_or_else(|| self.refuse(pattern, UNKNOWN)), left_out)
    }

    /// A literal or an end of a range, whose minus sign may be a part of its token.
    fn pattern_number(&mut self, end: &Expr) -> Value {
        let text = quote!(#end).to_string();
        match text.strip_prefix('-').and_then(|digits| syn::parse_str(digits).ok()) {
            Some(size) => {
                let size = self.expr(&size);
                self.negate(size)
            }
            None => self.expr(end),
        }
    }

    /// Whether an array has a length that these patterns match.
    fn has_room(&mut self, patterns: &[&Pat], array: &Value) -> Value {
        let count = patterns.iter().filter(|pattern| !super::pattern::is_rest(pattern)).count();
        let op = if count < patterns.len() { syn::parse_quote!(>=) } else { syn::parse_quote!(==) };
        let length = self.length_of(array.clone());
        self.operate(op, length, Value::index(count))
    }

    /// Runs `yes` with the pattern's names bound where it matches and its guard holds, and `no`
    /// elsewhere. The data is tested first: both sides of a test on the variables always run, and
    /// may read an element or a value only if it is there.
    pub(super) fn if_matches(
        &mut self,
        (pattern, guard): (&Pat, Option<&Expr>),
        value: &Value,
        yes: Side<'_>,
        no: Side<'_>,
    ) -> Value {
        let left_out = Cell::new(false);
        let on_data = self.matches(pattern, value, Some(&left_out));
        let value = if on_data.is_refused() { &on_data.clone() } else { value };
        let bound = |this: &mut Lowering<'_>, side: Side<'_>| {
            this.scoped(|this| {
                this.bind(pattern, value.clone());
                side(this)
            })
        };
        let on_the_rest = |this: &mut Lowering<'_>| {
            let mut holds =
                if left_out.get() { this.matches(pattern, value, None) } else { Value::Flag(true) };
            if let Some(guard) = guard {
                holds = this.choose(holds, &|this| bound(this, &|this| this.expr(guard)), &|_| {
                    Value::Flag(false)
                });
            }
            this.choose(holds, &|this| bound(this, yes), no)
        };
        self.choose(on_data, &on_the_rest, no)
    }

    /// The arms of a `match`. The compiler has checked that the last one takes all that is left.
    pub(super) fn first_match(&mut self, arms: &[Arm], value: &Value) -> Value {
        let Some((arm, rest)) = arms.split_first() else { return Value::Unset };
        if rest.is_empty() {
            let on_data = self.matches(&arm.pat, value, Some(&Cell::new(false)));
            let body = |this: &mut Lowering<'_>| {
                this.scoped(|this| {
                    this.bind(&arm.pat, value.clone());
                    this.expr(&arm.body)
                })
            };
            // Under a condition on the variables, it also runs for data that earlier arms have
            // taken.
            return if self.guards.is_empty() && !on_data.is_refused() {
                body(self)
            } else {
                self.choose(on_data, &body, &|_| Value::Unset)
            };
        }
        let guard = arm.guard.as_ref().map(|(_, guard)| &**guard);
        self.if_matches((&arm.pat, guard), value, &|this| this.expr(&arm.body), &|this| {
            this.first_match(rest, value)
        })
    }
}
