//! Evaluates a function's body at compile time, as far as that goes.
//!
//! Arithmetic on `f64` becomes nodes of the graph, and stays there until the driver needs it as a
//! `Real`: at the end, in a helper's argument, or across a loop or a branch on data. So blocks are
//! as large as they can be. Everything else is written to the driver as Rust, in which each name
//! is fresh, so that closures and blocks can be inlined.

mod algebra;
mod assign;
mod blocks;
mod branch;
mod call;
mod capture;
mod cases;
mod consume;
mod convert;
mod expr;
mod formulas;
mod hints;
mod index;
mod integer;
mod iter;
mod lookalikes;
mod macros;
mod marked;
mod matching;
mod matrix;
mod method;
mod mutate;
mod names;
mod number;
mod operator;
mod optional;
mod order;
mod pattern;
mod record;
mod region;
mod returns;
mod sites;
mod statement;
mod store;
mod total;
mod types;
mod value;
mod vector;
mod witness;

use std::collections::HashMap;
use std::rc::Rc;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::spanned::Spanned;
use syn::{Error, Ident, Stmt};
use vopt_graph::{Block, Graph, Id};

use crate::block::MAX_STEPS;
use crate::definitions::Definitions;
use crate::parse::{Function, Kind};
use crate::shape::{Shape, bare, referent};
use crate::source::Source;
use blocks::Role;
use capture::Captures;
pub use convert::placeholder;
pub use marked::{Callee, way_name};
use names::Scope;
use region::Region;
use returns::Frame;
use sites::Sites;
use total::OpenSum;
use value::{Closure, Rust, Value};
use witness::Claim;

/// The most expressions that are evaluated, counting each inlining and each trial of a loop.
const MAX_WORK: usize = 1_000_000;
/// The deepest nesting of expressions, counting through inlined calls.
const MAX_DEPTH: usize = 160;

const UNKNOWN: &str = "vopt cannot follow this; compute it outside, and pass it as a `#[param]`";

/// The parts of the generated function.
pub struct Driver {
    /// The `use` items of the body.
    pub imports: TokenStream,
    /// It stands outside the imports, which the signature does not see.
    pub witness: TokenStream,
    pub blocks: TokenStream,
    pub body: TokenStream,
    pub callees: Vec<Callee>,
}

/// The index of a local variable.
type VarId = usize;

#[derive(Clone)]
struct Var {
    value: Value,
    /// Changes with each assignment.
    version: usize,
    /// Whether the value is a `let mut` of the driver that nothing else refers to.
    owns: bool,
    /// Whether it is the copy that a `move` closure holds, which copies of the closure share.
    is_capture: bool,
}

/// What holds at one point of the driver. Each side of a branch on data has its own.
#[derive(Clone, Default)]
struct State {
    vars: Vec<Var>,
    /// The inputs that are in scope, by the text that they were read from.
    inputs: HashMap<String, Id>,
    /// Likewise the copies of data that is changed in place.
    snapshots: HashMap<String, TokenStream>,
    /// The computed nodes that the driver holds.
    held: HashMap<Id, Ident>,
    sums: Vec<OpenSum>,
    /// Constraints that wait to share a block with what follows.
    rows: Vec<(Role, Id)>,
    /// Whether the driver has jumped away.
    left: bool,
}

/// A node that the driver supplies.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    /// Data or a literal, whose double is known.
    Plain,
    /// A helper's `#[param]`, whose double is known unless the caller computed it.
    Passed,
    Element,
    /// A sum or a helper's result, whose terms the search should see.
    Composite,
}

/// What the current code must leave alone.
#[derive(Clone, Copy)]
struct Frozen {
    /// The variables below this cannot be assigned, and the regions below that cannot be left.
    vars: VarId,
    regions: usize,
    why: &'static str,
}

