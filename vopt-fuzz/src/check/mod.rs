//! What must hold of every result. A check that fails panics.

mod enclosure;
mod kinks;
mod optimum;
mod variants;
mod zeros;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use vopt::{Error, Interval, Search};

use crate::case::{Case, Compiled, Door, touch};
use crate::language::Program;
use crate::model;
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

/// Runs a check, and notes it if it fails.
fn attempt<K>(door: &str, case: &Case<'_, K>, tally: &mut Tally, check: impl FnOnce(&mut Tally)) {
    if let Err(panic) = catch_unwind(AssertUnwindSafe(|| check(tally))) {
        let message = panic.downcast_ref::<String>().map_or("a panic", String::as_str);
        tally.faults.push(format!("{message}\nthrough {door}, in {case}"));
    }
}

/// `doors` are the macro's and the model's, and `values` encloses the function at a point.
fn each_case<K>(
    program: &Program,
    doors: [Door<'_, K>; 2],
    values: fn(Search<'_, K>) -> Result<Vec<Interval>, Error>,
    checks: &[fn(&Case<'_, K>, &mut Tally)],
    tally: &mut Tally,
) {
    for number in 0..CASES {
        let [marked, built] =
            doors.map(|door| Case::new(program, door, program.seed * CASES + number));
        // A `while` loop on data also runs in doubles, which can overflow to NaN.
        if matches!(values(marked.search(&marked.bounds)), Err(Error::NanParameter)) {
            tally.count("refused for NaN", 1);
            continue;
        }
        for check in checks {
            attempt("the macro", &marked, tally, |tally| check(&marked, tally));
            if number == program.seed % CASES {
                attempt("a model", &built, tally, |tally| check(&built, tally));
            }
        }
        attempt("both", &marked, tally, |tally| {
            for (point, _) in marked.samples.iter().filter(|(_, at)| at.is_defined) {
                let [a, b] = [&marked, &built]
                    .map(|case| values(case.search(&enclosure::thin(point))).unwrap());
                assert!(a.len() == b.len() && touch(&a, &b), "{a:?} and {b:?} differ at {point:?}");
                tally.count("agreements with a model", 1);
            }
        });
    }
}

/// Checks the program of this seed.
pub fn check(seed: u64, compiled: Compiled, tally: &mut Tally) {
    let program = &Program::generate(seed);
    tally.count("programs", 1);
    match compiled {
        Compiled::Objective(searcher) => {
            let built: Door<'_, _> = &|bounds, parameters| {
                let (model, mut results) = model::build(program, parameters, bounds);
                model.objective(results.remove(0))
            };
            let checks =
                [enclosure::objective, kinks::check, optimum::check, zeros::critical_points];
            each_case(
                program,
                [&searcher, built],
                |search| Ok(vec![search.enclose()?.value]),
                &checks,
                tally,
            );
        }
        Compiled::System(searcher) => {
            let built: Door<'_, _> = &|bounds, parameters| {
                let (model, results) = model::build(program, parameters, bounds);
                model.system(results)
            };
            let checks = [enclosure::system, zeros::roots];
            each_case(
                program,
                [&searcher, built],
                |search| Ok(search.enclose()?.values.data.into()),
                &checks,
                tally,
            );
        }
    }
}
