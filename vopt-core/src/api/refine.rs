//! A solution, or a value, to any number of proven digits.

use super::{Objective, Search, System};
use crate::lanes::mode::Standard;
use crate::precise::{self, Digits, Equations};
use crate::{Error, Interval};

/// A minimizer, critical point or root, to many proven digits.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Refined {
    /// The objective at the point. For a root it is exactly 0.
    pub value: Digits,
    /// The coordinates of the point.
    pub point: Vec<Digits>,
}

fn refined(equations: &Equations<'_>, digits: usize) -> Result<Refined, Error> {
    precise::refine(equations, digits).map(|(value, point)| Refined { value, point })
}

fn check_region(region: &[Interval], start: &[Interval]) -> Result<(), Error> {
    if region.len() != start.len() {
        Err(Error::WrongCount { expected: start.len(), given: region.len() })
    } else if region.iter().zip(start).any(|(x, &bounds)| x.disjoint(bounds)) {
        Err(Error::argument("region", "it lies outside the bounds of the search"))
    } else if !region.iter().all(|x| x.is_common_interval()) {
        Err(Error::argument("region", "it is unbounded"))
    } else {
        Ok(())
    }
}

/// The region, with one point for each variable that the bounds fix.
fn with_fixed(region: &[Interval], start: &[Interval]) -> Vec<Interval> {
    region.iter().zip(start).map(|(&x, &all)| if all.is_singleton() { all } else { x }).collect()
}

impl<K> Search<'_, K> {
    /// The bounds of the search, with each integer variable fixed as the region has it.
    fn bounds_for(&self, region: &[Interval], start: &[Interval]) -> Result<Vec<Interval>, Error> {
        check_region(region, start)?;
        if self.uncertain.has_any() {
            let reason = "with uncertain parameters, a solution is not one point to refine";
            return Err(Error::Unsupported { reason });
        }
        let mut bounds = start.to_vec();
        for (i, range) in region.iter().enumerate().filter(|(i, _)| self.integers.contains(i)) {
            if !range.is_singleton() || range.inf().fract() != 0.0 {
                return Err(Error::argument("region", "an integer must be one whole number in it"));
            }
            bounds[i] = *range;
        }
        Ok(bounds)
    }
}

impl Search<'_, Objective> {
    /// Narrows the minimizer, maximizer or critical point in `region` to `digits` significant
    /// digits, and its value too.
    ///
    /// The result is proven to be a critical point, and the only one that the region can hold. A
    /// variable stays fixed if the region is one point on a face of the bounds. Under constraints
    /// the result is a Lagrange point of those that are active.
    ///
    /// # Errors
    /// If the region is not proven regular or holds no such point, or if `digits` is 0. The limits
    /// are 200 free variables and active constraints, and for n of them 10⁸/n² digits, or 10⁶ if
    /// that is less.
    pub fn refine(&self, region: &impl AsRef<[Interval]>, digits: usize) -> Result<Refined, Error> {
        let _mode = Standard::enter();
        let (program, start, _) = self.checked()?;
        let start = &self.bounds_for(region.as_ref(), start)?;
        let region = with_fixed(region.as_ref(), start);
        let on_face =
            |i: usize| [start[i].inf(), start[i].sup()].map(Interval::point).contains(&region[i]);
        let attempt = |free| {
            let equations = Equations::critical(program, &region, free).with_constraints()?;
            refined(&equations, digits)
        };
        let movable: Vec<_> = (0..start.len()).filter(|&i| !start[i].is_singleton()).collect();
        let inside: Vec<_> = movable.iter().copied().filter(|&i| !on_face(i)).collect();
        if inside == movable {
            return attempt(inside);
        }
        // A saddle on a face may be regular in the whole space, and not within the face.
        attempt(inside).or_else(|error| attempt(movable).map_err(|_| error))
    }

    /// The value at a point to `digits` significant digits, whatever the constraints say. The two
    /// ends of each bound must be equal.
    ///
    /// # Errors
    /// If the bounds are not one point, the function is not proven defined there, or `digits` is 0
    /// or above 10⁶.
    pub fn value_digits(&self, digits: usize) -> Result<Digits, Error> {
        let _mode = Standard::enter();
        let (program, start, _) = self.checked()?;
        if !start.iter().all(|x| x.is_singleton()) {
            return Err(Error::argument("bounds", "they must be one point, as in `[2.0..=2.0]`"));
        }
        Ok(refined(&Equations::critical(program, start, Vec::new()), digits)?.value)
    }
}

impl Search<'_, System> {
    /// Narrows the root in `region` to `digits` significant digits.
    ///
    /// The result is proven to be a root, and the only one that the region can hold.
    ///
    /// # Errors
    /// If the system is not square, the region is not proven regular or holds no root, or `digits`
    /// is 0. The limits are 200 variables, and for n of them 10⁸/n² digits, or 10⁶ if that is less.
    pub fn refine(&self, region: &impl AsRef<[Interval]>, digits: usize) -> Result<Refined, Error> {
        let _mode = Standard::enter();
        let (program, start, outline) = self.checked()?;
        let start = &self.bounds_for(region.as_ref(), start)?;
        let region = with_fixed(region.as_ref(), start);
        let square = outline.rows.len() == start.len();
        let free: Vec<_> =
            (0..start.len()).filter(|&i| square || !start[i].is_singleton()).collect();
        if free.len() != outline.rows.len() {
            let reason = "a root can be refined only with as many equations as free variables";
            return Err(Error::Unsupported { reason });
        }
        refined(&Equations::roots(program, &region, free), digits)
    }
}
