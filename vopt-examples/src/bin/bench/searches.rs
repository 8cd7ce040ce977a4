//! Whole searches: their times, counts and peak memory.

use std::f64::consts::PI;
use std::time::Duration;

use vopt::{Search, Stats};
use vopt_examples::benchmarks::*;
use vopt_examples::nist::{self, DataSet};
use vopt_examples::papers::siam;

use crate::{apart, best, kernels, peak_memory};

const ORDINARY: [&str; 9] = [
    "SIAM-4 2",
    "critical 2",
    "Rosenbrock 10",
    "Griewank 10",
    "Levy 10",
    "Rosenbrock 50",
    "Broyden 20",
    "HS71 4",
    "Keane 4",
];
const STRUCTURED: [&str; 10] = [
    "Michalewicz 200",
    "Egg-holder 10",
    "Egg-holder 100",
    "Rana 7",
    "Rana 50",
    "Rosenbrock 1000",
    "Rastrigin 1000",
    "Levy 1000",
    "Griewank 1000",
    "Ackley 1000",
];

pub fn ordinary() {
    println!("Searches on one thread, each with its number of variables");
    ORDINARY.into_iter().for_each(|case| apart(&format!("one {case}")));
    nist::NAMES.into_iter().for_each(apart);
}

pub fn structured() {
    println!("Searches that use structure, on all threads");
    STRUCTURED.into_iter().for_each(|case| apart(&format!("all {case}")));
}

fn minimum(search: Search<'_>) -> (Stats, String) {
    let search = search.time_limit(Duration::from_secs(60));
    let best = search.minimize().expect("the bounds are valid");
    let answer = match best.stats.stop {
        None if best.is_within_tolerance() => format!("{:.7}", best.value.digits()),
        None => format!("only {}", best.value),
        Some(stop) => format!("only {}: {stop}", best.value),
    };
    (best.stats, answer)
}

fn solve(name: &str, count: usize, threads: usize) -> (Stats, String) {
    let cube = |lo: f64, hi: f64| vec![lo..=hi; count];
    let search = match name {
        "critical" => {
            let found = siam::search(cube(-1.0, 1.0))
                .threads(threads)
                .critical_points()
                .expect("the bounds are valid");
            return (found.stats, format!("{} points of SIAM 4", found.points.len()));
        }
        "Broyden" => {
            let found = broyden::<20>::search(cube(-100.0, 100.0))
                .threads(threads)
                .roots()
                .expect("the bounds are valid");
            return (found.stats, format!("{} root", found.roots.len()));
        }
        "Rosenbrock" => rosenbrock::search(cube(-30.0, 30.0)),
        "Griewank" => griewank::search(cube(-500.0, 700.0)),
        "Levy" => levy::search(cube(-10.0, 10.0)),
        "Rastrigin" => rastrigin::search(cube(-5.0, 6.0)),
        "Ackley" => ackley::search(cube(-35.0, 40.0)),
        "Michalewicz" => michalewicz::search(cube(0.0, PI)),
        "Egg-holder" => egg_holder::search(cube(-512.0, 512.0)),
        "Rana" => rana::search(cube(-512.0, 512.0)),
        "HS71" => hs71::search(cube(1.0, 5.0)),
        "Keane" => keane::search(cube(0.0, 10.0)),
        _ => siam::search(cube(-1.0, 1.0)),
    };
    minimum(search.threads(threads))
}

pub fn case(case: &str) {
    let (label, (time, (stats, answer))) = match case.split(' ').collect::<Vec<_>>()[..] {
        [threads, name, count] => {
            let (count, threads) =
                (count.parse().expect("a count"), if threads == "one" { 1 } else { usize::MAX });
            (format!("{name} {count}"), best(|| solve(name, count, threads)))
        }
        _ => {
            let Some(set) =
                nist::NAMES.into_iter().find(|&name| name == case).and_then(DataSet::read)
            else {
                return;
            };
            (case.into(), best(|| minimum(set.search().threads(1))))
        }
    };
    let (memory, mut units) = (peak_memory(), String::new());
    if label.ends_with(" 2") {
        units = format!(", {:.0} units", time.as_secs_f64() / kernels::unit());
    }
    println!(
        "  {label:<16} {time:>9.2?} {:>8} boxes {:>6} steps {memory:>9}  {answer}{units}",
        stats.boxes, stats.krawczyk_steps
    );
}
