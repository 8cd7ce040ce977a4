//! Saving and resuming.

use std::fs;
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

use rand::{Rng, SeedableRng};
use vopt::{function, objective};
use vopt_examples::benchmarks::{egg_holder, michalewicz};
use vopt_examples::papers::{siam, wagon};

use super::critical::census;
use super::*;

#[test]
fn each_task_goes_on_in_stages_with_any_number_of_threads() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("search");
    let search = || siam::search(cube(-1.0, 1.0, 2)).checkpoint(&path);
    assert!(!search().box_limit(60).minimize().unwrap().is_complete());
    let best = search().resume(&path).minimize().unwrap();
    assert_value(&best, minima::SIAM);
    assert!(best.stats.boxes > 60 && best.stats.checkpoint_error.is_none());
    // The checkpoint of a finished search gives the result again.
    assert_eq!(search().resume(&path).box_limit(0).minimize().unwrap().regions, best.regions);

    fs::remove_file(&path).unwrap();
    let (mut found, mut stages) = (search().box_limit(7000).critical_points().unwrap(), 1);
    while !found.is_complete() {
        stages += 1;
        found = search()
            .resume(&path)
            .threads(1 + stages % 2)
            .box_limit(7000)
            .critical_points()
            .unwrap();
    }
    assert!(stages > 2 && census(&found) == [693, 667, 1360]);

    fs::remove_file(&path).unwrap();
    wagon::search(roots::WAGON).checkpoint(&path).box_limit(300).roots().unwrap();
    assert_eq!(wagon::search(roots::WAGON).resume(&path).roots().unwrap().roots.len(), 73);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn the_structure_stage_goes_on_in_slices() {
    let chain = || egg_holder::search(cube(-512.0, 512.0, 10));
    let groups = || michalewicz::search(cube(0.0, std::f64::consts::PI, 10));
    let cases: [(&dyn Fn() -> vopt::Search<'static>, _); 2] =
        [(&chain, "-8291.2400675"), (&groups, "-9.6601517156")];
    for (search, minimum) in cases {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("search");
        let third = search().threads(1).minimize().unwrap().stats.boxes / 3;
        let slice = || search().threads(1).box_limit(third).checkpoint(&path);
        assert!(!slice().minimize().unwrap().is_complete());
        let mut later = (0..8).map(|_| slice().resume(&path).minimize().unwrap());
        assert_value(&later.find(Optimum::is_complete).expect("a few slices finish it"), minimum);
    }
}

#[test]
fn a_group_is_saved_while_it_is_searched() {
    let folder = tempfile::tempdir().unwrap();
    let (path, cancel) = (folder.path().join("search"), vopt::Cancel::new());
    let mut largest = 0;
    let search = structure::endless_groups(1).box_limit(1_000_000).cancel_with(&cancel);
    let search = search.checkpoint(&path).checkpoint_interval(Duration::ZERO).observer(|now| {
        if !now.finished {
            largest = largest.max(fs::metadata(&path).map_or(0, |file| file.len()));
        }
        if largest > 10_000 {
            cancel.cancel();
        }
    });
    // The whole problem has one box, so a file of that size holds those of the group.
    assert_eq!(search.minimize().unwrap().stats.stop, Some(vopt::Stop::Cancelled));
}

#[test]
#[cfg(unix)]
fn a_link_is_followed() {
    let folder = tempfile::tempdir().unwrap();
    let link = folder.path().join("link");
    std::os::unix::fs::symlink("real", &link).unwrap();
    siam::search(cube(-1.0, 1.0, 2)).checkpoint(&link).box_limit(9).minimize().unwrap();
    assert!(
        link.is_symlink() && fs::read(folder.path().join("real")).unwrap().starts_with(b"VOPTCKPT")
    );
}

/// One text, with a constant and a helper that differ from copy to copy.
macro_rules! problem {
    ($name:ident, $shift:literal, $method:ident) => {
        mod $name {
            use super::*;
            const SHIFT: f64 = $shift;

            #[function]
            fn wave(t: f64) -> f64 {
                t.$method()
            }

            #[objective]
            pub fn f(x: f64, y: f64, #[param] rate: f64) -> f64 {
                wave(rate * x) * wave(y + SHIFT) + 0.01 * x
            }
        }
    };
}

problem!(original, 0.5, sin);
problem!(other_constant, 0.75, sin);
problem!(other_helper, 0.5, cos);

#[test]
fn a_file_of_another_problem_or_a_damaged_one_is_refused_with_the_reason() {
    let folder = tempfile::tempdir().unwrap();
    let (path, bounds) = (folder.path().join("search"), cube(-5.0, 5.0, 2));
    original::f::search(&bounds, 3.0).checkpoint(&path).box_limit(20).minimize().unwrap();
    let bytes = fs::read(&path).unwrap();
    let from = |bytes: &[u8]| {
        let path = folder.path().join("changed");
        fs::write(&path, bytes).unwrap();
        original::f::search(&bounds, 3.0).resume(path).minimize()
    };
    assert!(from(&bytes).is_ok());
    let draft = folder.path().join("thesis.part");
    fs::write(&draft, "Chapter 1").unwrap();
    for (result, reason) in [
        (original::f::search(&bounds, 3.0).resume(&path).maximize(), "another task"),
        (original::f::search(cube(-5.0, 6.0, 2), 3.0).resume(&path).minimize(), "other bounds"),
        (original::f::search(&bounds, 3f64.next_up()).resume(&path).minimize(), "parameters"),
        (other_constant::f::search(&bounds, 3.0).resume(&path).minimize(), "constants"),
        (other_helper::f::search(&bounds, 3.0).resume(&path).minimize(), "another function"),
        (original::f::search(&bounds, 4.0).checkpoint(&path).minimize(), "not overwritten"),
        (from(&bytes[..bytes.len() - 1]), "cut short"),
        (from(&[]), "cut short"),
        (from(&[&bytes[..99], &[!bytes[99]], &bytes[100..]].concat()), "checksum"),
        (from(&[&bytes[..8], &[99], &bytes[9..]].concat()), "newer"),
        (from(b"x,y\n1,2\n"), "not a vopt checkpoint"),
        (original::f::search(&bounds, 3.0).resume(folder.path().join("none")).minimize(), "none"),
        (
            original::f::search(&bounds, 3.0).checkpoint(folder.path().join("no/such")).minimize(),
            "such",
        ),
        (
            original::f::search(&bounds, 3.0).checkpoint(folder.path().join("changed")).minimize(),
            "not overwritten",
        ),
        (
            original::f::search(&bounds, 3.0).checkpoint(folder.path().join("thesis")).minimize(),
            "thesis.part",
        ),
    ] {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(reason), "{message}");
    }
    assert!(fs::read(&path).unwrap() == bytes && fs::read(&draft).unwrap() == b"Chapter 1");
}

#[test]
fn a_file_of_version_1_opens() {
    let path =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release/fixtures/siam-v1.checkpoint");
    let search = || siam::search(cube(-1.0, 1.0, 2)).resume(&path);
    assert_eq!(search().box_limit(0).minimize().unwrap().stats.boxes, 100);
    assert_value(&search().minimize().unwrap(), minima::SIAM);
}

#[test]
#[ignore = "the child process of the tests below"]
fn child() {
    let Some(path) = std::env::var_os("VOPT_CHECKPOINT") else { return };
    let search =
        siam::search(cube(-1.0, 1.0, 2)).checkpoint(&path).checkpoint_interval(Duration::ZERO);
    let search = if Path::new(&path).exists() { search.resume(&path) } else { search };
    let found = search.observer(|_| println!("running")).critical_points().unwrap();
    println!("{:?} {:?}", census(&found), found.stats.checkpoint_error);
}

#[test]
fn a_process_that_is_killed_at_any_moment_leaves_a_good_file() {
    let folder = tempfile::tempdir().unwrap();
    let mut random = rand_pcg::Pcg64Mcg::seed_from_u64(4);
    for round in 0..8 {
        let path = folder.path().join(round.to_string());
        let mut command = Command::new(std::env::current_exe().unwrap());
        let mut child = as_child(&mut command, "checkpoint::child")
            .env("VOPT_CHECKPOINT", &path)
            .stdout(Stdio::null())
            .spawn()
            .unwrap();
        while !path.exists() && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_micros(200));
        }
        std::thread::sleep(Duration::from_micros(random.random_range(0..60_000)));
        child.kill().and_then(|()| child.wait()).unwrap();
        let found = siam::search(cube(-1.0, 1.0, 2)).resume(&path).critical_points().unwrap();
        assert_eq!(census(&found), [693, 667, 1360]);
    }
}

#[test]
#[cfg(unix)]
fn a_save_that_fails_keeps_the_last_file_and_the_result() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("search");
    siam::search(cube(-1.0, 1.0, 2)).checkpoint(&path).box_limit(3000).critical_points().unwrap();
    let before = fs::read(&path).unwrap();
    // With this limit on a file's size, a write fails half way as on a full disk.
    let mut command = Command::new("sh");
    command
        .args(["-c", "trap '' XFSZ; ulimit -f 1; exec \"$0\" \"$@\""])
        .arg(std::env::current_exe().unwrap());
    let output =
        as_child(&mut command, "checkpoint::child").env("VOPT_CHECKPOINT", &path).output().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(
        printed.contains("[693, 667, 1360] Some(") && printed.contains("could not be saved"),
        "{printed}"
    );
    assert!(fs::read(&path).unwrap() == before && fs::read_dir(&folder).unwrap().count() == 1);
}
