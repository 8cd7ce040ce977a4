//! The structs, functions and constants that the text of the user's crate defines.
//!
//! A macro sees only the item that it stands on. What it reads here is a guess, since it resolves
//! no import. The generated code has the compiler check every guess that is used.

use std::cell::RefCell;
use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::SystemTime;

/// The most files of a crate that are read.
const MAX_FILES: usize = 2_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Struct,
    Function,
    Constant,
    Alias,
}

pub struct Definition {
    sort: Sort,
    pub name: String,
    /// A whole struct, a function's signature, a constant's type, or what an alias stands for.
    pub text: String,
    /// The last name of the type of the `impl` around it, or of the trait that declares it.
    pub owner: Option<String>,
    /// Whether that is a trait, or an `impl` of one.
    pub is_of_trait: bool,
    /// Whether it has one of vopt's attributes.
    pub is_marked: bool,
    /// The line of its name.
    line: usize,
    /// The lines of the braces around it.
    scope: Range<usize>,
    module: String,
}

#[derive(Default)]
struct File {
    definitions: Vec<Rc<Definition>>,
    /// The paths of its `mod` declarations.
    modules: Vec<PathBuf>,
    /// The names of the structs that its marked functions may build or return.
    built: Vec<String>,
}

#[derive(Clone, Copy)]
struct Word<'t> {
    text: &'t str,
    start: usize,
    line: usize,
}

/// The length of the comment or the literal that a text starts with.
fn skipped(rest: &str) -> Option<usize> {
    let through = |from: usize, end: &str| {
        Some(rest[from..].find(end).map_or(rest.len(), |at| from + at + end.len()))
    };
    let mut characters = rest.chars();
    match (characters.next()?, characters.next(), characters.next()) {
        ('/', Some('/'), _) => through(2, "\n"),
        ('/', Some('*'), _) => through(2, "*/"),
        ('\'', Some('\\'), Some(escaped)) => through(2 + escaped.len_utf8(), "'"),
        ('\'', Some(inside), Some('\'')) => Some(2 + inside.len_utf8()),
        ('"', ..) => {
            let mut is_escaped = false;
            let end = rest[1..].find(|c| {
                let was_escaped = std::mem::replace(&mut is_escaped, false);
                is_escaped = c == '\\' && !was_escaped;
                c == '"' && !was_escaped
            });
            Some(end.map_or(rest.len(), |at| at + 2))
        }
        ('r', ..) => {
            let hashes = rest[1..].bytes().take_while(|&byte| byte == b'#').count();
            rest[1 + hashes..].starts_with('"').then_some(())?;
            through(2 + hashes, &format!("\"{}", "#".repeat(hashes)))
        }
        _ => None,
    }
}

/// The names and the other characters of a text, without its comments and strings.
fn words(text: &str) -> Vec<Word<'_>> {
    let (mut words, mut start, mut line) = (Vec::new(), 0, 1);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let name = rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len());
        let length = skipped(rest).unwrap_or_else(|| {
            let text = &rest[..name.max(first.len_utf8())];
            words.extend((!first.is_whitespace()).then_some(Word { text, start, line }));
            text.len()
        });
        line += rest[..length].matches('\n').count();
        start += length;
    }
    words
}

/// For each opening bracket, the index of the one that closes it.
fn closings(words: &[Word<'_>]) -> Vec<usize> {
    let (mut closings, mut open) = (vec![words.len().saturating_sub(1); words.len()], Vec::new());
    for (at, word) in words.iter().enumerate() {
        match word.text {
            "(" | "[" | "{" => open.push(at),
            ")" | "]" | "}" => open.pop().into_iter().for_each(|start| closings[start] = at),
            _ => {}
        }
    }
    closings
}

/// The last name of the type in the head of an `impl`.
fn implemented<'t>(head: &[Word<'t>]) -> Option<&'t str> {
    let (mut depth, mut name) = (0, None);
    for word in head.iter().take_while(|word| word.text != "where") {
        match word.text {
            "<" => depth += 1,
            ">" => depth -= 1,
            text if depth <= 0 && text.starts_with(char::is_alphabetic) => name = Some(text),
            _ => {}
        }
    }
    name
}

