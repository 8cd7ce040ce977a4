//! Fuzzes each parser with seeded mutations of good input. It may refuse them, but must not panic.
//!
//! `VOPT_FUZZ_COUNT` sets the number of mutations of each sample.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use crate::{Scratch, minibex, nl, run, tables};

const PIECES: [&str; 22] = [
    "\n",
    " ",
    "(",
    ")",
    "[",
    "-",
    "^",
    ",",
    ";",
    ":",
    "\"",
    "'",
    ".",
    "..",
    "=",
    "0",
    "9",
    "1e999",
    "é",
    "#",
    "4294967296",
    "end",
];

fn mutations(sample: &[u8], usual: usize) -> impl Iterator<Item = Vec<u8>> {
    let count = std::env::var("VOPT_FUZZ_COUNT").map_or(usual, |count| count.parse().unwrap());
    let mut random = Pcg64::seed_from_u64(1);
    (0..count).map(move |_| {
        let mut bytes = sample.to_vec();
        for _ in 0..random.random_range(1..4) {
            let at = random.random_range(0..=bytes.len());
            let end = bytes.len().min(at + random.random_range(0..3));
            let from = random.random_range(0..sample.len());
            let piece = match random.random_range(0..4) {
                0 => vec![],
                1 => vec![random.random_range(1..=255)],
                2 => sample[from..].iter().take(random.random_range(1..9)).copied().collect(),
                _ => PIECES[random.random_range(0..PIECES.len())].into(),
            };
            bytes.splice(at..end, piece);
        }
        bytes
    })
}

#[test]
fn model_files() {
    for sample in [nl::DISC.into(), nl::binary(false), minibex::LINE.as_bytes().to_vec()] {
        let mut seen = [false; 2];
        for bytes in mutations(&sample, 3000) {
            let outcome =
                std::panic::catch_unwind(|| vopt_cli::parse(&bytes, "/nowhere/model").is_ok());
            let is_read =
                outcome.unwrap_or_else(|_| panic!("on {:?}", String::from_utf8_lossy(&bytes)));
            seen[usize::from(is_read)] = true;
        }
        assert_eq!(seen, [true; 2], "some must be read, and some refused");
    }
}

fn assert_survives(words: &[&str]) {
    let output = run(&[words, &["--time-limit=0"]].concat());
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(matches!(output.status.code(), Some(0 | 2)), "{words:?}: {message}");
}

#[test]
fn formulas_and_ranges() {
    let (formula, range) = ("-if(x<1e-3,sin(x)**2,max(x,pi))/−2.5", "x=-inf..2*pi");
    for bytes in mutations(formula.as_bytes(), 150) {
        assert_survives(&["minimize", &String::from_utf8_lossy(&bytes), range]);
    }
    for bytes in mutations(range.as_bytes(), 100) {
        assert_survives(&["minimize", formula, &String::from_utf8_lossy(&bytes)]);
    }
}

#[test]
fn tables() {
    let scratch = Scratch::new();
    for bytes in mutations(tables::CLEAN.as_bytes(), 200) {
        assert_survives(&["fit", "y = a*t", &scratch.write("t.csv", bytes), "a=0..9"]);
    }
}
