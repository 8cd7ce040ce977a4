//! Writes the function around a driver, as other marked functions call it.
//!
//! A caller cannot rely on seeing the signature. So it passes each argument by reference, the const
//! generics that it spells as numbers, and a bit for each argument that may vary.
//!
//! A struct or a matrix is data to a helper's first driver. If the helper takes one without
//! `#[param]`, a second driver takes it as a record, which may hold variables. What a helper takes
//! by `&mut` it is given as a value, and gives back beside its result.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::visit_mut::VisitMut;
use syn::{ConstParam, Ident, Lifetime, Type, parse_quote};

use crate::definitions::Definitions;
use crate::lower::{Callee, Driver, placeholder};
use crate::parse::{Argument, Function};
use crate::shape::{Length, Shape, referent, sequence};
use crate::tag::Tag;
use crate::tokens::mentions;

pub fn driver_name(method: Option<&Ident>, takes_records: bool) -> Ident {
    let stem = if takes_records { "__call_on_records" } else { "__call" };
    method.map_or(format_ident!("{stem}"), |method| format_ident!("{stem}_{method}"))
}

/// The constant in which the compiler reports a cycle if marked functions call each other.
pub fn recursion_name(method: Option<&Ident>) -> Ident {
    let stem = "__VOPT_CANNOT_ENCLOSE_RECURSION";
    method.map_or(format_ident!("{stem}"), |method| format_ident!("{stem}_{method}"))
}

/// The associated constant with the default of a const generic.
pub fn default_name(index: usize) -> Ident {
    format_ident!("__G{index}")
}

/// What stands in the function.
pub enum Body {
    Driver(Driver),
    /// An error has been reported, and no further one should follow.
    Stub,
    /// Why there is no second driver, which is an error only if a search needs it.
    Refusal(String),
}

/// A field's lifetime is not the function's.
struct ElideLifetimes;

impl VisitMut for ElideLifetimes {
    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        if lifetime.ident != "static" {
            *lifetime = parse_quote!('_);
        }
    }
}

pub struct Writer<'a> {
    pub function: &'a Function,
    pub definitions: &'a Definitions,
    pub vopt: &'a TokenStream,
    pub signature_is_sound: bool,
}

