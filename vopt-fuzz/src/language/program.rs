//! Generates whole programs: free ones, sums with structure, and ones with planted solutions.

use super::scope::{Generator, Scope};
use super::{Block, Expr, Form, Helper, Index, Planted, Program, Statement, Style};

fn fixed(array: &str, i: usize) -> Expr {
    Expr::element(array, Index::Fixed(i))
}

/// `value` less what it is at a parameter.
fn offset_from(point: &'static str, value: &Expr) -> Expr {
    value.clone().with('-', Expr::At(point, value.clone().into()))
}

impl Generator {
    fn helper(&mut self, style: Style) -> Helper {
        let takes_slice = style != Style::Closure && self.chance(0.3);
        let mut scope = Scope { has_x: takes_slice, loops: 1, ..self.data_scope() };
        scope.values.extend(takes_slice.then(|| fixed("x", self.variables - 1)));
        scope.values.extend(["a", "b"].map(|name| Expr::Name(name.into())));
        let mut statements =
            if self.chance(0.3) { self.statements(&mut scope, 0) } else { Vec::new() };
        statements.extend(self.early_return(&scope));
        let body = Block { statements, result: self.conclusion(&scope, 2) };
        self.helpers.push(takes_slice);
        Helper { style, takes_slice, body }
    }

    fn scope_of(&self, values: impl IntoIterator<Item = Expr>) -> Scope {
        Scope { values: values.into_iter().collect(), has_k: true, ..self.data_scope() }
    }

    fn whole_scope(&self) -> Scope {
        Scope { has_x: true, ..self.scope_of((0..self.variables).map(|i| fixed("x", i))) }
    }

    /// A function that is zero at the planted points.
    fn vanishing(&mut self, value: &Expr, planted: Planted) -> Expr {
        let at_p = offset_from("p", value);
        if planted == Planted::Two { at_p.with('*', offset_from("q", value)) } else { at_p }
    }

    /// A term of an objective. If points are planted, it is least there.
    fn term(&mut self, scope: &Scope, planted: Planted) -> Expr {
        let size = 1 + self.below(3);
        let mut value = self.expression(scope, size);
        if self.chance(0.5) {
            value = value.with('+', self.pick(&scope.values));
        }
        if planted == Planted::Nothing {
            return value;
        }
        let zero = self.vanishing(&value, planted);
        match self.below(8) {
            _ if self.chance(self.wildness) => zero.method("abs"),
            0 => Expr::Literal("1.0").with('-', zero.method("cos")),
            1 => zero.squared().method("ln_1p"),
            _ => zero.squared(),
        }
    }

    /// A loop over single variables, a chain or a ring; or some terms that are written out.
    fn sparse_sum(&mut self, planted: Planted) -> Expr {
        let shape = self.below(4);
        if shape == 3 {
            let terms: Vec<_> = (0..self.variables)
                .map(|i| {
                    let other = if self.chance(0.5) { i } else { self.below(self.variables) };
                    self.term(&self.scope_of([fixed("x", other), fixed("x", i)]), planted)
                })
                .collect();
            return terms.into_iter().reduce(|a, b| a.with('+', b)).expect("there are variables");
        }
        let passes = self.indices(usize::from(shape == 1));
        let after = |offset| Index::After(passes.counter.clone(), offset);
        let other = [after(0), after(1), Index::Around(passes.counter.clone())][shape].clone();
        let mut scope = self.scope_of([other, after(0)].map(|index| Expr::element("x", index)));
        scope.data.push(Expr::element("data", after(0)));
        scope.loops = 1;
        let sum = Expr::Total('+', passes.clone(), self.term(&scope, planted).into());
        match self.below(4) {
            0 if planted == Planted::Nothing => self.constant(&self.data_scope()).with('*', sum),
            1 => sum.with('/', Expr::Literal("0.3")),
            _ => sum,
        }
    }

    fn free_objective(&mut self, program: &mut Program) -> Expr {
        let (mut scope, size) = (self.whole_scope(), 2 + self.below(7));
        if self.chance(0.5) {
            return self.procedure(program, scope);
        }
        if self.chance(0.5) {
            program.statements = self.statements(&mut scope, size);
        }
        for _ in 0..self.pick(&[0, 0, 0, 0, 1, 1, 2]) {
            let relation = self.pick(&["<=", ">=", "<=", ">=", "=="]);
            let (left, right) = (self.expression(&scope, 2), self.constant(&scope));
            program.statements.push(Statement::Constraint(left, relation, right));
            program.is_constrained = true;
        }
        program.statements.extend(self.early_return(&scope));
        self.conclusion(&scope, size)
    }

