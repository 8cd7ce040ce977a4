//! The methods of `f64`, on expressions.

use vopt_graph::Op;

use super::expr::{Expr, Head};

/// Makes a method for each row of the compiler's table that has one.
macro_rules! from_table {
    (
        unary { $($u:ident $(as $u_name:ident)? ($($u_facts:tt)*) |$a:pat_param, $z:pat_param| $u_rule:expr;)* }
        binary { $($b:ident $(as $b_name:ident)? ($b_cost:literal) |$x:pat_param, $y:pat_param, $w:pat_param| $b_rule:expr;)* }
        other $other:tt
    ) => {
        by_name! { $($($u_name();)?)* $($($b_name(other);)?)* }
    };
}

/// Each line makes a method that the compiler knows by the same name.
macro_rules! by_name {
    ($($name:ident($($argument:ident),*);)*) => {$(
        #[doc = concat!("The function `", stringify!($name), "`, as it is on `f64`.")]
        #[must_use]
        pub fn $name(&self $(, $argument: impl Into<Self>)*) -> Self {
            Self::new(Head::Method(stringify!($name)), [self.clone() $(, $argument.into())*])
        }
    )*};
}

impl Expr {
    vopt_graph::table!(from_table);

    by_name! {
        min(other);
        max(other);
        clamp(low, high);
        mul_add(factor, term);
        log(base);
        copysign(sign);
        rem_euclid(divisor);
        to_radians();
        to_degrees();
        trunc();
        fract();
    }

    /// A whole power.
    #[must_use]
    pub fn powi(&self, exponent: i32) -> Self {
        Self::new(Head::Apply(Op::Powi), [self.clone(), f64::from(exponent).into()])
    }

    /// The sine and the cosine.
    #[must_use]
    pub fn sin_cos(&self) -> (Self, Self) {
        (self.sin(), self.cos())
    }

    /// The names that [`call`](Self::call) knows, each with its number of arguments.
    pub fn functions() -> impl Iterator<Item = (&'static str, usize)> {
        vopt_graph::methods()
    }

    /// The function of this name, with `self` as the first argument. `None` if there is none that
    /// takes so many.
    pub fn call(name: &str, arguments: &[Self]) -> Option<Self> {
        let (name, _) = Self::functions().find(|&known| known == (name, arguments.len()))?;
        Some(Self::new(Head::Method(name), arguments.iter().cloned()))
    }
}
