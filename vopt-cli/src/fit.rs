//! The least-squares fit of a formula to a table.

use vopt::{Expr, Interval};

use crate::error::Fault;
use crate::formula::{self, Chain, Formula};
use crate::table::{self, Wanted};
use crate::typed::Scope;
use crate::{Error, Goal, Problem, arguments};

/// The most rows that a picture shows, and the points of its curve.
const DRAWN: usize = 4000;
const CURVE: usize = 600;

pub struct Fit<'t> {
    text: &'t str,
    /// The observed side of the formula, and the fitted one.
    sides: [Formula<'t>; 2],
    scope: Scope,
    columns: Vec<(&'t str, Vec<Interval>)>,
}

fn sides(text: &str) -> Result<[Formula<'_>; 2], Fault> {
    let Chain { sides, comparisons } = Chain::parse(text)?;
    let sides = sides.try_into().ok().filter(|_| comparisons[0].0 == "=");
    sides.ok_or_else(|| {
        Fault::new(&(0..text.len()), "a fit needs a formula with one `=`")
            .fix("write it as in `y = a*x + b`")
    })
}

impl<'t> Fit<'t> {
    pub fn read(arguments: &'t arguments::Fit) -> Result<Self, Error> {
        let text = arguments.formula.trim();
        let sides = sides(text).map_err(|fault| fault.quote(text, None))?;
        let scope = Scope::new(&arguments.ranges, &arguments.conditions)?;
        let mut wanted: Vec<Wanted<'_>> = Vec::new();
        for (name, _) in sides.iter().flat_map(Formula::names) {
            if scope.lookup(name).is_none() && wanted.iter().all(|known| known.name != name) {
                wanted.push(Wanted { name, required: formula::constant(name).is_none() });
            }
        }
        if !wanted.iter().any(|wanted| wanted.required) {
            return Err(Error::new("the formula uses no column: only parameters have ranges"));
        }
        if scope.problem.names.is_empty() {
            return Err(Error::new("there is no parameter: give each a range, as in `a=0..10`"));
        }
        let columns = table::read(&arguments.table, &wanted, arguments.decimal)?;
        let mut fit = Self { text, sides, scope, columns };
        for (name, _) in fit.columns.iter().filter(|column| formula::constant(column.0).is_some()) {
            fit.scope.problem.note(format!("`{name}` is the table's column, and not the constant"));
        }
        let squares = (0..fit.rows()).map(|row| fit.residual(row).map(|residual| residual.powi(2)));
        let sum = squares.sum::<Result<Expr, _>>().map_err(|fault| fault.quote(text, None))?;
        fit.scope.problem.goal = Goal::Minimize(sum);
        fit.scope.problem.objective_name =
            Some(format!("the sum of squares of {} rows", fit.rows()));
        Ok(fit)
    }

    pub fn problem(&self) -> &Problem {
        &self.scope.problem
    }

    fn rows(&self) -> usize {
        self.columns[0].1.len()
    }

    fn cell(&self, name: &str, row: usize) -> Option<Expr> {
        self.columns.iter().find(|column| column.0 == name).map(|column| column.1[row].into())
    }

    fn residual(&self, row: usize) -> Result<Expr, Fault> {
        let lookup = |name: &str| self.cell(name, row).or_else(|| self.scope.lookup(name));
        Ok(self.sides[1].evaluate(lookup)? - self.sides[0].evaluate(lookup)?)
    }

    /// A side's value at these parameters and cells, or NaN where it has none.
    fn number(&self, side: usize, point: &[f64], cell: impl Fn(&str) -> Option<Expr>) -> f64 {
        let place = |name: &str| self.problem().names.iter().position(|known| known == name);
        let lookup = |name: &str| {
            let parameter = place(name).and_then(|place| point.get(place)).map(|&x| x.into());
            parameter.or_else(|| cell(name)).or_else(|| self.scope.lookup(name))
        };
        let value = self.sides[side].evaluate(lookup).ok().and_then(|value| value.enclosure());
        value.map_or(f64::NAN, Interval::mid)
    }

    /// The data with the curve. Where several columns drive the curve, it is the observed values
    /// against the fitted ones.
    pub fn picture(&self, point: &[f64], logarithmic: [bool; 2]) -> Result<String, Error> {
        let rows = (0..self.rows()).step_by(self.rows().div_ceil(DRAWN));
        let at = |side, row| self.number(side, point, |name| self.cell(name, row));
        let drives = |column: &&(&str, _)| self.sides[1].names().any(|name| name.0 == column.0);
        let observed = self.text.split('=').next().unwrap_or("").trim();
        let driver = match self.columns.iter().filter(drives).collect::<Vec<_>>()[..] {
            [only] => Some(only),
            _ => None,
        };
        let across = |row: usize| driver.map_or_else(|| at(1, row), |column| column.1[row].mid());
        let data: Vec<_> = rows.map(|row| (across(row), at(0, row))).collect();
        let ends =
            |pick: fn(f64, f64) -> f64| data.iter().map(|point| point.0).fold(f64::NAN, pick);
        let (low, high) = (ends(f64::min), ends(f64::max));
        let curve =
            (0..=CURVE).map(|step| step as f64 / CURVE as f64).map(|share| {
                match logarithmic[0] && low > 0.0 {
                    true => low * (high / low).powf(share),
                    false => low + (high - low) * share,
                }
            });
        let curve = curve.filter(|x| x.is_finite()).map(|x| match driver {
            Some(column) => (x, self.number(1, point, |name| (name == column.0).then(|| x.into()))),
            None => (x, x),
        });
        let axes = [driver.map_or("fitted", |column| column.0), observed];
        Ok(vopt::plot::fit(self.text, axes, logarithmic, &data, &curve.collect::<Vec<_>>())?)
    }
}
