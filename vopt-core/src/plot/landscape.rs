//! The function and its constraints, with the result's points on them.

use std::ops::Range;

use plotters::style::RGBColor;

use super::axis::{self, Axis};
use super::canvas::{
    self, BLACK, BLUE, Canvas, GREEN, GREY, MIST, Marker, ORANGE, PURPLE, Point, SKY, Symbol,
};
use super::sample::{EQUALITIES, Samples};
use super::view::View;
use super::{Plot, contour};
use crate::search::cells::cell;
use crate::{Error, Interval};

/// The nodes on each side of the grid, and along a curve.
const SIDE: usize = 220;
const CURVE: usize = 1300;
const LEVELS: usize = 9;
/// A contour of fewer points is too short to bear its value.
const LABELLED: usize = 40;
const COLOURS: [RGBColor; EQUALITIES] = [BLUE, ORANGE, GREEN, PURPLE, SKY];

fn sorted<'v>(values: impl IntoIterator<Item = &'v f64>) -> Vec<f64> {
    let mut finite: Vec<_> =
        values.into_iter().copied().filter(|value| value.abs() < 1e140).collect();
    finite.sort_by(f64::total_cmp);
    finite
}

/// The runs of nodes at which an inequality is broken or undefined.
fn broken(excess: &[f64]) -> Vec<Range<usize>> {
    let (holds, mut start) = (|excess: &f64| *excess <= 0.0, 0);
    let runs = excess.chunk_by(|a, b| holds(a) == holds(b)).filter_map(|run| {
        start += run.len();
        (!holds(&run[0])).then(|| start - run.len()..start)
    });
    runs.collect()
}

/// Each equality that is drawn, with its label and colour.
fn equalities(samples: &Samples) -> impl Iterator<Item = (&[f64], String, RGBColor)> {
    let noun = if samples.objective.is_some() { "equality" } else { "equation" };
    let numbered = samples.equalities.iter().zip(COLOURS).enumerate();
    numbered.map(move |(k, (values, colour))| (&values[..], format!("{noun} {k}"), colour))
}

