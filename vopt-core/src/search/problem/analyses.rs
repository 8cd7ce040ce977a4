//! What is learned from a problem's formula. Each part is made when a search first needs it, so a
//! short search pays for none.

use std::sync::{Arc, OnceLock};

use vopt_graph::Formula;

use super::{Problem, Task};
use crate::Interval;
use crate::asymptotic::{self, Asymptotics};
use crate::program::Outline;
use crate::relax::{Duty, Lifted, Setting, match_spellings};
use crate::squares::Squares;

/// The most operations of a function that is relaxed, and of one that is read as a fit.
const MAX_RELAXED: usize = 300_000;
const MAX_FITTED: usize = 1 << 23;
/// The memory at which the simplex method gives up by itself.
const LARGEST_PROGRAM: usize = 64 << 20;
/// A range is searched one period at a time only if it is this wide, and has so many periods.
const MANY_PERIODS: (f64, f64) = (1e4, 2000.0);

#[derive(Default)]
pub(super) struct Analyses {
    /// The duties as the roles have them.
    plain_duties: Vec<Duty>,
    /// It comes with the duties that it has lightened.
    lifted: OnceLock<Option<(Lifted, Vec<Duty>)>>,
    squares: OnceLock<Option<Squares>>,
    asymptotics: OnceLock<Option<Asymptotics>>,
    windows: OnceLock<Vec<(usize, Interval)>>,
}

impl Analyses {
    pub fn new(outline: &Outline) -> Self {
        Self {
            plain_duties: outline.rows.iter().copied().map(Duty::of).collect(),
            ..Self::default()
        }
    }
}

impl Problem<'_> {
    fn formula(&self, limit: usize) -> Option<Arc<Formula>> {
        // No function has many more registers than nodes, so a large one need not be run to see that.
        (self.outline.cost / 64 < limit).then(|| self.program.formula(self.variables, limit))?
    }

    fn setting(&self) -> Setting<'_> {
        let sense =
            if self.task.negates() { -1.0 } else { f64::from(u8::from(self.task.cuts_off())) };
        Setting {
            start: &self.start[..self.variables],
            integers: &self.integers,
            sense,
            table: self.table,
        }
    }

    /// The problem in the form that is relaxed, unless it is too large.
    pub fn lifted(&self) -> Option<&Lifted> {
        let lift = || {
            let formula = self.formula(MAX_RELAXED).filter(|_| self.task != Task::Paving)?;
            let (lifted, mut duties) =
                (Lifted::of(&formula, &self.setting())?, self.analyses.plain_duties.clone());
            // A program keeps up to a square of numbers, in a vector that doubles as it grows.
            let bytes = lifted.columns.len().pow(2).saturating_mul(2 * size_of::<f64>());
            (bytes.min(LARGEST_PROGRAM) <= self.memory / 4).then_some(())?;
            match_spellings(&formula, &mut duties);
            lifted.lighten(&self.start[..self.variables], &mut duties);
            Some((lifted, duties))
        };
        self.analyses.lifted.get_or_init(lift).as_ref().map(|made| &made.0)
    }

    /// Whether the task has a use for the relaxation, and can afford it.
    pub fn is_relaxed(&self) -> bool {
        (self.task.optimizes() || !self.outline.rows.is_empty()) && self.lifted().is_some()
    }

    /// What a proof of feasibility must show of each constraint.
    pub fn duties(&self) -> &[Duty] {
        self.analyses
            .lifted
            .get()
            .and_then(Option::as_ref)
            .map_or(&self.analyses.plain_duties, |made| &made.1)
    }

    /// The same for the points that have the integers and the `held` variables as `point` does.
    pub fn duties_at(&self, point: &[f64], held: &[usize]) -> Vec<Duty> {
        self.duties_when_tight(point, held, &[])
    }

    /// The same if the rows in `tight` are to be exactly zero, which is more than they ask.
    pub fn duties_when_tight(&self, point: &[f64], held: &[usize], tight: &[usize]) -> Vec<Duty> {
        let mut duties = self.duties().to_vec();
        for &row in tight {
            if duties[row] == Duty::NotPositive {
                duties[row] = Duty::Zero;
            }
        }
        let is_special = held.len() + self.integers.len() + tight.len() > 0;
        if let Some((lifted, _)) =
            self.analyses.lifted.get().and_then(Option::as_ref).filter(|_| is_special)
        {
            let mut ranges = self.start[..self.variables].to_vec();
            held.iter().chain(&self.integers).for_each(|&i| ranges[i] = Interval::point(point[i]));
            lifted.lighten(&ranges, &mut duties);
        }
        duties
    }

    /// The objective as a sum of squares, if it is one.
    pub fn squares(&self) -> Option<&Squares> {
        let read = || {
            Squares::of(
                &*self.task.optimizes().then(|| self.formula(MAX_FITTED))??,
                &self.setting(),
            )
        };
        self.analyses.squares.get_or_init(read).as_ref()
    }

    /// The same, if that has been asked before and the sum is a fit.
    #[inline]
    pub fn known_squares(&self) -> Option<&Squares> {
        self.analyses.squares.get()?.as_ref().filter(|squares| squares.is_fit)
    }

    /// With `make`, it is made if it has not been.
    pub fn asymptotics(&self, make: bool) -> Option<&Asymptotics> {
        let read = || Some(Asymptotics::of(self.formula(asymptotic::MAX_NODES)?, &self.setting()));
        if make {
            self.analyses.asymptotics.get_or_init(read)
        } else {
            self.analyses.asymptotics.get()?
        }
        .as_ref()
    }

    /// The variables in which the problem repeats itself very many times, each with a part of its range
    /// that holds a whole period. For a list of solutions, only an infinite range is too long.
    pub fn windows(&self) -> &[(usize, Interval)] {
        self.analyses.windows.get_or_init(|| {
            let least = if self.task.optimizes() { MANY_PERIODS.0 } else { f64::MAX };
            let width = |i: usize| self.start[i].sup() - self.start[i].inf();
            let wide: Vec<_> = self
                .unknowns
                .iter()
                .copied()
                .filter(|&i| i < self.variables && width(i) > least)
                .collect();
            let wanted = (1..=64).contains(&wide.len()) && self.task != Task::Paving;
            let Some(formula) = wanted.then(|| self.formula(asymptotic::MAX_NODES)).flatten()
            else {
                return Vec::new();
            };
            let window = |i: usize| {
                let period = asymptotic::period(&formula, i)
                    .filter(|period| period.sup() * MANY_PERIODS.1 < width(i))?;
                let near = self.clamp(i, 0.0);
                Some((
                    i,
                    (near + Interval::raw(-1.01, 1.01) * period.sup()).intersection(self.start[i]),
                ))
            };
            wide.into_iter().filter_map(window).collect()
        })
    }
}
