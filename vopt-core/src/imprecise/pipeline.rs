//! From boxes that each isolate a stationary point to the lowest minima.

use super::{Solver, StationaryEstimate};
use crate::{Error, Interval, Kind};

/// A box is widened by this part of its coordinates' size, but by no more than this many
/// tolerances. That makes room for a polyhedron if the box is tight or its point is on a face.
const MARGIN: (f64, f64) = (1e-6, 64.0);

/// A stationary point of a [`Survey`]. It is an estimate, not a proof.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// Each coordinate is within the tolerance of the stationary point's.
    pub point: Vec<f64>,
    /// Its kind, or [`Kind::Unknown`] if the signs do not decide.
    pub kind: Kind,
    /// The objective's values within the tolerance of `point`.
    pub value: Interval,
    /// How often the gradient was called for this point.
    pub evaluations: usize,
}

/// An objective's stationary points as the signs of a noisy gradient show them. It is an estimate,
/// not a proof, and it leaves out minima on the faces of the box that have no zero gradient.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Survey {
    /// Every point that was located.
    pub points: Vec<Candidate>,
    /// The minima among `points` whose value may be the least of the minima's.
    pub lowest: Vec<Candidate>,
    /// Boxes that may hold a stationary point, but where none was located.
    pub unlocated: Vec<Vec<Interval>>,
    /// How often the gradient was called in all.
    pub evaluations: usize,
}

impl Survey {
    /// Whether every point was located and classified. If not, `lowest` may miss a minimum.
    pub fn is_complete(&self) -> bool {
        self.unlocated.is_empty() && self.points.iter().all(|point| point.kind != Kind::Unknown)
    }
}

/// Locates and classifies the one stationary point in each of `boxes`. `enclose` bounds the
/// objective on a box. The gradient may be called up to a [`MARGIN`] outside the boxes.
pub(crate) fn survey(
    boxes: &[Vec<Interval>],
    solver: Solver,
    mut gradient: impl FnMut(&[f64], &mut [f64]),
    mut enclose: impl FnMut(&[Interval]) -> Interval,
) -> Result<Survey, Error> {
    solver.check_tolerance()?;
    let mut survey = Survey::default();
    for bounds in boxes {
        let counted = |x: &[f64], g: &mut [f64]| {
            survey.evaluations += 1;
            gradient(x, g);
        };
        let widened: Vec<_> = bounds.iter().map(|&x| widen(x, solver.tolerance)).collect();
        let found = match solver.stationary_point(widened, counted) {
            Ok(estimate) => candidate(estimate, bounds, solver.tolerance, &mut enclose),
            Err(Error::Imprecise(error)) if error.is_fruitless() => None,
            Err(error) => return Err(error),
        };
        match found {
            Some(candidate) => survey.points.push(candidate),
            None => survey.unlocated.push(bounds.clone()),
        }
    }
    let minima = || survey.points.iter().filter(|point| point.kind == Kind::Minimum);
    let ceiling = minima().map(|point| point.value.sup()).fold(f64::INFINITY, f64::min);
    survey.lowest = minima().filter(|point| point.value.inf() <= ceiling).cloned().collect();
    Ok(survey)
}

fn widen(x: Interval, tolerance: f64) -> Interval {
    let margin = (MARGIN.0 * x.mag().max(1.0)).min(MARGIN.1 * tolerance);
    x + Interval::raw(-margin, margin)
}

/// `None` if the estimate cannot be the point that `bounds` isolates.
fn candidate(
    StationaryEstimate { point, kind, evaluations }: StationaryEstimate,
    bounds: &[Interval],
    tolerance: f64,
    enclose: &mut impl FnMut(&[Interval]) -> Interval,
) -> Option<Candidate> {
    let near = |(&x, bound): (&f64, &Interval)| {
        Some(bound.intersection(x + Interval::raw(-tolerance, tolerance))).filter(|x| !x.is_empty())
    };
    let value = enclose(&point.iter().zip(bounds).map(near).collect::<Option<Vec<_>>>()?);
    (!value.is_empty()).then_some(Candidate { point, kind, value, evaluations })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The objective is x⁶/6 − 5x⁴/4 + 2x² + y².
    fn gradient(x: &[f64], g: &mut [f64]) {
        g[0] = x[0] * (x[0] * x[0] - 1.0) * (x[0] * x[0] - 4.0);
        g[1] = 2.0 * x[1];
    }

    fn objective(x: &[Interval]) -> Interval {
        let square = x[0] * x[0];
        square * (square * (square / 6.0 - 1.25) + 2.0) + x[1] * x[1]
    }

    fn along_x(ranges: &[(f64, f64)]) -> Vec<Vec<Interval>> {
        ranges
            .iter()
            .map(|&(lo, hi)| vec![Interval::raw(lo, hi), Interval::raw(-0.3, 0.4)])
            .collect()
    }

    #[test]
    fn keeps_the_lowest_minima_from_rough_and_tight_boxes() {
        let boxes = along_x(&[(-2.5, -1.7), (-1.0, -0.5), (-0.2, 0.3), (0.8, 1.4), (2.0, 2.0)]);
        let survey = survey(&boxes, Solver::new(1e-8), gradient, objective).unwrap();
        let kinds: Vec<_> = survey.points.iter().map(|point| point.kind).collect();
        assert_eq!(
            kinds,
            [Kind::Minimum, Kind::Saddle, Kind::Minimum, Kind::Saddle, Kind::Minimum]
        );
        assert!(survey.is_complete());
        assert_eq!(
            survey.evaluations,
            survey.points.iter().map(|point| point.evaluations).sum::<usize>()
        );
        assert_eq!(survey.lowest.len(), 2);
        for (lowest, x) in survey.lowest.iter().zip([-2.0, 2.0]) {
            assert!((lowest.point[0] - x).abs() <= 1e-8 && lowest.value.contains(-4.0 / 3.0));
        }
    }

    #[test]
    fn reports_a_box_where_the_gradient_shows_no_point() {
        let boxes = along_x(&[(-0.2, 0.3), (2.5, 3.0)]);
        let survey = survey(&boxes, Solver::new(1e-8), gradient, objective).unwrap();
        assert_eq!((survey.lowest.len(), &survey.unlocated[..]), (1, &boxes[1..]));
        assert!(!survey.is_complete());
    }

    #[test]
    fn passes_on_a_bad_tolerance_and_a_nan() {
        assert!(survey(&[], Solver::new(-1.0), gradient, objective).is_err());
        let nan = |_: &[f64], g: &mut [f64]| g.fill(f64::NAN);
        assert!(survey(&along_x(&[(0.0, 1.0)]), Solver::new(1e-8), nan, objective).is_err());
    }
}
