//! Calls: of closures, of the standard functions, and of marked functions.

use std::rc::Rc;

use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, ExprCall, ExprPath, GenericArgument, PathArguments, Type};

use super::Lowering;
use super::method::listed;
use super::names::{names_of, owner_of};
use super::sites::{Site, site};
use super::value::{Callable, Closure, Range, Rust, Value};
use super::witness::{Claim, type_name};
use crate::shape::{Length, Shape, is_integer, sequence, vector_length};

pub const RECURSION: &str = "recursion cannot be enclosed; write it as a loop";

/// The full path of the standard function that the macro takes a name for.
fn standard_function(owner: &str, name: &str) -> Option<String> {
    let home = match (owner, name) {
        ("Vec", "new" | "with_capacity") => "::std::vec".into(),
        ("array", "from_fn") | ("iter", "zip") | ("mem", "swap") => "::core".into(),
        ("cmp", "min" | "max") => "::core".into(),
        _ if owner == "f64" || is_integer(owner) => "::core::primitive".into(),
        _ if is_vector(owner) => format!("{}::nalgebra", crate::emit::crate_path()),
        _ => return None,
    };
    Some(format!("{home}::{owner}::{name}"))
}

fn is_vector(owner: &str) -> bool {
    vector_length(owner).is_some() || matches!(owner, "SVector" | "DVector")
}

