//! Calls of marked functions and methods, and of the user's other methods on data.

use std::rc::Rc;

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{ExprPath, FnArg, GenericArgument, Ident, PathArguments, ReturnType, Signature, Type};

use super::Lowering;
use super::assign::Place;
use super::sites::Site;
use super::value::{Rust, Value};
use super::witness::Claim;
use crate::definitions::{Definition, Sort};
use crate::driver::driver_name;
use crate::shape::{Shape, is_mutable, named, referent};
use crate::source::Source;
use crate::tag::Tag;

/// A marked function that is called.
#[derive(Clone)]
pub struct Callee {
    /// The type of the function's name, or the one that the method belongs to.
    pub owner: TokenStream,
    pub method: Option<Ident>,
    /// How many const generics the call spells.
    pub generics: usize,
}

/// Whether the driver holds the value in another type than the plain function does.
fn is_computed(value: &Value) -> bool {
    value.any(&|part| match part {
        Value::Rust(rust) => {
            rust.shape.has_record()
                || rust
                    .shape
                    .any(&|own| matches!(own, Shape::Real(_) | Shape::Truth(_) | Shape::Any(_)))
        }
        other => matches!(
            other,
            Value::Number(_) | Value::Truth(_) | Value::Total(_) | Value::Record(..)
        ),
    })
}

