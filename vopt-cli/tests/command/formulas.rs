//! Formulas, ranges and constraints on the command line.

use crate::{assert_optimum, assert_refused, interval, json, stdout};

#[test]
fn what_people_type_has_its_usual_meaning() {
    for (formula, range, minimum) in [
        ("-x^2", "x=-3..2", "-9"),
        ("-h", "h=0..2", "-2"),
        ("2^3^x", "x=2..3", "512"),
        ("2**-x", "x=0..3", "0.125"),
        ("8/2/x - 1 - 1", "x=1..2", "0"),
        ("−x + 1E-3", "x=−1..1", "-0.999"),
        ("x + .5e1 + 1.", "x=0..=1", "6"),
        ("log(x) + ln(x)", "x=e..9", "2"),
        ("cos(x)", "x=0..2*pi", "-1"),
        ("(x - 3)^2 + 0.1", "x=-inf..inf", "0.1"),
        ("max(x, -x, 0.25)", "x=-∞..∞", "0.25"),
        ("if(x <= 1, 5, x) + if(x < 1, 9, 0)", "x=0..1", "5"),
        ("arctan(x)*4", "x=1..2", "3.14159265358979…"),
    ] {
        assert_optimum(&["minimize", formula, range], minimum);
    }
}

#[test]
fn a_decimal_bound_means_its_decimal() {
    // The doubles beside 0.1 are about 1e-17 from it, which this factor brings into view.
    for gap in [&[][..], &["--gap", "1e-6"]] {
        for task in ["minimize", "maximize"] {
            let report = json(&[&[task, "1e17*(x - 0.1)*y", "x=0.1..0.1", "y=1..2"], gap].concat());
            assert!(interval(&report["result"]["value"]).contains(0.0), "{report}");
        }
        assert_optimum(&[&["minimize", "x", "x=0.1..1"], gap].concat(), "0.1");
        assert_optimum(&[&["maximize", "x + y", "x,y=0..0.3"], gap].concat(), "0.6");
    }
    // This root is the double below 0.1, which is outside the range.
    let below = "x = 0.09999999999999999167332731531132594682276248931884765625";
    assert_eq!(json(&["roots", below, "x=0.1..1"])["result"]["roots"], serde_json::json!([]));
}

#[test]
fn equal_bounds_fix_a_variable_even_where_they_are_no_double() {
    let listed = |words: &[&str], kind: &str| {
        let report = json(words);
        assert_eq!(report["status"], "solved", "{report}");
        report["result"][kind].as_array().unwrap().len()
    };
    for fixed in ["z=0.5..0.5", "z=0.1..0.1", "z=pi/4..pi/4"] {
        assert_eq!(listed(&["critical", "x^2 + z", "x=-1..1", fixed], "points"), 1);
        assert_eq!(listed(&["roots", "x^2 = z", "x=-1..1", fixed], "roots"), 2);
        let circle = ["critical", "x*y", "x,y=-2..2", fixed, "--where", "x^2 + y^2 = 1 + z"];
        assert_eq!(listed(&circle, "points"), 4);
    }
    assert_refused(
        &["critical", "x^2 + z", "x=-1..1", "z=0.1..1/10"],
        &["`z`", "write both alike"],
    );
}

#[test]
fn constraints_and_constants_count() {
    assert_optimum(&["maximize", "3*x + 4*y", "x,y=-2..2", "--where", "x^2 + y^2 = 1"], "5");
    assert_optimum(&["minimize", "x*c", "c=0.5", "x=0..9", "--where", "-3 <= -x <= -2"], "1");

    assert_eq!(json(&["minimize", "x", "x=0..1", "--where", "x^2 >= 2"])["status"], "infeasible");
}

#[test]
fn integers_take_whole_values() {
    assert_optimum(
        &["minimize", "(n - 2.6)^2 + x*n", "x=0..1", "n=0..9", "--integer", "n"],
        "0.16",
    );
}

#[test]
fn roots_and_critical_points_are_all_listed() {
    let report = json(&["roots", "x^2 + y^2 = 25", "x - y - 1", "x=-9..9", "y=-9..9"]);
    assert_eq!(report["status"], "solved");
    let roots = report["result"]["roots"].as_array().unwrap();
    assert!(roots.len() == 2 && interval(&roots[1]["bounds"][0]).contains(4.0));
    assert_eq!(json(&["roots", "x^2", "x=-1..1"])["status"], "undecided");

    // The sine has 20 turning points below 20π.
    let text = stdout(&["critical", "sin(x)", "x=0..20*pi"]);
    assert_eq!(
        (text.matches("  minimum").count(), text.matches("  maximum").count()),
        (10, 10),
        "{text}"
    );
}

#[test]
fn a_mistake_is_underlined_and_its_fix_named() {
    let cases: [(&[&str], &[&str]); 17] = [
        (&["1 + 2x", "x=0..1"], &["1 + 2x", "|     ^^ write `2*x`"]),
        (&["x + yy", "x=0..1"], &["`yy` has no bounds", "^^ add a range, such as `yy=-1..1`"]),
        (&["sqr(x) + sine(x)", "x=0..1"], &["no function `sine`", "^^^^ did you mean `sin"]),
        (&["sin x", "x=0..1"], &["write `sin(…)`"]),
        (&["x(x + 1)", "x=0..1"], &["write `x*(…)`"]),
        (&["(x + 1)(x - 1)", "x=0..1"], &["a product needs its `*`"]),
        (&["atan2(x)", "x=0..1"], &["takes 2 arguments"]),
        (&["(x + 1", "x=0..1"], &["expected `)`"]),
        (&["x*1,5", "x=0..1"], &["a decimal has a point"]),
        (&["x = 1", "x=0..1"], &["--where"]),
        (&["x", "x=1..0"], &["the lower end comes first"]),
        (&["x", "x=0...1"], &["two points"]),
        (&["x", "x=0.."], &["write `inf`"]),
        (&["x", "x=0..1", "x=0..2"], &["two ranges"]),
        (&["x", "x=0..1", "y=0..x"], &["must be a constant"]),
        (&["x", "x=0..1", "--integer", "n"], &["`n`, which has no range"]),
        (&["x", "x=0..1", "--where", "x"], &["compares nothing"]),
    ];
    for (words, parts) in cases {
        assert_refused(&[&["minimize"], words].concat(), parts);
    }
}

#[test]
fn deep_nesting_is_refused_and_a_long_sum_is_not() {
    for deep in ["(".repeat(50_000), "- ".repeat(50_000), "x^".repeat(50_000)] {
        assert_refused(
            &["minimize", &format!("{deep}x"), "x=0..1"],
            &["nested more than 200 deep"],
        );
    }
    assert_optimum(&["minimize", &vec!["x"; 20_000].join("+"), "x=1..2"], "20000");
}
