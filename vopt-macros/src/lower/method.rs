//! Method calls, by what the receiver is.

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::{ExprMethodCall, GenericArgument, Ident, Type};

use super::Lowering;
use super::assign::{ADVANCED, is_place};
use super::mutate::MUTATING;
use super::record::Sort;
use super::sites::{Site, site};
use super::value::{Rust, Value};
use super::witness::Claim;
use crate::shape::Shape;
use crate::tag::Tag;

/// Methods that integers and doubles both have.
pub const SHARED: &str = "abs min max clamp signum rem_euclid";
/// Those of them that integers have from `Ord`.
const ORDERED: &str = "min max clamp";
/// Methods of integers and data that do no arithmetic on doubles, by the shape of their result.
pub const GIVE_INT: &str = "pow abs_diff isqrt ilog2 ilog10 div_ceil div_euclid saturating_sub \
                        saturating_add wrapping_add wrapping_sub wrapping_mul unsigned_abs \
                        count_ones nrows ncols len";
pub const GIVE_BOOL: &str = "is_some is_none is_empty is_multiple_of is_power_of_two contains \
                             contains_key is_positive is_negative";
const GIVE_DATA: &str = "get first last unwrap expect as_ref as_deref as_str as_slice copied \
                         cloned checked_sub checked_add values keys shape row column clone \
                         to_owned clone_owned";

/// Methods whose last argument is a function.
const TAKE_FUNCTION: &str = "map flat_map filter fold reduce for_each all any min_by max_by \
                             zip_map map_or map_or_else and_then is_some_and unwrap_or_else then";
/// Methods whose result has a type that the compiler infers.
const INFERRED: &str = "collect sum product into as_ref";

/// The core's class of a method that the macro follows on arrays and vectors.
pub fn array_class(name: &str) -> Option<&'static str> {
    Some(match name {
        "into" => return None,
        "iter" | "windows" | "chunks" | "chunks_exact" | "first" | "last" => "Reading",
        "split_at" | "to_vec" => "Reading",
        "len" | "is_empty" => "Length",
        "as_slice" => "Viewing",
        "clone" | "to_owned" | "as_ref" => "Cloning",
        "into_iter" => "Iterating",
        "map" => "Mapping",
        "iter_mut" | "fill" => "Writing",
        "swap" | "sort_by" | "sort_unstable_by" | "copy_from_slice" => "Swapping",
        "push" => "Growing",
        "into_owned" => "Consuming",
        _ => "Algebra",
    })
}

/// The core's class of a method that the macro follows on this receiver. Without one, the method
/// comes from a trait that fits at once, so that another of its name would be ambiguous.
fn class(written: &Value, receiver: &Value, name: &str) -> Option<&'static str> {
    let is_copy = matches!(name, "clone" | "to_owned");
    match receiver {
        _ if name == "into" => None,
        Value::Number(_) | Value::Total(_) if is_copy => Some("Cloning"),
        Value::Number(_) | Value::Total(_) => Some("Arithmetic"),
        _ if receiver.is_int() => (!is_copy && !listed(ORDERED, name)).then_some("Arithmetic"),
        _ if receiver.is_array() || receiver.has_shape(&Shape::Matrix) => array_class(name),
        Value::Record(Tag::Matrix, _) => array_class(name),
        Value::Range(_) if name == "contains" => Some("Containing"),
        Value::Present(_) if !is_copy => Some("Unwrapping"),
        _ if matches!(written, Value::Ref(_)) => None,
        _ => (is_copy || matches!(name, "all" | "any" | "len")).then_some("Borrowing"),
    }
}

/// The shape of what a method of data gives, if it is one that does no arithmetic on doubles.
fn data_shape(name: &str, count: usize) -> Option<Shape> {
    let shapes = [(GIVE_INT, Shape::Int), (GIVE_BOOL, Shape::Bool), (GIVE_DATA, Shape::Data)];
    let found = shapes.into_iter().find(|(list, _)| listed(list, name));
    found.map(|(_, shape)| shape).filter(|_| name != "get" || count == 1)
}

pub fn listed(list: &str, name: &str) -> bool {
    list.split_whitespace().any(|known| known == name)
}

