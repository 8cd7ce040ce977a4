//! What an expression evaluates to at compile time.

use std::rc::Rc;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Expr, Pat, Type};
use vopt_graph::{Id, Node};

use super::assign::Place;
use super::integer::IntType;
use super::iter::Iter;
use super::names::Scope;
use super::witness::untyped;
use super::{Lowering, Origin, VarId};
use crate::shape::Shape;
use crate::tag::Tag;

/// The most operations in the expression for a plain result.
const MAX_PLAIN: usize = 48;

/// The expression for what the plain function computes from data. It has no effects, and reads
/// nothing that changes.
#[derive(Clone)]
pub struct Plain {
    pub tokens: TokenStream,
    /// How many operations on doubles it takes, each of which may round.
    pub roundings: usize,
}

impl Plain {
    pub fn exact(tokens: TokenStream) -> Option<Self> {
        Some(Self { tokens, roundings: 0 })
    }

    /// An operation on `parts`, if they all have a plain result.
    pub fn of(
        parts: &[&Option<Self>],
        roundings: usize,
        build: impl FnOnce(&[&TokenStream]) -> TokenStream,
    ) -> Option<Self> {
        let parts = parts.iter().map(|part| part.as_ref()).collect::<Option<Vec<_>>>()?;
        let roundings = parts.iter().fold(roundings, |sum, part| sum + part.roundings);
        let tokens: Vec<_> = parts.iter().map(|part| &part.tokens).collect();
        (roundings <= MAX_PLAIN).then(|| Self { tokens: build(&tokens), roundings })
    }
}

/// A node of the graph.
#[derive(Clone)]
pub struct Number {
    pub node: Id,
    pub plain: Option<Plain>,
}

impl From<Id> for Number {
    fn from(node: Id) -> Self {
        Self { node, plain: None }
    }
}

/// The type that a value likely has in the plain function.
pub type Hint = Option<Rc<Type>>;

/// An expression of the driver that has no effects.
#[derive(Clone)]
pub struct Rust {
    pub tokens: TokenStream,
    pub shape: Shape,
    /// For arithmetic on data of an unknown type: its enclosure, in case that type is `f64`.
    pub enclosed: Option<Id>,
    /// Whether it reads an array that is changed in place.
    pub live: bool,
    pub hint: Hint,
}

impl Rust {
    pub fn new(tokens: TokenStream, shape: Shape) -> Self {
        Self { tokens, shape, enclosed: None, live: false, hint: None }
    }

    /// A part or a view of this.
    pub fn part(&self, tokens: TokenStream, shape: Shape) -> Self {
        Self { tokens, shape, enclosed: None, live: self.live, hint: None }
    }

