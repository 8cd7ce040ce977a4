//! Runs the search that a problem asks for.
//!
//! A bound such as 0.1 is no double. Constraints can hold a variable to it, but they make a problem
//! harder if it has none. So the search runs on the doubles around the bounds first. If all that it
//! finds lies within the exact bounds, as is usual, that answers the exact problem too.

use std::time::{Duration, Instant};

use vopt::{Cancel, CriticalPoints, Optimum, Paving, Roots, Search, Stats, Verdict};

use crate::arguments::Settings;
use crate::problem::Extent;
use crate::{Error, Goal, Problem};

/// The gap of a search that is given none.
const TOLERANCE: f64 = 1e-9;
/// The boxes in which a search of the exact problem confirms a point of the outer one.
const BRIEF: u64 = 64;

#[derive(serde::Serialize)]
#[serde(untagged)]
pub enum Answer {
    Optimum(Optimum),
    Roots(Roots),
    Critical(CriticalPoints),
    Verdict(Verdict),
    Paving(Paving),
}

#[derive(Clone, Copy, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Solved,
    Infeasible,
    Undecided,
    Stopped,
}

impl Answer {
    pub fn stats(&self) -> &Stats {
        match self {
            Self::Optimum(best) => &best.stats,
            Self::Roots(found) => &found.stats,
            Self::Critical(found) => &found.stats,
            Self::Verdict(verdict) => &verdict.stats,
            Self::Paving(paving) => &paving.stats,
        }
    }

    /// The best point that is found, if the task has one.
    pub fn point(&self) -> Option<Vec<f64>> {
        match self {
            Self::Optimum(best) => best.point().map(|point| point.to_vec()),
            _ => None,
        }
    }
}

pub struct Solver<'s> {
    problem: &'s Problem,
    settings: &'s Settings,
    began: Instant,
    cancel: Cancel,
}

impl<'s> Solver<'s> {
    /// The time limit counts from `began`. From here on Ctrl-C stops the search, and a second one
    /// the program.
    pub fn new(problem: &'s Problem, settings: &'s Settings, began: Instant) -> Self {
        let cancel = Cancel::new();
        let (handle, mut pressed) = (cancel.clone(), false);
        // Without a handler, Ctrl-C ends the program as it does any other.
        _ = ctrlc::set_handler(move || {
            if std::mem::replace(&mut pressed, true) {
                std::process::exit(130);
            }
            handle.cancel();
        });
        Self { problem, settings, began, cancel }
    }

    pub fn status(&self, answer: &Answer) -> Status {
        let stopped = answer.stats().stop.is_some();
        let solved = match answer {
            Answer::Optimum(best) if best.is_infeasible() => return Status::Infeasible,
            Answer::Optimum(best) => self.is_narrow(best),
            Answer::Roots(found) => !stopped && found.undecided.is_empty(),
            Answer::Critical(found) => !stopped && found.undecided.is_empty(),
            Answer::Verdict(verdict) => verdict.is_proven() || verdict.counterexample().is_some(),
            Answer::Paving(set) if set.inside.is_empty() && set.boundary.is_empty() => {
                return Status::Infeasible;
            }
            Answer::Paving(_) => !stopped,
        };
        match (solved, stopped) {
            (true, _) => Status::Solved,
            (false, true) => Status::Stopped,
            (false, false) => Status::Undecided,
        }
    }

    fn is_narrow(&self, best: &Optimum) -> bool {
        let gap = self.settings.gap.unwrap_or(TOLERANCE);
        best.value.is_common_interval() && best.value.wid() <= gap * best.value.mag().max(1.0)
    }

    /// Critical points and volumes depend on which variables are fixed, so that must be plain.
    fn check_dimension(&self) -> Result<(), Error> {
        let Problem { goal, exactly_fixed, perhaps_fixed, .. } = self.problem;
        match (goal, exactly_fixed.as_ref().or(perhaps_fixed.as_ref()), perhaps_fixed) {
            (Goal::Paving, Some(name), _) => Err(Error::new(format!(
                "a paving cannot fix `{name}` at a number that is no double; \
                 write the number in its place, or add `--uncertain {name}`"
            ))),
            (Goal::Critical(_), _, Some(name)) => Err(Error::new(format!(
                "the bounds of `{name}` are too close to tell whether they are equal; \
                 to fix it, write both alike"
            ))),
            _ => Ok(()),
        }
    }

    pub fn solve(&self) -> Result<Answer, Error> {
        let problem = self.problem;
        self.check_dimension()?;
        let outer_is_easier = match problem.goal {
            Goal::Minimize(_) | Goal::Maximize(_) | Goal::AtLeast(..) | Goal::AtMost(..) => {
                problem.constraints.is_empty()
            }
            // On the doubles around its one value, a fixed variable would be an unknown.
            Goal::Critical(_) | Goal::Roots => problem.exactly_fixed.is_none(),
            Goal::Paving => false,
        };
        if !(outer_is_easier && problem.has_exact_bounds()) {
            return Ok(self.run(Extent::Exact, self.settings)?);
        }
        let outer = match self.run(Extent::Outer, self.settings) {
            // The checkpoint may be one of the second search.
            Err(error @ vopt::Error::Checkpoint { .. }) if self.settings.resume.is_some() => {
                return Ok(self.run(Extent::Exact, self.settings).map_err(|_| error)?);
            }
            outer => outer?,
        };
        if !self.lies_within_bounds(&outer) {
            return self.within_bounds(outer);
        }
        Ok(match outer {
            // The worse end of its value may come from a point that is outside the bounds.
            Answer::Verdict(mut verdict) if verdict.counterexample().is_none() => {
                verdict.value = self.or_worse(verdict.value);
                Answer::Verdict(verdict)
            }
            outer => outer,
        })
    }

