//! Scopes, and what a path names.

use std::rc::Rc;

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Expr, ExprPath, Ident};
use vopt_graph::{Literal, Node};

use super::sites::site;
use super::value::{Callable, Number, Plain, Rust, Value};
use super::witness::require_no_item;
use super::{Lowering, Origin, Var, VarId};
use crate::definitions::Sort;
use crate::shape::{Shape, is_integer};
use crate::source::Meaning;
use crate::tokens::mentions;

/// A name, or without one the start of a closure, whose `var` is the time when it was made.
pub struct Binding {
    pub name: String,
    hygiene: String,
    ident: Option<Ident>,
    pub var: VarId,
    /// Nested functions see items, but no local variables.
    pub is_local: bool,
    outer: Scope,
}

#[derive(Clone, Default)]
pub struct Scope(Option<Rc<Binding>>);

/// Tells apart equal names from different expansions of a `macro_rules!`. Only the debug form of a
/// span shows this.
pub fn hygiene(name: &Ident) -> String {
    format!("{:?}", name.span()).split(' ').next().unwrap_or_default().to_owned()
}

impl Scope {
    fn bindings(&self) -> impl Iterator<Item = &Binding> {
        std::iter::successors(self.0.as_deref(), |binding| binding.outer.0.as_deref())
    }

    fn with(self, ident: Option<Ident>, var: VarId, is_local: bool) -> Self {
        let texts = ident.as_ref().map(|ident| (ident.unraw().to_string(), hygiene(ident)));
        let (name, hygiene) = texts.unwrap_or_default();
        Self(Some(Rc::new(Binding { name, hygiene, ident, var, is_local, outer: self })))
    }

    pub fn inside_closure(self, time: usize) -> Self {
        self.with(None, time, true)
    }

    /// The closures between here and the declaration of a variable, from the inside out.
    pub fn closures_that_capture(&self, var: VarId) -> Vec<usize> {
        let inside = self.bindings().take_while(|own| own.ident.is_none() || own.var != var);
        inside.filter(|own| own.ident.is_none()).map(|own| own.var).collect()
    }

    pub fn locals(&self) -> impl Iterator<Item = VarId> {
        self.bindings().filter(|own| own.is_local && own.ident.is_some()).map(|own| own.var)
    }

    pub fn local_names(&self) -> impl Iterator<Item = &Ident> {
        self.bindings().filter(|own| own.is_local).filter_map(|own| own.ident.as_ref())
    }

    /// The constants and functions of the body that the tokens name. The driver has none of them.
    pub fn items_in(&self, tokens: &impl ToTokens) -> Vec<Ident> {
        let items = self.bindings().filter(|own| !own.is_local && mentions(tokens, &own.name));
        items.filter_map(|own| own.ident.clone()).collect()
    }

    fn named(&self, name: &Ident) -> impl Iterator<Item = &Binding> {
        let text = name.unraw().to_string();
        self.bindings().filter(move |binding| binding.name == text)
    }

    fn visible(&self, name: &Ident) -> Option<&Binding> {
        let hygiene = hygiene(name);
        self.named(name).find(|binding| !binding.is_local || binding.hygiene == hygiene)
    }

    /// A constant or a function that the body declares.
    pub fn find_item(&self, name: &Ident) -> Option<VarId> {
        self.visible(name).filter(|binding| !binding.is_local).map(|binding| binding.var)
    }

    pub fn find_local(&self, name: &Ident) -> Option<VarId> {
        self.visible(name).filter(|binding| binding.is_local).map(|binding| binding.var)
    }

