//! Scopes, statements, and what a path names.

use std::rc::Rc;

use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Block, Expr, ExprPath, FnArg, Ident, Item, ItemFn, Local, Pat, ReturnType, Stmt};

use super::value::{Callable, Closure, Number, Plain, Rust, Value};
use super::{Lowering, Origin, Var, VarId};
use crate::graph::Node;
use crate::literal::Literal;
use crate::parse::mentions;
use crate::shape::{Shape, is_integer};
use crate::source::Meaning;

struct Binding {
    name: String,
    hygiene: String,
    var: VarId,
    /// Nested functions see items, but no local variables.
    is_local: bool,
    outer: Scope,
}

#[derive(Clone, Default)]
pub struct Scope(Option<Rc<Binding>>);

/// Tells apart equal names from different expansions of a `macro_rules!`. Only the debug form of a
/// span shows this.
fn hygiene(name: &Ident) -> String {
    format!("{:?}", name.span()).split(' ').next().unwrap_or_default().to_owned()
}

impl Scope {
    fn bindings(&self) -> impl Iterator<Item = &Binding> {
        std::iter::successors(self.0.as_deref(), |binding| binding.outer.0.as_deref())
    }

    fn with(self, name: String, hygiene: String, var: VarId, is_local: bool) -> Self {
        Self(Some(Rc::new(Binding { name, hygiene, var, is_local, outer: self })))
    }

    pub fn find(&self, name: &Ident) -> Option<VarId> {
        let (text, hygiene) = (name.to_string(), hygiene(name));
        let named = || self.bindings().filter(|binding| binding.name == text);
        let visible = named().find(|binding| !binding.is_local || binding.hygiene == hygiene);
        // Locals are lower case, so another name is a constant that a macro's local hides.
        let fallback = || named().next().filter(|_| !text.starts_with(char::is_uppercase));
        visible.or_else(fallback).map(|binding| binding.var)
    }

    /// The bindings that `keep` gives a variable for.
    fn rebuilt(&self, mut keep: impl FnMut(&Binding) -> Option<VarId>) -> Self {
        let bindings: Vec<_> = self.bindings().collect();
        bindings.into_iter().rev().fold(Self::default(), |scope, old| match keep(old) {
            Some(var) => scope.with(old.name.clone(), old.hygiene.clone(), var, old.is_local),
            None => scope,
        })
    }
}

impl Drop for Binding {
    /// Unlinks a long chain without recursion.
    fn drop(&mut self) {
        let mut next = self.outer.0.take();
        while let Some(mut binding) = next.and_then(Rc::into_inner) {
            next = binding.outer.0.take();
        }
    }
}

