//! The feasible set, as boxes.

use super::{Search, Stats};
use crate::search::cells::cell::Cell;
use crate::search::cells::merge;
use crate::search::problem::{Problem, Task};
use crate::{Error, Interval};

/// The set of points where the function is defined and the constraints hold.
///
/// Two of its boxes share at most a face.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Paving {
    /// Every point of each of these is in the set.
    pub inside: Vec<Vec<Interval>>,
    /// These hold all other points of the set.
    pub boundary: Vec<Vec<Interval>>,
    /// What the search did.
    pub stats: Stats,
    #[cfg(feature = "serde")]
    version: crate::stored::Version,
    volume: Interval,
}

impl Paving {
    /// Holds the volume of the set, in the variables that the bounds do not fix. An integer variable
    /// counts its values.
    pub fn volume(&self) -> Interval {
        self.volume
    }

    /// Whether the search ran to its end. If a limit stopped it, the boundary is only coarser.
    pub fn is_complete(&self) -> bool {
        self.stats.stop.is_none()
    }
}

fn volume(problem: &Problem<'_>, cell: &Cell) -> Interval {
    let side = |i: usize| {
        let (range, ends) = (cell.ranges[i], f64::from(u8::from(problem.is_integer(i))));
        let length = Interval::point(range.sup()) - range.inf() + ends;
        if length.is_empty() { Interval::raw(f64::MAX, f64::INFINITY) } else { length }
    };
    problem.open().map(side).product()
}

impl<K> Search<'_, K> {
    /// Covers the set where the constraints hold, with boxes inside it and boxes on its boundary. No
    /// side of the latter is wider than the [`resolution`](Self::resolution).
    ///
    /// ```
    /// # use vopt_core as vopt;
    /// let mut model = vopt::Model::new();
    /// let [x, y] = ["x", "y"].map(|name| model.variable(name, -2.0..=2.0));
    /// model.at_most(x.hypot(y), 1.0);
    /// let disc = model.objective(0.0).resolution(0.01).pave()?;
    /// assert!(disc.volume().contains(std::f64::consts::PI) && disc.volume().wid() < 0.1);
    /// # Ok::<(), vopt::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the bounds or a setting make no sense, a parameter is NaN, or a checkpoint cannot be used.
    pub fn pave(&self) -> Result<Paving, Error> {
        let ((mut inside, mut boundary, volume), stats) =
            self.drive(Task::Paving, |run, _, _| {
                // In a paving, a leaf is regular only if it is proven to lie inside.
                let inside = || run.leaves().filter(|leaf| leaf.regular);
                let boundary = || run.leaves().filter(|leaf| !leaf.regular).chain(run.waiting());
                let least: Interval = inside().map(|cell| volume(run.problem, cell)).sum();
                let most =
                    least + boundary().map(|cell| volume(run.problem, cell)).sum::<Interval>();
                let listed = |cells: &mut dyn Iterator<Item = &Cell>| {
                    let mut boxes: Vec<_> = cells.map(|cell| cell.ranges.to_vec()).collect();
                    merge::sort(&mut boxes);
                    boxes
                };
                (listed(&mut inside()), listed(&mut boundary()), least.convex_hull(most))
            })?;
        self.restore_parameters(inside.iter_mut().chain(&mut boundary));
        Ok(Paving {
            inside,
            boundary,
            stats,
            #[cfg(feature = "serde")]
            version: crate::stored::Version,
            volume,
        })
    }
}
