//! Writes the plain function, and the type of the same name with its associated functions.

use proc_macro_crate::{FoundCrate, crate_name};
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::visit_mut::VisitMut;
use syn::{ConstParam, Error, Ident, ItemFn, Lifetime, Type, parse_quote};

use crate::definitions::Definitions;
use crate::driver::{Body, Writer, default_name, recursion_name};
use crate::lower::{Driver, lower, way_name};
use crate::parse::{Argument, Function, Kind, default_of, variable_count};
use crate::shape::{Length, Shape, bare};
use crate::tag::Tag;
use crate::tokens::{check_size, check_words};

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
    let definitions = &Definitions::seen_from(parsed.block.brace_token.span.open());
    let function = &Function::new(kind, parsed, definitions, &mut errors);
    let signature_is_sound = errors.is_empty();
    check_words(&function.item, &mut errors);
    let driver = Some(lower(function, definitions, &mut errors)).filter(|_| errors.is_empty());
    let emitter = Emitter { function, definitions, vopt: crate_path(), signature_is_sound };
    let generated = match function.owner {
        Some(_) => {
            let is_of_trait =
                definitions.marked(&function.signature).is_some_and(|own| own.is_of_trait);
            (kind == Kind::Function && !is_of_trait).then(|| emitter.method_items(driver))
        }
        None => Some(emitter.items(driver)),
    };
    let (plain, errors) =
        (plain_function(function, item), errors.into_iter().map(Error::into_compile_error));
    quote!(#(#errors)* #[allow(dead_code)] #plain #generated)
}

/// The body is passed on unopened. Once a macro has taken it apart, the compiler forgets that an
/// `$expr` of a `macro_rules!` is one operand.
fn plain_function(parsed: &Function, original: TokenStream) -> TokenStream {
    let (ItemFn { attrs, vis, .. }, sig) = (&parsed.item, &parsed.signature);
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

fn allowed_lints() -> TokenStream {
    quote! {
        #[allow(unused, non_snake_case, non_camel_case_types, non_upper_case_globals)]
        #[allow(unreachable_pub, unused_qualifications, unused_results, trivial_numeric_casts)]
        #[allow(missing_debug_implementations, missing_copy_implementations, private_interfaces)]
        #[allow(single_use_lifetimes, unused_lifetimes, irrefutable_let_patterns)]
        #[allow(non_local_definitions, overflowing_literals, unconditional_panic, arithmetic_overflow, unused_comparisons)]
        #[allow(clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]
    }
}

struct Emitter<'a> {
    function: &'a Function,
    definitions: &'a Definitions,
    vopt: TokenStream,
    signature_is_sound: bool,
}

