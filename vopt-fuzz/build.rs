//! Writes two batches of programs, from the seed `VOPT_FUZZ_SEED` on: `VOPT_FUZZ_COUNT` trees for
//! `tests/random.rs`, and as many texts for `tests/meaning.rs`.

#[path = "src/grammar/mod.rs"]
mod grammar;
#[path = "src/language/mod.rs"]
mod language;

use std::env;
use std::ops::Range;
use std::path::Path;

use language::{Form, Program};

fn setting(name: &str, default: u64) -> u64 {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name).map_or(default, |text| text.parse().expect("a setting is a whole number"))
}

/// `VOPT_FUZZ_REFUSED` lists the lines of programs that the macro refuses, which are left empty.
fn texts(seeds: Range<u64>) -> String {
    println!("cargo::rerun-if-env-changed=VOPT_FUZZ_REFUSED");
    let refused = env::var("VOPT_FUZZ_REFUSED").unwrap_or_default();
    let has_traps = setting("VOPT_FUZZ_TRAPS", 0) != 0;
    let line = |(line, seed): (u64, u64)| {
        if refused.split_whitespace().any(|word| word.parse() == Ok(line)) {
            return "\n".to_owned();
        }
        format!("pub mod p{seed} {{ use super::*; {} }}\n", grammar::program(seed, has_traps))
    };
    (1..).zip(seeds).map(line).collect::<String>() + grammar::PRELUDE
}

/// The list of the programs in a batch of texts.
fn index(texts: &str) -> String {
    let entry = |line: &str| {
        let name = line.strip_prefix("pub mod ")?.split(' ').next()?;
        let search = format!("|x, d| marked::{name}::f::search(x, d)");
        Some(format!("Program {{ text: {line:?}, search: {search}, plain: plain::{name}::f }},\n"))
    };
    format!("&[{}]", texts.lines().filter_map(entry).collect::<String>())
}

fn trees(seeds: Range<u64>) -> String {
    let (mut modules, mut cases) = (String::new(), String::new());
    for program in seeds.map(Program::generate) {
        let Program { seed, variables, .. } = program;
        let generics = match program.form {
            Form::Generic => format!("::<{variables}>"),
            _ => String::new(),
        };
        let kind = if program.is_system { "System" } else { "Objective" };
        let search = format!("p{seed}::f{generics}::search(x, &a.p, &a.q, &a.tilt, &a.data, a.k)");
        modules += &format!("mod p{seed} {{\n{program}}}\n");
        cases += &format!("({seed}, Compiled::{kind}(|x, a| {search})),\n");
    }
    format!("{modules}pub const BATCH: &[(u64, Compiled)] = &[\n{cases}];\n")
}

fn main() -> std::io::Result<()> {
    let (first, count) = (setting("VOPT_FUZZ_SEED", 0), setting("VOPT_FUZZ_COUNT", 40));
    let folder = env::var_os("OUT_DIR").expect("cargo names a folder");
    let write = |name, text: &str| std::fs::write(Path::new(&folder).join(name), text);
    let texts = texts(first..first + count);
    write("batch.rs", &trees(first..first + count))?;
    write("marked.rs", &texts)?;
    write("plain.rs", &grammar::plain(&texts))?;
    write("index.rs", &index(&texts))
}
