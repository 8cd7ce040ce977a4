//! Arithmetic on sums of powers of a positive quantity t.
//!
//! A series stands for a function if, at each point where that is defined, it equals
//! `logarithm · ln t + Σ factor · t^power` for some real numbers within those intervals.

use smallvec::{SmallVec, smallvec};
use vopt_graph::{Op, exact_product, exact_sum};

use crate::Interval;

const INF: f64 = f64::INFINITY;
const ONE: Interval = Interval::ONE;
const ZERO: Interval = Interval::ZERO;
const MAX_TERMS: usize = 8;
/// A logarithm grows more slowly than this power.
const SLOW: f64 = 1.0 / 16.0;
/// An exponential changes faster than this power of its argument.
const FAST: i32 = 16;
/// The terms of a Taylor polynomial, before its remainder.
const TAYLOR: usize = 5;

type Terms = SmallVec<[(f64, Interval); 4]>;

#[derive(Clone)]
pub(super) struct Series {
    /// Powers with their factors, the dominant one first.
    terms: Terms,
    logarithm: Interval,
    /// Holds all its values. It is empty if there are none.
    pub range: Interval,
}

impl Series {
    pub fn constant(range: Interval) -> Self {
        Self {
            terms: if range == ZERO { Terms::new() } else { smallvec![(0.0, range)] },
            logarithm: ZERO,
            range,
        }
    }

    /// `sign · ln t`, whose values are in `range`.
    pub fn logarithm(sign: f64, range: Interval) -> Self {
        Self { terms: Terms::new(), logarithm: Interval::point(sign), range }
    }

    fn is_constant(&self) -> bool {
        self.logarithm == ZERO && self.terms.iter().all(|term| term.0 == 0.0)
    }
}

/// The values of t, and whether high powers of it dominate (1) or low ones (−1).
pub(super) struct Scale {
    range: Interval,
    way: f64,
}

/// A function's derivatives from the 0th on, over `x`, where they have a simple pattern.
fn derivative(op: Op, order: usize, x: Interval) -> Option<Interval> {
    let circular = |order: usize| [x.sin(), x.cos(), -x.sin(), -x.cos()][order % 4];
    let falling =
        |x: Interval| (1..order).fold(x.powi(-(order as i32)), |product, k| product * -(k as f64));
    Some(match (op, order) {
        (Op::Sin, _) => circular(order),
        (Op::Cos, _) => circular(order + 1),
        (Op::ExpM1, 0) => x.exp_m1(),
        (Op::Exp | Op::ExpM1, _) => x.exp(),
        (Op::Sinh | Op::Cosh, _) if order.is_multiple_of(2) == (op == Op::Sinh) => x.sinh(),
        (Op::Sinh | Op::Cosh, _) => x.cosh(),
        (Op::Ln, 0) if x.inf() > 0.0 => x.ln(),
        (Op::Ln, _) if x.inf() > 0.0 => falling(x),
        (Op::Ln1p, 0) if x.inf() > -1.0 => x.ln_1p(),
        (Op::Ln1p, _) if x.inf() > -1.0 => falling(x + 1.0),
        (Op::Sqrt, _) if x.inf() > 0.0 => (0..order)
            .fold(x.sqrt() * x.powi(-(order as i32)), |product, k| product * (0.5 - k as f64)),
        (Op::Tan | Op::Tanh | Op::Atan | Op::Asin | Op::Asinh | Op::Atanh, 0) if x.mag() < 1.0 => {
            plain(op, x, x)
        }
        (Op::Tan, 1) => x.tan().sqr() + 1.0,
        (Op::Tanh, 1) => 1.0 - x.tanh().sqr(),
        (Op::Atan, 1) => (x.sqr() + 1.0).recip(),
        (Op::Asin, 1) => (1.0 - x.sqr()).sqrt().recip(),
        (Op::Asinh, 1) => (x.sqr() + 1.0).sqrt().recip(),
        (Op::Atanh, 1) => (1.0 - x.sqr()).recip(),
        _ => return None,
    })
}

/// An operation on intervals.
fn plain(op: Op, a: Interval, b: Interval) -> Interval {
    if a.is_empty() || b.is_empty() {
        return Interval::EMPTY;
    }
    crate::kernels::apply_to_one(op, a, b)
}

impl Scale {
    pub fn small(range: Interval) -> Self {
        Self { range, way: -1.0 }
    }

    pub fn large(range: Interval) -> Self {
        Self { range, way: 1.0 }
    }

    fn power(&self, power: f64) -> Interval {
        if power == 0.0 { ONE } else { self.range.powf(Interval::point(power)) }
    }

    /// `origin + factor · t`.
    pub fn linear(&self, origin: f64, factor: Interval) -> Series {
        self.series(
            smallvec![(0.0, Interval::point(origin)), (1.0, factor)],
            ZERO,
            Interval::ENTIRE,
        )
    }

    /// The factor of t^`power` in one term, which is the rest of that term.
    fn rest(&self, (own, factor): (f64, Interval), power: f64) -> Interval {
        factor * if own == power { ONE } else { self.range.powf(Interval::point(own) - power) }
    }

