//! `Option`, `Result` and `?`.
//!
//! An error's own value is never computed, since nothing that vopt encloses can read it.

use quote::quote;
use syn::punctuated::Punctuated;
use syn::visit::Visit;
use syn::{Expr, ExprCall, ExprTry, Token};
use vopt_graph::Literal;

use super::Lowering;
use super::expr::inner;
use super::method::listed;
use super::sites::{Site, macro_name, site};
use super::value::{Rust, Value};
use super::witness::Claim;
use crate::definitions::{Definition, Definitions, Sort};
use crate::parse::Function;
use crate::shape::Shape;
use crate::tag::Tag;
use crate::tokens::mentions;

/// The methods that take an `Option` by value, and those that borrow it.
const CONSUMING: &str = "unwrap expect unwrap_or unwrap_or_else map map_or map_or_else and_then \
                         filter ok is_some_and copied cloned";
const BORROWING: &str = "is_some is_ok is_none is_err";

/// Whether an expression can only make a message or a variant, so that it may be left out.
fn is_inert(expr: &Expr) -> bool {
    let is_constructor = |path: &syn::Path| {
        let mut names = path.segments.iter().map(|segment| segment.ident.to_string());
        names.clone().eq(["String", "from"])
            || names.next_back().is_some_and(|name| name.starts_with(char::is_uppercase))
    };
    match inner(expr) {
        Expr::Lit(_) | Expr::Path(_) => true,
        Expr::Field(syn::ExprField { base: expr, .. })
        | Expr::Reference(syn::ExprReference { expr, mutability: None, .. }) => is_inert(expr),
        Expr::Tuple(tuple) => tuple.elems.iter().all(is_inert),
        Expr::Struct(whole) => {
            whole.rest.is_none() && whole.fields.iter().all(|field| is_inert(&field.expr))
        }
        Expr::Call(call) => {
            matches!(&*call.func, Expr::Path(path) if is_constructor(&path.path))
                && call.args.iter().all(is_inert)
        }
        Expr::MethodCall(call) => {
            listed("into to_string to_owned", &call.method.to_string())
                && matches!(inner(&call.receiver), Expr::Lit(_))
        }
        Expr::Macro(call) if macro_name(&call.mac) == "format" => call
            .mac
            .parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated)
            .is_ok_and(|parts| parts.iter().all(is_inert)),
        _ => false,
    }
}

/// Whether a function may hold an `Option` that is no data.
pub fn has_options(function: &Function, definitions: &Definitions) -> bool {
    struct Finder<'d>(&'d Definitions, bool);
    fn gives_one(own: &Definition) -> bool {
        own.is_marked
            && own.text.rsplit_once("->").is_some_and(|(_, result)| result.contains("Option"))
    }
    impl Visit<'_> for Finder<'_> {
        fn visit_expr_path(&mut self, path: &syn::ExprPath) {
            let definition = || self.0.of_path(Sort::Function, &path.path);
            self.1 |= path.path.is_ident("Some") || definition().is_some_and(|own| gives_one(&own));
        }

        fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
            let name = call.method.to_string();
            self.1 |= listed("then then_some ok try_inverse cholesky solve", &name)
                || self.0.methods(&name).any(|own| gives_one(own));
            syn::visit::visit_expr_method_call(self, call);
        }
    }
    if !mentions(&function.item.block, "None") {
        return false;
    }
    let mut finder = Finder(definitions, mentions(&function.item.sig.output, "Option"));
    finder.visit_block(&function.item.block);
    finder.1
}

impl Value {
    pub fn optional(is_present: Self, item: Self) -> Self {
        Self::Record(Tag::Optional, [is_present, item].into())
    }

    pub fn absent() -> Self {
        Self::optional(Self::Flag(false), Self::Unset)
    }
}

