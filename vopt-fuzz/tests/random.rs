//! Checks the batch that the build script wrote.

use vopt_fuzz::{Tally, check};

#[allow(unused, unused_comparisons, clippy::all)]
mod generated {
    use vopt_fuzz::Compiled;

    include!(concat!(env!("OUT_DIR"), "/batch.rs"));
}

#[test]
fn random_programs_agree_with_mpfr() {
    let patience = std::env::var("VOPT_FUZZ_BOXES").ok().map(|text| text.parse().unwrap());
    let mut tally = Tally { patience, ..Tally::default() };
    for &(seed, compiled) in generated::BATCH {
        check(seed, compiled, &mut tally);
    }
    tally.unfinished.iter().for_each(|case| println!("unfinished: {case}"));
    tally.faults.iter().for_each(|fault| println!("fault: {fault}"));
    println!("checked: {:?}", tally.counts);
    assert!(tally.faults.is_empty(), "{} faults", tally.faults.len());
    assert!(tally.counts.get("values") > Some(&0));
}
