//! Two convex functions whose outer part is concave: the norm, and the logarithm of a sum of
//! exponentials. Their parts' own rows would lose that.

use vopt_graph::Op;

use super::envelope::{Envelopes, thin};
use super::lifted::{Call, Index, Node};
use crate::Interval;

/// A term of the inner sum: its factor, and the node that is squared or is the exponent. The
/// constant has none.
type Part = (Interval, Option<Index>);

impl Envelopes<'_, '_> {
    fn parts(&self, call: &Call) -> Option<Vec<Part>> {
        matches!(call.op, Op::Sqrt | Op::Ln | Op::Ln1p).then_some(())?;
        let own = [(call.argument, Interval::ONE)];
        let (terms, constant) = self
            .lifted
            .sum(call.argument)
            .map_or((&own[..], Interval::ZERO), |sum| (&sum.terms, sum.constant));
        let part = |&(node, factor): &(Index, Interval)| match *self.lifted.node(node) {
            Node::Square(inner) if call.op == Op::Sqrt => Some((factor, Some(inner))),
            Node::Call(Call { op: Op::Exp, argument, .. }) if call.op != Op::Sqrt => {
                Some((factor, Some(argument)))
            }
            _ => None,
        };
        let mut parts = terms.iter().map(part).collect::<Option<Vec<_>>>()?;
        let constant = if call.op == Op::Ln1p { constant + 1.0 } else { constant };
        parts.extend((constant != Interval::ZERO).then_some((constant, None)));
        parts.iter().all(|part| part.0.inf() > 0.0).then_some(parts)
    }

    /// Writes the tangent plane at `point`, where NaN stands for the middle of a range. With a value
    /// of the node, it does so only if the plane lies above that.
    pub(super) fn composite(
        &mut self,
        node: Index,
        call: &Call,
        point: &[f64],
        value: Option<f64>,
    ) {
        let Some(parts) = self.parts(call) else { return };
        let at = |inner: Index| self.value_or_middle(inner, point);
        let (factors, offset, height) =
            if call.op == Op::Sqrt { norm(&parts, at) } else { log_sum(&parts, at) };
        if height.is_finite()
            && offset.is_common_interval()
            && value.is_none_or(|value| value < height - 1e-12 * height.abs())
        {
            let terms: Vec<_> = parts
                .iter()
                .zip(factors)
                .filter_map(|(part, factor)| Some((part.1?, -factor)))
                .collect();
            self.plane(node, 1.0, &terms, offset);
        }
    }
}

/// √(Σ c a²) ≥ Σ c g a / √(Σ c g²) for any g, by Cauchy and Schwarz. Returns the factors of the
/// nodes, the offset, and about the height at the point.
fn norm(parts: &[Part], at: impl Fn(Index) -> f64) -> (Vec<Interval>, Interval, f64) {
    let direction = |part: &Part| thin(part.1.map_or(1.0, &at));
    let length = parts.iter().map(|part| part.0 * direction(part).sqr()).sum::<Interval>().sqrt();
    let factors: Vec<_> = parts.iter().map(|part| part.0 * direction(part) / length).collect();
    let offset =
        parts.iter().zip(&factors).filter(|pair| pair.0.1.is_none()).map(|pair| *pair.1).sum();
    (factors, offset, if length.inf() > 0.0 { length.mid() } else { f64::NAN })
}

/// ln Σ c eᵃ ≥ Σ p (a + ln(c/p)) for any shares p that add up to 1, by Jensen's inequality.
fn log_sum(parts: &[Part], at: impl Fn(Index) -> f64) -> (Vec<Interval>, Interval, f64) {
    let exponents: Vec<_> =
        parts.iter().map(|part| part.1.map_or(0.0, &at) + part.0.mid().ln()).collect();
    let largest = exponents.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let weights: Vec<_> =
        exponents.iter().map(|exponent| thin((exponent - largest).exp().max(1e-100))).collect();
    let total: Interval = weights.iter().copied().sum();
    let shares: Vec<_> = weights.iter().map(|&weight| weight / total).collect();
    let offset =
        parts.iter().zip(&shares).map(|(part, &share)| share * (part.0 / share).ln()).sum();
    (shares, offset, largest + total.mid().ln())
}
