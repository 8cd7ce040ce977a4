//! The macros that a body may use.

use quote::quote;
use syn::spanned::Spanned;
use syn::{BinOp, Expr, Macro};
use vopt_graph::Op;

use super::Lowering;
use super::blocks::Role;
use super::expr::inner;
use super::sites::{Arguments, macro_name, site};
use super::value::Value;
use crate::parse::Kind;
use crate::tag::Tag;

impl Lowering<'_> {
    pub(super) fn macro_call(&mut self, call: &syn::ExprMacro) -> Value {
        let arguments = site(&call.attrs).and_then(|site| self.sites.macros.get(&site)).cloned();
        let (call, name) = (&call.mac, macro_name(&call.mac));
        self.span = call.path.span();
        let known = if self.source.defines_macro(&name) { "" } else { &name };
        match (known, arguments.as_deref()) {
            ("subject_to", Some(Arguments::List(list))) if list.len() == 1 => {
                self.subject_to(call, &list[0])
            }
            ("subject_to", _) => {
                self.refuse(call, "`subject_to!` takes one comparison, such as `x + y <= 1.0`")
            }
            ("vec" | "vector" | "dvector", Some(Arguments::List(list))) => self.array(list),
            ("point", Some(Arguments::List(list))) => {
                Value::Record(Tag::Point, [self.array(list)].into())
            }
            ("matrix", Some(Arguments::Rows(entries, width))) => {
                let entries = self.all(entries);
                self.matrix_of_rows(entries.chunks(*width).map(<[_]>::to_vec).collect())
            }
            ("vec", Some(Arguments::Repeat([element, count]))) => self.repeat(element, count),
            ("assert" | "assert_eq" | "assert_ne", Some(Arguments::Condition(test))) => {
                self.assert(call, test)
            }
            ("matches", Some(Arguments::Condition(choice))) => self.expr(choice),
            ("debug_assert" | "debug_assert_eq" | "debug_assert_ne", _) => Value::unit(),
            ("panic" | "unreachable" | "unimplemented" | "todo", _) => self.panic(call),
            ("print" | "println" | "eprint" | "eprintln" | "dbg" | "write" | "writeln", _) => self
                .refuse(
                    call,
                    "the search does not run this function point by point, so it cannot do I/O; \
                     print the result of the search",
                ),
            _ => self.refuse(
                call,
                "vopt cannot see what this macro expands to; write a closure or a `#[function]`",
            ),
        }
    }

    fn panic(&mut self, call: &Macro) -> Value {
        let is_assertion = macro_name(call).starts_with("assert");
        if self.guards.is_empty() && !is_assertion && self.follows_a_return() {
            return self.return_undefined();
        }
        if self.guards.is_empty() {
            let text = format!("`{}` in `{}`", quote!(#call), self.function.item.sig.ident);
            self.emit(quote::quote_spanned!(call.path.span()=> ::core::panic!("{}", #text);));
            self.state.left = true;
            return Value::Unset;
        }
        self.refuse(
            call,
            "a panic cannot depend on the variables; state a condition with `subject_to!`, or \
             give `f64::NAN` to leave these points out",
        )
    }

    fn assert(&mut self, call: &Macro, condition: &Expr) -> Value {
        // An assertion on data holds or fails whatever the variables are.
        let (guards, was_speculative) = (std::mem::take(&mut self.guards), self.is_speculative);
        self.is_speculative |= !guards.is_empty();
        let holds = self
            .frozen("an assertion cannot assign; do that before it", |this| this.expr(condition));
        // Of computed data there may be only an enclosure, which cannot decide.
        if !matches!(holds, Value::Truth(_)) || self.varies(&holds) {
            self.choose(holds, &|_| Value::unit(), &|this| this.panic(call));
        }
        (self.guards, self.is_speculative) = (guards, was_speculative);
        Value::unit()
    }

    fn subject_to(&mut self, call: &Macro, condition: &Expr) -> Value {
        if self.function.kind == Kind::System {
            return self.refuse(
                call,
                "a system has only equations; return this as one, or narrow the bounds",
            );
        }
        if self.is_guarded() || self.is_speculative && !self.in_adaptor {
            return self.refuse(
                call,
                "a constraint cannot stand under a condition on the variables; move it before the \
                 `if`, and choose its sides with `if`",
            );
        }
        if self.in_adaptor {
            return self.refuse(
                call,
                "a constraint cannot stand in the closure of an adaptor; use a `for` loop",
            );
        }
        self.frozen("a constraint cannot assign; do that before it", |this| {
            this.constraint(condition)
        });
        Value::unit()
    }

    fn constraint(&mut self, condition: &Expr) {
        let (role, low, high) = match inner(condition) {
            Expr::Binary(both) => match both.op {
                BinOp::And(_) => {
                    return [&both.left, &both.right]
                        .into_iter()
                        .for_each(|part| self.constraint(part));
                }
                BinOp::Le(_) => (Role::Inequality, &both.left, &both.right),
                BinOp::Ge(_) => (Role::Inequality, &both.right, &both.left),
                BinOp::Eq(_) => (Role::Equality, &both.left, &both.right),
                BinOp::Lt(_) | BinOp::Gt(_) => {
                    self.refuse(
                        &both.op,
                        "a strict inequality may leave no minimum; write `<=` or `>=`",
                    );
                    return;
                }
                _ => return self.refuse_constraint(condition),
            },
            _ => return self.refuse_constraint(condition),
        };
        let [low, high] = [low, high].map(|side| {
            let value = self.expr(side);
            self.span = side.span();
            self.number(value).node
        });
        let row = self.graph.binary(Op::Sub, low, high);
        self.state.rows.push((role, row));
    }

    fn refuse_constraint(&mut self, condition: &Expr) {
        self.refuse(
            condition,
            "a constraint compares two numbers with `<=`, `>=` or `==`; for many, put \
             `subject_to!` in a loop",
        );
    }
}
