//! The witness: a copy of the body that the compiler checks, and that never runs.
//!
//! The macro sees only tokens, so it notes a [`Claim`] wherever it guesses a type or what a name
//! means. The witness is the user's own code in the user's own scope, with each such expression
//! wrapped in a check from the core's `witness` module. Operators need none: on the standard types,
//! no other crate can define them.
//!
//! All of it is unreachable, so the borrow checker does not mind what the checks borrow or move.

use std::collections::{BTreeSet, HashMap};

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, FnArg, Ident, Item, Lit, Pat, Signature, Stmt, Type, UnOp};

use super::Lowering;
use super::expr::inner;
use super::hints::member_name;
use super::lookalikes::Names;
use super::marked::way_name;
use super::method::listed;
use super::sites::{Arguments, Site, Sites, is_generic, macro_name, site};
use super::value::Value;
use crate::definitions::Definitions;
use crate::shape::Shape;
use crate::tag::Tag;

/// Libraries with traits that take a number by reference, and call its own method of the same name.
const FORWARDED: &[(&str, &str)] = &[
    (
        "num-traits",
        "abs signum is_positive is_negative pow rem_euclid div_euclid wrapping_add wrapping_sub \
         wrapping_mul saturating_add saturating_sub checked_add checked_sub checked_mul \
         checked_div checked_rem",
    ),
    ("num-integer", "div_ceil is_multiple_of"),
    ("num", "abs signum is_positive is_negative div_ceil is_multiple_of"),
    (
        "num-dual",
        "recip powi powf sqrt cbrt exp exp2 exp_m1 ln log log2 log10 ln_1p sin cos tan sin_cos \
         asin acos atan atan2 sinh cosh tanh asinh acosh atanh mul_add",
    ),
];

/// What the macro has assumed of an expression.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Claim {
    /// This description of the core fits its type.
    Gives(String),
    /// The method is the standard one, of this class of the core.
    Method(&'static str),
    /// The path names the same function as this one, which takes the path's generic arguments.
    Function(String),
    /// The method is the marked one of this type.
    Marked(String),
    /// The path is that of a tuple struct.
    Constructor,
    /// The field of this name has the type of the expression that fills it.
    Uncoerced(String),
    /// The right side of this assignment is a number itself, so Rust evaluates it first.
    Primitive,
}

/// The name under which the driver has the type of a site.
pub fn type_name(site: usize) -> Ident {
    format_ident!("__t{site}")
}

pub fn description(shape: &Shape) -> String {
    match shape {
        Shape::Float | Shape::Real(_) | Shape::Truth(_) | Shape::Bool => "__w::Number".into(),
        Shape::Int => "__w::Integer".into(),
        Shape::Ref(inner) => description(inner),
        Shape::Array(element, None) => format!("__w::Items<{}>", description(element)),
        Shape::Array(element, Some(n)) => format!("__w::Exactly<{}, {n}>", description(element)),
        Shape::Record(Tag::Matrix, _) => "__w::Entries".into(),
        Shape::Record(Tag::Complex, _) => "__w::ComplexNumber".into(),
        Shape::Tuple(parts) if parts.len() <= 4 => {
            format!("({})", parts.iter().map(|part| description(part) + ",").collect::<String>())
        }
        _ => "__w::Unknown".into(),
    }
}

/// Tokens of the macro's own, on which the compiler reports errors at the user's.
pub fn located(tokens: TokenStream, span: Span) -> TokenStream {
    let moved = |mut token: TokenTree| {
        if let TokenTree::Group(group) = &token {
            token =
                proc_macro2::Group::new(group.delimiter(), located(group.stream(), span)).into();
        }
        token.set_span(span);
        token
    };
    tokens.into_iter().map(moved).collect()
}

pub fn parsed(text: &str, span: Span) -> TokenStream {
    located(text.parse().expect("a claim is valid Rust"), span)
}