struct Lowering<'f> {
    function: &'f Function,
    source: Rc<Source>,
    definitions: &'f Definitions,
    sites: Sites,
    /// What the witness must check, by site.
    claims: Vec<(usize, Claim)>,
    captures: Captures,
    /// The written type of each variable whose `let` has one.
    declared: HashMap<VarId, syn::Type>,
    graph: Graph,
    origins: Vec<Origin>,
    blocks: Vec<(Block, Span)>,
    /// The statements of the driver's current Rust block.
    out: TokenStream,
    state: State,
    scope: Scope,
    regions: Vec<Region>,
    frames: Vec<Frame>,
    /// The closures that are being inlined.
    inlined: Vec<Rc<Closure>>,
    /// The length of the array that the current call must give, from the type of a `let`.
    expected_length: Option<Value>,
    /// The conditions on the variables that the current code is under, outermost first, each with
    /// the number of variables that were declared before it.
    guards: Vec<(Id, usize)>,
    frozen: Option<Frozen>,
    /// How many sides of branches on data the current code is in.
    arms: usize,
    /// Whether this is the closure of an adaptor.
    in_adaptor: bool,
    /// Whether the plain function may run this closure on other items than the driver does.
    is_speculative: bool,
    /// What each array that is changed in place may hold by now, by its name.
    contents: HashMap<String, Shape>,
    /// How often an array or a tuple has been assigned to.
    container_writes: usize,
    /// How often a value of no known type has been assigned.
    data_writes: usize,
    /// Whether the records that are being chosen between have the same fields of no known type.
    has_same_data: bool,
    /// How many copies of the current code unrolling makes.
    copies: usize,
    /// Changes whenever an array of the driver may have changed.
    epoch: usize,
    counter: usize,
    work: usize,
    depth: usize,
    /// Where errors without tokens of their own point.
    span: Span,
    imports: TokenStream,
    callees: Vec<Callee>,
    errors: Vec<Error>,
    /// Where the arguments are kept that the function takes by `&mut`.
    changed: Vec<assign::Place>,
    /// Whether the function makes `Option`s. Otherwise a `None` in it is data like any other.
    has_options: bool,
    /// Whether the function was refused before its body was read.
    is_refused: bool,
}

/// A point to go back to, after a trial.
struct Checkpoint {
    state: State,
    out: TokenStream,
    blocks: usize,
    claims: usize,
    errors: usize,
}

