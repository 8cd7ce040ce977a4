//! Iterators and their adaptors.
//!
//! Adaptors that only arrange items are applied to a real iterator of the driver. Closures are
//! inlined in the loop that consumes it. Short sequences of a known length are unrolled.

use std::rc::Rc;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Label;

use super::Lowering;
use super::assign::{Place, Step};
use super::value::{Hint, Range, Rust, Value};
use crate::shape::Shape;
use crate::tag::Tag;

/// The longest sequence that is unrolled.
pub const MAX_UNROLLED: usize = 8;
/// The most copies of code that nested unrolling makes.
const MAX_COPIES: usize = 36;

/// How an item of the driver's iterator becomes the item that the plain function sees.
#[derive(Clone)]
enum Item {
    Owned(Shape, Hint),
    /// A reference to an element of this shape.
    Borrowed(Shape, Hint),
    /// An index into this array.
    Element(Value),
    Pair(Rc<Item>, Rc<Item>),
    Mapped(Rc<Item>, Value),
}

fn speculative(function: &Value) -> Value {
    let function = function.clone();
    Value::builtin(move |this, items| this.speculatively(|this| this.apply(&function, items)))
}

impl Iter {
    /// For a consumer that may stop early, while the driver goes through all items.
    pub fn speculative(&self) -> Self {
        let stage = |stage: &Stage| match stage {
            Stage::Map(function) => Stage::Map(speculative(function)),
            Stage::Filter(function) => Stage::Filter(speculative(function)),
            Stage::FlatMap(function) => {
                let function = speculative(function);
                Stage::FlatMap(Value::builtin(move |this, items| {
                    let inner = this.apply(&function, items);
                    this.iterator(inner)
                        .map_or(Value::Refused, |iter| Value::Iter(iter.speculative().into()))
                }))
            }
        };
        let source = Source { item: self.source.item.speculative(), ..self.source.clone() };
        Self { source, stages: self.stages.iter().map(stage).collect() }
    }

    /// The driver's iterator, if it is one that a method of the data has given.
    pub fn of_data(&self) -> Option<&TokenStream> {
        let is_own =
            matches!(self.source.item, Item::Owned(Shape::Data, _)) && self.stages.is_empty();
        is_own.then_some(&self.source.tokens)
    }
}

impl Item {
    /// For an iterator that drops items, on which Rust may or may not call these closures.
    fn speculative(&self) -> Self {
        match self {
            Self::Pair(a, b) => Self::Pair(a.speculative().into(), b.speculative().into()),
            Self::Mapped(inner, function) => {
                Self::Mapped(inner.speculative().into(), speculative(function))
            }
            other => other.clone(),
        }
    }
}

/// Where the items come from. If `known` is there, it lists what `tokens` would give.
#[derive(Clone)]
struct Source {
    tokens: TokenStream,
    item: Item,
    known: Option<Vec<Value>>,
    is_endless: bool,
}

/// An adaptor that changes how many items there are, and any that follows one.
#[derive(Clone)]
enum Stage {
    Map(Value),
    Filter(Value),
    FlatMap(Value),
}

#[derive(Clone)]
pub struct Iter {
    source: Source,
    stages: Vec<Stage>,
}