    /// Its elements as a slice, and their shape.
    pub fn elements(&self) -> Option<(TokenStream, Shape)> {
        let element = match &self.shape {
            Shape::Array(element, _) => (**element).clone(),
            Shape::Data | Shape::Any(_) => self.shape.clone(),
            _ => return None,
        };
        let tokens = &self.tokens;
        Some((quote!(__rt::IntoArray::elements(&#tokens)), element))
    }
}

/// A closure or a nested function, which is inlined where it is called.
pub struct Closure {
    /// When it was made.
    pub time: usize,
    pub inputs: Vec<Pat>,
    pub output: Option<Type>,
    pub body: Expr,
    pub scope: Scope,
}

pub type Builtin = dyn Fn(&mut Lowering<'_>, Vec<Value>) -> Value;

#[derive(Clone)]
pub enum Callable {
    Closure(Rc<Closure>),
    /// A function that is named by its path.
    Path(Rc<syn::ExprPath>),
    Builtin(Rc<Builtin>),
}

#[derive(Clone)]
pub struct Range {
    pub start: Option<Value>,
    pub end: Option<Value>,
    pub inclusive: bool,
}

/// The running total of a loop, plus `extra`. Nothing can read it before the loop ends.
#[derive(Clone, Copy)]
pub struct Total {
    pub sum: usize,
    /// Which state of the sum this was read from.
    pub stamp: usize,
    pub extra: Option<Id>,
}

#[derive(Clone)]
pub enum Value {
    /// An error was reported. Whatever uses this stays silent.
    Refused,
    /// No value: the code has jumped away, or the variable is not yet assigned.
    Unset,
    Number(Number),
    /// A condition as the number 0 or 1. Its plain result is a `bool`.
    Truth(Number),
    Flag(bool),
    /// A whole number that is not negative.
    Int(u64, IntType),
    Rust(Rust),
    Tuple(Rc<[Value]>),
    /// The elements, and a copy that the driver may hold already.
    Array(Rc<[Value]>, Option<Rust>),
    /// A struct, an `Option` or one of nalgebra's types, part by part.
    Record(Tag, Rc<[Value]>),
    Ref(Rc<Value>),
    /// A mutable reference.
    Place(Rc<Place>),
    Range(Rc<Range>),
    Iter(Rc<Iter>),
    Callable(Callable),
    /// An `Option` that can only be unwrapped, such as the first element of an array.
    Present(Rc<Value>),
    Total(Total),
}

impl Value {
    pub fn unit() -> Self {
        Self::Tuple([].into())
    }

    pub fn number(node: Id) -> Self {
        Self::Number(node.into())
    }

    pub fn rust(tokens: TokenStream, shape: Shape) -> Self {
        Self::Rust(Rust::new(tokens, shape))
    }

    pub fn index(index: usize) -> Self {
        Self::Int(index as u64, IntType::named("usize"))
    }

    pub fn array(items: Vec<Self>) -> Self {
        Self::Array(items.into(), None)
    }

    pub fn builtin(call: impl Fn(&mut Lowering<'_>, Vec<Self>) -> Self + 'static) -> Self {
        Self::Callable(Callable::Builtin(Rc::new(call)))
    }

    pub fn borrowed(self) -> Self {
        match self {
            Self::Refused | Self::Unset | Self::Number(_) | Self::Truth(_) | Self::Total(_) => self,
            Self::Callable(_) => self,
            _ => Self::Ref(self.into()),
        }
    }

    pub fn is_refused(&self) -> bool {
        matches!(self, Self::Refused)
    }

    pub fn has_shape(&self, shape: &Shape) -> bool {
        matches!(self, Self::Rust(rust) if rust.shape == *shape)
    }

    /// Whether it is data, or a reference to data, of whose type only the compiler knows.
    pub fn is_opaque(&self) -> bool {
        match self {
            Self::Ref(inner) => inner.is_opaque(),
            other => matches!(other, Self::Rust(Rust { shape: Shape::Data, enclosed: None, .. })),
        }
    }

    /// Like [`Self::plain`], for code that consumes it. The driver only borrows the data.
    pub fn owned(&self) -> Option<TokenStream> {
        let tokens = self.plain()?;
        Some(if let Self::Ref(_) = self {
            tokens
        } else {
            quote!(::core::clone::Clone::clone(&#tokens))
        })
    }

    pub fn is_int(&self) -> bool {
        matches!(self, Self::Int(..)) || self.has_shape(&Shape::Int)
    }

    pub fn is_logical(&self) -> bool {
        matches!(self, Self::Flag(_) | Self::Truth(_)) || self.has_shape(&Shape::Bool)
    }

    /// Whether the test holds for the value, or for a part that the macro follows.
    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Tuple(items) | Self::Array(items, _) | Self::Record(_, items) => {
                    items.iter().any(|v| v.any(test))
                }
                Self::Ref(inner) | Self::Present(inner) => inner.any(test),
                _ => false,
            }
    }

    /// Whether it reads an array that is changed in place.
    pub fn is_live(&self) -> bool {
        self.any(&|part| matches!(part, Self::Rust(rust) if rust.live))
    }

    pub fn is_array(&self) -> bool {
        matches!(self, Self::Array(..) | Self::Rust(Rust { shape: Shape::Array(..), .. }))
    }

    /// Takes data of an unknown type as an array. The driver compiles only if it is one, so a
    /// user's own type with like-named methods is never mistaken for it.
    pub fn into_array(self) -> Self {
        match self {
            Self::Rust(rust) if rust.shape == Shape::Data => {
                Self::Rust(Rust { shape: Shape::array(Shape::Data), enclosed: None, ..rust })
            }
            other => other,
        }
    }

    /// The length of an array, if it is known.
    pub fn length(&self) -> Option<usize> {
        match self {
            Self::Array(items, _) => Some(items.len()),
            Self::Rust(Rust { shape: Shape::Array(_, length), .. }) => *length,
            _ => None,
        }
    }

    /// The expression with the type and the value that the plain function has here.
    pub fn plain(&self) -> Option<TokenStream> {
        let all = |items: &[Self]| items.iter().map(Self::plain).collect::<Option<Vec<_>>>();
        Some(match self {
            Self::Number(number) | Self::Truth(number) => number.plain.clone()?.tokens,
            Self::Flag(flag) => quote!(#flag),
            Self::Int(value, ty) => ty.spell(*value),
            Self::Rust(rust) if !rust.shape.varies() && !rust.shape.has_record() => {
                rust.tokens.clone()
            }
            Self::Rust(rust) if matches!(rust.shape, Shape::Any(_)) => rust.tokens.clone(),
            Self::Tuple(items) => all(items).map(|items| quote!((#(#items,)*)))?,
            Self::Array(items, _) => all(items).map(|items| quote!([#(#items),*]))?,
            Self::Ref(inner) => inner.plain().map(|inner| quote!((&#inner)))?,
            Self::Range(range) => {
                let end = |end: &Option<Self>| end.as_ref().map_or(Some(quote!()), Self::plain);
                let (start, end) = (end(&range.start)?, end(&range.end)?);
                if range.inclusive { quote!((#start..=#end)) } else { quote!((#start..#end)) }
            }
            _ => return None,
        })
    }
}

impl Lowering<'_> {
    /// Reads an expression of the driver whose shape is known into the value that stands for it.
    pub(super) fn wrap(&mut self, rust: Rust) -> Value {
        let tokens = &rust.tokens;
        match &rust.shape {
            Shape::Unset => Value::Unset,
            Shape::Float | Shape::Real(_) => Value::Number(self.read_number(&rust)),
            Shape::Truth(_) => Value::Truth(self.read_number(&rust).node.into()),
            // It may be an index, and inputs are told apart by their text.
            Shape::Int | Shape::Bool | Shape::Data | Shape::Any(_) if rust.live => {
                let key = format!("{} {}", self.epoch, untyped(tokens));
                let copy =
                    self.state.snapshots.get(&key).cloned().unwrap_or_else(|| {
                        self.named(quote!(::core::clone::Clone::clone(&#tokens)))
                    });
                self.state.snapshots.insert(key, copy.clone());
                Value::rust(copy, rust.shape).with_hint(rust.hint)
            }
            Shape::Ref(inner) => {
                self.wrap(Rust { shape: (**inner).clone(), ..rust.clone() }).borrowed()
            }
            Shape::Tuple(parts) => {
                let part = |(index, shape): (usize, &Shape)| {
                    let (hint, index) =
                        (self.field_hint(&rust.hint, &index.to_string()), syn::Index::from(index));
                    self.wrap(Rust { hint, ..rust.part(quote!(#tokens.#index), shape.clone()) })
                };
                Value::Tuple(parts.iter().enumerate().map(part).collect())
            }
            Shape::Record(tag, parts) => {
                let subject =
                    rust.hint.as_ref().filter(|_| tag.is_struct() || *tag == Tag::Optional);
                let types = subject
                    .map(|ty| self.definitions.part_types(&self.definitions.subject(ty)))
                    .unwrap_or_default();
                let part = |(index, shape): (usize, &Shape)| {
                    let (hint, index) =
                        (types.get(index).cloned().flatten().map(Rc::new), syn::Index::from(index));
                    self.wrap(Rust {
                        hint,
                        ..rust.part(quote!(#tokens.__parts.#index), shape.clone())
                    })
                };
                Value::Record(tag.clone(), parts.iter().enumerate().map(part).collect())
            }
            _ => Value::Rust(rust),
        }
    }

    /// An input for a `Real` that the driver computes now, unless it holds one from the same text.
    pub(super) fn input(
        &mut self,
        real: TokenStream,
        live: bool,
        varies: bool,
        origin: Origin,
    ) -> Number {
        let key = format!("{} {}", if live { self.epoch + 1 } else { 0 }, untyped(&real));
        let node = self.state.inputs.get(&key).copied().unwrap_or_else(|| {
            let name = format_ident!("__r{}", self.origins.len());
            self.emit(quote!(let #name = #real;));
            let node = self.graph.insert(Node::Input(self.origins.len(), varies));
            self.origins.push(origin);
            self.state.inputs.insert(key, node);
            node
        });
        let plain = (!varies && matches!(origin, Origin::Plain | Origin::Passed)).then(|| {
            let name = self.real(node);
            Plain {
                tokens: quote!(__cx.plain(&#name)),
                roundings: usize::from(origin != Origin::Plain),
            }
        });
        Number { node, plain }
    }

    /// Follows references.
    pub(super) fn referent(&mut self, mut value: Value) -> Value {
        loop {
            value = match value {
                Value::Ref(inner) => (*inner).clone(),
                Value::Place(place) => self.read_place(&place),
                _ => return value,
            }
        }
    }

    /// `*value`. A number is the same as a reference to it.
    pub(super) fn deref(&mut self, value: Value) -> Value {
        match value {
            Value::Ref(inner) => (*inner).clone(),
            Value::Place(place) => self.read_place(&place),
            Value::Record(Tag::Unit, parts) => parts[0].clone(),
            Value::Rust(rust) if rust.shape == Shape::Data && rust.enclosed.is_none() => {
                let tokens = &rust.tokens;
                Value::Rust(rust.part(quote!((*#tokens)), Shape::Data))
                    .with_hint(self.inner_hint(&rust.hint))
            }
            other => other,
        }
    }

    /// A tuple or a record that is changed in place, as its parts are now.
    pub(super) fn unfolded(&mut self, value: Value) -> Value {
        match value {
            Value::Rust(rust @ Rust { shape: Shape::Tuple(_) | Shape::Record(..), .. }) => {
                self.wrap(rust)
            }
            other => other,
        }
    }

    pub(super) fn read(&self, var: VarId) -> Value {
        match self.state.vars[var].value {
            Value::Total(total) if self.state.sums[total.sum].owner == var => {
                Value::Total(Total { stamp: self.state.sums[total.sum].stamp, ..total })
            }
            ref value => value.clone(),
        }
    }

    /// Whether the value may depend on the variables.
    pub(super) fn varies(&self, value: &Value) -> bool {
        match value {
            Value::Number(number) | Value::Truth(number) => self.graph.varies(number.node),
            Value::Rust(rust) => rust.shape.varies(),
            Value::Tuple(items) | Value::Array(items, _) | Value::Record(_, items) => {
                items.iter().any(|v| self.varies(v))
            }
            Value::Ref(inner) | Value::Present(inner) => self.varies(inner),
            Value::Range(range) => range.start.iter().chain(&range.end).any(|v| self.varies(v)),
            Value::Place(_) | Value::Total(_) => true,
            _ => false,
        }
    }
}
