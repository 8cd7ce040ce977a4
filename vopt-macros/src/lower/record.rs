//! The user's structs, and what all records have in common: fields and operators.

use quote::ToTokens;
use syn::{BinOp, ExprPath, ExprStruct, Type};

use super::Lowering;
use super::assign::Step;
use super::hints::member_name;
use super::index::COORDINATES;
use super::sites::{Site, site};
use super::value::Value;
use super::witness::Claim;
use crate::shape::Shape;
use crate::tag::{Struct, Tag};

const ENUM: &str = "an enum cannot be built here, except for `Option` and `Result`; use a \
                    struct, a tuple or a `bool`";

/// What an operand of nalgebra is.
#[derive(Clone, PartialEq)]
pub enum Sort {
    /// Or anything else that is none of the others.
    Number,
    Vector,
    Record(Tag),
}

pub const MATRIX: Sort = Sort::Record(Tag::Matrix);

impl Sort {
    /// Its name in the tables of formulas.
    pub fn name(&self) -> String {
        match self {
            Self::Number => "Number".into(),
            Self::Vector => "Vector".into(),
            Self::Record(tag) => format!("{tag:?}"),
        }
    }
}

/// The way from a record to a field of this name.
pub fn steps_to(tag: &Tag, name: &str) -> Option<Vec<Step>> {
    if let Some(k) = tag.fields().iter().position(|field| *field == name) {
        return Some(vec![Step::Part(k)]);
    }
    let at = |k: usize| Step::Index(Value::index(k));
    match (tag, name.as_bytes()) {
        (Tag::Point | Tag::Translation | Tag::Unit, _) => {
            Some(vec![Step::Part(0), at(COORDINATES.iter().position(|own| *own == name)?)])
        }
        (Tag::Matrix, &[b'm', row @ b'1'..=b'6', column @ b'1'..=b'6']) => {
            Some(vec![Step::Part(0), at((column - b'1').into()), at((row - b'1').into())])
        }
        _ => None,
    }
}