    /// Its terms, with the logarithm as a slow power. For u = t or 1/t, whichever is large,
    /// ln u / u^SLOW is at most 1/(e · SLOW).
    fn flat(&self, series: &Series) -> Terms {
        let mut terms = series.terms.clone();
        if series.logarithm != ZERO {
            let ratio = (self.range.ln() * self.way / self.power(self.way * SLOW))
                .intersection(Interval::raw(-INF, 0.37 / SLOW));
            terms.push((self.way * SLOW, series.logarithm * ratio * self.way));
            terms.sort_by(|a, b| (self.way * b.0).total_cmp(&(self.way * a.0)));
        }
        terms
    }

    /// The dominant power, and what it is multiplied by in the whole sum.
    fn factored(&self, terms: &[(f64, Interval)]) -> (f64, Interval) {
        let power = terms.first().map_or(0.0, |term| term.0);
        (power, terms.iter().map(|&term| self.rest(term, power)).sum())
    }

    /// Tidies the terms, and narrows `range` by them.
    fn series(&self, mut terms: Terms, logarithm: Interval, range: Interval) -> Series {
        terms.sort_by(|a, b| (self.way * b.0).total_cmp(&(self.way * a.0)));
        terms.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { ZERO };
            next.0 == kept.0
        });
        terms.retain(|term| term.1 != ZERO);
        if terms.len() > MAX_TERMS {
            let last = self.factored(&terms[MAX_TERMS - 1..]);
            terms.truncate(MAX_TERMS - 1);
            terms.push(last);
        }
        let mut series = Series { terms, logarithm, range };
        // Each way of splitting it into a head and a tail gives a bound. A head that is not negative
        // may have a factor that reaches zero, and the tail then decides.
        let (terms, mut head) = (self.flat(&series), ZERO);
        for (k, &term) in terms.iter().enumerate() {
            let (power, factor) = self.factored(&terms[k..]);
            series.range = series.range.intersection(head + factor * self.power(power));
            head += self.rest(term, 0.0);
        }
        series.range = series.range.intersection(head);
        series
    }

    fn product(&self, a: &Series, b: &Series, range: Interval) -> Series {
        if let Some((factor, other)) =
            [(a, b), (b, a)].into_iter().find(|pair| pair.0.is_constant())
        {
            let terms = other.terms.iter().map(|term| (term.0, term.1 * factor.range)).collect();
            return self.series(terms, other.logarithm * factor.range, range);
        }
        let (first, second) = (self.flat(a), self.flat(b));
        let pairs = first.iter().flat_map(|a| second.iter().map(move |b| (a, b)));
        let terms = pairs.map(|(a, b)| {
            exact_sum(a.0, b.0)
                .map_or_else(|| (a.0, a.1 * self.rest(*b, 0.0)), |power| (power, a.1 * b.1))
        });
        self.series(terms.collect(), ZERO, range)
    }

    /// (C tᵖ)ⁿ is Cⁿ tᵖⁿ wherever it is defined, since t is positive.
    fn raised(&self, a: &Series, exponent: Interval, range: Interval) -> Series {
        let n = exponent.inf();
        if exponent.is_singleton()
            && a.terms.len() > 1
            && (2.0..=6.0).contains(&n)
            && n.fract() == 0.0
        {
            return (1..n as i32).fold(a.clone(), |power, k| {
                self.product(
                    &power,
                    a,
                    if f64::from(k + 1) == n { range } else { Interval::ENTIRE },
                )
            });
        }
        let (power, factor) = self.factored(&self.flat(a));
        let whole = exponent * power;
        // A power that is not a short binary fraction is replaced by a stronger one that is.
        let near = exact_product(n, power)
            .filter(|_| exponent.is_singleton())
            .unwrap_or(self.way * ((whole * self.way).sup() * 1024.0).ceil() / 1024.0);
        if !near.is_finite() {
            return Series::constant(range);
        }
        let rest = if whole == Interval::point(near) { ONE } else { self.range.powf(whole - near) };
        self.series(smallvec![(near, factor.powf(exponent) * rest)], ZERO, range)
    }

    /// Taylor's formula at the series' constant term, where all other terms are small.
    fn taylor(&self, op: Op, a: &Series, range: Interval) -> Option<Series> {
        let mut small = self.flat(a);
        let origin = if small.first()?.0 == 0.0 { small.remove(0).1 } else { ZERO };
        (self.way * small.first()?.0 < 0.0 && origin.is_common_interval()).then_some(())?;
        let (step, between) =
            (self.series(small, ZERO, Interval::ENTIRE), a.range.convex_hull(origin));
        derivative(op, 0, between)?;
        let (mut terms, mut power) = (Terms::new(), Series::constant(ONE));
        for order in 0..=TAYLOR {
            let is_last = order == TAYLOR || derivative(op, order + 1, between).is_none();
            let factor = derivative(op, order, if is_last { between } else { origin })?
                / (1..=order).product::<usize>() as f64;
            terms.extend(power.terms.iter().map(|term| (term.0, term.1 * factor)));
            if is_last {
                break;
            }
            power = self.product(&power, &step, Interval::ENTIRE);
        }
        Some(self.series(terms, ZERO, range))
    }

    fn exponential(&self, a: &Series, range: Interval) -> Series {
        if a.logarithm != ZERO && a.logarithm.is_common_interval() {
            let (rest, power) =
                (self.series(a.terms.clone(), ZERO, Interval::ENTIRE).range, a.logarithm.mid());
            return self.series(
                smallvec![(power, rest.exp() * self.range.powf(a.logarithm - power))],
                ZERO,
                range,
            );
        }
        // For y ≥ FAST, eʸ / y^FAST rises.
        let (least, is_rising) = (Interval::point(a.range.mig()), a.range.inf() > 0.0);
        if a.range.mig() < f64::from(FAST) {
            return self.taylor(Op::Exp, a, range).unwrap_or_else(|| Series::constant(range));
        }
        let ratio = Interval::raw((least - least.ln() * f64::from(FAST)).exp().inf(), INF);
        let (power, factor) = self.factored(&self.flat(a));
        let (power, factor) = (power * f64::from(FAST), factor.powi(FAST) * ratio);
        self.series(
            smallvec![if is_rising { (power, factor) } else { (-power, factor.recip()) }],
            ZERO,
            range,
        )
    }

    pub fn apply(&self, op: Op, a: &Series, b: &Series) -> Series {
        let range = plain(op, a.range, b.range);
        if range.is_empty() || a.is_constant() && b.is_constant() {
            return Series::constant(range);
        }
        let scaled = |series: &Series, by: Interval| {
            self.product(series, &Series::constant(by), Interval::ENTIRE)
        };
        let mut result = match op {
            Op::Neg => scaled(a, -ONE),
            Op::Abs if a.range.inf() >= 0.0 || a.range.sup() <= 0.0 => {
                scaled(a, if a.range.inf() >= 0.0 { ONE } else { -ONE })
            }
            Op::Abs => {
                let (power, factor) = self.factored(&self.flat(a));
                self.series(smallvec![(power, factor.abs())], ZERO, range)
            }
            Op::Add => self.series(
                a.terms.iter().chain(&b.terms).copied().collect(),
                a.logarithm + b.logarithm,
                range,
            ),
            Op::Sub => self.apply(Op::Add, a, &scaled(b, -ONE)),
            Op::Mul => self.product(a, b, range),
            Op::Div if b.is_constant() => scaled(a, b.range.recip()),
            Op::Div => self.product(a, &self.raised(b, -ONE, b.range.recip()), range),
            Op::Sqr => self.raised(a, Interval::point(2.0), range),
            Op::Recip => self.raised(a, -ONE, range),
            Op::Sqrt => self
                .taylor(op, a, range)
                .unwrap_or_else(|| self.raised(a, Interval::point(0.5), range)),
            Op::Hypot => self.apply(
                Op::Sqrt,
                &self.apply(Op::Add, &self.apply(Op::Sqr, a, a), &self.apply(Op::Sqr, b, b)),
                &Series::constant(ONE),
            ),
            Op::Powi | Op::Powf if b.is_constant() => self.raised(a, b.range, range),
            Op::Powf
                if a.range.inf() > 0.0
                    || a.range.inf() == 0.0 && self.factored(&self.flat(a)).1.inf() > 0.0 =>
            {
                self.exponential(
                    &self.product(b, &self.apply(Op::Ln, a, a), Interval::ENTIRE),
                    range,
                )
            }
            Op::Ln => self.taylor(op, a, range).unwrap_or_else(|| {
                let (power, factor) = self.factored(&self.flat(a));
                self.series(smallvec![(0.0, factor.ln())], Interval::point(power), range)
            }),
            Op::Log2 | Op::Log10 => scaled(
                &self.apply(Op::Ln, a, a),
                Interval::point(if op == Op::Log2 { 2.0 } else { 10.0 }).ln().recip(),
            ),
            Op::Exp => self.exponential(a, range),
            _ => match (self.taylor(op, a, range), op) {
                (Some(series), _) => series,
                (_, Op::Ln1p) => {
                    let sum = self.apply(Op::Add, a, &Series::constant(ONE));
                    self.apply(Op::Ln, &sum, &sum)
                }
                (_, Op::ExpM1) => {
                    self.apply(Op::Sub, &self.apply(Op::Exp, a, a), &Series::constant(ONE))
                }
                (_, Op::Sinh | Op::Cosh) => {
                    let [rising, falling] =
                        [a, &scaled(a, -ONE)].map(|side| self.apply(Op::Exp, side, side));
                    scaled(
                        &self.apply(
                            if op == Op::Cosh { Op::Add } else { Op::Sub },
                            &rising,
                            &falling,
                        ),
                        Interval::point(0.5),
                    )
                }
                _ => Series::constant(range),
            },
        };
        result.range = result.range.intersection(range);
        result
    }
}
