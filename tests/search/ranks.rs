//! Real `mpirun`, on this machine's loopback.

use vopt::{Cancel, objective, subject_to};
use vopt_examples::benchmarks::{egg_holder, hs71, michalewicz};
use vopt_examples::papers::{siam, wagon};

use super::critical::census;
use super::*;

#[objective]
fn disc(x: f64, y: f64) -> f64 {
    subject_to!(x * x + y * y <= 1.0);
    x
}

/// Runs `work` on so many ranks, and returns what each one printed.
fn launch(ranks: usize, work: &str, checkpoint: &std::path::Path) -> Result<Vec<String>, String> {
    let mut command = Command::new("mpirun");
    command.args(["-n", &ranks.to_string()]).arg(std::env::current_exe().unwrap());
    command.env("VOPT_WORK", work).env("VOPT_CHECKPOINT", checkpoint);
    // Ranks that hang then fail the test, and do not hold it up for ever.
    command.env("MPIEXEC_TIMEOUT", "300");
    // Open MPI's settings for a container with few cores and no network. Other libraries ignore them.
    for (name, value) in [
        ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
        ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
        ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
        ("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"),
        ("OMPI_MCA_plm_rsh_agent", "false"),
        ("OMPI_MCA_oob_tcp_if_include", "lo"),
        ("OMPI_MCA_btl", "self,tcp"),
        ("OMPI_MCA_btl_tcp_if_include", "lo"),
    ] {
        command.env(name, value);
    }
    let output = as_child(&mut command, "ranks::child").output().expect("mpirun is installed");
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    Ok(printed
        .split("<<")
        .skip(1)
        .map(|part| part.split(">>").next().unwrap().to_owned())
        .collect())
}

#[test]
#[ignore = "the child process of the tests below"]
fn child() {
    let (Ok(work), Some(path)) = (std::env::var("VOPT_WORK"), std::env::var_os("VOPT_CHECKPOINT"))
    else {
        return;
    };
    let square = || siam::search(cube(-1.0, 1.0, 2));
    let answer = match work.as_str() {
        "all" => {
            let found = square().critical_points().unwrap();
            let search = egg_holder::search(cube(-512.0, 512.0, 5)).structure(false);
            let best = search
                .observer(|progress| assert!(progress.value.inf() < -3719.72))
                .minimize()
                .unwrap();
            assert_value(&best, "-3719.7248363");
            assert_value(&hs71::minimize_global(cube(1.0, 5.0, 4)).unwrap(), "17.0140173");
            let roots = wagon::roots(roots::WAGON).unwrap().roots.len();
            // Rank 1 is the first to get work, and sends back the points that it finds.
            let shared = found.stats.rank != 1 || found.stats.bytes_sent > 5000;
            format!(
                "{:?} {roots} {} {} {shared}",
                census(&found),
                best.regions.len(),
                best.stats.ranks
            )
        }
        "structure" => {
            let groups =
                michalewicz::minimize_global(cube(0.0, std::f64::consts::PI, 200)).unwrap();
            assert_value(&groups, "-199.617937430012");
            let chain = egg_holder::minimize_global(cube(-512.0, 512.0, 10)).unwrap();
            assert_value(&chain, "-8291.2400675");
            // Only rank 0 is told to stop, while the other ranks are deep in their groups.
            let cancel = Cancel::new();
            let search = structure::endless_groups(2).cancel_with(&cancel);
            let mut reports = 0;
            let search = search.observer(|_| {
                reports += 1;
                if reports == 2 {
                    cancel.cancel();
                }
            });
            let stop = search.minimize().unwrap().stats.stop;
            // A rank that takes no part sends less than 4,000 bytes.
            let works = |best: &Optimum| best.stats.rank == 0 || best.stats.bytes_sent > 8000;
            format!("{} {} {stop:?}", works(&groups), works(&chain))
        }
        "tasks" => {
            let set = disc::search(cube(-2.0, 2.0, 2)).resolution(2e-4).pave().unwrap();
            assert!(set.volume().contains(std::f64::consts::PI) && set.volume().wid() < 0.01);
            // The minimum is −3719.7248363.
            let search = egg_holder::search(cube(-512.0, 512.0, 5));
            let [holds, fails] =
                [-3720.0, -3719.0].map(|bound| search.prove_at_least(bound).unwrap());
            assert!(holds.is_proven() && egg_holder(fails.counterexample().unwrap()) < -3719.0);
            format!("{} {}", set.stats.bytes_sent > 8000, holds.stats.bytes_sent > 8000)
        }
        "refuse" => {
            let rank = square().minimize().unwrap().stats.rank;
            let errors = [
                square().tolerance([1e-9, -1.0][rank]).minimize().unwrap_err(),
                square().prove_at_least([INF, -9.0][rank]).unwrap_err(),
            ];
            assert_value(&square().minimize().unwrap(), minima::SIAM);
            let is_foreign = errors.map(|error| error.to_string().contains("another MPI rank"));
            (is_foreign == [rank == 0, rank == 1]).to_string()
        }
        "leave" => {
            if square().minimize().unwrap().stats.rank == 1 {
                return;
            }
            let has_ended = |_| square().minimize().unwrap_err().to_string().contains("has ended");
            (0..2).all(has_ended).to_string()
        }
        "kill" => {
            let rank = square().minimize().unwrap().stats.rank;
            let search = square().checkpoint(path).checkpoint_interval(Default::default());
            let search = search.observer(|_| {
                if rank == 1 {
                    let own = format!("kill -KILL {}", std::process::id());
                    Command::new("sh").args(["-c", &own]).status().unwrap();
                }
            });
            search.critical_points().unwrap().to_string()
        }
        "stop" => square()
            .checkpoint(path)
            .checkpoint_interval(Default::default())
            .box_limit(15_000)
            .critical_points()
            .unwrap()
            .is_complete()
            .to_string(),
        "resume" => format!("{:?}", census(&square().resume(path).critical_points().unwrap())),
        "differ" => {
            let rank = square().minimize().unwrap().stats.rank;
            let own = || siam::search(cube(-1.0, 1.0 + rank as f64, 2));
            let refused =
                own().minimize().is_err() && square().resume("no such file").minimize().is_err();
            format!("{refused} {}", own().alone().minimize().unwrap().stats.ranks)
        }
        _ => {
            let rank = square().minimize().unwrap().stats.rank;
            square()
                .observer(|_| assert_eq!(rank, 0, "one rank fails"))
                .critical_points()
                .unwrap()
                .to_string()
        }
    };
    println!("<<{answer}>>");
}

