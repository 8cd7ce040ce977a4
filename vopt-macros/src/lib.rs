//! The attribute macros of the `vopt` crate. Depend on `vopt`, not on this.
//!
//! `parse` reads the signature. `lower` evaluates the body as far as it can at compile time, into
//! a driver and blocks. `vopt-graph` adds their derivatives and schedules them, `block` writes each
//! one out, and `emit` puts it all in a type with the function's name.

mod block;
mod definitions;
mod driver;
mod emit;
mod layout;
mod lower;
mod parse;
mod shape;
mod source;
mod tag;
mod tokens;

use proc_macro::TokenStream;

use parse::Kind;

/// Marks a function to minimize, and adds a type of the same name that searches it.
///
/// The arguments without `#[param]` are the variables, and those with `#[integer]` take whole
/// values only. Parameters follow the bounds in each call.
///
/// | Call | Gives |
/// |---|---|
/// | `f::minimize_global(bounds)`, `f::maximize_global(bounds)` | the optimum, and where it is |
/// | `f::critical_points(bounds)` | every point with a zero gradient |
/// | `f::enclose(bounds)` | bounds on the value, the gradient and the Hessian |
/// | `f::search(bounds)` | a builder, for settings and further tasks |
///
/// The manual's page `docs/language.md` lists the Rust that the body may use.
#[proc_macro_attribute]
pub fn objective(arguments: TokenStream, item: TokenStream) -> TokenStream {
    emit::expand(Kind::Objective, arguments.into(), item.into()).into()
}

/// Marks a function that returns equations, and adds a type of the same name that solves them.
///
/// `g::roots(bounds)` finds the points where every element of the result is zero. `g::enclose` and
/// `g::search` are as for an [`objective`](macro@objective).
#[proc_macro_attribute]
pub fn system(arguments: TokenStream, item: TokenStream) -> TokenStream {
    emit::expand(Kind::System, arguments.into(), item.into()).into()
}

/// Marks a helper that objectives, systems and other helpers may call, from any module or crate.
///
/// It may be a method. Its arguments may depend on the variables, unless they have `#[param]`.
#[proc_macro_attribute]
pub fn function(arguments: TokenStream, item: TokenStream) -> TokenStream {
    emit::expand(Kind::Function, arguments.into(), item.into()).into()
}
