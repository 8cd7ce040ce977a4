//! Integers.
//!
//! The driver takes the type of a literal from the witness. Where it cannot, it may fall back to
//! `i32`, so what depends on the width or the sign needs a type that is written. All arithmetic is
//! checked to be exact, also where the macro does it.

use std::cell::OnceCell;
use std::rc::Rc;

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{BinOp, Ident};

use super::Lowering;
use super::method::{GIVE_BOOL, GIVE_INT, SHARED, listed};
use super::sites::{Site, Sites};
use super::value::{Rust, Value};
use super::witness::type_name;
use crate::shape::Shape;

pub const UNTYPED: &str = "this depends on the integer's type, which vopt cannot see; give it a \
                       suffix, such as `0usize`";

/// Methods whose argument has the type of the receiver, and so shows it to the driver.
const TAKE_SELF: &str = "min max rem_euclid abs_diff div_ceil div_euclid is_multiple_of \
                         saturating_sub saturating_add wrapping_add wrapping_sub wrapping_mul \
                         checked_add checked_sub checked_mul checked_div checked_rem";

/// The type of a known integer, which all values that come from one literal learn together.
#[derive(Clone, Default)]
pub struct IntType {
    name: Rc<OnceCell<String>>,
    origin: Origin,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Origin {
    /// The macro made it, or it is part of a length.
    #[default]
    Unwritten,
    /// A literal at this site, whose type the witness shares.
    Shared(usize),
    Sealed,
}

impl IntType {
    pub fn named(name: &str) -> Self {
        Self { name: Rc::new(name.to_owned().into()), ..Self::default() }
    }

    /// The type of a literal without a suffix.
    pub fn of_literal(site: Site, sites: &Sites) -> Self {
        let origin =
            |site| if sites.sealed.contains(&site) { Origin::Sealed } else { Origin::Shared(site) };
        Self { origin: site.map_or(Origin::Unwritten, origin), ..Self::default() }
    }

    pub fn name(&self) -> Option<&str> {
        self.name.get().map(String::as_str)
    }

    /// Whether the driver has the type that the plain function has.
    pub fn is_seen(&self) -> bool {
        self.name().is_some() || matches!(self.origin, Origin::Shared(_))
    }

    /// Notes that the two are one type, and returns it.
    pub fn unify(&self, other: &Self) -> Self {
        for (from, to) in [(self, other), (other, self)] {
            if let Some(name) = from.name.get().cloned() {
                to.name.get_or_init(|| name);
            }
        }
        let origin = if other.is_seen() && !self.is_seen() { other.origin } else { self.origin };
        Self { origin, ..self.clone() }
    }