    /// Adds a constraint that is active at `p`, and a term that is not negative where it holds.
    fn press(&mut self, program: &mut Program, objective: Expr) -> Expr {
        let size = 1 + self.below(2);
        let value = self.expression(&self.whole_scope(), size);
        let value = value.with('+', fixed("x", self.below(self.variables)));
        let relation = self.pick(&["<=", ">=", "=="]);
        let at_p = Expr::At("p", value.clone().into());
        let force = Expr::Literal(self.pick(&["1.0", "0.3", "0.0"]));
        let force = force.with('*', offset_from("p", &value));
        program.statements.push(Statement::Constraint(value, relation, at_p));
        program.is_constrained = true;
        if relation != "==" {
            program.planted = Planted::Pressed;
        }
        objective.with(if relation == "<=" { '-' } else { '+' }, force)
    }

    fn objective(&mut self, program: &mut Program, is_sparse: bool) -> Expr {
        let (planted, mut total) = (program.planted, fixed("data", 0));
        if is_sparse {
            for _ in 0..1 + self.below(2) {
                total = total.with('+', self.sparse_sum(planted));
            }
        } else if planted == Planted::Nothing {
            return self.free_objective(program);
        } else {
            for _ in 0..self.variables {
                total = total.with('+', self.term(&self.whole_scope(), planted));
            }
        }
        if planted == Planted::One {
            let passes = self.indices(0);
            let [x, tilt] = ["x", "tilt"]
                .map(|array| Expr::element(array, Index::After(passes.counter.clone(), 0)));
            let lean = tilt.with('*', offset_from("p", &x));
            total = total.with('+', Expr::Total('+', passes, lean.into()));
            for _ in 0..if is_sparse { 0 } else { self.pick(&[0, 1, 1, 2]) } {
                total = self.press(program, total);
            }
        }
        total
    }

    fn equations(&mut self, program: &mut Program) -> Vec<Expr> {
        let mut scope = self.whole_scope();
        if program.planted == Planted::Nothing && self.chance(0.4) {
            program.statements = self.statements(&mut scope, 0);
        }
        let count = (self.variables + self.pick(&[1, 1, 1, 1, 1, 1, 1, 1, 0, 2]) - 1).max(1);
        let equation = |k: usize| {
            let size = 1 + self.below(4);
            let mut value = self.conclusion(&scope, size);
            if self.chance(0.6) {
                value = value.with('-', fixed("x", k % self.variables));
            }
            match program.planted {
                Planted::Nothing => value,
                planted => self.vanishing(&value, planted),
            }
        };
        (0..count).map(equation).collect()
    }
}

impl Program {
    /// The same seed always gives the same program.
    pub fn generate(seed: u64) -> Self {
        use Form::{Array, Generic, Reference, Scalars, Slice, Vector};
        let mut g = Generator::new(seed);
        let kind = g.below(10);
        let (is_system, is_sparse) = (kind < 2, kind > 7);
        g.variables =
            if is_sparse { 3 + g.below(4) } else { g.pick(&[1, 1, 1, 2, 2, 2, 2, 3, 3, 5]) };
        g.wildness = g.pick(&[0.0, 0.1, 0.25, 0.5]);
        // A function cannot call the closures or the nested functions of another.
        let styles = [Style::Marked, Style::Marked, Style::Nested, Style::Closure];
        let styles: Vec<_> = styles.into_iter().filter(|_| g.chance(0.15)).collect();
        let mut program = Self {
            seed,
            variables: g.variables,
            form: g.pick(&[Scalars, Array, Reference, Generic, Slice, Vector]),
            helpers: styles.into_iter().map(|style| g.helper(style)).collect(),
            statements: Vec::new(),
            results: Vec::new(),
            is_system,
            planted: g.pick(&[Planted::Nothing, Planted::Nothing, Planted::One, Planted::Two]),
            is_constrained: false,
        };
        program.results = match is_system {
            true => g.equations(&mut program),
            false => vec![g.objective(&mut program, is_sparse)],
        };
        program
    }
}
