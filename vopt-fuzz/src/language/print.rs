//! Writes a program as Rust.

use std::fmt::{Display, Formatter, Result};

use super::{
    Block, Condition, Expr, Form, Index, Order, Passes, Program, Source, Statement, Style,
};

fn joined(items: impl IntoIterator<Item = impl Display>, between: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(between)
}

impl Display for Index {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Fixed(i) => write!(f, "{i}"),
            Self::After(counter, 0) => write!(f, "{counter}"),
            Self::After(counter, offset) => write!(f, "{counter} + {offset}"),
            Self::Around(counter) => write!(f, "({counter} + 1) % x.len()"),
        }
    }
}

impl Passes {
    /// The pattern of an item, and the statements that give its parts their names.
    fn binding(&self) -> (String, String) {
        let counter = &self.counter;
        match &self.source {
            Source::Literal | Source::Length(_) => (counter.clone(), String::new()),
            Source::Zip([a, b]) => (format!("({counter}, (&{a}, &{b}))"), String::new()),
            Source::Windows([a, b]) => {
                (format!("({counter}, w)"), format!("let ({a}, {b}) = (w[0], w[1]); "))
            }
        }
    }
}

impl Display for Passes {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self.source {
            Source::Literal => write!(f, "(0..{}usize)", self.count),
            Source::Length(span) => write!(f, "(0..x.len() - {span})"),
            Source::Zip(_) => write!(f, "x.iter().zip(data).enumerate()"),
            Source::Windows(_) => write!(f, "x.windows(2).enumerate()"),
        }?;
        f.write_str(match (self.order, &self.source) {
            (Order::Forward, _) => "",
            (Order::Backward, _) => ".rev()",
            (Order::SkipOne, _) => ".skip(1)",
            (Order::StepByTwo, _) => ".step_by(2)",
            (Order::OnlyOdd, Source::Literal | Source::Length(_)) => ".filter(|&i| i % 2 == 1)",
            (Order::OnlyOdd, _) => ".filter(|&(i, _)| i % 2 == 1)",
        })
    }
}

impl Display for Condition {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Compare(left, relation, right) => write!(f, "{left} {relation} {right}"),
            Self::IsEven(counter) => write!(f, "{counter} % 2 == 0"),
            Self::Not(inner) => write!(f, "!({inner})"),
            Self::Both(sides) => write!(f, "({})", joined(&**sides, " && ")),
            Self::Either(sides) => write!(f, "({})", joined(&**sides, " || ")),
        }
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Literal(digits) => write!(f, "{digits}f64"),
            Self::Constant(name) => write!(f, "std::f64::consts::{name}"),
            Self::Name(name) => write!(f, "{name}"),
            Self::Element(array, index) => write!(f, "{array}[{index}]"),
            Self::Cast(counter) => write!(f, "({counter} as f64)"),
            Self::Neg(inner) => write!(f, "(-{inner})"),
            Self::Operator(a, operator, b) => write!(f, "({a} {operator} {b})"),
            Self::Method(name @ ("erf" | "erfc" | "gamma" | "ln_gamma"), all) => {
                write!(f, "vopt::special::{name}({})", all[0])
            }
            Self::Method(name, all) => write!(f, "{}.{name}({})", all[0], joined(&all[1..], ", ")),
            Self::Powi(base, Some(exponent)) => write!(f, "{base}.powi({exponent})"),
            Self::Powi(base, None) => write!(f, "{base}.powi(k)"),
            Self::If(condition, yes, no) => {
                write!(f, "(if {condition} {{ {yes} }} else {{ {no} }})")
            }
            Self::Call(helper, numbers, takes_slice) => {
                let slice = if *takes_slice { ", &x[..]" } else { "" };
                write!(f, "h{helper}({}, data{slice})", joined(&**numbers, ", "))
            }
            Self::Block(block) => write!(f, "({block})"),
            Self::Total(operator, passes, term) => {
                let (pattern, names) = passes.binding();
                let total = if *operator == '+' { "sum" } else { "product" };
                write!(f, "{passes}.map(|{pattern}| {{ {names}{term} }}).{total}::<f64>()")
            }
            Self::Fold(passes, name, values) => {
                let ((pattern, names), [first, next]) = (passes.binding(), &**values);
                write!(f, "{passes}.fold({first}, |{name}: f64, {pattern}| {{ {names}{next} }})")
            }
            Self::At(point, inner) => write!(f, "({{ let x = {point}; {inner} }})"),
        }
    }
}

