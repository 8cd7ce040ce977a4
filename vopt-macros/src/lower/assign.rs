//! Assignments, and the places that they write.
//!
//! A variable simply gets a new value at compile time, and so does an element at a known index.
//! An index that is known only at run time needs an array of the driver that is changed in place.

use proc_macro2::TokenStream;
use quote::quote;
use syn::spanned::Spanned;
use syn::{BinOp, Expr, ExprAssign, ExprBinary, Member, UnOp};
use vopt_graph::Id;

use super::expr::inner;
use super::hints::member_name;
use super::index::COORDINATES;
use super::record::Sort;
use super::record::steps_to;
use super::sites::site;
use super::value::{Rust, Value};
use super::witness::Claim;
use super::{Frozen, Lowering, VarId, integer};
use crate::shape::Shape;
use crate::tag::Tag;
use crate::tokens::mentions;

pub const ADVANCED: &str = "vopt cannot follow how far this moves a named iterator; call it where \
                            the iterator is made";

#[derive(Clone)]
pub enum Step {
    Index(Value),
    Field(usize),
    /// A part of a record.
    Part(usize),
}

/// A local variable, or a part of one.
#[derive(Clone)]
pub struct Place {
    pub var: VarId,
    pub steps: Vec<Step>,
}

impl Place {
    pub fn then(&self, step: Step) -> Self {
        Self { var: self.var, steps: self.steps.iter().cloned().chain([step]).collect() }
    }
}

/// Whether an expression names something that outlives it.
pub fn is_place(expr: &Expr) -> bool {
    matches!(inner(expr), Expr::Path(_) | Expr::Field(_) | Expr::Index(_) | Expr::Unary(_))
}

/// The shape of a container that also holds `part` at the end of `steps`.
fn widened(shape: &Shape, steps: &[Step], part: &Shape) -> Option<Shape> {
    let Some((step, rest)) = steps.split_first() else { return shape.join(part) };
    match (step, shape) {
        (Step::Index(Value::Range(_)), _) => None,
        (Step::Index(_), Shape::Array(element, length)) => {
            Some(Shape::Array(widened(element, rest, part)?.into(), *length))
        }
        (Step::Index(_), Shape::Data | Shape::Any(_)) => {
            Some(Shape::array(widened(shape, rest, part)?))
        }
        (&Step::Field(k), Shape::Tuple(parts)) => {
            let mut parts = parts.clone();
            parts[k] = widened(parts.get(k)?, rest, part)?;
            Some(Shape::Tuple(parts))
        }
        (&Step::Part(k), Shape::Record(tag, parts)) => {
            let mut parts = parts.clone();
            parts[k] = widened(parts.get(k)?, rest, part)?;
            Some(Shape::Record(tag.clone(), parts))
        }
        _ => None,
    }
}

/// The shape at the end of `steps`.
fn shape_at<'s>(shape: &'s Shape, steps: &[Step]) -> &'s Shape {
    steps.iter().fold(shape, |shape, step| match (step, shape) {
        (Step::Field(k), Shape::Tuple(parts)) | (Step::Part(k), Shape::Record(_, parts)) => {
            &parts[*k]
        }
        (_, Shape::Array(element, _)) => element,
        _ => shape,
    })
}

/// `whole` with one part replaced, if the macro follows the parts one by one.
fn replaced(whole: &Value, steps: &[Step], part: &Value) -> Option<Value> {
    let Some((step, rest)) = steps.split_first() else { return Some(part.clone()) };
    let with = |items: &[Value], k: usize| {
        let mut items = items.to_vec();
        items[k] = replaced(items.get(k)?, rest, part)?;
        Some(items)
    };
    match (step, whole) {
        (&Step::Index(Value::Int(k, _)), Value::Array(items, _)) => {
            with(items, k as usize).map(Value::array)
        }
        (&Step::Field(k), Value::Tuple(items)) => Some(Value::Tuple(with(items, k)?.into())),
        (&Step::Part(k), Value::Record(tag, items)) => {
            Some(Value::Record(tag.clone(), with(items, k)?.into()))
        }
        _ => None,
    }
}