impl Lowering<'_> {
    pub(super) fn sort_of(&self, value: &Value) -> Sort {
        match (value, self.likely_shape(value)) {
            (Value::Record(tag, _), _) => Sort::Record(tag.clone()),
            _ if value.has_shape(&Shape::Matrix) => MATRIX,
            (_, Some(Shape::Record(tag, _))) => Sort::Record(tag),
            (_, Some(Shape::Array(..))) => Sort::Vector,
            _ if value.is_array() => Sort::Vector,
            _ => Sort::Number,
        }
    }

    /// The type that a path names, with `Self` written out.
    pub(super) fn type_of_path(&self, path: &syn::Path) -> Type {
        match &self.function.owner {
            Some(owner) if path.is_ident("Self") => owner.clone(),
            _ => Type::Path(syn::TypePath { qself: None, path: path.clone() }),
        }
    }

    fn struct_value(
        &mut self,
        path: &syn::Path,
        at: Site,
        mut fields: Vec<(String, Value)>,
    ) -> Value {
        fields.sort_by(|a, b| a.0.cmp(&b.0));
        let ty = self.type_of_path(path);
        let types = self.definitions.fields(&self.definitions.expanded(&ty)).unwrap_or_default();
        let (mut names, mut parts) = (Vec::new(), Vec::new());
        for (name, value) in fields {
            if value.any(&|part| matches!(part, Value::Place(_))) {
                return self.refuse(path, "a struct cannot hold a `&mut`; keep the value in it");
            }
            if value.is_refused() {
                return value;
            }
            if value.any(&Value::is_opaque) {
                self.claim(at, Claim::Uncoerced(name.clone()));
            }
            // A field's type may be a guess, so it only hints.
            parts.push(match types.iter().find(|own| own.0 == name) {
                Some((_, ty)) if matches!(Shape::of(ty), Shape::Float) => {
                    Value::Number(self.number(value))
                }
                Some((_, ty)) => self.hinted(value, ty),
                None => value,
            });
            names.push(name);
        }
        let own = Struct { path: ty.to_token_stream().to_string(), fields: names };
        Value::Record(Tag::Struct(own.into()), parts.into())
    }

    pub(super) fn struct_literal(&mut self, literal: &ExprStruct) -> Value {
        let names = literal.fields.iter().map(|field| member_name(&field.member));
        let mut fields: Vec<_> =
            names.zip(self.all(literal.fields.iter().map(|field| &field.expr))).collect();
        if let Some(rest) = &literal.rest {
            let (base, ty) = (self.container(rest), self.type_of_path(&literal.path));
            let base = self.hinted(base, &ty);
            let Value::Record(tag, parts) = self.opened_by_hint(base.clone()) else {
                return if base.is_refused() {
                    base
                } else {
                    self.refuse(rest, "vopt cannot see the other fields; write each one out")
                };
            };
            for (name, part) in tag.fields().into_iter().zip(parts.iter()) {
                if fields.iter().all(|own| own.0 != name) {
                    fields.push((name.to_owned(), part.clone()));
                }
            }
        }
        let ty = self.definitions.expanded(&self.type_of_path(&literal.path));
        let owner = literal.path.segments.iter().rev().nth(1);
        if owner.is_some_and(|owner| owner.ident.to_string().starts_with(char::is_uppercase)) {
            return self.refuse(&literal.path, ENUM);
        }
        let name = crate::shape::named(&ty).map(|(name, _)| name).unwrap_or_default();
        if name.starts_with("Complex") && self.definitions.fields(&ty).is_none() {
            fields.sort_by(|a, b| b.0.cmp(&a.0));
            let parts =
                fields.into_iter().map(|field| Value::Number(self.number(field.1))).collect();
            self.claim(site(&literal.attrs), Claim::Gives("__w::ComplexNumber".into()));
            return Value::Record(Tag::Complex, parts);
        }
        self.struct_value(&literal.path, site(&literal.attrs), fields)
    }

    /// `Metres(x)`.
    pub(super) fn tuple_struct(
        &mut self,
        path: &ExprPath,
        call: Site,
        arguments: Vec<Value>,
    ) -> Value {
        let ty = self.type_of_path(&path.path);
        if self.definitions.fields(&ty).is_none()
            || arguments.iter().any(|own| own.any(&Value::is_opaque)) && call.is_none()
        {
            return self.refuse(path, ENUM);
        }
        self.claim(site(&path.attrs), Claim::Constructor);
        let fields = arguments.into_iter().enumerate().map(|(k, value)| (k.to_string(), value));
        self.struct_value(&path.path, call, fields.collect())
    }

    /// Applies an arithmetic operator, if an operand is a record, a matrix, or a vector that only
    /// a hint tells of.
    pub(super) fn record_operation(&mut self, op: BinOp, a: &Value, b: &Value) -> Option<Value> {
        let (left, right, is_product) =
            (self.sort_of(a), self.sort_of(b), matches!(op, BinOp::Mul(_)));
        let is_plain = |sort: &Sort| matches!(sort, Sort::Number | Sort::Vector);
        Some(match (&left, &right) {
            (Sort::Number, Sort::Number) => return None,
            // A `#[param]` matrix times a vector is a loop of the driver.
            _ if is_product
                && a.has_shape(&Shape::Matrix)
                && (right == Sort::Vector || b.is_unknown()) =>
            {
                return None;
            }
            (Sort::Vector, Sort::Vector) if is_product => self.matrix_operation(op, a, b)?,
            _ if is_plain(&left) && is_plain(&right) => {
                if a.is_array() || b.is_array() {
                    return None;
                }
                let [a, b] = [a, b].map(|side| self.opened_by_hint(side.clone()));
                self.vector_operation(op, a, b)
            }
            _ => {
                let is_grid = |sort: &Sort| is_plain(sort) || *sort == MATRIX;
                let value = match is_grid(&left) && is_grid(&right) {
                    true => self.matrix_operation(op, a, b),
                    false => self.formula_operation(op, [left, right], [a, b]),
                };
                value.unwrap_or_else(|| {
                    self.refuse_here(
                        "vopt cannot follow this operator on these types; work on their fields, \
                         or call a `#[function]`",
                    )
                })
            }
        })
    }
}