    /// The bindings that `keep` gives a variable for.
    pub fn rebuilt(&self, mut keep: impl FnMut(&Binding) -> Option<VarId>) -> Self {
        let bindings: Vec<_> = self.bindings().collect();
        bindings.into_iter().rev().fold(Self::default(), |scope, old| match keep(old) {
            Some(var) => scope.with(old.ident.clone(), var, old.is_local),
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
        self.declared.remove(&self.state.vars.len());
        self.state.vars.push(Var { value, version, owns: false, is_capture: false });
        self.state.vars.len() - 1
    }

    pub(super) fn declare(&mut self, name: &Ident, value: Value, is_local: bool) -> VarId {
        let var = self.hidden_var(value);
        self.scope = self.scope.clone().with(Some(name.clone()), var, is_local);
        var
    }

    pub(super) fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.clone();
        let result = inside(self);
        self.scope = outer;
        result
    }

    pub(super) fn literal(&mut self, literal: Literal) -> Number {
        let tokens = match &literal {
            Literal::Exact(bits) => quote!(<f64>::from_bits(#bits)),
            other => {
                let text: TokenStream =
                    crate::block::literal(other).parse().expect("a literal is valid Rust");
                quote!(__cx.plain(&__rt::Real::literal(&#text)))
            }
        };
        Number { node: self.graph.insert(Node::Literal(literal)), plain: Plain::exact(tokens) }
    }

    pub(super) fn local_path(&mut self, path: &ExprPath) -> Option<VarId> {
        let is_bare = path.qself.is_none() && path.path.leading_colon.is_none();
        let name =
            &path.path.segments.first().filter(|_| is_bare && path.path.segments.len() == 1)?.ident;
        if let Some(binding) = self.scope.visible(name) {
            return Some(binding.var);
        }
        // Another attribute macro may mark a name without hiding it. Locals are lower case.
        let text = name.to_string();
        let is_outer = text.starts_with(char::is_uppercase) || self.source.may_declare(&text);
        let var = self.scope.named(name).next().filter(|_| !is_outer)?.var;
        self.emit(require_no_item(name));
        Some(var)
    }

    /// With `is_container`, the value is about to be indexed, so it is not a number.
    pub(super) fn path(&mut self, path: &ExprPath, is_container: bool) -> Value {
        if let Some(var) = self.local_path(path) {
            return self.read_by_name(var);
        }
        for segment in &path.path.segments {
            let items = self.scope.items_in(&segment.arguments);
            items.iter().for_each(|item| self.emit(require_no_item(item)));
        }
        let names = names_of(path);
        let (name, module) = names.split_last().expect("a path has a name");
        let owner = owner_of(module);
        if let ("f64", Some(literal)) = (owner, Literal::associated(name)) {
            self.require_constant(path, quote!(<::core::primitive::f64>));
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
            self.require_constant(path, quote!(::core::f64::consts));
            return Value::Number(self.literal(literal));
        }
        if names == ["None"] && (self.has_options || site(&path.attrs).is_none()) {
            self.emit(quote!(let _: ::core::option::Option<()> = #path;));
            return Value::absent();
        }
        let real = match self.source.meaning(&names) {
            _ if is_container || owner.starts_with(char::is_uppercase) => None,
            Meaning::Standard(literal) => {
                let literal: TokenStream =
                    crate::block::literal(&literal).parse().expect("a literal is valid Rust");
                Some(quote_spanned!(path.span()=> __rt::Real::standard(&#path, &#literal)))
            }
            Meaning::Unknown => Some(quote_spanned!(path.span()=> __rt::Real::constant(&#path))),
            Meaning::Other => None,
        };
        match real {
            Some(real) => Value::Number(self.input(real, false, false, Origin::Plain)),
            None => {
                let mut named = path.path.clone();
                if let (Some(owner), "Self") = (&self.function.owner, owner) {
                    named = syn::parse_str(&format!("{}::{name}", quote!(#owner))).unwrap_or(named);
                }
                let constant = self.definitions.of_path(Sort::Constant, &named);
                let complex =
                    owner.starts_with("Complex").then(|| syn::parse_quote!(nalgebra::Complex<f64>));
                let hint = constant.and_then(|own| own.constant_type()).or(complex).map(Rc::new);
                Value::Rust(Rust { hint, ..Rust::new(quote!(#path), Shape::Data) })
            }
        }
    }

    /// Makes the compiler check that a constant is the one of its name in `home`.
    fn require_constant(&mut self, path: &ExprPath, home: TokenStream) {
        let name = path.path.segments.last().map(|last| &last.ident);
        self.emit(quote_spanned! {path.span()=>
            const _: () = ::core::assert!(
                #path.to_bits() == #home::#name.to_bits(),
                "vopt takes this for the standard constant; rename yours",
            );
        });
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
    let owner = path.qself.iter().map(|owner| owner.ty.to_token_stream().to_string());
    owner.chain(path.path.segments.iter().map(|segment| segment.ident.to_string())).collect()
}

/// The last name of a module or a type, but nothing for one that is only named like a primitive.
pub fn owner_of(module: &[String]) -> &str {
    let Some(owner) = module.last() else { return "" };
    let is_standard = module.len() == 1 || module[0] == "std" || module[0] == "core";
    if is_standard || owner != "f64" && !is_integer(owner) { owner } else { "" }
}
