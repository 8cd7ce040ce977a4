//! Builds a program as a `Model`, so that both front doors face the same checks.

use std::collections::HashMap;
use std::rc::Rc;

use vopt::{Expr as Term, Interval, Model};

use crate::Parameters;
use crate::language::{Block, Condition, Expr, Index, Passes, Program, Source, Statement};
use crate::oracle::order;

/// The names under which a function notes where it has returned, and with what.
const OUTCOME: [&str; 2] = ["has returned", "result"];

/// The model with the program's constraints, and its objective or its equations.
pub fn build(
    program: &Program,
    parameters: &Parameters,
    bounds: &[Interval],
) -> (Model, Vec<Term>) {
    let (Parameters { p, q, tilt, data, k }, mut model) = (parameters, Model::new());
    let exact = |values: &[f64]| values.iter().map(|&value| Rc::new(value.into())).collect();
    let x = bounds
        .iter()
        .enumerate()
        .map(|(i, &range)| model.variable(format!("x{i}"), range).into())
        .collect();
    let names =
        [("x", x), ("p", exact(p)), ("q", exact(q)), ("tilt", exact(tilt)), ("data", exact(data))];
    let counters = [("j", k.unsigned_abs() as usize)].into();
    let mut builder = Builder { program, model, k: *k, terms: names.into(), counters };
    let results = builder.function(&program.statements, &program.results);
    (builder.model, results)
}

struct Builder<'p> {
    program: &'p Program,
    model: Model,
    k: i32,
    /// A scalar is an array of one. A term that no side of a branch replaces keeps its address.
    terms: HashMap<&'p str, Vec<Rc<Term>>>,
    counters: HashMap<&'p str, usize>,
}

fn combine(a: Term, symbol: char, b: Term) -> Term {
    match symbol {
        '+' => a + b,
        '-' => a - b,
        '*' => a * b,
        '/' => a / b,
        _ => a % b,
    }
}

impl<'p> Builder<'p> {
    fn place(&mut self, place: &'p Expr) -> &mut Rc<Term> {
        let (name, index) = match place {
            Expr::Name(name) => (name, 0),
            Expr::Element(name, Index::Fixed(i)) => (name, *i),
            Expr::Element(name, Index::After(i, offset)) => (name, self.counters[&**i] + offset),
            Expr::Element(name, Index::Around(i)) => {
                (name, (self.counters[&**i] + 1) % self.program.variables)
            }
            _ => unreachable!("{place} is no place"),
        };
        &mut self.terms.get_mut(&**name).expect("a name in scope")[index]
    }

    fn enter(&mut self, passes: &'p Passes, i: usize) {
        self.counters.insert(&passes.counter, i);
        let (names, elements) = match &passes.source {
            Source::Zip(names) => (names, [("x", i), ("data", i)]),
            Source::Windows(names) => (names, [("x", i), ("x", i + 1)]),
            Source::Literal | Source::Length(_) => return,
        };
        for (name, (array, i)) in names.iter().zip(elements) {
            self.terms.insert(name, vec![self.terms[array][i].clone()]);
        }
    }

    /// `early` where the function has returned already, and `later` elsewhere.
    fn unless_returned(&self, early: impl Into<Term>, later: Term) -> Term {
        match &self.terms[OUTCOME[0]][0] {
            never if never.as_f64() == Some(0.0) => later,
            has_returned => has_returned.select(early, later),
        }
    }

    fn function(&mut self, statements: &'p [Statement], results: &'p [Expr]) -> Vec<Term> {
        let outer = OUTCOME.map(|name| self.terms.insert(name, vec![Rc::new(0.0.into())]));
        self.run(statements);
        let ending = |result| {
            let value = self.value(result);
            self.unless_returned((*self.terms[OUTCOME[1]][0]).clone(), value)
        };
        let values = results.iter().map(ending).collect();
        self.terms
            .extend(OUTCOME.into_iter().zip(outer).filter_map(|(name, old)| Some((name, old?))));
        values
    }

    fn run(&mut self, statements: &'p [Statement]) {
        statements.iter().for_each(|statement| self.execute(statement));
    }

    /// Runs both sides, and chooses between what they leave. Nothing changes after a `return`.
    fn branch(
        &mut self,
        condition: &'p Condition,
        yes: impl FnOnce(&mut Self),
        no: &'p [Statement],
    ) {
        let (truth, before) = (self.truth(condition), self.terms.clone());
        yes(self);
        let when_yes = std::mem::replace(&mut self.terms, before.clone());
        self.run(no);
        let when_no = std::mem::replace(&mut self.terms, before.clone());
        let mut merged = before.clone();
        for (name, terms) in &mut merged {
            for ((term, yes), no) in terms.iter_mut().zip(&when_yes[name]).zip(&when_no[name]) {
                if !Rc::ptr_eq(yes, no) {
                    let chosen = truth.select((**yes).clone(), (**no).clone());
                    *term = self.unless_returned((**term).clone(), chosen).into();
                }
            }
        }
        self.terms = merged;
    }

