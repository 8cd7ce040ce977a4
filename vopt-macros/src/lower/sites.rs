//! Numbers the expressions that the macro makes guesses about, so that the witness finds them
//! again.
//!
//! The number is an inner attribute, which clones keep and which is never printed on these kinds of
//! expression. The arguments of macros are parsed here, once, so that they are numbered too.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use quote::{ToTokens, format_ident};
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::visit_mut::{self, VisitMut};
use syn::{AttrStyle, Attribute, BinOp, Block, Expr, ItemFn, Macro, Pat, Stmt, Token, Type};

use super::operator::compounded;
use crate::tokens::mentions;

/// The number of an expression. One that stands in a type, or that the macro has made, has none.
pub type Site = Option<usize>;

const PREFIX: &str = "__site";

/// The arguments of a macro.
#[derive(Clone)]
pub enum Arguments {
    List(Vec<Expr>),
    /// The entries of a matrix row by row, and the length of a row.
    Rows(Vec<Expr>, usize),
    /// An element and a count.
    Repeat([Expr; 2]),
    /// The condition of an assertion, or the `match` that `matches!` stands for.
    Condition(Expr),
}

#[derive(Default)]
pub struct Sites {
    count: usize,
    pub macros: HashMap<usize, Rc<Arguments>>,
    /// The sites whose types the witness cannot share with the driver: those of a generic function,
    /// and of a closure that may have to become a function pointer.
    pub sealed: HashSet<usize>,
    /// The names of the variables to whose fields something is assigned.
    pub changed: HashSet<String>,
    is_sealed: bool,
    has_pointers: bool,
}

pub fn site(attributes: &[Attribute]) -> Site {
    attributes.last()?.path().get_ident()?.to_string().strip_prefix(PREFIX)?.parse().ok()
}

/// Whether a nested function has types that only its callers know.
pub fn is_generic(item: &ItemFn) -> bool {
    !item.sig.generics.params.is_empty() || mentions(&item.sig, "impl")
}

pub fn macro_name(call: &Macro) -> String {
    call.path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default()
}

/// The variable that a place lies in, if that is in one of its fields.
fn owner_of_field(place: &Expr) -> Option<String> {
    match place {
        Expr::Field(field) => match &*field.base {
            Expr::Path(path) => Some(path.path.get_ident()?.to_string()),
            base => owner_of_field(base),
        },
        Expr::Index(index) => owner_of_field(&index.expr),
        _ => None,
    }
}

fn parenthesized(expr: Expr) -> Box<Expr> {
    let paren_token = Default::default();
    Expr::Paren(syn::ExprParen { attrs: Vec::new(), paren_token, expr: expr.into() }).into()
}

/// Reads the arguments of `matches!` as the `match` that they stand for.
fn as_match(input: ParseStream<'_>) -> syn::Result<Expr> {
    let (value, _): (Expr, Token![,]) = (input.parse()?, input.parse()?);
    let pattern = Pat::parse_multi_with_leading_vert(input)?;
    let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse::<Expr>());
    let guard = guard.transpose()?.into_iter();
    input.parse::<Option<Token![,]>>()?;
    Ok(syn::parse_quote!(match #value { #pattern #(if #guard)* => true, _ => false }))
}

fn as_repeat(input: ParseStream<'_>) -> syn::Result<Arguments> {
    let (element, _, count): (_, Token![;], _) = (input.parse()?, input.parse()?, input.parse()?);
    Ok(Arguments::Repeat([element, count]))
}

fn as_rows(input: ParseStream<'_>) -> syn::Result<Arguments> {
    let rows = input
        .parse_terminated(Punctuated::<Expr, Token![,]>::parse_separated_nonempty, Token![;])?;
    let width = rows.first().ok_or(input.error("a matrix has a row"))?.len();
    Ok(Arguments::Rows(rows.into_iter().flatten().collect(), width))
}

fn arguments(call: &Macro) -> Option<Arguments> {
    let list = call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated).ok();
    let comparison = |list: Punctuated<Expr, _>, op| {
        let mut sides = list.into_iter().map(parenthesized);
        let (left, right) = (sides.next()?, sides.next()?);
        Some(Expr::Binary(syn::ExprBinary { attrs: Vec::new(), left, op, right }))
    };
    let condition = match macro_name(call).as_str() {
        "vec" if list.is_none() => return call.parse_body_with(as_repeat).ok(),
        "matrix" => return call.parse_body_with(as_rows).ok(),
        "vec" | "vector" | "dvector" | "point" | "subject_to" => {
            return Some(Arguments::List(list?.into_iter().collect()));
        }
        "matches" => call.parse_body_with(as_match).ok(),
        "assert" => list?.into_iter().next(),
        "assert_eq" => comparison(list?, BinOp::Eq(Default::default())),
        "assert_ne" => comparison(list?, BinOp::Ne(Default::default())),
        _ => None,
    };
    condition.map(Arguments::Condition)
}

