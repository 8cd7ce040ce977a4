//! Early returns.
//!
//! On data, the driver jumps out of a labelled block. On the variables it goes on, and two hidden
//! variables say where the function has returned already, and with what.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::ExprReturn;
use syn::spanned::Spanned;
use vopt_graph::Id;

use super::region::Body;
use super::value::Value;
use super::{Lowering, VarId};
use crate::tag::Tag;
use crate::tokens::mentions;

/// A function or a closure with a `return`.
pub struct Frame {
    pub region: usize,
    /// Whether it has returned, under conditions on the variables, and with what.
    done: VarId,
    pub result: VarId,
    /// Where a `return` that leaves the driver's block puts the value.
    pub exit: VarId,
    /// Whether the variables from before it outlive it.
    pub is_closure: bool,
    /// How many branches have set `done` aside.
    suspended: usize,
    /// How many sides of branches on data its latest `return` on the variables was in.
    arms: usize,
}

/// Whether a `?` follows an expression, unlike the one in `T: ?Sized`.
fn has_question_mark(tokens: TokenStream) -> bool {
    let mut is_after_value = false;
    tokens.into_iter().any(|token| match token {
        TokenTree::Punct(mark) => std::mem::take(&mut is_after_value) && mark.as_char() == '?',
        other => {
            is_after_value = true;
            matches!(other, TokenTree::Group(group) if has_question_mark(group.stream()))
        }
    })
}

impl Lowering<'_> {
    /// Evaluates the body of a function or a closure, with its early returns.
    pub(super) fn function_body(&mut self, tokens: &impl ToTokens, body: Body<'_>) -> Value {
        if !mentions(tokens, "return") && !has_question_mark(tokens.to_token_stream()) {
            return body(self);
        }
        let (exit, is_closure) = (self.hidden_var(Value::Unset), !self.inlined.is_empty());
        let (value, _) = self.region(None, &TokenStream::new(), &mut |this| {
            let (done, result) =
                (this.hidden_var(Value::Flag(false)), this.hidden_var(Value::Unset));
            let region = this.regions.len() - 1;
            this.frames.push(Frame {
                region,
                done,
                result,
                exit,
                is_closure,
                suspended: 0,
                arms: 0,
            });
            let mut value = body(this);
            if !this.state.left {
                value = this.returned(value);
                if this.regions[region].plan.is_left {
                    this.set(exit, value.clone(), false);
                    this.leave(region);
                }
            }
            this.frames.pop();
            value
        });
        if matches!(value, Value::Unset) { self.read(exit) } else { value }
    }

    /// A result of the marked function, with the values that its `&mut` arguments have now.
    pub(super) fn with_changes(&mut self, result: Value) -> Value {
        if self.changed.is_empty() || !self.inlined.is_empty() || matches!(result, Value::Unset) {
            return result;
        }
        let mut parts = vec![result];
        parts.extend(self.changed.clone().iter().map(|place| self.read_place(place)));
        Value::Record(Tag::of_changes(&self.function.changed()), parts.into())
    }

    /// The result of the current function, if it ends here with `value`.
    fn returned(&mut self, value: Value) -> Value {
        let Some(&Frame { done, result, .. }) = self.frames.last() else { return value };
        let done = self.truth(self.read(done)).node;
        self.select(done, self.read(result), value)
    }

    pub(super) fn early_return(&mut self, jump: &ExprReturn) -> Value {
        let value = jump.expr.as_ref().map_or(Value::unit(), |expr| self.expr(expr));
        self.span = jump.return_token.span();
        let value = self.with_changes(value);
        self.return_with(value)
    }

    /// Ends the function without a value, at the points where it has not returned already.
    pub(super) fn return_undefined(&mut self) -> Value {
        let Some(frame) = self.frames.last().filter(|frame| self.has_returned(frame)) else {
            return self.refuse_here(
                "this closure always panics, and is called only for some values of the variables; \
                 give `f64::NAN` to leave these points out",
            );
        };
        let value = self.undefined_like(self.read(frame.result));
        self.return_with(value)
    }

    pub(super) fn return_with(&mut self, value: Value) -> Value {
        let Some(&Frame { region, done, result, exit, .. }) = self.frames.last() else {
            return Value::Refused;
        };
        if !self.may_leave(region) {
            return Value::Refused;
        }
        let value = self.returned(value);
        let value = self.settle(value);
        if self.guards.len() > self.regions[region].guards {
            self.set(result, value, false);
            self.set(done, Value::Flag(true), false);
            self.frames.last_mut().into_iter().for_each(|frame| frame.arms = self.arms);
            return Value::Unset;
        }
        if let Value::Number(number) = &value {
            self.hold_as_sum(number.node);
        }
        self.set(exit, value, false);
        self.note_exit(region);
        self.leave(region);
        let label = self.regions[region].label.clone();
        self.emit(quote!(break #label;));
        self.state.left = true;
        Value::Unset
    }

    /// Before a branch on the variables: its sides start as if nothing had returned, since its
    /// condition may be undefined where something has.
    pub(super) fn suspend_return(&mut self) -> Option<(Id, Value)> {
        let &Frame { done, result, .. } = self.frames.last()?;
        if matches!(self.read(done), Value::Flag(false)) {
            return None;
        }
        let before = (self.truth(self.read(done)).node, self.read(result));
        self.set(done, Value::Flag(false), false);
        self.set(result, Value::Unset, false);
        self.frames.last_mut()?.suspended += 1;
        Some(before)
    }

    pub(super) fn resume_return(&mut self, before: Option<(Id, Value)>) {
        let (Some((was_done, earlier)), Some(&Frame { done, result, .. })) =
            (before, self.frames.last())
        else {
            return;
        };
        self.frames.last_mut().into_iter().for_each(|frame| frame.suspended -= 1);
        for (var, earlier) in [(done, Value::Flag(true)), (result, earlier)] {
            let value = self.select(was_done, earlier, self.read(var));
            self.set(var, value, false);
        }
    }

    fn has_returned(&self, frame: &Frame) -> bool {
        frame.suspended > 0 || !matches!(self.read(frame.done), Value::Flag(false))
    }

    /// Whether a closure that captures the variable has returned for some values of the variables.
    pub(super) fn may_have_returned(&self, var: VarId) -> bool {
        self.frames
            .iter()
            .any(|frame| frame.is_closure && var < frame.exit && self.has_returned(frame))
    }

    /// Whether the plain function runs the current code only for some values of the variables.
    pub(super) fn is_guarded(&self) -> bool {
        !self.guards.is_empty() || self.frames.iter().any(|frame| self.has_returned(frame))
    }

    /// Whether a `return` on the variables, and no later test of the data, leads here.
    pub(super) fn follows_a_return(&self) -> bool {
        self.frames.iter().any(|frame| self.has_returned(frame) && self.arms <= frame.arms)
    }
}
