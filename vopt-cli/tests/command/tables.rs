//! `vopt fit`, on tables as people save them.

use crate::{Scratch, assert_optimum, assert_refused, interval, json, utf16};

/// The best line through these is 2.5 t + 0.6, and its sum of squares is 1.5.
pub const CLEAN: &str = "t,y,note\n0,1.1,a\n1,2.1,b\n2,6.1,c\n";

fn fit(file: &str) -> [&str; 4] {
    ["fit", "y = a*t + b", file, "a,b=-9..9"]
}

#[test]
fn the_parameters_are_proven() {
    let report = json(&fit(&Scratch::new().write("t.csv", CLEAN)));
    let bounds = &report["result"]["regions"][0]["bounds"];
    assert!(interval(&bounds[0]).contains(2.5) && interval(&bounds[0]).wid() < 1e-9);
    assert!("0.6".parse::<vopt::Interval>().unwrap().subset(interval(&bounds[1])));
}

#[test]
fn each_way_to_save_a_table_gives_the_clean_result() {
    let scratch = Scratch::new();
    let semicolons = CLEAN.replace(',', ";");
    let texts = [
        CLEAN.into(),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', "   "),
        CLEAN.replace(',', " , "),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace('\n', ",,\n\n,,,,\n"),
        CLEAN.replace("t,y", "T (s),\"Y\""),
        CLEAN.replace(",b", ",\"two\nlines, and a \"\"quote\"\"\""),
        CLEAN.replace("1.1", "+11E-1").replace("2.1", "\"2.10000000000000000000000000\""),
        CLEAN.replace("1.1", "\"1,1\"").replace("2.1", "\"2,1\"").replace("6.1", "\"6,1\""),
        semicolons.replace('.', ","),
        "```\n| t | y |\n|---|--:|\n| 0 | 1.1 |\n| 1 | 2.1 |\n| 2 | 6.1 |\n```\n".into(),
        format!("sep=;\n{semicolons}"),
        format!("\u{feff}Plot of y against t\nt and y\n\n{CLEAN}# the end\n"),
        format!("# {}", CLEAN.replace(',', " ")),
    ];
    for content in texts.map(String::into_bytes).into_iter().chain([utf16(CLEAN)]) {
        assert_optimum(&fit(&scratch.write("t.csv", content)), "1.5");
    }
}

#[test]
fn thousands_are_read_only_where_they_are_plain() {
    let scratch = Scratch::new();
    // The sum of squares about the mean of two numbers is half the square of their distance.
    for (cells, flag, expected) in [
        ("1.001,5;\n1.003,5", None, "2"),
        ("1 001;\n1 003", None, "2"),
        ("1,001.5;\n1,003.5", None, "2"),
        ("1.001;\n1.003", Some("--decimal=comma"), "2"),
        ("1.001;\n1.003", Some("--decimal=point"), "0.000002"),
    ] {
        let file = scratch.write("t.csv", format!("y;note\n{cells};\n"));
        assert_optimum(
            &[&["fit", "y = a", &file, "a=0..2000"], flag.as_slice()].concat(),
            expected,
        );
    }
}

#[test]
fn a_doubtful_table_is_refused_with_its_cause() {
    let scratch = Scratch::new();
    for (content, cause) in [
        (CLEAN.replace("2.1", ""), "row 3, column `y`: the cell is empty"),
        (CLEAN.replace("\n1,2.1", "\n\n\n1,n/a"), "row 5, column `y`: `n/a` is not a number"),
        (CLEAN.replace("2.1", "NaN"), "`NaN` is not a number"),
        (CLEAN.replace("\n1,", "\n#N/A,"), "row 3, column `t`"),
        (CLEAN.replace("2.1", "1e999"), "too large"),
        (CLEAN.replace("2.1", "2,1"), "row 3 has 4 cells, and the header 3"),
        (CLEAN.replace(",b", ",\"b"), "row 3 opens a quote"),
        (CLEAN.replace("note", "y"), "`y` could be column 2 or 3"),
        (CLEAN.replace("t,y", "t,z"), "there is no column `y` among `t`, `z`, `note`"),
        ("t;y\n1;1,234\n2;2,345\n".into(), "--decimal"),
        ("t;y\n1;1,5\n2;2.5\n".into(), "another decimal mark"),
        ("run,t,y\na,1,2\nTotal,1,2\n".into(), "sum up"),
        ("1,2\n3,4\n".into(), "needs a header"),
        ("t,y\n".into(), "no rows"),
        (String::new(), "empty"),
    ] {
        assert_refused(&fit(&scratch.write("t.csv", content)), &[cause]);
    }
}