impl Lowering<'_> {
    pub(super) fn hidden_var(&mut self, value: Value) -> VarId {
        let version = self.next();
        self.state.vars.push(Var { value, version, owns: false });
        self.state.vars.len() - 1
    }

    pub(super) fn declare(&mut self, name: &Ident, value: Value, is_local: bool) -> VarId {
        let var = self.hidden_var(value);
        self.scope = self.scope.clone().with(name.to_string(), hygiene(name), var, is_local);
        var
    }

    pub(super) fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        let result = inside(self);
        self.scope = outer;
        result
    }

    pub(super) fn closure(&mut self, closure: &syn::ExprClosure) -> Value {
        let mut scope = self.scope.clone();
        if closure.capture.is_some() {
            scope = scope.rebuilt(|binding| {
                let is_copied = binding.is_local && mentions(&closure.body, &binding.name);
                let copy = is_copied.then(|| self.settle(self.read(binding.var)));
                Some(copy.map_or(binding.var, |copy| self.hidden_var(copy)))
            });
        }
        let output = match &closure.output {
            ReturnType::Type(_, ty) => Some((**ty).clone()),
            ReturnType::Default => None,
        };
        let (inputs, body) = (closure.inputs.iter().cloned().collect(), (*closure.body).clone());
        Value::Callable(Callable::Closure(Rc::new(Closure { inputs, output, body, scope })))
    }

    fn nested_function(&mut self, item: &ItemFn) -> Value {
        if let Some(constant) = item.sig.generics.const_params().next() {
            return self.refuse(
                constant,
                "a nested function cannot have const generics; make it a `#[function]` outside, \
                 or take a slice",
            );
        }
        let input = |input: &FnArg| match input {
            FnArg::Typed(typed) => Pat::Type(typed.clone()),
            FnArg::Receiver(_) => syn::parse_quote!(_),
        };
        let output = match &item.sig.output {
            ReturnType::Type(_, ty) => Some((**ty).clone()),
            ReturnType::Default => None,
        };
        let block = (*item.block).clone();
        Value::Callable(Callable::Closure(Rc::new(Closure {
            inputs: item.sig.inputs.iter().map(input).collect(),
            output,
            body: Expr::Block(syn::ExprBlock { attrs: Vec::new(), label: None, block }),
            scope: self.scope.rebuilt(|binding| (!binding.is_local).then_some(binding.var)),
        })))
    }

    /// Items are visible in their whole block, and may refer to later ones.
    fn items(&mut self, block: &Block) {
        let (mut functions, mut constants) = (Vec::new(), Vec::new());
        for statement in &block.stmts {
            let Stmt::Item(item) = statement else { continue };
            let mut declare = |name| self.declare(name, Value::Refused, false);
            match item {
                Item::Fn(item) => functions.push((declare(&item.sig.ident), item)),
                Item::Const(c) => constants.push((declare(&c.ident), &c.ident, &c.ty, &c.expr)),
                Item::Static(s) => constants.push((declare(&s.ident), &s.ident, &s.ty, &s.expr)),
                Item::Use(item) if std::ptr::eq(block, &*self.function.item.block) => {
                    if !self.imports.to_string().contains(&quote!(#item).to_string()) {
                        self.imports.extend(quote!(#item));
                    }
                }
                _ => {
                    _ = self
                        .refuse(item, "this item cannot stand here; move it out of the function")
                }
            }
        }
        for (var, item) in functions {
            self.state.vars[var].value = self.nested_function(item);
        }
        while !constants.is_empty() {
            let is_ready = |k: &usize| {
                constants.iter().all(|other| !mentions(constants[*k].3, &other.1.to_string()))
            };
            let (var, _, ty, expr) =
                constants.remove((0..constants.len()).find(is_ready).unwrap_or(0));
            let value = self.typed(expr, ty);
            self.state.vars[var].value = self.settle(value);
        }
    }

    pub(super) fn block(&mut self, block: &Block) -> Value {
        self.scoped(|this| {
            this.items(block);
            let mut last = Value::unit();
            for statement in &block.stmts {
                let (value, is_result) = match statement {
                    Stmt::Item(_) => continue,
                    Stmt::Local(local) => (this.local(local), false),
                    Stmt::Expr(expr, Some(_)) => (this.expr(expr), false),
                    Stmt::Expr(expr, None) => (this.tail(statement, expr), true),
                    Stmt::Macro(call) if this.is_conditional(&call.attrs) => continue,
                    Stmt::Macro(call) => (this.macro_call(&call.mac), call.semi_token.is_none()),
                };
                if this.state.left || matches!(value, Value::Unset) {
                    return Value::Unset;
                }
                last = if is_result || value.is_refused() { value } else { Value::unit() };
            }
            last
        })
    }

    /// Evaluates a statement without a semicolon. If it ends the function, its type is known.
    fn tail(&mut self, statement: &Stmt, expr: &Expr) -> Value {
        let item = &self.function.item;
        match (&item.sig.output, item.block.stmts.last()) {
            (ReturnType::Type(_, ty), Some(last)) if std::ptr::eq(last, statement) => {
                self.typed(expr, ty)
            }
            _ => self.expr(expr),
        }
    }

    /// Refuses `#[cfg]`, which the compiler applies only after this macro.
    pub(super) fn is_conditional(&mut self, attributes: &[syn::Attribute]) -> bool {
        let Some(cfg) = attributes.iter().find(|a| a.path().is_ident("cfg")) else { return false };
        self.refuse(
            cfg,
            "vopt cannot tell whether this holds; put `#[cfg]` on a whole `#[function]`",
        );
        true
    }

    fn local(&mut self, local: &Local) -> Value {
        self.is_conditional(&local.attrs);
        let value = match (&local.init, &local.pat) {
            (None, _) => Value::Unset,
            (Some(init), pattern) => {
                let value = match pattern {
                    Pat::Type(typed) => self.typed(&init.expr, &typed.ty),
                    _ => self.expr(&init.expr),
                };
                if let Some((_, otherwise)) = &init.diverge {
                    return self.let_else(pattern, value, otherwise);
                }
                value
            }
        };
        self.bind(&local.pat, value);
        Value::unit()
    }

    pub(super) fn literal(&mut self, literal: Literal) -> Number {
        let tokens = match &literal {
            Literal::Exact(bits) => quote!(<f64>::from_bits(#bits)),
            other => {
                let text: TokenStream = other.to_string().parse().expect("a literal is valid Rust");
                quote!(__cx.plain(&__rt::Real::literal(&#text)))
            }
        };
        Number { node: self.graph.insert(Node::Literal(literal)), plain: Plain::exact(tokens) }
    }

    pub(super) fn local_path(&self, path: &ExprPath) -> Option<VarId> {
        self.scope.find(path.path.get_ident().filter(|_| path.qself.is_none())?)
    }

    /// With `is_container`, the value is about to be indexed, so it is not a number.
    pub(super) fn path(&mut self, path: &ExprPath, is_container: bool) -> Value {
        if let Some(var) = self.local_path(path) {
            return self.read(var);
        }
        let names = names_of(path);
        let (name, module) = names.split_last().expect("a path has a name");
        let owner = module.last().map_or("", String::as_str);
        if let ("f64", Some(literal)) = (owner, Literal::associated(name)) {
            return Value::Number(self.literal(literal));
        }
        if owner == "f64" && name.starts_with(char::is_lowercase) {
            return Value::Callable(Callable::Path(path.clone().into()));
        }
        if is_integer(owner) && name.starts_with(char::is_uppercase) {
            return Value::rust(quote!(#path), Shape::Int);
        }
        if let ["std" | "core", "f64", "consts"] =
            module.iter().map(String::as_str).collect::<Vec<_>>()[..]
            && let Some(literal) = Literal::named(name)
        {
            return Value::Number(self.literal(literal));
        }
        let real = match self.source.meaning(&names) {
            _ if is_container || owner.starts_with(char::is_uppercase) => None,
            Meaning::Standard(literal) => {
                let literal: TokenStream =
                    literal.to_string().parse().expect("a literal is valid Rust");
                Some(quote_spanned!(path.span()=> __rt::Real::standard(&#path, &#literal)))
            }
            Meaning::Unknown => Some(quote_spanned!(path.span()=> __rt::Real::constant(&#path))),
            Meaning::Other => None,
        };
        match real {
            Some(real) => Value::Number(self.input(real, false, false, Origin::Plain)),
            None => Value::Rust(Rust::new(quote!(#path), Shape::Data)),
        }
    }

    /// Evaluates an expression that stands where a function is expected.
    pub(super) fn callable(&mut self, expr: &Expr) -> Value {
        match super::expr::inner(expr) {
            Expr::Path(path) if self.local_path(path).is_none() => {
                Value::Callable(Callable::Path(path.clone().into()))
            }
            _ => self.expr(expr),
        }
    }
}

/// The names in a path. `<f64>::sin` has those of `f64::sin`.
pub fn names_of(path: &ExprPath) -> Vec<String> {
    let owner =
        path.qself.iter().map(|owner| quote::ToTokens::to_token_stream(&owner.ty).to_string());
    owner.chain(path.path.segments.iter().map(|segment| segment.ident.to_string())).collect()
}