/// The braces around a word.
#[derive(Clone)]
struct Enclosing<'t> {
    end: usize,
    lines: Range<usize>,
    owner: Option<&'t str>,
    is_trait: bool,
    /// The modules that the file declares around it.
    modules: PathBuf,
}

impl File {
    fn scan(text: &str, module: &str) -> Self {
        // The scan looks two words ahead.
        let (mut words, start) = (words(text), text.len());
        words.extend([Word { text: "", start, line: text.lines().count() }; 2]);
        let (closings, mut file) = (closings(&words), Self::default());
        // The index of the first of these words that stands in no further bracket.
        let next = |mut at: usize, ends: &[&str]| {
            while at + 1 < words.len() && !ends.contains(&words[at].text) {
                at = 1 + if matches!(words[at].text, "(" | "[" | "{") { closings[at] } else { at };
            }
            at.min(words.len() - 1)
        };
        let between =
            |from: usize, to: usize| text[words[from.min(to)].start..words[to].start].to_owned();
        let whole = Enclosing {
            end: usize::MAX,
            lines: 0..usize::MAX,
            owner: None,
            is_trait: false,
            modules: PathBuf::new(),
        };
        let (mut enclosing, mut head) = (vec![whole], 0);
        for (at, word) in words.iter().enumerate().take(words.len().saturating_sub(2)) {
            enclosing.retain(|braces| braces.end > at);
            let (around, name) = (enclosing[enclosing.len() - 1].clone(), words[at + 1].text);
            let before = &words[head..at];
            let (sort, text) = match word.text {
                // It stands in the type of an array.
                ";" if before.iter().filter(|word| word.text == "[").count()
                    > before.iter().filter(|word| word.text == "]").count() =>
                {
                    continue;
                }
                "{" | "}" | ";" => {
                    let first = before
                        .iter()
                        .position(|word| ["impl", "trait", "mod", "fn"].contains(&word.text));
                    let (owner, modules) = match &before[first.unwrap_or(before.len())..] {
                        [Word { text: "impl", .. }, rest @ ..] => {
                            (implemented(rest), around.modules)
                        }
                        [Word { text: "trait", .. }, name, ..] => (Some(name.text), around.modules),
                        [Word { text: "mod", .. }, name] => {
                            file.modules
                                .extend((word.text == ";").then(|| around.modules.join(name.text)));
                            (None, around.modules.join(name.text))
                        }
                        _ => (None, around.modules),
                    };
                    if word.text == "{" {
                        let (end, lines) = (closings[at], word.line..words[closings[at]].line + 1);
                        let is_trait =
                            before.iter().any(|word| word.text == "for" || word.text == "trait");
                        enclosing.push(Enclosing { end, lines, owner, is_trait, modules });
                    }
                    head = at + 1;
                    continue;
                }
                _ if !name.starts_with(|c: char| c.is_alphabetic() || c == '_') => continue,
                "struct" => {
                    let end = next(at, &["{", ";"]);
                    let end = if words[end].text == "{" { closings[end] } else { end };
                    (Sort::Struct, between(at, end) + words[end].text)
                }
                "fn" => (Sort::Function, between(at, next(at, &["{", ";"]))),
                "const" | "static" if words[at + 2].text == ":" => {
                    (Sort::Constant, between(at + 3, next(at, &["=", ";"])))
                }
                "type" if words[at + 2].text == "=" => {
                    (Sort::Alias, between(at + 3, next(at, &[";"])))
                }
                _ => continue,
            };
            let is_attribute = |pair: &[Word<'_>]| {
                ["function", "objective", "system"].contains(&pair[0].text) && pair[1].text == "]"
            };
            let is_marked = before.windows(2).any(is_attribute);
            if is_marked {
                let body = next(at, &["{"]);
                let starts = words[at..closings[body].max(body)].windows(2).filter(|pair| {
                    pair[0].text.starts_with(char::is_uppercase)
                        && matches!(pair[1].text, "{" | "(")
                });
                let named = |name| if name == "Self" { around.owner.unwrap_or(name) } else { name };
                file.built.extend(starts.map(|pair| named(pair[0].text).to_owned()));
            }
            let module =
                around.modules.file_name().map_or(module.into(), |name| name.to_string_lossy());
            file.definitions.push(Rc::new(Definition {
                sort,
                name: name.to_owned(),
                text,
                owner: around.owner.map(str::to_owned),
                is_of_trait: around.owner.is_some() && around.is_trait,
                is_marked,
                line: word.line,
                scope: around.lines,
                module: module.into_owned(),
            }));
        }
        file
    }

