//! Writes the plain function, and the type of the same name with its associated functions.

use proc_macro_crate::{FoundCrate, crate_name};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::visit_mut::VisitMut;
use syn::{ConstParam, Error, Ident, ItemFn, Lifetime, Type, parse_quote};

use crate::lower::{Callee, Driver, lower};
use crate::parse::{Argument, Function, Kind, check_size, check_words, default_of, mentions};
use crate::shape::{Length, Shape, bare, referent, sequence};

/// The shortcuts for `search(..).task()`: on what, their name, the task, its result and the doc.
const SHORTCUTS: &[(Kind, &str, &str, &str, &str)] = &[
    (Kind::Objective, "minimize_global", "minimize", "Optimum", "Proves the global minimum."),
    (Kind::Objective, "maximize_global", "maximize", "Optimum", "Proves the global maximum."),
    (Kind::Objective, "critical_points", "critical_points", "CriticalPoints", "Finds them all."),
    (Kind::System, "roots", "roots", "Roots", "Finds every root."),
    (Kind::Objective, "enclose", "enclose", "Enclosure", "Encloses the value and derivatives."),
    (Kind::System, "enclose", "enclose", "SystemEnclosure", "Encloses the values and Jacobian."),
];

pub fn expand(kind: Kind, attribute: TokenStream, item: TokenStream) -> TokenStream {
    if let Err(error) = check_size(&item) {
        return error.into_compile_error();
    }
    let Ok(parsed) = syn::parse2::<ItemFn>(item.clone()) else {
        let error = Error::new(Span::call_site(), "this attribute goes on a function with a body");
        return [error.into_compile_error(), item].into_iter().collect();
    };
    let mut errors = Vec::new();
    if !attribute.is_empty() {
        errors.push(Error::new_spanned(attribute, "this attribute takes no arguments"));
    }
    let mut function = Function::new(kind, parsed, &mut errors);
    let signature_is_sound = errors.is_empty();
    check_words(&function.item, &mut errors);
    let driver = Some(lower(&mut function, &mut errors)).filter(|_| errors.is_empty());
    let is_method = function.item.sig.receiver().is_some();
    let emitter = Emitter { function: &function, vopt: crate_path(), signature_is_sound };
    let generated = (!is_method).then(|| emitter.items(driver));
    let (plain, errors) =
        (plain_function(&function.item, item), errors.into_iter().map(Error::into_compile_error));
    quote!(#(#errors)* #[allow(dead_code)] #plain #generated)
}

/// The body is passed on unopened. Once a macro has taken it apart, the compiler forgets that an
/// `$expr` of a `macro_rules!` is one operand.
fn plain_function(parsed: &ItemFn, original: TokenStream) -> TokenStream {
    let ItemFn { attrs, vis, sig, .. } = parsed;
    let outer = attrs.iter().filter(|attribute| matches!(attribute.style, syn::AttrStyle::Outer));
    let body = original.into_iter().last();
    quote!(#(#outer)* #vis #sig #body)
}

/// The path of `vopt`, which its user may have renamed.
pub fn crate_path() -> TokenStream {
    let name = match crate_name("vopt") {
        Ok(FoundCrate::Name(name)) => format_ident!("{name}"),
        _ => format_ident!("vopt"),
    };
    quote!(::#name)
}

/// Gives each elided lifetime the name `'__p`.
struct NameLifetimes;

impl VisitMut for NameLifetimes {
    fn visit_type_reference_mut(&mut self, reference: &mut syn::TypeReference) {
        reference.lifetime.get_or_insert_with(|| parse_quote!('_));
        syn::visit_mut::visit_type_reference_mut(self, reference);
    }

    fn visit_lifetime_mut(&mut self, lifetime: &mut Lifetime) {
        if lifetime.ident == "_" {
            *lifetime = parse_quote!('__p);
        }
    }
}

/// The associated constant with the default of a const generic.
fn default_name(index: usize) -> Ident {
    format_ident!("__G{index}")
}

struct Emitter<'a> {
    function: &'a Function,
    vopt: TokenStream,
    signature_is_sound: bool,
}

impl Emitter<'_> {
    fn constants(&self) -> impl Iterator<Item = &ConstParam> {
        self.function.item.sig.generics.const_params()
    }

    /// Without a driver, the functions are stubs that keep further errors from following.
    fn items(&self, driver: Option<Driver>) -> TokenStream {
        let ItemFn { vis, sig, attrs, .. } = &self.function.item;
        let name = &sig.ident;
        let conditions: Vec<_> = attrs.iter().filter(|attr| attr.path().is_ident("cfg")).collect();
        let (names, types): (Vec<_>, Vec<_>) = self.constants().map(|c| (&c.ident, &c.ty)).unzip();
        let defaults = self.constants().map(default_of);
        let is_helper = self.function.kind == Kind::Function;
        let doc = format!("The searches on the function [`{name}()`].");
        let doc = if is_helper { quote!(#[doc(hidden)]) } else { quote!(#[doc = #doc]) };
        let searches = (!is_helper).then(|| self.searches(driver.is_some()));
        let (imports, callees) = match &driver {
            Some(driver) => (driver.imports.clone(), driver.callees.clone()),
            None => Default::default(),
        };
        let callees = callees.iter().map(|callee| &callee.path);
        let (identity, call) = (self.identity(driver.is_some()), self.call(driver));
        let allow = quote! {
            #[allow(unused, non_snake_case, non_camel_case_types, non_upper_case_globals)]
            #[allow(unreachable_pub, unused_qualifications, unused_results, trivial_numeric_casts)]
            #[allow(missing_debug_implementations, missing_copy_implementations, private_interfaces)]
            #[allow(single_use_lifetimes, unused_lifetimes, irrefutable_let_patterns)]
            #[allow(non_local_definitions, overflowing_literals, unconditional_panic, arithmetic_overflow, unused_comparisons)]
            #[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
        };
        quote! {
            #(#conditions)* #doc #allow
            #vis struct #name<#(const #names: #types = #defaults),*> {}

            #(#conditions)* #allow
            const _: () = {
                impl<#(const #names: #types),*> #name<#(#names),*> { #searches }

                impl #name {
                    #call

                    /// The compiler reports a cycle here if marked functions call each other.
                    #[doc(hidden)]
                    pub const __VOPT_CANNOT_ENCLOSE_RECURSION: () = {
                        #imports
                        #(<#callees>::__VOPT_CANNOT_ENCLOSE_RECURSION;)*
                    };
                }
                #identity
                <#name>::__VOPT_CANNOT_ENCLOSE_RECURSION
            };
        }
    }

    /// `__is`, which tells whether a function is this one. A caller finds the driver by the type's
    /// name, and a function without the attribute can hide an imported one and leave its type visible.
    fn identity(&self, has_driver: bool) -> TokenStream {
        let Function { item, arguments, .. } = self.function;
        let (name, output) = (&item.sig.ident, &item.sig.output);
        let (names, types): (Vec<_>, Vec<_>) = self.constants().map(|c| (&c.ident, &c.ty)).unzip();
        let (defaults, public) =
            (self.function.default_constants(), (0..names.len()).map(default_name));
        let (inputs, lifetimes) = (arguments.iter().map(|a| &a.ty), item.sig.generics.lifetimes());
        // The bound fixes the const generics that a call leaves to be inferred.
        let bound = (has_driver && !names.is_empty())
            .then(|| quote!(::core::ops::Fn(#(#inputs),*) #output));
        let body = match has_driver {
            true => {
                quote!(::core::any::type_name::<__F>() == ::core::any::type_name_of_val(&#name::<#(#names),*>))
            }
            false => quote!(true),
        };
        quote! {
            const _: () = {
                #defaults
                impl #name {
                    #(#[doc(hidden)] pub const #public: #types = #names;)*
                    #[doc(hidden)]
                    #[inline]
                    pub fn __is<#(#lifetimes,)* __F: #bound>(_: __F) -> bool { #body }
                }
            };
        }
    }

    /// The type that stands for `ty`, with each `f64` replaced by `number` and so on.
    fn translate(&self, ty: &Type, as_result: bool) -> TokenStream {
        let (ty, vopt) = (referent(ty), &self.vopt);
        if let Some((element, _)) = sequence(ty) {
            let element = self.translate(element, as_result);
            return match as_result {
                true => quote!(#vopt::__private::Array<#element>),
                false => quote!(impl #vopt::__private::IntoArray<Item = #element>),
            };
        }
        match (ty, Shape::of(ty)) {
            (Type::Tuple(tuple), _) => {
                let parts = tuple.elems.iter().map(|part| self.translate(part, as_result));
                quote!((#(#parts,)*))
            }
            (_, Shape::Float | Shape::Bool) if as_result => quote!(#vopt::__private::Real),
            (_, Shape::Float) => quote!(impl #vopt::__private::Number),
            _ => ty.to_token_stream(),
        }
    }

    /// The driver, as other marked functions call it.
    ///
    /// A caller cannot see the signature. So it passes each argument by reference, the const
    /// generics that it spells as numbers, and a bit for each argument that may vary.
    fn call(&self, driver: Option<Driver>) -> TokenStream {
        let (vopt, Function { item, arguments, .. }) = (&self.vopt, self.function);
        let inputs = arguments.iter().enumerate().map(|(index, argument)| {
            let name = Function::argument_name(index);
            let ty = match (argument.is_generic, argument.length()) {
                _ if !self.signature_is_sound => quote!((impl ?::core::marker::Sized)),
                (false, _) => referent(&argument.ty).to_token_stream(),
                (true, None) => self.translate(&argument.ty, false),
                (true, Some(_)) => {
                    let ty = self.translate(&argument.ty, false);
                    quote!((#ty + ?::core::marker::Sized))
                }
            };
            quote!(#name: &#ty)
        });
        let result = match &item.sig.output {
            syn::ReturnType::Type(_, ty) if self.signature_is_sound => self.translate(ty, true),
            syn::ReturnType::Type(..) => quote!(#vopt::__private::Real),
            syn::ReturnType::Default => quote!(()),
        };
        let is_inferred = |constant: &ConstParam| {
            let names =
                |a: &Argument| !a.is_generic && mentions(&a.ty, &constant.ident.to_string());
            self.signature_is_sound && arguments.iter().any(names)
        };
        let inferred = self.constants().filter(|constant| is_inferred(constant));
        let lifetimes = item.sig.generics.lifetimes();
        let body = driver.map_or(quote!(::core::unreachable!()), |driver| {
            let Driver { imports, witness, blocks, body, callees } = driver;
            let callees = callees.iter().map(|Callee { path, generics }| {
                let generics = (0..*generics).map(default_name);
                quote!(__cx.check_callee(<#path>::__is(#path::<#({ <#path>::#generics }),*>));)
            });
            let values = self.constants().enumerate().map(|(index, constant)| {
                let (name, ty) = (&constant.ident, &constant.ty);
                let value = match (is_inferred(constant), self.length_named(name), Shape::of(ty)) {
                    (true, ..) => quote!(#name),
                    (_, Some(length), _) => length,
                    (.., Shape::Bool) => quote!(__cx.generic(__generics, #index) != 0),
                    _ => quote!(__cx.generic(__generics, #index) as #ty),
                };
                let local = format_ident!("__g{index}");
                quote!(let #local: #ty = #value;)
            });
            let data = arguments.iter().enumerate().filter(|(_, a)| a.is_data && a.is_generic);
            let data = data.fold(0u64, |bits, (index, _)| bits | 1 << index);
            let check = (data != 0).then(|| quote!(__cx.check_data(__varying & #data);));
            quote! {
                use #vopt::__private::{self as __rt, Op as __Op, witness as __w};
                #witness
                { #imports #blocks #(#callees)* #check #(#values)* #body }
            }
        });
        quote! {
            #[doc(hidden)]
            pub fn __call<#(#lifetimes,)* #(#inferred),*>(
                __cx: &#vopt::__private::Context<'_>,
                __generics: &[i128],
                __varying: u64,
                #(#inputs),*
            ) -> #result { #body }
        }
    }

    /// The length of an argument that is an array of `name` elements.
    fn length_named(&self, name: &Ident) -> Option<TokenStream> {
        self.function.arguments.iter().enumerate().find_map(|(index, argument)| {
            let Some(Length::Fixed(length)) = argument.length() else { return None };
            let argument = Function::argument_name(index);
            let is_it = *name == length.to_token_stream().to_string();
            is_it.then(|| quote!(__rt::IntoArray::elements(#argument).len()))
        })
    }

    /// `search`, and the shortcuts through it.
    fn searches(&self, has_driver: bool) -> TokenStream {
        let (vopt, Function { item, arguments, kind, .. }) = (&self.vopt, self.function);
        let (mut names, mut types) = (Vec::new(), Vec::new());
        for (index, argument) in arguments.iter().enumerate().filter(|(_, a)| a.is_data) {
            names.push(match &argument.pattern {
                syn::Pat::Ident(pattern) if pattern.ident != "bounds" => pattern.ident.clone(),
                _ => Function::argument_name(index),
            });
            types.push(argument.ty.clone());
            types.last_mut().into_iter().for_each(|ty| NameLifetimes.visit_type_mut(ty));
        }
        let lifetimes = item.sig.generics.lifetimes().map(|parameter| &parameter.lifetime);
        let generic = item.sig.generics.type_params();
        let generics = quote!(<'__p, #(#lifetimes: '__p,)* #(#generic),*>);
        let inputs = quote!(bounds: impl #vopt::Bounds, #(#names: #types),*);
        let body =
            if has_driver { self.search_body(&names) } else { quote!(::core::unreachable!()) };
        let marker = if *kind == Kind::System { quote!(System) } else { quote!(Objective) };
        let shortcuts = SHORTCUTS.iter().filter(|row| row.0 == *kind).map(|&(_, a, b, c, doc)| {
            let [name, task, result] = [a, b, c].map(|word| format_ident!("{word}"));
            quote! {
                #[doc = #doc]
                ///
                /// # Errors
                /// If the bounds are invalid or of the wrong number, or a parameter is NaN.
                pub fn #name #generics(#inputs) -> ::core::result::Result<#vopt::#result, #vopt::Error> {
                    Self::search(bounds, #(#names),*).#task()
                }
            }
        });
        quote! {
            /// Prepares a search over the box, with one range for each variable.
            pub fn search #generics(#inputs) -> #vopt::Search<'__p, #vopt::#marker> { #body }
            #(#shortcuts)*
        }
    }

    fn search_body(&self, parameters: &[Ident]) -> TokenStream {
        let (vopt, Function { item, arguments, kind, .. }) = (&self.vopt, self.function);
        let (mut described, mut lengths) = (Vec::new(), Vec::new());
        // What is passed to the driver, and what to the plain function.
        let (mut passed, mut plain) = (Vec::new(), Vec::new());
        let mut fields = (0..).map(syn::Index::from);
        for argument in arguments {
            let (ty, name) = (bare(&argument.ty), argument.name());
            if let Some(field) = argument.is_data.then(|| fields.next()).flatten() {
                let data = quote!(__data.#field);
                let is_reference = matches!(ty, Type::Reference(_));
                passed.push(if is_reference { quote!(&*#data) } else { quote!(&#data) });
                plain.push(quote!(__rt::Probe::of(&#data).copy(&#data)?));
                continue;
            }
            let (description, value, length) = match argument.length() {
                None => (quote!(Scalar(#name)), quote!(&__take(1)[0]), quote!(1)),
                Some(Length::Fixed(n)) => {
                    (quote!(Array(#name, #n)), quote!(__take(#n)), quote!(#n))
                }
                Some(Length::Open) => (quote!(Slice(#name)), quote!(__take(__open)), quote!(0)),
            };
            plain.push(filled(ty, &value));
            described.push(description);
            passed.push(value);
            lengths.push(length);
        }
        let name = &item.sig.ident;
        let constants: Vec<_> = self.constants().map(|constant| &constant.ident).collect();
        let report = match kind {
            Kind::System => quote!(__cx.equations(&__result)),
            _ => quote!(__cx.output(__rt::Role::Objective, &__result)),
        };
        let take = quote! {
            let __open = __rest.len() #(- (#lengths))*;
            let mut __take = |__count: usize| {
                let __first;
                (__first, __rest) = __rest.split_at(__count);
                __first
            };
        };
        quote! {
            use #vopt::__private::{self as __rt, Fallback as _};
            let __parameters = (#(#parameters,)*);
            let __source = __rt::Probe::of(&__parameters).source(
                &[#(__rt::Argument::#described),*],
                __parameters,
                |__data, __cx, mut __rest| {
                    #take
                    let __result =
                        <#name>::__call(__cx, &[#(#constants as i128),*], 0, #(#passed),*);
                    #report;
                },
                |__data, mut __rest| {
                    #take
                    let __result = #name::<#(#constants),*>(#(#plain),*);
                    ::core::option::Option::Some(__rt::Plain::doubles(&__result))
                },
            );
            #vopt::Search::new(__source, &bounds)
        }
    }
}

/// An argument of type `ty` for the plain function, from an expression for its `doubles`.
fn filled(ty: &Type, doubles: &TokenStream) -> TokenStream {
    match bare(ty) {
        Type::Reference(reference) => {
            let inner = filled(&reference.elem, doubles);
            quote!(&#inner)
        }
        Type::Slice(_) => quote!(*#doubles),
        owned => quote!(<#owned as __rt::Plain>::of(__rt::Doubles::slice(#doubles))),
    }
}
