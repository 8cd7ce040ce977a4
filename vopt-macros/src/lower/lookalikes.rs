//! The part of the witness that checks types and macros which are named like standard ones.

use std::collections::BTreeSet;

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::Type;
use syn::visit::Visit;

use super::sites::macro_name;
use super::witness::{description, parsed};
use crate::shape::{Shape, is_integer, vector_length};

/// It checks each name once.
#[derive(Default)]
pub struct Names {
    seen: BTreeSet<String>,
    pub checks: TokenStream,
}

impl Names {
    fn is_new(&mut self, name: &impl ToTokens) -> bool {
        self.seen.insert(name.to_token_stream().to_string())
    }

    /// A name that a glob import and an outer scope give two meanings is an error.
    pub fn standard_macro(&mut self, call: &syn::Macro) {
        let (path, vopt, name) = (&call.path, crate::emit::crate_path(), macro_name(call));
        let (home, arguments) = match name.as_str() {
            "subject_to" => (vopt, quote!(true)),
            "vector" | "dvector" | "point" | "matrix" => (quote!(#vopt::nalgebra), quote!(0u8)),
            "vec" => (quote!(::std), quote!(0u8)),
            "matches" => (quote!(::core), quote!(0, _)),
            "assert" | "debug_assert" => (quote!(::core), quote!(true)),
            "format" => (quote!(::std), quote!("")),
            "panic" => (quote!(::std), quote!()),
            "unreachable" | "unimplemented" | "todo" => (quote!(::core), quote!()),
            _ => (quote!(::core), quote!(0, 0)),
        };
        if self.is_new(&quote!(#path!)) {
            let name = &path.segments.last().expect("a path has a name").ident;
            let import = path.get_ident().is_none().then(|| quote!(use #path;));
            let own = format_ident!("{name}");
            self.checks.extend(quote!({
                #import
                {
                    mod __vopt_needs_this_macro { pub(crate) use #home::#own; }
                    use __vopt_needs_this_macro::*;
                    #name!(#arguments);
                }
            }));
        }
    }
}

impl Visit<'_> for Names {
    fn visit_type_path(&mut self, ty: &syn::TypePath) {
        syn::visit::visit_type_path(self, ty);
        let mut path = ty.path.clone();
        let Some(last) = path.segments.last_mut().filter(|_| ty.qself.is_none()) else { return };
        let (name, span) = (last.ident.to_string(), last.ident.span());
        let is_generic = !std::mem::take(&mut last.arguments).is_none();
        let (arguments, length) = match (name.as_str(), vector_length(&name)) {
            _ if name == "f64" || name == "bool" || is_integer(&name) => {
                if self.is_new(&path) {
                    let own = format_ident!("{name}");
                    self.checks
                        .extend(quote!(let _: #path = __w::any::<::core::primitive::#own>();));
                }
                return;
            }
            _ if !is_generic || Shape::of(&Type::Path(ty.clone())) == Shape::Data => return,
            ("Vec" | "DVector", _) => (quote!(f64), None),
            ("SVector", _) => (quote!(f64, 7), Some(7)),
            (_, Some(length)) => (quote!(f64), Some(length)),
            _ => return,
        };
        if self.is_new(&path) {
            let shape = parsed(&description(&Shape::Array(Shape::Float.into(), length)), span);
            self.checks.extend(quote_spanned! {span=>
                __w::is::<#shape, _>(::core::marker::PhantomData::<#path<#arguments>>);
            });
        }
    }
}
