//! Turns values into expressions of the driver, to keep or to pass on.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use vopt_graph::{Id, Node};

use super::convert::{convert, record};
use super::value::{Range, Rust, Value};
use super::{Lowering, Origin};
use crate::shape::Shape;
use crate::tag::Tag;

/// A value in the Rust type of a shape, but for the nodes that it waits for.
enum Stored {
    Real(Id),
    Ready(TokenStream),
    /// The plain result of arithmetic on data of an unknown type, and its enclosure.
    Either(TokenStream, Id),
    Tuple(Vec<Stored>),
    Array(Vec<Stored>),
    Record(Tag, Vec<Stored>),
}

impl Stored {
    fn nodes(&self, nodes: &mut Vec<Id>) {
        match self {
            Self::Real(node) | Self::Either(_, node) => nodes.push(*node),
            Self::Ready(_) => {}
            Self::Tuple(parts) | Self::Array(parts) | Self::Record(_, parts) => {
                parts.iter().for_each(|part| part.nodes(nodes))
            }
        }
    }
}

impl Lowering<'_> {
    /// The shape that the driver would keep the value in, if it can keep it.
    pub(super) fn shape_of(&mut self, value: &Value) -> Option<Shape> {
        Some(match value {
            Value::Refused | Value::Unset => Shape::Unset,
            Value::Number(number) => match *self.graph.node(number.node) {
                Node::Literal(_) => Shape::Float,
                Node::Input(k, _) if self.origins[k] == Origin::Plain => Shape::Float,
                _ => Shape::Real(self.graph.varies(number.node)),
            },
            Value::Total(_) => Shape::Real(true),
            Value::Truth(truth) => Shape::Truth(self.graph.varies(truth.node)),
            Value::Flag(_) => Shape::Bool,
            Value::Int(..) => Shape::Int,
            Value::Rust(rust) if rust.enclosed.is_some() => Shape::Any(false),
            Value::Rust(rust) => rust.shape.clone(),
            Value::Tuple(items) => {
                Shape::Tuple(items.iter().map(|v| self.shape_of(v)).collect::<Option<_>>()?)
            }
            Value::Record(tag, items) => Shape::Record(
                tag.clone(),
                items.iter().map(|v| self.shape_of(v)).collect::<Option<_>>()?,
            ),
            Value::Array(items, _) => {
                let join = |all: Shape, item| all.join(&self.shape_of(item)?);
                Shape::Array(items.iter().try_fold(Shape::Unset, join)?.into(), Some(items.len()))
            }
            Value::Ref(inner) => match self.shape_of(inner)? {
                Shape::Data => Shape::Data,
                shape => Shape::Ref(shape.into()),
            },
            Value::Place(_) | Value::Range(_) | Value::Iter(_) => return None,
            Value::Callable(_) | Value::Present(_) => return None,
        })
    }

    pub(super) fn refuse_to_store(&mut self) -> Value {
        self.refuse_here(
            "a closure, an iterator or a `&mut` cannot be chosen or kept at run time here; use it \
             where it is made, or `collect` it",
        )
    }

    /// Like [`Self::shape_of`], and reports why there is none.
    pub(super) fn shape_to_store(&mut self, value: &Value) -> Option<Shape> {
        let shape = self.shape_of(value);
        if shape.is_none() {
            self.refuse_to_store();
        }
        shape.filter(|_| !self.is_reported(value))
    }

    fn prepare(&mut self, value: Value, shape: &Shape) -> Stored {
        self.is_reported(&value);
        match (value, shape) {
            (value, Shape::Ref(shape)) => self.prepare(value, shape),
            (Value::Refused | Value::Unset, Shape::Tuple(parts)) => {
                Stored::Tuple(parts.iter().map(|part| self.prepare(Value::Unset, part)).collect())
            }
            (Value::Refused | Value::Unset, Shape::Array(element, length)) => Stored::Array(
                (0..length.unwrap_or(0)).map(|_| self.prepare(Value::Unset, element)).collect(),
            ),
            (Value::Refused | Value::Unset, Shape::Record(tag, parts)) => Stored::Record(
                tag.clone(),
                parts.iter().map(|part| self.prepare(Value::Unset, part)).collect(),
            ),
            (Value::Unset, Shape::Truth(_)) => Stored::Real(self.graph.exact(0.0)),
            (Value::Unset, Shape::Unset) => Stored::Tuple(Vec::new()),
            (value, Shape::Float | Shape::Real(_)) => Stored::Real(self.number(value).node),
            (value, Shape::Truth(_)) => Stored::Real(self.truth(value).node),
            (Value::Refused | Value::Unset, _) => {
                Stored::Ready(quote!(::core::default::Default::default()))
            }
            (value @ Value::Ref(_), Shape::Data) => {
                Stored::Ready(value.plain().unwrap_or_default())
            }
            (value @ (Value::Ref(_) | Value::Place(_)), _) => {
                let value = self.referent(value);
                self.prepare(value, shape)
            }
            (Value::Tuple(items), Shape::Tuple(parts)) => Stored::Tuple(
                items.iter().zip(parts).map(|(v, part)| self.prepare(v.clone(), part)).collect(),
            ),
            (Value::Array(items, _), Shape::Array(element, _)) => Stored::Array(
                items.iter().map(|item| self.prepare(item.clone(), element)).collect(),
            ),
            (Value::Record(tag, items), Shape::Record(same, parts)) if tag == *same => {
                Stored::Record(
                    tag,
                    items
                        .iter()
                        .zip(parts)
                        .map(|(v, part)| self.prepare(v.clone(), part))
                        .collect(),
                )
            }
            // A matrix with one column is a vector only where the macro can tell.
            (Value::Record(Tag::Matrix, parts), Shape::Array(..)) => {
                let column = self.index(parts[0].clone(), Value::index(0));
                self.prepare(column, shape)
            }
            (column @ Value::Array(..), Shape::Record(Tag::Matrix, _)) => {
                self.prepare(Value::Record(Tag::Matrix, [Value::array(vec![column])].into()), shape)
            }
            (Value::Rust(Rust { tokens, enclosed: Some(node), .. }), Shape::Any(_)) => {
                Stored::Either(tokens, node)
            }
            (Value::Rust(rust), _) => Stored::Ready(convert(&rust.tokens, &rust.shape, shape)),
            (value, _) => Stored::Ready(
                value
                    .plain()
                    .filter(|_| !value.any(&|part| matches!(part, Value::Number(_))))
                    .unwrap_or_else(|| {
                        self.refuse_here("this does not have the type that vopt expects here");
                        TokenStream::new()
                    }),
            ),
        }
    }

    fn spell(&self, stored: &Stored) -> TokenStream {
        let all = |parts: &[Stored]| parts.iter().map(|part| self.spell(part)).collect::<Vec<_>>();
        match stored {
            Stored::Real(node) => {
                let real = self.real(*node);
                quote!(__rt::Number::real(&#real))
            }
            Stored::Ready(tokens) => tokens.clone(),
            Stored::Either(plain, node) => {
                let real = self.real(*node);
                quote_spanned!(self.span=> __rt::Either::either(#plain, &#real))
            }
            Stored::Tuple(parts) => {
                let parts = all(parts);
                quote!((#(#parts,)*))
            }
            Stored::Record(tag, parts) => record(tag, all(parts).into_iter()),
            Stored::Array(parts) => {
                let parts = all(parts);
                quote!(__rt::array([#(#parts),*]))
            }
        }
    }

    /// An owned copy of each value, in the Rust type of its shape. One block computes them all.
    pub(super) fn store(&mut self, values: &[(Value, Shape)]) -> Vec<TokenStream> {
        let stored: Vec<_> =
            values.iter().map(|(value, shape)| self.prepare(value.clone(), shape)).collect();
        let mut nodes = Vec::new();
        stored.iter().for_each(|stored| stored.nodes(&mut nodes));
        if nodes.iter().any(|&node| !self.is_held(node)) {
            self.hold(&nodes);
        }
        stored.iter().map(|stored| self.spell(stored)).collect()
    }

    /// The value as something that the driver holds, to index or to iterate at run time.
    pub(super) fn resident(&mut self, value: Value) -> Option<Rust> {
        match self.referent(value) {
            Value::Rust(rust) | Value::Array(_, Some(rust)) => Some(rust),
            value => {
                let shape = self.shape_to_store(&value)?;
                let mut nodes = Vec::new();
                self.prepare(value.clone(), &shape).nodes(&mut nodes);
                self.hoist(nodes);
                let stored = self.store(&[(value, shape.clone())]).remove(0);
                Some(Rust::new(self.named(stored), shape))
            }
        }
    }

    /// How many numbers a table holds, if they are all data that need at most a sign.
    fn table_size(&self, value: &Value) -> Option<usize> {
        match value {
            Value::Number(number) if !self.graph.varies(number.node) => Some(1),
            Value::Int(..) => Some(1),
            Value::Tuple(items) | Value::Array(items, _) => {
                items.iter().map(|v| self.table_size(v)).sum()
            }
            _ => None,
        }
    }

    /// Fixes a value that waits while other operands are evaluated.
    pub(super) fn operand(&mut self, value: Value) -> Value {
        if value.is_live() { self.settle(value) } else { value }
    }

    /// Fixes a value that gets a name, so that later changes do not reach it.
    pub(super) fn settle(&mut self, value: Value) -> Value {
        match value {
            Value::Rust(rust) => {
                let tokens = &rust.tokens;
                let tokens = match rust.shape {
                    Shape::Int | Shape::Bool => self.named(tokens.clone()),
                    _ if rust.live => self.named(convert(tokens, &rust.shape, &rust.shape)),
                    _ if rust.enclosed.is_some() => self.named(tokens.clone()),
                    _ => {
                        let name = self.named(quote!(&#tokens));
                        quote!((*#name))
                    }
                };
                Value::Rust(Rust { tokens, live: false, ..rust })
            }
            Value::Tuple(items) => {
                Value::Tuple(items.iter().map(|v| self.settle(v.clone())).collect())
            }
            Value::Record(tag, items) => {
                let part = |part: &Value| match part {
                    // It keeps its text, by which the sides of a branch know that it is unchanged.
                    Value::Rust(own)
                        if !own.live && own.shape == Shape::Data && own.enclosed.is_none() =>
                    {
                        part.clone()
                    }
                    _ => self.settle(part.clone()),
                };
                Value::Record(tag, items.iter().map(part).collect())
            }
            Value::Array(items, None) => {
                let array =
                    Value::Array(items.iter().map(|v| self.settle(v.clone())).collect(), None);
                match (&array, self.table_size(&array)) {
                    (Value::Array(items, _), Some(_))
                        if items.len() > super::iter::MAX_UNROLLED =>
                    {
                        Value::Array(items.clone(), self.resident(array.clone()))
                    }
                    _ => array,
                }
            }
            Value::Present(inner) => Value::Present(self.settle((*inner).clone()).into()),
            Value::Range(range) => {
                let [start, end] =
                    [&range.start, &range.end].map(|end| end.clone().map(|v| self.settle(v)));
                Value::Range(Range { start, end, ..*range }.into())
            }
            other => other,
        }
    }
}
