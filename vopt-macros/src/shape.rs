//! What the macro knows of a value's type. It sees tokens, so this is often little.

use syn::{Expr, GenericArgument, Lit, PathArguments, Type};

use crate::tag::Tag;

/// The type of an expression in the driver.
#[derive(Clone, PartialEq)]
pub enum Shape {
    /// No value yet.
    Unset,
    Int,
    Bool,
    /// A number from outside or a literal, whose double is known.
    Float,
    /// A computed number, and whether it may depend on the variables.
    Real(bool),
    /// A condition held as the number 0 or 1, and whether it may depend on the variables.
    Truth(bool),
    /// Data of an unknown type, exactly as the plain function has it.
    Data,
    /// An unknown type with `Real` in place of `f64`, and whether it may depend on the variables.
    Any(bool),
    /// An array, slice, `Vec` or vector, with its length if that is a literal.
    Array(Box<Shape>, Option<usize>),
    /// A matrix of nalgebra that holds data.
    Matrix,
    Tuple(Vec<Shape>),
    /// A struct, an `Option` or one of nalgebra's types, with the shapes of its parts.
    Record(Tag, Vec<Shape>),
    /// The plain function has a reference. The driver's expression may lack it.
    Ref(Box<Shape>),
}

pub fn is_integer(name: &str) -> bool {
    matches!(name.strip_prefix(['i', 'u']), Some("8" | "16" | "32" | "64" | "128" | "size"))
}

/// The name of a type whose shape is [`Shape::Int`].
pub fn integer_name(ty: &Type) -> String {
    named(ty).map(|(name, _)| name).unwrap_or_default()
}

/// The length in the name of one of nalgebra's types from `Vector1` to `Vector6`.
pub fn vector_length(name: &str) -> Option<usize> {
    name.strip_prefix("Vector")?.parse().ok().filter(|count| (1..=6).contains(count))
}

/// A type without the parentheses and invisible groups around it.
pub fn bare(mut ty: &Type) -> &Type {
    loop {
        ty = match ty {
            Type::Group(inner) => &inner.elem,
            Type::Paren(inner) => &inner.elem,
            _ => return ty,
        }
    }
}

/// A type without the references around it.
pub fn referent(ty: &Type) -> &Type {
    match bare(ty) {
        Type::Reference(reference) => referent(&reference.elem),
        other => other,
    }
}

/// Whether it is a `&mut`.
pub fn is_mutable(ty: &Type) -> bool {
    matches!(bare(ty), Type::Reference(reference) if reference.mutability.is_some())
}

/// How many elements a sequence has.
pub enum Length {
    Fixed(Box<Expr>),
    Open,
}

impl Length {
    pub fn literal(&self) -> Option<usize> {
        let Self::Fixed(length) = self else { return None };
        let mut length = &**length;
        while let Expr::Group(group) = length {
            length = &group.expr;
        }
        match length {
            Expr::Lit(syn::ExprLit { lit: Lit::Int(count), .. }) => count.base10_parse().ok(),
            _ => None,
        }
    }
}

/// The last name of a type's path, and its generic arguments.
pub fn named(ty: &Type) -> Option<(String, Vec<&GenericArgument>)> {
    let Type::Path(path) = bare(ty) else { return None };
    let last = path.path.segments.last().filter(|_| path.qself.is_none())?;
    let arguments = match &last.arguments {
        PathArguments::AngleBracketed(list) => list.args.iter().collect(),
        _ => Vec::new(),
    };
    Some((last.ident.to_string(), arguments))
}

