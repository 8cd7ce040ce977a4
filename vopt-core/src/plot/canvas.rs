//! Axes, a legend and shapes, through plotters.

use std::collections::BTreeSet;

use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::Axis;
use crate::Interval;

// Okabe and Ito's colours, which people with any colour blindness can tell apart.
pub(super) const BLACK: RGBColor = RGBColor(0, 0, 0);
pub(super) const ORANGE: RGBColor = RGBColor(230, 159, 0);
pub(super) const SKY: RGBColor = RGBColor(86, 180, 233);
pub(super) const GREEN: RGBColor = RGBColor(0, 158, 115);
pub(super) const YELLOW: RGBColor = RGBColor(240, 228, 66);
pub(super) const BLUE: RGBColor = RGBColor(0, 114, 178);
pub(super) const VERMILION: RGBColor = RGBColor(213, 94, 0);
pub(super) const PURPLE: RGBColor = RGBColor(204, 121, 167);
pub(super) const GREY: RGBColor = RGBColor(185, 185, 185);

/// The shade of what is not feasible.
pub(super) const MIST: RGBColor = RGBColor(228, 228, 234);

const SIZE: (u32, u32) = (920, 760);
const LEGEND_WIDTH: u32 = 190;
const FONT: &str = "sans-serif";

pub(super) type Point = (f64, f64);

#[derive(Clone, Copy)]
pub(super) enum Symbol {
    Disc,
    Triangle,
    Cross,
    Square,
    Line,
    Patch,
}

#[derive(Clone, Copy)]
pub(super) struct Marker(pub Symbol, pub RGBColor);

type Area<'s> = DrawingArea<SVGBackend<'s>, plotters::coord::Shift>;

fn mark(area: &Area<'_>, (x, y): (i32, i32), Marker(shape, colour): Marker, r: i32) {
    let corners = [(x - r, y - r), (x + r, y + r)];
    // Writing to a string cannot fail.
    let _ = match shape {
        Symbol::Disc => area.draw(&Circle::new((x, y), r, colour.filled())),
        Symbol::Triangle => area.draw(&TriangleMarker::new((x, y), r + 1, colour.filled())),
        Symbol::Cross => area.draw(&PathElement::new(
            [corners[0], corners[1], (x, y), (x - r, y + r), (x + r, y - r)],
            colour,
        )),
        Symbol::Square => area.draw(&Rectangle::new(corners, colour)),
        Symbol::Patch => area.draw(&Rectangle::new(corners, colour.filled())),
        Symbol::Line => {
            area.draw(&PathElement::new([(x - 2 * r, y), (x + 2 * r, y)], colour.stroke_width(2)))
        }
    };
}

pub(super) struct Canvas<'c, 's> {
    root: &'c Area<'s>,
    chart: ChartContext<'c, SVGBackend<'s>, Cartesian2d<RangedCoordf64, RangedCoordf64>>,
    axes: [&'c Axis; 2],
    entries: i32,
    /// Where numbers are written, so that no two overlap.
    labelled: Vec<(i32, i32)>,
}

impl Canvas<'_, '_> {
    /// The pixel of the nearest point that is shown.
    fn pixel(&self, (x, y): Point) -> (i32, i32) {
        self.chart.backend_coord(&(self.axes[0].place(x), self.axes[1].place(y)))
    }

    pub fn line(&self, points: &[Point], colour: RGBColor, width: u32) {
        let mut pixels: Vec<_> = points.iter().map(|&point| self.pixel(point)).collect();
        pixels.dedup();
        let _ = self.root.draw(&PathElement::new(pixels, colour.stroke_width(width)));
    }

    /// A line with gaps where its points are out of view or NaN.
    pub fn broken_line(&self, points: &[Point], colour: RGBColor, width: u32) {
        let runs = points.split(|point| !self.axes[1].range.contains(point.1));
        runs.filter(|run| run.len() > 1).for_each(|run| self.line(run, colour, width));
    }

    fn corners(&self, [x, y]: [Interval; 2]) -> Option<[(i32, i32); 2]> {
        let shown = !x.disjoint(self.axes[0].range) && !y.disjoint(self.axes[1].range);
        shown.then(|| [self.pixel((x.inf(), y.sup())), self.pixel((x.sup(), y.inf()))])
    }

