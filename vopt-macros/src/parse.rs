//! Reads the marked function's signature.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::visit_mut::VisitMut;
use syn::{
    ConstParam, Error, Expr, FnArg, GenericParam, Ident, ItemFn, Pat, ReturnType, Signature, Type,
};

use crate::definitions::Definitions;
use crate::layout::NameSelf;
use crate::shape::{Length, Shape, is_mutable, referent, sequence};
use crate::tag::Tag;
use crate::tokens::{mentions, without_self};

const MAX_ARGUMENTS: usize = 64;

pub const ASYNC: &str = "an `async` function has no value to enclose; remove `async`";

/// Which attribute it is.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Objective,
    System,
    Function,
}

#[derive(Clone)]
pub struct Argument {
    pub pattern: Pat,
    pub ty: Type,
    /// Whether it holds data, and no variables.
    pub is_data: bool,
    /// Whether the caller may give `Real`s for its doubles.
    pub is_generic: bool,
    /// Whether it is passed in the driver's own types, as what holds a record is.
    pub is_record: bool,
    /// Whether it has `#[param]`.
    pub is_marked: bool,
    /// Whether it has `#[integer]`.
    pub is_integer: bool,
    /// Whether its type was refused.
    pub is_refused: bool,
    /// The shape of what is behind its references.
    pub shape: Shape,
}

#[derive(Clone)]
pub struct Function {
    pub kind: Kind,
    /// The plain function's signature, without vopt's attributes.
    pub signature: Signature,
    /// The function, with an ordinary argument in place of `self`.
    pub item: ItemFn,
    /// The type of the `impl` that it stands in.
    pub owner: Option<Type>,
    /// Whether this is a helper as its second driver sees it.
    pub is_second: bool,
    pub arguments: Vec<Argument>,
    pub result: Shape,
}

impl Argument {
    fn new(kind: Kind, pattern: Pat, ty: Type, marked: bool) -> Self {
        let shape = Shape::of(referent(&ty));
        let has_floats = shape.any(&|part| *part == Shape::Float);
        let is_known = !shape.any(&|part| matches!(part, Shape::Data | Shape::Matrix));
        let is_generic = is_known && (has_floats || matches!(shape, Shape::Array(..)));
        let is_data = marked || !is_generic || !has_floats;
        // A helper's caller may have computed what it passes as data.
        let computed = !is_data || kind == Kind::Function && shape == Shape::Float;
        let shape = shape.map(&|part| match part {
            Shape::Float if computed => Shape::Real(!is_data),
            other => other.clone(),
        });
        let is_refused = ["mut", "impl", "dyn", "fn"].iter().any(|word| mentions(&ty, word));
        let (is_record, is_integer) = (false, false);
        Self {
            pattern,
            ty,
            is_data,
            is_generic,
            is_record,
            is_marked: marked,
            is_integer,
            is_refused,
            shape,
        }
    }

    /// Makes it hold variables, in the parts that `layout` has.
    fn make_record(&mut self, layout: &Shape) {
        (self.is_record, self.is_data, self.is_generic) = (true, false, false);
        self.shape = layout.held(true);
    }

    /// How many variables an argument holds, unless it is one number.
    pub fn length(&self) -> Option<Length> {
        sequence(referent(&self.ty)).map(|(_, length)| length)
    }

    /// What reports call it.
    pub fn name(&self) -> String {
        match &self.pattern {
            Pat::Ident(pattern) => pattern.ident.to_string().trim_start_matches("r#").to_owned(),
            _ => "x".to_owned(),
        }
    }
}

/// Keeps an `$expr` of a `macro_rules!` one operand when it is written out again.
struct Parenthesize;