impl Arguments {
    pub fn parts(&mut self) -> &mut [Expr] {
        match self {
            Self::List(parts) | Self::Rows(parts, _) => parts,
            Self::Repeat(parts) => parts,
            Self::Condition(condition) => std::slice::from_mut(condition),
        }
    }
}

impl Sites {
    pub fn of(body: &mut Block) -> Self {
        let has_pointers = body.to_token_stream().to_string().replace(' ', "").contains("fn(");
        let mut sites = Self { has_pointers, ..Self::default() };
        sites.visit_block_mut(body);
        sites
    }

    fn number(&mut self, attributes: &mut Vec<Attribute>) -> usize {
        self.count += 1;
        attributes.push(Attribute {
            pound_token: Default::default(),
            style: AttrStyle::Inner(Default::default()),
            bracket_token: Default::default(),
            meta: syn::Meta::Path(format_ident!("{PREFIX}{}", self.count).into()),
        });
        self.sealed.extend(self.is_sealed.then_some(self.count));
        self.count
    }

    fn sealing(&mut self, is_sealed: bool, visit: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.is_sealed, is_sealed);
        visit(self);
        self.is_sealed = outer;
    }
}

impl VisitMut for Sites {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            // Its length is a constant, in which nothing can be wrapped.
            Expr::Repeat(repeat) => return self.visit_expr_mut(&mut repeat.expr),
            Expr::Closure(closure) => {
                let is_sealed = self.is_sealed || self.has_pointers;
                return self.sealing(is_sealed, |this| this.visit_expr_mut(&mut closure.body));
            }
            Expr::Macro(call) => {
                let number = self.number(&mut call.attrs);
                if let Some(mut arguments) = arguments(&call.mac) {
                    arguments.parts().iter_mut().for_each(|part| self.visit_expr_mut(part));
                    self.macros.insert(number, arguments.into());
                }
            }
            Expr::Binary(binary) if compounded(binary.op).is_some() => {
                self.changed.extend(owner_of_field(&binary.left));
                self.number(&mut binary.attrs);
            }
            Expr::Assign(assign) => self.changed.extend(owner_of_field(&assign.left)),
            Expr::Lit(syn::ExprLit { attrs, .. })
            | Expr::Path(syn::ExprPath { attrs, .. })
            | Expr::Call(syn::ExprCall { attrs, .. })
            | Expr::Struct(syn::ExprStruct { attrs, .. })
            | Expr::MethodCall(syn::ExprMethodCall { attrs, .. }) => _ = self.number(attrs),
            _ => {}
        }
        visit_mut::visit_expr_mut(self, expr);
    }

    fn visit_stmt_mut(&mut self, statement: &mut Stmt) {
        if let Stmt::Macro(call) = statement {
            let expr = syn::ExprMacro { attrs: call.attrs.clone(), mac: call.mac.clone() };
            *statement = Stmt::Expr(expr.into(), call.semi_token);
        }
        visit_mut::visit_stmt_mut(self, statement);
    }

    fn visit_item_mut(&mut self, item: &mut syn::Item) {
        let is_sealed = matches!(item, syn::Item::Fn(function) if is_generic(function));
        self.sealing(is_sealed, |this| visit_mut::visit_item_mut(this, item));
    }

    fn visit_pat_mut(&mut self, _: &mut Pat) {}
    fn visit_type_mut(&mut self, _: &mut Type) {}
    fn visit_generic_argument_mut(&mut self, _: &mut syn::GenericArgument) {}
    fn visit_attribute_mut(&mut self, _: &mut Attribute) {}
}
