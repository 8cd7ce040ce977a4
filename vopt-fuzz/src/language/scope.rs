//! The state of the generator, and what an expression may name.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{Expr, Index, Order, Passes, Source};

pub(super) struct Generator {
    random: Pcg64Mcg,
    pub variables: usize,
    /// The chance of a kink, a jump or a pole at each step.
    pub wildness: f64,
    /// For each helper so far, whether it takes a slice.
    pub helpers: Vec<bool>,
    names: usize,
}

#[derive(Clone, Default)]
pub(super) struct Scope {
    /// Numbers that may depend on the variables.
    pub values: Vec<Expr>,
    pub data: Vec<Expr>,
    /// Numbers that may be assigned.
    pub places: Vec<Expr>,
    pub counters: Vec<String>,
    /// Local arrays, which are as long as `x`.
    pub arrays: Vec<String>,
    /// Whether all of `x` may be read.
    pub has_x: bool,
    pub has_k: bool,
    pub loops: usize,
}

impl Scope {
    pub fn add_place(&mut self, place: Expr) {
        self.values.push(place.clone());
        self.places.push(place);
    }
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        let random = Pcg64Mcg::seed_from_u64(seed);
        Self { random, variables: 0, wildness: 0.0, helpers: Vec::new(), names: 0 }
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.random.random_range(0..count as u32) as usize
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.random.random_bool(probability)
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    pub fn name(&mut self, stem: char) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    /// A scope with the data, and no variable.
    pub fn data_scope(&self) -> Scope {
        let data = (0..self.variables).map(|i| Expr::element("data", Index::Fixed(i))).collect();
        Scope { data, ..Scope::default() }
    }

    /// A range over the indices of `x`, but for the last `span`.
    pub fn indices(&mut self, span: usize) -> Passes {
        let source = if self.chance(0.3) { Source::Literal } else { Source::Length(span) };
        let (counter, count) = (self.name('i'), self.variables - span);
        Passes { counter, count, source, order: Order::Forward }
    }

    /// Any iterator, and the scope of its body.
    pub fn passes(&mut self, outer: &Scope) -> (Passes, Scope) {
        let (mut scope, span) = (outer.clone(), self.below(2).min(self.variables - 1));
        let mut passes = self.indices(span);
        let index = |offset| Index::After(passes.counter.clone(), offset);
        if !scope.has_x || self.chance(0.2) {
            (passes.source, passes.count) = (Source::Literal, self.pick(&[0, 1, 2, 3, 9, 10]));
        } else if self.chance(0.3) {
            let names = [self.name('v'), self.name('v')];
            scope.values.extend(names.iter().chain(&names).cloned().map(Expr::Name));
            passes.source = if span == 1 { Source::Windows(names) } else { Source::Zip(names) };
        } else {
            let own = [index(0), index(span), Index::Around(passes.counter.clone())];
            scope.values.extend(own.map(|index| Expr::element("x", index)));
            scope.data.push(Expr::element("data", index(0)));
            for array in &outer.arrays {
                scope.add_place(Expr::element(array, index(self.below(span + 1))));
            }
        }
        if self.chance(0.3) {
            use Order::{Backward, OnlyOdd, SkipOne, StepByTwo};
            passes.order = self.pick(&[Backward, SkipOne, StepByTwo, OnlyOdd]);
        }
        scope.data.push(Expr::Cast(passes.counter.clone()));
        scope.counters.push(passes.counter.clone());
        scope.loops += 1;
        (passes, scope)
    }
}
