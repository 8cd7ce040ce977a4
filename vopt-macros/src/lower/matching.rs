//! `match` and `let else`. On data they stay patterns of the driver, and `cases` has the rest.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Expr, ExprMatch, Pat};

use super::Lowering;
use super::branch::Arm;
use super::value::Value;
use crate::shape::Shape;

impl Lowering<'_> {
    /// What a pattern is matched against, and the shape of the names that it binds, if that is
    /// data.
    pub(super) fn scrutinee(&mut self, value: &Value) -> Option<(TokenStream, Shape)> {
        let is_number =
            |part: &Shape| matches!(part, Shape::Float | Shape::Real(_) | Shape::Truth(_));
        let shape =
            self.shape_of(value).filter(|shape| !shape.any(&is_number) && !shape.has_record())?;
        let is_computed = |part: &Value| {
            let is_returned =
                matches!(part, Value::Rust(own) if matches!(own.shape, Shape::Any(_)));
            is_returned
                && self
                    .likely_shape(part)
                    .is_some_and(|own| own.any(&|own| matches!(own, Shape::Float | Shape::Bool)))
        };
        // A listed array may stand for a slice, whose patterns can have other lengths.
        let is_listed = |part: &Value| matches!(part, Value::Array(..));
        let plain = value.plain().filter(|_| !value.any(&is_computed) && !value.any(&is_listed))?;
        if shape.any(&|part| matches!(part, Shape::Any(_))) {
            let bound = Shape::Any(shape.varies());
            return Some((self.store(&[(value.clone(), shape)]).remove(0), bound));
        }
        Some((plain, if shape == Shape::Int { shape } else { Shape::Data }))
    }

    pub(super) fn match_arms(&mut self, choice: &ExprMatch) -> Value {
        let value = self.expr(&choice.expr);
        if let (Value::Truth(_), [first, second]) = (&value, &choice.arms[..])
            && let (Pat::Lit(syn::ExprLit { lit: syn::Lit::Bool(flag), .. }), None) =
                (&first.pat, &first.guard)
            && matches!(second.pat, Pat::Lit(_) | Pat::Wild(_))
        {
            let (yes, no) = if flag.value { (first, second) } else { (second, first) };
            return self.choose(value, &|this| this.expr(&yes.body), &|this| this.expr(&no.body));
        }
        let (hint, Some((tokens, shape))) = (value.hint(), self.scrutinee(&value)) else {
            let value = self.settle(value);
            return self.first_match(&choice.arms, &value);
        };
        self.before_fork();
        let (mut heads, mut arms) = (Vec::new(), Vec::new());
        for arm in &choice.arms {
            arms.push(self.arm(|this| {
                let pattern = this.data_pattern(&arm.pat, &shape, true);
                this.hint_names(&arm.pat, &hint);
                let guard = arm.guard.as_ref().map(|(word, guard)| {
                    let before = this.state.clone();
                    let why = "a guard cannot assign; do that in the arm";
                    let (statements, value) = this.nested(|this| {
                        let value = this.frozen(why, |this| this.expr(guard));
                        this.flush_rows();
                        value
                    });
                    this.state = before;
                    if value.plain().is_none() && !value.is_refused() {
                        this.refuse(
                            guard,
                            "the guard of an arm cannot depend on the variables; use `if` inside \
                             the arm",
                        );
                    }
                    let value = value.plain();
                    quote!(#word { #statements #value })
                });
                heads.push(quote!(#pattern #guard));
                this.expr(&arm.body)
            }));
        }
        self.join(arms, |arms| quote!(match #tokens { #(#heads => { #arms })* }))
    }

    pub(super) fn let_else(&mut self, pattern: &Pat, value: Value, otherwise: &Expr) -> Value {
        let is_plain = matches!(self.shape_of(&value), Some(Shape::Data | Shape::Int));
        let referent = self.referent(value.clone());
        let mut slice = pattern;
        while let Pat::Reference(syn::PatReference { pat, .. })
        | Pat::Type(syn::PatType { pat, .. }) = slice
        {
            slice = pat;
        }
        let mut is_name = |part: &Pat| match part {
            Pat::Ident(name) => name.subpat.is_none() && self.is_binding(name, true),
            _ => matches!(part, Pat::Wild(_)),
        };
        let count = match slice {
            _ if is_plain => None,
            Pat::Slice(slice) if referent.is_array() && slice.elems.iter().all(&mut is_name) => {
                Some(slice.elems.len())
            }
            _ => {
                let value = self.settle(value);
                let outcome =
                    self.if_matches((pattern, None), &value, &|_| Value::unit(), &|this| {
                        this.expr(otherwise)
                    });
                self.bind(pattern, value);
                return if matches!(outcome, Value::Unset) { outcome } else { Value::unit() };
            }
        };
        self.before_fork();
        let Arm { out, state, .. } = self.arm(|this| this.expr(otherwise));
        if !state.left {
            self.refuse(
                otherwise,
                "this cannot leave under a condition on the variables; move the `let` before the \
                 `if`",
            );
        }
        if let Some(count) = count {
            let length = self.length_of(referent).plain();
            self.emit(quote!(if #length != #count { #out }));
            self.bind(pattern, value);
        } else {
            let (tokens, renamed) = (value.plain(), self.data_pattern(pattern, &Shape::Data, true));
            self.hint_names(pattern, &value.hint());
            self.emit(quote!(let #renamed = #tokens else { #out };));
        }
        Value::unit()
    }
}
