//! Pictures of how a recorded search went.

use std::time::Duration;

use super::Plot;
use super::axis::Axis;
use super::canvas::{self, BLUE, GREEN, Marker, ORANGE, PURPLE, SKY, Symbol, VERMILION, YELLOW};
use crate::api::Record;
use crate::search::state::control::Verdict;
use crate::{Error, Interval};

const VERDICTS: [(Verdict, &str, plotters::style::RGBColor); 6] = [
    (Verdict::Range, "range", SKY),
    (Verdict::Propagation, "propagation", YELLOW),
    (Verdict::Monotonicity, "monotonicity", ORANGE),
    (Verdict::Concavity, "concavity", PURPLE),
    (Verdict::Bound, "Taylor bound", GREEN),
    (Verdict::Newton, "Newton", BLUE),
];

impl Plot<'_> {
    fn record(&self) -> Result<&Record, Error> {
        let record = self.content.stats.record.as_ref();
        record.ok_or(Error::Unsupported {
            reason: "this picture needs a search that ran with `record()`",
        })
    }

    /// The discarded boxes, coloured by the check that settled them. What is left white was shaved
    /// off a box, or was not recorded.
    ///
    /// # Errors
    /// As for [`landscape`](Self::landscape), and if the search did not [`record`](crate::Search::record).
    pub fn boxes(&self) -> Result<String, Error> {
        let (view, record) = (self.view()?, self.record()?);
        let sides = |ranges: &[Interval]| view.sides(ranges);
        Ok(canvas::render(&self.title, [&view.axes[0], &view.up()?], |canvas| {
            for (verdict, label, colour) in VERDICTS {
                let marks = record.discarded.iter().filter(|mark| mark.verdict == verdict);
                let count = marks.clone().count();
                canvas.patches(marks.map(|mark| sides(&mark.ranges)), colour);
                if count > 0 {
                    canvas.legend(Marker(Symbol::Patch, colour), &format!("{label} ({count})"));
                }
            }
            self.draw_points(canvas, sides);
        }))
    }

    /// The two bounds on an optimum against the count of boxes.
    ///
    /// # Errors
    /// If the search did not [`record`](crate::Search::record), or never had a finite bound.
    pub fn convergence(&self) -> Result<String, Error> {
        self.bounds_against("boxes", |boxes, _| boxes as f64)
    }

    /// The two bounds on an optimum against the time.
    ///
    /// # Errors
    /// As for [`convergence`](Self::convergence).
    pub fn timeline(&self) -> Result<String, Error> {
        self.bounds_against("seconds", |_, elapsed| elapsed.as_secs_f64())
    }

    fn bounds_against(
        &self,
        name: &str,
        measure: fn(u64, Duration) -> f64,
    ) -> Result<String, Error> {
        let history = &self.record()?.history;
        let [lower, upper] = [Interval::inf, Interval::sup].map(|end| {
            let points =
                history.iter().map(|&(boxes, value, time)| (measure(boxes, time), end(value)));
            points.filter(|point| point.1.abs() < 1e140).collect::<Vec<_>>()
        });
        if lower.is_empty() && upper.is_empty() {
            return Err(Error::Unsupported {
                reason: "the search has no finite bound on an optimum to draw",
            });
        }
        let points = || lower.iter().chain(&upper);
        let across =
            Axis::around(name, points().map(|point| point.0).chain([0.0]), self.logarithmic[0])?;
        let up = Axis::around("value", points().map(|point| point.1), self.logarithmic[1])?;
        Ok(canvas::render(&self.title, [&across, &up], |canvas| {
            for (points, label, colour) in
                [(&upper, "upper bound", VERMILION), (&lower, "lower bound", BLUE)]
            {
                // A bound holds until the next one is known.
                let steps = points.windows(2).flat_map(|pair| [(pair[1].0, pair[0].1), pair[1]]);
                canvas.line(
                    &Vec::from_iter(points.first().copied().into_iter().chain(steps)),
                    colour,
                    2,
                );
                canvas.legend(Marker(Symbol::Line, colour), label);
            }
        }))
    }
}
