//! What a second thread or a second process gains, and what an observer costs.

use std::time::{Duration, Instant};

use vopt::Search;
use vopt_examples::benchmarks::{egg_holder, goldstein_price};
use vopt_examples::papers::siam;

use crate::compare;

fn square<'a>() -> Search<'a> {
    siam::search([-1.0..=1.0, -1.0..=1.0])
}

fn plain_eggs<'a>(count: usize) -> Search<'a> {
    egg_holder::search(vec![-512.0..=512.0; count]).structure(false)
}

pub fn threads() {
    println!("One thread, and two");
    let count = |two: bool| 1 + usize::from(two);
    compare("SIAM 4", |two| drop(square().threads(count(two)).minimize()));
    compare("Goldstein–Price", |two| {
        drop(goldstein_price::search([-2.0..=2.0, -2.0..=2.0]).threads(count(two)).minimize())
    });
    compare("SIAM 4's critical points", |two| drop(square().threads(count(two)).critical_points()));
    compare("Egg holder 5, no structure", |two| drop(plain_eggs(5).threads(count(two)).minimize()));
    compare("Egg holder 20", |two| {
        drop(egg_holder::search(vec![-512.0..=512.0; 20]).threads(count(two)).minimize())
    });
    let cancel = vopt::Cancel::new();
    let cancelled = std::thread::scope(|scope| {
        let timer = scope.spawn(|| {
            std::thread::sleep(Duration::from_secs(4));
            cancel.cancel();
            Instant::now()
        });
        let search = plain_eggs(14).memory_limit(usize::MAX).cancel_with(&cancel);
        let stats = search.minimize().expect("the bounds are valid").stats;
        (timer.join().expect("the timer does not panic").elapsed(), stats.boxes)
    });
    println!("A cancelled search returns in {:.1?}, after {} boxes", cancelled.0, cancelled.1);
    println!("No observer, and one");
    compare("Egg holder 5, no structure", |watched| {
        let search = plain_eggs(5).threads(1);
        drop(if watched { search.observer(|_| {}) } else { search }.minimize());
    });
}

#[cfg(feature = "mpi")]
pub fn ranks() {
    println!("Ranks of one thread under mpirun, on Egg holder 7 with no structure");
    let mut first = None;
    for ranks in ["1", "2"] {
        let mut command = std::process::Command::new("mpirun");
        command.args(["-n", ranks]).arg(std::env::current_exe().expect("the benchmark has a path"));
        let output = command.args(["--case", "rank"]).output().expect("mpirun is installed");
        let printed = String::from_utf8_lossy(&output.stdout);
        let numbers: Vec<f64> =
            printed.split_whitespace().filter_map(|word| word.parse().ok()).collect();
        let [seconds, boxes, bytes] = numbers[..] else {
            panic!("{}", String::from_utf8_lossy(&output.stderr))
        };
        let gain = *first.get_or_insert(seconds) / seconds;
        println!(
            "  {ranks}: {seconds:.2} s, {gain:.2} ×, {boxes} boxes, {:.3} bytes a box from rank 0",
            bytes / boxes
        );
    }
}

pub fn case(case: &str) {
    if case == "rank" {
        let search = plain_eggs(7).threads(1);
        let stats = search.minimize().expect("the bounds are valid").stats;
        if stats.rank == 0 && stats.stop.is_none() {
            println!("{} {} {}", stats.elapsed.as_secs_f64(), stats.boxes, stats.bytes_sent);
        }
    }
}
