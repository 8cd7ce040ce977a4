//! Generates long runs of simple statements, in which arrays change in place under branches on
//! the data and on the variables.

use super::scope::{Generator, Scope};
use super::{Condition, Expr, Index, Program, Statement};

impl Generator {
    /// Gives the program its statements, and returns an objective that reads all that they change.
    pub fn procedure(&mut self, program: &mut Program, mut scope: Scope) -> Expr {
        self.wildness = 0.0;
        scope.counters.push("j".into());
        let mut result = Expr::Literal("0.0");
        for _ in 0..1 + self.below(2) {
            let (array, number, passes) = (self.name('v'), self.name('v'), self.indices(0));
            let source = self.pick(&["data", "data", "x"]);
            let element = Expr::element(source, Index::After(passes.counter.clone(), 0));
            program.statements.push(Statement::Collect(array.clone(), passes, element));
            program.statements.push(Statement::Let(number.clone(), self.constant(&scope)));
            let elements = (0..self.variables).map(|i| Expr::element(&array, Index::Fixed(i)));
            for part in elements.chain([Expr::Name(number.clone())]) {
                result = result.with('*', Expr::Literal("0.5")).with('+', part);
            }
            scope.add_place(Expr::Name(number));
            scope.add_place(Expr::element(&array, Index::Fixed(self.below(self.variables))));
            scope.add_place(Expr::element(&array, Index::Around("j".into())));
            scope.arrays.push(array);
        }
        program.statements.extend((0..2 + self.below(3)).map(|_| self.step(&scope, 3)));
        result
    }

    fn steps(&mut self, scope: &Scope, depth: usize) -> Vec<Statement> {
        (0..self.pick(&[0, 1, 1, 1, 2])).map(|_| self.step(scope, depth)).collect()
    }

    fn step(&mut self, scope: &Scope, depth: usize) -> Statement {
        let Some(rest) = depth.checked_sub(1) else { return self.assignment(scope) };
        match self.below(12) {
            0..=3 => {
                let condition = match self.chance(0.3) {
                    true => Condition::IsEven(self.pick(&scope.counters)),
                    false => self.condition(scope),
                };
                Statement::If(condition, self.steps(scope, rest), self.steps(scope, rest))
            }
            4 => {
                let counter = self.pick(&scope.counters);
                Statement::Match(counter, [(); 3].map(|()| self.steps(scope, rest.min(1))))
            }
            5..=7 if scope.loops < 2 => {
                let (passes, inner) = self.passes(scope);
                let mut body = vec![self.step(&inner, rest)];
                if self.chance(0.4) {
                    body.push(Statement::Jump(self.pick(&inner.counters), self.chance(0.5)));
                }
                body.extend(self.steps(&inner, 0));
                Statement::For(passes, body)
            }
            8 if self.chance(0.5) => {
                Statement::ReturnIf(self.condition(scope), self.pick(&scope.places))
            }
            _ => self.assignment(scope),
        }
    }

    fn assignment(&mut self, scope: &Scope) -> Statement {
        let value = match self.below(4) {
            0 => self.constant(scope),
            1 => self.pick(&scope.values).with('*', self.pick(&scope.values).method("sin")),
            _ => self.expression(scope, 0),
        };
        Statement::Assign(self.pick(&scope.places), self.pick(&[Some('+'), Some('-'), None]), value)
    }
}