    fn lies_within_bounds(&self, answer: &Answer) -> bool {
        let holds = |ranges: &[_]| self.problem.surely_holds(ranges);
        match answer {
            Answer::Optimum(best) => best.regions.iter().all(|region| holds(&region.bounds)),
            Answer::Roots(found) => found.roots.iter().all(|root| holds(&root.bounds)),
            Answer::Critical(found) => found.points.iter().all(|point| holds(&point.bounds)),
            Answer::Verdict(verdict) => {
                let point = verdict.counterexample().unwrap_or_default().iter();
                // An open verdict may be due to the margin, unless a limit left it open.
                (verdict.undecided.is_empty() || verdict.stats.stop.is_some())
                    && holds(&Vec::from_iter(point.copied().map(vopt::Interval::point)))
            }
            Answer::Paving(_) => false,
        }
    }

    /// The answer to the exact problem, where that to the outer one reaches past the bounds.
    fn within_bounds(&self, outer: Answer) -> Result<Answer, Error> {
        let stopped = outer.stats().stop.is_some();
        if let Answer::Optimum(best) = &outer
            && (stopped || self.settings.gap.is_some())
        {
            let confirmed = self.confirmed(best)?;
            if stopped || self.is_narrow(&confirmed) {
                return Ok(Answer::Optimum(confirmed));
            }
        }
        // The second search takes over the checkpoint that the first has just written.
        let mut settings = Settings { resume: None, ..self.settings.clone() };
        if stopped {
            settings.checkpoint = None;
        } else if let Some(path) = &settings.checkpoint
            && outer.stats().rank == 0
            && outer.stats().checkpoint_error.is_none()
        {
            _ = path.canonicalize().and_then(std::fs::remove_file);
        }
        let mut exact = self.run(Extent::Exact, &settings)?;
        if let (Answer::Optimum(exact), Answer::Optimum(outer)) = (&mut exact, &outer) {
            self.tighten(exact, outer);
        }
        Ok(exact)
    }

    /// A short search of the exact problem from the outer one's best point, with both their bounds.
    fn confirmed(&self, outer: &Optimum) -> Result<Optimum, Error> {
        let mut search = self.problem.objective(Extent::Exact).box_limit(BRIEF).threads(1);
        if let Some(gap) = self.settings.gap {
            search = search.gap(gap);
        }
        if let Some(point) = outer.point() {
            search = search.start(&self.problem.clamped(point.iter().copied()));
        }
        let mut exact = self.optimum(&search.time_limit(Duration::from_secs(1)))?;
        self.tighten(&mut exact, outer);
        exact.stats = outer.stats.clone();
        Ok(exact)
    }

    /// The exact problem's optimum is no better than that of the outer one.
    fn tighten(&self, exact: &mut Optimum, outer: &Optimum) {
        exact.value = exact.value.intersection(self.or_worse(outer.value));
    }

    fn or_worse(&self, value: vopt::Interval) -> vopt::Interval {
        let worse = if self.maximizes() { (f64::NEG_INFINITY, 0.0) } else { (0.0, f64::INFINITY) };
        value + vopt::Interval::new(worse.0, worse.1).expect("the ends are in order")
    }

    fn maximizes(&self) -> bool {
        matches!(self.problem.goal, Goal::Maximize(_) | Goal::AtMost(..))
    }

    fn optimum(&self, search: &Search<'_>) -> Result<Optimum, vopt::Error> {
        if self.maximizes() { search.maximize() } else { search.minimize() }
    }

    fn run(&self, extent: Extent, settings: &Settings) -> Result<Answer, vopt::Error> {
        let search = || self.set_up(self.problem.objective(extent), settings);
        match &self.problem.goal {
            Goal::Minimize(_) | Goal::Maximize(_) => {
                let mut search = search();
                if let Some(gap) = settings.gap {
                    search = search.gap(gap);
                }
                if let Some(start) = &self.problem.start {
                    search = search.start(start);
                }
                self.optimum(&search).map(Answer::Optimum)
            }
            Goal::Critical(_) => search().critical_points().map(Answer::Critical),
            Goal::AtLeast(_, bound) => search().prove_at_least(*bound).map(Answer::Verdict),
            Goal::AtMost(_, bound) => search().prove_at_most(*bound).map(Answer::Verdict),
            Goal::Paving => search().pave().map(Answer::Paving),
            Goal::Roots => {
                self.set_up(self.problem.system(extent), settings).roots().map(Answer::Roots)
            }
        }
    }

    fn set_up<K>(&self, search: Search<'static, K>, settings: &Settings) -> Search<'static, K> {
        let mut search = search.cancel_with(&self.cancel);
        // An observer costs a little, so there is none where no one sees the bar.
        if std::io::IsTerminal::is_terminal(&std::io::stderr()) {
            search = search.progress_bar();
        }
        if let Some(limit) = settings.time_limit {
            search = search.time_limit(limit.saturating_sub(self.began.elapsed()));
        }
        if let Some(width) = settings.resolution {
            search = search.resolution(width);
        }
        if let Some(count) = settings.threads {
            search = search.threads(count);
        }
        if let Some(path) = &settings.checkpoint {
            search = search.checkpoint(path);
        }
        if let Some(path) = &settings.resume {
            search = search.resume(path);
        }
        search
    }
}
