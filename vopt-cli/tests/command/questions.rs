//! Claims, pavings and uncertain parameters.

use crate::{assert_refused, interval, json};

#[test]
fn a_claim_is_proven_or_has_a_counterexample() {
    for (claim, range) in [("exp(x) >= 0.99 + x", "x=-3..3"), ("x*(1 - x) <= 0.26", "x=0.1..0.9")] {
        let report = json(&["prove", claim, range]);
        assert!(report["status"] == "solved" && report["proven"] == true, "{report}");
    }
    let report = json(&["prove", "exp(x) >= 1.01 + x", "x=-3..3"]);
    let verdict: vopt::Verdict = serde_json::from_value(report["result"].clone()).unwrap();
    let x = verdict.counterexample().unwrap()[0];
    assert!(report["status"] == "solved" && report["proven"] == false && x.exp() < 1.01 + x);
    assert_refused(&["prove", "x^2 > 0", "x=-1..1"], &["strict"]);
}

#[test]
fn a_point_just_outside_a_decimal_bound_is_no_counterexample() {
    // The double below 0.1 is 0.0999999999999999917.
    let report = json(&[
        "prove",
        "1e17*(x - 0.09999999999999999167332731531132594682276248931884765625) >= 0.5",
        "x=0.1..1",
    ]);
    assert!(report["result"]["counterexample"].is_null(), "{report}");
}

#[test]
fn a_paving_encloses_the_area() {
    let report = json(&["pave", "1 <= x^2 + y^2 <= 4", "x,y=-3..3", "--resolution", "0.02"]);
    let area = interval(&report["result"]["volume"]);
    assert!(
        report["status"] == "solved"
            && area.contains(3.0 * std::f64::consts::PI)
            && area.wid() < 0.6
    );
    assert_eq!(json(&["pave", "x^2 <= -1", "x=-3..3"])["status"], "infeasible");
}

#[test]
fn a_slice_at_a_decimal_has_its_area_or_is_refused() {
    let slice = |z| ["pave", "x^2 + y^2 + z^2 <= 1", "x,y=-2..2", z, "--resolution", "0.02"];
    assert_refused(&slice("z=0.6..0.6"), &["--uncertain z"]);
    assert_refused(&slice("z=0.5..0.1*5"), &["--uncertain z"]);
    let report = json(&[&slice("z=0.6..0.6")[..], &["--uncertain", "z"]].concat());
    assert!(interval(&report["result"]["volume"]).contains(0.64 * std::f64::consts::PI));
}

#[test]
fn a_root_is_enclosed_for_every_value_of_an_uncertain_parameter() {
    let report = json(&["roots", "x^2 = p", "x=0..9", "p=3.61..4.41", "--uncertain", "p"]);
    let root = interval(&report["result"]["roots"][0]["bounds"][0]);
    assert!(
        report["status"] == "solved"
            && root.contains(1.9)
            && root.contains(2.1)
            && root.wid() < 0.25
    );
}

#[test]
fn the_value_of_a_proven_claim_holds_the_extreme_within_decimal_bounds() {
    // The double below 0.1 would give a value near 0, where the least within the bounds is 9.6.
    let side = "x*2^60 - 115292150460684688 + abs(y) - abs(y)/2";
    for (claim, extreme) in
        [(format!("{side} >= -0.125"), 9.6), (format!("-({side}) <= 0.125"), -9.6)]
    {
        let report = json(&["prove", &claim, "x=0.1..1", "y=-1..1"]);
        assert!(report["proven"] == true, "{report}");
        assert!(interval(&report["result"]["value"]).contains(extreme), "{report}");
    }
}
