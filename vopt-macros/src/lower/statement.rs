//! Blocks and their statements, and the closures and items that they declare.

use quote::quote;
use syn::{Block, Expr, FnArg, Item, ItemFn, Local, Pat, ReturnType, Stmt, Type};

use super::Lowering;
use super::method::listed;
use super::value::{Callable, Closure, Value};
use crate::parse::ASYNC;
use crate::tokens::mentions;

fn written(output: &ReturnType) -> Option<&Type> {
    if let ReturnType::Type(_, ty) = output { Some(ty) } else { None }
}

/// Attributes that leave the meaning of a nested function alone.
const INERT: &str = "allow cold deny doc expect function inline must_use skip track_caller warn";

impl Lowering<'_> {
    pub(super) fn closure(&mut self, closure: &syn::ExprClosure) -> Value {
        if let Some(word) = &closure.asyncness {
            return self.refuse(word, ASYNC);
        }
        let (inputs, time) = (closure.inputs.iter().cloned().collect(), self.next());
        let (output, body) = (written(&closure.output).cloned(), (*closure.body).clone());
        let scope = self.capture(closure, time);
        Value::Callable(Callable::Closure(Closure { time, inputs, output, body, scope }.into()))
    }

    fn nested_function(&mut self, item: &ItemFn) -> Value {
        if let Some(constant) = item.sig.generics.const_params().next() {
            return self.refuse(
                constant,
                "a nested function cannot have const generics; make it a `#[function]` outside, \
                 or take a slice",
            );
        }
        if let Some(word) = &item.sig.asyncness {
            return self.refuse(word, ASYNC);
        }
        let is_inert = |attribute: &&syn::Attribute| {
            attribute
                .path()
                .segments
                .last()
                .is_some_and(|last| listed(INERT, &last.ident.to_string()))
        };
        if let Some(attribute) = item.attrs.iter().find(|attribute| !is_inert(attribute)) {
            return self.refuse(attribute, "vopt cannot see what this attribute does; remove it");
        }
        // The driver does not have the type parameters.
        let is_concrete = |ty: &Type| {
            item.sig.generics.type_params().all(|own| !mentions(ty, &own.ident.to_string()))
        };
        let input = |input: &FnArg| match input {
            FnArg::Typed(typed) if is_concrete(&typed.ty) => Pat::Type(typed.clone()),
            FnArg::Typed(typed) => (*typed.pat).clone(),
            FnArg::Receiver(_) => syn::parse_quote!(_),
        };
        let block = (*item.block).clone();
        let closure = Closure {
            time: self.next(),
            inputs: item.sig.inputs.iter().map(input).collect(),
            output: written(&item.sig.output).filter(|ty| is_concrete(ty)).cloned(),
            body: Expr::Block(syn::ExprBlock { attrs: Vec::new(), label: None, block }),
            scope: self.scope.rebuilt(|binding| (!binding.is_local).then_some(binding.var)),
        };
        Value::Callable(Callable::Closure(closure.into()))
    }

    /// Items are visible in their whole block, and may refer to later ones.
    fn items(&mut self, block: &Block) {
        let (mut functions, mut constants) = (Vec::new(), Vec::new());
        for statement in &block.stmts {
            let Stmt::Item(item) = statement else { continue };
            let mut declare = |name| self.declare(name, Value::Refused, false);
            match item {
                Item::Fn(item) => functions.push((declare(&item.sig.ident), item)),
                Item::Const(c) => constants.push((declare(&c.ident), &c.ty, &c.expr)),
                Item::Static(s) => constants.push((declare(&s.ident), &s.ty, &s.expr)),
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
        // A constant that is read before it has a value is an error, so it waits for another try.
        let mut is_stuck = false;
        while !constants.is_empty() {
            let count = constants.len();
            constants.retain(|&(var, ty, expr)| {
                let start = self.checkpoint();
                let value = self.typed(expr, ty);
                let has_failed = self.errors.len() > start.errors || value.any(&Value::is_refused);
                match has_failed && !is_stuck {
                    true => self.restore(&start),
                    false => self.state.vars[var].value = self.settle(value),
                }
                has_failed && !is_stuck
            });
            is_stuck = constants.len() == count;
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
                    Stmt::Macro(_) => unreachable!("numbering makes it an expression"),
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

    fn local(&mut self, local: &Local) -> Value {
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
        if let Pat::Type(syn::PatType { pat, ty, .. }) = &local.pat
            && let Pat::Ident(_) = **pat
        {
            self.declared.insert(self.state.vars.len() - 1, (**ty).clone());
        }
        Value::unit()
    }
}
