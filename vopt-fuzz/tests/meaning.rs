//! Checks that each program of the batch is enclosed as the function that the compiler makes of it.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::panic::catch_unwind;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;
use vopt::{Interval, Search};

#[allow(warnings, clippy::all)]
mod marked {
    include!(concat!(env!("OUT_DIR"), "/marked.rs"));
}

#[allow(warnings, arithmetic_overflow, clippy::all)]
mod plain {
    include!(concat!(env!("OUT_DIR"), "/plain.rs"));
}

struct Program {
    text: &'static str,
    search: for<'a> fn(&[Interval], &'a marked::Data) -> Search<'a>,
    plain: fn([f64; 3], &plain::Data) -> f64,
}

const BATCH: &[Program] = include!(concat!(env!("OUT_DIR"), "/index.rs"));
const POINTS: usize = 12;

thread_local!(static IS_FEASIBLE: Cell<bool> = const { Cell::new(true) });

/// What the plain programs call in place of `subject_to!`.
#[allow(dead_code)]
fn note_constraint(holds: bool) {
    IS_FEASIBLE.set(IS_FEASIBLE.get() && holds);
}

/// Whether a range holds a double that the compiled function has rounded on its way.
fn holds(range: Interval, value: f64, size: f64) -> bool {
    let slack = 1e-9 * (1.0 + size.abs());
    range.inf() - slack <= value && value <= range.sup() + slack
}

/// Returns the kinds of claim that it has put to the test.
fn check(program: &Program, seed: u64) -> Vec<&'static str> {
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    // These have so few bits that most arithmetic on them is exact.
    let mut number = || f64::from(2 * random.random_range(-2048..2048) + 1) / 2048.0;
    let (x, data, n) = ([(); 3].map(|()| number()), [(); 4].map(|()| number()), seed as usize % 3);
    let steps = [(); 3].map(|()| number() / 1024.0);
    let (at, marked) = (format!("at {x:?} with {n} and {data:?}"), marked::Data::new(n, data));
    let search = (program.search)(&x.map(Interval::point), &marked);
    let Ok(found) = search.enclose() else { return vec!["refused at the start"] };

    IS_FEASIBLE.set(true);
    let value = (program.plain)(x, &plain::Data::new(n, data));
    if !value.is_finite() {
        return vec!["values", "overflows"];
    }
    assert!(holds(found.value, value, value), "{:?} misses {value} {at}", found.value);
    let mut claims = vec!["values"];
    claims.extend((found.value.wid() <= 1e-9 * (1.0 + value.abs())).then_some("narrow values"));

    let (is_feasible, is_kept) =
        (IS_FEASIBLE.get(), search.contract(Interval::ENTIRE).unwrap().is_some());
    assert!(is_kept || !is_feasible, "a feasible point is lost {at}");
    if !is_feasible {
        assert!(!is_kept, "a constraint is lost {at}");
        claims.push("infeasible points");
    }

    let y: [f64; 3] = std::array::from_fn(|i| x[i] + steps[i]);
    let hull = [0, 1, 2].map(|i| Interval::point(x[i]).convex_hull(Interval::point(y[i])));
    let near = (program.search)(&hull, &marked).enclose().unwrap();
    if near.is_continuous() {
        let rise = near.gradient.iter().zip(steps).map(|(&slope, step)| slope * step).sum();
        let expected = (program.plain)(y, &plain::Data::new(n, data)) - value;
        let is_held = !expected.is_finite() || holds(rise, expected, value);
        assert!(is_held, "the gradient gives {rise:?} for {expected} {at}");
        claims.push("gradients");
    }
    claims
}

#[test]
fn random_programs_mean_what_the_compiler_makes_of_them() {
    let (mut counts, mut faults) = (BTreeMap::from([("programs", BATCH.len())]), 0);
    for program in BATCH {
        let all = || (0..POINTS as u64).flat_map(|seed| check(program, seed)).collect::<Vec<_>>();
        match catch_unwind(all) {
            Ok(claims) => {
                claims.into_iter().for_each(|claim| *counts.entry(claim).or_default() += 1)
            }
            Err(_) => {
                println!("fault: {}", program.text);
                faults += 1;
            }
        }
    }
    println!("checked: {counts:?}");
    assert_eq!(faults, 0);
    assert!(counts["narrow values"] > counts["values"] * 3 / 4);
    let may_refuse = option_env!("VOPT_FUZZ_TRAPS") == Some("1");
    assert!(may_refuse || counts["values"] == POINTS * BATCH.len());
}
