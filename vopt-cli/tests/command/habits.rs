//! Limits, interrupts, pipes and pictures.

use std::process::Stdio;

use crate::{Scratch, assert_refused, interval, json, program, stdout};

/// It has more critical points than a search finds in the time of a test.
const ENDLESS: [&str; 3] = [
    "minimize",
    "sin(a) + sin(b) + sin(c) + sin(d) + sin(e) + sin(f) + sin(g + a/9)",
    "a,b,c,d,e,f,g=1..900",
];

#[test]
fn the_json_object_has_its_documented_form() {
    let report = json(&["minimize", "x^2 - cos(18*x)", "x=-1..1", "--threads", "1"]);
    assert_eq!((&report["version"], &report["variables"]), (&1.into(), &serde_json::json!(["x"])));
    assert!(report["seconds"].as_f64().unwrap() > 0.0);
    let best: vopt::Optimum = serde_json::from_value(report["result"].clone()).unwrap();
    assert!(best.value.contains(-1.0) && best.regions[0].is_unique());
}

#[test]
fn a_stopped_search_resumes_to_the_answer() {
    let scratch = Scratch::new();
    let file = scratch.path("saved");
    // The second range makes the command search twice, since the minimum is at its decimal end.
    for (range, minimum) in [("x=0..9", -1.0), ("x=4.8..9", 4.8f64.sin())] {
        let words = ["minimize", "sin(x) + (y^2 - 1)^2", range, "y=-3..3"];
        _ = std::fs::remove_file(&file);
        let stopped = json(&[&words[..], &["--time-limit", "0", "--checkpoint", &file]].concat());
        assert!(interval(&stopped["result"]["value"]).inf() <= minimum + 1e-15);
        for _ in 0..2 {
            let resumed = json(&[&words[..], &["--resume", &file, "--checkpoint", &file]].concat());
            assert_eq!(resumed["status"], "solved");
            assert_eq!(resumed["result"]["stats"]["checkpoint_error"], serde_json::Value::Null);
            assert!((interval(&resumed["result"]["value"]).mid() - minimum).abs() < 1e-9);
        }
    }
    assert_refused(&["minimize", "x", "x=0..1", "--resume", &file], &["checkpoint"]);
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_prints_the_bounds_and_saves() {
    let scratch = Scratch::new();
    let file = scratch.path("saved");
    let mut command = program();
    command.args([
        "critical",
        ENDLESS[1],
        ENDLESS[2],
        "--json",
        "--threads=1",
        "--checkpoint",
        &file,
    ]);
    let child = command.stdout(Stdio::piped()).spawn().unwrap();
    // The handler's thread is the program's second.
    while std::fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count() < 2 {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    std::process::Command::new("sh")
        .args(["-c", &format!("kill -INT {}", child.id())])
        .status()
        .unwrap();
    let output = child.wait_with_output().unwrap();
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(output.status.success() && report["status"] == "stopped");
    assert!(std::fs::read(file).unwrap().starts_with(b"VOPTCKPT"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = program().args(["roots", "sin(x)", "x=1..99"]).stdout(writer).output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn bad_settings_are_named() {
    for (flag, value) in
        [("--gap", "-1"), ("--time-limit", "nan"), ("--threads", "0"), ("--plot", "data.csv")]
    {
        assert_refused(&[&ENDLESS[..], &[flag, value]].concat(), &[flag]);
    }
    assert_refused(&["solve", "missing.nl"], &["missing.nl"]);
}

#[test]
fn every_task_draws_a_picture() {
    let scratch = Scratch::new();
    let (file, table) = (scratch.path("out.svg"), scratch.write("t.csv", "t,y\n0,1\n1,3\n2,4\n"));
    let cases: [(&[&str], &str); 7] = [
        (&["minimize", "x^2 + y^2", "x,y=-inf..inf", "--where", "x + y >= 1"], "optimizers (1)"),
        (&["minimize", "if(x < 1, -x, x)", "x=0..2", "y=3..3"], "if(x < 1, -x, x)"),
        (&["pave", "x*y >= 0", "x,y=0.5..1"], "inside (1)"),
        (&["prove", "x*y >= 1", "x,y=0..2"], "counterexample (1)"),
        (&["critical", "sin(x)", "x=0..7"], "maxima (1)"),
        (&["roots", "x^2 = y", "y = 2", "x,y=-3..3"], "roots (2)"),
        (&["fit", "y = a*t + b", &table, "a,b=-9..9"], "data (3)"),
    ];
    for (words, label) in cases {
        stdout(&[words, &["--plot", &file]].concat());
        let svg = std::fs::read_to_string(&file).unwrap();
        let document = roxmltree::Document::parse(&svg).unwrap();
        assert!(
            document.descendants().any(|node| node.text().is_some_and(|text| text.trim() == label)),
            "{label}"
        );
    }
}

#[cfg(feature = "mpi")]
#[test]
fn under_mpirun_the_ranks_share_the_search_and_one_prints() {
    // Open MPI's settings for a container with few cores and no network. Other libraries ignore them.
    let settings = [
        ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
        ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
        ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
        ("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"),
        ("OMPI_MCA_plm_rsh_agent", "false"),
        ("OMPI_MCA_oob_tcp_if_include", "lo"),
        ("OMPI_MCA_btl", "self,tcp"),
        ("OMPI_MCA_btl_tcp_if_include", "lo"),
    ];
    let launch = |words: &[&str]| {
        let mut command = std::process::Command::new("mpirun");
        command.envs(settings).args(["-n", "2", env!("CARGO_BIN_EXE_vopt")]).args(words);
        command.args(["--json", "--threads=1"]).output().expect("mpirun is installed")
    };
    // The minimum is at a decimal bound, so the ranks search twice.
    let saved = Scratch::new();
    let output = launch(&[
        "minimize",
        "x + (y^2 - 1)^2",
        "x=0.1..1",
        "y=-3..3",
        "--checkpoint",
        &saved.path("c"),
    ]);
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(output.status.success() && report["result"]["stats"]["ranks"] == 2, "{report}");
    assert!(report["status"] == "solved" && interval(&report["result"]["value"]).contains(0.1));
    assert_eq!(launch(&["minimize", "2x", "x=0..1"]).status.code(), Some(2));
}
