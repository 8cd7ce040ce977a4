//! AMPL's `.nl` files.

use crate::{Scratch, assert_optimum, assert_refused, json, stdout, utf16};

/// Maximize 3 x + 4 y + n, where the defined variable x² + y² is at most 1, and n at most 2.5. The
/// maximum is 7.5.
pub const DISC: &str = "g3 1 1 0\t# problem disc
 3 1 1 0 0
 1 0
 0 0
 2 0 0
 0 0 0 1
 0 0 0 0 0
 2 3
 0 0
 0 1 0 0 0
V3 0 1
o0
o5
v0
n2
o2
v1
v1
C0
v3
O0 1
n0
r
1 1
b
0 -2 2
3
0 0 2.5
k2
1
2
J0 2
0 0
1 0
G0 3
0 3
1 4
2 1
";

/// A model of one variable from 2 to 3, with this expression to minimize.
fn of_one_variable(expression: &str) -> String {
    let header = "g3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0";
    format!("{header}\nO0 0\n{}\nb\n0 2 3\n", expression.replace(' ', "\n"))
}

/// Minimize (x − 1.5)² + 3 from 2 to 3, in the binary form.
pub fn binary(big_endian: bool) -> Vec<u8> {
    let order = |mut bytes: Vec<u8>| {
        if big_endian {
            bytes.reverse();
        }
        bytes
    };
    let whole = |n: i32| order(n.to_le_bytes().into());
    let real = |x: f64| order(x.to_le_bytes().into());
    let arithmetic = if big_endian { 2 } else { 1 };
    let header = format!(
        "b3 1 1 0\n1 0 1 0 0\n0 1\n0 0\n0 1 0\n0 0 {arithmetic} 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n"
    );
    let records = [
        ("O", [whole(0), whole(0)].concat()),
        ("o", whole(0)),
        ("o", whole(5)),
        ("o", whole(1)),
        ("v", whole(0)),
        ("n", real(1.5)),
        ("s", order(2i16.to_le_bytes().into())),
        ("l", whole(3)),
        ("b0", [real(2.0), real(3.0)].concat()),
    ];
    header
        .bytes()
        .chain(records.into_iter().flat_map(|(key, fields)| key.bytes().chain(fields)))
        .collect()
}

#[test]
fn text_and_binary_files_give_the_known_optimum() {
    let scratch = Scratch::new();
    for content in [DISC.into(), DISC.replace('\n', "\r\n").into_bytes(), utf16(DISC)] {
        assert_optimum(&["solve", &scratch.write("disc.nl", content)], "7.5");
    }
    for big_endian in [false, true] {
        assert_optimum(&["solve", &scratch.write("binary.nl", binary(big_endian))], "3.25");
    }
}

#[test]
fn the_header_says_which_variables_are_integers() {
    for (counts, maximum) in [("0 1 0 0 0", "7"), ("1 0 0 0 0", "6"), ("0 0 0 1 0", "6.5")] {
        let model = DISC.replace(" 0 0 0 0 0\n", &format!("{counts}\n"));
        assert_optimum(&["solve", &Scratch::new().write("disc.nl", model)], maximum);
    }
}

#[test]
fn each_operator_has_its_meaning() {
    let scratch = Scratch::new();
    let cases = [
        ("o1 n1 v0", -2.0),
        ("o3 n6 v0", 2.0),
        ("o4 o16 v0 n4", -3.0),
        ("o6 n2.5 v0", 0.0),
        ("o11 3 n9 v0 n2.5", 2.0),
        ("o12 3 n0 v0 n2.5", 2.5),
        ("o13 o3 v0 n4", 0.0),
        ("o14 o3 v0 n4", 1.0),
        ("o15 o16 v0", 2.0),
        ("o35 o21 o28 v0 n2.5 o34 o29 v0 n2.75 v0 n9", 2.5),
        ("o35 o20 o22 v0 n1 o23 v0 n2 n7 n9", 7.0),
        ("o35 o24 n1 n2 n7 o35 o30 n1 n2 v0 n0", 2.0),
        ("o37 v0", 2f64.tanh()),
        ("o38 v0", 2f64.tan()),
        ("o39 v0", 2f64.sqrt()),
        ("o40 v0", 2f64.sinh()),
        ("o41 v0", 3f64.sin()),
        ("o42 v0", 2f64.log10()),
        ("o43 v0", 2f64.ln()),
        ("o44 v0", 2f64.exp()),
        ("o45 v0", 2f64.cosh()),
        ("o46 v0", 3f64.cos()),
        ("o47 o3 v0 n4", 0.5f64.atanh()),
        ("o48 n1 v0", 1f64.atan2(3.0)),
        ("o49 v0", 2f64.atan()),
        ("o50 v0", 2f64.asinh()),
        ("o51 o3 v0 n4", 0.5f64.asin()),
        ("o52 v0", 2f64.acosh()),
        ("o53 o3 v0 n4", 0.75f64.acos()),
        ("o54 3 v0 v0 n1", 5.0),
    ];
    for (expression, minimum) in cases {
        let file = scratch.write("one.nl", of_one_variable(expression));
        assert_optimum(&["solve", &file], &format!("{minimum} ± 1e-14"));
    }
}

#[test]
fn any_depth_is_read() {
    let deep = of_one_variable(&format!("{}v0", "o16 ".repeat(100_000)));
    assert_optimum(&["solve", &Scratch::new().write("deep.nl", deep)], "2");
}

#[test]
fn names_from_a_file_stay_text() {
    let scratch = Scratch::new();
    let (model, picture) = (scratch.write("disc.nl", DISC), scratch.path("disc.svg"));
    scratch.write("disc.col", "<script>&\"\n\u{1b}[31my\nn\n");
    scratch.write("disc.row", "disc\nprofit\n");
    let text = stdout(&["solve", &model, "--plot", &picture]);
    assert!(
        text.contains("profit") && text.contains("[31my") && !text.contains('\u{1b}'),
        "{text}"
    );
    assert_eq!(json(&["solve", &model])["variables"][0], "<script>&\"");
    let svg = std::fs::read_to_string(picture).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(
        document
            .descendants()
            .any(|node| node.text().is_some_and(|text| text.trim() == "<script>&\""))
    );
}

#[test]
fn what_is_missing_or_malformed_is_named() {
    let scratch = Scratch::new();
    for (model, cause) in [
        (DISC.replace(" 3 1 1 0 0", " 1000000000000 1 1 0 0"), "claims 1000000000000 variables"),
        (DISC.replace("r\n1 1", "r\n5 1 1"), "does not support complementarity"),
        (DISC.replace("V3", "F0 0 1 gsl\nV3"), "does not support imported functions"),
        (DISC.replace("V3", "S0 1 sosno\n0 1\nV3"), "does not support special ordered sets"),
        (DISC.replace("o5", "o74"), "alldiff"),
        (DISC.replace("v0", "v3"), "the variable 3 is not defined"),
        (DISC.replace("n2", "nNaN"), "NaN"),
        (DISC[..DISC.find("G0").unwrap()].into(), "cut short"),
    ] {
        assert_refused(&["solve", &scratch.write("bad.nl", model)], &[cause]);
    }
}
