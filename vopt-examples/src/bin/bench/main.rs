//! The benchmark. Arguments name the sections to run; with none, all that this build has.

mod counts;
#[cfg(feature = "mpfr")]
mod digits;
mod kernels;
mod linalg;
mod models;
mod parallel;
mod searches;

use std::hint::black_box;
use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};

const SECTIONS: &[(&str, fn())] = &[
    ("kernels", kernels::run),
    #[cfg(feature = "inari")]
    ("inari", kernels::beside_inari),
    ("searches", searches::ordinary),
    ("structure", searches::structured),
    ("models", models::run),
    ("counts", counts::run),
    ("threads", parallel::threads),
    #[cfg(feature = "mpi")]
    ("ranks", parallel::ranks),
    ("linalg", linalg::run),
    #[cfg(feature = "mpfr")]
    ("digits", digits::run),
];

/// The shortest time of as many runs as fit in a third of a second, and the last result.
fn best<T>(mut work: impl FnMut() -> T) -> (Duration, T) {
    let (began, mut shortest) = (Instant::now(), Duration::MAX);
    loop {
        let start = Instant::now();
        let result = black_box(work());
        shortest = shortest.min(start.elapsed());
        if began.elapsed() > Duration::from_millis(333) {
            return (shortest, result);
        }
    }
}

/// The best times of two variants, which take turns so that both meet the same noise.
fn compare(label: &str, work: impl Fn(bool)) {
    let mut times = [Duration::MAX; 2];
    for round in 0..6 {
        times[round % 2] = times[round % 2].min(best(|| work(round % 2 == 1)).0);
    }
    println!(
        "  {label:<30} {:>9.2?} {:>9.2?} {:>6.2} ×",
        times[0],
        times[1],
        times[0].div_duration_f64(times[1])
    );
}

/// The most memory that this process has had resident, where the system tells.
fn peak_memory() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes = status.lines().find_map(|line| {
        line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<f64>().ok()
    });
    kilobytes.map_or("?".into(), |kilobytes| format!("{:.1} MB", kilobytes / 1000.0))
}

/// Runs one case in a process of its own, so that its peak memory is its own.
fn apart(case: &str) {
    let program = std::env::current_exe().expect("the benchmark has a path");
    assert!(
        Command::new(program).args(["--case", case]).status().is_ok_and(|status| status.success()),
        "{case} failed"
    );
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    if let [flag, case] = &arguments[..]
        && flag == "--case"
    {
        kernels::case(case);
        searches::case(case);
        parallel::case(case);
        return ExitCode::SUCCESS;
    }
    let names: Vec<_> = SECTIONS.iter().map(|section| section.0).collect();
    if let Some(unknown) = arguments.iter().find(|argument| !names.contains(&argument.as_str())) {
        eprintln!("there is no section {unknown:?}; this build has {}", names.join(", "));
        return ExitCode::FAILURE;
    }
    for (_, run) in SECTIONS
        .iter()
        .filter(|section| arguments.is_empty() || arguments.iter().any(|name| name == section.0))
    {
        run();
        println!();
    }
    ExitCode::SUCCESS
}
