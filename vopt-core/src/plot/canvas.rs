//! Axes, a legend and shapes, through plotters.

use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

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

/// Whether an axis can span the range.
pub(super) fn can_show(range: Interval) -> bool {
    range.mag() < 1e150 && range.wid() > 1e-10 * range.mag().max(1e-140)
}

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
    ranges: [Interval; 2],
    entries: i32,
}

impl Canvas<'_, '_> {
    /// The pixel of the nearest point that is shown.
    fn pixel(&self, (x, y): Point) -> (i32, i32) {
        let [x, y] = [(x, self.ranges[0]), (y, self.ranges[1])]
            .map(|(at, range)| at.max(range.inf()).min(range.sup()));
        self.chart.backend_coord(&(x, y))
    }

    pub fn line(&self, points: &[Point], colour: RGBColor, width: u32) {
        let mut pixels: Vec<_> = points.iter().map(|&point| self.pixel(point)).collect();
        pixels.dedup();
        let _ = self.root.draw(&PathElement::new(pixels, colour.stroke_width(width)));
    }

    fn corners(&self, [x, y]: [Interval; 2]) -> Option<[(i32, i32); 2]> {
        let shown = !x.disjoint(self.ranges[0]) && !y.disjoint(self.ranges[1]);
        shown.then(|| [self.pixel((x.inf(), y.sup())), self.pixel((x.sup(), y.inf()))])
    }

    pub fn patch(&self, sides: [Interval; 2], colour: RGBColor) {
        if let Some(corners) = self.corners(sides) {
            let _ = self.root.draw(&Rectangle::new(corners, colour.filled()));
            if (corners[1].0 - corners[0].0).min(corners[1].1 - corners[0].1) > 3 {
                let _ = self.root.draw(&Rectangle::new(corners, WHITE));
            }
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

/// A tick's number, with as many digits as tell it from the next.
fn tick(range: Interval) -> impl Fn(&f64) -> String {
    let places = (1.0 - range.wid().log10().floor()).max(0.0) as usize;
    let digits = (range.mag() / range.wid()).log10().max(0.0) as usize + 2;
    move |x| {
        if places > 6 || range.mag() >= 1e7 {
            format!("{x:.digits$e}")
        } else {
            format!("{:.places$}", x + 0.0)
        }
    }
}

/// An SVG document with these axes and whatever `draw` adds.
pub(super) fn render(
    title: &str,
    axes: [(&str, Interval); 2],
    draw: impl FnOnce(&mut Canvas<'_, '_>),
) -> String {
    // plotters escapes markup, but XML cannot hold these characters at all.
    let title =
        title.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
    let (mut svg, ranges) = (String::new(), axes.map(|axis| axis.1));
    {
        let root = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        let _ = root.fill(&WHITE);
        let _ = root.draw(&Text::new(title, (80, 16), (FONT, 24)));
        let [x, y] = ranges.map(|range| range.inf()..range.sup());
        let mut builder = ChartBuilder::on(&root);
        builder
            .margin_top(50)
            .margin_right(LEGEND_WIDTH)
            .x_label_area_size(60)
            .y_label_area_size(80);
        let mut chart = builder.build_cartesian_2d(x, y).expect("writing to a string cannot fail");
        let _ = (chart.configure_mesh().disable_mesh().x_desc(axes[0].0).y_desc(axes[1].0))
            .x_labels(7)
            .x_label_formatter(&tick(ranges[0]))
            .y_label_formatter(&tick(ranges[1]))
            .label_style((FONT, 16))
            .axis_desc_style((FONT, 20))
            .draw();
        draw(&mut Canvas { root: &root, chart, ranges, entries: 0 });
    }
    svg
}