/// The element type and the length of an array, a slice, a `Vec` or a vector.
pub fn sequence(ty: &Type) -> Option<(&Type, Length)> {
    match bare(ty) {
        Type::Array(array) => return Some((&array.elem, Length::Fixed(array.len.clone().into()))),
        Type::Slice(slice) => return Some((&slice.elem, Length::Open)),
        _ => {}
    }
    let (name, arguments) = named(ty)?;
    let Some(GenericArgument::Type(element)) = arguments.first() else { return None };
    let length = match (name.as_str(), arguments.get(1)) {
        ("Vec" | "DVector", None) => Length::Open,
        ("SVector", Some(length)) => Length::Fixed(syn::parse2(quote::quote!(#length)).ok()?),
        (_, None) => {
            let count = vector_length(&name)?;
            Length::Fixed(syn::parse_quote!(#count))
        }
        _ => return None,
    };
    Some((element, length))
}

impl Shape {
    /// The shape of data of this type, as far as its name shows.
    pub fn of(ty: &Type) -> Self {
        if let Some((element, length)) = sequence(ty) {
            return Self::Array(Self::of(element).into(), length.literal());
        }
        match bare(ty) {
            Type::Tuple(tuple) => Self::Tuple(tuple.elems.iter().map(Self::of).collect()),
            Type::Reference(reference) => match Self::of(&reference.elem) {
                Self::Int | Self::Bool | Self::Data => Self::Data,
                inner => Self::Ref(inner.into()),
            },
            _ => match named(ty) {
                Some((name, _)) if name == "f64" => Self::Float,
                Some((name, _)) if name == "bool" => Self::Bool,
                Some((name, _)) if is_integer(&name) => Self::Int,
                Some((name, arguments)) if is_matrix(&name) => match arguments.first() {
                    Some(GenericArgument::Type(ty)) if Self::of(ty) == Self::Float => Self::Matrix,
                    _ => Self::Data,
                },
                _ => Self::Data,
            },
        }
    }

    pub fn array(element: Self) -> Self {
        Self::Array(element.into(), None)
    }

    /// Whether the test holds for one of the parts that are not containers.
    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        match self {
            Self::Array(inner, _) | Self::Ref(inner) => inner.any(test),
            Self::Tuple(parts) | Self::Record(_, parts) => parts.iter().any(|part| part.any(test)),
            other => test(other),
        }
    }

    /// Whether the test holds for a record that lies in no other.
    pub fn has_outer_record(&self, test: &impl Fn(&Tag) -> bool) -> bool {
        match self {
            Self::Record(tag, _) => test(tag),
            Self::Array(inner, _) | Self::Ref(inner) => inner.has_outer_record(test),
            Self::Tuple(parts) => parts.iter().any(|part| part.has_outer_record(test)),
            _ => false,
        }
    }

    pub fn has_record(&self) -> bool {
        self.has_outer_record(&|_| true)
    }

    /// The shape in which drivers pass each other a value of this one.
    pub fn held(&self, varies: bool) -> Self {
        self.map(&|part| match part {
            Self::Float | Self::Real(_) => Self::Real(varies),
            Self::Bool | Self::Truth(_) => Self::Truth(varies),
            other => other.clone(),
        })
    }

    /// The same for its receiver, to whom a part of no known type may hold variables too.
    pub fn computed(&self, varies: bool) -> Self {
        self.held(varies)
            .map(&|part| if *part == Self::Data { Self::Any(varies) } else { part.clone() })
    }

    pub fn varies(&self) -> bool {
        self.any(&|part| matches!(part, Self::Real(true) | Self::Truth(true) | Self::Any(true)))
    }

    /// The same containers, with `change` applied to what they hold.
    pub fn map(&self, change: &impl Fn(&Self) -> Self) -> Self {
        match self {
            Self::Array(inner, length) => Self::Array(inner.map(change).into(), *length),
            Self::Ref(inner) => Self::Ref(inner.map(change).into()),
            Self::Tuple(parts) => Self::Tuple(parts.iter().map(|part| part.map(change)).collect()),
            Self::Record(tag, parts) => {
                Self::Record(tag.clone(), parts.iter().map(|part| part.map(change)).collect())
            }
            other => change(other),
        }
    }

    /// Whether the driver holds both in the same Rust type, given that `self` is stored.
    pub fn stored_like(&self, wider: &Self) -> bool {
        match (self, wider) {
            (Self::Unset, _) | (Self::Float | Self::Real(_), Self::Real(_)) => true,
            (Self::Truth(_), Self::Truth(_)) | (Self::Any(_), Self::Any(_)) => true,
            (Self::Array(a, _), Self::Array(b, _)) | (Self::Ref(a), Self::Ref(b)) => {
                a.stored_like(b)
            }
            (Self::Tuple(a), Self::Tuple(b)) | (Self::Record(_, a), Self::Record(_, b)) => {
                a.iter().zip(b).all(|(a, b)| a.stored_like(b))
            }
            _ => self == wider,
        }
    }

    /// A shape that can hold both, given that the plain function gives them one type.
    pub fn join(&self, other: &Self) -> Option<Self> {
        self.absorb(other).or_else(|| other.absorb(self))
    }

    fn absorb(&self, other: &Self) -> Option<Self> {
        let varies = self.varies() || other.varies();
        let unknown = matches!(other, Self::Data | Self::Any(_));
        Some(match (self, other) {
            (_, Self::Unset) => self.clone(),
            (Self::Array(a, m), Self::Array(b, n)) => {
                Self::Array(a.join(b)?.into(), m.filter(|_| m == n))
            }
            (Self::Tuple(a), Self::Tuple(b)) if a.len() == b.len() => {
                Self::Tuple(a.iter().zip(b).map(|(a, b)| a.join(b)).collect::<Option<_>>()?)
            }
            (Self::Record(tag, a), Self::Record(same, b)) if tag == same => Self::Record(
                tag.clone(),
                a.iter().zip(b).map(|(a, b)| a.join(b)).collect::<Option<_>>()?,
            ),
            // A matrix whose size only the run tells may have one column.
            (Self::Array(..), Self::Record(Tag::Matrix, _)) => Self::array(Self::Real(varies)),
            (Self::Record(tag, parts), _) if unknown || *other == Self::Matrix => {
                let other = if unknown { other } else { &Self::Data };
                // The sizes of nalgebra's types are checked when they are converted.
                let part = |part: &Self| match (tag, other) {
                    (Tag::Struct(_) | Tag::Optional, _) => part.join(other),
                    (_, Self::Any(_)) => Some(part.held(varies)),
                    _ => Some(part.clone()),
                };
                Self::Record(tag.clone(), parts.iter().map(part).collect::<Option<_>>()?)
            }
            (Self::Ref(a), Self::Ref(b)) => Self::Ref(a.join(b)?.into()),
            (Self::Ref(a), _) => Self::Ref(a.join(other)?.into()),
            _ if self == other => self.clone(),
            (Self::Array(element, _), _) if unknown => Self::array(element.join(other)?),
            (Self::Tuple(parts), _) if unknown => {
                Self::Tuple(parts.iter().map(|part| part.join(other)).collect::<Option<_>>()?)
            }
            (Self::Int, _) if unknown => Self::Int,
            (Self::Bool | Self::Matrix | Self::Float, Self::Data) => self.clone(),
            (Self::Bool | Self::Truth(_), Self::Truth(_) | Self::Any(_) | Self::Data) => {
                Self::Truth(varies)
            }
            (Self::Float | Self::Real(_), Self::Real(_) | Self::Any(_) | Self::Data) => {
                Self::Real(varies)
            }
            (Self::Any(_), _) if unknown => Self::Any(varies),
            _ => return None,
        })
    }
}

fn is_matrix(name: &str) -> bool {
    let size = name.strip_prefix("Matrix").filter(|size| size.starts_with(char::is_numeric));
    size.is_some() || matches!(name, "SMatrix" | "DMatrix")
}