impl Lowering<'_> {
    /// `Some(..)`, `Ok(..)` or `Err(..)`, if the call is one.
    pub(super) fn variant(&mut self, call: &ExprCall) -> Option<Value> {
        let (Expr::Path(path), Some(argument)) = (inner(&call.func), call.args.first()) else {
            return None;
        };
        let name = path.path.get_ident()?.to_string();
        let home = match name.as_str() {
            "Some" => "option::Option",
            "Ok" | "Err" => "result::Result",
            _ => return None,
        };
        self.claim(site(&path.attrs), Claim::Function(format!("::core::{home}::{name}")));
        Some(match name.as_str() {
            "Err" if is_inert(argument) => Value::absent(),
            "Err" => self.refuse(
                argument,
                "vopt does not compute an error; give it a literal, a variant or a `format!` of \
                 names",
            ),
            _ => Value::optional(Value::Flag(true), self.next_operand(argument)),
        })
    }

    /// Whether an `Option` or a `Result` holds a value, and that value, which may be read only if
    /// so.
    pub(super) fn as_optional(&mut self, value: &Value) -> Option<(Value, Value)> {
        let hint = self.inner_hint(&value.hint().map(|ty| self.definitions.subject(&ty).into()));
        match self.referent(value.clone()) {
            Value::Record(Tag::Optional, parts) => Some((parts[0].clone(), parts[1].clone())),
            Value::Rust(Rust { tokens, shape: Shape::Data, enclosed: None, .. }) => {
                let item = quote::quote_spanned!(self.span=> __rt::Optional::item(&#tokens));
                let held = Value::rust(quote!((*#item.unwrap())), Shape::Data).with_hint(hint);
                Some((Value::rust(quote!(#item.is_some()), Shape::Bool), held))
            }
            Value::Rust(rust @ Rust { shape: Shape::Any(_), .. }) => {
                let opened = self
                    .opened(&rust, &Shape::Record(Tag::Optional, vec![Shape::Bool, Shape::Data]));
                self.as_optional(&opened)
            }
            _ => None,
        }
    }

    pub(super) fn question_mark(&mut self, question: &ExprTry) -> Value {
        let value = self.expr(&question.expr);
        self.span = question.question_token.span;
        let Some((is_present, item)) = self.as_optional(&value) else {
            return if value.is_refused() {
                value
            } else {
                self.refuse_here("`?` cannot be used on this; use `unwrap`")
            };
        };
        if value.is_opaque() && !self.guards.is_empty() {
            return self.refuse_here(
                "`?` on data cannot stand under a condition on the variables; move it before the \
                 `if`",
            );
        }
        match self.choose(is_present, &|_| Value::unit(), &|this| {
            let nothing = this.with_changes(Value::absent());
            this.return_with(nothing)
        }) {
            Value::Unset => Value::Unset,
            _ => self.settle(item),
        }
    }

    /// A value like this one, for points that are outside the problem.
    pub(super) fn undefined_like(&mut self, value: Value) -> Value {
        let undefined = self.literal(Literal::Undefined);
        self.select(undefined.node, value.clone(), value)
    }

    /// Calls a method of an `Option` or a `Result`, if it is one.
    pub(super) fn optional_method(
        &mut self,
        receiver: &Value,
        name: &str,
        at: Site,
        arguments: &[Value],
    ) -> Option<Value> {
        if !listed(CONSUMING, name) && !listed(BORROWING, name) {
            return None;
        }
        let (is_present, item) = self.as_optional(receiver)?;
        self.claim(
            at,
            Claim::Method(if listed(CONSUMING, name) { "Unwrapping" } else { "Referring" }),
        );
        let call =
            |this: &mut Lowering<'_>, function: &Value| this.apply(function, vec![item.clone()]);
        let otherwise =
            |this: &mut Lowering<'_>, function: &Value| this.apply(function, vec![Value::error()]);
        let held = |_: &mut Lowering<'_>| item.clone();
        let absent = |_: &mut Lowering<'_>| Value::absent();
        Some(match (name, arguments) {
            ("is_some" | "is_ok", []) => is_present,
            ("is_none" | "is_err", []) => self.not(is_present),
            ("ok", []) => self.choose(
                is_present,
                &|_| Value::optional(Value::Flag(true), item.clone()),
                &absent,
            ),
            ("copied" | "cloned", []) if !receiver.is_opaque() => {
                Value::optional(is_present, self.deref(item.clone()))
            }
            ("unwrap" | "expect", _) if matches!(item, Value::Unset) => {
                self.refuse_here("this always panics; give it a value")
            }
            ("unwrap" | "expect", _) => {
                self.choose(is_present, &held, &|this| this.undefined_like(item.clone()))
            }
            ("unwrap_or", [other]) => self.choose(is_present, &held, &|_| other.clone()),
            ("unwrap_or_else", [other]) => {
                self.choose(is_present, &held, &|this| otherwise(this, other))
            }
            ("map_or", [other, function]) => {
                self.choose(is_present, &|this| call(this, function), &|_| other.clone())
            }
            ("map_or_else", [other, function]) => {
                self.choose(is_present, &|this| call(this, function), &|this| {
                    otherwise(this, other)
                })
            }
            ("is_some_and", [test]) => {
                self.choose(is_present, &|this| call(this, test), &|_| Value::Flag(false))
            }
            ("and_then", [function]) => {
                self.choose(is_present, &|this| call(this, function), &absent)
            }
            ("map", [function]) => self.choose(
                is_present,
                &|this| Value::optional(Value::Flag(true), call(this, function)),
                &absent,
            ),
            ("filter", [test]) => self.choose(
                is_present,
                &|this| {
                    Value::optional(this.apply(test, vec![item.clone().borrowed()]), item.clone())
                },
                &absent,
            ),
            _ => return None,
        })
    }
}