impl Plot<'_> {
    /// Draws the result's boxes, each at the `sides` that it has in the picture.
    pub(super) fn draw_points(
        &self,
        canvas: &mut Canvas<'_, '_>,
        sides: impl Fn(&[Interval]) -> [Interval; 2],
    ) {
        let count: usize = self.content.series.iter().map(|series| series.boxes.len()).sum();
        for series in &self.content.series {
            series.boxes.iter().for_each(|ranges| {
                canvas.region(sides(ranges), series.marker, if count > 300 { 2 } else { 5 })
            });
            canvas.legend(series.marker, &format!("{} ({})", series.label, series.boxes.len()));
        }
    }

    /// The objective's contours with their values, the curves of the first five equalities, and the
    /// result's points. What the inequalities rule out is shaded. One variable gets a curve. A paving
    /// gets its boxes, as seen along the variables that are not in view.
    ///
    /// # Errors
    /// If the search's bounds, the pair, the window or a logarithmic axis make no sense.
    pub fn landscape(&self) -> Result<String, Error> {
        let view = self.view()?;
        if self.is_paving() {
            return self.paving(&view);
        }
        let [across, up] = &view.axes[..] else { return self.curve(&view) };
        let place = |(i, j): Point| (across.along(i, SIDE), up.along(j, SIDE));
        let nodes =
            (0..SIDE * SIDE).map(|node| place(((node % SIDE) as f64, (node / SIDE) as f64)).into());
        let samples = self.sample(&view, &nodes.collect::<Vec<_>>())?;
        let lines = |values: &[f64], level| -> Vec<Vec<Point>> {
            let lines = contour::lines(values, SIDE, level).into_iter();
            lines.map(|line| line.into_iter().map(place).collect()).collect()
        };
        Ok(canvas::render(&self.title, [across, up], |canvas| {
            if let Some(excess) = &samples.excess {
                for (row, excess) in excess.chunks(SIDE).enumerate() {
                    for run in broken(excess) {
                        let corner = |i: usize, j: usize| place((i as f64 - 0.5, j as f64 - 0.5));
                        canvas.shade([corner(run.start, row + 1), corner(run.end, row)], MIST);
                    }
                }
                lines(excess, 0.0).iter().for_each(|line| canvas.line(line, BLACK, 1));
                canvas.legend(Marker(Symbol::Patch, MIST), "not feasible");
            }
            if let Some(values) = &samples.objective {
                let contours =
                    levels(values).into_iter().map(|level| (level, lines(values, level)));
                draw_contours(canvas, &contours.collect::<Vec<_>>());
            }
            for (values, label, colour) in equalities(&samples) {
                let width = if samples.objective.is_some() { 2 } else { 1 };
                lines(values, 0.0).iter().for_each(|line| canvas.line(line, colour, width));
                canvas.legend(Marker(Symbol::Line, colour), &label);
            }
            self.draw_points(canvas, |ranges| view.sides(ranges));
        }))
    }

    fn curve(&self, view: &View) -> Result<String, Error> {
        let (across, variable) = (&view.axes[0], view.variables[0]);
        let xs: Vec<_> = (0..CURVE).map(|step| [across.along(step as f64, CURVE), 0.0]).collect();
        let samples = self.sample(view, &xs)?;
        let curves: Vec<_> = match &samples.objective {
            Some(values) => vec![(&values[..], "objective".into(), BLUE)],
            None => equalities(&samples).collect(),
        };
        let up = self.value_axis(&sorted(curves.iter().flat_map(|curve| curve.0)))?;
        let height = |ranges: &[Interval]| {
            let step = xs.partition_point(|x| x[0] < cell::centre(ranges[variable])).min(CURVE - 1);
            samples.objective.as_ref().map_or(0.0, |values| values[step])
        };
        Ok(canvas::render(&self.title, [across, &up], |canvas| {
            if let Some(excess) = &samples.excess {
                for run in broken(excess) {
                    let [left, right] =
                        [run.start, run.end].map(|i| across.along(i as f64 - 0.5, CURVE));
                    canvas.shade([(left, up.range.sup()), (right, up.range.inf())], MIST);
                }
                canvas.legend(Marker(Symbol::Patch, MIST), "not feasible");
            }
            for (values, label, colour) in &curves {
                let points: Vec<_> = xs.iter().map(|x| x[0]).zip(values.iter().copied()).collect();
                canvas.broken_line(&points, *colour, 1);
                canvas.legend(Marker(Symbol::Line, *colour), label);
            }
            self.draw_points(canvas, |ranges| {
                [
                    ranges[variable],
                    Interval::point(height(ranges).max(up.range.inf()).min(up.range.sup())),
                ]
            });
        }))
    }

    /// The axis for these sorted values. The ends of a pole would flatten all the rest, so a linear
    /// one leaves them out.
    fn value_axis(&self, values: &[f64]) -> Result<Axis, Error> {
        if self.logarithmic[1] {
            return Axis::around("value", values.iter().copied(), true);
        }
        let at = |share: f64| {
            values
                .get((share * values.len().saturating_sub(1) as f64) as usize)
                .copied()
                .unwrap_or(0.0)
        };
        let spread = (at(0.95) - at(0.05)).max(1e-6 * at(0.5).abs()).max(1e-100);
        let ends = [at(0.0).max(at(0.05) - 2.0 * spread), at(1.0).min(at(0.95) + 2.0 * spread)];
        Axis::around("value", ends.into_iter(), false)
    }
}

/// Draws the lines of each level, and writes the level on its longest.
fn draw_contours(canvas: &mut Canvas<'_, '_>, contours: &[(f64, Vec<Vec<Point>>)]) {
    contours.iter().flat_map(|contour| &contour.1).for_each(|line| canvas.line(line, GREY, 1));
    for (level, lines) in contours {
        if let Some(line) =
            lines.iter().max_by_key(|line| line.len()).filter(|line| line.len() >= LABELLED)
        {
            canvas.label(line, &axis::rounded(*level, 15));
        }
    }
    canvas.legend(Marker(Symbol::Line, GREY), "contours");
}

/// Round levels that part the grid into about equal areas. A rugged function gets fewer.
fn levels(values: &[f64]) -> Vec<f64> {
    let finite = sorted(values);
    let Some(&median) = finite.get(finite.len() / 2) else { return Vec::new() };
    let crossings =
        values.windows(2).filter(|pair| (pair[0] > median) != (pair[1] > median)).count();
    let count = (60 * SIDE / crossings.max(1)).clamp(2, 2 * LEVELS);
    let level = |k: usize| {
        let [low, middle, high] =
            [0, 1, 2].map(|half| finite[(2 * k + half) * (finite.len() - 1) / (2 * count)]);
        let unit = 10f64.powf((0.5 * (middle - low).min(high - middle)).log10().floor());
        if unit > 1e-300 { (middle / unit).round() * unit } else { middle }
    };
    let mut levels: Vec<_> = (0..count).map(level).collect();
    levels.dedup();
    levels
}
