//! The short reports that results print. They show proven digits only. With `{:#}` they list
//! every proven point in full.

use std::fmt::{self, Display, Formatter};

use super::{CriticalPoints, Optimum, Paving, Reason, Roots, Stats, Undecided, Verdict};
use crate::{Interval, Kind};

/// The most lines of one list, and the most coordinates in one line.
const SHOWN: usize = 8;

fn counted(count: usize, noun: &str) -> String {
    match (count, noun.strip_suffix("um")) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{count} {stem}a"),
        _ => format!("{count} {noun}{}", if noun.ends_with('x') { "es" } else { "s" }),
    }
}

fn shown(f: &Formatter<'_>) -> usize {
    if f.alternate() { usize::MAX } else { SHOWN }
}

fn list(
    f: &mut Formatter<'_>,
    lines: impl ExactSizeIterator<Item = String>,
    shown: usize,
) -> fmt::Result {
    let hidden = lines.len().saturating_sub(shown);
    lines.take(shown).try_for_each(|line| writeln!(f, "  {line}"))?;
    if hidden > 0 { writeln!(f, "  and {hidden} more") } else { Ok(()) }
}

fn point(bounds: &[Interval], shown: usize) -> String {
    let mut coordinates: Vec<_> =
        bounds.iter().take(shown).map(|range| range.digits().to_string()).collect();
    coordinates
        .extend((bounds.len() > shown).then(|| format!("and {} more", bounds.len() - shown)));
    format!("({})", coordinates.join(", "))
}

fn undecided(f: &mut Formatter<'_>, regions: &[Undecided]) -> fmt::Result {
    if regions.is_empty() {
        return writeln!(f, "nothing is undecided");
    }
    writeln!(f, "{}", counted(regions.len(), "undecided region"))?;
    // A cover of a curve has thousands of regions, which no one reads.
    let line = |region: &Undecided| {
        let at = point(&region.bounds, SHOWN);
        match region.residuals() {
            Some(values) => {
                format!("{at}: the only candidate, with residuals {}", point(values, SHOWN))
            }
            None => format!("{at}: {}", region.reason),
        }
    };
    list(f, regions.iter().map(line), SHOWN)?;
    if regions.iter().any(|region| matches!(region.reason, Reason::Unbounded | Reason::Periodic)) {
        writeln!(
            f,
            "solutions may go on without end; give the variables finite bounds to list more"
        )?;
    }
    Ok(())
}

impl Display for Stats {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if let Some(stop) = self.stop {
            writeln!(f, "{stop}; the bounds still hold")?;
        }
        if let Some(error) = &self.checkpoint_error {
            writeln!(f, "{error}")?;
        }
        let (boxes, steps) = (self.boxes as usize, self.krawczyk_steps as usize);
        write!(
            f,
            "{}, {}, {:.1?} on {}",
            counted(boxes, "box"),
            counted(steps, "Krawczyk step"),
            self.elapsed,
            self.back_end
        )
    }
}

