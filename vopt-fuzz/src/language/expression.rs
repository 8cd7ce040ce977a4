//! Generates expressions and conditions.

use super::scope::{Generator, Scope};
use super::{Condition, Expr};

const PLAIN: &[&str] =
    &["1.0", "2.0", "0.5", "3.0", "0.1", "0.3", "1.5", "0.25", "0.7", "4.0", "10.0", "0.0"];
const EXTREME: &[&str] =
    &["1e-8", "1e8", "1e-17", "1e17", "1e-160", "1e160", "1e300", "1e-300", "3e-320", "709.8"];
const CONSTANTS: &[&str] = &["PI", "FRAC_PI_2", "TAU", "E", "LN_2", "SQRT_2"];

#[rustfmt::skip]
const SMOOTH: &[&str] = &[
    "sin", "cos", "sin", "cos", "exp", "exp2", "exp_m1", "atan", "sinh", "cosh", "tanh", "asinh",
    "to_radians", "to_degrees", "erf", "erfc",
];
/// These are smooth above 1.
const PARTIAL: &[&str] =
    &["sqrt", "ln", "ln_1p", "log2", "log10", "recip", "acosh", "cbrt", "gamma", "ln_gamma"];
#[rustfmt::skip]
const ROUGH: &[&str] = &[
    "abs", "abs", "sqrt", "sqrt", "signum", "floor", "ceil", "round", "trunc", "fract", "tan",
    "asin", "acos", "atanh",
];
const BINARY: &[&str] = &[
    "min",
    "max",
    "min",
    "max",
    "hypot",
    "atan2",
    "powf",
    "powf",
    "copysign",
    "log",
    "rem_euclid",
];

impl Generator {
    pub fn constant(&mut self, scope: &Scope) -> Expr {
        let size = match self.below(10) {
            _ if self.chance(self.wildness / 5.0) => Expr::Literal(self.pick(EXTREME)),
            0 => Expr::Constant(self.pick(CONSTANTS)),
            1..=3 => self.pick(&scope.data),
            _ => Expr::Literal(self.pick(PLAIN)),
        };
        if self.chance(0.2) { Expr::Neg(size.into()) } else { size }
    }

    /// The latest names are the likeliest.
    fn leaf(&mut self, scope: &Scope) -> Expr {
        let count = scope.values.len();
        let value = scope.values[self.below(count).max(self.below(count))].clone();
        match self.below(8) {
            0 => self.constant(scope),
            1 => value.with('-', self.constant(scope)),
            2 => self.constant(scope).with('*', value),
            _ => value,
        }
    }

    /// Of about `size` operations.
    pub fn expression(&mut self, scope: &Scope, size: usize) -> Expr {
        let Some(rest) = size.checked_sub(1) else { return self.leaf(scope) };
        if self.chance(self.wildness) {
            return self.rough(scope, rest);
        }
        match self.below(20) {
            0..=8 => {
                let [a, b] = self.pair(scope, rest);
                a.with(self.pick(&['+', '-', '*']), b)
            }
            9..=11 => self.expression(scope, rest).method(self.pick(SMOOTH)),
            12..=13 => {
                Expr::Powi(self.expression(scope, rest).into(), Some(self.pick(&[2, 2, 3, 4])))
            }
            14 => {
                let above_one =
                    self.expression(scope, rest).squared().with('+', Expr::Literal("1.5"));
                match self.below(4) {
                    0 => self.leaf(scope).with('/', above_one),
                    1 => {
                        let name = self.pick(&["powf", "hypot", "atan2"]);
                        Expr::Method(name, vec![above_one, self.leaf(scope)])
                    }
                    _ => above_one.method(self.pick(PARTIAL)),
                }
            }
            15 => {
                let [a, b] = self.pair(scope, rest);
                Expr::Method("mul_add", vec![a, b, self.leaf(scope)])
            }
            16..=17 if scope.loops < 2 => self.looped(scope, rest),
            _ => self.call(scope, rest),
        }
    }

    /// Sometimes the same twice, which the macro's rewrites look for.
    fn pair(&mut self, scope: &Scope, size: usize) -> [Expr; 2] {
        if self.chance(0.06) {
            let both = self.expression(scope, size / 2);
            return [both.clone(), both];
        }
        let first = self.below(size + 1);
        [self.expression(scope, first), self.expression(scope, size - first)]
    }

    fn rough(&mut self, scope: &Scope, size: usize) -> Expr {
        match self.below(16) {
            0..=3 => self.expression(scope, size).method(self.pick(ROUGH)),
            4..=5 => self.expression(scope, size).method(self.pick(PARTIAL)),
            6..=8 => Expr::Method(self.pick(BINARY), self.pair(scope, size).into()),
            9..=10 => {
                let [a, b] = self.pair(scope, size);
                a.with(self.pick(&['/', '/', '/', '%']), b)
            }
            11 => {
                let exponent = self.pick(&[-3, -2, -1, 0, 1, 5, 40]);
                let is_literal = !scope.has_k || self.chance(0.6);
                Expr::Powi(self.expression(scope, size).into(), is_literal.then_some(exponent))
            }
            12 => {
                let inner = self.expression(scope, size);
                match self.chance(0.5) {
                    true => Expr::Method("powf", vec![inner, self.constant(scope)]),
                    false => {
                        let [low, high] = self.pick(&[["0.0", "1.0"], ["0.1", "3.0"]]);
                        Expr::Method("clamp", vec![inner, Expr::Literal(low), Expr::Literal(high)])
                    }
                }
            }
            _ => {
                let [yes, no] = self.pair(scope, size);
                Expr::If(self.condition(scope).into(), yes.into(), no.into())
            }
        }
    }

    fn looped(&mut self, scope: &Scope, size: usize) -> Expr {
        if self.chance(0.3) {
            return Expr::Block(self.block(scope, size).into());
        }
        let (passes, mut inner) = self.passes(scope);
        if self.chance(0.7) {
            let operator = self.pick(&['+', '+', '+', '*']);
            return Expr::Total(operator, passes, self.expression(&inner, size).into());
        }
        let name = self.name('v');
        inner.values.push(Expr::Name(name.clone()));
        let step = self.expression(&inner, size.min(3));
        let next = Expr::Name(name.clone()).with(self.pick(&['+', '-', '*']), step);
        Expr::Fold(passes, name, [self.leaf(scope), next].into())
    }

    fn call(&mut self, scope: &Scope, size: usize) -> Expr {
        let usable: Vec<_> =
            (0..self.helpers.len()).filter(|&k| scope.has_x || !self.helpers[k]).collect();
        if usable.is_empty() {
            return self.expression(scope, size).with('+', self.constant(scope));
        }
        let helper = self.pick(&usable);
        Expr::Call(helper, self.pair(scope, size / 2).into(), self.helpers[helper])
    }

    pub fn condition(&mut self, scope: &Scope) -> Condition {
        match self.below(12) {
            0 => Condition::Not(self.condition(scope).into()),
            1 => Condition::Both([self.condition(scope), self.condition(scope)].into()),
            2 => Condition::Either([self.condition(scope), self.condition(scope)].into()),
            3 if !scope.counters.is_empty() => Condition::IsEven(self.pick(&scope.counters)),
            choice => {
                let left = self.expression(scope, choice % 2);
                let right = if choice < 9 { self.constant(scope) } else { self.leaf(scope) };
                let relation = self.pick(&["<", "<=", ">", ">=", "<", ">", "==", "!="]);
                Condition::Compare(left.into(), relation, right.into())
            }
        }
    }
}
