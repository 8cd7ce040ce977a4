//! The boxes of a paving.

use super::Plot;
use super::canvas::{self, Symbol};
use super::view::View;
use crate::Error;

impl Plot<'_> {
    pub(super) fn is_paving(&self) -> bool {
        self.content.series.iter().any(|series| matches!(series.marker.0, Symbol::Patch))
    }

    pub(super) fn paving(&self, view: &View) -> Result<String, Error> {
        Ok(canvas::render(&self.title, [&view.axes[0], &view.up()?], |canvas| {
            for series in &self.content.series {
                canvas
                    .patches(series.boxes.iter().map(|ranges| view.sides(ranges)), series.marker.1);
                canvas.legend(series.marker, &format!("{} ({})", series.label, series.boxes.len()));
            }
        }))
    }
}
