//! Blocks and their statements, and the closures and items that they declare.

use std::rc::Rc;

use quote::quote;
use syn::{Block, Expr, FnArg, Item, ItemFn, Local, Pat, ReturnType, Stmt, Type};

use super::Lowering;
use super::names::Scope;
use super::value::{Callable, Closure, Value};
use crate::parse::mentions;

fn written(output: &ReturnType) -> Option<&Type> {
    if let ReturnType::Type(_, ty) = output { Some(ty) } else { None }
}

fn callable(inputs: Vec<Pat>, output: Option<&Type>, body: Expr, scope: Scope) -> Value {
    let closure = Closure { inputs, output: output.cloned(), body, scope };
    Value::Callable(Callable::Closure(Rc::new(closure)))
}

impl Lowering<'_> {
    pub(super) fn closure(&mut self, closure: &syn::ExprClosure) -> Value {
        let mut scope = self.scope.clone();
        if closure.capture.is_some() {
            scope = scope.rebuilt(|binding| {
                let is_copied = binding.is_local && mentions(&closure.body, &binding.name);
                let copy = is_copied.then(|| self.settle(self.read(binding.var)));
                Some(copy.map_or(binding.var, |copy| {
                    let var = self.hidden_var(copy);
                    self.state.vars[var].is_capture = true;
                    var
                }))
            });
        }
        let inputs = closure.inputs.iter().cloned().collect();
        callable(inputs, written(&closure.output), (*closure.body).clone(), scope)
    }

    fn nested_function(&mut self, item: &ItemFn) -> Value {
        if let Some(constant) = item.sig.generics.const_params().next() {
            return self.refuse(
                constant,
                "a nested function cannot have const generics; make it a `#[function]` outside, \
                 or take a slice",
            );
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
        callable(
            item.sig.inputs.iter().map(input).collect(),
            written(&item.sig.output).filter(|ty| is_concrete(ty)),
            Expr::Block(syn::ExprBlock { attrs: Vec::new(), label: None, block }),
            self.scope.rebuilt(|binding| (!binding.is_local).then_some(binding.var)),
        )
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
        Value::unit()
    }
}