impl Lowering<'_> {
    /// `ty` is the type of the result, if the source gives it.
    pub(super) fn call(&mut self, call: &ExprCall, ty: Option<&Type>) -> Value {
        if let Some(variant) = self.variant(call) {
            return variant;
        }
        let function = self.callable(&call.func);
        let takes_function = crate::tokens::mentions(&call.func, "from_fn");
        let argument = |(k, argument)| match takes_function && k + 1 == call.args.len() {
            true => self.callable(argument),
            false => self.next_operand(argument),
        };
        let arguments = call.args.iter().enumerate().map(argument).collect();
        self.span = call.func.span();
        let Value::Callable(Callable::Path(path)) = &function else {
            return self.apply(&function, arguments);
        };
        let value = self.call_path(path, site(&call.attrs), ty, arguments);
        if value.is_array() || matches!(value, Value::Record(..)) {
            self.claim_result(site(&call.attrs), &value);
        }
        value
    }

    pub(super) fn apply(&mut self, function: &Value, arguments: Vec<Value>) -> Value {
        match self.referent(function.clone()) {
            Value::Callable(Callable::Closure(closure)) => self.inline(&closure, arguments),
            Value::Callable(Callable::Builtin(builtin)) => builtin(self, arguments),
            Value::Callable(Callable::Path(path)) => self.call_path(&path, None, None, arguments),
            Value::Refused => Value::Refused,
            _ => self.refuse_here(
                "vopt cannot see the code that this calls; call a closure or a `#[function]` by \
                 its name",
            ),
        }
    }

    fn inline(&mut self, closure: &Rc<Closure>, arguments: Vec<Value>) -> Value {
        if self.inlined.iter().any(|active| Rc::ptr_eq(active, closure)) {
            return self.refuse_here(RECURSION);
        }
        self.inlined.push(closure.clone());
        let outer = std::mem::replace(&mut self.scope, closure.scope.clone());
        let mut arguments = arguments.into_iter();
        closure
            .inputs
            .iter()
            .for_each(|input| self.bind(input, arguments.next().unwrap_or(Value::Refused)));
        let value = self.function_body(&closure.body, &mut |this| match &closure.output {
            Some(ty) => this.typed(&closure.body, ty),
            None => this.expr(&closure.body),
        });
        self.scope = outer;
        self.inlined.pop();
        value
    }

    fn call_path(
        &mut self,
        path: &ExprPath,
        call: Site,
        ty: Option<&Type>,
        arguments: Vec<Value>,
    ) -> Value {
        let names = names_of(path);
        let (name, module) = names.split_last().expect("a path has a name");
        let owner = owner_of(module);
        let method = &path.path.segments.last().expect("a path has a name").ident;
        if arguments.iter().any(Value::is_refused) {
            return Value::Refused;
        }
        if owner == "new" && site(&path.attrs).is_none() {
            return self.formula_record(name, arguments);
        }
        if let (Some(special), [_]) = (self.special_function(path), &arguments[..]) {
            let standard = format!("{}::special::{special}", crate::emit::crate_path());
            self.claim(site(&path.attrs), Claim::Function(standard));
            return self.float_method(&special, arguments);
        }
        let is_vector = is_vector(owner);
        let has_matrix =
            arguments.iter().any(|own| own.any(&|part| matches!(part, Value::Record(..))));
        let is_older = is_vector
            && !has_matrix
            && listed("new from from_column_slice from_row_slice from_vec zeros", name);
        if !module.is_empty()
            && let Some(value) = self.call_associated(path, &arguments)
        {
            return value;
        }
        if !is_older
            && !module.is_empty()
            && let Some(value) = self.algebra_function(path, ty, &arguments)
        {
            return value;
        }
        if let Some(standard) = standard_function(owner, name) {
            self.claim(site(&path.attrs), Claim::Function(standard));
        }
        match (owner, name.as_str(), &arguments[..]) {
            ("f64", "from", [value]) => self.float_of(value.clone()),
            ("Vec", "new" | "with_capacity", _) => Value::array(Vec::new()),
            ("array", "from_fn", [element]) => {
                match (self.generics(path).first(), self.expected_length.take()) {
                    (Some(length), _) => self.tabulate(length.clone(), element.clone()),
                    (None, Some(length)) => self.tabulate(length, element.clone()),
                    _ => self.refuse(
                        path,
                        "vopt must see this length; write `let a: [f64; N] = from_fn(..)`",
                    ),
                }
            }
            ("iter", "zip", [a, b]) => {
                let zipped = self.iterator(a.clone()).and_then(|a| self.adapt(a, "zip", b.clone()));
                zipped.map_or(Value::Refused, |iter| Value::Iter(iter.into()))
            }
            ("mem", "swap", [Value::Place(a), Value::Place(b)]) => {
                self.swap([a, b]);
                Value::unit()
            }
            (_, "new", _) if is_older => Value::array(arguments),
            (_, "from" | "from_column_slice" | "from_row_slice" | "from_vec", [array])
                if is_older =>
            {
                let array = match self.referent(array.clone()) {
                    Value::Rust(Rust { tokens, shape: Shape::Data, .. }) if name == "from" => {
                        let items = quote_spanned!(self.span=> {
                            let __data = &#tokens;
                            __w::converted(__data)
                        });
                        let items = self.named(items);
                        Value::rust(quote!((*#items)), Shape::array(Shape::Data))
                    }
                    other => other.into_array(),
                };
                let array =
                    if name == "from_column_slice" { self.front(path, call, array) } else { array };
                self.settle(array)
            }
            (_, "zeros", _) if is_older => self.zero_vector(path, arguments.first()),
            (_, "from", [value]) if is_integer(owner) && value.plain().is_some() => {
                let value = value.plain();
                Value::rust(quote!(#path(#value)), Shape::Int)
            }
            ("cmp", "min" | "max", [first, second]) => self
                .integer_method(first, method, std::slice::from_ref(second))
                .unwrap_or_else(|| self.unmarked(path)),
            (_, _, [first, rest @ ..]) if owner == "f64" || is_integer(owner) => {
                let first = match owner {
                    "f64" => Value::Number(self.number(first.clone())),
                    _ => self.ascribe(first.clone(), &syn::parse_str(owner).expect("it is a type")),
                };
                self.method(first, method, None, rest.to_vec(), None)
                    .unwrap_or_else(|| self.unmarked(path))
            }
            _ if module.is_empty()
                && *method == self.function.item.sig.ident
                && self.function.owner.is_none() =>
            {
                self.refuse(path, RECURSION)
            }
            _ if name.starts_with(char::is_uppercase) => self.tuple_struct(path, call, arguments),
            _ if owner.starts_with(char::is_uppercase) || path.qself.is_some() => {
                self.unmarked(path)
            }
            _ if matches!(
                names[0].as_str(),
                "std" | "core" | "alloc" | "f32" | "libm" | "rand"
            ) =>
            {
                self.unmarked(path)
            }
            _ if module.is_empty() && self.source.is_unmarked(name) => self.unmarked(path),
            _ => self.call_marked(path, arguments),
        }
    }

    fn unmarked(&mut self, path: &ExprPath) -> Value {
        self.refuse(
            path,
            "vopt cannot see inside this function; mark it with `#[function]`, or compute it \
             outside and pass a `#[param]`",
        )
    }

    /// The first elements of a slice, as many as the type of vector in the path has.
    fn front(&mut self, path: &ExprPath, call: Site, slice: Value) -> Value {
        let mut owner = path.path.segments.iter().rev().skip(1).cloned();
        let Some(mut owner) = owner.next().filter(|owner| owner.ident != "DVector") else {
            return slice;
        };
        if owner.ident != "SVector" {
            owner.arguments = PathArguments::AngleBracketed(syn::parse_quote!(<f64>));
        }
        let Some((_, Length::Fixed(length))) =
            sequence(&Type::Path(syn::TypePath { qself: None, path: owner.into() })).filter(
                |(_, length)| !matches!(length, Length::Fixed(n) if matches!(**n, Expr::Infer(_))),
            )
        else {
            let Some(site) = call.filter(|site| !self.sites.sealed.contains(site)) else {
                return self.refuse(path, "vopt must see this length; write `SVector::<f64, N>`");
            };
            let (ty, given) = (type_name(site), self.length_of(slice.clone()).plain());
            self.emit(quote!(__cx.takes_all(#ty.length(), #given);));
            return slice;
        };
        let (end, was_known) = (Some(self.position(&length)), slice.length().is_some());
        if matches!(end, Some(Value::Int(n, _)) if slice.length() == Some(n as usize)) {
            return slice;
        }
        match self.index(slice, Value::Range(Range { start: None, end, inclusive: false }.into())) {
            // Whether loops over it are unrolled is part of what a checkpoint recognizes.
            Value::Rust(Rust { tokens, shape: Shape::Array(element, _), live, .. })
                if !was_known =>
            {
                Value::Rust(Rust { live, ..Rust::new(tokens, Shape::Array(element, None)) })
            }
            front => front,
        }
    }

    fn zero_vector(&mut self, path: &ExprPath, length: Option<&Value>) -> Value {
        let mut owner = path.path.clone();
        owner.segments.pop();
        owner.segments.pop_punct();
        if let Some(last) = owner.segments.last_mut().filter(|last| last.arguments.is_none()) {
            last.arguments = PathArguments::AngleBracketed(syn::parse_quote!(<f64>));
        }
        match length.cloned().or(self.expected_length.take()) {
            Some(length) => {
                let zero = self.literal(vopt_graph::Literal::exact(0.0));
                self.repeated(Value::Number(zero), length)
            }
            None => self.zeros(&Type::Path(syn::TypePath { qself: None, path: owner })),
        }
    }

    /// Evaluates a call whose result has a written type.
    pub(super) fn typed_call(&mut self, call: &ExprCall, ty: &Type) -> Value {
        let is_sized = |name: &String| name == "from_fn" || name == "zeros";
        if let (Some((_, Length::Fixed(length))), Expr::Path(path)) = (sequence(ty), &*call.func)
            && names_of(path).last().is_some_and(is_sized)
        {
            self.expected_length = Some(self.position(&length));
        }
        let value = self.call(call, Some(ty));
        self.expected_length = None;
        value
    }

    /// The values of the const generics that a path spells.
    pub(super) fn generics(&mut self, path: &ExprPath) -> Vec<Value> {
        let Some(PathArguments::AngleBracketed(list)) =
            path.path.segments.last().map(|last| &last.arguments)
        else {
            return Vec::new();
        };
        let value = |argument: &GenericArgument| match argument {
            GenericArgument::Const(expr) => Some(self.expr(expr)),
            GenericArgument::Type(ty @ Type::Path(path)) if Shape::of(ty) == Shape::Data => {
                Some(self.path(
                    &ExprPath { attrs: Vec::new(), qself: None, path: path.path.clone() },
                    true,
                ))
            }
            _ => None,
        };
        list.args.iter().filter_map(value).collect()
    }
}