    /// The digits in this type, which wraps them if they do not fit.
    fn wrapping(&self, value: u64) -> TokenStream {
        let digits = Literal::u64_unsuffixed(value);
        match (self.name(), self.origin) {
            (Some(name), _) => format!("{value}{name}").parse().expect("a literal is valid Rust"),
            (None, Origin::Shared(site)) => {
                let ty = type_name(site);
                quote!(#ty.of(#digits))
            }
            (None, _) => digits.into_token_stream(),
        }
    }

    /// A number of this type, as an expression of the driver.
    pub fn spell(&self, value: u64) -> TokenStream {
        let digits = self.wrapping(value);
        if self.name().is_some() || i32::try_from(value).is_ok() {
            return digits;
        }
        quote!(__cx.exactly(#digits, #value, |__a, _| __a, |_, __b| __b))
    }
}

/// Notes that values have one type.
pub fn unify(a: &Value, b: &Value) {
    if let (Value::Int(_, a), Value::Int(_, b)) = (a, b) {
        a.unify(b);
    }
}

/// Folds an operation on known whole numbers, unless the result is negative or large.
pub fn fold(op: BinOp, a: &Value, b: &Value) -> Option<Value> {
    let (&Value::Int(a, ref first), &Value::Int(b, ref second)) = (a, b) else { return None };
    if matches!(op, BinOp::Shl(_) | BinOp::Shr(_)) {
        return None;
    }
    let ty = first.unify(second);
    let whole = |result: Option<u64>| result.map(|result| Value::Int(result, ty));
    match op {
        BinOp::Add(_) => whole(a.checked_add(b)),
        BinOp::Sub(_) => whole(a.checked_sub(b)),
        BinOp::Mul(_) => whole(a.checked_mul(b)),
        BinOp::Div(_) => whole(a.checked_div(b)),
        BinOp::Rem(_) => whole(a.checked_rem(b)),
        BinOp::Eq(_) => Some(Value::Flag(a == b)),
        BinOp::Ne(_) => Some(Value::Flag(a != b)),
        BinOp::Lt(_) => Some(Value::Flag(a < b)),
        BinOp::Le(_) => Some(Value::Flag(a <= b)),
        BinOp::Gt(_) => Some(Value::Flag(a > b)),
        BinOp::Ge(_) => Some(Value::Flag(a >= b)),
        _ => None,
    }
}

/// `left op right`, as an expression of the driver.
pub fn exactly(op: BinOp, left: &TokenStream, right: &TokenStream) -> TokenStream {
    let wide = match op {
        BinOp::Add(_) => quote!(i128::wrapping_add),
        BinOp::Sub(_) => quote!(i128::wrapping_sub),
        BinOp::Mul(_) => quote!(i128::wrapping_mul),
        _ => return quote!((#left #op #right)),
    };
    quote!(__cx.exactly(#left, #right, |__a, __b| __a #op __b, #wide))
}

impl Lowering<'_> {
    /// Has the driver check that a folded result fits its type.
    pub(super) fn fitted(&mut self, folded: Value) -> Value {
        if let Value::Int(value @ 128.., ref ty) = folded
            && (ty.name().is_some() || ty.origin != Origin::Unwritten)
        {
            let wrapped = ty.wrapping(value);
            self.emit(quote!(__cx.fits(#wrapped, #value);));
        }
        folded
    }

    /// Checks that the driver has the type of the operand of `!` or `<<`.
    pub(super) fn require_type(&mut self, value: &Value) {
        match value {
            Value::Int(_, ty) if !ty.is_seen() && ty.origin == Origin::Sealed => {
                self.refuse_here(UNTYPED);
            }
            // The compiler looks up a method only in a type that it knows.
            Value::Rust(Rust { tokens, shape: Shape::Int, .. })
                if !self.sites.sealed.is_empty() =>
            {
                self.emit(quote_spanned!(self.span=> let _ = || (#tokens).count_ones();));
            }
            _ => {}
        }
    }

    /// `left << right`.
    pub(super) fn shift(&mut self, left: Value, right: Value) -> Value {
        let (left, right) = (self.referent(left), self.referent(right));
        self.require_type(&left);
        match (&left, left.plain(), right.plain()) {
            (Value::Int(_, ty), Some(left), Some(right)) if ty.name().is_none() => {
                let wide = quote!(|__a, __b| __a.wrapping_shl(__b as u32));
                Value::rust(
                    quote!(__cx.exactly(#left, #right, |__a, __b| __a << __b, #wide)),
                    Shape::Int,
                )
            }
            _ => self.operate(BinOp::Shl(Default::default()), left, right),
        }
    }

    pub(super) fn integer_method(
        &mut self,
        receiver: &Value,
        method: &Ident,
        arguments: &[Value],
    ) -> Option<Value> {
        let name = method.to_string();
        if let (&Value::Int(a, ref ty), &[Value::Int(b, ref other)]) = (receiver, arguments) {
            let is_unsigned = |ty: &IntType| ty.name().is_some_and(|name| name.starts_with('u'));
            match name.as_str() {
                "min" => return Some(Value::Int(a.min(b), ty.unify(other))),
                "max" => return Some(Value::Int(a.max(b), ty.unify(other))),
                "pow" if b < 64 && a.checked_pow(b as u32).is_some() => {
                    return Some(self.fitted(Value::Int(a.pow(b as u32), ty.clone())));
                }
                "saturating_sub" if is_unsigned(&ty.unify(other)) || a >= b => {
                    return Some(Value::Int(a.saturating_sub(b), ty.clone()));
                }
                _ => {}
            }
        }
        let shape = match () {
            () if listed(GIVE_INT, &name) || listed(SHARED, &name) => Shape::Int,
            () if listed(GIVE_BOOL, &name) => Shape::Bool,
            () if name.starts_with("checked_") => Shape::Data,
            () => return None,
        };
        let tokens = receiver.plain()?;
        match (receiver, arguments) {
            (Value::Int(..), [other @ Value::Rust(_)]) if listed(TAKE_SELF, &name) => {
                let other = other.plain()?;
                let typed = Rust::new(quote!([#tokens, #other][0]), Shape::Int);
                self.data_method(&typed, method, arguments, shape)
            }
            (Value::Int(_, ty), _) if ty.name().is_none() => Some(self.refuse_here(UNTYPED)),
            _ => self.data_method(&Rust::new(tokens, Shape::Int), method, arguments, shape),
        }
    }
}