impl Lowering<'_> {
    /// The place that an expression names. Reports why there is none.
    pub(super) fn place(&mut self, expr: &Expr) -> Option<Place> {
        match inner(expr) {
            Expr::Path(path) => {
                if let Some(mut var) = self.local_path(path) {
                    // Each use of a constant is a new temporary.
                    if !self.scope.locals().any(|local| local == var) {
                        var = self.hidden_var(self.read(var));
                    }
                    return self.is_shared(var).then_some(Place { var, steps: Vec::new() });
                }
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Deref(_)) => {
                return self.target(&unary.expr);
            }
            Expr::Index(index) => {
                let (base, at) = (self.target(&index.expr), self.position(&index.index));
                integer::unify(&at, &Value::index(0));
                let (base, at) = (base.filter(|_| !at.is_refused())?, self.settle(at));
                return Some(match (self.record_at(&base), &at) {
                    (Some(Tag::Matrix), Value::Tuple(at)) => base
                        .then(Step::Part(0))
                        .then(Step::Index(at[1].clone()))
                        .then(Step::Index(at[0].clone())),
                    (Some(Tag::Point), _) => base.then(Step::Part(0)).then(Step::Index(at)),
                    (None, Value::Tuple(at)) => base.then(Step::Index(at[0].clone())),
                    _ => base.then(Step::Index(at)),
                });
            }
            Expr::Field(field) => {
                let base = self.target(&field.base)?;
                if let Some(steps) = self
                    .record_at(&base)
                    .and_then(|tag| steps_to(&tag, &member_name(&field.member)))
                {
                    return Some(steps.into_iter().fold(base, |place, step| place.then(step)));
                }
                match &field.member {
                    Member::Unnamed(k) => return Some(base.then(Step::Field(k.index as usize))),
                    Member::Named(name) => {
                        let (whole, k) =
                            (self.read_place(&base), COORDINATES.iter().position(|c| name == c));
                        let is_vector =
                            !whole.has_shape(&Shape::Data) || self.sort_of(&whole) == Sort::Vector;
                        if let (true, Some(k)) = (is_vector, k) {
                            return Some(base.then(Step::Index(Value::index(k))));
                        }
                    }
                }
            }
            _ => {}
        }
        self.refuse(
            expr,
            "only local variables, and their elements, can be changed here; copy this into a `let \
             mut`",
        );
        None
    }

    /// The kind of the record at a place. Data there is first replaced by a copy in parts.
    fn record_at(&mut self, place: &Place) -> Option<Tag> {
        let whole = self.read(place.var);
        let may_hold = |part: &Value| match part {
            Value::Rust(rust) => {
                rust.shape.has_record()
                    || rust.hint.as_ref().is_some_and(|ty| self.definitions.layout(ty).has_record())
            }
            other => matches!(other, Value::Record(..)),
        };
        let value = whole.any(&may_hold).then(|| self.read_place(place))?;
        let was_record = matches!(value, Value::Record(..));
        let opened = self.opened_by_hint(value);
        let Value::Record(tag, _) = &opened else { return None };
        if !was_record {
            self.write(place, opened.clone());
        }
        Some(tag.clone())
    }

    /// Like [`Self::place`], and goes through a mutable reference that is there.
    pub(super) fn target(&mut self, expr: &Expr) -> Option<Place> {
        if let Expr::Reference(reference) = inner(expr) {
            return self.target(&reference.expr);
        }
        let place = self.place(expr)?;
        match self.peek(&place) {
            Some(Value::Place(behind)) => Some((**behind).clone()),
            Some(Value::Refused) => None,
            _ => Some(place),
        }
    }

    /// The value at a place, if the macro follows the parts on the way one by one.
    fn peek(&self, place: &Place) -> Option<&Value> {
        place.steps.iter().try_fold(&self.state.vars[place.var].value, |whole, step| {
            match (step, whole) {
                (&Step::Index(Value::Int(k, _)), Value::Array(items, _)) => items.get(k as usize),
                (&Step::Field(k), Value::Tuple(items))
                | (&Step::Part(k), Value::Record(_, items)) => items.get(k),
                (_, Value::Refused) => Some(whole),
                _ => None,
            }
        })
    }

    /// Refuses a `&mut` to a `&mut`, which the compiler may coerce unseen, and one to an iterator.
    pub(super) fn may_borrow(&mut self, place: &Place, at: &Expr) -> bool {
        let value = self.peek(place).unwrap_or(&self.state.vars[place.var].value);
        let is_nested = value.any(&|part| matches!(part, Value::Place(_)));
        let is_iterator = value.any(&|part| matches!(part, Value::Iter(_) | Value::Range(_)));
        if is_nested {
            self.refuse(at, "this holds a `&mut` already; pass that on, or write `&mut *`");
        } else if is_iterator {
            self.refuse(at, ADVANCED);
        }
        !is_nested && !is_iterator
    }

    pub(super) fn mutable_reference(&mut self, expr: &Expr) -> Value {
        let place = self.place(expr).filter(|place| self.may_borrow(place, expr));
        place.map_or(Value::Refused, |place| Value::Place(place.into()))
    }

    pub(super) fn swap(&mut self, places: [&Place; 2]) {
        let values = places.map(|place| {
            let value = self.read_place(place);
            self.settle(value)
        });
        places.into_iter().rev().zip(values).for_each(|(place, value)| self.write(place, value));
    }

    pub(super) fn read_place(&mut self, place: &Place) -> Value {
        let whole = self.unfolded(self.read(place.var));
        place.steps.iter().fold(whole, |whole, step| self.part(whole, step))
    }

    pub(super) fn part(&mut self, whole: Value, step: &Step) -> Value {
        match step {
            Step::Index(at) => self.index(whole, at.clone()),
            Step::Field(k) => self.field(whole, &Member::Unnamed((*k).into())),
            Step::Part(k) => match self.referent(whole) {
                Value::Record(_, parts) => parts[*k].clone(),
                Value::Refused => Value::Refused,
                _ => self.refuse_here("vopt cannot follow this field; copy it into a `let mut`"),
            },
        }
    }

    pub(super) fn assignment(&mut self, assign: &ExprAssign) -> Value {
        let value = self.expr(&assign.right);
        self.span = assign.eq_token.span;
        let value = self.settle(value);
        self.assign_to(&assign.left, value);
        Value::unit()
    }

    fn assign_to(&mut self, left: &Expr, value: Value) {
        match inner(left) {
            Expr::Infer(_) => {}
            Expr::Tuple(syn::ExprTuple { elems, .. })
            | Expr::Array(syn::ExprArray { elems, .. }) => {
                for (k, target) in elems.iter().enumerate() {
                    let part = match inner(left) {
                        Expr::Tuple(_) => self.field(value.clone(), &Member::Unnamed(k.into())),
                        _ => self.index(value.clone(), Value::index(k)),
                    };
                    self.assign_to(target, part);
                }
            }
            _ => self.place(left).into_iter().for_each(|place| self.write(&place, value.clone())),
        }
    }

    pub(super) fn compound_assignment(&mut self, binary: &ExprBinary, op: BinOp) -> Value {
        let (count, start) = (self.state.vars.len(), self.counter);
        let right = self.expr(&binary.right);
        let right = self.operand(right);
        if let Some(place) = self.place(&binary.left) {
            // For other operands, Rust finds the place first.
            let has_index = place.steps.iter().any(|step| matches!(step, Step::Index(_)));
            if has_index && self.captures.has_assignment(count, start) {
                self.claim(site(&binary.attrs), Claim::Primitive);
            }
            self.span = binary.op.span();
            let left = self.read_place(&place);
            let value = match op {
                BinOp::Shl(_) => self.shift(left, right),
                _ => self.operate(op, left, right),
            };
            let value = self.settle(value);
            self.write(&place, value);
        }
        Value::unit()
    }

    pub(super) fn set(&mut self, var: VarId, value: Value, owns: bool) {
        let version = self.next();
        self.state.vars[var] = super::Var { value, version, owns, is_capture: false };
    }

    /// Evaluates code that must not assign to the variables that exist now.
    pub(super) fn frozen<T>(&mut self, why: &'static str, run: impl FnOnce(&mut Self) -> T) -> T {
        let (vars, regions) = (self.state.vars.len(), self.regions.len());
        let outer = self.frozen.replace(Frozen { vars, regions, why });
        let result = run(self);
        self.frozen = outer;
        result
    }

    fn is_frozen(&mut self, var: VarId) -> bool {
        if self.state.vars[var].is_capture {
            self.refuse_here("a `move` closure cannot assign to what it captures; remove `move`");
            return true;
        }
        let why = match self.frozen {
            Some(frozen) if var < frozen.vars => frozen.why,
            _ if self.may_have_returned(var) => {
                "a closure cannot assign to what it captures after a `return` that depends on the \
                 variables; put the assignment in an `else`"
            }
            _ => return false,
        };
        self.refuse_here(why);
        true
    }

    /// Refuses a jump out of code that must have no effects.
    pub(super) fn may_leave(&mut self, region: usize) -> bool {
        let is_frozen = self.frozen.is_some_and(|frozen| region < frozen.regions);
        if is_frozen {
            self.refuse_here(
                "a guard, an assertion or a constraint cannot jump; do that before it",
            );
        }
        !is_frozen
    }

    /// The conditions on the variables that have been entered since `var` was declared.
    pub(super) fn guards_since(&self, var: VarId) -> Vec<Id> {
        self.guards.iter().filter(|guard| guard.1 > var).map(|guard| guard.0).collect()
    }

    /// Writes a value that is settled.
    pub(super) fn write(&mut self, place: &Place, value: Value) {
        if self.is_frozen(place.var) || self.is_reported(&value) {
            return;
        }
        self.note_assignment(place);
        self.note_data(&value);
        if let (Value::Total(own), true) = (self.read(place.var), place.steps.is_empty())
            && self.state.sums[own.sum].owner == place.var
        {
            return match value {
                Value::Total(new) if (new.sum, new.stamp) == (own.sum, own.stamp) => {
                    self.add_to_total(new)
                }
                _ => self.demote(own.sum),
            };
        }
        let (mut value, whole) = (self.closed(value), self.read(place.var));
        self.container_writes +=
            usize::from(whole.is_array() || matches!(whole, Value::Tuple(_) | Value::Record(..)));
        if let Some(ty) = self.declared.get(&place.var).filter(|_| place.steps.is_empty()).cloned()
        {
            value = self.coerce(value, &ty);
        }
        if let Some(old) = self.peek(place).cloned() {
            value = self.inherit(&old, value);
        }
        if let Some(whole) = replaced(&whole, &place.steps, &value) {
            return self.set(place.var, whole, false);
        }
        let guards = self.guards_since(place.var);
        let old = (!guards.is_empty()).then(|| self.read_place(place));
        let guarded = |value, guard| self.select(guard, value, old.clone().unwrap_or(Value::Unset));
        let value = guards.into_iter().rev().fold(value, guarded);
        if let Some((target, stored)) = self.in_place(place, value) {
            self.emit(quote!(#target = #stored;));
        }
    }

    fn note_data(&mut self, value: &Value) {
        let is_unknown = |shape: &Shape| matches!(shape, Shape::Data | Shape::Any(_));
        self.data_writes += usize::from(
            value.any(&|part| matches!(part, Value::Rust(own) if own.shape.any(&is_unknown))),
        );
    }

    /// Appends to a `Vec`.
    pub(super) fn push(&mut self, place: &Place, value: Value) {
        if self.is_frozen(place.var) {
            return;
        }
        if !self.guards_since(place.var).is_empty() {
            self.refuse_here(
                "the length of a `Vec` cannot depend on the variables; push in every case, and \
                 choose the value with `if`",
            );
            return;
        }
        let value = self.settle(value);
        self.note_data(&value);
        if let Value::Array(items, _) = self.read_place(place) {
            let longer = Value::array(items.iter().cloned().chain([value]).collect());
            return self.write(place, longer);
        }
        if let Some((_, stored)) = self.in_place(&place.then(Step::Index(Value::index(0))), value) {
            let Value::Rust(array) = &mut self.state.vars[place.var].value else { return };
            array.shape = forget_lengths(&array.shape);
            let target = path(&array.tokens, &place.steps);
            self.emit(quote!(#target.push(#stored);));
        }
    }

    /// Makes the driver own the variable in a type that can take `value` at `place`. Returns the
    /// place and the value as its expressions.
    fn in_place(&mut self, place: &Place, value: Value) -> Option<(TokenStream, TokenStream)> {
        let whole = self.read(place.var);
        let (shape, part) = (self.shape_to_store(&whole)?, self.shape_to_store(&value)?);
        let Some(wider) = widened(&shape, &place.steps, &part) else {
            self.refuse_here(
                "vopt cannot change this part in place; assign single elements of local arrays",
            );
            return None;
        };
        let stored = self.store(&[(value, shape_at(&wider, &place.steps).clone())]).remove(0);
        let stored = self.named(stored);
        let name = self.own(place.var, &wider, true);
        self.epoch += 1;
        Some((path(&name, &place.steps), stored))
    }

    /// The value, with shapes that cover what has since been written to the arrays that it reads.
    pub(super) fn refreshed(&self, value: &Value) -> Value {
        let all = |items: &[Value]| items.iter().map(|item| self.refreshed(item)).collect();
        match value {
            _ if !value.is_live() => value.clone(),
            Value::Ref(inner) => Value::Ref(self.refreshed(inner).into()),
            Value::Present(inner) => Value::Present(self.refreshed(inner).into()),
            Value::Tuple(items) => Value::Tuple(all(items)),
            Value::Record(tag, items) => Value::Record(tag.clone(), all(items)),
            Value::Array(items, _) => Value::Array(all(items), None),
            Value::Rust(rust) => {
                let shape = match self.contents.get(&rust.tokens.to_string()) {
                    Some(contents) => rust.shape.join(contents).unwrap_or(contents.clone()),
                    None => {
                        let mut arrays = self.contents.iter();
                        let varies =
                            arrays.any(|(name, all)| all.varies() && mentions(&rust.tokens, name));
                        rust.shape.map(&|part| match part {
                            Shape::Float | Shape::Real(_) if varies => Shape::Real(true),
                            Shape::Truth(_) if varies => Shape::Truth(true),
                            Shape::Any(_) if varies => Shape::Any(true),
                            other => other.clone(),
                        })
                    }
                };
                Value::Rust(Rust { shape, ..rust.clone() })
            }
            _ => value.clone(),
        }
    }

    /// Puts a variable into a `let mut` of the driver, and returns that name. With `may_keep`, it
    /// stays in the one that it has, if the type fits.
    pub(super) fn own(&mut self, var: VarId, shape: &Shape, may_keep: bool) -> TokenStream {
        let name = match self.read(var) {
            Value::Rust(rust)
                if may_keep && self.state.vars[var].owns && rust.shape.stored_like(shape) =>
            {
                rust.tokens
            }
            value => {
                let (stored, name) =
                    (self.store(&[(value, shape.clone())]).remove(0), self.fresh());
                self.emit(quote!(let mut #name = #stored;));
                quote!(#name)
            }
        };
        let contents = self.contents.entry(name.to_string()).or_insert(Shape::Unset);
        *contents = contents.join(shape).unwrap_or(shape.clone());
        self.set(
            var,
            Value::Rust(Rust { live: true, ..Rust::new(name.clone(), shape.clone()) }),
            true,
        );
        name
    }
}

fn path(name: &TokenStream, steps: &[Step]) -> TokenStream {
    steps.iter().fold(name.clone(), |whole, step| match step {
        Step::Index(at) => {
            let at = at.plain();
            quote!(#whole[#at])
        }
        Step::Field(k) => {
            let k = syn::Index::from(*k);
            quote!(#whole.#k)
        }
        Step::Part(k) => {
            let k = syn::Index::from(*k);
            quote!(#whole.__parts.#k)
        }
    })
}

fn forget_lengths(shape: &Shape) -> Shape {
    match shape {
        Shape::Array(element, _) => Shape::array(forget_lengths(element)),
        Shape::Tuple(parts) => Shape::Tuple(parts.iter().map(forget_lengths).collect()),
        Shape::Record(tag, parts) if tag.is_struct() => {
            Shape::Record(tag.clone(), parts.iter().map(forget_lengths).collect())
        }
        other => other.clone(),
    }
}