#[test]
fn any_number_of_ranks_gets_the_answers_of_one_process() {
    for ranks in [1, 2, 4] {
        assert_eq!(
            launch(ranks, "all", "".as_ref()).unwrap(),
            vec![format!("[693, 667, 1360] 73 1 {ranks} true"); ranks]
        );
    }
}

#[test]
fn the_structure_stage_a_paving_and_a_verdict_use_every_rank() {
    assert_eq!(launch(3, "structure", "".as_ref()).unwrap(), ["true true Some(Cancelled)"; 3]);
    assert_eq!(launch(2, "tasks", "".as_ref()).unwrap(), ["true true"; 2]);
}

#[test]
fn a_rank_that_is_killed_ends_the_job_and_the_checkpoint_goes_on() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("search");
    assert!(launch(2, "kill", &path).is_err());
    assert_eq!(launch(2, "resume", &path).unwrap(), ["[693, 667, 1360]"; 2]);
}

#[test]
fn a_checkpoint_resumes_on_another_number_of_ranks() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("search");
    assert_eq!(launch(4, "stop", &path).unwrap(), ["false"; 4]);
    assert_eq!(launch(2, "resume", &path).unwrap(), ["[693, 667, 1360]"; 2]);
    assert_eq!(launch(1, "resume", &path).unwrap(), ["[693, 667, 1360]"]);
}

#[test]
fn ranks_that_differ_or_fail_do_not_hang() {
    assert_eq!(launch(2, "differ", "".as_ref()).unwrap(), ["true 1"; 2]);
    assert_eq!(launch(2, "refuse", "".as_ref()).unwrap(), ["true"; 2]);
    assert_eq!(launch(2, "leave", "".as_ref()).unwrap(), ["true"]);
    assert!(launch(2, "panic", "".as_ref()).unwrap_err().contains("one rank fails"));
}
