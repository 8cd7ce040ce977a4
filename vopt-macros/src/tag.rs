//! The kinds of record: values that the macro follows part by part, like tuples with a meaning.

use std::rc::Rc;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};

/// A struct of the user's.
#[derive(Debug)]
pub struct Struct {
    /// Its type, as the code that made the value spells it.
    pub path: String,
    /// In alphabetical order, which needs no definition.
    pub fields: Vec<String>,
}

/// Values that Rust gives one type may come from different spellings of it.
impl PartialEq for Struct {
    fn eq(&self, other: &Self) -> bool {
        self.fields == other.fields
    }
}

/// The core's `tag` of the same name.
#[derive(Clone, Debug, PartialEq)]
pub enum Tag {
    /// An array of columns. With one column, it is a vector, and so an array and no record.
    Matrix,
    Complex,
    Point,
    /// A vector of length one.
    Unit,
    /// A rotation matrix, also in place of a unit complex number.
    Rotation,
    Quaternion,
    Translation,
    Isometry,
    /// An `Option` or a `Result`: whether there is a value, and that value. An error is not kept.
    Optional,
    /// The two numbers that are compared.
    Ordering,
    /// The matrix itself, in place of its factors.
    Lu,
    /// The lower factor.
    Cholesky,
    Struct(Rc<Struct>),
}

impl Tag {
    /// That of what a helper gives if it takes the arguments at these positions by `&mut`: its
    /// result, and then their new values.
    pub fn of_changes(positions: &[usize]) -> Self {
        let changed = positions.iter().map(|position| format!("argument {position}"));
        let fields = std::iter::once("a result".to_owned()).chain(changed).collect();
        Self::Struct(Struct { path: String::new(), fields }.into())
    }

    /// The names of the parts. `inner` is known only to the macro's own formulas.
    pub fn fields(&self) -> Vec<&str> {
        match self {
            Self::Complex => vec!["re", "im"],
            Self::Point => vec!["coords"],
            Self::Translation => vec!["vector"],
            Self::Quaternion => vec!["i", "j", "k", "w"],
            Self::Isometry => vec!["rotation", "translation"],
            Self::Optional | Self::Ordering => Vec::new(),
            Self::Matrix | Self::Unit | Self::Rotation | Self::Lu | Self::Cholesky => vec!["inner"],
            Self::Struct(own) => own.fields.iter().map(String::as_str).collect(),
        }
    }

    pub fn is_struct(&self) -> bool {
        matches!(self, Self::Struct(_))
    }

    /// The core's type, where `runtime` is the path of its hidden module.
    pub fn tokens(&self, runtime: &TokenStream) -> TokenStream {
        let Self::Struct(own) = self else {
            let name = format_ident!("{self:?}");
            return quote!(#runtime::tag::#name);
        };
        // This is FNV-1a, which is the same in every compiler.
        let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
        let hash = own.fields.join(" ").bytes().fold(0xcbf2_9ce4_8422_2325, step);
        quote!(#runtime::tag::Struct<#hash>)
    }
}
