//! Minibex files.

use crate::{Scratch, assert_optimum, assert_refused, json, utf16};

/// The point of a line that is nearest (3, 4), which is 2.5 away in the square.
pub const LINE: &str = "// Comment
Constants
  target[2] = (3; 4);
  A[2][2] = ((1, 0); (0, 1));
  /* The line is x(1) + 3 x(2) = level. */ level = 2*5;
Variables
  x[2] in [-oo, +oo];
function square(v[2])
  w = A*v;
  return w'*w;
end
Minimize square(x - target);
Constraints
  sum(i=1:2, (2*i - 1)*x(i)) = level;
  for i=0:1; x[i] <= 100; end
end";

#[test]
fn vectors_functions_and_loops_mean_what_ibex_says() {
    let scratch = Scratch::new();
    for content in [LINE.into(), LINE.replace('\n', "\r\n").into_bytes(), utf16(LINE)] {
        assert_optimum(&["solve", &scratch.write("line.bch", content)], "2.5");
    }
    for (objective, minimum) in [
        ("x^3^2", "64"),
        ("-x^2", "-9"),
        ("chi(x - 2, 1, 5) + sign(-x)", "0"),
        ("0.1*x + #4000000000000000", "2.2"),
        ("max(x, 2.5, 1) + sqr(x)", "6.5"),
    ] {
        let model = format!("variables x in [2, 3]; minimize {objective};");
        assert_optimum(&["solve", &scratch.write("one.mbx", model)], minimum);
    }
}

#[test]
fn integers_are_not_relaxed() {
    let model =
        "variables n in [0, 9], x in [0, 1]; minimize (n - 2.6)^2 + x; constraints integer(n); end";
    assert_optimum(&["solve", &Scratch::new().write("n.bch", model)], "0.16");
}

#[test]
fn a_file_with_no_objective_is_a_system() {
    let model =
        "variables x[2] in [-9, 9]; constraints x'*x = 25; x(1) - x(2) = 1; x(1) in [0, oo]; end";
    let report = json(&["solve", &Scratch::new().write("s.bch", model)]);
    assert_eq!(report["variables"], serde_json::json!(["x(1)", "x(2)"]));
    assert!(
        report["status"] == "solved" && report["result"]["roots"].as_array().unwrap().len() == 1
    );
}

#[test]
fn faults_and_excesses_are_refused_at_their_place() {
    let scratch = Scratch::new();
    for (model, cause) in [
        ("variables x;\nminimize y;", "bad.bch:2:10: `y` is not declared"),
        ("variables x[2]; minimize x(3);", "the index 3 is not from 1 to 2"),
        ("variables x[2]; minimize x;", "expected one number"),
        ("variables x; minimize x^-2*x;", "ambiguous"),
        ("variables x; minimize diff(x, x);", "does not support `diff`"),
        ("variables x[1000000000000]; minimize 1;", "must have 1 to 1000000 entries"),
        ("variables x; minimize sum(i=1:1000000000000, x);", "unrolls to more than"),
        ("variables x; function f(y) return f(y); end minimize f(x);", "nested too deep"),
        ("", "the file is empty"),
    ] {
        assert_refused(&["solve", &scratch.write("bad.bch", model)], &[cause]);
    }
}
