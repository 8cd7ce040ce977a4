//! Random programs as trees. The build script prints them, and the oracle interprets them.
//!
//! Every program has the variables `x`, the parameters `p`, `q`, `tilt` and `data`, which are as
//! long as `x`, and the whole number `k`. The counter `j` is the size of `k`.

mod expression;
mod print;
mod procedure;
mod program;
mod scope;
mod statement;

pub struct Program {
    pub seed: u64,
    pub variables: usize,
    pub form: Form,
    pub helpers: Vec<Helper>,
    pub statements: Vec<Statement>,
    /// The objective, or the equations.
    pub results: Vec<Expr>,
    pub is_system: bool,
    pub planted: Planted,
    pub is_constrained: bool,
}

/// How the variables are passed.
#[derive(Clone, Copy)]
pub enum Form {
    Scalars,
    Array,
    Reference,
    Generic,
    Slice,
    Vector,
}

/// The points that are roots by construction, or global minimizers of value `data[0]`, provided
/// that the program is defined there.
#[derive(Clone, Copy, PartialEq)]
pub enum Planted {
    Nothing,
    /// `p`, where an objective is stationary unless it is tilted.
    One,
    /// `p`, against an inequality.
    Pressed,
    /// `p` and `q`.
    Two,
}

/// A function of `a`, `b`, the parameter `data`, and perhaps a slice `x`.
pub struct Helper {
    pub style: Style,
    pub takes_slice: bool,
    pub body: Block,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Marked,
    Nested,
    Closure,
}

#[derive(Clone)]
pub struct Block {
    pub statements: Vec<Statement>,
    pub result: Expr,
}

#[derive(Clone)]
pub enum Statement {
    Let(String, Expr),
    /// An array with one element for each pass.
    Collect(String, Passes, Expr),
    /// A name or an element, and the operator before the `=`.
    Assign(Expr, Option<char>, Expr),
    If(Condition, Vec<Statement>, Vec<Statement>),
    For(Passes, Vec<Statement>),
    While(String, usize, Vec<Statement>),
    /// The arms for a counter that leaves 0, 1 or 2, and 3 when it is divided by 4.
    Match(String, [Vec<Statement>; 3]),
    /// `break`, or else `continue`, where a counter leaves 1 when it is divided by 3.
    Jump(String, bool),
    ReturnIf(Condition, Expr),
    Constraint(Expr, &'static str, Expr),
}

#[derive(Clone)]
pub enum Expr {
    Literal(&'static str),
    /// One of `std::f64::consts`.
    Constant(&'static str),
    Name(String),
    Element(String, Index),
    /// A whole number as an `f64`.
    Cast(String),
    Neg(Box<Expr>),
    Operator(Box<Expr>, char, Box<Expr>),
    /// The first argument is `self`.
    Method(&'static str, Vec<Expr>),
    /// Without an exponent, it is `k`.
    Powi(Box<Expr>, Option<i32>),
    If(Box<Condition>, Box<Expr>, Box<Expr>),
    /// A helper, its two numbers, and whether it takes `x`.
    Call(usize, Box<[Expr; 2]>, bool),
    Block(Box<Block>),
    /// A sum for `+`, and a product for `*`.
    Total(char, Passes, Box<Expr>),
    /// The name of the accumulator, its first value, and its next one.
    Fold(Passes, String, Box<[Expr; 2]>),
    /// The expression with this parameter in the place of `x`.
    At(&'static str, Box<Expr>),
}

#[derive(Clone)]
pub enum Index {
    Fixed(usize),
    /// A counter plus an offset.
    After(String, usize),
    /// The one after a counter, around the end.
    Around(String),
}

#[derive(Clone)]
pub enum Condition {
    Compare(Box<Expr>, &'static str, Box<Expr>),
    /// Of a whole number.
    IsEven(String),
    Not(Box<Condition>),
    Both(Box<[Condition; 2]>),
    Either(Box<[Condition; 2]>),
}

/// An iterator. Its counter runs through `0..count`, as `order` says.
#[derive(Clone)]
pub struct Passes {
    pub counter: String,
    pub count: usize,
    pub source: Source,
    pub order: Order,
}

#[derive(Clone)]
pub enum Source {
    /// A range with literal ends.
    Literal,
    /// A range that ends so far before the length of `x`.
    Length(usize),
    /// The names of an element of `x`, and of the one of `data` beside it.
    Zip([String; 2]),
    /// The names of two neighbours in `x`.
    Windows([String; 2]),
}

#[derive(Clone, Copy)]
pub enum Order {
    Forward,
    Backward,
    SkipOne,
    StepByTwo,
    OnlyOdd,
}

impl Expr {
    fn with(self, operator: char, other: Self) -> Self {
        Self::Operator(self.into(), operator, other.into())
    }

    fn method(self, name: &'static str) -> Self {
        Self::Method(name, vec![self])
    }

    fn squared(self) -> Self {
        Self::Powi(self.into(), Some(2))
    }

    fn element(array: &str, index: Index) -> Self {
        Self::Element(array.into(), index)
    }
}
