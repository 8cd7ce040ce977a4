//! What a type is made of, as far as the crate's [`Definitions`] tell. All of it is a guess.

use quote::ToTokens;
use syn::ext::IdentExt;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, GenericArgument, ItemStruct, Signature, Type, parse_quote};

use crate::definitions::{Definition, Definitions, Sort};
use crate::shape::{Length, Shape, bare, named, referent, sequence, vector_length};
use crate::tag::{Struct, Tag};

/// How deep aliases and structs are followed, since they may refer to themselves.
const MAX_DEPTH: usize = 8;

fn type_arguments(ty: &Type) -> Vec<&Type> {
    let arguments = named(ty).map(|(_, arguments)| arguments).unwrap_or_default();
    arguments
        .into_iter()
        .filter_map(|own| if let GenericArgument::Type(ty) = own { Some(ty) } else { None })
        .collect()
}

/// The numbers of rows and columns of one of nalgebra's matrices or vectors.
pub fn dimensions(ty: &Type) -> Option<[Length; 2]> {
    let (name, arguments) = named(ty)?;
    let fixed = |count: usize| Length::Fixed(parse_quote!(#count));
    let digit = |text: &str| text.parse().ok().filter(|count| (1..=6).contains(count)).map(fixed);
    let argument = |k: usize| match arguments.get(k).map(|own| syn::parse2(own.to_token_stream())) {
        Some(Ok(Expr::Infer(_)) | Err(_)) | None => Length::Open,
        Some(Ok(length)) => Length::Fixed(length.into()),
    };
    Some(match name.as_str() {
        "SMatrix" => [argument(1), argument(2)],
        "SVector" => [argument(1), fixed(1)],
        "RowSVector" => [fixed(1), argument(1)],
        "DMatrix" => [Length::Open, Length::Open],
        "DVector" => [Length::Open, fixed(1)],
        "RowDVector" => [fixed(1), Length::Open],
        _ if name.starts_with("Vector") => [fixed(vector_length(&name)?), fixed(1)],
        _ if name.starts_with("RowVector") => [fixed(1), digit(&name["RowVector".len()..])?],
        _ => {
            let size = name.strip_prefix("Matrix")?;
            let (rows, columns) = size.split_once('x').unwrap_or((size, size));
            [digit(rows)?, digit(columns)?]
        }
    })
}

/// The kind of record that a name of nalgebra stands for, and the dimension of its space.
pub fn geometry(name: &str) -> Option<(Tag, usize)> {
    let stem = name.trim_end_matches(char::is_numeric);
    Some(match (stem, name[stem.len()..].parse()) {
        ("Complex", Err(_) | Ok(64)) => (Tag::Complex, 2),
        ("UnitComplex", Err(_)) => (Tag::Rotation, 2),
        ("UnitQuaternion", Err(_)) => (Tag::Quaternion, 3),
        ("Point", Ok(size @ 1..=6)) => (Tag::Point, size),
        ("UnitVector", Ok(size @ 1..=6)) => (Tag::Unit, size),
        ("Translation", Ok(size @ 1..=6)) => (Tag::Translation, size),
        ("Rotation", Ok(size @ 2..=3)) => (Tag::Rotation, size),
        ("Isometry", Ok(size @ 2..=3)) => (Tag::Isometry, size),
        _ => return None,
    })
}

fn matrix_shape(rows: Option<usize>, columns: Option<usize>) -> Shape {
    let column = Shape::Array(Shape::Float.into(), rows);
    match columns {
        Some(1) => column,
        _ => Shape::Record(Tag::Matrix, vec![Shape::Array(column.into(), columns)]),
    }
}

fn geometry_shape(tag: Tag, size: usize) -> Shape {
    let parts = match tag {
        Tag::Complex => vec![Shape::Float; 2],
        Tag::Quaternion => vec![Shape::Float; 4],
        Tag::Rotation => vec![matrix_shape(Some(size), Some(size))],
        Tag::Isometry => {
            let rotation = if size == 2 { Tag::Rotation } else { Tag::Quaternion };
            vec![geometry_shape(rotation, size), geometry_shape(Tag::Translation, size)]
        }
        _ => vec![matrix_shape(Some(size), Some(1))],
    };
    Shape::Record(tag, parts)
}

/// Writes out `Self`.
pub struct NameSelf<'a>(pub &'a Type);

impl VisitMut for NameSelf<'_> {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        match ty {
            Type::Path(path) if path.path.is_ident("Self") => *ty = self.0.clone(),
            _ => visit_mut::visit_type_mut(self, ty),
        }
    }
}

