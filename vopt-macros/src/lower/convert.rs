//! Expressions of the driver that copy a value from the type of one shape into that of another.

use proc_macro2::TokenStream;
use quote::quote;

use super::witness::require_no_deref;
use crate::shape::Shape;
use crate::tag::Tag;

/// The record with these parts.
pub fn record(tag: &Tag, parts: impl Iterator<Item = TokenStream>) -> TokenStream {
    let tag = tag.tokens(&quote!(__rt));
    quote!(__rt::record::<#tag, _>((#(#parts,)*)))
}

/// A value of a shape, for a place that nothing will read.
pub fn placeholder(shape: &Shape) -> TokenStream {
    match shape {
        Shape::Ref(inner) => placeholder(inner),
        Shape::Record(tag, parts) => record(tag, parts.iter().map(placeholder)),
        Shape::Tuple(parts) => {
            let parts = parts.iter().map(placeholder);
            quote!((#(#parts,)*))
        }
        Shape::Array(element, Some(length)) => {
            let element = placeholder(element);
            quote!(__rt::Array::from_elem(#element, #length))
        }
        _ => quote!(::core::default::Default::default()),
    }
}

/// Converts a record, or data or a helper's result that is taken for one.
fn convert_record(from: &TokenStream, source: &Shape, tag: &Tag, targets: &[Shape]) -> TokenStream {
    let part = |from: TokenStream, source: &Shape, target: &Shape| match source {
        Shape::Data | Shape::Any(_) => convert_sized(&from, source, target),
        _ => convert(&from, source, target),
    };
    let indices = (0..targets.len()).map(syn::Index::from).zip(targets);
    match (source, tag) {
        (Shape::Record(_, sources), _) => record(
            tag,
            indices
                .zip(sources)
                .map(|((k, target), source)| part(quote!(#from.__parts.#k), source, target)),
        ),
        (Shape::Array(..), Tag::Matrix) => {
            let Shape::Array(column, _) = &targets[0] else {
                unreachable!("a matrix is its columns")
            };
            let column = convert(from, source, column);
            record(tag, [quote!(__rt::array([#column]))].into_iter())
        }
        (Shape::Data, Tag::Struct(own)) => {
            let member = |name: &String| {
                if name.starts_with(char::is_numeric) { name.clone() } else { format!("r#{name}") }
            };
            let members = own
                .fields
                .iter()
                .map(|name| member(name).parse::<TokenStream>().unwrap_or_default());
            let copy = record(
                tag,
                members
                    .zip(targets)
                    .map(|(member, target)| part(quote!(#from.#member), source, target)),
            );
            let check = require_no_deref(from, proc_macro2::Span::call_site());
            quote!({ #check #copy })
        }
        (Shape::Data, Tag::Optional) => {
            let [yes, no] =
                [true, false].map(|flag| convert(&quote!(#flag), &Shape::Bool, &targets[0]));
            let present = record(tag, [yes, part(quote!((*__e)), source, &targets[1])].into_iter());
            let absent = record(tag, [no, placeholder(&targets[1])].into_iter());
            quote!(match __rt::Optional::item(&#from) {
                ::core::option::Option::Some(__e) => #present,
                _ => #absent,
            })
        }
        _ => {
            let source = if *source == Shape::Matrix { &Shape::Data } else { source };
            let (name, parts) = (
                tag.tokens(&quote!(__rt)),
                record(tag, indices.map(|(k, target)| part(quote!(__p.#k), source, target))),
            );
            quote!({ let __p = __rt::Opened::<#name>::parts(&#from); #parts })
        }
    }
}

/// Like [`convert`], and checks the lengths of `target`, which come from a guess.
pub fn convert_sized(from: &TokenStream, source: &Shape, target: &Shape) -> TokenStream {
    match target {
        Shape::Ref(target) => convert_sized(from, source, target),
        Shape::Array(target, length) => {
            let mut elements = quote!(__rt::IntoArray::elements(&#from));
            elements =
                length.map_or(elements.clone(), |length| quote!(__cx.sized(#elements, #length)));
            let element = convert_sized(&quote!((*__e)), source, target);
            quote!(#elements.iter().map(|__e| #element).collect::<__rt::Array<_>>())
        }
        Shape::Tuple(targets) => {
            let parts = (0..)
                .map(syn::Index::from)
                .zip(targets)
                .map(|(k, target)| convert_sized(&quote!(#from.#k), source, target));
            quote!((#(#parts,)*))
        }
        _ => convert(from, source, target),
    }
}

/// The expression that converts the place `from`, of shape `source`, to the type of `target`.
pub fn convert(from: &TokenStream, source: &Shape, target: &Shape) -> TokenStream {
    match (source, target) {
        (Shape::Ref(source), _) => convert(from, source, target),
        (_, Shape::Ref(target)) => convert(from, source, target),
        (Shape::Bool | Shape::Data, Shape::Truth(_)) => quote!(__rt::Scalar::cast(&#from)),
        (_, Shape::Float | Shape::Real(_) | Shape::Truth(_)) => quote!(__rt::Number::real(&#from)),
        (_, Shape::Record(tag, targets)) => convert_record(from, source, tag, targets),
        (Shape::Record(Tag::Matrix, parts), Shape::Array(..)) => {
            let Shape::Array(column, _) = &parts[0] else {
                unreachable!("a matrix is its columns")
            };
            convert(&quote!(#from.__parts.0[0]), column, target)
        }
        (Shape::Data, Shape::Any(_)) => quote!(__rt::Lift::lift(&#from)),
        (_, Shape::Array(target, _)) => {
            let source = if let Shape::Array(element, _) = source { element } else { source };
            let element = convert(&quote!((*__e)), source, target);
            let elements = quote!(__rt::IntoArray::elements(&#from).iter());
            quote!(#elements.map(|__e| #element).collect::<__rt::Array<_>>())
        }
        (_, Shape::Tuple(targets)) => {
            let part = |(k, target)| {
                let source = if let Shape::Tuple(parts) = source { &parts[k] } else { source };
                let k = syn::Index::from(k);
                convert(&quote!(#from.#k), source, target)
            };
            let parts = targets.iter().enumerate().map(part);
            quote!((#(#parts,)*))
        }
        (_, Shape::Int | Shape::Bool) => from.clone(),
        _ => quote!(::core::clone::Clone::clone(&#from)),
    }
}
