//! Runs each `console` block of the README and the manual, and compares the output with the page.

use std::fs;
use std::path::{Path, PathBuf};

use super::program;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths = docs.filter(|path| path.extension().is_some_and(|end| end == "md"));
    let read = |path: PathBuf| (path.clone(), fs::read_to_string(path).unwrap().replace('\r', ""));
    paths.chain([root().join("README.md")]).map(read).collect()
}

/// The arguments of a block's command, and the output below it. Quoted text may span lines.
fn session(block: &str) -> (Vec<&str>, &str) {
    let text = block.strip_prefix("$ vopt ").expect("a console block begins with `$ vopt`");
    let is_unquoted = |end: &usize| text[..*end].matches('"').count().is_multiple_of(2);
    let end = text.match_indices('\n').map(|found| found.0).find(is_unquoted).unwrap();
    let words = text[..end].split('"').enumerate().flat_map(|(place, part)| {
        if place % 2 == 1 { vec![part] } else { part.split_whitespace().collect() }
    });
    (words.collect(), &text[end..])
}

/// The words of a report, without the line of counts and time, which vary.
fn words(report: &str) -> Vec<String> {
    let lines = report.lines().filter(|line| !line.contains("Krawczyk step"));
    let words = lines.flat_map(|line| line.split([' ', ',', '(', ')', '[', ']']));
    words.filter(|word| !word.is_empty()).map(|word| word.replace('…', "")).collect()
}

/// How many digits are proven depends on the course of the search, so only the first are compared.
fn agree(shown: &str, printed: &str) -> bool {
    let same = |(a, b): (&String, &String)| match (a.parse::<f64>(), b.parse::<f64>()) {
        (Ok(x), Ok(y)) => x == y || (x - y).abs() <= 1e-7 * x.abs().min(y.abs()),
        _ => a == b,
    };
    let (shown, printed) = (words(shown), words(printed));
    shown.len() == printed.len() && shown.iter().zip(&printed).all(same)
}

#[test]
fn the_shown_output_is_true() {
    let mut count = 0;
    for (path, text) in pages() {
        for rest in text.split("```console\n").skip(1) {
            let (arguments, shown) = session(rest.split("```").next().unwrap());
            let mut command = program();
            command.current_dir(root()).args(&arguments).args(["--threads", "1"]);
            let output = command.output().unwrap();
            let printed = String::from_utf8([output.stderr, output.stdout].concat()).unwrap();
            assert!(agree(shown, &printed), "{path:?} shows{shown}but vopt prints\n{printed}");
            count += 1;
        }
    }
    assert!(count >= 10);
}

#[test]
fn a_wrong_report_is_noticed() {
    assert!(agree("x = 1.41421356237…", "x = 1.414213562…\n2 boxes, 1 Krawczyk step"));
    for wrong in ["x = 1.41431356…", "y = 1.41421356…", "x = inf", "x = 1.41421356… or more"]
    {
        assert!(!agree("x = 1.41421356237…", wrong), "{wrong}");
    }
}

/// Only rustdoc hides such lines. Every other reader of Markdown shows them.
#[test]
fn no_example_has_hidden_lines() {
    for (path, text) in pages() {
        for rest in text.split("```rust\n").skip(1) {
            let code = rest.split("```").next().unwrap();
            assert!(!code.lines().any(|line| line.starts_with("# ")), "{path:?}:\n{code}");
        }
    }
}