/// A block that compiles only if no item in scope has this name. A glob import may not hide one.
pub fn require_no_item(name: &Ident) -> TokenStream {
    quote!({
        mod __rename_the_local_one { pub fn #name() {} }
        use __rename_the_local_one::*;
        use #name as _;
    })
}

/// A statement that compiles only if the struct at a place has no `Deref`.
pub fn require_no_deref(place: &TokenStream, span: Span) -> TokenStream {
    quote_spanned!(span=> {
        use __w::Otherwise as _;
        __w::undereferenced(__w::type_of(&#place).peeled().peeled().target());
    })
}

impl Lowering<'_> {
    pub(super) fn claim(&mut self, site: Site, claim: Claim) {
        self.claims.extend(site.map(|site| (site, claim)));
    }

    /// Claims that an expression has the type that the macro follows its value in.
    pub(super) fn claim_result(&mut self, site: Site, value: &Value) {
        if let Some(shape) = self.shape_of(value) {
            self.claim(site, Claim::Gives(description(&shape)));
        }
    }

    /// The declarations of the types that `driver` shares with the witness, and the witness.
    pub(super) fn witness(&self, body: &Block, driver: &TokenStream) -> TokenStream {
        let mut claims = HashMap::<_, BTreeSet<_>>::new();
        for (site, claim) in &self.claims {
            claims.entry(*site).or_default().insert(claim.clone());
        }
        let mut writer = Writer {
            sites: &self.sites,
            definitions: self.definitions,
            claims,
            shared: shared_types(driver),
            decoys: Vec::new(),
            names: Names::default(),
            lifted: TokenStream::new(),
        };
        let signature = &self.function.item.sig;
        writer.names.visit_signature(signature);
        writer.names.visit_block(body);
        let copy = writer.copy(signature, body);
        let Writer { shared, decoys, names, lifted, .. } = writer;
        let (shared, vopt) = (shared.into_iter().map(type_name), crate::emit::crate_path());
        let decoys = decoys.iter().enumerate().map(|(k, (name, class, count))| {
            let [module, name, class] =
                [&format!("__decoy{k}"), name, *class].map(|word| format_ident!("{word}"));
            let inputs = (0..*count).map(|_| quote!(_: ()));
            quote!(mod #module {
                use #vopt::__private::witness::{Before, Standard};
                pub trait RenameYourMethodForVopt: ::core::marker::Sized {
                    fn #name(self, #(#inputs),*) -> Standard { Standard }
                }
                impl<T: Before<#vopt::__private::witness::#class>> RenameYourMethodForVopt for T {}
            })
        });
        let imports = body.stmts.iter().filter(|item| matches!(item, Stmt::Item(Item::Use(_))));
        let (constants, checks) = (self.function.default_constants(), names.checks);
        quote! {
            #(let #shared = __w::Type::UNKNOWN;)*
            #[allow(warnings, trivial_casts, let_underscore_drop, const_item_mutation)]
            {
                #constants #(#decoys)* #lifted #copy
                let _ = || { #(#imports)* loop {} #checks };
            }
        }
    }
}

/// The sites whose types the tokens name.
fn shared_types(tokens: &TokenStream) -> BTreeSet<usize> {
    let (mut found, mut waiting) = (BTreeSet::new(), vec![tokens.clone()]);
    while let Some(tokens) = waiting.pop() {
        for token in tokens {
            match token {
                TokenTree::Group(group) => waiting.push(group.stream()),
                TokenTree::Ident(name) => found.extend(shared_site(&name)),
                _ => {}
            }
        }
    }
    found
}

fn shared_site(name: &Ident) -> Site {
    name.to_string().strip_prefix("__t")?.parse().ok()
}

/// An expression of the driver with bare literals. It has the same value, and the same text
/// wherever the source repeats it.
pub fn untyped(tokens: &TokenStream) -> TokenStream {
    let (mut tokens, mut bare) = (tokens.clone().into_iter(), TokenStream::new());
    while let Some(token) = tokens.next() {
        match token {
            TokenTree::Group(group) => {
                let inside = proc_macro2::Group::new(group.delimiter(), untyped(&group.stream()));
                inside.to_tokens(&mut bare);
            }
            TokenTree::Ident(name) if shared_site(&name).is_some() => {
                if let Some(TokenTree::Group(digits)) = tokens.nth(2) {
                    bare.extend(digits.stream());
                }
            }
            other => other.to_tokens(&mut bare),
        }
    }
    bare
}

struct Writer<'a> {
    sites: &'a Sites,
    definitions: &'a Definitions,
    claims: HashMap<usize, BTreeSet<Claim>>,
    shared: BTreeSet<usize>,
    /// The name of each method, its class, and the number of its arguments.
    decoys: Vec<(String, &'static str, usize)>,
    names: Names,
    /// The copies of nested items. They stand apart, where they see other items and no local.
    lifted: TokenStream,
}

/// Whether Rust uses the expression where it is, and does not move it.
fn is_place(expr: &Expr) -> bool {
    match inner(expr) {
        Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)),
        other => matches!(other, Expr::Path(_) | Expr::Field(_) | Expr::Index(_)),
    }
}

