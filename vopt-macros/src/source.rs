//! What the text of the user's file says about names, which a macro cannot resolve.
//!
//! It is a guess that ignores modules. It sharpens constants and error messages, and the generated
//! code checks each constant's value.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::rc::Rc;
use std::time::SystemTime;

use vopt_graph::Literal;

/// What a name in the file probably is.
pub enum Meaning {
    /// An import of this constant of `std::f64::consts`.
    Standard(Literal),
    /// It is named like a standard constant, and may be one.
    Unknown,
    Other,
}

#[derive(Default)]
pub struct Source {
    /// The full paths that each name is imported from. `*` stands for every glob.
    imports: HashMap<String, Vec<Vec<String>>>,
    constants: HashSet<String>,
    macros: HashSet<String>,
    /// For each function, whether one of that name has an attribute.
    functions: HashMap<String, bool>,
}

/// The words and the other characters of a text, without line comments.
fn words(text: &str) -> Vec<&str> {
    let in_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut words = Vec::new();
    for line in text.lines() {
        let mut rest = line.split("//").next().unwrap_or("").trim();
        while let Some(first) = rest.chars().next() {
            let end = rest.find(|c| !in_word(c)).unwrap_or(rest.len()).max(first.len_utf8());
            words.push(&rest[..end]);
            rest = rest[end..].trim_start();
        }
    }
    words
}

fn is_standard(module: &[String]) -> bool {
    matches!(module, [root, float, consts]
        if (root == "std" || root == "core") && float == "f64" && consts == "consts")
}

impl Source {
    /// The file in which the attribute stands, or no facts if it cannot be read.
    pub fn current() -> Rc<Self> {
        Self::of(proc_macro::Span::call_site())
    }

    /// The same for the file of any token.
    pub fn of(token: proc_macro::Span) -> Rc<Self> {
        type Version = (PathBuf, Option<SystemTime>);
        thread_local!(static LAST: RefCell<Option<(Version, Rc<Source>)>> = const { RefCell::new(None) });
        let Some(path) = token.local_file() else { return Rc::default() };
        let modified = std::fs::metadata(&path).and_then(|file| file.modified()).ok();
        let version = (path, modified);
        LAST.with_borrow_mut(|last| {
            last.take_if(|last| last.0 != version);
            let read = || Self::scan(&std::fs::read_to_string(&version.0).unwrap_or_default());
            last.get_or_insert_with(|| (version.clone(), read().into())).1.clone()
        })
    }

    fn scan(text: &str) -> Self {
        let (words, mut source) = (words(text), Self::default());
        for (at, pair) in words.windows(2).enumerate() {
            match pair[0] {
                "use" => source.import(&words[at + 1..]),
                "const" | "static" => _ = source.constants.insert(pair[1].to_owned()),
                "macro_rules" => {
                    source.macros.extend(words.get(at + 2).map(|&name| name.to_owned()))
                }
                "fn" => {
                    let mut before = words[..at].iter().rev();
                    let marked = before.find(|word| ["]", "}", "{", ";"].contains(word));
                    *source.functions.entry(pair[1].to_owned()).or_default() |=
                        marked == Some(&"]");
                }
                _ => {}
            }
        }
        source
    }

    /// Reads the tree after a `use`.
    fn import(&mut self, words: &[&str]) {
        let (mut path, mut groups, mut alias) = (Vec::<String>::new(), Vec::new(), None);
        let mut words = words.iter().copied();
        while let Some(word) = words.next() {
            match word {
                ":" | "self" => {}
                "as" => alias = words.next(),
                "{" => groups.push(path.len()),
                "," | "}" | ";" => {
                    if let Some(name) = alias.take().or(path.last().map(String::as_str)) {
                        self.imports.entry(name.to_owned()).or_default().push(path.clone());
                    }
                    if word == "}" {
                        groups.pop();
                    }
                    let Some(&shared) = groups.last().filter(|_| word != ";") else { return };
                    path.truncate(shared);
                }
                _ => path.push(word.to_owned()),
            }
        }
    }

    fn paths(&self, name: &str) -> &[Vec<String>] {
        self.imports.get(name).map_or(&[], Vec::as_slice)
    }

    /// A path with its first name replaced by what that is imported from.
    pub fn origin(&self, path: &[String]) -> Vec<String> {
        match self.paths(&path[0]) {
            [first, rest @ ..] if rest.iter().all(|other| other == first) => {
                [first, &path[1..]].concat()
            }
            _ => path.to_vec(),
        }
    }

    pub fn meaning(&self, path: &[String]) -> Meaning {
        let mut origins: Vec<_> =
            self.paths(&path[0]).iter().map(|start| [start, &path[1..]].concat()).collect();
        let name = &path[path.len() - 1];
        if origins.is_empty() && path.len() == 1 && Literal::named(name).is_some() {
            let globs = self.paths("*").iter().map(|glob| &glob[..glob.len() - 1]);
            origins
                .extend(globs.filter(|glob| is_standard(glob)).map(|glob| [glob, path].concat()));
        }
        let standard = |origin: &Vec<String>| {
            let (name, module) = origin.split_last()?;
            Literal::named(name).filter(|_| is_standard(module))
        };
        let (found, own) = (origins.iter().find_map(standard), self.constants.contains(name));
        match found {
            Some(literal) if !own && origins.iter().all(|origin| standard(origin).is_some()) => {
                Meaning::Standard(literal)
            }
            Some(_) => Meaning::Unknown,
            None if !own && Literal::named(name).is_some() => Meaning::Unknown,
            None => Meaning::Other,
        }
    }

    /// Whether the file declares or imports a constant or a function of this name.
    pub fn may_declare(&self, name: &str) -> bool {
        self.constants.contains(name)
            || self.functions.contains_key(name)
            || !self.paths(name).is_empty()
    }

    pub fn has_glob(&self) -> bool {
        !self.paths("*").is_empty()
    }

    pub fn defines_macro(&self, name: &str) -> bool {
        self.macros.contains(name)
    }

    /// Whether this name can only be a function without an attribute.
    pub fn is_unmarked(&self, name: &str) -> bool {
        let from_std = |glob: &Vec<String>| glob[0] == "std" || glob[0] == "vopt";
        self.functions.get(name) == Some(&false)
            && self.paths(name).is_empty()
            && self.paths("*").iter().all(from_std)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn meaning(text: &str, path: &str) -> &'static str {
        let path: Vec<_> = path.split("::").map(str::to_owned).collect();
        match Source::scan(text).meaning(&path) {
            Meaning::Standard(Literal::Named(name)) => name,
            Meaning::Unknown => "unknown",
            _ => "other",
        }
    }

    #[test]
    fn a_constant_is_standard_only_if_nothing_else_has_its_name() {
        assert_eq!(meaning("use std::f64::consts::{E, PI as HALF_TURN};", "HALF_TURN"), "PI");
        assert_eq!(meaning("use std::{f64::consts::{self, E}, fmt};", "consts::TAU"), "TAU");
        assert_eq!(meaning("use core::f64::consts::*;", "LN_2"), "LN_2");
        assert_eq!(meaning("use std::f64;", "f64::consts::PI"), "PI");
        assert_eq!(meaning("const PI: f64 = 3.0; // use std::f64::consts::PI;", "PI"), "other");
        assert_eq!(
            meaning("use std::f64::consts::PI; mod m { const PI: f64 = 3.; }", "PI"),
            "unknown"
        );
        assert_eq!(meaning("use super::*;", "PI"), "unknown");
    }
}
