//! Pictures of how a recorded search went.

use super::Plot;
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
        let up = view
            .ranges
            .get(1)
            .map_or(("", Interval::raw(0.0, 1.0)), |&range| (&view.names[1], range));
        let sides = |ranges: &[Interval]| {
            [ranges[view.variables[0]], view.variables.get(1).map_or(up.1, |&i| ranges[i])]
        };
        Ok(canvas::render(&self.title, [(&view.names[0], view.ranges[0]), up], |canvas| {
            for (verdict, label, colour) in VERDICTS {
                let marks = record.discarded.iter().filter(|mark| mark.verdict == verdict);
                let count = marks.inspect(|mark| canvas.patch(sides(&mark.ranges), colour)).count();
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
        let history = &self.record()?.history;
        let [lower, upper] = [Interval::inf, Interval::sup].map(|end| {
            let points = history.iter().map(|&(boxes, value)| (boxes as f64, end(value)));
            points.filter(|point| point.1.abs() < 1e140).collect::<Vec<_>>()
        });
        let values = lower
            .iter()
            .chain(&upper)
            .fold(Interval::EMPTY, |hull, point| hull.convex_hull(Interval::point(point.1)));
        if values.is_empty() {
            return Err(Error::Unsupported {
                reason: "the search has no finite bound on an optimum to draw",
            });
        }
        let margin = (0.05 * values.wid()).max(1e-6 * values.mag()).max(1e-100);
        let boxes = Interval::raw(0.0, self.content.stats.boxes.max(1) as f64);
        Ok(canvas::render(
            &self.title,
            [("boxes", boxes), ("value", values + Interval::raw(-margin, margin))],
            |canvas| {
                for (points, label, colour) in
                    [(upper, "upper bound", VERMILION), (lower, "lower bound", BLUE)]
                {
                    canvas.line(&points, colour, 2);
                    canvas.legend(Marker(Symbol::Line, colour), label);
                }
            },
        ))
    }
}