impl Definition {
    /// The type of a constant, with `Self` written out.
    pub fn constant_type(&self) -> Option<Type> {
        let (mut ty, owner) = (syn::parse_str(&self.text).ok()?, self.owner.as_ref());
        owner
            .and_then(|name| syn::parse_str(name).ok())
            .iter()
            .for_each(|owner| NameSelf(owner).visit_type_mut(&mut ty));
        Some(ty)
    }

    /// The signature of a function, with `owner` in place of `Self`.
    pub fn signature(&self, owner: Option<&Type>) -> Option<Signature> {
        let mut signature = syn::parse_str(&self.text).ok()?;
        owner.into_iter().for_each(|owner| NameSelf(owner).visit_signature_mut(&mut signature));
        Some(signature)
    }
}

impl Definitions {
    /// The definition that a path most likely means.
    pub fn of_path(&self, sort: Sort, path: &syn::Path) -> Option<std::rc::Rc<Definition>> {
        let mut names = path.segments.iter().rev().map(|segment| segment.ident.to_string());
        let (name, owner) = (names.next()?, names.next());
        let is_foreign =
            |module: &str| ["nalgebra", "na", "num_complex", "std", "core"].contains(&module);
        self.find(sort, owner.as_deref(), &name)
            .filter(|_| !owner.as_deref().is_some_and(is_foreign))
    }

    fn of_type(&self, sort: Sort, ty: &Type) -> Option<std::rc::Rc<Definition>> {
        let Type::Path(path) = bare(ty) else { return None };
        let is_known = !matches!(Shape::of(ty), Shape::Data) || path.qself.is_some();
        (!is_known).then(|| self.of_path(sort, &path.path))?
    }

    /// The type that an alias stands for, and any other type as it is.
    pub fn expanded(&self, ty: &Type) -> Type {
        let next = |ty: &Type| syn::parse_str(&self.of_type(Sort::Alias, ty)?.text).ok();
        std::iter::successors(Some(bare(ty).clone()), next)
            .take(MAX_DEPTH)
            .last()
            .expect("there is a first")
    }

    /// The type on which Rust finds fields and methods: without references, boxes and aliases.
    pub fn subject(&self, ty: &Type) -> Type {
        let ty = self.expanded(referent(ty));
        match (named(&ty), type_arguments(&ty).first()) {
            (Some((name, _)), Some(inner)) if ["Box", "Rc", "Arc"].contains(&name.as_str()) => {
                self.expanded(inner)
            }
            _ => referent(&ty).clone(),
        }
    }

    /// The type behind a `*`, or in an `Option`.
    pub fn inside(&self, ty: &Type) -> Option<Type> {
        match self.expanded(ty) {
            Type::Reference(reference) => Some(*reference.elem),
            other => type_arguments(&other).first().copied().cloned(),
        }
    }

    pub fn element(&self, ty: &Type) -> Option<Type> {
        sequence(&self.subject(ty)).map(|(element, _)| element.clone())
    }

    /// The fields of a struct of the user's, by name.
    pub fn fields(&self, ty: &Type) -> Option<Vec<(String, Type)>> {
        let item: ItemStruct = syn::parse_str(&self.of_type(Sort::Struct, ty)?.text).ok()?;
        let field = |(k, field): (usize, syn::Field)| {
            (field.ident.map_or(k.to_string(), |name| name.unraw().to_string()), field.ty)
        };
        let mut fields: Vec<_> = item.fields.into_iter().enumerate().map(field).collect();
        fields.sort_by(|a, b| a.0.cmp(&b.0));
        Some(fields)
    }

