//! Branches, and how their sides join.
//!
//! A branch on data stays a branch of the driver. On the variables, both sides run and the graph
//! chooses between their results.

use std::rc::Rc;

use proc_macro2::TokenStream;
use quote::quote;
use syn::{BinOp, Expr, ExprIf};
use vopt_graph::Id;

use super::expr::inner;
use super::record::Sort;
use super::value::{Number, Plain, Rust, Value};
use super::{Lowering, State, Var};
use crate::shape::Shape;

pub type Side<'a> = &'a dyn Fn(&mut Lowering<'_>) -> Value;

/// One side of a branch on data, after it has run.
pub(super) struct Arm {
    pub out: TokenStream,
    pub state: State,
    value: Value,
}

/// Whether two values are certainly the same, so that choosing between them takes no code.
fn same(a: &Value, b: &Value) -> bool {
    let all =
        |a: &[Value], b: &[Value]| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b));
    match (a, b) {
        (Value::Unset, Value::Unset) => true,
        (Value::Number(a), Value::Number(b)) | (Value::Truth(a), Value::Truth(b)) => {
            a.node == b.node
        }
        (Value::Flag(a), Value::Flag(b)) => a == b,
        (Value::Int(a, _), Value::Int(b, _)) => a == b,
        (Value::Rust(a), Value::Rust(b)) => a.tokens.to_string() == b.tokens.to_string(),
        (Value::Tuple(a), Value::Tuple(b))
        | (Value::Array(a, _), Value::Array(b, _))
        | (Value::Record(_, a), Value::Record(_, b)) => all(a, b),
        (Value::Ref(a), Value::Ref(b)) => same(a, b),
        (Value::Place(a), Value::Place(b)) => Rc::ptr_eq(a, b),
        _ => false,
    }
}