pub type Each<'a> = &'a mut dyn FnMut(&mut Lowering<'_>, Value);

fn pair(a: Value, b: Value) -> Value {
    Value::Tuple([a, b].into())
}

fn dereferencing() -> Value {
    Value::builtin(|this, mut items| this.deref(items.remove(0)))
}

impl Source {
    fn of_range(range: &Range) -> Option<Self> {
        let known = match (&range.start, &range.end) {
            (Some(Value::Int(start, a)), Some(Value::Int(end, b)))
                if end.saturating_sub(*start) <= 4 * MAX_UNROLLED as u64 =>
            {
                let all = *start..end.saturating_add(range.inclusive.into());
                Some(all.map(|k| Value::Int(k, a.unify(b))).collect())
            }
            _ => None,
        };
        Some(Self {
            tokens: Value::Range(range.clone().into()).plain()?,
            item: Item::Owned(Shape::Int, None),
            known,
            is_endless: range.end.is_none(),
        })
    }

    fn of_data(tokens: TokenStream, hint: Hint) -> Self {
        Self { tokens, item: Item::Owned(Shape::Data, hint), known: None, is_endless: false }
    }

    fn indices(length: Value) -> Option<Self> {
        Self::of_range(&Range { start: Some(Value::index(0)), end: Some(length), inclusive: false })
    }

    fn mapped(self, function: Value) -> Self {
        Self { item: Item::Mapped(self.item.into(), function), ..self }
    }

    fn zipped(self, other: Self) -> Self {
        let (a, b) = (self.tokens, other.tokens);
        let known = self
            .known
            .zip(other.known)
            .map(|(a, b)| a.into_iter().zip(b).map(|(a, b)| pair(a, b)).collect());
        Self {
            tokens: quote!(::core::iter::zip(#a, #b)),
            item: Item::Pair(self.item.into(), other.item.into()),
            known,
            is_endless: self.is_endless && other.is_endless,
        }
    }
}

impl From<Source> for Iter {
    fn from(source: Source) -> Self {
        Self { source, stages: Vec::new() }
    }
}

impl Lowering<'_> {
    pub(super) fn length_of(&mut self, array: Value) -> Value {
        if let Some(length) = array.length() {
            return Value::index(length);
        }
        if let Value::Record(..) = self.referent(array.clone()) {
            return self.refuse_here(
                "vopt needs an array or a vector here; use a field, a row or a column of this",
            );
        }
        let Some(array) = self.resident(array) else { return Value::Refused };
        let sequence = match (&array.shape, array.elements()) {
            (Shape::Array(..), Some((elements, _))) => elements,
            _ => array.tokens.clone(),
        };
        self.wrap(array.part(quote!(#sequence.len()), Shape::Int))
    }

    /// An iterator that the driver gets from data, as the plain function does.
    pub(super) fn data_iterator(tokens: TokenStream, hint: Hint) -> Value {
        Value::Iter(Rc::new(Source::of_data(tokens, hint).into()))
    }

    /// `0..length`, as an iterator.
    pub(super) fn counting(&mut self, length: Value) -> Value {
        Source::indices(length).map_or(Value::Refused, |source| Value::Iter(Rc::new(source.into())))
    }

    /// `array.iter()`.
    fn references(&mut self, array: Value) -> Option<Source> {
        if array.length().is_some_and(|length| length <= 4 * MAX_UNROLLED)
            || matches!(array, Value::Place(_))
        {
            let whole = self.referent(array.clone());
            let indices = Source::indices(self.length_of(whole))?;
            return Some(Source { item: Item::Element(array), ..indices });
        }
        let array = self.resident(array)?;
        let (tokens, item) = match (&array.shape, array.elements(), &array.tokens) {
            (Shape::Array(..) | Shape::Any(_), Some((elements, shape)), _) => {
                (quote!(#elements.iter()), Item::Borrowed(shape, self.element_hint(&array.hint)))
            }
            (.., tokens) => {
                (quote!(__w::matrix(&#tokens).iter()), Item::Borrowed(Shape::Float, None))
            }
        };
        Some(Source { tokens, item, known: None, is_endless: false })
    }

    /// `IntoIterator::into_iter(value)`. Reports why there is none.
    pub(super) fn iterator(&mut self, value: Value) -> Option<Iter> {
        let iter = self.source_of(value);
        if iter.is_none() {
            self.is_reported(&Value::Refused);
        }
        iter
    }

    fn source_of(&mut self, value: Value) -> Option<Iter> {
        let source = match value {
            Value::Refused => return None,
            Value::Iter(iter) => return Some((*iter).clone()),
            Value::Range(range) => Source::of_range(&range)?,
            value if value.is_opaque() => {
                let own = value.owned();
                Source::of_data(
                    quote!(::core::iter::IntoIterator::into_iter(#own)),
                    self.method_hint(&value.hint(), "iter"),
                )
            }
            Value::Place(_) => self.references(value)?,
            Value::Ref(_) => match self.referent(value) {
                matrix @ Value::Record(Tag::Matrix, _) => {
                    let entries = self.entries(&matrix);
                    self.references(entries)?
                }
                Value::Record(..) => return self.source_of(Value::unit()),
                array => self.references(array.into_array())?,
            },
            Value::Array(..) | Value::Rust(_) => {
                let array = self.settle(value.into_array());
                self.references(array)?.mapped(dereferencing())
            }
            _ => {
                self.refuse_here("vopt cannot iterate over this; use a range, an array or a slice");
                return None;
            }
        };
        Some(source.into())
    }

    /// `array.windows(size)`, `array.chunks(size)` or `array.chunks_exact(size)`.
    pub(super) fn slices(&mut self, array: Value, name: &str, size: Value) -> Option<Iter> {
        if let (Some(length), &Value::Int(size @ 1.., _)) = (array.length(), &size) {
            let (size, step) = (size as usize, if name == "windows" { 1 } else { size as usize });
            let count = if name == "chunks" {
                length.div_ceil(size)
            } else {
                (length + step).saturating_sub(size) / step
            };
            if count <= MAX_UNROLLED {
                let slice = |k: usize| {
                    let [start, end] =
                        [k * step, length.min(k * step + size)].map(|end| Some(Value::index(end)));
                    self.index(
                        array.clone(),
                        Value::Range(Range { start, end, inclusive: false }.into()),
                    )
                };
                let slices = Value::array((0..count).map(slice).collect());
                return self.references(slices).map(Iter::from);
            }
        }
        let (array, method) = (self.resident(array)?, format_ident!("{name}"));
        let length = if let (Value::Int(size, _), false) = (&size, name == "chunks") {
            Some(*size as usize)
        } else {
            None
        };
        let (sequence, shape) = match array.elements() {
            Some((elements, shape)) => {
                (elements, Shape::Ref(Shape::Array(shape.into(), length).into()))
            }
            None => return None,
        };
        let size = size.plain()?;
        Some(
            Source {
                tokens: quote!(#sequence.#method(#size)),
                item: Item::Owned(shape, self.method_hint(&array.hint, name)),
                known: None,
                is_endless: false,
            }
            .into(),
        )
    }

    /// The source of an iterator that has no stages, which may take collecting it.
    fn arranged(&mut self, iter: Iter) -> Option<Source> {
        if iter.stages.is_empty() {
            return Some(iter.source);
        }
        let array = self.speculatively(|this| this.collect(&iter));
        Some(self.iterator(array)?.source)
    }

    pub(super) fn is_adaptor(name: &str, count: usize) -> bool {
        match count {
            0 => {
                matches!(name, "enumerate" | "rev" | "copied" | "cloned" | "into_iter" | "flatten")
            }
            1 => matches!(
                name,
                "map" | "filter" | "flat_map" | "zip" | "skip" | "take" | "step_by" | "chain"
            ),
            _ => false,
        }
    }

    /// Applies a method for which [`Self::is_adaptor`] holds.
    pub(super) fn adapt(&mut self, mut iter: Iter, name: &str, argument: Value) -> Option<Iter> {
        let stage = match name {
            "into_iter" => return Some(iter),
            "map" => Stage::Map(argument),
            "copied" | "cloned" => Stage::Map(dereferencing()),
            "filter" => Stage::Filter(argument),
            "flat_map" => Stage::FlatMap(argument),
            "flatten" => Stage::FlatMap(Value::builtin(|_, mut items| items.remove(0))),
            "chain" => {
                let second = self.iterator(argument)?;
                let array = self.speculatively(|this| this.collect_all(&[&iter, &second]));
                return self.iterator(array);
            }
            _ => {
                let mut source = self.arranged(iter)?;
                if !matches!(name, "enumerate" | "rev") {
                    source.item = source.item.speculative();
                }
                return self.rearrange(source, name, argument).map(Iter::from);
            }
        };
        match stage {
            Stage::Map(function) if iter.stages.is_empty() => {
                iter.source = iter.source.mapped(function)
            }
            stage => iter.stages.push(stage),
        }
        Some(iter)
    }

    fn rearrange(&mut self, source: Source, name: &str, argument: Value) -> Option<Source> {
        if name == "zip" {
            let other = self.iterator(argument)?;
            let other = self.arranged(other)?;
            return Some(source.zipped(Source { item: other.item.speculative(), ..other }));
        }
        let (Source { tokens, mut item, known, is_endless }, method) =
            (source, format_ident!("{name}"));
        let known = known.and_then(|known| {
            let items = known.into_iter();
            Some(match (name, &argument) {
                ("enumerate", _) => {
                    items.enumerate().map(|(k, item)| pair(Value::index(k), item)).collect()
                }
                ("rev", _) => items.rev().collect(),
                ("skip", &Value::Int(n, _)) => items.skip(n as usize).collect(),
                ("take", &Value::Int(n, _)) => items.take(n as usize).collect(),
                ("step_by", &Value::Int(n @ 1.., _)) => items.step_by(n as usize).collect(),
                _ => return None,
            })
        });
        if name == "enumerate" {
            item = Item::Pair(Item::Owned(Shape::Int, None).into(), item.into());
        }
        let count = if let Value::Unset = argument { None } else { Some(argument.plain()?) };
        Some(Source {
            tokens: quote!(::core::iter::Iterator::#method(#tokens, #count)),
            item,
            known,
            is_endless: is_endless && name != "take",
        })
    }

    /// Hands the arrays that items come from to the driver, once, before its loop.
    fn for_driver(&mut self, item: &Item) -> Item {
        match item {
            Item::Element(array @ Value::Array(..)) => {
                Item::Element(self.resident(array.clone()).map_or(Value::Refused, Value::Rust))
            }
            Item::Pair(a, b) => Item::Pair(self.for_driver(a).into(), self.for_driver(b).into()),
            Item::Mapped(inner, function) => {
                Item::Mapped(self.for_driver(inner).into(), function.clone())
            }
            other => other.clone(),
        }
    }

    /// The driver's item as a value, in the form that `known` lists them.
    fn raw_item(&mut self, item: &Item, tokens: TokenStream) -> Value {
        match item {
            Item::Owned(shape, hint) => {
                self.wrap(Rust { hint: hint.clone(), ..Rust::new(tokens, shape.clone()) })
            }
            Item::Borrowed(shape, hint) => self
                .wrap(Rust { hint: hint.clone(), ..Rust::new(quote!((*#tokens)), shape.clone()) })
                .borrowed(),
            Item::Element(_) => Value::rust(tokens, Shape::Int),
            Item::Pair(a, b) => {
                let (first, second) = (self.fresh(), self.fresh());
                self.emit(quote!(let (#first, #second) = #tokens;));
                pair(self.raw_item(a, quote!(#first)), self.raw_item(b, quote!(#second)))
            }
            Item::Mapped(inner, _) => self.raw_item(inner, tokens),
        }
    }

    fn realize(&mut self, item: &Item, raw: Value) -> Value {
        match (item, raw) {
            (Item::Element(Value::Place(place)), at) => {
                Value::Place(Place::then(place, Step::Index(at)).into())
            }
            (Item::Element(array), at) => self.index(array.clone(), at).borrowed(),
            (Item::Pair(a, b), Value::Tuple(raw)) => {
                pair(self.realize(a, raw[0].clone()), self.realize(b, raw[1].clone()))
            }
            (Item::Mapped(inner, function), raw) => {
                let item = self.realize(inner, raw);
                self.call_pure(function, item)
            }
            (_, raw) => raw,
        }
    }

    /// Calls the closure of an adaptor, which may run in another order than Rust's.
    fn call_pure(&mut self, function: &Value, item: Value) -> Value {
        self.call_on_items(function, vec![item])
    }

    /// The same for a closure of several arguments.
    pub(super) fn call_on_items(&mut self, function: &Value, items: Vec<Value>) -> Value {
        let why = "the closure of an adaptor cannot have effects; use a `for` loop";
        let outer = std::mem::replace(&mut self.in_adaptor, true);
        let value = self.frozen(why, |this| this.apply(function, items));
        self.in_adaptor = outer;
        value
    }

    /// Evaluates closures of adaptors for items that the plain function may not reach.
    pub(super) fn speculatively(&mut self, run: impl FnOnce(&mut Self) -> Value) -> Value {
        let outer = std::mem::replace(&mut self.is_speculative, true);
        let value = run(self);
        self.is_speculative = outer;
        value
    }

    fn pass_on(&mut self, stages: &[Stage], item: Value, may_unroll: bool, each: Each<'_>) {
        match stages.split_first() {
            None => each(self, item),
            Some((Stage::Map(function), rest)) => {
                let item = self.call_pure(function, item);
                self.pass_on(rest, item, may_unroll, each);
            }
            Some((Stage::Filter(function), rest)) => {
                let (keep, each) = (
                    self.call_pure(function, item.clone().borrowed()),
                    std::cell::RefCell::new(each),
                );
                let keep = match keep {
                    Value::Truth(super::value::Number { plain: Some(plain), .. }) => {
                        Value::rust(plain.tokens, Shape::Bool)
                    }
                    other => other,
                };
                let kept = |this: &mut Lowering<'_>| {
                    this.pass_on(rest, item.clone(), may_unroll, *each.borrow_mut());
                    Value::unit()
                };
                self.choose(keep, &kept, &|_| Value::unit());
            }
            Some((Stage::FlatMap(function), rest)) => {
                let inner = self.call_pure(function, item);
                if let Some(inner) = self.iterator(inner) {
                    self.for_each(&inner, &None, may_unroll, &mut |this, item| {
                        this.pass_on(rest, item, may_unroll, each)
                    });
                }
            }
        }
    }

    /// Runs `each` on every item. Without `may_unroll`, it may `break` or `continue`.
    pub(super) fn for_each(
        &mut self,
        iter: &Iter,
        label: &Option<Label>,
        may_unroll: bool,
        each: Each<'_>,
    ) {
        let Iter { source, stages } = iter;
        if !may_unroll && stages.iter().any(|stage| matches!(stage, Stage::FlatMap(_))) {
            let flat = self.arranged(iter.clone()).map(Iter::from);
            return flat.into_iter().for_each(|flat| self.for_each(&flat, label, false, each));
        }
        let is_short = |known: &&Vec<Value>| {
            known.len() <= MAX_UNROLLED && known.len() * self.copies <= MAX_COPIES
        };
        if let Some(known) = source.known.as_ref().filter(is_short).filter(|_| may_unroll) {
            let copies = self.copies;
            self.copies *= known.len().max(1);
            for raw in known {
                if !self.state.left {
                    let item = self.realize(&source.item, raw.clone());
                    self.scoped(|this| this.pass_on(stages, item, true, each));
                }
            }
            self.copies = copies;
            return;
        }
        let (name, tokens, item) = (self.fresh(), &source.tokens, self.for_driver(&source.item));
        self.repeat_while(label, &quote!(for #name in #tokens), source.is_endless, &mut |this| {
            let raw = this.raw_item(&item, quote!(#name));
            let item = this.realize(&item, raw);
            this.pass_on(stages, item, may_unroll, each);
            Value::unit()
        });
    }
}
