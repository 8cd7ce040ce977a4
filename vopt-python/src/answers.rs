//! Turns results into the fields of the classes in `_results.py`.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use vopt::{CriticalPoints, Kind, Optimum, Paving, Roots, Stats, Undecided, Verdict};

use crate::interval::Interval;

pub enum Answer {
    Optimum(Optimum),
    Critical(CriticalPoints),
    Roots(Roots),
    Verdict(Verdict),
    Paving(Paving),
}

fn intervals(ranges: &[vopt::Interval]) -> Vec<Interval> {
    ranges.iter().copied().map(Interval).collect()
}

/// The bounds of a box, which Python gets as a tuple.
struct Sides<'s>(&'s [vopt::Interval]);

impl<'py> IntoPyObject<'py> for Sides<'_> {
    type Target = PyTuple;
    type Output = Bound<'py, PyTuple>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        PyTuple::new(py, intervals(self.0))
    }
}

fn boxes(items: &[impl AsRef<[vopt::Interval]>]) -> Vec<(Sides<'_>,)> {
    items.iter().map(|item| (Sides(item.as_ref()),)).collect()
}

fn undecided(regions: &[Undecided]) -> Vec<(Sides<'_>, String)> {
    regions.iter().map(|region| (Sides(&region.bounds), region.reason.to_string())).collect()
}

fn kind(kind: Kind) -> &'static str {
    match kind {
        Kind::Minimum => "minimum",
        Kind::Maximum => "maximum",
        Kind::Saddle => "saddle",
        _ => "unknown",
    }
}

impl Answer {
    pub fn stats(&self) -> &Stats {
        match self {
            Self::Optimum(best) => &best.stats,
            Self::Critical(found) => &found.stats,
            Self::Roots(found) => &found.stats,
            Self::Verdict(verdict) => &verdict.stats,
            Self::Paving(paving) => &paving.stats,
        }
    }

    /// A list of boxes has, for each, the arguments of its class.
    pub fn fields<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let (fields, stats) = (PyDict::new(py), self.stats());
        fields.set_item("stop", stats.stop.map(|stop| stop.to_string()))?;
        fields.set_item("boxes", stats.boxes)?;
        fields.set_item("seconds", stats.elapsed.as_secs_f64())?;
        fields.set_item("checkpoint_error", &stats.checkpoint_error)?;
        let report = match self {
            Self::Optimum(best) => {
                let regions =
                    best.regions.iter().map(|region| (Sides(&region.bounds), region.is_unique()));
                fields.set_item("value", Interval(best.value))?;
                fields.set_item("x", best.point().map(|point| point.to_vec()))?;
                fields.set_item("regions", Vec::from_iter(regions))?;
                best.to_string()
            }
            Self::Critical(found) => {
                let points = found.points.iter().map(|point| {
                    let [eigenvalues, multipliers] =
                        [&point.eigenvalues, &point.multipliers].map(|all| intervals(all));
                    (
                        Sides(&point.bounds),
                        kind(point.kind),
                        Interval(point.value),
                        eigenvalues,
                        multipliers,
                    )
                });
                fields.set_item("points", Vec::from_iter(points))?;
                fields.set_item("undecided", undecided(&found.undecided))?;
                found.to_string()
            }
            Self::Verdict(verdict) => {
                fields.set_item("proven", verdict.is_proven())?;
                fields.set_item("counterexample", verdict.counterexample())?;
                fields.set_item("undecided", undecided(&verdict.undecided))?;
                verdict.to_string()
            }
            Self::Paving(paving) => {
                fields.set_item("inside", boxes(&paving.inside))?;
                fields.set_item("boundary", boxes(&paving.boundary))?;
                fields.set_item("volume", Interval(paving.volume()))?;
                paving.to_string()
            }
            Self::Roots(found) => {
                fields.set_item("roots", boxes(&found.roots))?;
                fields.set_item("undecided", undecided(&found.undecided))?;
                found.to_string()
            }
        };
        fields.set_item("_report", report)?;
        Ok(fields)
    }
}
