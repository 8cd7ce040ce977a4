//! SVG pictures of a result. They illustrate, and prove nothing.

mod axis;
mod canvas;
mod contour;
mod data;
mod landscape;
mod paving;
mod record;
mod sample;
mod view;

pub use data::fit;

use std::borrow::Cow;

use crate::search::problem::Task;
use crate::{
    Bounds, CriticalPoints, Error, Interval, Kind, Optimum, Paving, Roots, Search, Stats,
    Undecided, Verdict,
};
use canvas::{BLACK, BLUE, GREEN, Marker, ORANGE, SKY, Symbol, VERMILION};

/// A result that can be drawn: an [`Optimum`], [`CriticalPoints`], [`Roots`], a [`Verdict`] or a
/// [`Paving`]. This trait is sealed.
pub trait Drawable: sealed::Sealed {}

mod sealed {
    pub struct Content<'r>(pub(super) super::Content<'r>);

    pub trait Sealed {
        fn content(&self) -> Content<'_>;
    }
}

/// Boxes that are drawn alike.
struct Series<'r> {
    label: &'static str,
    marker: Marker,
    boxes: Vec<Cow<'r, [Interval]>>,
}

struct Content<'r> {
    series: Vec<Series<'r>>,
    stats: &'r Stats,
}

fn series<'r, T: AsRef<[Interval]> + 'r>(
    label: &'static str,
    marker: Marker,
    items: impl IntoIterator<Item = &'r T>,
) -> Series<'r> {
    Series { label, marker, boxes: items.into_iter().map(|item| item.as_ref().into()).collect() }
}

fn with_undecided<'r>(
    mut found: Vec<Series<'r>>,
    undecided: &'r [Undecided],
    stats: &'r Stats,
) -> sealed::Content<'r> {
    found.push(series("undecided", Marker(Symbol::Square, BLACK), undecided));
    sealed::Content(Content { series: found, stats })
}

impl Drawable for Optimum {}
impl sealed::Sealed for Optimum {
    fn content(&self) -> sealed::Content<'_> {
        with_undecided(
            vec![series("optimizers", Marker(Symbol::Disc, VERMILION), &self.regions)],
            &[],
            &self.stats,
        )
    }
}

impl Drawable for CriticalPoints {}
impl sealed::Sealed for CriticalPoints {
    fn content(&self) -> sealed::Content<'_> {
        let kinds = [
            (Kind::Minimum, "minima", Marker(Symbol::Disc, BLUE)),
            (Kind::Maximum, "maxima", Marker(Symbol::Triangle, VERMILION)),
            (Kind::Saddle, "saddles", Marker(Symbol::Cross, BLACK)),
            (Kind::Unknown, "others", Marker(Symbol::Square, GREEN)),
        ];
        let found = kinds.map(|(kind, label, marker)| {
            series(label, marker, self.points.iter().filter(move |point| point.kind == kind))
        });
        with_undecided(found.into(), &self.undecided, &self.stats)
    }
}

impl Drawable for Roots {}
impl sealed::Sealed for Roots {
    fn content(&self) -> sealed::Content<'_> {
        with_undecided(
            vec![series("roots", Marker(Symbol::Disc, BLACK), &self.roots)],
            &self.undecided,
            &self.stats,
        )
    }
}

impl Drawable for Verdict {}
impl sealed::Sealed for Verdict {
    fn content(&self) -> sealed::Content<'_> {
        let thin = |point: &[f64]| point.iter().copied().map(Interval::point).collect();
        let boxes = self.counterexample().map(thin).into_iter().collect();
        let found =
            Series { label: "counterexample", marker: Marker(Symbol::Disc, VERMILION), boxes };
        with_undecided(vec![found], &self.undecided, &self.stats)
    }
}

impl Drawable for Paving {}
impl sealed::Sealed for Paving {
    fn content(&self) -> sealed::Content<'_> {
        let boundary = series("boundary", Marker(Symbol::Patch, ORANGE), &self.boundary);
        let inside = series("inside", Marker(Symbol::Patch, SKY), &self.inside);
        with_undecided(vec![boundary, inside], &[], &self.stats)
    }
}

/// The settings of a picture. [`Search::plot`] makes one.
#[must_use = "a plot draws nothing until one of its pictures is asked for"]
pub struct Plot<'p> {
    problem: Result<crate::search::problem::Problem<'p>, Error>,
    names: Vec<String>,
    content: Content<'p>,
    title: String,
    pair: Option<[usize; 2]>,
    logarithmic: [bool; 2],
    window: Option<Result<Vec<Interval>, Error>>,
}

impl<K> Search<'_, K> {
    /// Prepares pictures of a result of this search.
    pub fn plot<'p>(&'p self, result: &'p impl Drawable) -> Plot<'p> {
        let mut content = result.content().0;
        content.series.retain(|series| !series.boxes.is_empty());
        let problem = self.problem(Task::Roots);
        Plot {
            names: problem
                .as_ref()
                .map_or(Vec::new(), |problem| self.source.names(problem.variables)),
            problem,
            content,
            title: String::new(),
            pair: None,
            logarithmic: [false; 2],
            window: None,
        }
    }
}

impl Plot<'_> {
    /// The text above the picture.
    pub fn title(mut self, title: &str) -> Self {
        self.title = title.into();
        self
    }

    /// The variables that run across and up, counted from 0. The default is the first two that
    /// are not fixed. The others are held at the first point of the result.
    pub fn pair(mut self, across: usize, up: usize) -> Self {
        self.pair = Some([across, up]);
        self
    }

    /// Shows this range of each variable. The default is the search's box, which must then be bounded.
    pub fn window(mut self, bounds: impl Bounds) -> Self {
        self.window = Some(bounds.intervals());
        self
    }

    /// Shows the search's box, but only the part around the result where a range is unbounded or
    /// vast.
    pub fn window_around_result(mut self) -> Self {
        self.window = Some(
            self.problem()
                .map(|problem| view::around(&problem.start[..problem.variables], &self.content)),
        );
        self
    }

    /// Makes the axis across, the axis up, or both logarithmic. A variable on such an axis must be
    /// positive in the whole window.
    pub fn logarithmic(mut self, across: bool, up: bool) -> Self {
        self.logarithmic = [across, up];
        self
    }

    fn problem(&self) -> Result<&crate::search::problem::Problem<'_>, Error> {
        self.problem.as_ref().map_err(Error::clone)
    }
}