    fn read(path: &Path) -> Rc<Self> {
        type Cache = HashMap<PathBuf, (Option<SystemTime>, Rc<File>)>;
        thread_local!(static FILES: RefCell<Cache> = RefCell::default());
        let Ok(modified) = std::fs::metadata(path).map(|file| file.modified().ok()) else {
            return Rc::default();
        };
        FILES.with_borrow_mut(|files| {
            if files.get(path).is_none_or(|known| known.0 != modified) {
                let named =
                    if path.ends_with("mod.rs") { path.parent().unwrap_or(path) } else { path };
                let module = named.file_stem().unwrap_or_default().to_string_lossy();
                let file = Self::scan(&std::fs::read_to_string(path).unwrap_or_default(), &module);
                files.insert(path.to_owned(), (modified, file.into()));
            }
            files[path].1.clone()
        })
    }
}

/// The files of the crate that is being compiled, and of its package's library.
fn crate_files() -> Vec<Rc<File>> {
    let root =
        std::env::args_os().map(PathBuf::from).find(|path| path.extension() == Some("rs".as_ref()));
    let library =
        std::env::var_os("CARGO_MANIFEST_DIR").map(|folder| Path::new(&folder).join("src/lib.rs"));
    let in_folder = |path: PathBuf| Some((path.parent()?.to_owned(), path));
    let mut waiting: Vec<_> = root.into_iter().chain(library).filter_map(in_folder).collect();
    let mut files = Vec::new();
    while let Some((folder, path)) = waiting.pop().filter(|_| files.len() < MAX_FILES) {
        let file = File::read(&path);
        for inner in file.modules.iter().map(|module| folder.join(module)) {
            let path = Some(inner.with_extension("rs")).filter(|path| path.is_file());
            waiting.push((inner.clone(), path.unwrap_or(inner.join("mod.rs"))));
        }
        files.push(file);
    }
    files
}

/// The definitions as seen from one marked function.
pub struct Definitions {
    here: Rc<File>,
    line: usize,
    /// They are read only once a name is not found in the function's own file.
    elsewhere: std::cell::OnceCell<Vec<Rc<File>>>,
}

impl Definitions {
    /// `body` is that of the marked function, which a `macro_rules!` may have from another file.
    pub fn seen_from(body: proc_macro2::Span) -> Self {
        let span = body.unwrap();
        let here = span.local_file().map_or_else(Rc::default, |path| File::read(&path));
        Self { here, line: span.line(), elsewhere: Default::default() }
    }

    fn files(&self) -> impl Iterator<Item = &Rc<File>> {
        let elsewhere = std::iter::once(()).flat_map(|()| self.elsewhere.get_or_init(crate_files));
        std::iter::once(&self.here).chain(elsewhere)
    }

    /// The definition that a name most likely means. `owner` is the type or the module before it.
    pub fn find(&self, sort: Sort, owner: Option<&str>, name: &str) -> Option<Rc<Definition>> {
        let owner = owner.filter(|owner| !["crate", "super", "self"].contains(owner));
        let (ty, module) = match owner {
            Some(ty) if ty.starts_with(char::is_uppercase) => (Some(ty), None),
            module => (None, module),
        };
        let fits = |own: &&Rc<Definition>| {
            own.sort == sort && own.name == name && own.owner.as_deref() == ty
        };
        // Rust finds a type's own method before that of a trait.
        let has_own = ty.is_some()
            && self
                .files()
                .flat_map(|file| &file.definitions)
                .filter(fits)
                .any(|own| !own.is_of_trait);
        let fits = |own: &&Rc<Definition>| fits(own) && !(has_own && own.is_of_trait);
        let everywhere = || self.files().flat_map(|file| &file.definitions).filter(fits);
        if let Some(found) = module.and_then(|module| everywhere().find(|own| own.module == module))
        {
            return Some(found.clone());
        }
        let near = self.here.definitions.iter().filter(fits).filter(|_| module.is_none());
        let visible = near
            .clone()
            .filter(|own| own.scope.contains(&self.line))
            .min_by_key(|own| own.scope.len());
        let nearest =
            || near.filter(|_| ty.is_some()).min_by_key(|own| own.line.abs_diff(self.line));
        let only =
            || everywhere().next().filter(|first| everywhere().all(|own| own.text == first.text));
        visible.or_else(nearest).or_else(only).cloned()
    }

