//! The function, with the result's points on it.

use super::canvas::{self, BLUE, Canvas, GREEN, GREY, Marker, ORANGE, PURPLE, SKY, Symbol};
use super::{Plot, View, contour};
use crate::evaluator::Order;
use crate::kernels::LANES;
use crate::search::cells::cell::{self, Ranges};
use crate::{Error, Interval};

/// The nodes on each side of the grid, and along a curve.
const SIDE: usize = 220;
const CURVE: usize = 1300;
const LEVELS: usize = 9;
const EQUATIONS: [plotters::style::RGBColor; 5] = [BLUE, ORANGE, GREEN, PURPLE, SKY];

/// The label of an equation, or `None` for an objective, and its values.
type Sampled = (Option<String>, Vec<f64>);

fn along(range: Interval, step: f64, nodes: usize) -> f64 {
    range.inf() + range.wid() * step / (nodes - 1) as f64
}

fn sorted(values: &[f64]) -> Vec<f64> {
    let mut finite: Vec<_> = values.iter().copied().filter(|value| value.abs() < 1e140).collect();
    finite.sort_by(f64::total_cmp);
    finite
}

impl Plot<'_> {
    /// The objective, or each equation, at points of the view.
    fn sample(&self, view: &View, points: &[[f64; 2]]) -> Result<Vec<Sampled>, Error> {
        let problem = self.problem()?;
        let through =
            self.content.series.first().map_or(&problem.start[..], |series| series.boxes[0]);
        let base: Ranges =
            through.iter().map(|&range| Interval::point(cell::centre(range))).collect();
        let (mut e, mut functions) = (problem.evaluator(), Vec::new());
        for chunk in points.chunks(LANES) {
            let boxes = chunk.iter().map(|point| {
                let mut ranges = base.clone();
                view.variables
                    .iter()
                    .zip(point)
                    .for_each(|(&i, &x)| ranges[i] = Interval::point(x));
                ranges
            });
            e.load_boxes(&boxes.collect::<Vec<_>>(), |_| false);
            e.evaluate(Order::Value);
            let rows = e.rows().take(EQUATIONS.len()).enumerate().map(|(k, row)| (Some(k), row.1));
            let jets = e.objective().map_or_else(|| rows.collect(), |jet| vec![(None, jet)]);
            for (place, (row, jet)) in jets.into_iter().enumerate() {
                functions.extend(
                    (place == functions.len())
                        .then(|| (row.map(|k| format!("equation {k}")), Vec::new())),
                );
                functions[place]
                    .1
                    .extend((0..chunk.len()).map(|lane| e.machine.range(jet.value, lane).mid()));
            }
        }
        Ok(functions)
    }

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

    /// The objective's contours, or the zero contours of the first five equations, with the result's
    /// points. One variable gets a curve.
    ///
    /// # Errors
    /// If the search's bounds, the pair or the window make no sense.
    pub fn landscape(&self) -> Result<String, Error> {
        let view = self.view()?;
        let [across, up] = view.ranges[..] else { return self.curve(&view) };
        let place = |(i, j): (f64, f64)| (along(across, i, SIDE), along(up, j, SIDE));
        let nodes =
            (0..SIDE * SIDE).map(|node| place(((node % SIDE) as f64, (node / SIDE) as f64)).into());
        let functions = self.sample(&view, &nodes.collect::<Vec<_>>())?;
        Ok(canvas::render(
            &self.title,
            [(&view.names[0], across), (&view.names[1], up)],
            |canvas| {
                for ((label, values), colour) in functions.iter().zip(EQUATIONS) {
                    let (colour, levels) =
                        if label.is_some() { (colour, vec![0.0]) } else { (GREY, levels(values)) };
                    for line in
                        levels.into_iter().flat_map(|level| contour::lines(values, SIDE, level))
                    {
                        canvas.line(&line.into_iter().map(place).collect::<Vec<_>>(), colour, 1);
                    }
                    canvas.legend(
                        Marker(Symbol::Line, colour),
                        label.as_deref().unwrap_or("contours"),
                    );
                }
                self.draw_points(canvas, |ranges| [0, 1].map(|k| ranges[view.variables[k]]));
            },
        ))
    }

    fn curve(&self, view: &View) -> Result<String, Error> {
        let across = view.ranges[0];
        let xs: Vec<_> = (0..CURVE).map(|step| [along(across, step as f64, CURVE), 0.0]).collect();
        let functions = self.sample(view, &xs)?;
        let all =
            sorted(&functions.iter().flat_map(|function| function.1.clone()).collect::<Vec<_>>());
        // The ends of a pole would flatten all the rest.
        let at = |share: f64| {
            all.get((share * all.len().saturating_sub(1) as f64) as usize).copied().unwrap_or(0.0)
        };
        let spread = (at(0.95) - at(0.05)).max(1e-6 * at(0.5).abs()).max(1e-100);
        let up = Interval::raw(
            at(0.0).max(at(0.05) - 2.0 * spread) - 0.05 * spread,
            at(1.0).min(at(0.95) + 2.0 * spread) + 0.05 * spread,
        );
        let height = |ranges: &[Interval]| {
            let step = (cell::centre(ranges[0]) - across.inf()) / across.wid() * (CURVE - 1) as f64;
            let on_curve = functions.first().filter(|function| function.0.is_none());
            on_curve.map_or(0.0, |function| function.1[(step.round() as usize).min(CURVE - 1)])
        };
        Ok(canvas::render(&self.title, [(&view.names[0], across), ("value", up)], |canvas| {
            for ((label, values), colour) in functions.iter().zip(EQUATIONS) {
                let points: Vec<_> = xs.iter().map(|x| x[0]).zip(values.iter().copied()).collect();
                points
                    .split(|point| !up.contains(point.1))
                    .filter(|run| run.len() > 1)
                    .for_each(|run| canvas.line(run, colour, 1));
                canvas
                    .legend(Marker(Symbol::Line, colour), label.as_deref().unwrap_or("objective"));
            }
            self.draw_points(canvas, |ranges| {
                [ranges[0], Interval::point(height(ranges).max(up.inf()).min(up.sup()))]
            });
        }))
    }
}

/// Levels that part the grid into equal areas. A rugged function gets fewer.
fn levels(values: &[f64]) -> Vec<f64> {
    let finite = sorted(values);
    let Some(&median) = finite.get(finite.len() / 2) else { return Vec::new() };
    let crossings =
        values.windows(2).filter(|pair| (pair[0] > median) != (pair[1] > median)).count();
    let count = (60 * SIDE / crossings.max(1)).clamp(2, 2 * LEVELS);
    (0..count).map(|k| finite[(2 * k + 1) * finite.len() / (2 * count)]).collect()
}
