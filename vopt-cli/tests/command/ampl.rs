//! The solution file of the AMPL protocol. The Python tests call it through Pyomo.

use crate::nl::DISC;
use crate::{Scratch, assert_refused, program, stdout};

/// The lines of the solution file after its message.
fn solution(model: &str, variable: &str, options: &[&str]) -> Vec<String> {
    let scratch = Scratch::new();
    scratch.write("a.b.nl", model);
    let mut command = program();
    command.args([&scratch.path("a.b"), "-AMPL"]).args(options).env("vopt_options", variable);
    assert!(command.output().unwrap().status.success());
    let text = std::fs::read_to_string(scratch.path("a.b.sol")).unwrap();
    text.split_once("\n\n").unwrap().1.lines().map(Into::into).collect()
}

#[test]
fn the_file_has_the_point_the_code_and_the_bound() {
    let lines = solution(DISC, "time_limit 0", &["time_limit=100", "gap=1e-9"]);
    assert_eq!(lines[..9], ["Options", "3", "1", "1", "0", "1", "0", "3", "3"]);
    for (line, expected) in lines[9..12].iter().zip([0.6, 0.8, 2.5]) {
        assert!((line.parse::<f64>().unwrap() - expected).abs() < 1e-3, "{lines:?}");
    }
    assert_eq!(lines[12..15], ["objno 0 0", "suffix 6 1 10 0 0", "bestbound"]);
    assert!((7.5..7.501).contains(&lines[15][2..].parse::<f64>().unwrap()));
}

#[test]
fn an_infeasible_model_has_no_point() {
    let lines = solution(&DISC.replace("r\n1 1", "r\n1 -1"), "", &[]);
    assert_eq!(lines[7..], ["3", "0", "objno 0 200"]);
}

#[test]
fn the_version_is_dotted_and_an_unknown_option_is_named() {
    assert_eq!(stdout(&["-v"]).trim(), concat!("vopt ", env!("CARGO_PKG_VERSION")));
    assert_refused(&["model.nl", "-AMPL", "colour=red"], &["`colour`", "time_limit"]);
}
