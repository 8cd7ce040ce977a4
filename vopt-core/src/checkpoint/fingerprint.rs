//! A hash of the real function that a program spells, however it is cut into blocks.
//!
//! The function is evaluated modulo two large primes, at a point that looks random. Sums, products
//! and whole powers are computed there, so their order and grouping do not matter. Every other
//! operation gives a hash of its name and its arguments. Terms that cancel can still limit the
//! domain, so the set of operations that may be undefined is hashed too.

use rustc_hash::FxHashSet;
use twox_hash::XxHash3_128;
use vopt_graph::{Domain, Literal, Op, Role};

use super::spelling::Spelling;
use crate::machine::Constant;
use crate::program::{Algebra, interpret};
use crate::search::problem::Problem;

/// What a saved search belongs to, besides its bounds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Identity {
    pub task: u32,
    /// Of the function as it is spelled, with a placeholder for each double from outside it. It
    /// only helps to say how two problems differ.
    pub function: u128,
    /// Of the function with its data, and of the settings that change the question.
    pub data: u128,
}

const PRIMES: [u64; 2] = [u64::MAX - 58, u64::MAX - 82];

/// A real number's image modulo each prime.
#[derive(Clone, Copy, Default)]
struct Residue {
    parts: [u64; 2],
    /// The number itself, if it is a double that is written down.
    double: Option<f64>,
}

impl Residue {
    fn by(rule: impl Fn(usize) -> u128) -> Self {
        Self { parts: [0, 1].map(|k| (rule(k) % u128::from(PRIMES[k])) as u64), double: None }
    }

    fn whole(number: u64) -> Self {
        Self::by(|_| number.into())
    }

    fn bits(self) -> u128 {
        u128::from(self.parts[0]) << 64 | u128::from(self.parts[1])
    }

    fn opaque(name: &str, arguments: &[u128]) -> Self {
        let mut bytes = smallvec::SmallVec::<[u8; 96]>::from_slice(name.as_bytes());
        bytes.push(0);
        arguments.iter().for_each(|argument| bytes.extend_from_slice(&argument.to_le_bytes()));
        let hash = XxHash3_128::oneshot(&bytes);
        Self::by(|k| (hash >> (64 * k)) as u64 as u128)
    }

    fn plus(self, other: Self) -> Self {
        Self::by(|k| u128::from(self.parts[k]) + u128::from(other.parts[k]))
    }

    fn times(self, other: Self) -> Self {
        Self::by(|k| u128::from(self.parts[k]) * u128::from(other.parts[k]))
    }

    fn negated(self) -> Self {
        Self::by(|k| (PRIMES[k] - self.parts[k]).into())
    }

    fn power(self, exponent: u64) -> Self {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(Self::whole(1), |power, bit| {
            let square = power.times(power);
            if exponent >> bit & 1 == 1 { square.times(self) } else { square }
        })
    }

    /// `base` to any whole power. The base is 2 or 10.
    fn scale(base: u64, exponent: i64) -> Self {
        let inverse = |k: usize| {
            let mut multiples =
                (1..base).map(|times| u128::from(times) * u128::from(PRIMES[k]) + 1);
            multiples.find(|multiple| multiple % u128::from(base) == 0).unwrap_or(0)
                / u128::from(base)
        };
        if exponent < 0 { Self::by(inverse) } else { Self::whole(base) }
            .power(exponent.unsigned_abs())
    }

    fn exact(x: f64) -> Self {
        if !x.is_finite() {
            return Self::opaque("infinite", &[x.to_bits().into()]);
        }
        let (mantissa, exponent, sign) = num_traits::Float::integer_decode(x);
        let size = Self::whole(mantissa).times(Self::scale(2, exponent.into()));
        Self { double: Some(x), ..if sign < 0 { size.negated() } else { size } }
    }
}

#[derive(Default)]
struct Fingerprint {
    results: u128,
    /// The results of the operations that may be undefined.
    partial: FxHashSet<u128>,
}