    /// The methods of this name, of any type or trait.
    pub fn methods<'d>(&'d self, name: &'d str) -> impl Iterator<Item = &'d Rc<Definition>> {
        let all = self.files().flat_map(|file| &file.definitions);
        all.filter(move |own| own.sort == Sort::Function && own.owner.is_some() && own.name == name)
    }

    /// Whether the function stands within the braces around a definition of its own file.
    pub fn is_near(&self, definition: &Rc<Definition>) -> bool {
        definition.scope.contains(&self.line)
            && self.here.definitions.iter().any(|own| Rc::ptr_eq(own, definition))
    }

    /// The definition of the marked function itself.
    pub fn marked(&self, signature: &syn::Signature) -> Option<Rc<Definition>> {
        let all = self.here.definitions.iter();
        let mut named = all.filter(|own| own.sort == Sort::Function && signature.ident == own.name);
        let before =
            named.clone().filter(|own| own.scope.contains(&self.line) && own.line <= self.line);
        // The lines of a test in the documentation are not those of its file.
        let is_method =
            signature.receiver().is_some() || crate::tokens::mentions(signature, "Self");
        let own = before
            .max_by_key(|own| own.line)
            .or_else(|| named.find(|own| is_method && own.owner.is_some()));
        own.filter(|own| own.is_marked).cloned()
    }

    /// Whether a marked function may build a struct of this name, which may then hold variables.
    pub fn is_built(&self, name: &str) -> bool {
        self.files().any(|file| file.built.iter().any(|built| built == name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = r##"
        const BRACE: char = '{'; // struct Hidden { a: f64 }
        const NOTE: &'static str = r#"fn hidden("{") {"#;
        struct State { speed: [f64; 2] }
        impl<const N: usize> a::State<N> where [u8; N]: Copy {
            #[vopt::function]
            pub fn halved(&self) -> Self { Self { speed: "\"}" } }
        }
        mod inner {
            struct State(f64);
            fn near() {}
            mod apart;
        }
    "##;

    fn at(line: usize) -> Definitions {
        Definitions { here: File::scan(TEXT, "lib").into(), line, elsewhere: Vec::new().into() }
    }

    #[test]
    fn the_innermost_definition_is_found() {
        let text = |line, owner| at(line).find(Sort::Struct, owner, "State").unwrap().text.clone();
        assert_eq!(text(6, None), "struct State { speed: [f64; 2] }");
        assert_eq!(text(11, None), "struct State(f64);");
        assert_eq!(text(6, Some("inner")), "struct State(f64);");
        assert_eq!(at(1).here.modules, [Path::new("inner/apart")]);
    }

    #[test]
    fn comments_and_strings_define_nothing() {
        assert!(at(1).find(Sort::Struct, None, "Hidden").is_none());
        assert!(at(1).find(Sort::Function, None, "hidden").is_none());
        assert_eq!(at(1).find(Sort::Constant, None, "NOTE").unwrap().text, "&'static str ");
    }

    #[test]
    fn a_method_knows_its_type() {
        let method = at(1).find(Sort::Function, Some("State"), "halved").unwrap();
        assert!(method.is_marked && method.text == "fn halved(&self) -> Self ");
        assert_eq!(
            at(7).marked(&syn::parse_quote!(fn halved())).unwrap().owner.as_deref(),
            Some("State")
        );
        assert!(at(1).is_built("State") && at(11).marked(&syn::parse_quote!(fn near())).is_none());
    }
}
