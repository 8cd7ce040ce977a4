//! Results through serde.

use vopt::{CriticalPoints, Paving, Roots, Verdict, objective};
use vopt_examples::papers::{camel, wagon};

use super::*;

#[objective]
fn root(x: f64) -> f64 {
    -x.sqrt()
}

#[test]
fn every_bit_reads_back_with_infinite_and_empty_intervals() {
    for bounds in [0.0..=INF, -2.0..=-1.0, 0.1..=0.3] {
        let best = root::minimize_global([bounds]).unwrap();
        let read: Optimum = serde_json::from_str(&serde_json::to_string(&best).unwrap()).unwrap();
        assert_eq!(
            (read.value, &read.regions, read.to_string()),
            (best.value, &best.regions, best.to_string())
        );
        assert_eq!(read.point(), best.point());
    }
    let found = camel::critical_points([-2.0..=1.8, -0.9..=1.0]).unwrap();
    let read: CriticalPoints =
        serde_json::from_str(&serde_json::to_string(&found).unwrap()).unwrap();
    assert_eq!(read.points, found.points);
    let found = wagon::search(roots::WAGON).box_limit(400).roots().unwrap();
    let read: Roots = serde_json::from_str(&serde_json::to_string(&found).unwrap()).unwrap();
    assert_eq!((read.roots, read.undecided), (found.roots, found.undecided));
}

#[test]
fn verdicts_and_pavings_read_back() {
    let search = root::search([-1.0..=4.0]).resolution(0.1);
    let verdict = search.prove_at_least(-1.5).unwrap();
    let read: Verdict = serde_json::from_str(&serde_json::to_string(&verdict).unwrap()).unwrap();
    assert_eq!((read.counterexample(), read.value), (verdict.counterexample(), verdict.value));
    assert!(read.counterexample().unwrap()[0] > 2.25);
    let paving = search.pave().unwrap();
    let read: Paving = serde_json::from_str(&serde_json::to_string(&paving).unwrap()).unwrap();
    assert!(read.volume() == paving.volume() && read.volume().contains(4.0));
    assert_eq!((read.inside, read.boundary), (paving.inside, paving.boundary));
}

#[test]
fn version_1_opens_and_a_newer_or_a_reversed_one_does_not() {
    let text = include_str!("../release/fixtures/siam-v1.json");
    assert_value(&serde_json::from_str(text).unwrap(), minima::SIAM);
    let newer = serde_json::from_str::<Optimum>(&text.replace("\"version\": 1", "\"version\": 3"));
    assert!(newer.unwrap_err().to_string().contains("version 3"));
    assert!(
        serde_json::from_str::<Interval>(r#"["2", "1"]"#)
            .unwrap_err()
            .to_string()
            .contains("reversed")
    );
}
