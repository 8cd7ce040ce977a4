//! nalgebra's vectors, which the driver holds as arrays.

use quote::quote;
use syn::{BinOp, Type};
use vopt_graph::Literal;

use super::Lowering;
use super::operator::{plus, times};
use super::value::{Rust, Value};
use crate::shape::{Length, Shape, sequence};

const MATRIX: &str =
    "vopt cannot follow this on a matrix; compute it outside, or loop over `m[(i, j)]`";

impl Lowering<'_> {
    /// The array of `element(k)` for each `k` below `length`.
    pub(super) fn tabulate(&mut self, length: Value, element: Value) -> Value {
        let known = if let Value::Int(n, _) = length { Some(n as usize) } else { None };
        let indices = self.counting(length);
        let Some(iter) = self.iterator(indices).and_then(|iter| self.adapt(iter, "map", element))
        else {
            return Value::Refused;
        };
        match self.collect(&iter) {
            Value::Rust(Rust { tokens, shape: Shape::Array(element, _), .. }) => {
                Value::rust(tokens, Shape::Array(element, known))
            }
            other => other,
        }
    }

    /// The length of arrays that must have the same.
    fn common_length(&mut self, arrays: &[Value]) -> Value {
        let lengths = arrays.iter().map(|array| self.length_of(array.clone())).collect();
        self.agreed(lengths)
    }

    /// One of several lengths that must be equal, and a known one if there is any.
    pub(super) fn agreed(&mut self, mut lengths: Vec<Value>) -> Value {
        lengths.sort_by_key(|length| !matches!(length, Value::Int(..)));
        let first = lengths[0].plain();
        for other in lengths[1..].iter().map(Value::plain) {
            if quote!(#first).to_string() != quote!(#other).to_string() {
                self.emit(quote!(__cx.same_length(#first, #other);));
            }
        }
        lengths.swap_remove(0)
    }

    /// Applies a function to the elements that arrays have at each index.
    pub(super) fn elementwise(&mut self, arrays: Vec<Value>, function: Value) -> Value {
        if arrays.iter().any(|array| array.has_shape(&Shape::Matrix)) {
            return self.refuse_here(MATRIX);
        }
        let arrays: Vec<_> = arrays.into_iter().map(Value::into_array).collect();
        let length = self.common_length(&arrays);
        let element = move |this: &mut Lowering<'_>, at: Vec<Value>| {
            let elements =
                arrays.iter().map(|array| this.index(array.clone(), at[0].clone())).collect();
            this.apply(&function, elements)
        };
        self.tabulate(length, Value::builtin(element))
    }

    /// The sum of `term(k)` for each `k` below `length`.
    pub(super) fn sum_over(
        &mut self,
        length: Value,
        term: &dyn Fn(&mut Lowering<'_>, Value) -> Value,
    ) -> Value {
        let (indices, zero) =
            (self.counting(length), Value::Number(self.literal(Literal::exact(0.0))));
        let Some(indices) = self.iterator(indices) else { return Value::Refused };
        self.fold(&indices, zero, &|this, total, k| {
            let term = term(this, k);
            this.operate(plus(), total, term)
        })
    }

    fn dot(&mut self, a: Value, b: Value) -> Value {
        let both = [a, b].map(|vector| self.referent(vector).into_array());
        let length = self.common_length(&both);
        self.sum_over(length, &|this, k| {
            let [x, y] = both.clone().map(|vector| this.index(vector, k.clone()));
            let x = Value::Number(this.number(x));
            this.operate(times(), x, y)
        })
    }

    pub(super) fn zeros(&mut self, ty: &Type) -> Value {
        let Some((_, Length::Fixed(length))) = sequence(ty) else {
            return self.refuse(
                ty,
                "vopt does not know this length; write `Vector3<f64>` or `SVector<f64, N>`",
            );
        };
        let (zero, length) = (self.literal(Literal::exact(0.0)), self.position(&length));
        self.repeated(Value::Number(zero), length)
    }

    pub(super) fn vector_operation(&mut self, op: BinOp, a: Value, b: Value) -> Value {
        let is_vector = |value: &Value| value.is_array() || value.has_shape(&Shape::Matrix);
        let scaling = |this: &mut Self, vector: Value, factor: Value| {
            let factor = Value::Number(this.number(factor));
            let scale = move |this: &mut Lowering<'_>, mut x: Vec<Value>| {
                this.operate(op, x.remove(0), factor.clone())
            };
            this.elementwise(vec![vector], Value::builtin(scale))
        };
        match (op, &a) {
            (BinOp::Mul(_), Value::Rust(matrix))
                if matrix.shape == Shape::Matrix
                    && !b.has_shape(&Shape::Matrix)
                    && !matches!(b, Value::Number(_)) =>
            {
                let tokens = &matrix.tokens;
                let tokens = quote!(__w::matrix(&#tokens));
                let (rows, columns) =
                    (Value::rust(quote!(#tokens.nrows()), Shape::Int), self.length_of(b.clone()));
                let length = columns.plain();
                self.emit(quote!(__cx.same_length(#tokens.ncols(), #length);));
                let row = move |this: &mut Lowering<'_>, i: Vec<Value>| {
                    this.sum_over(columns.clone(), &|this, j| {
                        let entry =
                            this.index(a.clone(), Value::Tuple([i[0].clone(), j.clone()].into()));
                        let element = this.index(b.clone(), j);
                        this.operate(times(), entry, element)
                    })
                };
                self.tabulate(rows, Value::builtin(row))
            }
            _ if a.has_shape(&Shape::Matrix) || b.has_shape(&Shape::Matrix) => {
                self.refuse_here(MATRIX)
            }
            (BinOp::Add(_) | BinOp::Sub(_), _) => {
                let each = move |this: &mut Lowering<'_>, pair: Vec<Value>| {
                    let left = Value::Number(this.number(pair[0].clone()));
                    this.operate(op, left, pair[1].clone())
                };
                self.elementwise(vec![a, b], Value::builtin(each))
            }
            (BinOp::Mul(_) | BinOp::Div(_), _) if !is_vector(&b) => scaling(self, a, b),
            (BinOp::Mul(_), _) if !is_vector(&a) => scaling(self, b, a),
            _ => self.refuse_here(
                "vectors can be added, subtracted and scaled; for the rest use `dot`, or work on \
                 the elements",
            ),
        }
    }

    /// Calls a method of nalgebra's vectors, if it is one.
    pub(super) fn vector_method(
        &mut self,
        vector: &Value,
        name: &str,
        arguments: &[Value],
    ) -> Option<Value> {
        let own = vector.clone();
        Some(match (name, arguments) {
            ("dot", [other]) => self.dot(own, other.clone()),
            ("norm_squared" | "magnitude_squared", []) => self.dot(own.clone(), own),
            ("norm" | "magnitude", []) => {
                let square = self.dot(own.clone(), own);
                self.float_method("sqrt", vec![square])
            }
            ("normalize", []) => {
                let norm = self.vector_method(vector, "norm", &[])?;
                self.vector_operation(BinOp::Div(Default::default()), own, norm)
            }
            ("scale", [factor]) => self.vector_operation(times(), own, factor.clone()),
            ("component_mul", [other]) => {
                let other = self.referent(other.clone());
                let each = |this: &mut Lowering<'_>, pair: Vec<Value>| {
                    this.operate(times(), pair[0].clone(), pair[1].clone())
                };
                self.elementwise(vec![own, other], Value::builtin(each))
            }
            ("cross", [other]) => {
                let mut product = |i: usize, j: usize| {
                    let (a, b) = (
                        self.index(own.clone(), Value::index(i)),
                        self.index(other.clone(), Value::index(j)),
                    );
                    let a = Value::Number(self.number(a));
                    self.operate(times(), a, b)
                };
                let pairs = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| (product(i, j), product(j, i)));
                Value::array(
                    pairs.map(|(a, b)| self.operate(BinOp::Sub(Default::default()), a, b)).into(),
                )
            }
            _ => return None,
        })
    }
}
