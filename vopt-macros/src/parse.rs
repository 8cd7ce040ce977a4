//! Reads the marked function's signature, and checks the limits on its size.

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::visit_mut::VisitMut;
use syn::{
    ConstParam, Error, Expr, FnArg, GenericParam, Ident, ItemFn, Lit, Pat, ReturnType, Type,
};

use crate::shape::{Length, Shape, referent, sequence};

/// The deepest nesting of brackets, and the longest run of operators.
pub const MAX_NESTING: usize = 64;
/// The most tokens between two commas or semicolons, counting a bracket as one.
pub const MAX_RUN: usize = 4_000;
const MAX_ARGUMENTS: usize = 64;

pub const ASYNC: &str = "an `async` function has no value to enclose; remove `async`";

/// Which attribute it is.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Objective,
    System,
    Function,
}

pub struct Argument {
    pub pattern: Pat,
    pub ty: Type,
    /// Whether it holds data, and no variables.
    pub is_data: bool,
    /// Whether the caller may give `Real`s for its doubles.
    pub is_generic: bool,
    /// Whether its type was refused.
    pub is_refused: bool,
    /// The shape of what is behind its references.
    pub shape: Shape,
}

pub struct Function {
    pub kind: Kind,
    /// The plain function, without `#[param]`.
    pub item: ItemFn,
    pub arguments: Vec<Argument>,
    pub result: Shape,
}

/// Refuses input that the parser would overflow its stack on.
pub fn check_size(tokens: &TokenStream) -> Result<(), Error> {
    let mut waiting = vec![(tokens.clone(), 0)];
    while let Some((tokens, depth)) = waiting.pop() {
        let (mut run, mut operators, mut bars) = (0, 0, 0);
        for token in tokens {
            // Closures nest without brackets.
            bars = match &token {
                TokenTree::Punct(mark) if mark.as_char() == '|' => bars + 1,
                _ if run == 0 => 0,
                _ => bars,
            };
            (run, operators) = match &token {
                TokenTree::Punct(mark) if matches!(mark.as_char(), ',' | ';') => (0, 0),
                TokenTree::Punct(_) => (run + 1, operators + 1),
                _ => (run + 1, 0),
            };
            let fault = if depth.max(operators).max(bars / 4) > MAX_NESTING {
                format!("this is nested more than {MAX_NESTING} deep; name its parts with `let`")
            } else if run > MAX_RUN {
                format!(
                    "this expression has over {MAX_RUN} tokens; write it as a loop over a table"
                )
            } else {
                if let TokenTree::Group(group) = token {
                    waiting.push((group.stream(), depth + 1));
                }
                continue;
            };
            return Err(Error::new(token.span(), fault));
        }
    }
    Ok(())
}

/// Refuses `#[cfg]`, which the compiler applies only after this macro, and `f32` in the body.
pub fn check_words(item: &ItemFn, errors: &mut Vec<Error>) {
    const CFG: &str = "vopt cannot tell whether this holds; put `#[cfg]` on a whole `#[function]`";
    const SINGLE: &str = "`f32` rounds in a way that vopt does not enclose; stay in `f64`";
    let mut waiting =
        vec![(item.block.to_token_stream(), true), (item.sig.to_token_stream(), false)];
    while let Some((tokens, in_body)) = waiting.pop() {
        let mut in_attribute = false;
        for token in tokens {
            let is_single = match &token {
                TokenTree::Group(group) if in_attribute => {
                    errors.extend(mentions(group, "cfg").then(|| Error::new(group.span(), CFG)));
                    false
                }
                TokenTree::Group(group) => {
                    waiting.push((group.stream(), in_body));
                    false
                }
                TokenTree::Literal(literal) => Lit::new(literal.clone()).suffix() == "f32",
                other => other.to_string() == "f32",
            };
            errors.extend((is_single && in_body).then(|| Error::new(token.span(), SINGLE)));
            in_attribute = matches!(&token, TokenTree::Punct(mark)
                if mark.as_char() == '#' || in_attribute && mark.as_char() == '!');
        }
    }
}

/// Whether the identifier occurs among the tokens.
pub fn mentions(tokens: &impl ToTokens, name: &str) -> bool {
    let mut waiting = vec![tokens.to_token_stream()];
    while let Some(tokens) = waiting.pop() {
        for token in tokens {
            match token {
                TokenTree::Ident(ident) if ident.unraw() == name.trim_start_matches("r#") => {
                    return true;
                }
                TokenTree::Group(group) => waiting.push(group.stream()),
                _ => {}
            }
        }
    }
    false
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
        Self { pattern, ty, is_data, is_generic, is_refused, shape }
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

impl Function {
    /// Faults go to `errors`, and the result is still good for stubs.
    pub fn new(kind: Kind, mut item: ItemFn, errors: &mut Vec<Error>) -> Self {
        let mut refuse = |at: &dyn ToTokens, why: &str| errors.push(Error::new_spanned(at, why));
        let (mut arguments, mut slices) = (Vec::new(), 0);
        Parenthesize.visit_signature_mut(&mut item.sig);
        for input in &mut item.sig.inputs {
            let FnArg::Typed(input) = input else {
                refuse(
                    input,
                    "a method cannot be marked; write a free function, and pass the data as a \
                     `#[param]`",
                );
                continue;
            };
            let count = input.attrs.len();
            input.attrs.retain(|attribute| !attribute.path().is_ident("param"));
            let marked = input.attrs.len() < count;
            let argument = Argument::new(kind, (*input.pat).clone(), (*input.ty).clone(), marked);
            let holds_variables = argument.shape == Shape::Real(true) || is_flat(&argument.shape);
            if mentions(&input.ty, "mut") {
                refuse(
                    &input.ty,
                    "an argument cannot be changed through `&mut`; return the new value",
                );
            } else if argument.is_refused {
                refuse(
                    &input.ty,
                    "vopt cannot see the code behind this type; pass plain data, and call a \
                     `#[function]` by name",
                );
            } else if kind != Kind::Function && !marked && !holds_variables {
                refuse(
                    &input.ty,
                    "variables are `f64`, `[f64; N]`, `&[f64]` or a vector of nalgebra; if this \
                     is data, write `#[param]` before the argument",
                );
            } else if kind != Kind::Function && !marked {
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
        let result = match &signature.output {
            ReturnType::Type(_, ty) => Shape::of(ty),
            ReturnType::Default => Shape::Tuple(Vec::new()),
        };
        let known = |shape: &Shape| !shape.any(&|part| matches!(part, Shape::Data | Shape::Matrix));
        let fault = match kind {
            Kind::Objective if result != Shape::Float => {
                Some("an objective returns `f64`; for equations use `#[system]`")
            }
            Kind::System if !is_flat(&result) => {
                Some("a system returns its equations as `[f64; M]`, a `Vec<f64>` or a vector")
            }
            Kind::Function if !known(&result) => Some(
                "a helper returns `f64`, `bool`, integers, or arrays, vectors and tuples of them",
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
        let result = result.map(&|part| match part {
            Shape::Float => Shape::Real(true),
            Shape::Bool => Shape::Truth(true),
            other => other.clone(),
        });
        Self { kind, item, arguments, result }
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
