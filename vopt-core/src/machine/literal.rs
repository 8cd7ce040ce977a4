//! The constants of a function, and their enclosures.

use vopt_graph::Literal as Spelled;

use crate::{Interval, interval};

/// A real number that the source spells, in the form that generated code can hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Literal {
    /// Exactly this double.
    Exact(f64),
    /// The value of this unsigned decimal.
    Decimal(&'static str),
    /// A constant of `std::f64::consts`.
    Named(Constant),
    /// `f64::NAN`: no number.
    Undefined,
}

macro_rules! constants {
    ($($name:ident $side:ident,)*) => {
        /// The constants of `std::f64::consts`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[allow(missing_docs, non_camel_case_types, clippy::upper_case_acronyms)]
        pub enum Constant { $($name,)* }

        impl Constant {
            pub(crate) const ALL: &[Self] = &[$(Self::$name,)*];

            pub(crate) fn name(self) -> &'static str {
                [$(stringify!($name),)*][self as usize]
            }

            /// The nearest double, and its neighbour on the other side of the constant.
            pub(crate) fn doubles(self) -> (f64, f64) {
                match self {
                    $(Self::$name => (std::f64::consts::$name, std::f64::consts::$name.$side()),)*
                }
            }
        }
    };
}

constants! {
    PI next_up,
    TAU next_up,
    FRAC_PI_2 next_up,
    FRAC_PI_3 next_down,
    FRAC_PI_4 next_up,
    FRAC_PI_6 next_down,
    FRAC_PI_8 next_up,
    FRAC_1_PI next_down,
    FRAC_2_PI next_down,
    FRAC_2_SQRT_PI next_up,
    SQRT_2 next_down,
    FRAC_1_SQRT_2 next_down,
    E next_up,
    LOG2_E next_up,
    LOG2_10 next_up,
    LOG10_E next_up,
    LOG10_2 next_down,
    LN_2 next_up,
    LN_10 next_down,
}

impl Constant {
    pub(crate) fn named(name: &str) -> Self {
        let known = Self::ALL.iter().find(|constant| constant.name() == name);
        *known.expect("the compiler knows the same constants")
    }

    pub(crate) fn enclosure(self) -> Interval {
        let (nearest, other) = self.doubles();
        Interval::raw(nearest.min(other), nearest.max(other))
    }
}

impl Literal {
    /// The same number, as the compiler holds it.
    pub(crate) fn spelled(&self) -> Spelled {
        match *self {
            Self::Exact(x) => Spelled::exact(x),
            Self::Decimal(text) => Spelled::Decimal(text.into()),
            Self::Named(constant) => Spelled::Named(constant.name()),
            Self::Undefined => Spelled::Undefined,
        }
    }

    pub(crate) fn enclosure(&self) -> Interval {
        match *self {
            Self::Exact(x) => double(x),
            Self::Decimal(text) => interval::decimal(text).unwrap_or(Interval::ENTIRE),
            Self::Named(constant) => constant.enclosure(),
            Self::Undefined => Interval::EMPTY,
        }
    }
}

/// An infinity stands for some number past every double.
#[inline]
pub(crate) fn double(x: f64) -> Interval {
    if x.is_infinite() {
        Interval::raw(x.min(f64::MAX), x.max(f64::MIN))
    } else {
        Interval::point(x)
    }
}

/// The tightest enclosure of a constant of the compiler.
pub(crate) fn enclose(literal: &Spelled) -> Interval {
    match *literal {
        Spelled::Exact(bits) => double(f64::from_bits(bits)),
        Spelled::Decimal(ref text) => interval::decimal(text).unwrap_or(Interval::ENTIRE),
        Spelled::Named(name) => Constant::named(name).enclosure(),
        Spelled::Between(lo, hi, _) => Interval::raw(f64::from_bits(lo), f64::from_bits(hi)),
        Spelled::Undefined => Interval::EMPTY,
    }
}
