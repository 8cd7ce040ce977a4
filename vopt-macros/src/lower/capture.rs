//! What a closure captures.
//!
//! A closure is inlined, and reads a variable when it is called. That is right if it borrows the
//! variable, since nothing else can then assign to it. But even without `move`, it may own the
//! value, or borrow only what a reference points to. An assignment from outside shows just that,
//! and the closure then keeps the value from when it was made.

use std::collections::HashMap;

use syn::ExprClosure;

use super::assign::{Place, Step};
use super::names::Scope;
use super::value::Value;
use super::{Lowering, VarId};
use crate::tokens::mentions;

const REASSIGNED: &str = "this is assigned again after the closure has captured it; give the new \
                          value a name of its own";

/// A closure is known by the time when it was made.
#[derive(Default)]
pub struct Captures {
    /// The variables in scope of each closure, as they were then.
    values: HashMap<usize, HashMap<VarId, Value>>,
    /// For each variable, when it was assigned, and which closures were running.
    assignments: HashMap<VarId, Vec<(usize, Vec<usize>)>>,
    /// The time and the variable of every change, in order.
    latest: Vec<(usize, VarId)>,
}

impl Captures {
    /// Whether a variable below `count` has been assigned after this time.
    pub fn has_assignment(&self, count: VarId, after: usize) -> bool {
        self.latest.iter().rev().take_while(|(time, _)| *time > after).any(|&(_, var)| var < count)
    }
}

fn can_be_moved(value: &Value) -> bool {
    value.any(&|part| part.is_array() || matches!(part, Value::Place(_) | Value::Record(..)))
}

impl Lowering<'_> {
    /// The scope of the body of a closure that is made at `time`.
    pub(super) fn capture(&mut self, closure: &ExprClosure, time: usize) -> Scope {
        let scope = self.scope.clone();
        if closure.capture.is_none() {
            let values = scope.locals().map(|var| (var, self.read(var))).collect();
            self.captures.values.insert(time, values);
            return scope.inside_closure(time);
        }
        scope.rebuilt(|binding| {
            if !binding.is_local || !mentions(&closure.body, &binding.name) {
                return Some(binding.var);
            }
            let value = self.read_by_name(binding.var);
            let value = self.settle(value);
            let copy = self.hidden_var(value);
            self.state.vars[copy].is_capture = true;
            Some(copy)
        })
    }

    pub(super) fn note_assignment(&mut self, place: &Place) {
        let time = self.next();
        self.captures.latest.push((time, place.var));
        // An element is never captured apart from its array.
        if place.steps.iter().all(|step| matches!(step, Step::Field(_) | Step::Part(_))) {
            let running = self.inlined.iter().map(|closure| closure.time).collect();
            self.captures.assignments.entry(place.var).or_default().push((time, running));
        }
    }

    /// If the variable has been assigned since a closure around this code captured it: its value
    /// then, and whether that closure assigns to it too.
    fn captured(&self, var: VarId) -> Option<(Value, bool)> {
        let assignments = self.captures.assignments.get(&var)?;
        self.scope.closures_that_capture(var).into_iter().rev().find_map(|made| {
            let since = || assignments.iter().rev().take_while(|(time, _)| *time > made);
            let by = |is_inside| since().any(|(_, running)| running.contains(&made) == is_inside);
            let value = self.captures.values.get(&made)?.get(&var).filter(|_| by(false))?;
            Some((value.clone(), by(true)))
        })
    }

    /// The value of a variable that the source names.
    pub(super) fn read_by_name(&mut self, var: VarId) -> Value {
        let value = match self.captured(var) {
            Some((value, assigns)) if value.is_live() || assigns && can_be_moved(&value) => {
                self.refuse_here(REASSIGNED)
            }
            Some((value, false)) if !matches!(value, Value::Total(_)) => value,
            _ => self.read(var),
        };
        self.unfolded(value)
    }

    /// Whether a variable that the source names is the one that a change reaches.
    pub(super) fn is_shared(&mut self, var: VarId) -> bool {
        let is_apart = self.captured(var).is_some_and(|(value, _)| can_be_moved(&value));
        if is_apart {
            self.refuse_here(REASSIGNED);
        }
        !is_apart
    }
}
