//! The methods that use up an iterator. Each is a loop over a hidden variable.

use syn::Type;
use vopt_graph::Literal;

use super::Lowering;
use super::assign::Place;
use super::iter::Iter;
use super::operator::{plus, times};
use super::value::Value;
use crate::shape::{Shape, sequence};
use crate::tag::Tag;

impl Lowering<'_> {
    pub(super) fn fold(
        &mut self,
        iter: &Iter,
        start: Value,
        step: &dyn Fn(&mut Lowering<'_>, Value, Value) -> Value,
    ) -> Value {
        let start = self.settle(start);
        let place = Place { var: self.hidden_var(start), steps: Vec::new() };
        self.for_each(iter, &None, true, &mut |this, item| {
            let value = step(this, this.read(place.var), item);
            let value = this.settle(value);
            this.write(&place, value);
        });
        self.read(place.var)
    }

    pub(super) fn collect(&mut self, iter: &Iter) -> Value {
        self.collect_all(&[iter])
    }

    pub(super) fn collect_all(&mut self, iters: &[&Iter]) -> Value {
        let place = Place { var: self.hidden_var(Value::array(Vec::new())), steps: Vec::new() };
        let errors = self.errors.len();
        for iter in iters {
            self.for_each(iter, &None, true, &mut |this, item| this.push(&place, item));
        }
        match self.read(place.var) {
            _ if self.errors.len() > errors => Value::Refused,
            Value::Rust(array) => Value::rust(array.tokens, array.shape),
            other => other,
        }
    }

    /// `sum` or `product`, of the type `ty` if the source gives one.
    pub(super) fn total(&mut self, iter: &Iter, is_sum: bool, ty: Option<&Type>) -> Value {
        let (op, unit) = if is_sum { (plus(), 0) } else { (times(), 1) };
        let start = match ty.map(|ty| (ty, Shape::of(ty))) {
            Some((ty, Shape::Int)) => self.ascribe(Value::Int(unit, Default::default()), ty),
            Some((ty, Shape::Array(..))) if is_sum && sequence(ty).is_some() => self.zeros(ty),
            Some((ty, Shape::Data | Shape::Matrix))
                if self.definitions.layout(ty) != Shape::Float =>
            {
                match (self.definitions.layout(ty), is_sum) {
                    (Shape::Record(Tag::Complex, _), _) => Value::Record(
                        Tag::Complex,
                        [unit as f64, 0.0].map(|part| self.exact(part)).into(),
                    ),
                    (Shape::Record(Tag::Matrix, _) | Shape::Array(..), _) => {
                        let (ty, name) = (
                            self.definitions.expanded(ty),
                            if is_sum { "zeros" } else { "identity" },
                        );
                        self.matrix_constructor(&ty, name, &[])
                            .unwrap_or_else(|| self.exact(unit as f64))
                    }
                    _ => self.exact(unit as f64),
                }
            }
            _ => Value::Number(self.literal(Literal::exact(unit as f64))),
        };
        self.fold(iter, start, &|this, total, item| this.operate(op, total, item))
    }

    /// Calls a method that uses up an iterator, if it is one.
    pub(super) fn consume(
        &mut self,
        iter: &Iter,
        name: &str,
        arguments: &[Value],
        ty: Option<&Type>,
    ) -> Option<Value> {
        Some(match (name, arguments) {
            ("sum" | "product", []) => self.total(iter, name == "sum", ty),
            ("collect", []) => self.collect(iter),
            ("count", []) => self.fold(iter, Value::index(0), &|this, count, _| {
                this.operate(plus(), count, Value::index(1))
            }),
            ("len", []) => self.consume(&iter.speculative(), "count", &[], ty)?,
            ("fold", [start, step]) => self.fold(iter, start.clone(), &|this, total, item| {
                this.apply(step, vec![total, item])
            }),
            ("reduce", [step]) => {
                let items = self.collect(iter);
                let first = self.index(items.clone(), Value::index(0));
                let items = self.iterator(items)?;
                let rest = self.adapt(items, "skip", Value::index(1))?;
                Value::Present(self.consume(&rest, "fold", &[first, step.clone()], ty)?.into())
            }
            ("min_by" | "max_by", [compare]) => {
                let (is_least, compare) = (name == "min_by", compare.clone());
                let step = Value::builtin(move |this, pair| {
                    this.extreme(is_least, &compare, [pair[0].clone(), pair[1].clone()])
                });
                self.consume(iter, "reduce", &[step], None)?
            }
            ("last", []) => {
                let last = Value::builtin(|_, mut pair| pair.remove(1));
                self.consume(iter, "reduce", &[last], None)?
            }
            ("for_each", [step]) => {
                self.for_each(iter, &None, true, &mut |this, item| {
                    _ = this.apply(step, vec![item])
                });
                Value::unit()
            }
            ("all" | "any", [test]) => {
                let is_all = name == "all";
                self.fold(&iter.speculative(), Value::Flag(is_all), &|this, so_far, item| {
                    let next = |this: &mut Lowering<'_>| this.apply(test, vec![item.clone()]);
                    let settled = |_: &mut Lowering<'_>| Value::Flag(!is_all);
                    if is_all {
                        this.choose(so_far, &next, &settled)
                    } else {
                        this.choose(so_far, &settled, &next)
                    }
                })
            }
            _ => return None,
        })
    }
}