    /// Fills boxes. Of those that cover the same pixels, one is drawn.
    pub fn patches(&self, boxes: impl Iterator<Item = [Interval; 2]>, colour: RGBColor) {
        for [a, b] in BTreeSet::from_iter(boxes.filter_map(|sides| self.corners(sides))) {
            // A box that is thinner than a pixel would not show.
            let corners = [a, (b.0.max(a.0 + 1), b.1.max(a.1 + 1))];
            let _ = self.root.draw(&Rectangle::new(corners, colour.filled()));
            if (b.0 - a.0).min(b.1 - a.1) > 3 {
                let _ = self.root.draw(&Rectangle::new(corners, WHITE));
            }
        }
    }

    /// A rectangle with no outline.
    pub fn shade(&self, corners: [Point; 2], colour: RGBColor) {
        let _ = self
            .root
            .draw(&Rectangle::new(corners.map(|corner| self.pixel(corner)), colour.filled()));
    }

    /// Writes `text` at a point of `line` where it has room, if there is one.
    pub fn label(&mut self, line: &[Point], text: &str) {
        let (across, up) = self.chart.plotting_area().get_pixel_range();
        let has_room = |&(x, y): &(i32, i32)| {
            (across.start + 30..across.end - 30).contains(&x)
                && (up.start + 10..up.end - 10).contains(&y)
                && self
                    .labelled
                    .iter()
                    .all(|other| (other.0 - x).abs() > 60 || (other.1 - y).abs() > 20)
        };
        let from_middle = line.iter().cycle().skip(line.len() / 2).take(line.len());
        if let Some((x, y)) = from_middle.map(|&point| self.pixel(point)).find(has_room) {
            let half = 7 * text.len() as i32 / 2 + 2;
            let _ = self.root.draw(&Rectangle::new(
                [(x - half, y - 7), (x + half, y + 7)],
                WHITE.mix(0.85).filled(),
            ));
            let style = TextStyle::from((FONT, 15)).pos(Pos::new(HPos::Center, VPos::Center));
            let _ = self.root.draw(&Text::new(text, (x, y), style));
            self.labelled.push((x, y));
        }
    }

    /// The marker for a small box, and the outline for one that is larger than the marker.
    pub fn region(&self, sides: [Interval; 2], marker: Marker, radius: i32) {
        match self.corners(sides) {
            Some([a, b]) if (b.0 - a.0).max(b.1 - a.1) <= 2 * radius => {
                mark(self.root, a, marker, radius)
            }
            Some(corners) => {
                drop(self.root.draw(&Rectangle::new(corners, marker.1.stroke_width(2))))
            }
            None => {}
        }
    }

    pub fn legend(&mut self, marker: Marker, label: &str) {
        let (x, y) = ((SIZE.0 - LEGEND_WIDTH) as i32 + 16, 70 + 26 * self.entries);
        mark(self.root, (x, y), marker, 5);
        let _ = self.root.draw(&Text::new(label, (x + 18, y - 6), (FONT, 17)));
        self.entries += 1;
    }
}

/// A user's text, as XML can hold it. plotters escapes markup, but these characters have no escape.
fn plain(text: &str) -> String {
    const LONGEST: usize = 80;
    let text = text.chars().take(LONGEST).chain(text.chars().nth(LONGEST).map(|_| '…'));
    text.map(|c| if c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') { ' ' } else { c })
        .collect()
}

/// An SVG document with these axes and whatever `draw` adds.
pub(super) fn render(
    title: &str,
    axes: [&Axis; 2],
    draw: impl FnOnce(&mut Canvas<'_, '_>),
) -> String {
    let (mut svg, [across, up]) = (String::new(), axes);
    {
        let root = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        let _ = root.fill(&WHITE);
        let _ = root.draw(&Text::new(plain(title), (80, 16), (FONT, 24)));
        let mut builder = ChartBuilder::on(&root);
        builder
            .margin_top(50)
            .margin_right(LEGEND_WIDTH)
            .x_label_area_size(60)
            .y_label_area_size(80);
        let mut chart = builder
            .build_cartesian_2d(across.span(), up.span())
            .expect("writing to a string cannot fail");
        let _ = (chart
            .configure_mesh()
            .disable_mesh()
            .x_desc(plain(&across.name))
            .y_desc(plain(&up.name)))
        .x_labels(across.ticks(7))
        .y_labels(up.ticks(11))
        .x_label_formatter(&|&place| across.tick(place))
        .y_label_formatter(&|&place| up.tick(place))
        .label_style((FONT, 16))
        .axis_desc_style((FONT, 20))
        .draw();
        draw(&mut Canvas { root: &root, chart, axes, entries: 0, labelled: Vec::new() });
    }
    svg
}
