//! The part of the space that a picture shows.

use super::axis::{Axis, can_show};
use super::{Content, Plot};
use crate::search::cells::cell;
use crate::{Error, Interval};

/// A range that is this many times wider than the result is far from it stands for no bound at all.
const VAST: f64 = 1e5;

pub(super) struct View {
    /// One variable, or two, and the axis of each.
    pub variables: Vec<usize>,
    pub axes: Vec<Axis>,
}

impl View {
    /// The axis up. With one variable it has no meaning, and boxes fill its height.
    pub fn up(&self) -> Result<Axis, Error> {
        self.axes.get(1).cloned().map_or_else(|| Axis::new("", Interval::raw(0.0, 1.0), false), Ok)
    }

    /// The sides that a box has in the picture.
    pub fn sides(&self, ranges: &[Interval]) -> [Interval; 2] {
        [0, 1].map(|k| self.variables.get(k).map_or(Interval::ENTIRE, |&i| ranges[i]))
    }
}

/// The start box, with each unbounded or vast side cut down to the surroundings of the result.
pub(super) fn around(start: &[Interval], content: &Content<'_>) -> Vec<Interval> {
    let side = |(i, &range): (usize, &Interval)| {
        let sides = content
            .series
            .iter()
            .flat_map(|series| &series.boxes)
            .filter_map(|ranges| ranges.get(i));
        let near =
            sides.copied().filter(|side| side.mag() < 1e100 && side.wid() < 0.1 * range.wid());
        let found = near.reduce(Interval::convex_hull);
        let hull = found.unwrap_or_else(|| Interval::point(cell::centre(range)));
        let margin = hull.wid().max(hull.mag()).max(1.0);
        let is_vast = !range.is_common_interval() || found.is_some() && range.wid() > VAST * margin;
        if is_vast { range.intersection(hull + Interval::raw(-margin, margin)) } else { range }
    };
    start.iter().enumerate().map(side).collect()
}

impl Plot<'_> {
    pub(super) fn view(&self) -> Result<View, Error> {
        let problem = self.problem()?;
        let count = problem.variables;
        let window = self.window.clone().unwrap_or_else(|| Ok(problem.start.to_vec()))?;
        let mut marks =
            self.content.stats.record.iter().flat_map(|record| record.discarded.first());
        if window.len() != count {
            return Err(Error::WrongCount { expected: count, given: window.len() });
        }
        if self.content.series.iter().any(|series| series.boxes[0].len() != count)
            || marks.any(|mark| mark.ranges.len() < count)
        {
            return Err(Error::argument(
                "result",
                "it has another number of variables than the search",
            ));
        }
        let is_fixed = |i: usize| window[i].is_common_interval() && !can_show(window[i]);
        let free: Vec<_> = (0..count).filter(|&i| !is_fixed(i)).take(2).collect();
        let variables = match self.pair {
            Some([i, j]) if i == j || count > 1 && i.max(j) >= count => {
                return Err(Error::argument(
                    "pair",
                    format!("it must be two different variables below {count}"),
                ));
            }
            Some(pair) if count > 1 => pair.into(),
            _ if free.is_empty() => vec![0],
            _ => free,
        };
        let axis =
            |(&i, logarithmic): (&usize, bool)| Axis::new(&self.names[i], window[i], logarithmic);
        let axes = variables.iter().zip(self.logarithmic).map(axis).collect::<Result<_, _>>()?;
        Ok(View { variables, axes })
    }
}