impl Emitter<'_> {
    fn constants(&self) -> impl Iterator<Item = &ConstParam> {
        self.function.item.sig.generics.const_params()
    }

    /// The function's drivers, and the constant that lists what it calls.
    fn drivers(&self, driver: Option<Driver>) -> Vec<TokenStream> {
        let Self { function, definitions, ref vopt, signature_is_sound } = *self;
        let writer = |function| Writer { function, definitions, vopt, signature_is_sound };
        let (imports, callees) = driver
            .as_ref()
            .map(|own| (own.imports.clone(), own.callees.clone()))
            .unwrap_or_default();
        let (owners, constants): (Vec<_>, Vec<_>) =
            callees.iter().map(|own| (&own.owner, recursion_name(own.method.as_ref()))).unzip();
        let name = recursion_name(function.method());
        let mut items = vec![
            quote!(#[doc(hidden)] pub const #name: () = { #imports #(<#owners>::#constants;)* };),
        ];
        let second = function.second(definitions);
        if let Some(second) = &second {
            let mut errors = Vec::new();
            let lowered = driver.is_some().then(|| lower(second, definitions, &mut errors));
            let name = &function.item.sig.ident;
            items.push(writer(second).write(match errors.first() {
                Some(error) => Body::Refusal(format!(
                    "where `{name}` is given values that vopt computes: {error}"
                )),
                None => lowered.map_or(Body::Stub, Body::Driver),
            }));
        }
        items.push(writer(function).write(driver.map_or(Body::Stub, Body::Driver)));
        items
    }

    /// What stands beside a marked method, in its `impl`.
    fn method_items(&self, driver: Option<Driver>) -> TokenStream {
        let (vopt, Function { item, signature, .. }) = (&self.vopt, self.function);
        let way = signature.receiver().map(|receiver| {
            let how: u8 = match bare(&receiver.ty) {
                Type::Reference(reference) => 1 + u8::from(reference.mutability.is_some()),
                _ => 0,
            };
            let name = way_name(&signature.ident);
            quote! {
                #[doc(hidden)]
                pub fn #name() -> #vopt::__private::witness::Way<Self, #how> { ::core::unreachable!() }
            }
        });
        let conditions = item.attrs.iter().filter(|attribute| attribute.path().is_ident("cfg"));
        let (conditions, allow) = (quote!(#(#conditions)*), allowed_lints());
        self.drivers(driver)
            .into_iter()
            .chain(way)
            .map(|item| quote!(#conditions #allow #item))
            .collect()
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
        let (identity, drivers) = (self.identity(driver.is_some()), self.drivers(driver));
        let allow = allowed_lints();
        quote! {
            #(#conditions)* #doc #allow
            #vis struct #name<#(const #names: #types = #defaults),*> {}

            #(#conditions)* #allow
            const _: () = {
                impl<#(const #names: #types),*> #name<#(#names),*> { #searches }

                impl #name { #(#drivers)* }
                #identity
                <#name>::__VOPT_CANNOT_ENCLOSE_RECURSION
            };
        }
    }

    /// `__is`, which tells whether a function is this one. A caller finds the driver by the type's
    /// name, and a function without the attribute can hide an imported one and leave its type
    /// visible.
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
        let (mut widths, mut integers) = (Vec::<TokenStream>::new(), Vec::new());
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
                _ if argument.is_record => {
                    let count = variable_count(&argument.shape);
                    let description = match argument.shape {
                        Shape::Record(Tag::Complex, _) => {
                            let [re, im] = ["re", "im"].map(|part| format!("{name}.{part}"));
                            quote!(Scalar(#re), __rt::Argument::Scalar(#im))
                        }
                        _ => quote!(Array(#name, #count)),
                    };
                    (description, quote!(__take(#count)), quote!(#count))
                }
                None => (quote!(Scalar(#name)), quote!(&__take(1)[0]), quote!(1)),
                Some(Length::Fixed(n)) => {
                    (quote!(Array(#name, #n)), quote!(__take(#n)), quote!(#n))
                }
                Some(Length::Open) => (quote!(Slice(#name)), quote!(__take(__open)), quote!(0)),
            };
            plain.push(filled(ty, &value));
            described.push(description);
            passed.push(if argument.is_record { gathered(argument) } else { value });
            // A slice has what the bounds leave over, so positions are counted when the search is
            // made.
            let width = if matches!(argument.length(), Some(Length::Open)) {
                quote!(__open)
            } else {
                length.clone()
            };
            let first = quote!((0 #(+ (#widths))*));
            integers
                .extend(argument.is_integer.then(|| quote!(.integer(#first..#first + (#width)))));
            widths.push(width);
            lengths.push(length);
        }
        let (name, driver) = (&item.sig.ident, self.function.driver_name());
        let constants: Vec<_> = self.constants().map(|constant| &constant.ident).collect();
        let report = match kind {
            Kind::System => quote!(__cx.equations(&__result)),
            _ => quote!(__cx.output(__rt::Role::Objective, &__result)),
        };
        let count = (!integers.is_empty()).then(|| {
            quote! {
                let __count = #vopt::Bounds::intervals(&bounds).map_or(0, |all| all.len());
                let __open = __count.saturating_sub(0 #(+ (#lengths))*);
            }
        });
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
                        <#name>::#driver(__cx, &[#(#constants as i128),*], 0, #(#passed),*);
                    #report;
                },
                |__data, mut __rest| {
                    #take
                    let __result = #name::<#(#constants),*>(#(#plain),*);
                    ::core::option::Option::Some(__rt::Plain::doubles(&__result))
                },
            );
            let __search = #vopt::Search::new(__source, &bounds);
            #count
            __search #(#integers)*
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

/// A record of variables for the driver, which takes them one by one.
fn gathered(argument: &Argument) -> TokenStream {
    fn of(shape: &Shape) -> TokenStream {
        match shape {
            Shape::Record(tag, parts) => {
                let (tag, parts) = (tag.tokens(&quote!(__rt)), parts.iter().map(of));
                quote!(__rt::record::<#tag, _>((#(#parts,)*)))
            }
            Shape::Array(element, length) => {
                let element = of(element);
                quote!(__rt::array::<_, #length>(::core::array::from_fn(|_| #element)))
            }
            _ => quote!(__rt::Number::real(&__take(1)[0])),
        }
    }
    let record = of(&argument.shape);
    quote!(&#record)
}
