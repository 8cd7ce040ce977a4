//! Writes a batch of programs: `VOPT_FUZZ_COUNT` of them, from the seed `VOPT_FUZZ_SEED` on.

#[path = "src/language/mod.rs"]
mod language;

use std::env;
use std::path::Path;

use language::{Form, Program};

fn setting(name: &str, default: u64) -> u64 {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name).map_or(default, |text| text.parse().expect("a setting is a whole number"))
}

fn main() -> std::io::Result<()> {
    let (first, count) = (setting("VOPT_FUZZ_SEED", 0), setting("VOPT_FUZZ_COUNT", 40));
    let (mut modules, mut cases) = (String::new(), String::new());
    for program in (first..first + count).map(Program::generate) {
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
    let folder = env::var_os("OUT_DIR").expect("cargo names a folder");
    let text = format!("{modules}pub const BATCH: &[(u64, Compiled)] = &[\n{cases}];\n");
    std::fs::write(Path::new(&folder).join("batch.rs"), text)
}
