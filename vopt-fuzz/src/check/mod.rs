//! What must hold of every result. A check that fails panics.

mod enclosure;
mod kinks;
mod optimum;
mod variants;
mod zeros;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use vopt::{Error, Interval, Search};

use crate::case::{Case, Compiled, Searcher};
use crate::language::Program;
use crate::oracle::Ball;

/// The boxes that each program is checked on.
const CASES: u64 = 3;
const BOX_LIMIT: u64 = 1000;

/// What the checks have found so far.
#[derive(Default)]
pub struct Tally {
    /// How often each kind of claim was put to the test.
    pub counts: BTreeMap<&'static str, u64>,
    /// The cases that failed.
    pub faults: Vec<String>,
    /// If it is set, a search in one or two variables that was stopped is run again with this box limit.
    pub patience: Option<u64>,
    /// The searches that reached that limit too.
    pub unfinished: Vec<String>,
}

impl Tally {
    fn count(&mut self, claim: &'static str, times: usize) {
        *self.counts.entry(claim).or_default() += times as u64;
    }

    /// Gives a stopped search more boxes. `task` returns its report, if it stops again.
    fn retry<K>(&mut self, case: &Case<'_, K>, task: impl Fn(Search<'_, K>) -> Option<String>) {
        if let Some(boxes) = self.patience.filter(|_| case.bounds.len() <= 2) {
            self.count("retried", 1);
            let report = task(case.search(&case.bounds).threads(1).box_limit(boxes));
            self.unfinished.extend(report.map(|report| format!("{report}\nin {case}")));
        }
    }
}

/// Whether the oracle leaves it possible that the range holds the number.
fn may_hold(range: Interval, ball: &Ball) -> bool {
    !range.is_empty() && ball.hi >= range.inf() && ball.lo <= range.sup()
}

fn each_case<K>(
    program: &Program,
    searcher: Searcher<K>,
    refusal: fn(Search<'_, K>) -> Option<Error>,
    checks: &[fn(&Case<'_, K>, &mut Tally)],
    tally: &mut Tally,
) {
    for number in 0..CASES {
        let case = Case::new(program, searcher, program.seed * CASES + number);
        // A `while` loop on data also runs in doubles, which can overflow to NaN.
        if matches!(refusal(case.search(&case.bounds)), Some(Error::NanParameter)) {
            tally.count("refused for NaN", 1);
            continue;
        }
        for check in checks {
            if let Err(panic) = catch_unwind(AssertUnwindSafe(|| check(&case, tally))) {
                let message = panic.downcast_ref::<String>().map_or("a panic", String::as_str);
                tally.faults.push(format!("{message}\nin {case}"));
            }
        }
    }
}

/// Checks the program of this seed.
pub fn check(seed: u64, compiled: Compiled, tally: &mut Tally) {
    let program = &Program::generate(seed);
    tally.count("programs", 1);
    match compiled {
        Compiled::Objective(searcher) => {
            let checks =
                [enclosure::objective, kinks::check, optimum::check, zeros::critical_points];
            each_case(program, searcher, |search| search.enclose().err(), &checks, tally);
        }
        Compiled::System(searcher) => {
            let checks = [enclosure::system, zeros::roots];
            each_case(program, searcher, |search| search.enclose().err(), &checks, tally);
        }
    }
}
