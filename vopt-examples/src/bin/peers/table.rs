//! The Markdown table, and the means below it.

use std::fmt;

use crate::outcome::Outcome;

pub const HEADER: &str = "\
Each cell has the time, and then the boxes and the peak memory of the process. A ratio is the faster
peer's time over vopt's.

| Problem | vopt | vopt, structure off | IBEX | MAiNGO | Ratio | Ratio, structure off |
|---|---|---|---|---|--:|--:|";

/// One problem. A solver that is absent, or does not do this task, has `None`.
pub struct Row {
    pub title: &'static str,
    pub with_structure: Outcome,
    /// Only a search for a minimum has the switch.
    pub without_structure: Option<Outcome>,
    pub ibex: Option<Outcome>,
    pub maingo: Option<Outcome>,
    pub limit: f64,
}

#[derive(Clone, Copy)]
struct Ratio {
    value: f64,
    /// Whether vopt gave no answer, so that the true ratio is less.
    is_ceiling: bool,
}

impl Row {
    pub fn own(&self, structure: bool) -> &Outcome {
        self.without_structure.as_ref().filter(|_| !structure).unwrap_or(&self.with_structure)
    }

    fn columns(&self) -> [(&'static str, Option<&Outcome>); 4] {
        [
            ("vopt", Some(&self.with_structure)),
            ("vopt with structure off", self.without_structure.as_ref()),
            ("IBEX", self.ibex.as_ref()),
            ("MAiNGO", self.maingo.as_ref()),
        ]
    }

    /// `None` if no peer gave a right answer in time.
    fn ratio(&self, structure: bool) -> Option<Ratio> {
        let peers = self.ibex.iter().chain(&self.maingo);
        let peer = peers.filter_map(Outcome::seconds).reduce(f64::min)?;
        let own = self.own(structure).seconds();
        Some(Ratio { value: peer / own.unwrap_or(self.limit), is_ceiling: own.is_none() })
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "| {} |", self.title)?;
        for (_, outcome) in self.columns() {
            match outcome {
                None => write!(f, " – |"),
                Some(&Outcome::Right { seconds, boxes, memory }) => {
                    let megabytes = memory as f64 / 1e6;
                    write!(f, " {} ({}; {megabytes:.0} MB) |", time(seconds), grouped(boxes))
                }
                Some(Outcome::OutOfTime) => write!(f, " none in {} s |", self.limit),
                Some(Outcome::Wrong(_)) => write!(f, " wrong |"),
                Some(Outcome::Failed(_)) => write!(f, " failed |"),
            }?;
        }
        [true, false].into_iter().try_for_each(|structure| match self.ratio(structure) {
            Some(ratio) => write!(f, " {ratio} |"),
            None => write!(f, " – |"),
        })
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_ceiling { "< " } else { "" }, figure(self.value))
    }
}

/// The means, the least ratios, and the reason for each answer that did not count.
pub fn summary(rows: &[Row]) -> String {
    let mut text = String::new();
    for (structure, switch) in [(true, "on"), (false, "off")] {
        let ratios: Vec<_> =
            rows.iter().filter_map(|row| Some((row.ratio(structure)?, row.title))).collect();
        let Some((least, title)) = ratios.iter().min_by(|a, b| a.0.value.total_cmp(&b.0.value))
        else {
            continue;
        };
        let logarithms: f64 = ratios.iter().map(|(ratio, _)| ratio.value.ln()).sum();
        let mean = Ratio {
            value: (logarithms / ratios.len() as f64).exp(),
            is_ceiling: ratios.iter().any(|(ratio, _)| ratio.is_ceiling),
        };
        text += &format!(
            "- Structure {switch}: geometric mean {mean} over {} of {} problems; \
             least ratio {least} ({title}).\n",
            ratios.len(),
            rows.len(),
        );
    }
    text += "- A problem that no peer answers rightly in time is left out of the means. One that \
             vopt does not answer enters with the limit as vopt's time, and is marked \"<\".\n\
             - Searches for roots and critical points have no switch for structure, and enter both \
             means with the same ratio. MAiNGO does not do them.\n";
    for row in rows {
        for (solver, outcome) in row.columns() {
            if let Some(Outcome::Wrong(reason) | Outcome::Failed(reason)) = outcome {
                text += &format!("- {}, {solver}: {reason}.\n", row.title);
            }
        }
    }
    text
}

fn time(seconds: f64) -> String {
    match seconds {
        ..1e-3 => format!("{} µs", figure(seconds * 1e6)),
        ..1.0 => format!("{} ms", figure(seconds * 1e3)),
        _ => format!("{} s", figure(seconds)),
    }
}

/// Three significant digits, or the whole number.
fn figure(value: f64) -> String {
    match (2.0 - value.log10().floor()) as usize {
        0 => grouped(value.round() as u64),
        decimals => format!("{value:.decimals$}"),
    }
}

fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_right_answers_enter_the_means() {
        let right = |seconds| Outcome::Right { seconds, boxes: 1, memory: 1 };
        let row = |title, off, ibex, maingo| Row {
            title,
            with_structure: right(0.01),
            without_structure: off,
            ibex: Some(ibex),
            maingo: Some(maingo),
            limit: 10.0,
        };
        let text = summary(&[
            row("A", None, right(4.0), right(1.0)),
            row("B", Some(Outcome::OutOfTime), right(0.04), Outcome::Wrong("no".into())),
            row("C", None, Outcome::OutOfTime, Outcome::OutOfTime),
        ]);
        assert!(
            text.contains("on: geometric mean 20.0 over 2 of 3 problems; least ratio 4.00 (B)")
        );
        assert!(text.contains("off: geometric mean < 0.632 over 2 of 3"));
        assert!(text.contains("B, MAiNGO: no."));
    }
}
