//! Loops, and other code that the driver can repeat or leave.
//!
//! A variable that a loop assigns is carried in a *cell*, a `let mut` of the driver. If the loop
//! only adds to it, it becomes a sum of the core. Which variables those are, and their shapes, is
//! found by evaluating the body again until the plan stops changing.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::spanned::Spanned;
use syn::{Block, Expr, ExprForLoop, Ident, Label, Lifetime};
use vopt_graph::{Id, Node, Op};

use super::names::hygiene;
use super::total::OpenSum;
use super::value::{Plain, Rust, Total, Value};
use super::{Lowering, MAX_WORK, Origin, VarId};
use crate::shape::Shape;
use crate::tokens::mentions;

/// The most times that a body is evaluated to find its plan.
const MAX_TRIALS: usize = 24;
/// The deepest nesting of loops. The trials of each one multiply those of the next.
const MAX_LOOPS: usize = 8;
/// The least cost that is worth computing before a loop: of data, and of what needs the chain rule.
const HOISTED: [u32; 2] = [3, 12];

pub type Body<'a> = &'a mut dyn FnMut(&mut Lowering<'_>) -> Value;

#[derive(Clone, Default, PartialEq)]
pub struct Plan {
    /// The shape of each variable that is assigned.
    carried: BTreeMap<VarId, Shape>,
    /// Those of them that are read, so cannot be sums.
    pub read: BTreeSet<VarId>,
    /// The sums with a term that varies.
    pub varying: BTreeSet<VarId>,
    /// The numbers whose double in the plain function is lost in the loop.
    untraced: BTreeSet<VarId>,
    /// Costly nodes that do not change in the loop.
    hoisted: BTreeSet<Id>,
    /// Whether the driver jumps out of it.
    pub is_left: bool,
}

#[derive(Clone)]
pub struct Loop {
    label: Option<Lifetime>,
    /// Whether only a jump ends it.
    is_endless: bool,
}

pub struct Region {
    pub label: Lifetime,
    /// `None` for a function's body.
    as_loop: Option<Loop>,
    pub plan: Plan,
    cells: BTreeMap<VarId, (TokenStream, Shape)>,
    /// Cells for the doubles of data such as a time, which the condition of a `while` may read.
    doubles: BTreeMap<VarId, Ident>,
    /// The version of each outer variable at the start of the body.
    versions: Vec<usize>,
    pub guards: usize,
    /// The inputs from before the region have numbers below this.
    inputs: usize,
}

impl Lowering<'_> {
    /// Notes that a number came out of a branch of the driver, where it may have been a sum.
    pub(super) fn mark_composite(&mut self, value: &Value) {
        if let Value::Number(number) = value
            && let Node::Input(k, true) = *self.graph.node(number.node)
        {
            self.origins[k] = Origin::Composite;
        }
    }

    fn innermost_loop(&self) -> Option<usize> {
        self.regions.iter().rposition(|region| region.as_loop.is_some())
    }

    /// Plans to compute before the current loop those of the nodes that do not change in it.
    pub(super) fn hoist(&mut self, mut nodes: Vec<Id>) {
        let Some(at) = self.innermost_loop() else { return };
        nodes.retain(|&id| {
            self.graph.facts(id).inputs_below <= self.regions[at].inputs && !self.is_held(id)
        });
        self.regions[at].plan.hoisted.extend(nodes);
    }

    /// Hoists the costly parts of a block.
    pub(super) fn note_invariants(&mut self, cone: &BTreeSet<Id>, outputs: &[Id]) {
        let Some(at) = self.innermost_loop() else { return };
        let changes = |&&id: &&Id| {
            self.graph.facts(id).inputs_below > self.regions[at].inputs && !self.is_held(id)
        };
        let parts = cone.iter().filter(changes).flat_map(|&id| self.graph.node(id).arguments());
        let is_costly =
            |&id: &Id| self.graph.facts(id).cost >= HOISTED[usize::from(self.graph.varies(id))];
        self.hoist(parts.chain(outputs.iter().copied()).filter(is_costly).collect());
    }

    /// Writes the cells of a region, before a jump or the end of its body.
    pub(super) fn leave(&mut self, at: usize) {
        self.before_fork();
        let (mut names, mut values) = (Vec::new(), Vec::new());
        let (mut double_names, mut doubles) = (Vec::new(), Vec::new());
        let exit = self
            .frames
            .iter()
            .find(|frame| frame.region == at && !frame.is_closure)
            .map(|frame| frame.exit);
        for var in 0..self.regions[at].versions.len() {
            if self.state.vars[var].version == self.regions[at].versions[var]
                || exit.is_some_and(|exit| exit != var)
            {
                continue;
            }
            let value = self.read(var);
            let known = self.regions[at].plan.carried.get(&var).cloned().unwrap_or(Shape::Unset);
            let Some(shape) = self.shape_to_store(&value) else { continue };
            let Some(shape) = known.join(&shape) else {
                self.refuse_here(
                    "vopt cannot tell the type of a variable that this changes; name the type in \
                     its `let`",
                );
                continue;
            };
            self.regions[at].plan.carried.insert(var, shape.clone());
            if let Some(name) = self.regions[at].doubles.get(&var).cloned() {
                match self.number(value.clone()).plain {
                    Some(plain) => {
                        double_names.push(name);
                        doubles.push(plain.tokens);
                    }
                    None => _ = self.regions[at].plan.untraced.insert(var),
                }
            }
            match (self.regions[at].cells.get(&var), &value) {
                (Some((name, _)), Value::Rust(rust))
                    if rust.tokens.to_string() == name.to_string() => {}
                (Some((name, planned)), _) if *planned == shape => {
                    names.push(name.clone());
                    values.push((value, shape));
                }
                _ => {}
            }
        }
        let stored = self.store(&values);
        self.emit(quote!((#(#double_names,)* #(#names,)*) = (#(#doubles,)* #(#stored,)*);));
    }

    /// The value of a variable that is in a cell.
    fn read_cell(&mut self, var: VarId, name: &TokenStream, shape: &Shape) {
        let value = self.wrap(Rust { live: true, ..Rust::new(name.clone(), shape.clone()) });
        let is_cell = |rust: &Rust| rust.live && rust.tokens.to_string() == name.to_string();
        let owns = matches!(&value, Value::Rust(rust) if is_cell(rust));
        self.set(var, value, owns);
    }

    /// Evaluates a body once, by a plan. Returns the plan that it turned out to need.
    fn trial(
        &mut self,
        as_loop: &Option<Loop>,
        head: &TokenStream,
        mut plan: Plan,
        body: Body<'_>,
    ) -> (Plan, Value) {
        let label = Lifetime::new(&format!("'__l{}", self.next()), Span::call_site());
        let (at, first_sum, inputs) =
            (self.regions.len(), self.state.sums.len(), self.origins.len());
        if !plan.hoisted.is_empty() {
            self.hold(&plan.hoisted.iter().copied().collect::<Vec<_>>());
        }
        let (mut cells, mut doubles, mut totals) = (BTreeMap::new(), BTreeMap::new(), Vec::new());
        for (&var, shape) in &mut plan.carried {
            let start = self.read(var);
            *shape =
                self.shape_of(&start).and_then(|start| shape.join(&start)).unwrap_or(shape.clone());
            let is_number =
                matches!(shape, Shape::Float | Shape::Real(_)) && !matches!(start, Value::Unset);
            if as_loop.is_some() && is_number && !plan.read.contains(&var) {
                let name = self.fresh();
                self.emit(quote!(let #name = __cx.sum();));
                totals.push((var, self.number(start), name.clone()));
                self.set(
                    var,
                    Value::Total(Total { sum: self.state.sums.len(), stamp: 0, extra: None }),
                    false,
                );
                let guards = self.guards.len();
                self.state.sums.push(OpenSum {
                    name,
                    owner: var,
                    stamp: 0,
                    terms: Vec::new(),
                    region: at,
                    guards,
                });
            } else {
                let may_trace = is_number && !shape.varies() && !plan.untraced.contains(&var);
                if may_trace
                    && as_loop.as_ref().is_some_and(|own| own.is_endless)
                    && let Some(Plain { tokens, .. }) = self.number(start).plain
                {
                    let name = self.fresh();
                    self.emit(quote!(let mut #name = #tokens;));
                    doubles.insert(var, name);
                }
                let name = self.own(var, shape, self.guards_since(var).is_empty());
                cells.insert(var, (name, shape.clone()));
            }
        }

        let outside = self.state.clone();
        self.touch_sums();
        self.epoch += 1;
        let (statements, value) = self.nested(|this| {
            cells.iter().for_each(|(&var, (name, shape))| this.read_cell(var, name, shape));
            for (&var, name) in &doubles {
                if let Value::Number(number) = &mut this.state.vars[var].value {
                    number.plain = Some(Plain { tokens: quote!(#name), roundings: 1 });
                }
            }
            let versions = this.state.vars.iter().map(|var| var.version).collect();
            let (label, as_loop, cells, guards) =
                (label.clone(), as_loop.clone(), cells.clone(), this.guards.len());
            this.regions.push(Region {
                label,
                as_loop,
                plan,
                cells,
                doubles,
                versions,
                guards,
                inputs,
            });
            let value = this.scoped(|this| body(this));
            if !this.state.left && this.regions[at].as_loop.is_some() {
                this.leave(at);
            }
            value
        });
        let plan = self.regions.pop().map(|region| region.plan).unwrap_or_default();
        if as_loop.is_none() && !plan.is_left {
            self.emit(statements);
            return (plan, value);
        }
        self.emit(quote!(#label: #head { #statements };));
        self.state = outside;
        self.state.sums.truncate(first_sum);
        self.touch_sums();
        self.epoch += 1;
        cells.iter().for_each(|(&var, (name, shape))| self.read_cell(var, name, shape));
        for (var, start, name) in totals {
            let sum = self.input(
                quote!(#name.close()),
                false,
                plan.varying.contains(&var),
                Origin::Composite,
            );
            let total = self.graph.binary(Op::Add, start.node, sum.node);
            self.set(var, Value::number(total), false);
        }
        (plan, Value::Unset)
    }

    /// Returns the value of the body, and whether the driver jumps out of it.
    pub(super) fn region(
        &mut self,
        as_loop: Option<Loop>,
        head: &TokenStream,
        body: Body<'_>,
    ) -> (Value, bool) {
        self.before_fork();
        let (start, mut plan) = (self.checkpoint(), Plan::default());
        for _ in 0..MAX_TRIALS {
            let (needed, value) = self.trial(&as_loop, head, plan.clone(), body);
            // Whether a sum varies matters only after the loop.
            plan.varying.clone_from(&needed.varying);
            if needed == plan || self.work > MAX_WORK {
                return (value, needed.is_left);
            }
            self.restore(&start);
            plan = needed;
        }
        (
            self.refuse_here(
                "this loop passes values through too many variables; keep them in an array",
            ),
            true,
        )
    }

    /// Emits a loop that begins with `head`.
    pub(super) fn repeat_while(
        &mut self,
        label: &Option<Label>,
        head: &TokenStream,
        is_endless: bool,
        body: Body<'_>,
    ) {
        if self.regions.iter().filter(|region| region.as_loop.is_some()).count() == MAX_LOOPS {
            self.refuse_here(&format!(
                "loops are nested more than {MAX_LOOPS} deep; move the inner ones into a \
                 `#[function]`"
            ));
            return;
        }
        let (span, errors) = (self.span, self.errors.len());
        let label = label.as_ref().map(|label| label.name.clone());
        let (_, is_left) = self.region(Some(Loop { label, is_endless }), head, body);
        if is_endless && !is_left && self.errors.len() == errors {
            self.span = span;
            self.refuse_here(
                "nothing in the data ends this loop, and the variables cannot; loop a fixed \
                 number of times",
            );
        }
    }

    pub(super) fn for_loop(&mut self, each: &ExprForLoop) -> Value {
        let source = self.expr(&each.expr);
        self.span = each.for_token.span;
        let may_unroll = !mentions(&each.body, "break") && !mentions(&each.body, "continue");
        let mut body = |this: &mut Lowering<'_>, item| {
            this.bind(&each.pat, item);
            this.block(&each.body);
        };
        match self.iterator(source) {
            Some(iter) => self.for_each(&iter, &each.label, may_unroll, &mut body),
            None => self.repeat_while(&each.label, &quote!(loop), false, &mut |this| {
                body(this, Value::Refused);
                Value::unit()
            }),
        }
        Value::unit()
    }

    pub(super) fn while_loop(
        &mut self,
        label: &Option<Label>,
        condition: Option<&Expr>,
        body: &Block,
    ) -> Value {
        self.span = body.brace_token.span.open();
        self.repeat_while(label, &quote!(loop), true, &mut |this| {
            let Some(condition) = condition else { return this.block(body) };
            let stop = |this: &mut Lowering<'_>| this.jump(condition, &None, quote!(break));
            if mentions(condition, "let") {
                return this.branch_on(condition, &|this| this.block(body), &stop);
            }
            // The body stays outside the branch, so that it is cut into fewer blocks.
            this.branch_on(condition, &|_| Value::unit(), &stop);
            if this.state.left { Value::Unset } else { this.block(body) }
        });
        if condition.is_none() && !mentions(body, "break") {
            self.state.left = true;
            return Value::Unset;
        }
        Value::unit()
    }

    /// Notes a jump out of the regions from this one inward.
    pub(super) fn note_exit(&mut self, outermost: usize) {
        self.regions[outermost..].iter_mut().for_each(|region| region.plan.is_left = true);
    }

    /// `break` or `continue`.
    pub(super) fn jump(&mut self, at: &Expr, label: &Option<Lifetime>, word: TokenStream) -> Value {
        let key =
            |label: &Option<Lifetime>| label.clone().map(|own| (hygiene(&own.ident), own.ident));
        let is_target = |region: &Region| {
            region
                .as_loop
                .as_ref()
                .is_some_and(|own| label.is_none() || key(&own.label) == key(label))
        };
        let Some(target) = self.regions.iter().rposition(is_target) else { return Value::Refused };
        self.span = at.span();
        if !self.may_leave(target) {
            return Value::Refused;
        }
        let guards = &self.guards[self.regions[target].guards.min(self.guards.len())..];
        if !guards.is_empty() && !guards.iter().any(|guard| self.graph.varies(guard.0)) {
            return self.refuse(
                at,
                "vopt has only an enclosure of what ends this loop; count the passes with an \
                 integer",
            );
        }
        if !guards.is_empty() {
            return self.refuse(
                at,
                "how often a loop runs cannot depend on the variables; loop a fixed number of \
                 times, and choose values with `if`",
            );
        }
        self.note_exit(target + usize::from(matches!(at, Expr::Continue(_))));
        self.leave(target);
        let label = self.regions[target].label.clone();
        self.emit(quote!(#word #label;));
        self.state.left = true;
        Value::Unset
    }
}