impl VisitMut for Parenthesize {
    fn visit_expr_binary_mut(&mut self, binary: &mut syn::ExprBinary) {
        syn::visit_mut::visit_expr_binary_mut(self, binary);
        for side in [&mut binary.left, &mut binary.right] {
            if matches!(&**side, Expr::Group(group) if matches!(*group.expr, Expr::Binary(_))) {
                *side = syn::parse_quote!((#side));
            }
        }
    }
}

pub fn default_of(constant: &ConstParam) -> TokenStream {
    if Shape::of(&constant.ty) == Shape::Bool { quote!(false) } else { quote!(0) }
}

fn is_flat(shape: &Shape) -> bool {
    matches!(shape, Shape::Array(element, _) if matches!(**element, Shape::Float | Shape::Real(_)))
}

/// How many variables a record of nalgebra holds, or an array of complex numbers.
pub fn variable_count(shape: &Shape) -> Option<usize> {
    let count = |shape: &Shape| if let Shape::Array(_, length) = shape { *length } else { None };
    match shape {
        Shape::Record(Tag::Complex, _) => Some(2),
        Shape::Record(Tag::Point, parts) => count(&parts[0]),
        Shape::Record(Tag::Matrix, parts) => match &parts[0] {
            Shape::Array(column, length) => Some(count(column)? * (*length)?),
            _ => None,
        },
        Shape::Array(element, length) if matches!(**element, Shape::Record(Tag::Complex, _)) => {
            Some(2 * (*length)?)
        }
        _ => None,
    }
}

/// Whether a helper can return it. A part of an unknown type must lie in a record.
fn can_be_returned(shape: &Shape) -> bool {
    match shape {
        Shape::Array(inner, _) | Shape::Ref(inner) => can_be_returned(inner),
        Shape::Tuple(parts) => parts.iter().all(can_be_returned),
        other => !matches!(other, Shape::Data | Shape::Matrix),
    }
}

/// The type of a variable with its alias written out. The call of the plain function checks it.
fn without_alias(ty: &Type, definitions: &Definitions) -> Type {
    match definitions.expanded(ty) {
        Type::Reference(reference) => syn::TypeReference {
            elem: without_alias(&reference.elem, definitions).into(),
            ..reference
        }
        .into(),
        other => other,
    }
}

/// Removes the attributes of this name, and returns whether there was one.
fn take_attribute(attributes: &mut Vec<syn::Attribute>, name: &str) -> bool {
    attributes.extract_if(.., |attribute| attribute.path().is_ident(name)).count() > 0
}

impl Function {
    /// Faults go to `errors`, and the result is still good for stubs.
    pub fn new(
        kind: Kind,
        mut item: ItemFn,
        definitions: &Definitions,
        errors: &mut Vec<Error>,
    ) -> Self {
        let mut refuse = |at: &dyn ToTokens, why: &str| errors.push(Error::new_spanned(at, why));
        let (mut arguments, mut slices) = (Vec::new(), 0);
        Parenthesize.visit_signature_mut(&mut item.sig);
        let definition = definitions.marked(&item.sig);
        let owner = definition.as_ref().and_then(|own| syn::parse_str(own.owner.as_ref()?).ok());
        let owner: Option<Type> = owner.or(item.sig.receiver().map(|_| syn::parse_quote!(Self)));
        if owner.is_some() && kind != Kind::Function {
            refuse(
                &item.sig.ident,
                "a method can only be a `#[function]`; call it from a free function that takes \
                 the data as a `#[param]`",
            );
        } else if definition.is_some_and(|own| own.is_of_trait) {
            refuse(
                &item.sig.ident,
                "a method of a trait cannot be marked; move it into a plain `impl`",
            );
        }
        let mut marks = Vec::new();
        for input in &mut item.sig.inputs {
            let attributes = match input {
                FnArg::Typed(typed) => &mut typed.attrs,
                FnArg::Receiver(receiver) => &mut receiver.attrs,
            };
            marks.push(["param", "integer"].map(|name| take_attribute(attributes, name)));
        }
        let plain_signature = item.sig.clone();
        if let Some(syn::Receiver { self_token, ty, mutability, reference, .. }) =
            plain_signature.receiver()
        {
            let (name, mutability) =
                (Ident::new("__self", self_token.span), mutability.filter(|_| reference.is_none()));
            item.sig.inputs[0] = syn::parse_quote!(#mutability #name: #ty);
            item.block =
                syn::parse2(without_self(item.block.to_token_stream())).unwrap_or(item.block);
        }

        for (input, [marked, is_integer]) in item.sig.inputs.iter().zip(marks) {
            let FnArg::Typed(input) = input else { continue };
            let is_variable = kind != Kind::Function && !marked && owner.is_none();
            let ty = if is_variable {
                without_alias(&input.ty, definitions)
            } else {
                (*input.ty).clone()
            };
            let mut argument =
                Argument { is_integer, ..Argument::new(kind, (*input.pat).clone(), ty, marked) };
            let layout = is_variable.then(|| definitions.layout(referent(&argument.ty)));
            if let Some(layout) = layout.filter(|layout| variable_count(layout).is_some()) {
                argument.make_record(&layout);
            }
            let is_changed = kind == Kind::Function
                && !marked
                && is_mutable(&input.ty)
                && !mentions(referent(&input.ty), "mut");
            if is_changed {
                let mut ty = referent(&input.ty).clone();
                owner.iter().for_each(|owner| NameSelf(owner).visit_type_mut(&mut ty));
                let layout = definitions.layout(&ty);
                argument.is_refused = !can_be_returned(&layout);
                argument.make_record(&layout);
            }
            let holds_variables = argument.shape == Shape::Real(true)
                || is_flat(&argument.shape)
                || argument.is_record;
            if is_integer && !is_variable {
                refuse(&input.pat, "`#[integer]` goes on a variable of an objective or a system");
            }
            if mentions(&input.ty, "mut") && argument.is_refused {
                refuse(
                    &input.ty,
                    "only a helper can take a `&mut`, and only to numbers, arrays or a struct of \
                     this crate; return the new value",
                );
            } else if argument.is_refused {
                refuse(
                    &input.ty,
                    "vopt cannot see the code behind this type; pass plain data, and call a \
                     `#[function]` by name",
                );
            } else if is_variable && !holds_variables {
                refuse(
                    &input.ty,
                    "variables are `f64`, `[f64; N]`, `&[f64]`, or nalgebra's vectors, points, \
                     matrices and complex numbers; if this is data, write `#[param]` before the \
                     argument",
                );
            } else if is_variable {
                slices += usize::from(matches!(argument.length(), Some(Length::Open)));
                if slices > 1 && matches!(argument.length(), Some(Length::Open)) {
                    refuse(
                        &input.ty,
                        "only one argument can take its length from the bounds; use `[f64; N]` \
                         here, or `#[param]` if this is data",
                    );
                }
            }
            arguments.push(argument);
        }

        let signature = &item.sig;
        let result = match signature.output.clone() {
            ReturnType::Type(_, mut ty)
                if Shape::of(&ty).any(&|part| matches!(part, Shape::Data | Shape::Matrix)) =>
            {
                owner.iter().for_each(|owner| NameSelf(owner).visit_type_mut(&mut ty));
                definitions.layout(&ty)
            }
            ReturnType::Type(_, ty) => Shape::of(&ty),
            ReturnType::Default => Shape::Tuple(Vec::new()),
        };
        let is_point = matches!(result, Shape::Record(Tag::Point, _));
        let fault = match kind {
            Kind::Objective if result != Shape::Float => {
                Some("an objective returns `f64`; for equations use `#[system]`")
            }
            Kind::System
                if !is_flat(&result) && (is_point || variable_count(&result).is_none()) =>
            {
                Some(
                    "a system returns its equations as `[f64; M]`, a `Vec<f64>`, a vector or a \
                     `Complex<f64>`",
                )
            }
            Kind::Function if !can_be_returned(&result) => Some(
                "a helper returns numbers, `bool`s, nalgebra's types, structs of this crate, or \
                 arrays, tuples, `Option`s and `Result`s of them",
            ),
            _ => None,
        };
        match (fault, &signature.output) {
            (Some(why), ReturnType::Type(_, ty)) => refuse(ty, why),
            (Some(why), ReturnType::Default) => refuse(&signature.ident, why),
            (None, _) => {}
        }
        if kind != Kind::Function && arguments.is_empty() {
            refuse(&signature.ident, "this function has no variables; give it an `f64` argument");
        }
        if arguments.len() > MAX_ARGUMENTS {
            refuse(&signature.ident, "this function has over 64 arguments; pass them in an array");
        }
        if let Some(word) = &signature.asyncness {
            refuse(word, ASYNC);
        }
        if let Some(word) = &signature.unsafety {
            refuse(word, "vopt cannot follow `unsafe` code; make the function safe");
        }
        for parameter in &signature.generics.params {
            if let GenericParam::Type(parameter) = parameter {
                refuse(
                    parameter,
                    "vopt must see the types; write `f64` in place of a type parameter",
                );
            }
        }
        let result = result.held(true);
        let function = Self {
            kind,
            signature: plain_signature,
            item,
            owner,
            is_second: false,
            arguments,
            result,
        };
        // What takes a `&mut` has only the driver that takes records.
        match function.changed().is_empty() {
            true => function,
            false => Self { is_second: false, ..function.with_records(definitions) },
        }
    }

    /// The positions of the arguments that it takes by `&mut`.
    pub fn changed(&self) -> Vec<usize> {
        (0..self.arguments.len())
            .filter(|&k| self.arguments[k].is_record && is_mutable(&self.arguments[k].ty))
            .collect()
    }

    /// The shape of what its driver gives.
    pub fn outcome(&self) -> Shape {
        let changed = self.changed();
        let parts =
            std::iter::once(&self.result).chain(changed.iter().map(|&k| &self.arguments[k].shape));
        if changed.is_empty() {
            self.result.clone()
        } else {
            Shape::Record(Tag::of_changes(&changed), parts.cloned().collect())
        }
    }

    /// A helper as its second driver sees it, if it has an argument that can be a record.
    pub fn second(&self, definitions: &Definitions) -> Option<Self> {
        let may_have_one = self.kind == Kind::Function && !self.takes_records();
        may_have_one.then(|| self.with_records(definitions)).filter(Self::takes_records)
    }

    fn with_records(&self, definitions: &Definitions) -> Self {
        let mut second = Self { is_second: true, ..self.clone() };
        for argument in second.arguments.iter_mut().filter(|own| !own.is_marked) {
            let ty = self.named_type(referent(&argument.ty));
            if definitions.may_hold_variables(&ty) {
                argument.make_record(&definitions.layout(&ty));
            }
        }
        second
    }

    fn takes_records(&self) -> bool {
        self.arguments.iter().any(|argument| argument.is_record)
    }

    /// Its name, if it stands in an `impl`.
    pub fn method(&self) -> Option<&Ident> {
        self.owner.as_ref().map(|_| &self.item.sig.ident)
    }

    pub fn driver_name(&self) -> Ident {
        crate::driver::driver_name(self.method(), self.takes_records())
    }

    /// A type of the signature, with `Self` written out.
    pub fn named_type(&self, ty: &Type) -> Type {
        let mut ty = ty.clone();
        self.owner.iter().for_each(|owner| NameSelf(owner).visit_type_mut(&mut ty));
        ty
    }

    /// A constant in place of each const generic, for code that only needs its types.
    pub fn default_constants(&self) -> TokenStream {
        let constant = |own: &ConstParam| {
            let (name, ty, value) = (&own.ident, &own.ty, default_of(own));
            quote!(const #name: #ty = #value;)
        };
        self.item.sig.generics.const_params().map(constant).collect()
    }

    /// The name of an argument in generated code.
    pub fn argument_name(index: usize) -> Ident {
        Ident::new(&format!("__a{index}"), Span::call_site())
    }
}
