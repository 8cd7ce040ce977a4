//! The values of a problem's functions at the points of a picture.

use vopt_graph::Role;

use super::Plot;
use super::view::View;
use crate::evaluator::Order;
use crate::kernels::LANES;
use crate::search::cells::cell::{self, Ranges};
use crate::{Error, Interval};

/// The most equalities that get a line.
pub(super) const EQUALITIES: usize = 5;

/// Each list has a value for each point, which is NaN where the function is undefined.
#[derive(Default)]
pub(super) struct Samples {
    pub objective: Option<Vec<f64>>,
    pub equalities: Vec<Vec<f64>>,
    /// The most by which an inequality is broken, if there are any. It is not above 0 where all hold.
    pub excess: Option<Vec<f64>>,
}

impl Plot<'_> {
    /// The variables that are not in view are held at the first point of the result.
    pub(super) fn sample(&self, view: &View, points: &[[f64; 2]]) -> Result<Samples, Error> {
        let problem = self.problem()?;
        let through =
            self.content.series.first().map_or(&problem.start[..], |series| &series.boxes[0]);
        let base: Ranges =
            through.iter().map(|&range| Interval::point(cell::centre(range))).collect();
        let (mut evaluator, mut samples) = (problem.evaluator(), Samples::default());
        for chunk in points.chunks(LANES) {
            let boxes = chunk.iter().map(|point| {
                let mut ranges = base.clone();
                view.variables
                    .iter()
                    .zip(point)
                    .for_each(|(&i, &x)| ranges[i] = Interval::point(x));
                ranges
            });
            evaluator.load_boxes(&boxes.collect::<Vec<_>>(), |_| false);
            evaluator.evaluate(Order::Value);
            let (evaluator, lanes) = (&evaluator, 0..chunk.len());
            let at = |value, lane| evaluator.machine.range(value, lane).mid();
            let rows =
                |role| evaluator.rows().filter(move |row| row.0 == role).map(|row| row.1.value);

            if let Some(jet) = evaluator.objective() {
                samples
                    .objective
                    .get_or_insert_default()
                    .extend(lanes.clone().map(|lane| at(jet.value, lane)));
            }
            samples.equalities.resize(rows(Role::Equality).take(EQUALITIES).count(), Vec::new());
            for (values, row) in samples.equalities.iter_mut().zip(rows(Role::Equality)) {
                values.extend(lanes.clone().map(|lane| at(row, lane)));
            }
            if rows(Role::Inequality).next().is_some() {
                let worse = |a: f64, b: f64| if a.is_nan() || a > b { a } else { b };
                let excess =
                    |lane| rows(Role::Inequality).map(|row| at(row, lane)).fold(f64::MIN, worse);
                samples.excess.get_or_insert_default().extend(lanes.map(excess));
            }
        }
        Ok(samples)
    }
}
