//! The syntax tree of a Minibex file.

use crate::error::Span;

pub struct Node<'t> {
    pub form: Form<'t>,
    pub span: Span,
}

pub enum Form<'t> {
    Number(&'t str),
    Name(&'t str),
    Negate(Box<Node<'t>>),
    /// Operators of one precedence, applied from the left. A long sum is thus not a deep tree.
    Chain(Box<Node<'t>>, Vec<(&'static str, Node<'t>)>),
    Transpose(Box<Node<'t>>),
    /// `f(a, b)` is a call or an indexing from 1, as `f` decides. `x[i]` counts from 0.
    Apply {
        target: Box<Node<'t>>,
        arguments: Vec<Argument<'t>>,
        origin: usize,
    },
    Row(Vec<Node<'t>>),
    Column(Vec<Node<'t>>),
    Interval(Box<[Node<'t>; 2]>),
    /// `<centre, radius>`.
    Ball(Box<[Node<'t>; 2]>),
    Sum(Box<Counter<'t>>, Box<Node<'t>>),
}

pub enum Argument<'t> {
    One(Node<'t>),
    Range(Node<'t>, Node<'t>),
    All,
}

/// `i = first : last`.
pub struct Counter<'t> {
    pub name: &'t str,
    pub first: Node<'t>,
    pub last: Node<'t>,
}

/// A constant with its value, a variable with its domain, or a parameter of a function.
pub struct Declaration<'t> {
    pub name: &'t str,
    pub span: Span,
    pub dimensions: Vec<Node<'t>>,
    pub value: Option<Node<'t>>,
}

pub struct Function<'t> {
    pub name: &'t str,
    pub span: Span,
    pub parameters: Vec<Declaration<'t>>,
    pub assignments: Vec<(&'t str, Node<'t>)>,
    pub result: Node<'t>,
}

pub enum Statement<'t> {
    /// A constraint, or the definition of a new name. The symbol may also be `in`.
    Compare(Node<'t>, &'static str, Node<'t>),
    Integer(Node<'t>),
    Loop(Counter<'t>, Vec<Statement<'t>>),
}

#[derive(Default)]
pub struct File<'t> {
    pub constants: Vec<Declaration<'t>>,
    pub variables: Vec<Declaration<'t>>,
    pub functions: Vec<Function<'t>>,
    pub objective: Option<Node<'t>>,
    pub constraints: Vec<Statement<'t>>,
}
