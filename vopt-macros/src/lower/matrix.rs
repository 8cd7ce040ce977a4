//! nalgebra's matrices: products, views, determinants and constructors.
//!
//! Small ones are followed entry by entry. Large ones, and those whose size only the run tells,
//! become loops of the driver.

use std::collections::HashMap;
use std::rc::Rc;

use quote::{quote, quote_spanned};
use syn::{BinOp, Type};
use vopt_graph::Literal;

use super::Lowering;
use super::iter::MAX_UNROLLED;
use super::operator::{minus, plus, times};
use super::record::{MATRIX, Sort};
use super::value::{Rust, Value};
use crate::layout::dimensions;
use crate::shape::{Length, Shape, named};
use crate::tag::Tag;

/// The largest matrix whose determinant, inverse or Cholesky factor is written out.
const MAX_SQUARE: usize = 6;

type Entry = Rc<dyn Fn(&mut Lowering<'_>, Value, Value) -> Value>;

/// Any matrix or vector, as its size and a way to get each entry.
#[derive(Clone)]
pub struct Grid {
    pub rows: Value,
    pub columns: Value,
    pub entry: Entry,
}

fn known(length: &Value) -> Option<usize> {
    if let Value::Int(n, _) = length { Some(*n as usize) } else { None }
}

impl Grid {
    fn new(
        rows: Value,
        columns: Value,
        entry: impl Fn(&mut Lowering<'_>, Value, Value) -> Value + 'static,
    ) -> Self {
        Self { rows, columns, entry: Rc::new(entry) }
    }

    fn transposed(self) -> Self {
        Self::new(self.columns, self.rows, move |this, i, j| (self.entry)(this, j, i))
    }

    /// It has `diagonal(i)` on its diagonal, and zeros elsewhere.
    fn diagonal(
        rows: Value,
        columns: Value,
        diagonal: impl Fn(&mut Lowering<'_>, Value) -> Value + 'static,
    ) -> Self {
        Self::new(rows, columns, move |this, i, j| {
            let is_on = this.operate(syn::parse_quote!(==), i.clone(), j);
            this.choose(is_on, &|this| diagonal(this, i.clone()), &|this| this.exact(0.0))
        })
    }

    /// The entry at an index that counts down each column in turn.
    pub fn at_index(&self, this: &mut Lowering<'_>, k: Value) -> Value {
        let [i, j] = [syn::parse_quote!(%), syn::parse_quote!(/)]
            .map(|op| this.operate(op, k.clone(), self.rows.clone()));
        (self.entry)(this, i, j)
    }
}

impl Lowering<'_> {
    pub(super) fn exact(&mut self, value: f64) -> Value {
        Value::Number(self.literal(Literal::exact(value)))
    }

    pub(super) fn grid(&mut self, value: &Value) -> Grid {
        let value = self.referent(value.clone());
        let is_matrix = self.sort_of(&value) == MATRIX
            || value.is_opaque() && self.sort_of(&value) == Sort::Number;
        match value {
            Value::Rust(rust @ Rust { shape: Shape::Data | Shape::Matrix, .. }) if is_matrix => {
                self.data_grid(&rust)
            }
            value => match self.opened_by_hint(value) {
                Value::Record(Tag::Unit | Tag::Rotation, parts) => self.grid(&parts[0]),
                Value::Record(Tag::Matrix, parts) => {
                    let all = parts[0].clone().into_array();
                    let (first, columns) =
                        (self.index(all.clone(), Value::index(0)), self.length_of(all.clone()));
                    Grid::new(self.length_of(first.into_array()), columns, move |this, i, j| {
                        let column = this.index(all.clone(), j);
                        this.index(column, i)
                    })
                }
                vector => {
                    Grid::new(self.length_of(vector.clone()), Value::index(1), move |this, i, _| {
                        this.index(vector.clone(), i)
                    })
                }
            },
        }
    }

    fn data_grid(&mut self, data: &Rust) -> Grid {
        let (tokens, span) = (data.tokens.clone(), self.span);
        let size = self.named(quote_spanned!(span=> __rt::Grid::size(&#tokens)));
        let written = data.hint.as_ref().and_then(|ty| dimensions(&self.definitions.subject(ty)));
        let [rows, columns] = [0, 1].map(|k| {
            let field = syn::Index::from(k);
            let found = Value::rust(quote!(#size.#field), Shape::Int);
            match written.as_ref().and_then(|lengths| lengths[k].literal()) {
                Some(length) => self.agreed(vec![found, Value::index(length)]),
                None => found,
            }
        });
        let data = data.clone();
        Grid::new(rows, columns, move |this, i, j| {
            let (i, j) = (i.plain(), j.plain());
            this.wrap(
                data.part(quote_spanned!(span=> __rt::Grid::entry(&#tokens, #i, #j)), Shape::Float),
            )
        })
    }

    /// The array of `element(k)` for each `k` below `length`. Unlike a loop that is unrolled, a
    /// short one is written out however deep it is nested.
    fn listed(
        &mut self,
        length: Value,
        element: impl Fn(&mut Lowering<'_>, Value) -> Value + 'static,
    ) -> Value {
        match known(&length).filter(|&length| length <= MAX_UNROLLED) {
            Some(length) => {
                Value::array((0..length).map(|k| element(self, Value::index(k))).collect())
            }
            None => self
                .tabulate(length, Value::builtin(move |this, mut at| element(this, at.remove(0)))),
        }
    }

    /// The array of the columns.
    pub(super) fn columns(&mut self, grid: &Grid) -> Value {
        let Grid { rows, columns, entry } = grid.clone();
        self.listed(columns, move |this, j| {
            let entry = entry.clone();
            this.listed(rows.clone(), move |this, i| {
                let value = entry(this, i, j.clone());
                Value::Number(this.number(value))
            })
        })
    }

    pub(super) fn matrix(&mut self, grid: &Grid) -> Value {
        let columns = self.columns(grid);
        match known(&grid.columns) {
            Some(1) => self.index(columns, Value::index(0)),
            _ => Value::Record(Tag::Matrix, [columns].into()),
        }
    }

    /// All entries of a matrix, column by column.
    pub(super) fn entries(&mut self, matrix: &Value) -> Value {
        let grid = self.grid(matrix);
        let count = self.operate(times(), grid.rows.clone(), grid.columns.clone());
        match known(&count).filter(|&count| count <= MAX_UNROLLED * MAX_UNROLLED) {
            Some(count) => {
                Value::array((0..count).map(|k| grid.at_index(self, Value::index(k))).collect())
            }
            None => self.listed(count, move |this, k| grid.at_index(this, k)),
        }
    }

    fn zipped(&mut self, [a, b]: [&Value; 2], function: Value) -> Value {
        let (a, b) = (self.grid(a), self.grid(b));
        let (rows, columns) =
            (self.agreed(vec![a.rows, b.rows]), self.agreed(vec![a.columns, b.columns]));
        self.matrix(&Grid::new(rows, columns, move |this, i, j| {
            let pair = vec![(a.entry)(this, i.clone(), j.clone()), (b.entry)(this, i, j)];
            this.call_on_items(&function, pair)
        }))
    }

    fn mapped(&mut self, matrix: &Value, function: Value) -> Value {
        let Grid { rows, columns, entry } = self.grid(matrix);
        self.matrix(&Grid::new(rows, columns, move |this, i, j| {
            let entry = entry(this, i, j);
            this.call_on_items(&function, vec![entry])
        }))
    }

    fn product(&mut self, a: &Value, b: &Value) -> Value {
        let (a, b) = (self.grid(a), self.grid(b));
        let inner = self.agreed(vec![a.columns, b.rows]);
        self.matrix(&Grid::new(a.rows, b.columns, move |this, i, j| {
            let term = |this: &mut Lowering<'_>, k: Value| {
                let (left, right) =
                    ((a.entry)(this, i.clone(), k.clone()), (b.entry)(this, k, j.clone()));
                let left = Value::Number(this.number(left));
                this.operate(times(), left, right)
            };
            match known(&inner).filter(|&length| length <= MAX_UNROLLED) {
                Some(length) => (0..length).fold(this.exact(0.0), |sum, k| {
                    let term = term(this, Value::index(k));
                    this.operate(plus(), sum, term)
                }),
                None => this.sum_over(inner.clone(), &term),
            }
        }))
    }

    /// An operator on matrices, vectors and numbers.
    pub(super) fn matrix_operation(&mut self, op: BinOp, a: &Value, b: &Value) -> Option<Value> {
        let [is_left_number, is_right_number] =
            [a, b].map(|side| self.sort_of(side) == Sort::Number);
        let scaled = |this: &mut Self, matrix: &Value, factor: &Value| {
            let factor = Value::Number(this.number(factor.clone()));
            this.mapped(
                matrix,
                Value::builtin(move |this, mut x| this.operate(op, x.remove(0), factor.clone())),
            )
        };
        Some(match op {
            BinOp::Add(_) | BinOp::Sub(_) => self.zipped(
                [a, b],
                Value::builtin(move |this, pair| {
                    let left = Value::Number(this.number(pair[0].clone()));
                    this.operate(op, left, pair[1].clone())
                }),
            ),
            BinOp::Mul(_) | BinOp::Div(_) if is_right_number => scaled(self, a, b),
            BinOp::Mul(_) if is_left_number => scaled(self, b, a),
            BinOp::Mul(_) => self.product(a, b),
            _ => return None,
        })
    }

    /// The rows of a small square matrix. Reports why there are none.
    fn square(&mut self, matrix: &Value) -> Option<Vec<Vec<Value>>> {
        let grid = self.grid(matrix);
        let Some(size) =
            known(&self.agreed(vec![grid.rows, grid.columns])).filter(|&size| size <= MAX_SQUARE)
        else {
            self.refuse_here(&format!(
                "this needs a matrix whose type shows a size of at most {MAX_SQUARE}; for data, \
                 compute it outside and pass a `#[param]`"
            ));
            return None;
        };
        let mut entry = |i, j| {
            let value = (grid.entry)(self, Value::index(i), Value::index(j));
            Value::Number(self.number(value))
        };
        Some((0..size).map(|i| (0..size).map(|j| entry(i, j)).collect()).collect())
    }

    /// The determinant of the rows and the columns whose bits are set, by Laplace's expansion.
    fn minor(
        &mut self,
        all: &[Vec<Value>],
        [rows, columns]: [u32; 2],
        known: &mut HashMap<[u32; 2], Value>,
    ) -> Value {
        if rows == 0 {
            return self.exact(1.0);
        }
        if let Some(value) = known.get(&[rows, columns]) {
            return value.clone();
        }
        let (first, mut sum) = (rows.trailing_zeros() as usize, self.exact(0.0));
        for (place, j) in (0..all.len()).filter(|j| columns >> j & 1 == 1).enumerate() {
            let rest = self.minor(all, [rows & (rows - 1), columns & !(1 << j)], known);
            let term = self.operate(times(), all[first][j].clone(), rest);
            sum = self.operate(if place % 2 == 0 { plus() } else { minus() }, sum, term);
        }
        known.insert([rows, columns], sum.clone());
        sum
    }

    pub(super) fn matrix_of_rows(&mut self, rows: Vec<Vec<Value>>) -> Value {
        let (height, width) =
            (Value::index(rows.len()), Value::index(rows.first().map_or(0, Vec::len)));
        let rows = Value::array(rows.into_iter().map(Value::array).collect());
        self.matrix(&Grid::new(height, width, move |this, i, j| {
            let row = this.index(rows.clone(), i);
            this.index(row, j)
        }))
    }

    /// By Cramer's rule, and `None` where the determinant is zero.
    fn inverse(&mut self, all: &[Vec<Value>]) -> Option<Value> {
        let (every, known) = ((1u32 << all.len()) - 1, &mut HashMap::new());
        let determinant = self.minor(all, [every; 2], known);
        let mut cofactor = |i: usize, j: usize| {
            let minor = self.minor(all, [every & !(1 << j), every & !(1 << i)], known);
            if (i + j).is_multiple_of(2) { minor } else { self.negate(minor) }
        };
        let rows =
            (0..all.len()).map(|i| (0..all.len()).map(|j| cofactor(i, j)).collect()).collect();
        let adjugate = self.matrix_of_rows(rows);
        self.formula(
            "|a, d| if d != 0.0 { Some(a / d) } else { None }",
            vec![adjugate, determinant],
        )
    }

    /// It reads only the lower triangle, and gives `None` unless every pivot is positive.
    fn cholesky(&mut self, mut all: Vec<Vec<Value>>) -> Option<Value> {
        let (zero, mut is_definite) = (self.exact(0.0), Value::Flag(true));
        for j in 0..all.len() {
            for (i, k) in (j..all.len()).flat_map(|i| (0..j).map(move |k| (i, k))) {
                let term = self.operate(times(), all[i][k].clone(), all[j][k].clone());
                all[i][j] = self.operate(minus(), all[i][j].clone(), term);
            }
            is_definite = self.formula(
                "|so_far, pivot| so_far && pivot > 0.0",
                vec![is_definite, all[j][j].clone()],
            )?;
            let root = self.float_method("sqrt", vec![all[j][j].clone()]);
            for (i, row) in all.iter_mut().enumerate() {
                row[j] = match i.cmp(&j) {
                    std::cmp::Ordering::Less => zero.clone(),
                    std::cmp::Ordering::Equal => root.clone(),
                    std::cmp::Ordering::Greater => {
                        self.operate(BinOp::Div(Default::default()), row[j].clone(), root.clone())
                    }
                };
            }
        }
        let factor = Value::Record(Tag::Cholesky, [self.matrix_of_rows(all)].into());
        Some(Value::optional(is_definite, factor))
    }

    /// The identity of this size, with `own` in the rows and columns from `corner` on.
    fn embedded(&mut self, own: Grid, size: Value, corner: [Value; 2]) -> Value {
        let identity = Grid::diagonal(size.clone(), size, |this, _| this.exact(1.0));
        self.overlaid(identity, own, corner)
    }

    /// `whole`, with `block` in the rows and columns from `corner` on.
    pub(super) fn overlaid(&mut self, whole: Grid, block: Grid, [top, left]: [Value; 2]) -> Value {
        let text = "|i, j, top, left, rows, columns, block, whole| {
            let is_inside = i >= top && i < top + rows && j >= left && j < left + columns;
            if is_inside { block(i - top, j - left) } else { whole(i, j) }
        }";
        let reader = |entry: Entry| {
            Value::builtin(move |this, at| entry(this, at[0].clone(), at[1].clone()))
        };
        let rest = [top, left, block.rows, block.columns, reader(block.entry), reader(whole.entry)];
        self.matrix(&Grid::new(whole.rows, whole.columns, move |this, i, j| {
            this.formula(text, [i, j].into_iter().chain(rest.clone()).collect())
                .unwrap_or(Value::Refused)
        }))
    }

    /// The helpers `new::Matrix(rows)`, `new::Vector(any)`, `new::Longer(vector, last)` and
    /// `new::Shift(vector)` of formulas. The last is a translation in homogeneous coordinates.
    pub(super) fn formula_matrix(&mut self, name: &str, arguments: Vec<Value>) -> Value {
        if let ("Matrix", Value::Array(rows, _)) = (name, &arguments[0]) {
            let row = |row: &Value| {
                if let Value::Array(row, _) = row { row.to_vec() } else { Vec::new() }
            };
            return self.matrix_of_rows(rows.iter().map(row).collect());
        }
        let grid = self.grid(&arguments[0]);
        let columns = grid.columns.plain();
        self.emit(quote!(__cx.one_column(#columns);));
        let vector = Grid { columns: Value::index(1), ..grid };
        let longer = self.operate(plus(), vector.rows.clone(), Value::index(1));
        match (name, arguments.get(1).cloned()) {
            ("Longer", Some(last)) => {
                let whole = Grid::new(longer, Value::index(1), move |_, _, _| last.clone());
                self.overlaid(whole, vector, [0, 0].map(Value::index))
            }
            ("Shift", _) => self.embedded(vector.clone(), longer, [Value::index(0), vector.rows]),
            _ => self.matrix(&vector),
        }
    }

    /// The methods of matrices that no formula spells.
    pub(super) fn matrix_method(
        &mut self,
        matrix: &Value,
        name: &str,
        arguments: &[Value],
    ) -> Option<Value> {
        Some(match (name, arguments) {
            ("map", [function]) => self.mapped(matrix, function.clone()),
            ("zip_map", [other, function]) => self.zipped([matrix, other], function.clone()),
            ("iter" | "into_iter", []) => {
                let entries = self.entries(matrix).borrowed();
                Value::Iter(self.iterator(entries)?.into())
            }
            ("determinant", []) => {
                let all = self.square(matrix)?;
                self.minor(&all, [(1 << all.len()) - 1; 2], &mut HashMap::new())
            }
            ("try_inverse", []) => self.square(matrix).and_then(|all| self.inverse(&all))?,
            ("cholesky", []) => self.square(matrix).and_then(|all| self.cholesky(all))?,
            ("nrows" | "ncols" | "len" | "transpose" | "diagonal" | "to_homogeneous", []) => {
                let grid = self.grid(matrix);
                match name {
                    "nrows" => grid.rows,
                    "ncols" => grid.columns,
                    "len" => self.operate(times(), grid.rows, grid.columns),
                    "transpose" => self.matrix(&grid.transposed()),
                    "diagonal" => {
                        self.listed(grid.rows, move |this, i| (grid.entry)(this, i.clone(), i))
                    }
                    _ if known(&grid.columns) == Some(1) => {
                        let zero = self.exact(0.0);
                        self.formula_matrix("Longer", vec![matrix.clone(), zero])
                    }
                    _ if known(&grid.columns).is_none() => return None,
                    _ => {
                        let size = self.operate(plus(), grid.rows.clone(), Value::index(1));
                        self.embedded(grid, size, [0, 0].map(Value::index))
                    }
                }
            }
            ("view", [Value::Tuple(corner), Value::Tuple(size)]) => {
                let (whole, corner) = (self.grid(matrix), corner.clone());
                self.matrix(&Grid::new(size[0].clone(), size[1].clone(), move |this, i, j| {
                    let [i, j] =
                        [(0, i), (1, j)].map(|(k, at)| this.operate(plus(), corner[k].clone(), at));
                    (whole.entry)(this, i, j)
                }))
            }
            _ => return None,
        })
    }

    /// A function of the matrix or vector type `ty`, if it is one that makes such a value.
    pub(super) fn matrix_constructor(
        &mut self,
        ty: &Type,
        name: &str,
        arguments: &[Value],
    ) -> Option<Value> {
        let (lengths, is_dynamic) = (dimensions(ty)?, named(ty)?.0.contains('D'));
        let mut arguments =
            arguments.iter().map(|value| self.referent(value.clone())).collect::<Vec<_>>();
        if let ("from_columns" | "from_rows" | "from_diagonal", [parts]) = (name, &arguments[..]) {
            let parts = parts.clone().into_array();
            if name == "from_diagonal" {
                let Grid { rows, entry, .. } = self.grid(&arguments[0]);
                return Some(self.matrix(&Grid::diagonal(rows.clone(), rows, move |this, i| {
                    entry(this, i, Value::index(0))
                })));
            }
            let (count, first) =
                (self.length_of(parts.clone()), self.index(parts.clone(), Value::index(0)));
            let (first, is_rows) = (self.grid(&first), name == "from_rows");
            let grid = Grid::new(
                if is_rows { first.columns } else { first.rows },
                count,
                move |this, i, j| {
                    let part = this.index(parts.clone(), j);
                    let part = this.grid(&part);
                    (if is_rows { part.transposed() } else { part }.entry)(this, i, Value::index(0))
                },
            );
            return Some(self.matrix(&if is_rows { grid.transposed() } else { grid }));
        }
        let [rows, columns] = lengths.map(|length| match length {
            Length::Fixed(length) => self.position(&length),
            Length::Open if is_dynamic && !arguments.is_empty() => arguments.remove(0),
            Length::Open => {
                self.refuse_here("vopt must see this size; write `SMatrix::<f64, R, C>`")
            }
        });
        if rows.is_refused() || columns.is_refused() {
            return Some(Value::Refused);
        }
        let by_index = |items: Value, rows: Value, columns: Value| {
            Grid::new(rows.clone(), columns, move |this, i, j| {
                let start = this.operate(times(), j, rows.clone());
                let k = this.operate(plus(), start, i);
                this.index(items.clone(), k)
            })
        };
        let axis =
            super::index::COORDINATES.iter().position(|own| *own == name.trim_end_matches("_axis"));
        let grid = match (name, &arguments[..], axis) {
            ("new", ..) => by_index(Value::array(arguments), columns, rows).transposed(),
            ("from_row_slice", [items], _) => {
                by_index(items.clone().into_array(), columns, rows).transposed()
            }
            ("from_column_slice" | "from_vec", [items], _) => {
                by_index(items.clone().into_array(), rows, columns)
            }
            ("from", [items], _) if items.is_array() || self.sort_of(items) == MATRIX => {
                let is_nested = match self.shape_of(items)? {
                    Shape::Array(column, _) => matches!(*column, Shape::Array(..)),
                    _ => false,
                };
                match items {
                    _ if is_nested => {
                        self.grid(&Value::Record(Tag::Matrix, [items.clone()].into()))
                    }
                    _ if items.is_array() => by_index(items.clone(), rows, columns),
                    _ => self.grid(items),
                }
            }
            ("from_iterator", [items], _) => {
                let items = self.iterator(items.clone())?.speculative();
                by_index(self.collect(&items), rows, columns)
            }
            ("zeros", [], _) => Grid::new(rows, columns, |this, _, _| this.exact(0.0)),
            ("identity", [], _) => Grid::diagonal(rows, columns, |this, _| this.exact(1.0)),
            ("repeat" | "from_element" | "from_diagonal_element" | "from_fn", [value], _) => {
                let value = value.clone();
                match name {
                    "from_fn" => Grid::new(rows, columns, move |this, i, j| {
                        this.call_on_items(&value, vec![i, j])
                    }),
                    "from_diagonal_element" => {
                        Grid::diagonal(rows, columns, move |_, _| value.clone())
                    }
                    _ => Grid::new(rows, columns, move |_, _, _| value.clone()),
                }
            }
            (_, [], Some(axis)) if known(&columns) == Some(1) => {
                let vector = Value::array(
                    (0..known(&rows)?).map(|i| self.exact(f64::from(i == axis))).collect(),
                );
                return Some(if name.ends_with("_axis") {
                    Value::Record(Tag::Unit, [vector].into())
                } else {
                    vector
                });
            }
            _ => return None,
        };
        Some(self.matrix(&grid))
    }
}
