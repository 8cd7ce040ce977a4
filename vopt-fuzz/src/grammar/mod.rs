//! Random programs as text, in all the Rust that the macro accepts.
//!
//! Their oracle is the compiler: each program is also written without vopt's attributes. A program
//! is made of [`rules`], which are Rust with holes:
//!
//! | In a rule | Stands for |
//! |---|---|
//! | `$F` | an expression of the sort `F`, and likewise for the other capitals |
//! | `$f` | a place of the sort `F` that may be assigned |
//! | `$_` | some statements |
//! | `#a` | a name that is new in each use of the rule |
//! | `@aF`, `@af` | nothing, but later holes may read `#a` as an `F`, or also assign to it |
//! | `@^` | nothing, but later holes assign to nothing that is declared so far, and do not return |
//! | `@+` | nothing, but later holes may return an `f64` |
//! | `@0` | nothing, but later holes do not see what is declared so far, as in a nested function |
//! | `@-` | nothing, but the scope is again what it was before the rule |

mod rules;
mod traps;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

/// The types and helpers that every program may use.
pub const PRELUDE: &str = include_str!("prelude.rs.in");

#[derive(Clone, Default)]
struct Scope {
    /// Each name with its sort, which is in lower case if it may be assigned.
    names: Vec<(String, char)>,
    may_return: bool,
    /// Whether the arguments of the objective are out of sight.
    is_nested: bool,
}

struct Generator {
    random: Pcg64Mcg,
    uses: usize,
    text: String,
}

/// The sorts whose rules are statements, so that what they declare stays in scope.
const STATEMENTS: [char; 3] = ['L', '_', 'K'];

impl Generator {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices.choose(&mut self.random).expect("each sort has rules")
    }

    fn name(&mut self, scope: &Scope, fits: impl Fn(char) -> bool) -> Option<String> {
        let names: Vec<_> = scope.names.iter().filter(|(_, sort)| fits(*sort)).collect();
        names.choose(&mut self.random).map(|(name, _)| name.clone())
    }

    /// Writes something of a sort, in about `size` rules.
    fn write(&mut self, sort: char, scope: &mut Scope, size: usize) {
        let is_leaf = size == 0 && !STATEMENTS.contains(&sort);
        if is_leaf
            && self.random.random_bool(0.7)
            && let Some(name) = self.name(scope, |own| own.eq_ignore_ascii_case(&sort))
        {
            return self.text += &name;
        }
        let is_usable = |rule: &&str| {
            let holes = || rule.split('$').skip(1).filter_map(|rest| rest.chars().next());
            let has_place = |hole| scope.names.iter().any(|own| own.1 == hole);
            let mut words = rule.split(|c: char| !c.is_alphanumeric() && c != '#' && c != '$');
            let is_flat =
                holes().all(|hole| hole != '_' && (!is_leaf || rules::is_below(hole, sort)));
            (size > 0 || is_flat)
                && holes().filter(char::is_ascii_lowercase).all(has_place)
                && (scope.may_return || !rule.contains("return") || rule.contains("@^"))
                && !(scope.is_nested && words.any(|word| word == "x" || word == "d"))
        };
        let usable: Vec<_> = rules::of(sort).iter().copied().filter(is_usable).collect();
        let rule = self.pick(&usable);
        self.expand(rule, scope, size.saturating_sub(1));
    }

    fn expand(&mut self, rule: &str, scope: &mut Scope, mut size: usize) {
        self.uses += 1;
        let (number, before, mut holes) = (self.uses, scope.clone(), rule.matches('$').count());
        let mut characters = rule.chars();
        while let Some(character) = characters.next() {
            if !"$#@".contains(character) {
                self.text.push(if character == '\n' { ' ' } else { character });
                continue;
            }
            match (character, characters.next().expect("a sign has a letter after it")) {
                ('#', '[') => self.text += "#[",
                ('#', letter) => self.text += &format!("{letter}{number}"),
                ('@', '^') => {
                    scope.names.iter_mut().for_each(|own| own.1.make_ascii_uppercase());
                    scope.may_return = false;
                }
                ('@', '+') => scope.may_return = true,
                ('@', '0') => *scope = Scope { is_nested: true, ..Scope::default() },
                ('@', '-') => scope.clone_from(&before),
                ('@', letter) => {
                    let sort = characters.next().expect("a declaration has a sort");
                    scope.names.push((format!("{letter}{number}"), sort));
                }
                (_, hole) => {
                    let share = self.random.random_range(0..=2 * size / holes).min(size);
                    (size, holes) = (size - share, holes - 1);
                    self.fill(hole, scope, share);
                }
            }
        }
    }

    fn fill(&mut self, hole: char, scope: &Scope, size: usize) {
        let mut inner = scope.clone();
        if hole.is_ascii_lowercase() {
            let place = self.name(scope, |sort| sort == hole).expect("the rule is usable");
            self.text += &place;
        } else if hole == '_' {
            for _ in 0..self.random.random_range(1..=2) {
                self.write('_', &mut inner, size / 2);
            }
        } else {
            // An expression assigns only to its own locals, so that no borrow can clash.
            self.expand("@^", &mut inner, 0);
            self.text.push('(');
            self.write(hole, &mut inner, size);
            self.text.push(')');
        }
    }
}

/// The function `f(x: [f64; 3], d: &Data)` of a seed and the items that it needs, on one line.
///
/// With `has_trap`, it holds Rust that is easy to misread, and which the macro may refuse.
pub fn program(seed: u64, has_trap: bool) -> String {
    let mut g = Generator { random: Pcg64Mcg::seed_from_u64(seed), uses: 0, text: String::new() };
    let mut scope = Scope::default();
    let (items, trap) = *traps::ALL.choose(&mut g.random).expect("there are traps");
    g.text += if has_trap { items } else { "" };
    g.text += "#[vopt::objective] pub fn f(x: [f64; 3], #[param] d: &Data) -> f64 { ";
    g.expand("let mut #a = x[0];@af", &mut scope, 0);
    for _ in 0..g.random.random_range(0..=2) {
        g.write('L', &mut scope, 2);
    }
    if has_trap {
        g.expand(trap, &mut scope, 2);
    }
    if g.random.random_bool(0.2) {
        g.write('K', &mut scope, 1);
    }
    scope.may_return = true;
    for _ in 0..g.random.random_range(1..=2) {
        let size = g.random.random_range(1..5);
        g.write('_', &mut scope, size);
    }
    // The result reads every variable, each with a weight of its own.
    for (k, (name, sort)) in scope.names.iter().enumerate() {
        let reading = rules::reading(sort.to_ascii_uppercase()).replace('?', name);
        g.text += &format!(" {}.5 * ({reading}) +", k + 1);
    }
    g.fill('F', &scope, 2);
    (g.text + " }").replace('\n', " ")
}

/// The same code as only the compiler sees it. Its constraints are noted as it runs.
pub fn plain(text: &str) -> String {
    let attributes = ["#[vopt::objective]", "#[vopt::function]", "#[param]"];
    let bare =
        attributes.iter().fold(text.to_owned(), |text, attribute| text.replace(attribute, ""));
    bare.replace("vopt::subject_to!", "crate::note_constraint")
}
