//! An axis, which is linear or logarithmic.

use crate::{Error, Interval};

#[derive(Clone)]
pub(super) struct Axis {
    pub name: String,
    pub range: Interval,
    logarithmic: bool,
}

/// Whether an axis can span the range.
pub(super) fn can_show(range: Interval) -> bool {
    range.mag() < 1e150 && range.wid() > 1e-10 * range.mag().max(1e-140)
}

impl Axis {
    pub fn new(name: &str, range: Interval, logarithmic: bool) -> Result<Self, Error> {
        if !can_show(range) {
            let reason = "a variable's range is unbounded or too thin to show; call `window`";
            return Err(Error::argument("window", reason));
        }
        if logarithmic && range.inf() <= 0.0 {
            return Err(Error::argument(
                "logarithmic axis",
                format!("{name} is not positive in all of {range}"),
            ));
        }
        Ok(Self { name: name.into(), range, logarithmic })
    }

    /// An axis with a margin around the values that it can show.
    pub fn around(
        name: &str,
        values: impl Iterator<Item = f64>,
        logarithmic: bool,
    ) -> Result<Self, Error> {
        let shown = values.filter(|&value| value.abs() < 1e140 && (!logarithmic || value > 1e-140));
        let hull =
            shown.fold(Interval::EMPTY, |hull, value| hull.convex_hull(Interval::point(value)));
        if hull.is_empty() {
            let kind = if logarithmic { "positive" } else { "finite" };
            return Err(Error::argument("picture", format!("there is no {kind} {name} to draw")));
        }
        let range = if logarithmic {
            let factor = (hull.sup() / hull.inf()).powf(0.03).max(1.001);
            Interval::raw(hull.inf() / factor, hull.sup() * factor)
        } else {
            let margin = (0.05 * hull.wid()).max(1e-6 * hull.mag()).max(1e-100);
            hull + Interval::raw(-margin, margin)
        };
        Self::new(name, range, logarithmic)
    }

    /// Where the nearest value that is shown lies, on the scale of [`span`](Self::span).
    pub fn place(&self, value: f64) -> f64 {
        let value = value.max(self.range.inf()).min(self.range.sup());
        if self.logarithmic { value.log10() } else { value }
    }

    fn value(&self, place: f64) -> f64 {
        if self.logarithmic { 10f64.powf(place) } else { place }
    }

    pub fn span(&self) -> std::ops::Range<f64> {
        self.place(self.range.inf())..self.place(self.range.sup())
    }

    /// The value at `step`, of `nodes` that are evenly spread.
    pub fn along(&self, step: f64, nodes: usize) -> f64 {
        let span = self.span();
        self.value(span.start + (span.end - span.start) * step / (nodes - 1) as f64)
    }

    /// The most ticks. Over several powers of ten, they stand on those powers.
    pub fn ticks(&self, usual: usize) -> usize {
        let powers = (self.span().end.floor() - self.span().start.ceil()) as usize + 1;
        if self.logarithmic && powers >= 3 { usual.min(powers + 1) } else { usual }
    }

    /// A tick's number, with as many digits as tell it from the next.
    pub fn tick(&self, place: f64) -> String {
        let (x, range) = (self.value(place), self.range);
        let places = (1.0 - range.wid().log10().floor()).max(0.0) as usize;
        let digits = (range.mag() / range.wid()).log10().max(0.0) as usize + 2;
        if self.logarithmic {
            rounded(x, digits + 1)
        } else if places > 6 || range.mag() >= 1e7 {
            format!("{x:.digits$e}")
        } else {
            format!("{:.places$}", x + 0.0)
        }
    }
}

/// A number to so many significant digits, with no trailing zeros.
pub(super) fn rounded(x: f64, digits: usize) -> String {
    let x: f64 = format!("{x:.*e}", digits - 1).parse().expect("a float reads back");
    if x == 0.0 || (1e-3..1e6).contains(&x.abs()) {
        format!("{}", x + 0.0)
    } else {
        format!("{x:e}")
    }
}