/// An `Option` of nothing that is computed, which can be passed as data.
fn as_data(value: &Value) -> Option<TokenStream> {
    match value {
        Value::Record(Tag::Optional, parts) if !is_computed(&parts[1]) => match &parts[0] {
            Value::Flag(false) => Some(quote!(::core::option::Option::None)),
            Value::Flag(true) => {
                parts[1].owned().map(|item| quote!(::core::option::Option::Some(#item)))
            }
            _ => None,
        },
        _ => None,
    }
}

fn takes_mutably(input: &FnArg) -> bool {
    let (FnArg::Typed(syn::PatType { ty, .. }) | FnArg::Receiver(syn::Receiver { ty, .. })) = input;
    is_mutable(ty)
}

impl Lowering<'_> {
    /// The type whose methods a receiver has, if it is a struct or data with a hint.
    fn owner_of_method(&self, receiver: &Value) -> Option<Type> {
        match receiver {
            Value::Record(Tag::Struct(own), _) => syn::parse_str(&own.path).ok(),
            other => Some(self.definitions.subject(&*other.hint().filter(|_| other.is_opaque())?)),
        }
    }

    /// Whether a call is of a marked method that takes `&mut self`.
    pub(super) fn changes_receiver(&mut self, receiver: &Value, name: &str) -> bool {
        if !receiver.any(&|part| matches!(part, Value::Record(..)) || part.is_opaque()) {
            return false;
        }
        let receiver = self.referent(receiver.clone());
        let method = self
            .owner_of_method(&receiver)
            .and_then(|ty| self.method_of(&self.definitions.expanded(&ty), name));
        method.is_some_and(|(own, signature)| {
            own.is_marked && signature.inputs.first().is_some_and(takes_mutably)
        })
    }

    /// Writes back what a helper has changed, and returns its result.
    fn after_changes(&mut self, outcome: Rust, changed: Vec<(usize, Rc<Place>, Shape)>) -> Value {
        let tag = Tag::of_changes(&changed.iter().map(|own| own.0).collect::<Vec<_>>());
        let parts = std::iter::once(Shape::Data).chain(changed.iter().map(|own| own.2.clone()));
        let Value::Record(_, parts) = self.opened(&outcome, &Shape::Record(tag, parts.collect()))
        else {
            return Value::Refused;
        };
        for ((_, place, _), value) in changed.iter().zip(&parts[1..]) {
            let value = self.settle(value.clone());
            self.write(place, value);
        }
        parts[0].clone()
    }

    /// A method that the crate defines for a type, and its signature.
    pub(super) fn method_of(&self, ty: &Type, name: &str) -> Option<(Rc<Definition>, Signature)> {
        let owner = Some(named(ty)?.0).filter(|own| own.starts_with(char::is_uppercase))?;
        let definition = self.definitions.find(Sort::Function, Some(&owner), name)?;
        Some((definition.clone(), definition.signature(Some(ty))?))
    }

    pub(super) fn call_marked(&mut self, path: &ExprPath, arguments: Vec<Value>) -> Value {
        let generics: Vec<_> = self.generics(path).iter().map(Value::plain).collect();
        if let Some(PathArguments::AngleBracketed(list)) =
            path.path.segments.last().map(|last| &last.arguments)
            && list
                .args
                .iter()
                .take(generics.len())
                .any(|own| matches!(own, GenericArgument::Type(Type::Infer(_))))
        {
            return self.refuse(list, "vopt must see these const generics; write a value for `_`");
        }
        let mut bare = path.path.clone();
        bare.segments.iter_mut().for_each(|segment| segment.arguments = PathArguments::None);
        let definition =
            self.definitions.of_path(Sort::Function, &bare).filter(|own| own.is_marked);
        let callee =
            Callee { owner: bare.into_token_stream(), method: None, generics: generics.len() };
        self.span = path.span();
        self.call_driver(
            callee,
            definition.and_then(|own| own.signature(None)),
            &generics,
            arguments,
        )
    }

    /// `Type::function(..)`, if that is marked.
    pub(super) fn call_associated(
        &mut self,
        path: &ExprPath,
        arguments: &[Value],
    ) -> Option<Value> {
        let mut owner = path.path.clone();
        let method = owner.segments.pop().filter(|_| path.qself.is_none())?.into_value().ident;
        owner.segments.pop_punct();
        let ty = self.definitions.expanded(&self.type_of_path(&owner));
        let (_, signature) =
            self.method_of(&ty, &method.to_string()).filter(|own| own.0.is_marked)?;
        let callee = Callee { owner: owner.into_token_stream(), method: Some(method), generics: 0 };
        Some(self.call_driver(callee, Some(signature), &[], arguments.to_vec()))
    }

    /// Calls a marked method of the receiver's type, or with `takes_any` one that is not marked
    /// too.
    pub(super) fn users_method(
        &mut self,
        written: &Value,
        method: &Ident,
        at: Site,
        arguments: &[Value],
        takes_any: bool,
    ) -> Option<Value> {
        let receiver = self.referent(written.clone());
        let ty = self.owner_of_method(&receiver)?;
        let (definition, signature) =
            self.method_of(&self.definitions.expanded(&ty), &method.to_string())?;
        if definition.is_marked {
            self.claim(at, Claim::Marked(ty.to_token_stream().to_string()));
            let callee =
                Callee { owner: ty.to_token_stream(), method: Some(method.clone()), generics: 0 };
            return Some(self.call_driver(
                callee,
                Some(signature),
                &[],
                [std::slice::from_ref(written), arguments].concat(),
            ));
        }
        if !takes_any || method == "clone" {
            return None;
        }
        let plain = arguments
            .iter()
            .map(|own| own.plain().filter(|_| !self.varies(own)))
            .collect::<Option<Vec<_>>>();
        let (Some(plain), Some(tokens), true) = (plain, written.plain(), written.is_opaque())
        else {
            let why = "vopt cannot see inside this method; mark it with `#[function]`";
            return Some(self.refuse(method, why));
        };
        let hint =
            if let ReturnType::Type(_, ty) = signature.output { Some(ty.into()) } else { None };
        Some(
            Value::rust(self.named(quote!(#tokens.#method(#(#plain),*))), Shape::Data)
                .with_hint(hint),
        )
    }

    /// For each argument that can hold variables although its type's name does not show it: the
    /// shape in which the callee's second driver takes it.
    fn record_shapes(&self, signature: &Signature, owner: &TokenStream) -> Vec<Option<Shape>> {
        let shape = |input: &FnArg| {
            let ty = match input {
                FnArg::Typed(typed)
                    if typed.attrs.iter().any(|own| own.path().is_ident("param")) =>
                {
                    return None;
                }
                FnArg::Typed(typed) => referent(&typed.ty).clone(),
                FnArg::Receiver(_) => self.type_of_path(&syn::parse2(owner.clone()).ok()?),
            };
            (takes_mutably(input) || self.definitions.may_hold_variables(&ty))
                .then(|| self.definitions.layout(&ty).held(true))
        };
        signature.inputs.iter().map(shape).collect()
    }

    fn call_driver(
        &mut self,
        callee: Callee,
        signature: Option<Signature>,
        generics: &[Option<TokenStream>],
        arguments: Vec<Value>,
    ) -> Value {
        let is_itself = callee.method.as_ref() == Some(&self.function.item.sig.ident)
            && self.function.owner.as_ref().is_some_and(|own| {
                ["Self".into(), own.to_token_stream().to_string()]
                    .contains(&callee.owner.to_string())
            });
        if is_itself {
            return self.refuse_here(super::call::RECURSION);
        }
        let mut shapes =
            signature.as_ref().map_or(Vec::new(), |own| self.record_shapes(own, &callee.owner));
        shapes.resize(arguments.len(), None);
        let (inputs, mut changed) = (signature.iter().flat_map(|own| &own.inputs), Vec::new());
        for (k, (_, argument)) in
            inputs.zip(&arguments).enumerate().filter(|(_, (input, _))| takes_mutably(input))
        {
            let (Value::Place(place), Some(shape)) = (argument, &shapes[k]) else {
                return self.refuse_here(
                    "only a local variable can be changed here; copy this into a `let mut`",
                );
            };
            changed.push((k, place.clone(), shape.clone()));
        }
        if signature.is_none() && arguments.iter().any(|own| matches!(own, Value::Place(_))) {
            return self.refuse_here(
                "a helper of another crate cannot change its arguments; return the new value",
            );
        }
        let arguments: Vec<_> = arguments.into_iter().map(|own| self.referent(own)).collect();
        let has_record = |own: &Value| {
            as_data(own).is_none()
                && own.any(&|part| {
                    matches!(part, Value::Record(..))
                        || matches!(part, Value::Rust(rust) if rust.shape.has_record())
                })
        };
        let mut takes_records = !changed.is_empty();
        for (argument, shape) in arguments.iter().zip(&shapes) {
            takes_records |= has_record(argument)
                || shape.is_some() && is_computed(argument) && as_data(argument).is_none();
            // A second driver may never be needed, so it must compile whatever this callee is.
            if shape.is_none()
                && has_record(argument)
                && (signature.is_some() || self.function.is_second)
            {
                return self.refuse_here(
                    "this takes only data here, and is given a value that vopt computes; remove \
                     its `#[param]`, or pass the fields one by one",
                );
            }
        }

        let (mut varying, mut to_store, mut passed) = (0u64, Vec::new(), Vec::new());
        for (k, (argument, shape)) in arguments.into_iter().zip(shapes).enumerate() {
            varying |= u64::from(self.varies(&argument)) << k.min(63);
            passed.push(match (shape.filter(|_| takes_records), argument) {
                (Some(shape), argument) => {
                    to_store.push((argument, shape));
                    None
                }
                (_, argument) if as_data(&argument).is_some() => as_data(&argument),
                (
                    _,
                    Value::Rust(Rust { tokens, enclosed: None, .. })
                    | Value::Array(_, Some(Rust { tokens, .. })),
                ) => Some(tokens),
                (_, argument) => {
                    let Some(shape) = self.shape_to_store(&argument) else { return Value::Refused };
                    to_store.push((
                        argument,
                        if shape.has_record() { shape.held(true) } else { shape },
                    ));
                    None
                }
            });
        }
        let mut stored = self.store(&to_store).into_iter();
        let passed = passed.into_iter().map(|ready| ready.or_else(|| stored.next()));
        // With the span of the call, `__cx` would be looked up among the user's names.
        let arguments = quote!(__cx, &[#(#generics as i128),*], #varying, #(&#passed),*);
        let (owner, mut name) = (&callee.owner, driver_name(callee.method.as_ref(), takes_records));
        name.set_span(self.span);
        let mut call = quote_spanned!(self.span=> <#owner>::#name(#arguments));
        if self.is_guarded() || self.is_speculative {
            call = quote!(__cx.guarded(|| #call));
        }
        let key = |own: &Callee| (own.owner.to_string(), own.method.clone());
        if !self.callees.iter().any(|known| key(known) == key(&callee)) {
            self.callees.push(callee);
        }
        let outcome = Rust::new(self.named(call), Shape::Any(varying != 0));
        let result = if changed.is_empty() {
            Value::Rust(outcome)
        } else {
            self.after_changes(outcome, changed)
        };
        match signature.map(|own| own.output) {
            Some(ReturnType::Type(_, ty)) => self.hinted(result, &ty),
            Some(ReturnType::Default) if takes_records => Value::unit(),
            _ => result,
        }
    }

    /// The special function that a path names, unless the crate has its own of that name.
    pub(super) fn special_function(&self, path: &ExprPath) -> Option<String> {
        let names = super::names::names_of(path);
        let origin = Source::of(path.path.segments[0].ident.span().unwrap()).origin(&names);
        let name = origin.last().filter(|name| super::number::SPECIAL.contains(&name.as_str()))?;
        let is_own = || {
            self.definitions
                .of_path(Sort::Function, &path.path)
                .is_some_and(|own| own.is_marked || self.definitions.is_near(&own))
        };
        match &origin[..origin.len() - 1] {
            [.., root, module]
                if module == "special"
                    && *root == crate::emit::crate_path().to_string().replace([':', ' '], "") =>
            {
                Some(name.clone())
            }
            [] => (!is_own()).then(|| name.clone()),
            [.., module] => (module == "special" && !is_own()).then(|| name.clone()),
        }
    }
}

/// The function beside a marked method that tells how the method takes its receiver.
pub fn way_name(method: &Ident) -> Ident {
    format_ident!("__vopt_way_{method}")
}