impl Fingerprint {
    fn opaque(&mut self, op: Op, a: Residue, b: Residue) -> Residue {
        let result = Residue::opaque(op.name(), &[a.bits(), b.bits()]);
        if op.domain() != Domain::All {
            self.partial.insert(result.bits());
        }
        result
    }

    fn reciprocal(&mut self, a: Residue) -> Residue {
        // The compiler turns a division by a power of two into a product.
        match a.double.filter(|&x| vopt_graph::exact_product(1.0 / x, x) == Some(1.0)) {
            Some(x) => Residue::exact(1.0 / x),
            None => self.opaque(Op::Recip, a, a),
        }
    }
}

impl Algebra for Fingerprint {
    type Value = Residue;

    fn variable(&mut self, number: usize) -> Residue {
        Residue::opaque("variable", &[number as u128])
    }

    fn literal(&mut self, literal: &Literal) -> Residue {
        match (literal, literal.digits()) {
            (_, Some((digits, power))) => {
                let append = |number: Residue, digit: u8| {
                    number.times(Residue::whole(10)).plus(Residue::whole((digit - b'0').into()))
                };
                digits.bytes().fold(Residue::default(), append).times(Residue::scale(10, power))
            }
            (&Literal::Exact(bits), _) => Residue::exact(f64::from_bits(bits)),
            (&Literal::Between(lo, hi, tag), _) => {
                Residue::opaque("between", &[lo.into(), hi.into(), tag.into()])
            }
            (Literal::Decimal(text), _) => Residue::opaque(text, &[]),
            (Literal::Named(name), _) => Residue::opaque(name, &[]),
            (Literal::Undefined, _) => self.reciprocal(Residue::default()),
        }
    }

    fn double(&mut self, x: f64, maybe: Option<Constant>) -> Residue {
        maybe.map_or_else(|| Residue::exact(x), |_| Residue::opaque("maybe", &[x.to_bits().into()]))
    }

    fn apply(&mut self, op: Op, a: Residue, b: Residue) -> Residue {
        match (op, b.double) {
            (Op::Neg, _) => a.negated(),
            (Op::Add, _) => a.plus(b),
            (Op::Sub, _) => a.plus(b.negated()),
            (Op::Mul | Op::Sqr, _) => a.times(b),
            (Op::Recip, _) => self.reciprocal(a),
            (Op::Div, _) => a.times(self.reciprocal(b)),
            (Op::Powi | Op::Powf, Some(n)) if n.fract() == 0.0 && n.abs() < 1e9 => {
                if n < 0.0 { self.reciprocal(a) } else { a }.power(n.abs() as u64)
            }
            (Op::Powf, Some(0.5)) => self.opaque(Op::Sqrt, a, a),
            _ => self.opaque(op, a, b),
        }
    }

    fn branch(&mut self, arguments: [Residue; 3]) -> Residue {
        Residue::opaque("branch", &arguments.map(Residue::bits))
    }

    fn output(&mut self, role: Role, value: Residue) {
        self.results = Residue::opaque(role.name(), &[self.results, value.bits()]).bits();
    }
}

impl Identity {
    pub fn of(problem: &Problem<'_>) -> Self {
        Self::in_version(problem, super::format::VERSION)
    }

    /// As a checkpoint of this version has it.
    pub fn in_version(problem: &Problem<'_>, version: u32) -> Self {
        let mut spelling = Spelling::default();
        interpret(problem.program, problem.variables, &mut spelling);
        let [function, mut data] = spelling.0;
        if version > 1 {
            let mut fingerprint = Fingerprint::default();
            interpret(problem.program, problem.variables, &mut fingerprint);
            let domain = fingerprint.partial.into_iter().fold(0, u128::wrapping_add);
            data = Residue::opaque("function", &[fingerprint.results, domain]).bits();
        }
        for word in problem.question() {
            data = Residue::opaque("question", &[data, word.into()]).bits();
        }
        Self { task: problem.task as u32, function, data }
    }
}