impl Display for Statement {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Self::Let(name, value) => write!(f, "let mut {name} = {value};"),
            Self::Collect(name, passes @ Passes { counter, count, .. }, element) => {
                let all = match passes.source {
                    Source::Literal => {
                        format!("[f64; {count}] = std::array::from_fn(|{counter}| {element})")
                    }
                    _ => format!("Vec<f64> = {passes}.map(|{counter}| {element}).collect()"),
                };
                write!(f, "let mut {name}: {all};")
            }
            Self::Assign(place, operator, value) => {
                write!(f, "{place} {}= {value};", joined(operator, ""))
            }
            Self::If(condition, yes, no) => {
                write!(
                    f,
                    "if {condition} {{ {} }} else {{ {} }}",
                    joined(yes, " "),
                    joined(no, " ")
                )
            }
            Self::For(passes, body) => {
                let (pattern, names) = passes.binding();
                write!(f, "for {pattern} in {passes} {{ {names}{} }}", joined(body, " "))
            }
            Self::While(i, count, body) => {
                let body = joined(body, " ");
                write!(f, "let mut {i} = 0usize; while {i} < {count} {{ {body} {i} += 1; }}")
            }
            Self::Match(counter, arms) => {
                let [a, b, c] = arms.each_ref().map(|arm| joined(arm, " "));
                write!(
                    f,
                    "match {counter} % 4 {{ 0 => {{ {a} }} 1..=2 => {{ {b} }} _ => {{ {c} }} }}"
                )
            }
            Self::Jump(counter, ends) => {
                let word = if *ends { "break" } else { "continue" };
                write!(f, "if {counter} % 3 == 1 {{ {word}; }}")
            }
            Self::ReturnIf(condition, value) => write!(f, "if {condition} {{ return {value}; }}"),
            Self::Constraint(left, relation, right) => {
                write!(f, "vopt::subject_to!({left} {relation} {right});")
            }
        }
    }
}

impl Display for Block {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write!(f, "{{ {} {} }}", joined(&self.statements, " "), self.result)
    }
}

impl Program {
    fn write_helpers(&self, f: &mut Formatter<'_>, marked: bool) -> Result {
        for (number, helper) in self.helpers.iter().enumerate() {
            let (slice, body) = (if helper.takes_slice { ", x: &[f64]" } else { "" }, &helper.body);
            let numbers = "a: f64, b: f64";
            match (helper.style, marked) {
                (Style::Marked, true) => {
                    writeln!(f, "#[vopt::function]")?;
                    writeln!(
                        f,
                        "fn h{number}({numbers}, #[param] data: &[f64]{slice}) -> f64 {body}"
                    )
                }
                (Style::Nested, false) => {
                    writeln!(f, "    fn h{number}({numbers}, data: &[f64]{slice}) -> f64 {body}")
                }
                (Style::Closure, false) => {
                    writeln!(f, "    let h{number} = |{numbers}, data: &[f64]| -> f64 {body};")
                }
                _ => Ok(()),
            }?;
        }
        Ok(())
    }

    /// The generics, the arguments that hold variables, and the elements of `x` if it is not one.
    fn signature(&self) -> (&'static str, String, Option<String>) {
        let count = self.variables;
        let each = |text: fn(usize) -> String| joined((0..count).map(text), ", ");
        match self.form {
            Form::Scalars => ("", each(|i| format!("x{i}: f64")), Some(each(|i| format!("x{i}")))),
            Form::Array => ("", format!("x: [f64; {count}]"), None),
            Form::Reference => ("", format!("x: &[f64; {count}]"), None),
            Form::Generic => ("<const N: usize>", "x: [f64; N]".into(), None),
            Form::Slice => ("", "x: &[f64]".into(), None),
            Form::Vector => {
                let argument = format!("v: vopt::nalgebra::SVector<f64, {count}>");
                ("", argument, Some(each(|i| format!("v[{i}]"))))
            }
        }
    }
}

/// The helpers, and the function `f`.
impl Display for Program {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let (generics, variables, elements) = self.signature();
        let (attribute, returned, result) = match (self.is_system, joined(&self.results, ", ")) {
            (true, all) => ("system", format!("[f64; {}]", self.results.len()), format!("[{all}]")),
            (false, value) => ("objective", "f64".into(), value),
        };
        let slices = ["p", "q", "tilt", "data"].map(|name| format!("#[param] {name}: &[f64], "));
        let parameters = slices.concat() + "#[param] k: i32";
        self.write_helpers(f, true)?;
        writeln!(f, "#[vopt::{attribute}]")?;
        writeln!(f, "pub fn f{generics}({variables}, {parameters}) -> {returned} {{")?;
        self.write_helpers(f, false)?;
        elements.iter().try_for_each(|elements| writeln!(f, "    let x = [{elements}];"))?;
        writeln!(f, "    let j = k.unsigned_abs() as usize;")?;
        self.statements.iter().try_for_each(|statement| writeln!(f, "    {statement}"))?;
        writeln!(f, "    {result}\n}}")
    }
}
