//! Generates statements and blocks.

use super::scope::{Generator, Scope};
use super::{Block, Expr, Index, Statement};

impl Generator {
    /// An expression that assigns only its own locals.
    pub fn block(&mut self, outer: &Scope, size: usize) -> Block {
        let mut scope = Scope { places: Vec::new(), arrays: Vec::new(), ..outer.clone() };
        let statements = self.statements(&mut scope, size);
        Block { statements, result: self.conclusion(&scope, 1) }
    }

    /// An expression that reads a local, if there is one.
    pub fn conclusion(&mut self, scope: &Scope, size: usize) -> Expr {
        let result = self.expression(scope, size);
        if scope.places.is_empty() { result } else { self.pick(&scope.places).with('+', result) }
    }

    /// Declares some locals, and then changes them.
    pub fn statements(&mut self, scope: &mut Scope, size: usize) -> Vec<Statement> {
        let mut statements: Vec<_> = (0..1 + self.below(2)).map(|_| self.local(scope)).collect();
        statements.extend((0..1 + size / 5).map(|_| self.change(scope, 2)));
        statements
    }

    fn local(&mut self, scope: &mut Scope) -> Statement {
        let (name, size) = (self.name('v'), self.below(3));
        if !scope.has_x || self.chance(0.8) {
            let value = self.expression(scope, size);
            scope.add_place(Expr::Name(name.clone()));
            return Statement::Let(name, value);
        }
        let (passes, mut inner) = (self.indices(0), scope.clone());
        inner.values.push(Expr::element("x", Index::After(passes.counter.clone(), 0)));
        inner.loops += 1;
        let element = self.expression(&inner, size);
        scope.add_place(Expr::element(&name, Index::Fixed(self.below(self.variables))));
        scope.arrays.push(name.clone());
        Statement::Collect(name, passes, element)
    }

    fn changes(&mut self, scope: &Scope, depth: usize) -> Vec<Statement> {
        (0..1 + self.below(3) / 2).map(|_| self.change(scope, depth)).collect()
    }

    fn change(&mut self, scope: &Scope, depth: usize) -> Statement {
        let may_loop = depth > 0 && scope.loops < 2;
        match self.below(8) {
            _ if depth > 0 && self.chance(self.wildness) => {
                let (condition, yes) = (self.condition(scope), self.changes(scope, depth - 1));
                let no = if self.chance(0.5) { self.changes(scope, 0) } else { Vec::new() };
                Statement::If(condition, yes, no)
            }
            0..=2 if may_loop => {
                let (passes, inner) = self.passes(scope);
                Statement::For(passes, self.changes(&inner, depth - 1))
            }
            3 if may_loop => {
                let (counter, mut inner) = (self.name('i'), scope.clone());
                inner.data.push(Expr::Cast(counter.clone()));
                inner.loops += 1;
                Statement::While(counter, self.below(4), self.changes(&inner, depth - 1))
            }
            _ => {
                let operator = match self.chance(self.wildness / 2.0) {
                    true => Some('/'),
                    false => self.pick(&[Some('+'), Some('+'), Some('-'), Some('*'), None]),
                };
                let size = self.below(3);
                Statement::Assign(self.pick(&scope.places), operator, self.expression(scope, size))
            }
        }
    }

    /// Sometimes, a `return` under a condition.
    pub fn early_return(&mut self, scope: &Scope) -> Option<Statement> {
        let wanted = self.chance(self.wildness);
        wanted.then(|| Statement::ReturnIf(self.condition(scope), self.expression(scope, 1)))
    }
}