impl Lowering<'_> {
    fn refuse(&mut self, at: &dyn ToTokens, why: &str) -> Value {
        self.errors.push(Error::new_spanned(at, why));
        Value::Refused
    }

    fn refuse_here(&mut self, why: &str) -> Value {
        self.errors.push(Error::new(self.span, why));
        Value::Refused
    }

    /// Whether the value is refused. Code that has such a value must never compile.
    fn is_reported(&mut self, value: &Value) -> bool {
        let is_refused = value.is_refused();
        if is_refused && self.errors.is_empty() && !self.is_refused {
            self.refuse_here(UNKNOWN);
        }
        is_refused
    }

    fn next(&mut self) -> usize {
        self.counter += 1;
        self.counter
    }

    fn fresh(&mut self) -> Ident {
        format_ident!("__v{}", self.next())
    }

    fn emit(&mut self, statement: TokenStream) {
        self.out.extend([statement]);
    }

    /// Evaluates an expression of the driver now, and names the result.
    fn named(&mut self, expression: TokenStream) -> TokenStream {
        let name = self.fresh();
        self.emit(quote!(let #name = #expression;));
        name.into_token_stream()
    }

    /// Collects the statements that `write` emits, for a Rust block of their own.
    fn nested<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> (TokenStream, T) {
        let outer = std::mem::take(&mut self.out);
        let result = write(self);
        (std::mem::replace(&mut self.out, outer), result)
    }

    fn checkpoint(&self) -> Checkpoint {
        let (state, out) = (self.state.clone(), self.out.clone());
        let (blocks, claims, errors) = (self.blocks.len(), self.claims.len(), self.errors.len());
        Checkpoint { state, out, blocks, claims, errors }
    }

    fn restore(&mut self, checkpoint: &Checkpoint) {
        (self.state, self.out) = (checkpoint.state.clone(), checkpoint.out.clone());
        self.blocks.truncate(checkpoint.blocks);
        self.claims.truncate(checkpoint.claims);
        self.errors.truncate(checkpoint.errors);
    }

    fn bind_arguments(&mut self) {
        let function = self.function;
        for (index, constant) in function.item.sig.generics.const_params().enumerate() {
            let name = format_ident!("__g{index}");
            let value = self.wrap(Rust::new(quote!(#name), Shape::of(&constant.ty)));
            self.declare(&constant.ident, value, false);
        }
        for (index, argument) in function.arguments.iter().enumerate() {
            let name = Function::argument_name(index);
            let mut value = if argument.is_refused {
                Value::Refused
            } else if argument.shape == Shape::Real(false) {
                Value::Number(self.input(
                    quote!(__rt::Number::real(#name)),
                    false,
                    false,
                    Origin::Passed,
                ))
            } else {
                let hint = Some(function.named_type(referent(&argument.ty)).into());
                self.wrap(Rust { hint, ..Rust::new(quote!((*#name)), argument.shape.clone()) })
            };
            let mut ty = bare(&argument.ty);
            if function.changed().contains(&index) {
                let place = assign::Place { var: self.hidden_var(value), steps: Vec::new() };
                self.changed.push(place.clone());
                (value, ty) = (Value::Place(place.into()), referent(ty));
            }
            while let syn::Type::Reference(reference) = ty {
                (value, ty) = (value.borrowed(), bare(&reference.elem));
            }
            self.bind(&argument.pattern, value);
        }
        // An import in the body would hide an argument of its name.
        let is_import = |item: &Stmt| matches!(item, Stmt::Item(syn::Item::Use(_)));
        if function.item.block.stmts.iter().any(is_import) {
            self.scope.clone().local_names().for_each(|name| self.require_new(name));
        }
    }

    /// Emits the body, and returns the expression for its result.
    fn body(&mut self) -> TokenStream {
        let Function { item, kind, .. } = self.function;
        self.bind_arguments();
        let value = self.function_body(&item.block, &mut |this| {
            let value = this.block(&item.block);
            this.with_changes(value)
        });
        self.span = item.sig.ident.span();
        if self.state.left {
            return quote!(::core::unreachable!());
        }
        if let (Value::Number(number), Kind::Objective | Kind::Function) = (&value, kind) {
            self.hold_as_sum(number.node);
        }
        let stored = self.store(&[(value, self.function.outcome())]).remove(0);
        self.flush_rows();
        stored
    }
}

pub fn lower(function: &Function, definitions: &Definitions, errors: &mut Vec<Error>) -> Driver {
    let function = &mut function.clone();
    let sites = Sites::of(&mut function.item.block);
    let mut this = Lowering {
        function,
        source: Source::current(),
        definitions,
        sites,
        claims: Vec::new(),
        captures: Captures::default(),
        declared: HashMap::new(),
        arms: 0,
        graph: Graph::default(),
        origins: Vec::new(),
        blocks: Vec::new(),
        out: TokenStream::new(),
        state: State::default(),
        scope: Scope::default(),
        regions: Vec::new(),
        frames: Vec::new(),
        inlined: Vec::new(),
        expected_length: None,
        guards: Vec::new(),
        frozen: None,
        in_adaptor: false,
        is_speculative: false,
        contents: HashMap::new(),
        container_writes: 0,
        data_writes: 0,
        has_same_data: false,
        copies: 1,
        epoch: 0,
        counter: 0,
        work: 0,
        depth: 0,
        span: function.item.sig.ident.span(),
        imports: TokenStream::new(),
        callees: Vec::new(),
        errors: Vec::new(),
        changed: Vec::new(),
        has_options: optional::has_options(function, definitions),
        is_refused: !errors.is_empty(),
    };
    let result = this.body();
    let (name, statements) = (&function.item.sig.ident, &this.out);
    let body = quote!(#statements #result);
    let witness = this.errors.is_empty().then(|| this.witness(&function.item.block, &body));
    if this.work > MAX_WORK {
        let why = "this function is too large once its closures are inlined; make them \
                   `#[function]`s, or build it at run time as a `vopt::Model`";
        this.errors = vec![Error::new(name.span(), why)];
    }

    let mut blocks = String::new();
    for (index, (block, span)) in this.blocks.into_iter().enumerate() {
        if !this.errors.is_empty() {
            break;
        }
        match crate::block::emit(&block) {
            Some(block) => blocks += &format!("static __B{index}: __rt::Block = {block};"),
            None => this.errors.push(Error::new(
                span,
                format!(
                    "this needs over {MAX_STEPS} operations in one piece, with its derivatives; \
                     use loops, move parts into `#[function]`s, or build it at run time as a \
                     `vopt::Model`"
                ),
            )),
        }
    }
    // Inlining and unrolling meet the same fault many times.
    let mut seen = std::collections::HashSet::new();
    let key = |error: &Error| format!("{:?} {error}", error.to_compile_error().span());
    errors.extend(this.errors.into_iter().filter(|error| seen.insert(key(error))));

    let (witness, imports, callees) = (witness.unwrap_or_default(), this.imports, this.callees);
    let blocks = blocks.parse().expect("a block is valid Rust");
    Driver { imports, witness, blocks, body, callees }
}