    fn execute(&mut self, statement: &'p Statement) {
        match statement {
            Statement::Let(name, value) => {
                let value = self.value(value);
                self.terms.insert(name, vec![value.into()]);
            }
            Statement::Collect(name, passes, element) => {
                let elements = self.each(passes, element).into_iter().map(Rc::new).collect();
                self.terms.insert(name, elements);
            }
            Statement::Assign(place, symbol, value) => {
                let (value, place) = (self.value(value), self.place(place));
                *place = symbol
                    .map_or(value.clone(), |symbol| combine((**place).clone(), symbol, value))
                    .into();
            }
            Statement::If(condition, yes, no) => self.branch(condition, |this| this.run(yes), no),
            Statement::For(passes, body) => {
                for i in order(passes) {
                    self.enter(passes, i);
                    let jumps = |own: &Statement| match own {
                        Statement::Jump(counter, _) => self.counters[&**counter] % 3 == 1,
                        _ => false,
                    };
                    let end = body.iter().position(jumps).unwrap_or(body.len());
                    self.run(&body[..end]);
                    if let Some(Statement::Jump(_, true)) = body.get(end) {
                        break;
                    }
                }
            }
            Statement::While(counter, count, body) => (0..*count).for_each(|i| {
                self.counters.insert(counter, i);
                self.run(body);
            }),
            Statement::Match(counter, arms) => {
                self.run(&arms[[0, 1, 1, 2][self.counters[&**counter] % 4]])
            }
            Statement::Jump(..) => {}
            Statement::ReturnIf(condition, value) => {
                let value = self.value(value);
                let outcome =
                    OUTCOME.into_iter().zip([1.0.into(), value].map(|term| vec![Rc::new(term)]));
                self.branch(condition, |this| this.terms.extend(outcome), &[]);
            }
            Statement::Constraint(left, relation, right) => {
                let (left, right) = (self.value(left), self.value(right));
                match *relation {
                    "<=" => self.model.at_most(left, right),
                    ">=" => self.model.at_least(left, right),
                    _ => self.model.equal(left, right),
                }
            }
        }
    }

    /// 1 where the condition holds, and 0 elsewhere.
    fn truth(&mut self, condition: &'p Condition) -> Term {
        match condition {
            Condition::Compare(left, relation, right) => {
                let (left, right) = (self.value(left), self.value(right));
                let strict = match *relation {
                    ">" | "<=" => left.above(right),
                    "<" | ">=" => right.above(left),
                    _ => (left - right).abs().above(0.0),
                };
                if matches!(*relation, "<" | ">" | "!=") { strict } else { 1.0 - strict }
            }
            Condition::IsEven(counter) => {
                f64::from(self.counters[&**counter].is_multiple_of(2)).into()
            }
            Condition::Not(inner) => 1.0 - self.truth(inner),
            Condition::Both(sides) => self.truth(&sides[0]).select(self.truth(&sides[1]), 0.0),
            Condition::Either(sides) => self.truth(&sides[0]).select(1.0, self.truth(&sides[1])),
        }
    }

    fn each(&mut self, passes: &'p Passes, term: &'p Expr) -> Vec<Term> {
        let pass = |i| {
            self.enter(passes, i);
            self.value(term)
        };
        order(passes).into_iter().map(pass).collect()
    }

    fn block(&mut self, block: &'p Block) -> Term {
        self.function(&block.statements, std::slice::from_ref(&block.result)).remove(0)
    }

    /// Builds with a name shadowed.
    fn with(
        &mut self,
        name: &'p str,
        terms: Vec<Rc<Term>>,
        inner: impl FnOnce(&mut Self) -> Term,
    ) -> Term {
        let outer = self.terms.insert(name, terms);
        let result = inner(self);
        self.terms.extend(outer.map(|terms| (name, terms)));
        result
    }

    fn value(&mut self, expr: &'p Expr) -> Term {
        match expr {
            Expr::Literal(digits) => Term::decimal(digits).expect("a decimal"),
            Expr::Constant(name) => Term::constant(name).expect("a standard constant"),
            Expr::Name(_) | Expr::Element(..) => (**self.place(expr)).clone(),
            Expr::Cast(counter) => (self.counters[&**counter] as f64).into(),
            Expr::Neg(inner) => -self.value(inner),
            Expr::Operator(a, symbol, b) => combine(self.value(a), *symbol, self.value(b)),
            Expr::Method(name, arguments) => {
                let arguments: Vec<_> =
                    arguments.iter().map(|argument| self.value(argument)).collect();
                Term::call(name, &arguments).expect("a function of the table")
            }
            Expr::Powi(base, n) => self.value(base).powi(n.unwrap_or(self.k)),
            Expr::If(condition, yes, no) => {
                self.truth(condition).select(self.value(yes), self.value(no))
            }
            Expr::Call(helper, numbers, _) => {
                let [a, b] = numbers.each_ref().map(|number| vec![Rc::new(self.value(number))]);
                let body = &self.program.helpers[*helper].body;
                self.with("a", a, |this| this.with("b", b, |this| this.block(body)))
            }
            Expr::Block(block) => self.block(block),
            Expr::Total('+', passes, term) => self.each(passes, term).into_iter().sum(),
            Expr::Total(_, passes, term) => self.each(passes, term).into_iter().product(),
            Expr::Fold(passes, name, values) => {
                let first = self.value(&values[0]);
                order(passes).into_iter().fold(first, |so_far, i| {
                    self.enter(passes, i);
                    self.with(name, vec![so_far.into()], |this| this.value(&values[1]))
                })
            }
            Expr::At(point, inner) => {
                self.with("x", self.terms[point].clone(), |this| this.value(inner))
            }
        }
    }
}