impl Display for Optimum {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (optimum, optimizer, side) = match self.maximum {
            true => ("maximum", "maximizer", "above"),
            false => ("minimum", "minimizer", "below"),
        };
        if self.is_infeasible() {
            writeln!(f, "infeasible: no point of the box is defined and meets the constraints")?;
            return self.stats.fmt(f);
        }
        match self.is_within_tolerance() {
            true => writeln!(f, "global {optimum} {}", self.value.digits())?,
            false => writeln!(f, "global {optimum} in {}", self.value)?,
        }
        if !self.is_feasible() {
            writeln!(f, "no feasible point with a finite value is proven")?;
        } else if !self.value.is_common_interval() && self.value.mig() > 1e100 {
            writeln!(f, "the function seems unbounded {side}")?;
        } else if !self.value.is_common_interval() {
            writeln!(f, "the function may be unbounded {side}")?;
        } else if !self.is_within_tolerance() {
            writeln!(f, "that is wider than the tolerance of {:e}", self.tolerance)?;
        }
        let stuck = self.obstacle.filter(|_| !self.is_within_tolerance());
        if let Some((region, reason)) =
            stuck.and_then(|(place, reason)| Some((self.regions.get(place)?, reason)))
        {
            writeln!(
                f,
                "stuck in {}: {}",
                point(&region.bounds, SHOWN),
                super::obstacle::advice(reason)
            )?;
        }
        let is_wide = |range: &Interval| range.wid() > 1e-2 * range.mig().max(1.0);
        if self.is_within_tolerance()
            && self.regions.iter().any(|region| region.bounds.iter().any(is_wide))
        {
            writeln!(
                f,
                "the cover is coarse: a gap ended the search early, or the {optimizer}s may fill a \
                 curve or repeat"
            )?;
        }
        if let [region] = self.regions.as_slice() {
            match region.is_unique() && self.is_feasible() {
                true => writeln!(f, "at a unique {optimizer}")?,
                false => writeln!(f, "every {optimizer} has")?,
            }
            list(
                f,
                self.names
                    .iter()
                    .zip(&region.bounds)
                    .map(|(name, range)| format!("{name} = {}", range.digits())),
                shown(f),
            )?;
        } else {
            writeln!(
                f,
                "every {optimizer} lies in one of {}",
                counted(self.regions.len(), "region")
            )?;
            let shown = shown(f);
            let note = |unique| if unique { ", at most one" } else { "" };
            list(
                f,
                self.regions
                    .iter()
                    .map(|region| point(&region.bounds, shown) + note(region.is_unique())),
                shown,
            )?;
        }
        self.stats.fmt(f)
    }
}

impl Display for CriticalPoints {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let kinds = [
            (Kind::Minimum, "minimum"),
            (Kind::Maximum, "maximum"),
            (Kind::Saddle, "saddle"),
            (Kind::Unknown, "other"),
        ];
        let counts = kinds.into_iter().filter_map(|(kind, noun)| {
            let count = self.points.iter().filter(|point| point.kind == kind).count();
            (count > 0).then(|| counted(count, noun))
        });
        let (counts, colon) =
            (counts.collect::<Vec<_>>().join(", "), if self.points.is_empty() { "" } else { ": " });
        writeln!(f, "{}{colon}{counts}", counted(self.points.len(), "proven critical point"))?;
        let shown = shown(f);
        list(
            f,
            self.points
                .iter()
                .map(|p| format!("{} {} at {}", p.kind, p.value.digits(), point(&p.bounds, shown))),
            shown,
        )?;
        undecided(f, &self.undecided)?;
        self.stats.fmt(f)
    }
}

impl Display for Roots {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", counted(self.roots.len(), "proven root"))?;
        let shown = shown(f);
        list(f, self.roots.iter().map(|root| point(&root.bounds, shown)), shown)?;
        undecided(f, &self.undecided)?;
        self.stats.fmt(f)
    }
}

impl Display for Verdict {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let claim = format!(
            "the function is at {} {:?}",
            if self.at_most { "most" } else { "least" },
            self.bound.inf()
        );
        if self.is_proven() {
            writeln!(f, "proven: {claim}")?;
        } else if let Some(at) = self.counterexample() {
            let (side, value) =
                if self.at_most { ("more", self.value.inf()) } else { ("less", self.value.sup()) };
            writeln!(f, "refuted: it is false that {claim}")?;
            writeln!(
                f,
                "it is {value:?} or {side} at {}",
                point(&at.iter().map(|&x| Interval::point(x)).collect::<Vec<_>>(), shown(f))
            )?;
        } else {
            writeln!(
                f,
                "neither proven nor refuted that {claim}; its extreme value is in {}",
                self.value
            )?;
            undecided(f, &self.undecided)?;
        }
        self.stats.fmt(f)
    }
}

impl Display for Paving {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "{} inside, {} on the boundary",
            counted(self.inside.len(), "box"),
            self.boundary.len()
        )?;
        writeln!(f, "volume in {}", self.volume())?;
        self.stats.fmt(f)
    }
}
