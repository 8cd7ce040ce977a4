//! Data with a fitted curve.

use super::axis::Axis;
use super::canvas::{self, BLUE, Marker, Symbol, VERMILION};
use crate::{Error, Interval};

/// Draws data as points, and a curve through its own points in their order. `names` are those of the
/// axis across and the axis up, and `logarithmic` says which of the two are.
///
/// # Errors
/// If no point of the data can be shown on such axes.
pub fn fit(
    title: &str,
    names: [&str; 2],
    logarithmic: [bool; 2],
    data: &[(f64, f64)],
    curve: &[(f64, f64)],
) -> Result<String, Error> {
    let across = Axis::around(names[0], data.iter().map(|point| point.0), logarithmic[0])?;
    let observed = || data.iter().map(|point| point.1);
    let near = Axis::around(names[1], observed(), logarithmic[1])?.range;
    // The axis makes room for a curve that passes the data, but not for a pole.
    let near = near + Interval::raw(-0.5, 0.5) * Interval::point(near.wid());
    let fitted = curve.iter().map(|point| point.1).filter(|&y| near.contains(y) && !logarithmic[1]);
    let up = Axis::around(names[1], observed().chain(fitted), logarithmic[1])?;
    Ok(canvas::render(title, [&across, &up], |canvas| {
        let marker = Marker(Symbol::Disc, BLUE);
        for &(x, y) in data {
            canvas.region(
                [x, y].map(Interval::point),
                marker,
                if data.len() > 300 { 2 } else { 4 },
            );
        }
        canvas.legend(marker, &format!("data ({})", data.len()));
        canvas.broken_line(curve, VERMILION, 2);
        canvas.legend(Marker(Symbol::Line, VERMILION), "best fit");
    }))
}
