//! `match` and `let else`, which test only data.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Expr, ExprMatch, Pat};

use super::Lowering;
use super::branch::Arm;
use super::value::Value;
use crate::shape::Shape;

impl Lowering<'_> {
    /// What a pattern is matched against, and the shape of the names that it binds.
    pub(super) fn scrutinee(&mut self, expr: &Expr, value: Value) -> Option<(TokenStream, Shape)> {
        let is_number =
            |part: &Shape| matches!(part, Shape::Float | Shape::Real(_) | Shape::Truth(_));
        match (self.shape_of(&value), value.plain()) {
            _ if value.is_refused() => None,
            (Some(shape), Some(plain)) if !shape.any(&is_number) => {
                if shape.any(&|part| matches!(part, Shape::Any(_))) {
                    let bound = Shape::Any(shape.varies());
                    return Some((self.store(&[(value, shape)]).remove(0), bound));
                }
                Some((plain, if shape == Shape::Int { shape } else { Shape::Data }))
            }
            _ => {
                self.refuse(
                    expr,
                    "patterns can test only integers, conditions and enums of the data; use `if` \
                     with a comparison",
                );
                None
            }
        }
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
        let Some((tokens, shape)) = self.scrutinee(&choice.expr, value) else {
            return Value::Refused;
        };
        self.before_fork();
        let (mut heads, mut arms) = (Vec::new(), Vec::new());
        for arm in &choice.arms {
            arms.push(self.arm(|this| {
                let pattern = this.data_pattern(&arm.pat, &shape, true);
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
        if !is_plain && !referent.is_array() {
            self.bind_nothing(pattern, &value);
            return Value::unit();
        }
        self.before_fork();
        let Arm { out, state, .. } = self.arm(|this| this.expr(otherwise));
        if !state.left {
            self.refuse(
                otherwise,
                "this cannot leave under a condition on the variables; move the `let` before the \
                 `if`",
            );
        }
        match (pattern, value.plain()) {
            (_, Some(tokens)) if is_plain => {
                let pattern = self.data_pattern(pattern, &Shape::Data, true);
                self.emit(quote!(let #pattern = #tokens else { #out };));
            }
            _ => {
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
                match slice {
                    Pat::Slice(slice) if slice.elems.iter().all(&mut is_name) => {
                        let (length, count) = (self.length_of(referent).plain(), slice.elems.len());
                        self.emit(quote!(if #length != #count { #out }));
                        self.bind(pattern, value);
                    }
                    _ => self.bind_nothing(pattern, &value),
                }
            }
        }
        Value::unit()
    }
}