    pub fn field(&self, ty: &Type, name: &str) -> Option<Type> {
        let ty = self.subject(ty);
        if let Type::Tuple(tuple) = &ty {
            return tuple.elems.get(name.parse().ok()?).cloned();
        }
        if let Some(fields) = self.fields(&ty) {
            return fields.into_iter().find(|field| field.0 == name).map(|field| field.1);
        }
        let stem = match (geometry(&named(&ty)?.0)?, name) {
            ((Tag::Point | Tag::Translation, size), "coords" | "vector") => format!("Vector{size}"),
            ((Tag::Isometry, size), "translation") => format!("Translation{size}"),
            ((Tag::Isometry, 2), "rotation") => "UnitComplex".into(),
            ((Tag::Isometry, _), "rotation") => "UnitQuaternion".into(),
            _ => return None,
        };
        syn::parse_str(&format!("nalgebra::{stem}<f64>")).ok()
    }

    /// The shape of data of this type, with a record for each part that can be one.
    pub fn layout(&self, ty: &Type) -> Shape {
        self.layout_within(ty, MAX_DEPTH)
    }

    fn layout_within(&self, ty: &Type, depth: usize) -> Shape {
        let (Some(depth), ty) = (depth.checked_sub(1), &self.expanded(ty)) else {
            return Shape::Data;
        };
        let of = |ty: &Type| self.layout_within(ty, depth);
        if let Some((element, length)) = sequence(ty) {
            return Shape::Array(of(element).into(), length.literal());
        }
        if let Some(fields) = self.fields(ty) {
            let parts = fields.iter().map(|field| of(&field.1)).collect();
            let (path, fields) = (
                ty.to_token_stream().to_string(),
                fields.into_iter().map(|field| field.0).collect(),
            );
            return Shape::Record(Tag::Struct(Struct { path, fields }.into()), parts);
        }
        let name = named(ty).map(|(name, _)| name).unwrap_or_default();
        let first = type_arguments(ty).first().map(|ty| of(ty));
        let has_doubles = first == Some(Shape::Float) || name == "Complex64";
        match (ty, dimensions(ty), geometry(&name), first) {
            (Type::Tuple(tuple), ..) => Shape::Tuple(tuple.elems.iter().map(of).collect()),
            (Type::Reference(reference), ..) => match of(&reference.elem) {
                Shape::Int | Shape::Bool | Shape::Data => Shape::Data,
                inner => Shape::Ref(inner.into()),
            },
            (_, Some([rows, columns]), ..) if has_doubles => {
                matrix_shape(rows.literal(), columns.literal())
            }
            (_, _, Some((tag, size)), _) if has_doubles => geometry_shape(tag, size),
            (.., Some(vector @ Shape::Array(..))) if name == "Unit" => {
                Shape::Record(Tag::Unit, vec![vector])
            }
            (.., Some(item)) if name == "Option" || name == "Result" => {
                Shape::Record(Tag::Optional, vec![Shape::Bool, item])
            }
            _ => Shape::of(ty),
        }
    }

    /// The types of the parts of a record, where they are not all numbers.
    pub fn part_types(&self, ty: &Type) -> Vec<Option<Type>> {
        match self.fields(&self.expanded(ty)) {
            Some(fields) => fields.into_iter().map(|field| Some(field.1)).collect(),
            None => vec![None, self.inside(ty)],
        }
    }

    /// Whether a helper's argument of this type can hold variables, although its name does not
    /// show it. A struct can only if some marked function makes one.
    pub fn may_hold_variables(&self, ty: &Type) -> bool {
        let (layout, is_data) =
            (self.layout(referent(ty)), |part: &Shape| matches!(part, Shape::Data | Shape::Matrix));
        let is_unbuilt = |tag: &Tag| match tag {
            Tag::Struct(own) => {
                let name = syn::parse_str(&own.path).ok().and_then(|ty| Some(named(&ty)?.0));
                !name.is_some_and(|name| self.is_built(&name))
            }
            _ => false,
        };
        Shape::of(referent(ty)).any(&is_data)
            && layout.any(&|part| *part == Shape::Float)
            && !layout.has_outer_record(&is_unbuilt)
    }
}