impl Lowering<'_> {
    /// `ty` is the type of the result, if a `let` gives it.
    pub(super) fn method_call(&mut self, call: &ExprMethodCall, ty: Option<&Type>) -> Value {
        let name = call.method.to_string();
        if let Some(done) = self.block_assignment(call) {
            return done;
        }
        if listed(MUTATING, &name) {
            return self.mutating_method(call, &name);
        }
        let is_numeric = self.is_float_method(&name, call.args.len());
        let mut receiver =
            if is_numeric { self.expr(&call.receiver) } else { self.receiver(&call.receiver) };
        if self.changes_receiver(&receiver, &name) {
            let why = "the receiver of a method that changes it cannot have effects; name its \
                       index with `let`";
            let place = self.frozen(why, |this| this.target(&call.receiver));
            receiver = place.map_or(Value::Refused, |place| Value::Place(place.into()));
        }
        let takes_function = listed(TAKE_FUNCTION, &name);
        let writes = self.container_writes;
        let argument = |(k, argument)| match takes_function && k + 1 == call.args.len() {
            true => self.callable(argument),
            false => self.next_operand(argument),
        };
        let arguments: Vec<_> = call.args.iter().enumerate().map(argument).collect();
        let arguments = [self.view_size(call), arguments].concat();
        self.span = call.method.span();
        if receiver.is_refused() || arguments.iter().any(Value::is_refused) {
            return Value::Refused;
        }
        if receiver.is_live()
            && self.container_writes != writes
            && !matches!(receiver, Value::Ref(_))
        {
            return self
                .refuse_here("an argument cannot change an array; name it with `let` first");
        }
        let is_kept = matches!(receiver, Value::Place(_)) || is_place(&call.receiver);
        if is_kept && matches!(name.as_str(), "all" | "any") {
            return self.refuse(&call.method, ADVANCED);
        }
        let written = call.turbofish.as_ref().and_then(|types| match types.args.first() {
            Some(GenericArgument::Type(ty)) => Some(ty),
            _ => None,
        });
        let (errors, is_iterator) =
            (self.errors.len(), matches!(receiver, Value::Iter(_) | Value::Range(_)));
        // Arithmetic on the variables gives an `f64` itself, on which its own methods come first.
        let is_double = is_numeric
            && matches!(receiver, Value::Number(_))
            && self.varies(&receiver)
            && matches!(super::expr::inner(&call.receiver), syn::Expr::Binary(_));
        let site = site(&call.attrs).filter(|_| !is_double);
        match self.method(receiver, &call.method, site, arguments, written.or(ty)) {
            Some(value) => {
                if listed(INFERRED, &name) {
                    self.claim_result(site, &value);
                }
                match (name.as_str(), written) {
                    ("collect" | "sum" | "product", Some(ty)) => self.ascribe(value, ty),
                    _ => value,
                }
            }
            None if self.errors.len() > errors => Value::Refused,
            None if is_iterator => self.refuse(
                &call.method,
                "vopt cannot follow this method of iterators; write a `for` loop",
            ),
            None => {
                let why = format!(
                    "vopt cannot enclose the method `{name}`; write it as a `#[function]`, or \
                     compute it outside and pass a `#[param]`"
                );
                self.refuse(&call.method, &why)
            }
        }
    }

    fn receiver(&mut self, expr: &syn::Expr) -> Value {
        match super::expr::inner(expr) {
            syn::Expr::Path(path) => self.path(path, true),
            _ => self.expr(expr),
        }
    }

    pub(super) fn method(
        &mut self,
        written: Value,
        method: &Ident,
        site: Site,
        arguments: Vec<Value>,
        ty: Option<&Type>,
    ) -> Option<Value> {
        let (name, count) = (method.to_string(), arguments.len());
        let name = name.as_str();
        let receiver = self.referent(written.clone());
        let is_data = receiver.has_shape(&Shape::Data);
        let is_whole =
            receiver.is_int() || arguments.iter().any(Value::is_int) && listed(SHARED, name);
        // The formulas ask matrices of data for sizes that their types may show.
        let is_formula = site.is_none() && self.sort_of(&receiver) != Sort::Number;
        if let Some(value) = self.users_method(&written, method, site, &arguments, false) {
            return Some(value);
        }
        if !is_formula
            && (written.is_opaque()
                || receiver.has_shape(&Shape::Matrix) && data_shape(name, count).is_some())
            && let Some(value) = self.own_method(&written, method, &arguments, is_whole)
        {
            self.claim_result(site, &value);
            return Some(value);
        }
        if let Some(value) = self
            .users_method(&written, method, site, &arguments, true)
            .or_else(|| self.record_method(&written, &receiver, name, site, &arguments))
        {
            return Some(value);
        }
        // Of these only the method tells what they are.
        let is_unknown =
            matches!(receiver, Value::Rust(Rust { shape: Shape::Data | Shape::Any(_), .. }));
        let class = match name {
            _ if !is_unknown || matches!(name, "into" | "clone" | "to_owned") => {
                class(&written, &receiver, name)
            }
            "unwrap_or" => Some("Unwrapping"),
            _ if listed(ORDERED, name) => Some("Ordering"),
            _ if is_whole || name == "pow" || self.is_float_method(name, count) => {
                Some("Arithmetic")
            }
            _ => array_class(name),
        };
        self.claim_method(site, class);
        match (&receiver, name) {
            (Value::Record(tag, _), "into_owned" | "clone_owned") if *tag != Tag::Matrix => None,
            (_, "clone" | "to_owned" | "into_owned" | "clone_owned") => Some(self.settle(receiver)),
            (_, "into") if ty.is_some_and(|ty| Shape::of(ty) == Shape::Float) => {
                Some(self.float_of(receiver))
            }
            (Value::Record(..), _) => None,
            (_, "into") if receiver.is_array() => Some(receiver),
            (Value::Range(_), "contains") => self.range_contains(&receiver, arguments.first()?),
            (Value::Iter(_) | Value::Range(_), _) => {
                self.iterator_method(receiver, name, arguments, ty)
            }
            _ if is_whole => self.integer_method(&receiver, method, &arguments),
            (Value::Rust(rust), _)
                if is_data
                    && listed(SHARED, name)
                    && arguments.iter().all(|v| v.has_shape(&Shape::Data)) =>
            {
                let parts = [rust].into_iter().chain(
                    arguments
                        .iter()
                        .filter_map(|v| if let Value::Rust(r) = v { Some(r) } else { None }),
                );
                let nodes: Vec<_> = parts.map(|part| self.enclosure(part)).collect();
                let enclosed = Some(self.elementary(name, &nodes)?);
                let Value::Rust(plain) = self.data_method(rust, method, &arguments, Shape::Data)?
                else {
                    return None;
                };
                Some(Value::Rust(Rust {
                    enclosed,
                    ..Rust::new(self.named(plain.tokens), Shape::Data)
                }))
            }
            _ if !receiver.is_array() && self.is_float_method(name, count) => {
                Some(self.float_method(name, [receiver].into_iter().chain(arguments).collect()))
            }
            (Value::Rust(rust), "unwrap_or") if is_data && count == 1 => {
                let (tokens, rust) = (&rust.tokens, rust.clone());
                let some = |this: &mut Lowering<'_>| {
                    this.wrap(rust.part(quote!(#tokens.unwrap()), Shape::Data))
                        .with_hint(this.inner_hint(&rust.hint))
                };
                Some(self.choose(
                    Value::rust(quote!(#tokens.is_some()), Shape::Bool),
                    &some,
                    &|_| arguments[0].clone(),
                ))
            }
            (Value::Rust(Rust { shape: Shape::Any(_), .. }), "pow") => {
                self.integer_method(&receiver, method, &arguments)
            }
            (Value::Rust(_) | Value::Array(..), _) => {
                self.array_method(written, receiver, name, arguments, ty)
            }
            (Value::Present(order), "unwrap_or")
                if matches!(**order, Value::Record(Tag::Ordering, _)) =>
            {
                Some((**order).clone())
            }
            (Value::Present(inner), "unwrap" | "expect") => Some((**inner).clone()),
            (Value::Present(inner), "copied" | "cloned") => {
                Some(Value::Present(self.deref((**inner).clone()).into()))
            }
            _ => None,
        }
    }

    /// Calls a method that takes or gives a record, if it is one.
    fn record_method(
        &mut self,
        written: &Value,
        receiver: &Value,
        name: &str,
        site: Site,
        arguments: &[Value],
    ) -> Option<Value> {
        let is_optional = self.sort_of(receiver) == Sort::Record(Tag::Optional)
            && !(receiver.is_opaque() && name == "unwrap_or");
        let is_only_optional = receiver.is_opaque()
            && listed("map_or map_or_else and_then is_some_and unwrap_or_else", name);
        match (name, arguments) {
            _ if is_optional || is_only_optional => {
                self.optional_method(written, name, site, arguments)
            }
            ("total_cmp" | "partial_cmp", [other])
                if !receiver.is_int() && self.sort_of(receiver) == Sort::Number =>
            {
                Some(self.comparison(name, site, [receiver.clone(), other.clone()]))
            }
            ("then" | "then_some", [item]) if receiver.is_logical() => {
                self.claim(site, Claim::Method("Deciding"));
                let present = |this: &mut Lowering<'_>| {
                    Value::optional(
                        Value::Flag(true),
                        if name == "then" { this.apply(item, Vec::new()) } else { item.clone() },
                    )
                };
                Some(self.choose(receiver.clone(), &present, &|_| Value::absent()))
            }
            _ => self.algebra_method(receiver, name, site, arguments),
        }
    }

    pub(super) fn claim_method(&mut self, site: Site, class: Option<&'static str>) {
        class.into_iter().for_each(|class| self.claim(site, Claim::Method(class)));
    }

    /// A method of data that the driver calls just as the plain function does, whoever wrote it.
    fn own_method(
        &mut self,
        receiver: &Value,
        method: &Ident,
        arguments: &[Value],
        is_whole: bool,
    ) -> Option<Value> {
        let name = method.to_string();
        let tokens = if name.starts_with("into_") { receiver.owned() } else { receiver.plain() }?;
        let hint = self.method_hint(&receiver.hint(), &name);
        let data = Rust { live: receiver.is_live(), ..Rust::new(tokens, Shape::Data) };
        let shape = match name.as_str() {
            "iter" | "into_iter" | "windows" | "chunks" | "chunks_exact" => {
                let arguments = arguments.iter().map(Value::plain).collect::<Option<Vec<_>>>()?;
                let tokens = &data.tokens;
                return Some(Self::data_iterator(quote!(#tokens.#method(#(#arguments),*)), hint));
            }
            "into_owned" => Shape::Data,
            _ if is_whole => Shape::Int,
            _ => data_shape(&name, arguments.len())?,
        };
        Some(self.data_method(&data, method, arguments, shape)?.with_hint(hint))
    }

    /// Makes the compiler check that an iterator of the data has no method of its own by this name.
    fn require_standard(&mut self, iter: &TokenStream, name: &str) {
        let method = Ident::new(name, self.span);
        let arguments = match name {
            "map" | "for_each" => quote!(|_| ()),
            "filter" | "all" | "any" => quote!(|_| true),
            "flat_map" => quote!(|_| [()]),
            "fold" => quote!((), |_, _| ()),
            "reduce" => quote!(|__a, _| __a),
            "min_by" | "max_by" => quote!(|_, _| ::core::cmp::Ordering::Equal),
            "skip" | "take" | "step_by" => quote!(1),
            "zip" => quote!([()]),
            "chain" => quote!([]),
            _ => quote!(),
        };
        // Only the trait's methods can make its adaptors, and a method of one's own is rarely so
        // general.
        let own = quote_spanned!(self.span=> #iter.#method(#arguments));
        let check = match name {
            "sum" | "product" | "collect" => quote!(let _: __w::Total = #own;),
            "rev" | "enumerate" | "copied" | "cloned" | "flatten" | "skip" | "take" | "step_by"
            | "zip" | "chain" => {
                quote!(__w::same(#own, ::core::iter::Iterator::#method(#iter, #arguments));)
            }
            "map" => quote!(let _: ::core::iter::Map<_, _> = #own;),
            "filter" => quote!(let _: ::core::iter::Filter<_, _> = #own;),
            _ => quote!(#own;),
        };
        self.emit(quote!(if false { loop {} #check }));
    }

    pub(super) fn range_contains(&mut self, range: &Value, item: &Value) -> Option<Value> {
        let Value::Range(range) = range else { return None };
        let item = self.referent(item.clone());
        let below = if range.inclusive { syn::parse_quote!(<=) } else { syn::parse_quote!(<) };
        let test = |this: &mut Lowering<'_>, op, end: &Option<Value>| match end {
            Some(end) => this.operate(op, item.clone(), end.clone()),
            None => Value::Flag(true),
        };
        let is_above = test(self, syn::parse_quote!(>=), &range.start);
        Some(self.choose(is_above, &|this| test(this, below, &range.end), &|_| Value::Flag(false)))
    }

    pub(super) fn data_method(
        &mut self,
        data: &Rust,
        method: &Ident,
        arguments: &[Value],
        shape: Shape,
    ) -> Option<Value> {
        let live = data.live || arguments.iter().any(Value::is_live);
        let (tokens, arguments) =
            (&data.tokens, arguments.iter().map(Value::plain).collect::<Option<Vec<_>>>()?);
        Some(self.wrap(Rust { live, ..Rust::new(quote!(#tokens.#method(#(#arguments),*)), shape) }))
    }

    fn iterator_method(
        &mut self,
        receiver: Value,
        name: &str,
        mut arguments: Vec<Value>,
        ty: Option<&Type>,
    ) -> Option<Value> {
        let iter = self.iterator(receiver)?;
        if let Some(tokens) = iter.of_data() {
            self.require_standard(tokens, name);
        }
        if !Self::is_adaptor(name, arguments.len()) {
            return self.consume(&iter, name, &arguments, ty);
        }
        self.adapt(iter, name, arguments.pop().unwrap_or(Value::Unset))
            .map(|iter| Value::Iter(iter.into()))
    }

    /// `written` is the receiver with its references.
    fn array_method(
        &mut self,
        written: Value,
        array: Value,
        name: &str,
        arguments: Vec<Value>,
        ty: Option<&Type>,
    ) -> Option<Value> {
        let iterating = |iter: Option<super::iter::Iter>| iter.map(|iter| Value::Iter(iter.into()));
        match (name, &arguments[..]) {
            ("iter", []) => iterating(self.iterator(array.borrowed())),
            ("into_iter", []) => iterating(self.iterator(written)),
            ("windows" | "chunks" | "chunks_exact", [size]) => {
                iterating(self.slices(array, name, size.clone()))
            }
            ("len" | "nrows", []) => Some(self.length_of(array)),
            ("is_empty", []) => {
                let length = self.length_of(array);
                Some(self.operate(syn::parse_quote!(==), length, Value::index(0)))
            }
            ("as_slice" | "as_ref", []) => Some(array.borrowed()),
            ("to_vec", []) => Some(self.settle(array.into_array())),
            ("first", []) => {
                Some(Value::Present(self.index(array, Value::index(0)).borrowed().into()))
            }
            ("last", []) => {
                let length = self.length_of(array.clone());
                let last = self.operate(syn::parse_quote!(-), length, Value::index(1));
                Some(Value::Present(self.index(array, last).borrowed().into()))
            }
            ("split_at", [middle]) => {
                let array = array.into_array();
                let part = |(start, end)| {
                    let range = super::value::Range { start, end, inclusive: false };
                    self.index(array.clone(), Value::Range(range.into())).borrowed()
                };
                Some(Value::Tuple(
                    [(None, Some(middle.clone())), (Some(middle.clone()), None)].map(part).into(),
                ))
            }
            ("map", [function]) => Some(self.elementwise(vec![array], function.clone())),
            ("sum", []) => {
                let iter = self.iterator(array.into_array().borrowed())?;
                Some(self.total(&iter, true, ty))
            }
            _ => self.vector_method(&array.into_array(), name, &arguments),
        }
    }
}
