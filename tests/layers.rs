//! The modules of the core depend one way.

use std::fs;
use std::path::{Path, PathBuf};

/// A module may use only those before it.
const CORE: &[&str] = &[
    "error",
    "kind",
    "clock",
    "lanes",
    "parallel",
    "arith",
    "interval",
    "special",
    "bounds",
    "stored",
    "linalg",
    "kernels",
    "machine",
    "program",
    "evaluator",
    "precise",
    "imprecise",
    "simplex",
    "relax",
    "squares",
    "asymptotic",
    "search",
    "structure",
    "checkpoint",
    "ranks",
    "api",
    "model",
    "plot",
];
/// The same for the rooms of the search.
const SEARCH: &[&str] = &[
    "cells", "problem", "state", "batch", "newton", "upper", "checks", "cuts", "strategy", "proof",
    "run", "regions",
];
/// The public names that modules take from the root of the crate, and where they are defined.
const EXPORTS: &[(&str, &str)] = &[
    ("Error", "error"),
    ("Kind", "kind"),
    ("Interval", "interval"),
    ("Bounds", "bounds"),
    ("Digits", "precise"),
    ("Expr", "model"),
    ("Model", "model"),
];

fn sources(path: &Path, found: &mut Vec<PathBuf>) {
    if path.file_stem().is_some_and(|name| name == "tests") {
        return;
    }
    match fs::read_dir(path) {
        Ok(entries) => entries.for_each(|entry| sources(&entry.unwrap().path(), found)),
        Err(_) => found.extend(Some(path.with_extension("rs")).filter(|file| file.exists())),
    }
}

/// The first name of each path that begins with `prefix`, outside comments and unit tests.
fn imports(text: &str, prefix: &str) -> Vec<String> {
    let lines = text.lines().take_while(|line| !line.starts_with("mod tests {"));
    let code: String =
        lines.map(|line| line.split("//").next().unwrap_or("").to_owned() + " ").collect();
    let mut names = Vec::new();
    for rest in code.split(prefix).skip(1) {
        let list = rest
            .strip_prefix('{')
            .map_or(vec![rest], |list| list.split('}').next().unwrap().split(',').collect());
        let name = |path: &str| {
            path.trim().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect::<String>()
        };
        names.extend(list.into_iter().map(name).filter(|name| !name.is_empty()));
    }
    names
}

fn wrong_ways(folder: &str, prefix: &str, order: &[&str]) -> Vec<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let mut faults = Vec::new();
    for entry in fs::read_dir(&folder).unwrap() {
        let module = entry.unwrap().path().file_stem().unwrap().to_string_lossy().into_owned();
        if ["lib", "mod", "testing", "tests"].contains(&module.as_str()) {
            continue;
        }
        let place = order
            .iter()
            .position(|&name| name == module)
            .unwrap_or_else(|| panic!("{module} has no place"));
        let mut files = Vec::new();
        sources(&folder.join(&module), &mut files);
        assert!(!files.is_empty());
        for file in files {
            let text = fs::read_to_string(&file).unwrap();
            // Paths that climb out of the module by `super` count too.
            let depth = file.strip_prefix(&folder).unwrap().iter().count()
                - usize::from(file.ends_with("mod.rs"));
            let mut climbing = imports(&text, &"super::".repeat(depth));
            climbing.retain(|name| name.starts_with(char::is_lowercase));
            for name in imports(&text, prefix).into_iter().chain(climbing) {
                let exported =
                    EXPORTS.iter().find(|export| export.0 == name).map_or("api", |export| export.1);
                let used = if name.starts_with(char::is_uppercase) { exported } else { &name };
                if order[place + 1..].contains(&used) {
                    faults.push(format!("{} uses {name}", file.display()));
                }
            }
        }
    }
    faults
}

#[test]
fn no_import_runs_the_wrong_way() {
    let none = Vec::<String>::new();
    assert_eq!(wrong_ways("vopt-core/src", "crate::", CORE), none);
    assert_eq!(wrong_ways("vopt-core/src/search", "crate::search::", SEARCH), none);
}

#[test]
fn the_opposite_order_is_seen_to_be_wrong() {
    let reversed: Vec<_> = CORE.iter().rev().copied().collect();
    assert!(wrong_ways("vopt-core/src", "crate::", &reversed).len() > 100);
}
