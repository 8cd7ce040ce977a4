//! Finds the variables in which a whole problem repeats itself.

use vopt_graph::{Formula, Literal, Node, Op};

use crate::Interval;

/// `top / bottom · π^pi`, in lowest terms.
#[derive(Clone, Copy, PartialEq)]
struct Ratio {
    top: i128,
    bottom: i128,
    pi: i32,
}

fn divisor(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { divisor(b, a % b) }
}

impl Ratio {
    /// `None` if a number is too long for products of two to fit.
    fn new(top: i128, bottom: i128, pi: i32) -> Option<Self> {
        let common = (bottom != 0).then(|| divisor(top, bottom) * bottom.signum())?;
        let (top, bottom) = (top / common, bottom / common);
        (top.abs().max(bottom) < 1 << 62 && pi.abs() < 4).then_some(Self { top, bottom, pi })
    }

    fn of(literal: &Literal) -> Option<Self> {
        let scaled = |whole: i128, base: i128, power: i64| {
            let scale = base.checked_pow(u32::try_from(power.abs()).ok()?)?;
            if power < 0 {
                Self::new(whole, scale, 0)
            } else {
                Self::new(whole.checked_mul(scale)?, 1, 0)
            }
        };
        match *literal {
            Literal::Exact(0) => Self::new(0, 1, 0),
            Literal::Exact(bits) => {
                let (mantissa, power, sign) =
                    num_traits::Float::integer_decode(f64::from_bits(bits));
                scaled(i128::from(mantissa) * i128::from(sign), 2, power.into())
            }
            Literal::Decimal(_) => {
                literal.digits().and_then(|(digits, power)| scaled(digits.parse().ok()?, 10, power))
            }
            Literal::Named("PI") => Self::new(1, 1, 1),
            Literal::Named("TAU") => Self::new(2, 1, 1),
            Literal::Named(name) => Self::new(1, name.strip_prefix("FRAC_PI_")?.parse().ok()?, 1),
            _ => None,
        }
    }

    fn times(self, other: Self) -> Option<Self> {
        Self::new(self.top * other.top, self.bottom * other.bottom, self.pi + other.pi)
    }

    fn inverse(self) -> Option<Self> {
        Self::new(self.bottom, self.top, -self.pi)
    }

    /// Joins two over a common denominator, by a rule for the numerators.
    fn joined(self, other: Self, rule: fn(i128, i128) -> i128) -> Option<Self> {
        (self.top == 0 || other.top == 0 || self.pi == other.pi).then_some(())?;
        let pi = if self.top == 0 { other.pi } else { self.pi };
        Self::new(
            rule(self.top * other.bottom, other.top * self.bottom),
            self.bottom * other.bottom,
            pi,
        )
    }
}

/// A length after which every result repeats as one variable grows, if one is proven.
///
/// Each node must be a multiple of the variable plus something that repeats. A sine, cosine or
/// tangent of such a node repeats, and so does any function of nodes that repeat.
pub(crate) fn period(formula: &Formula, variable: usize) -> Option<Interval> {
    let (graph, uses, zero) = (&formula.graph, formula.uses(), Ratio::new(0, 1, 0)?);
    // For each node, its rate of growth, and its value if that is a known constant.
    let (mut nodes, mut frequency) =
        (Vec::<(Ratio, Option<Ratio>)>::with_capacity(graph.len()), zero);
    for (id, &uses) in uses.iter().enumerate() {
        nodes.push(match *graph.node(id) {
            _ if uses == 0 => (zero, None),
            Node::Input(i, _) => (Ratio::new((i == variable).into(), 1, 0)?, None),
            Node::Literal(ref literal) => (zero, Ratio::of(literal)),
            Node::Apply(op, a, b) => {
                let ((rate, value), (other_rate, other)) = (nodes[a], nodes[b]);
                let (minus, both) = (Ratio::new(-1, 1, 0)?, value.zip(other));
                match op {
                    Op::Neg => (rate.times(minus)?, value.and_then(|value| value.times(minus))),
                    Op::Add => (rate.joined(other_rate, |a, b| a + b)?, None),
                    Op::Sub => (rate.joined(other_rate, |a, b| a - b)?, None),
                    Op::Mul if rate.top != 0 => (rate.times(other?)?, None),
                    Op::Mul if other_rate.top != 0 => (other_rate.times(value?)?, None),
                    Op::Mul => (zero, both.and_then(|(a, b)| a.times(b))),
                    Op::Div if rate.top != 0 => (rate.times(other?.inverse()?)?, None),
                    Op::Sin | Op::Cos | Op::Tan => {
                        frequency = frequency.joined(rate, divisor)?;
                        (zero, None)
                    }
                    _ if rate.top != 0 || other_rate.top != 0 => return None,
                    Op::Div => (zero, both.and_then(|(a, b)| a.times(b.inverse()?))),
                    _ => (zero, None),
                }
            }
            ref other => other
                .arguments()
                .iter()
                .all(|&argument| nodes[argument].0.top == 0)
                .then_some((zero, None))?,
        });
    }
    let repeats = formula.outputs.iter().all(|output| nodes[output.1].0.top == 0);
    let [top, bottom] = [frequency.top, frequency.bottom]
        .map(|whole| Interval::raw((whole as f64).next_down(), (whole as f64).next_up()));
    (repeats && frequency.top != 0)
        .then(|| Interval::PI.powi(1 - frequency.pi) * 2.0 * bottom / top)
}