/// Whether it is made of literals alone.
fn is_table(expr: &Expr) -> bool {
    match inner(expr) {
        Expr::Lit(literal) => matches!(literal.lit, Lit::Float(_)),
        Expr::Unary(unary) => is_table(&unary.expr),
        Expr::Tuple(syn::ExprTuple { elems, .. }) | Expr::Array(syn::ExprArray { elems, .. }) => {
            elems.iter().all(is_table)
        }
        _ => false,
    }
}

impl Writer<'_> {
    /// A closure with the body of a function. Unlike a function, it can share types with the
    /// driver.
    fn copy(&mut self, signature: &Signature, body: &Block) -> TokenStream {
        let mut body = body.clone();
        self.visit_block_mut(&mut body);
        let inputs = signature.inputs.iter().filter_map(|input| {
            let FnArg::Typed(syn::PatType { pat, ty, .. }) = input else { return None };
            Some(quote!(let #pat: #ty = loop {};))
        });
        let output = &signature.output;
        quote!(let _ = || #output { loop {} #(#inputs)* #body };)
    }

    fn copy_item(&mut self, item: &mut Item) -> TokenStream {
        match item {
            Item::Fn(function) => {
                function.attrs.clear();
                for input in &mut function.sig.inputs {
                    if let FnArg::Typed(typed) = input {
                        typed.attrs.clear();
                    }
                }
                if !is_generic(function) {
                    return self.copy(&function.sig, &function.block);
                }
                let mut body = (*function.block).clone();
                self.visit_block_mut(&mut body);
                let signature = Signature { constness: None, ..function.sig.clone() };
                quote!({ #signature { loop {} #body } })
            }
            Item::Const(syn::ItemConst { ty, expr, .. })
            | Item::Static(syn::ItemStatic { ty, expr, .. }) => {
                let mut value = (**expr).clone();
                self.visit_expr_mut(&mut value);
                quote!(let _ = || { loop {} let _: #ty = #value; };)
            }
            _ => TokenStream::new(),
        }
    }

    fn claims(&self, site: Site) -> Vec<Claim> {
        site.and_then(|site| self.claims.get(&site)).into_iter().flatten().cloned().collect()
    }

    /// Whether a method of numbers may be hidden by a trait that only calls the standard one. Some
    /// libraries have such traits, and the compiler cannot be asked whose a method is.
    fn is_forwarded(&self, name: &str) -> bool {
        let is_used = |library: &str| proc_macro_crate::crate_name(library).is_ok();
        let has_it = |&(library, methods): &(&str, &str)| listed(methods, name) && is_used(library);
        FORWARDED.iter().any(has_it) && self.definitions.methods(name).next().is_none()
    }

    /// Calls a decoy of a class in place of the method.
    fn probe(
        &mut self,
        call: &syn::ExprMethodCall,
        class: &'static str,
        receiver: TokenStream,
    ) -> TokenStream {
        let (method, span) = (&call.method, call.method.span());
        if class == "Forwarded" {
            let (vopt, arguments) =
                (crate::emit::crate_path(), call.args.iter().map(|_| quote!(loop {})));
            return quote_spanned!(span=> {
                use #vopt::nalgebra::{ComplexField as _, Normed as _};
                #receiver.#method(#(#arguments),*);
            });
        }
        let decoy = (method.to_string(), class, call.args.len());
        let number = self.decoys.iter().position(|known| *known == decoy).unwrap_or_else(|| {
            self.decoys.push(decoy);
            self.decoys.len() - 1
        });
        let (module, arguments) =
            (format_ident!("__decoy{number}"), call.args.iter().map(|_| quote!(loop {})));
        let mut call = quote_spanned!(span=> #receiver.#method(#(#arguments),*));
        if class != "Arithmetic" || !self.is_forwarded(&method.to_string()) {
            call = quote_spanned!(span=> __w::unhidden(#call));
        }
        quote_spanned!(span=> { use #module::RenameYourMethodForVopt as _; #call; })
    }

    /// The checks that a method is the one that the macro follows, on the receiver at `place`.
    fn probes(&mut self, call: &syn::ExprMethodCall, place: &TokenStream) -> TokenStream {
        let (span, mut probes) = (call.method.span(), TokenStream::new());
        for claim in self.claims(site(&call.attrs)) {
            match claim {
                Claim::Method(class) => {
                    let name = Ident::new(class, span);
                    probes.extend(self.probe(
                        call,
                        class,
                        quote_spanned!(span=> __w::receiver::<__w::#name, _>(&#place)),
                    ));
                }
                Claim::Marked(ty) => {
                    let (ty, way) = (parsed(&ty, span), way_name(&call.method));
                    let both = quote_spanned!(span=> __w::probes(<#ty>::#way(), &#place));
                    probes.extend(self.probe(call, "Borrowing", quote!(#both.0)));
                    probes.extend(self.probe(call, "Distant", quote!(#both.1)));
                }
                _ => {}
            }
        }
        probes
    }

    /// Checks that no field of the struct `__made` is coerced from the value that fills it.
    fn uncoerced<'e>(
        &self,
        site: Site,
        fields: impl Iterator<Item = (String, &'e Expr)>,
    ) -> TokenStream {
        let (claims, mut checks) = (self.claims(site), TokenStream::new());
        for (name, value) in
            fields.filter(|(name, _)| claims.contains(&Claim::Uncoerced(name.clone())))
        {
            let (member, span) = (
                parsed(
                    &if name.starts_with(char::is_numeric) { name } else { format!("r#{name}") },
                    value.span(),
                ),
                value.span(),
            );
            checks.extend(
                quote_spanned!(span=> __w::uncoerced(__w::type_of(&(#value)), &__made.#member);),
            );
        }
        checks
    }

    /// Only a struct can take the rest of its fields from another, so this is no variant of an
    /// enum.
    fn struct_literal(&mut self, literal: &mut syn::ExprStruct) -> TokenStream {
        let site = site(&std::mem::take(&mut literal.attrs));
        literal.fields.iter_mut().for_each(|field| field.colon_token = Some(Default::default()));
        visit_mut::visit_expr_struct_mut(self, literal);
        let fields = literal.fields.iter().map(|field| (member_name(&field.member), &field.expr));
        let (checks, span) = (self.uncoerced(site, fields), literal.path.span());
        let (path, own) = (&literal.path, require_no_deref(&quote_spanned!(span=> __made), span));
        quote_spanned!(span=> ({ let __made = #literal; #own #checks #path { ..__made } }))
    }

    fn call(&mut self, call: &mut syn::ExprCall) -> TokenStream {
        let (span, function) = (call.func.span(), call.func.clone());
        let named = if let Expr::Path(path) = &*function { site(&path.attrs) } else { None };
        let is_constructor = self.claims(named).contains(&Claim::Constructor);
        visit_mut::visit_expr_call_mut(self, call);
        if !is_constructor {
            return quote!(#call);
        }
        let fields = call.args.iter().enumerate().map(|(k, value)| (k.to_string(), value));
        let checks = self.uncoerced(site(&call.attrs), fields);
        let own = require_no_deref(&quote_spanned!(span=> __made), span);
        quote_spanned!(span=> ({
            let __made = #call;
            let #function(..) = __made;
            #own #checks __made
        }))
    }

    fn method_call(&mut self, call: &mut syn::ExprMethodCall) -> TokenStream {
        let is_place = is_place(&call.receiver);
        let name = Ident::new("__receiver", call.method.span());
        let place = if is_place { call.receiver.to_token_stream() } else { quote!(#name) };
        let probes = self.probes(call, &place);
        visit_mut::visit_expr_method_call_mut(self, call);
        if probes.is_empty() {
            return quote!(#call);
        }
        if is_place {
            return quote!(({ #probes #call }));
        }
        let receiver = &call.receiver;
        *call.receiver = Expr::Verbatim(quote!(({ let #name = #receiver; #probes #name })));
        quote!(#call)
    }

    fn macro_call(&mut self, call: &syn::ExprMacro) -> TokenStream {
        let path = &call.mac.path;
        self.names.standard_macro(&call.mac);
        let arguments = site(&call.attrs).and_then(|site| self.sites.macros.get(&site));
        let Some(mut arguments) = arguments.map(|shared| (**shared).clone()) else {
            return quote!(#call);
        };
        arguments.parts().iter().for_each(|part| self.names.visit_expr(part));
        self.elements(arguments.parts().iter_mut());
        match arguments {
            Arguments::List(parts) => quote!(#path!(#(#parts),*)),
            Arguments::Rows(entries, width) => {
                let rows = entries.chunks(width);
                let rows = rows.map(|row| quote!(#(#row),*));
                quote!(#path![#(#rows);*])
            }
            Arguments::Repeat([element, count]) => quote!(#path![#element; #count]),
            Arguments::Condition(test) if macro_name(&call.mac) == "matches" => quote!((#test)),
            Arguments::Condition(test) => quote!(({ if !(#test) {} })),
        }
    }

    /// The elements of an array have one type, so in a table the first is enough.
    fn elements<'e>(&mut self, elements: impl Iterator<Item = &'e mut Expr>) {
        let mut has_row = false;
        for element in elements {
            let is_row = is_table(element);
            if !(is_row && has_row) {
                self.visit_expr_mut(element);
            }
            has_row |= is_row;
        }
    }

    fn literal(&self, literal: &syn::ExprLit) -> TokenStream {
        let (span, is_sealed) = (
            literal.lit.span(),
            site(&literal.attrs).is_some_and(|k| self.sites.sealed.contains(&k)),
        );
        match &literal.lit {
            Lit::Float(x) if x.suffix().is_empty() => quote_spanned!(span=> __w::double(#x)),
            Lit::Int(n) if n.suffix().is_empty() && is_sealed => {
                quote_spanned!(span=> __w::wide(#n))
            }
            other => quote!(#other),
        }
    }

    fn path(&self, path: &syn::ExprPath) -> TokenStream {
        self.claims(site(&path.attrs)).into_iter().fold(quote!(#path), |written, claim| {
            let Claim::Function(standard) = claim else { return written };
            let span = path.span();
            let mut standard: syn::Path =
                syn::parse2(parsed(&standard, span)).expect("a claim is valid Rust");
            for (own, written) in
                standard.segments.iter_mut().rev().zip(path.path.segments.iter().rev())
            {
                if own.arguments.is_none() {
                    own.arguments = written.arguments.clone();
                }
            }
            quote_spanned!(span=> __w::same(#written, #standard))
        })
    }
}

impl VisitMut for Writer<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let (site, span, mut tokens) = match expr {
            Expr::Lit(literal) => (site(&literal.attrs), literal.lit.span(), self.literal(literal)),
            Expr::Path(path) => (None, Span::call_site(), self.path(path)),
            Expr::MethodCall(call) => {
                (site(&call.attrs), call.method.span(), self.method_call(call))
            }
            Expr::Macro(call) => (site(&call.attrs), call.mac.path.span(), self.macro_call(call)),
            Expr::Call(call) => (site(&call.attrs), call.func.span(), self.call(call)),
            Expr::Struct(literal) => {
                (site(&literal.attrs), literal.path.span(), self.struct_literal(literal))
            }
            Expr::Binary(binary) => {
                visit_mut::visit_expr_binary_mut(self, binary);
                if !self.claims(site(&std::mem::take(&mut binary.attrs))).is_empty() {
                    let right = &binary.right;
                    let checked = quote_spanned!(binary.op.span()=> __w::primitive(#right));
                    *binary.right = Expr::Verbatim(checked);
                }
                return;
            }
            Expr::Closure(closure) => {
                self.visit_expr_mut(&mut closure.body);
                let body = &closure.body;
                let statements = vec![Stmt::Expr(Expr::Verbatim(quote!(loop {} (#body))), None)];
                let block = Block { brace_token: Default::default(), stmts: statements };
                *closure.body =
                    Expr::Block(syn::ExprBlock { attrs: Vec::new(), label: None, block });
                return;
            }
            // Once a macro has taken it apart, the compiler forgets that an `$expr` is one operand.
            Expr::Group(syn::ExprGroup { expr: inside, .. }) => {
                self.visit_expr_mut(inside);
                (None, Span::call_site(), quote!((#inside)))
            }
            Expr::Const(syn::ExprConst { block, .. }) => {
                self.visit_block_mut(block);
                (None, Span::call_site(), quote!((#block)))
            }
            // A literal takes its type from a cast, but not through a call.
            Expr::Cast(cast) if matches!(inner(&cast.expr), Expr::Lit(_)) => return,
            Expr::Repeat(repeat) => return self.visit_expr_mut(&mut repeat.expr),
            Expr::Array(array) => return self.elements(array.elems.iter_mut()),
            _ => return visit_mut::visit_expr_mut(self, expr),
        };
        for claim in self.claims(site) {
            if let Claim::Gives(description) = claim {
                let description = parsed(&description, span);
                tokens = quote_spanned!(span=> __w::gives::<#description, _>(#tokens));
            }
        }
        if let Some(name) = site.filter(|site| self.shared.contains(site)).map(type_name) {
            tokens = quote!(#name.of(#tokens));
        }
        *expr = Expr::Verbatim(tokens);
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        let outer = std::mem::take(&mut self.lifted);
        let mut items = TokenStream::new();
        for statement in &mut block.stmts {
            if let Stmt::Item(item) = statement {
                let copy = self.copy_item(item);
                items.extend(quote!(#item #copy));
            } else {
                self.visit_stmt_mut(statement);
            }
        }
        let inside = std::mem::replace(&mut self.lifted, outer);
        self.lifted.extend(if items.is_empty() { inside } else { quote!({ #items #inside }) });
    }

    fn visit_pat_mut(&mut self, _: &mut Pat) {}
    fn visit_type_mut(&mut self, _: &mut Type) {}
    fn visit_generic_argument_mut(&mut self, _: &mut syn::GenericArgument) {}
    fn visit_attribute_mut(&mut self, _: &mut syn::Attribute) {}
}
