//! The likely types of data and of what helpers return.
//!
//! Such a value is first left as the driver has it. Only where an operator or a method needs more
//! is it opened by its *hint*, through a trait of the core that no other type has.

use std::rc::Rc;

use quote::ToTokens;
use syn::ext::IdentExt;
use syn::{Member, Pat, Type, parse_quote};

use super::Lowering;
use super::convert::convert_sized;
use super::value::{Hint, Rust, Value};
use crate::shape::Shape;

pub fn member_name(member: &Member) -> String {
    match member {
        Member::Named(name) => name.unraw().to_string(),
        Member::Unnamed(k) => k.index.to_string(),
    }
}

impl Value {
    pub fn hint(&self) -> Hint {
        match self {
            Self::Rust(rust) => rust.hint.clone(),
            Self::Ref(inner) => inner.hint().map(|ty| Rc::new(parse_quote!(&#ty))),
            _ => None,
        }
    }

    /// Whether it is data or a helper's result of whose type there is not even a hint.
    pub fn is_unknown(&self) -> bool {
        let Self::Rust(Rust { shape, hint: None, enclosed: None, .. }) = self else { return false };
        matches!(shape, Shape::Data | Shape::Any(_))
    }

    pub fn with_hint(self, hint: Hint) -> Self {
        match self {
            Self::Rust(rust) if hint.is_some() => Self::Rust(Rust { hint, ..rust }),
            other => other,
        }
    }
}

impl Lowering<'_> {
    pub(super) fn element_hint(&self, hint: &Hint) -> Hint {
        self.definitions.element(hint.as_ref()?).map(Rc::new)
    }

    pub(super) fn field_hint(&self, hint: &Hint, name: &str) -> Hint {
        self.definitions.field(hint.as_ref()?, name).map(Rc::new)
    }

    pub(super) fn inner_hint(&self, hint: &Hint) -> Hint {
        self.definitions.inside(hint.as_ref()?).map(Rc::new)
    }

    /// Of what a method of data gives, if it is a standard one or one of the user's.
    pub(super) fn method_hint(&self, hint: &Hint, name: &str) -> Hint {
        let subject = self.definitions.subject(hint.as_ref()?);
        if let Some(syn::ReturnType::Type(_, ty)) =
            self.method_of(&subject, name).map(|own| own.1.output)
        {
            return Some(ty.into());
        }
        let element = self.definitions.element(&subject);
        Some(Rc::new(match (name, element) {
            ("unwrap" | "expect", _) => self.definitions.inside(&subject)?,
            ("row" | "column", _) => parse_quote!(nalgebra::DMatrix<f64>),
            ("get" | "first" | "last", Some(element)) => parse_quote!(Option<&#element>),
            ("iter" | "into_iter", Some(element)) => parse_quote!(&#element),
            ("windows" | "chunks" | "chunks_exact", Some(element)) => parse_quote!(&[#element]),
            (
                "clone" | "clone_owned" | "to_owned" | "as_ref" | "as_slice" | "copied" | "cloned",
                _,
            ) => subject,
            _ => return None,
        }))
    }

    /// Gives hints to the names that a pattern has just bound in data.
    pub(super) fn hint_names(&mut self, pattern: &Pat, hint: &Hint) {
        let Some(ty) = hint else { return };
        let subject = Some(Rc::new(self.definitions.subject(ty)));
        let parts: Vec<(&Pat, Hint)> = match pattern {
            Pat::Ident(binding) => {
                if let Some(var) = self.scope.find_local(&binding.ident) {
                    self.state.vars[var].value = self.read(var).with_hint(hint.clone());
                }
                return;
            }
            Pat::Reference(syn::PatReference { pat, .. }) | Pat::Type(syn::PatType { pat, .. }) => {
                vec![(pat, subject)]
            }
            Pat::TupleStruct(variant)
                if variant.path.is_ident("Some") || variant.path.is_ident("Ok") =>
            {
                variant.elems.iter().map(|part| (part, self.inner_hint(&subject))).collect()
            }
            Pat::Tuple(syn::PatTuple { elems, .. })
            | Pat::TupleStruct(syn::PatTupleStruct { elems, .. }) => {
                let known = elems.iter().take_while(|part| !matches!(part, Pat::Rest(_)));
                known
                    .enumerate()
                    .map(|(k, part)| (part, self.field_hint(hint, &k.to_string())))
                    .collect()
            }
            Pat::Struct(whole) => whole
                .fields
                .iter()
                .map(|field| (&*field.pat, self.field_hint(hint, &member_name(&field.member))))
                .collect(),
            Pat::Slice(slice) => {
                slice.elems.iter().map(|part| (part, self.element_hint(hint))).collect()
            }
            _ => return,
        };
        parts.into_iter().for_each(|(part, hint)| self.hint_names(part, &hint));
    }

    /// What a value whose type only the compiler knows is likely made of.
    pub(super) fn likely_shape(&self, value: &Value) -> Option<Shape> {
        match value {
            Value::Rust(Rust {
                shape: Shape::Data | Shape::Any(_) | Shape::Matrix,
                hint: Some(ty),
                enclosed: None,
                ..
            }) => Some(self.definitions.layout(&self.definitions.subject(ty))),
            _ => None,
        }
    }

    /// A copy of such a value, part by part, given the shape of its type.
    pub(super) fn opened(&mut self, rust: &Rust, layout: &Shape) -> Value {
        let shape = match rust.shape {
            Shape::Any(varies) => layout.computed(varies),
            _ => layout.clone(),
        };
        let copy = convert_sized(&rust.tokens, &rust.shape, &shape);
        let copy = Rust { hint: rust.hint.clone(), ..Rust::new(self.named(copy), shape) };
        self.wrap(copy)
    }

    /// The value, opened if its hint says that it is a record or an array.
    pub(super) fn opened_by_hint(&mut self, value: Value) -> Value {
        match (self.likely_shape(&value), &value) {
            (Some(layout @ (Shape::Record(..) | Shape::Array(..))), Value::Rust(rust)) => {
                self.opened(rust, &layout)
            }
            _ => value,
        }
    }

    /// Notes the type that the source gives a value. What a helper returns is opened at once if it
    /// holds records, since the driver's records have none of the plain function's methods.
    pub(super) fn hinted(&mut self, value: Value, ty: &Type) -> Value {
        if crate::tokens::mentions(ty, "_") && value.hint().is_some()
            || ty.to_token_stream().to_string() == "_"
        {
            return value;
        }
        match value {
            Value::Ref(inner) => {
                self.hinted((*inner).clone(), crate::shape::referent(ty)).borrowed()
            }
            Value::Rust(rust) => {
                let rust = Rust { hint: Some(ty.clone().into()), ..rust };
                let layout =
                    matches!(rust.shape, Shape::Any(_)).then(|| self.definitions.layout(ty));
                match layout.filter(Shape::has_record) {
                    Some(layout) => self.opened(&rust, &layout),
                    None => Value::Rust(rust),
                }
            }
            other => other,
        }
    }
}