impl Writer<'_> {
    /// The type in which a driver keeps a value of this shape. `ty` is its type in the plain
    /// function.
    fn held_type(&self, shape: &Shape, ty: Option<Type>) -> TokenStream {
        let (vopt, subject) = (self.vopt, ty.as_ref().map(|ty| self.definitions.subject(ty)));
        let all = |parts: &[Shape], types: Vec<Option<Type>>| {
            let types = types.into_iter().chain(std::iter::repeat(None));
            let parts = parts.iter().zip(types).map(|(part, ty)| self.held_type(part, ty));
            quote!((#(#parts,)*))
        };
        match (shape, subject) {
            (Shape::Ref(inner), subject) => self.held_type(inner, subject),
            (Shape::Array(element, _), subject) => {
                let element =
                    self.held_type(element, subject.and_then(|ty| self.definitions.element(&ty)));
                quote!(#vopt::__private::Array<#element>)
            }
            (Shape::Tuple(parts), Some(Type::Tuple(tuple))) => {
                all(parts, tuple.elems.into_iter().map(Some).collect())
            }
            (Shape::Record(tag, parts), subject) => {
                let has_types = tag.is_struct() || *tag == Tag::Optional;
                let types =
                    subject.filter(|_| has_types).map(|ty| self.definitions.part_types(&ty));
                let (tag, parts) =
                    (tag.tokens(&quote!(#vopt::__private)), all(parts, types.unwrap_or_default()));
                quote!(#vopt::__private::Record<#tag, #parts>)
            }
            (Shape::Float | Shape::Real(_) | Shape::Bool | Shape::Truth(_), _) => {
                quote!(#vopt::__private::Real)
            }
            _ => {
                let mut ty = ty;
                ty.iter_mut().for_each(|ty| ElideLifetimes.visit_type_mut(ty));
                ty.into_token_stream()
            }
        }
    }

    /// The type that stands for `ty`, in which each `f64` may also be a `Real`.
    fn generic_type(&self, ty: &Type) -> TokenStream {
        let (ty, vopt) = (referent(ty), self.vopt);
        if let Some((element, _)) = sequence(ty) {
            let element = self.generic_type(element);
            return quote!(impl #vopt::__private::IntoArray<Item = #element>);
        }
        match (ty, Shape::of(ty)) {
            (Type::Tuple(tuple), _) => {
                let parts = tuple.elems.iter().map(|part| self.generic_type(part));
                quote!((#(#parts,)*))
            }
            (_, Shape::Float) => quote!(impl #vopt::__private::Number),
            _ => ty.to_token_stream(),
        }
    }

    fn record_type(&self, argument: &Argument) -> TokenStream {
        self.held_type(&argument.shape, Some(self.function.named_type(referent(&argument.ty))))
    }

    fn input(&self, argument: &Argument) -> TokenStream {
        match (argument.is_generic, argument.length()) {
            _ if !self.signature_is_sound => quote!((impl ?::core::marker::Sized)),
            _ if argument.is_record => self.record_type(argument),
            (false, _) => referent(&argument.ty).to_token_stream(),
            (true, None) => self.generic_type(&argument.ty),
            (true, Some(_)) => {
                let ty = self.generic_type(&argument.ty);
                quote!((#ty + ?::core::marker::Sized))
            }
        }
    }

    /// Whether the compiler infers a const generic from the type of an argument.
    fn is_inferred(&self, constant: &ConstParam) -> bool {
        let names = |own: &Argument| {
            !own.is_generic && !own.is_record && mentions(&own.ty, &constant.ident.to_string())
        };
        self.signature_is_sound && self.function.arguments.iter().any(names)
    }

    /// The length of an argument that is an array of `name` elements, or a side of a matrix.
    fn length_named(&self, name: &Ident) -> Option<TokenStream> {
        let is_it = |length: &Length| match length {
            Length::Fixed(length) => *name == length.to_token_stream().to_string(),
            Length::Open => false,
        };
        self.function.arguments.iter().enumerate().find_map(|(index, argument)| {
            let given = Function::argument_name(index);
            if argument.length().as_ref().is_some_and(is_it) {
                return Some(quote!(__rt::IntoArray::elements(#given).len()));
            }
            let [rows, columns] = crate::layout::dimensions(referent(&argument.ty))
                .filter(|_| argument.shape.has_record())?;
            let columns = is_it(&columns).then(|| quote!(#given.__parts.0.len()));
            columns.or(is_it(&rows).then(|| quote!(#given.__parts.0[0].len())))
        })
    }

    fn driver(&self, driver: Driver) -> TokenStream {
        let (vopt, Function { item, arguments, .. }) = (self.vopt, self.function);
        let Driver { imports, witness, blocks, body, callees } = driver;
        let callees = callees.iter().filter(|callee| callee.method.is_none()).map(
            |Callee { owner, generics, .. }| {
                let generics = (0..*generics).map(default_name);
                quote!(__cx.check_callee(<#owner>::__is(#owner::<#({ <#owner>::#generics }),*>));)
            },
        );
        let values = item.sig.generics.const_params().enumerate().map(|(index, constant)| {
            let (name, ty) = (&constant.ident, &constant.ty);
            let value = match (self.is_inferred(constant), self.length_named(name), Shape::of(ty)) {
                (true, ..) => quote!(#name),
                (_, Some(length), _) => length,
                (.., Shape::Bool) => quote!(__cx.generic(__generics, #index) != 0),
                _ => quote!(__cx.generic(__generics, #index) as #ty),
            };
            let local = format_ident!("__g{index}");
            quote!(let #local: #ty = #value;)
        });
        let data = arguments.iter().enumerate().filter(|(_, own)| own.is_data && own.is_generic);
        let data = data.fold(0u64, |bits, (index, _)| bits | 1 << index);
        let check = (data != 0).then(|| quote!(__cx.check_data(__varying & #data);));
        quote! {
            use #vopt::__private::{self as __rt, Op as __Op, witness as __w};
            #witness
            { #imports #blocks #(#callees)* #check #(#values)* #body }
        }
    }

    pub fn write(&self, body: Body) -> TokenStream {
        let (vopt, Function { item, arguments, result, .. }) = (self.vopt, self.function);
        let names = (0..arguments.len()).map(Function::argument_name);
        let types = arguments.iter().map(|argument| self.input(argument));
        let returned = match &item.sig.output {
            syn::ReturnType::Type(_, ty) if self.signature_is_sound => {
                self.held_type(result, Some(self.function.named_type(ty)))
            }
            syn::ReturnType::Type(..) => quote!(#vopt::__private::Real),
            syn::ReturnType::Default => quote!(()),
        };
        let changed = self.function.changed();
        let returned = if changed.is_empty() {
            returned
        } else {
            let tag = Tag::of_changes(&changed).tokens(&quote!(#vopt::__private));
            let parts = changed.iter().map(|&k| self.record_type(&arguments[k]));
            quote!(#vopt::__private::Record<#tag, (#returned, #(#parts,)*)>)
        };
        let inferred =
            item.sig.generics.const_params().filter(|constant| self.is_inferred(constant));
        let (lifetimes, name) = (item.sig.generics.lifetimes(), self.function.driver_name());
        let body = match body {
            Body::Driver(driver) => self.driver(driver),
            Body::Stub => quote!(::core::unreachable!()),
            Body::Refusal(why) if result.any(&|part| *part == Shape::Data) => {
                quote!(::core::panic!("{}", #why))
            }
            Body::Refusal(why) => {
                let nothing = placeholder(result);
                quote!(use #vopt::__private as __rt; __cx.unsupported(#why); #nothing)
            }
        };
        quote! {
            #[doc(hidden)]
            pub fn #name<#(#lifetimes,)* #(#inferred),*>(
                __cx: &#vopt::__private::Context<'_>,
                __generics: &[i128],
                __varying: u64,
                #(#names: &#types),*
            ) -> #returned { #body }
        }
    }
}