impl Lowering<'_> {
    pub(super) fn if_else(&mut self, branch: &ExprIf) -> Value {
        let yes = |this: &mut Lowering<'_>| this.block(&branch.then_branch);
        // A chain of `let`s reaches this side with some of their names bound.
        let outer = self.scope.clone();
        let no = |this: &mut Lowering<'_>| {
            this.scoped(|this| {
                this.scope = outer.clone();
                branch.else_branch.as_ref().map_or(Value::unit(), |no| this.expr(&no.1))
            })
        };
        self.branch_on(&branch.cond, &yes, &no)
    }

    pub(super) fn branch_on(&mut self, condition: &Expr, yes: Side<'_>, no: Side<'_>) -> Value {
        match inner(condition) {
            Expr::Let(binding) => {
                let value = self.expr(&binding.expr);
                let (hint, Some((tokens, shape))) = (value.hint(), self.scrutinee(&value)) else {
                    let value = self.settle(value);
                    return self.if_matches((&binding.pat, None), &value, yes, no);
                };
                self.before_fork();
                let mut pattern = TokenStream::new();
                let matched = self.arm(|this| {
                    pattern = this.data_pattern(&binding.pat, &shape, true);
                    this.hint_names(&binding.pat, &hint);
                    yes(this)
                });
                let arms = vec![matched, self.arm(no)];
                self.join(arms, |arms| {
                    let (yes, no) = (&arms[0], &arms[1]);
                    quote!(if let #pattern = #tokens { #yes } else { #no })
                })
            }
            // Data on the left may be what keeps an index on this side in range.
            Expr::Binary(both)
                if matches!(both.op, BinOp::And(_)) && self.guards_variables(both) =>
            {
                self.branch_on(&both.left, &|this| this.branch_on(&both.right, yes, no), no)
            }
            _ => {
                let value = self.expr(condition);
                self.choose(value, yes, no)
            }
        }
    }

    /// Whether this is `data && variables`, or has a `let` on one side.
    fn guards_variables(&mut self, both: &syn::ExprBinary) -> bool {
        if crate::tokens::mentions(both, "let") {
            return true;
        }
        let start = self.checkpoint();
        let [left, right] = [&both.left, &both.right].map(|side| self.expr(side));
        self.restore(&start);
        !self.varies(&left) && self.varies(&right)
    }

    /// `left && right`, or `left || right`.
    pub(super) fn short_circuit(&mut self, left: Value, right: &Expr, is_and: bool) -> Value {
        let (rest, settled) = (
            |this: &mut Lowering<'_>| this.expr(right),
            |_: &mut Lowering<'_>| Value::Flag(!is_and),
        );
        if is_and { self.choose(left, &rest, &settled) } else { self.choose(left, &settled, &rest) }
    }

    pub(super) fn choose(&mut self, condition: Value, yes: Side<'_>, no: Side<'_>) -> Value {
        let truth = match self.referent(condition) {
            Value::Flag(flag) => return if flag { yes(self) } else { no(self) },
            value if self.is_reported(&value) => {
                self.on_data(quote!(true), yes, no);
                return Value::Refused;
            }
            Value::Rust(Rust { tokens, shape: Shape::Bool | Shape::Data, .. }) => {
                return self.on_data(tokens, yes, no);
            }
            other => self.truth(other),
        };
        let Some(plain) = &truth.plain else { return self.on_variables(&truth, yes, no) };
        // Computed data is enclosed, unless the sides need one answer.
        let start = self.checkpoint();
        let value = self.on_variables(&truth, yes, no);
        if self.errors.len() == start.errors {
            return value;
        }
        self.restore(&start);
        self.on_data(plain.tokens.clone(), yes, no)
    }

    fn on_data(&mut self, condition: TokenStream, yes: Side<'_>, no: Side<'_>) -> Value {
        self.before_fork();
        let arms = vec![self.arm(yes), self.arm(no)];
        self.join(arms, |arms| {
            let (yes, no) = (&arms[0], &arms[1]);
            quote!(if #condition { #yes } else { #no })
        })
    }

    /// Hands over what waits, which would otherwise be lost or repeated in a nested Rust block.
    pub(super) fn before_fork(&mut self) {
        self.flush_rows();
        self.flush_sums();
    }

    pub(super) fn arm(&mut self, side: impl FnOnce(&mut Self) -> Value) -> Arm {
        let before = self.state.clone();
        self.arms += 1;
        let (out, value) = self.nested(|this| {
            let value = this.scoped(side);
            let value = this.closed(value);
            this.before_fork();
            value
        });
        self.arms -= 1;
        Arm { out, state: std::mem::replace(&mut self.state, before), value }
    }

    /// Emits a branch of the driver, which gives the result and the variables that it changes.
    pub(super) fn join(
        &mut self,
        mut arms: Vec<Arm>,
        assemble: impl FnOnce(&[TokenStream]) -> TokenStream,
    ) -> Value {
        let result = self.state.vars.len();
        for arm in &mut arms {
            let value = Var {
                value: arm.value.clone(),
                version: usize::MAX,
                owns: false,
                is_capture: false,
            };
            arm.state.vars.splice(result.., [value]);
        }
        self.hidden_var(Value::Unset);
        let going_on: Vec<_> =
            arms.iter().filter(|arm| !arm.state.left).map(|arm| &arm.state.vars).collect();
        let (mut merged, mut kept) = (Vec::new(), Vec::new());
        for var in 0..=result {
            let own = self.state.vars[var].clone();
            if going_on.iter().all(|vars| vars[var].version == own.version) {
                continue;
            }
            let values = || going_on.iter().map(|vars| &vars[var].value);
            let shape =
                values().try_fold(Shape::Unset, |all, value| all.join(&self.shape_of(value)?));
            let first = &going_on[0][var].value;
            let is_fixed = matches!(first, Value::Unset | Value::Flag(_) | Value::Int(..))
                || same(first, &Value::unit());
            match (shape, &own.value) {
                _ if values().any(Value::is_refused) => kept.push((var, Value::Refused, false)),
                _ if is_fixed && values().all(|value| same(value, first)) => {
                    kept.push((var, first.clone(), false))
                }
                (Some(shape), Value::Rust(rust))
                    if own.owns && values().all(|value| same(value, &own.value)) =>
                {
                    kept.push((var, Value::Rust(Rust { shape, ..rust.clone() }), true));
                }
                (Some(shape), _) => merged.push((var, shape)),
                (None, _) => kept.push((var, self.refuse_to_store(), false)),
            }
        }
        let all_left = going_on.is_empty();
        // The sides have one type, so any hint will do.
        let hints: Vec<_> = merged
            .iter()
            .map(|(var, shape)| {
                let hint = going_on.iter().find_map(|vars| vars[*var].value.hint());
                hint.filter(|_| *shape == Shape::Data)
            })
            .collect();

        let (outer, mut bodies) = (std::mem::take(&mut self.state), Vec::new());
        for Arm { out, state, .. } in arms {
            self.state = state;
            let (ending, ()) = self.nested(|this| {
                if !this.state.left {
                    let values: Vec<_> = merged
                        .iter()
                        .map(|(var, shape)| (this.read(*var), shape.clone()))
                        .collect();
                    let stored = this.store(&values);
                    this.emit(quote!((#(#stored,)*)));
                }
            });
            bodies.push(quote!(#out #ending));
        }
        self.state = outer;
        let names: Vec<_> = merged.iter().map(|_| self.fresh()).collect();
        let branch = assemble(&bodies);
        self.emit(quote!(let (#(#names,)*) = #branch;));
        self.epoch += 1;
        self.state.left = all_left;
        self.touch_sums();
        for (var, value, owns) in kept {
            self.set(var, value, owns);
        }
        for (((var, shape), name), hint) in merged.into_iter().zip(names).zip(hints) {
            let value = self.wrap(Rust::new(quote!(#name), shape)).with_hint(hint);
            self.mark_composite(&value);
            self.set(var, value, false);
        }
        self.read(result)
    }

    fn on_variables(&mut self, truth: &Number, yes: Side<'_>, no: Side<'_>) -> Value {
        let condition = truth.node;
        let outcome = self.suspend_return();
        let before = self.state.vars.clone();
        let (count, data_writes) = (before.len(), self.data_writes);
        let run = |this: &mut Self, guard: Id, side: Side<'_>| {
            this.guards.push((guard, count));
            let value = this.scoped(|this| side(this));
            let value = this.closed(value);
            this.guards.pop();
            // Later variables stay, for the closures that a side may give.
            (value, this.state.vars.splice(..count, before.iter().cloned()).collect::<Vec<_>>())
        };
        let opposite = self.graph.not(condition);
        let (yes, mut when_yes) = run(self, condition, yes);
        // Each side leaves in place what it writes, and the other may read that.
        for var in 0..count {
            self.state.vars[var].value = self.refreshed(&self.state.vars[var].value);
        }
        let (no, when_no) = run(self, opposite, no);
        let yes = self.refreshed(&yes);
        when_yes.iter_mut().for_each(|var| var.value = self.refreshed(&var.value));
        for (var, (a, b)) in when_yes
            .into_iter()
            .zip(when_no)
            .enumerate()
            .filter(|(_, (a, b))| a.version != b.version)
        {
            match (&a.value, &b.value) {
                // Writes in place have applied the condition already.
                (Value::Rust(x), Value::Rust(y))
                    if a.owns && b.owns && same(&a.value, &b.value) =>
                {
                    let shape = x.shape.join(&y.shape).unwrap_or(x.shape.clone());
                    self.set(var, Value::Rust(Rust { shape, ..x.clone() }), true);
                }
                _ => {
                    // A returned value is set without an assignment.
                    let is_result = self.frames.iter().any(|frame| frame.result == var);
                    self.has_same_data = self.data_writes == data_writes && !is_result;
                    let value = self.select(condition, a.value, b.value);
                    self.has_same_data = false;
                    let value = self.settle(value);
                    self.set(var, value, false);
                }
            }
        }
        self.resume_return(outcome);
        let plains = [&yes, &no].map(|side| match side {
            Value::Number(number) | Value::Truth(number) => number.plain.clone(),
            other => other
                .plain()
                .and_then(Plain::exact)
                .filter(|_| matches!(other, Value::Flag(_)) || other.has_shape(&Shape::Bool)),
        });
        let plain = Plain::of(&[&truth.plain, &plains[0], &plains[1]], 1, |parts| {
            let (condition, yes, no) = (parts[0], parts[1], parts[2]);
            quote!((if #condition { #yes } else { #no }))
        });
        match self.select(condition, yes, no) {
            Value::Number(number) => Value::Number(Number { plain, ..number }),
            Value::Truth(number) => Value::Truth(Number { plain, ..number }),
            other => other,
        }
    }

    /// `yes` where a condition on the variables holds, and `no` elsewhere.
    pub(super) fn select(&mut self, condition: Id, yes: Value, no: Value) -> Value {
        if let Some(truth) = self.graph.constant(condition) {
            return if truth > 0.0 { yes } else { no };
        }
        match (self.unfolded(yes), self.unfolded(no)) {
            (Value::Refused, _) | (_, Value::Refused) => Value::Refused,
            (Value::Unset, other) | (other, Value::Unset) => other,
            (yes @ (Value::Int(..) | Value::Flag(_) | Value::Place(_)), no) if same(&yes, &no) => {
                yes
            }
            (yes @ Value::Ref(_), no) | (yes, no @ Value::Ref(_)) => {
                let (yes, no) = (self.referent(yes), self.referent(no));
                self.select(condition, yes, no).borrowed()
            }
            (Value::Record(tag, a), Value::Record(other, b)) if tag == other => {
                let part = |(a, b): (&Value, &Value)| match (a, b) {
                    // A field that neither side has changed may be of any type.
                    (Value::Rust(own), _) if !own.shape.varies() && same(a, b) => a.clone(),
                    _ if self.has_same_data && a.is_opaque() && b.is_opaque() => a.clone(),
                    (Value::Rust(_), _) | (_, Value::Rust(_)) if a.is_int() && b.is_int() => {
                        let (first, second) = (a.plain(), b.plain());
                        self.emit(quote!(__cx.same_integer(#first, #second);));
                        a.clone()
                    }
                    _ => self.select(condition, a.clone(), b.clone()),
                };
                Value::Record(tag, a.iter().zip(b.iter()).map(part).collect())
            }
            (yes @ Value::Record(..), no) | (yes, no @ Value::Record(..)) => {
                let shape =
                    self.shape_of(&yes).zip(self.shape_of(&no)).and_then(|(a, b)| a.join(&b));
                let Some(shape) = shape else { return self.refuse_to_store() };
                let [yes, no] = [yes, no].map(|side| {
                    if matches!((&side, &shape), (Value::Record(..), Shape::Record(..))) {
                        return side;
                    }
                    let stored = self.store(&[(side, shape.clone())]).remove(0);
                    let name = self.named(stored);
                    self.wrap(Rust::new(name, shape.clone()))
                });
                self.select(condition, yes, no)
            }
            (yes, no)
                if self.sort_of(&yes) != Sort::Number && !yes.is_array() && !no.is_array() =>
            {
                let (yes, no) = (self.opened_by_hint(yes), self.opened_by_hint(no));
                if yes.has_shape(&Shape::Matrix) {
                    self.refuse_to_store()
                } else {
                    self.select(condition, yes, no)
                }
            }
            (yes, no) if yes.is_int() || no.is_int() => {
                self.refuse_here("an integer cannot depend on the variables; make it an `f64`")
            }
            (yes, no) if yes.is_logical() || no.is_logical() => {
                let (yes, no) = (self.truth(yes), self.truth(no));
                Value::Truth(self.graph.branch(condition, yes.node, no.node).into())
            }
            (ref yes @ Value::Tuple(ref items), ref no)
            | (ref yes, ref no @ Value::Tuple(ref items)) => {
                let part = |k: usize| {
                    let [yes, no] = [yes, no]
                        .map(|side| self.field(side.clone(), &syn::Member::Unnamed(k.into())));
                    self.select(condition, yes, no)
                };
                Value::Tuple((0..items.len()).map(part).collect())
            }
            (yes, no) if yes.is_array() || no.is_array() => {
                if yes.length().zip(no.length()).is_some_and(|(m, n)| m != n) {
                    return self.refuse_here(
                        "a length cannot depend on the variables; give both sides the same",
                    );
                }
                let each = move |this: &mut Lowering<'_>, pair: Vec<Value>| {
                    this.select(condition, pair[0].clone(), pair[1].clone())
                };
                self.elementwise(vec![yes, no], Value::builtin(each))
            }
            (Value::Callable(_) | Value::Iter(_) | Value::Range(_) | Value::Place(_), _) => {
                self.refuse_to_store()
            }
            (yes, no) => {
                let (yes, no) = (self.number(yes), self.number(no));
                Value::number(self.graph.branch(condition, yes.node, no.node))
            }
        }
    }
}
