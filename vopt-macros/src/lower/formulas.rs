//! Complex numbers, points, rotations and rigid motions, as tables of formulas.
//!
//! Each formula is a closure that is inlined like one of the user's, and spells the real function
//! that nalgebra computes. In it, `new::Complex(re, im)` and the like make records.

use quote::quote;
use syn::{BinOp, ExprClosure};
use vopt_graph::{Node, Op};

use super::Lowering;
use super::method::listed;
use super::number::signed_literal;
use super::operator::times;
use super::record::Sort;
use super::value::{Callable, Closure, Value};
use crate::tag::Tag;

/// The sorts of the left operand, the operator, those of the right one, and the formula.
#[rustfmt::skip]
const OPERATORS: &[(&str, &str, &str, &str)] = &[
    ("Complex", "+", "Complex", "|a, b| new::Complex(a.re + b.re, a.im + b.im)"),
    ("Complex", "-", "Complex", "|a, b| new::Complex(a.re - b.re, a.im - b.im)"),
    ("Complex", "*", "Complex", "|a, b| new::Complex(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re)"),
    ("Complex Number", "/", "Complex", "|a, b| a * b.conj() / b.norm_sqr()"),
    ("Complex", "+", "Number", "|a, b: f64| new::Complex(a.re + b, a.im)"),
    ("Complex", "-", "Number", "|a, b: f64| new::Complex(a.re - b, a.im)"),
    ("Complex", "*", "Number", "|a, b: f64| new::Complex(a.re * b, a.im * b)"),
    ("Complex", "/", "Number", "|a, b: f64| new::Complex(a.re / b, a.im / b)"),
    ("Number", "+", "Complex", "|a: f64, b| new::Complex(a + b.re, b.im)"),
    ("Number", "-", "Complex", "|a: f64, b| new::Complex(a - b.re, -b.im)"),
    ("Number", "*", "Complex", "|a: f64, b| new::Complex(a * b.re, a * b.im)"),
    ("Point", "-", "Point", "|a, b| a.coords - b.coords"),
    ("Point", "+", "Vector Matrix", "|a, b| new::Point(a.coords + b)"),
    ("Point", "-", "Vector Matrix", "|a, b| new::Point(a.coords - b)"),
    ("Point", "*", "Number", "|a, b: f64| new::Point(a.coords * b)"),
    ("Point", "/", "Number", "|a, b: f64| new::Point(a.coords / b)"),
    ("Number Matrix Rotation Quaternion", "*", "Point", "|a, b| new::Point(a * b.coords)"),
    ("Rotation Quaternion Isometry", "*", "Unit", "|a, b| new::Unit(a * b.inner)"),
    ("Rotation", "*", "Rotation", "|a, b| new::Rotation(a.inner * b.inner)"),
    ("Rotation", "*", "Vector Matrix", "|a, b| a.inner * b"),
    ("Matrix", "*", "Rotation", "|a, b| a * b.inner"),
    ("Quaternion", "*", "Quaternion", "|a, b| new::Quaternion(
        a.w * b.i + a.i * b.w + a.j * b.k - a.k * b.j, a.w * b.j - a.i * b.k + a.j * b.w + a.k * b.i,
        a.w * b.k + a.i * b.j - a.j * b.i + a.k * b.w, a.w * b.w - a.i * b.i - a.j * b.j - a.k * b.k)"),
    ("Quaternion", "*", "Vector", "|q, v| {
        let t = [q.i, q.j, q.k].cross(&v) * 2.0;
        t * q.w + [q.i, q.j, q.k].cross(&t) + v
    }"),
    ("Translation", "*", "Translation", "|a, b| new::Translation(a.vector + b.vector)"),
    ("Translation", "*", "Point", "|a, b| new::Point(b.coords + a.vector)"),
    ("Translation", "*", "Rotation Quaternion", "|a, b| new::Isometry(b, a)"),
    ("Translation", "*", "Isometry", "|a, b| new::Isometry(b.rotation, a * b.translation)"),
    ("Rotation Quaternion", "*", "Translation", "|a, b| new::Isometry(a, new::Translation(a * b.vector))"),
    ("Rotation Quaternion", "*", "Isometry", "|a, b| a * b.translation * b.rotation"),
    ("Isometry", "*", "Rotation Quaternion", "|a, b| new::Isometry(a.rotation * b, a.translation)"),
    ("Isometry", "*", "Point Translation Isometry", "|a, b| a.translation * (a.rotation * b)"),
    ("Isometry", "*", "Vector", "|a, b| a.rotation * b"),
];

/// The sorts of the receiver, the names of the method, and the formula. A `&` before the formula
/// says that the method borrows its receiver.
#[rustfmt::skip]
const METHODS: &[(&str, &str, &str)] = &[
    ("Complex", "conj", "&|z| new::Complex(z.re, -z.im)"),
    ("Complex", "norm_sqr", "&|z| z.re * z.re + z.im * z.im"),
    ("Complex", "l1_norm", "&|z| z.re.abs() + z.im.abs()"),
    ("Complex", "inv", "&|z| z.conj() / z.norm_sqr()"),
    ("Complex", "scale", "&|z, t: f64| z * t"),
    ("Complex", "unscale", "&|z, t: f64| z / t"),
    ("Complex", "powi powu", "&|z, n| {
        let mut power = new::Complex(1.0, 0.0);
        for _ in 0..(n as i64).unsigned_abs() { power *= z; }
        if (n as i64) < 0 { power.inv() } else { power }
    }"),
    ("Complex", "finv", "|z| z.inv()"),
    ("Complex", "norm", "|z| z.re.hypot(z.im)"),
    ("Complex", "arg", "|z| z.im.atan2(z.re)"),
    ("Complex", "to_polar", "|z| (z.norm(), z.arg())"),
    ("Complex", "exp", "|z| z.re.exp() * new::Complex(z.im.cos(), z.im.sin())"),
    ("Complex", "ln", "|z| new::Complex(z.norm().ln(), z.arg())"),
    ("Complex", "sqrt", "|z| z.powf(0.5)"),
    ("Complex", "powf", "|z, t: f64| z.norm().powf(t) * new::Complex((z.arg() * t).cos(), (z.arg() * t).sin())"),
    ("Complex", "sin", "|z| new::Complex(z.re.sin() * z.im.cosh(), z.re.cos() * z.im.sinh())"),
    ("Complex", "cos", "|z| new::Complex(z.re.cos() * z.im.cosh(), -z.re.sin() * z.im.sinh())"),
    ("Complex", "sinh", "|z| new::Complex(z.re.sinh() * z.im.cos(), z.re.cosh() * z.im.sin())"),
    ("Complex", "cosh", "|z| new::Complex(z.re.cosh() * z.im.cos(), z.re.sinh() * z.im.sin())"),
    ("Complex", "tan", "|z| {
        let (a, b) = (2.0 * z.re, 2.0 * z.im);
        new::Complex(a.sin(), b.sinh()) / (a.cos() + b.cosh())
    }"),
    ("Complex", "tanh", "|z| {
        let (a, b) = (2.0 * z.re, 2.0 * z.im);
        new::Complex(a.sinh(), b.sin()) / (a.cosh() + b.cos())
    }"),
    ("Point", "to_homogeneous", "&|p| new::Longer(p.coords, 1.0)"),
    ("Point", "xy", "&|p| new::Point([p.x, p.y])"),
    ("Point", "lerp", "&|a, b, t: f64| new::Point(a.coords.lerp(&b.coords, t))"),
    ("Unit Rotation", "into_inner", "|it| it.inner"),
    ("Unit", "as_ref", "&|it| &it.inner"),
    ("Rotation", "angle", "&|r| {
        if r.inner.nrows() == 2 { r[(1, 0)].atan2(r[(0, 0)]) } else { ((r.inner.trace() - 1.0) / 2.0).acos() }
    }"),
    ("Rotation", "matrix", "&|r| &r.inner"),
    ("Rotation", "to_rotation_matrix", "|r| r"),
    ("Rotation", "inverse transpose", "&|r| new::Rotation(r.inner.transpose())"),
    ("Rotation", "to_homogeneous", "&|r| r.inner.to_homogeneous()"),
    ("Quaternion", "inverse conjugate", "&|q| new::Quaternion(-q.i, -q.j, -q.k, q.w)"),
    ("Quaternion", "to_homogeneous", "|q| q.to_rotation_matrix().to_homogeneous()"),
    ("Quaternion", "to_rotation_matrix", "|q| {
        let (i, j, k, w) = (q.i, q.j, q.k, q.w);
        new::Rotation(new::Matrix([
            [w * w + i * i - j * j - k * k, 2.0 * (i * j - w * k), 2.0 * (w * j + i * k)],
            [2.0 * (w * k + i * j), w * w - i * i + j * j - k * k, 2.0 * (j * k - w * i)],
            [2.0 * (i * k - w * j), 2.0 * (w * i + j * k), w * w - i * i - j * j + k * k],
        ]))
    }"),
    ("Translation", "inverse", "&|t| new::Translation(-t.vector)"),
    ("Translation", "to_homogeneous", "&|t| new::Shift(t.vector)"),
    ("Isometry", "inverse", "&|it| it.rotation.inverse() * it.translation.inverse()"),
    ("Isometry", "to_homogeneous to_matrix", "&|it| it.translation.to_homogeneous() * it.rotation.to_homogeneous()"),
    ("Rotation Quaternion Translation Isometry", "transform_point transform_vector", "&|it, other| it * other"),
    ("Rotation Quaternion Translation Isometry", "inverse_transform_point inverse_transform_vector", "&|it, other| it.inverse() * other"),
    ("Lu", "determinant", "&|it| it.inner.determinant()"),
    ("Lu", "try_inverse", "&|it| it.inner.try_inverse()"),
    ("Lu", "solve", "&|it, b| it.inner.try_inverse().map(|inverse| inverse * b)"),
    ("Cholesky", "l", "&|it| it.inner"),
    ("Cholesky", "determinant", "&|it| it.inner.diagonal().product().powi(2)"),
    ("Cholesky", "inverse", "&|it| { let l = it.inner.try_inverse().unwrap(); l.transpose() * l }"),
    ("Cholesky", "solve", "&|it, b| { let l = it.inner.try_inverse().unwrap(); l.transpose() * (l * b) }"),
    ("Vector Matrix", "dot", "&|a, b| a.component_mul(b).sum()"),
    ("Vector Matrix", "norm_squared magnitude_squared", "&|a| a.dot(&a)"),
    ("Vector Matrix", "norm magnitude", "&|a| a.norm_squared().sqrt()"),
    ("Vector Matrix", "normalize", "&|a| a / a.norm()"),
    ("Vector Matrix", "metric_distance", "&|a, b| (a - b).norm()"),
    ("Vector Matrix", "angle", "&|a, b| {
        let size = a.norm() * b.norm();
        if size > 0.0 { (a.dot(b) / size).clamp(-1.0, 1.0).acos() } else { 0.0 }
    }"),
    ("Vector Matrix", "cross", "&|a, b| {
        let product = [a[0], a[1], a[2]].cross(&[b[0], b[1], b[2]]);
        if a.nrows() == 1 { product.transpose() } else { product }
    }"),
    ("Vector Matrix", "perp", "&|a, b| a[0] * b[1] - a[1] * b[0]"),
    ("Vector Matrix", "scale", "&|a, t: f64| a * t"),
    ("Vector Matrix", "unscale", "&|a, t: f64| a / t"),
    ("Vector Matrix", "lerp", "&|a, b, t: f64| a * (1.0 - t) + b * t"),
    ("Vector Matrix", "abs", "&|a| a.map(|x: f64| x.abs())"),
    ("Vector Matrix", "add_scalar", "&|a, t: f64| a.map(|x: f64| x + t)"),
    ("Vector Matrix", "component_mul", "&|a, b| a.zip_map(b, |x: f64, y: f64| x * y)"),
    ("Vector Matrix", "component_div", "&|a, b| a.zip_map(b, |x: f64, y: f64| x / y)"),
    ("Vector Matrix", "tr_mul", "&|a, b| a.transpose() * b"),
    ("Vector Matrix", "trace", "&|a| a.diagonal().sum()"),
    ("Vector Matrix", "symmetric_part", "&|a| (a + a.transpose()) * 0.5"),
    ("Vector Matrix", "sum", "&|a| a.iter().sum::<f64>()"),
    ("Vector Matrix", "product", "&|a| a.iter().product::<f64>()"),
    ("Vector Matrix", "mean", "&|a| a.sum() / a.len().max(1) as f64"),
    ("Vector Matrix", "min", "&|a| if a.len() == 0 { 0.0 } else { a.iter().copied().reduce(|x: f64, y: f64| x.min(y)).unwrap() }"),
    ("Vector Matrix", "max", "&|a| if a.len() == 0 { 0.0 } else { a.iter().copied().reduce(|x: f64, y: f64| x.max(y)).unwrap() }"),
    ("Vector Matrix", "amax", "&|a| a.abs().max()"),
    ("Vector Matrix", "lp_norm", "&|a, p| a.map(|x: f64| x.abs().powi(p)).sum().powf(1.0 / p as f64)"),
    ("Vector Matrix", "variance", "&|a| { let mean = a.mean(); a.map(|x: f64| (x - mean).powi(2)).mean() }"),
    ("Vector Matrix", "try_normalize", "&|a, least: f64| if a.norm() <= least { None } else { Some(a.normalize()) }"),
    ("Matrix", "pow", "&|a, n| {
        let mut power = nalgebra::DMatrix::identity(a.nrows(), a.ncols());
        for _ in 0..n { power *= a; }
        power
    }"),
    ("Vector Matrix", "to_scalar", "&|a| a[0]"),
    ("Vector Matrix", "xy", "&|a| [a[0], a[1]]"),
    ("Vector Matrix", "xyz", "&|a| [a[0], a[1], a[2]]"),
    ("Vector Matrix", "cross_matrix", "&|a| new::Matrix([[0.0, -a[2], a[1]], [a[2], 0.0, -a[0]], [-a[1], a[0], 0.0]])"),
    ("Vector Matrix", "lu", "|a| new::Lu(a)"),
    ("Vector Matrix", "column", "&|a, j| a.view((0, j), (a.nrows(), 1))"),
    ("Vector Matrix", "row", "&|a, i| a.view((i, 0), (1, a.ncols()))"),
    ("Vector Matrix", "rows", "&|a, i, count| a.view((i, 0), (count, a.ncols()))"),
    ("Vector Matrix", "columns", "&|a, j, count| a.view((0, j), (a.nrows(), count))"),
    ("Vector Matrix", "fixed_rows", "&|a, count, i| a.rows(i, count)"),
    ("Vector Matrix", "fixed_columns", "&|a, count, j| a.columns(j, count)"),
    ("Vector Matrix", "fixed_view", "&|a, rows, columns, i, j| a.view((i, j), (rows, columns))"),
    ("Vector Matrix", "row_iter", "&|a| (0..a.nrows()).map(|i| a.row(i))"),
    ("Vector Matrix", "column_iter", "&|a| (0..a.ncols()).map(|j| a.column(j))"),
    ("Matrix", "transform_point", "&|m, p| {
        let (n, image) = (m.nrows() - 1, m * p.to_homogeneous());
        new::Point(if image[n] != 0.0 { image.rows(0, n) / image[n] } else { image.rows(0, n) })
    }"),
];

/// The names of a type and of its function, and the formula.
#[rustfmt::skip]
const CONSTRUCTORS: &[(&str, &str, &str)] = &[
    ("Complex Complex64", "new", "|re: f64, im: f64| new::Complex(re, im)"),
    ("Complex Complex64", "from", "|z| new::Complex(0.0, 0.0) + z"),
    ("Complex Complex64", "i", "|| new::Complex(0.0, 1.0)"),
    ("Complex Complex64", "cis", "|t: f64| new::Complex(t.cos(), t.sin())"),
    ("Complex Complex64", "from_polar", "|r: f64, t: f64| r * new::Complex(t.cos(), t.sin())"),
    ("Point2", "new", "|x: f64, y: f64| new::Point([x, y])"),
    ("Point3", "new", "|x: f64, y: f64, z: f64| new::Point([x, y, z])"),
    ("Point2", "origin", "|| new::Point([0.0; 2])"),
    ("Point3", "origin", "|| new::Point([0.0; 3])"),
    ("Point2 Point3", "from", "|v| new::Point(new::Vector(v))"),
    ("Unit UnitVector2 UnitVector3", "new_normalize", "|v| new::Unit(new::Vector(v).normalize())"),
    ("Unit UnitVector2 UnitVector3", "new_unchecked", "|v| new::Unit(new::Vector(v))"),
    ("Translation2", "new", "|x: f64, y: f64| new::Translation([x, y])"),
    ("Translation3", "new", "|x: f64, y: f64, z: f64| new::Translation([x, y, z])"),
    ("Translation2 Translation3", "from", "|v| new::Translation(new::Vector(v))"),
    ("Rotation2 UnitComplex", "identity", "|| new::Rotation(nalgebra::Matrix2::identity())"),
    ("Rotation2 UnitComplex", "new", "|t: f64| new::Rotation(new::Matrix([[t.cos(), -t.sin()], [t.sin(), t.cos()]]))"),
    ("Rotation3", "identity", "|| new::Rotation(nalgebra::Matrix3::identity())"),
    ("Rotation2 Rotation3", "from_matrix_unchecked", "|m| new::Rotation(m * 1.0)"),
    ("Rotation3", "from_euler_angles", "|roll: f64, pitch: f64, yaw: f64| {
        let ((sr, cr), (sp, cp), (sy, cy)) = (roll.sin_cos(), pitch.sin_cos(), yaw.sin_cos());
        new::Rotation(new::Matrix([
            [cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr],
            [sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr],
            [-sp, cp * sr, cp * cr],
        ]))
    }"),
    ("Rotation3", "from_axis_angle", "|axis, t: f64| {
        let ([x, y, z], (s, c)) = (new::Vector(axis), t.sin_cos());
        new::Rotation(new::Matrix([
            [x * x + (1.0 - x * x) * c, x * y * (1.0 - c) - z * s, x * z * (1.0 - c) + y * s],
            [x * y * (1.0 - c) + z * s, y * y + (1.0 - y * y) * c, y * z * (1.0 - c) - x * s],
            [x * z * (1.0 - c) - y * s, y * z * (1.0 - c) + x * s, z * z + (1.0 - z * z) * c],
        ]))
    }"),
    ("UnitQuaternion", "identity", "|| new::Quaternion(0.0, 0.0, 0.0, 1.0)"),
    ("UnitQuaternion", "from_axis_angle", "|axis, t: f64| {
        let ([x, y, z], (s, c)) = (new::Vector(axis), (t / 2.0).sin_cos());
        new::Quaternion(x * s, y * s, z * s, c)
    }"),
    ("UnitQuaternion", "from_euler_angles", "|roll: f64, pitch: f64, yaw: f64| {
        let [(sr, cr), (sp, cp), (sy, cy)] = [roll, pitch, yaw].map(|t| (t * 0.5).sin_cos());
        new::Quaternion(
            sr * cp * cy - cr * sp * sy, cr * sp * cy + sr * cp * sy,
            cr * cp * sy - sr * sp * cy, cr * cp * cy + sr * sp * sy)
    }"),
    ("Isometry2 Isometry3 IsometryMatrix2 IsometryMatrix3", "from_parts", "|t, r| t * r"),
    ("Isometry2", "new", "|v, t: f64| new::Translation(new::Vector(v)) * nalgebra::Rotation2::new(t)"),
    ("Isometry2", "rotation", "|t: f64| nalgebra::Isometry2::new([0.0; 2], t)"),
    ("Isometry2", "translation", "|x: f64, y: f64| new::Translation([x, y]) * nalgebra::Rotation2::identity()"),
    ("Isometry2", "identity", "|| nalgebra::Isometry2::translation(0.0, 0.0)"),
    ("Isometry3", "translation", "|x: f64, y: f64, z: f64| new::Translation([x, y, z]) * nalgebra::UnitQuaternion::identity()"),
    ("Rotation3", "new from_scaled_axis", "|v| { let (axis, t) = new::Turn(v); nalgebra::Rotation3::from_axis_angle(axis, t) }"),
    ("UnitQuaternion", "new from_scaled_axis", "|v| { let (axis, t) = new::Turn(v); nalgebra::UnitQuaternion::from_axis_angle(axis, t) }"),
    ("Isometry3", "new", "|v, turn| new::Translation(new::Vector(v)) * nalgebra::UnitQuaternion::new(turn)"),
    ("Isometry3", "rotation", "|turn| nalgebra::Isometry3::new([0.0; 3], turn)"),
    ("Matrix4", "new_rotation from_scaled_axis", "|v| nalgebra::Rotation3::new(v).to_homogeneous()"),
    ("Isometry3", "identity", "|| nalgebra::Isometry3::translation(0.0, 0.0, 0.0)"),
    ("Matrix3 Matrix4", "new_translation", "|v| new::Shift(new::Vector(v))"),
    ("Matrix3", "new_rotation", "|t: f64| nalgebra::Rotation2::new(t).to_homogeneous()"),
    ("Matrix4", "from_euler_angles", "|r, p, y| nalgebra::Rotation3::from_euler_angles(r, p, y).to_homogeneous()"),
    ("Matrix4", "from_axis_angle", "|axis, t| nalgebra::Rotation3::from_axis_angle(axis, t).to_homogeneous()"),
    ("nalgebra na", "distance", "|a, b| (a - b).norm()"),
    ("nalgebra na", "distance_squared", "|a, b| (a - b).norm_squared()"),
];

/// The formula of a function of nalgebra.
pub fn constructor(owner: &str, name: &str) -> Option<&'static str> {
    CONSTRUCTORS.iter().find(|row| listed(row.0, owner) && listed(row.1, name)).map(|row| row.2)
}

/// The formula of a method, and whether the method borrows its receiver.
pub fn method(sort: &Sort, name: &str) -> Option<(&'static str, bool)> {
    let row = METHODS.iter().find(|row| listed(row.0, &sort.name()) && listed(row.1, name))?;
    Some((row.2.trim_start_matches('&'), row.2.starts_with('&')))
}

impl Lowering<'_> {
    /// Inlines a formula, if it takes so many arguments.
    pub(super) fn formula(&mut self, text: &str, arguments: Vec<Value>) -> Option<Value> {
        let tokens =
            super::witness::located(text.parse().expect("a formula is valid Rust"), self.span);
        let closure: ExprClosure = syn::parse2(tokens).expect("a formula is a closure");
        if closure.inputs.len() != arguments.len() {
            return None;
        }
        // A matrix of data may be large, so it is read where it is.
        let mut opened = Vec::new();
        for argument in arguments {
            let argument = self.referent(argument);
            let is_matrix = self.sort_of(&argument) == super::record::MATRIX;
            opened.push(if is_matrix { argument } else { self.opened_by_hint(argument) });
        }
        let (inputs, time) = (closure.inputs.into_iter().collect(), self.next());
        let closure =
            Closure { time, inputs, output: None, body: *closure.body, scope: Default::default() };
        Some(self.apply(&Value::Callable(Callable::Closure(closure.into())), opened))
    }

    pub(super) fn formula_operation(
        &mut self,
        op: BinOp,
        sorts: [Sort; 2],
        sides: [&Value; 2],
    ) -> Option<Value> {
        let (symbol, [left, right]) = (quote!(#op).to_string(), sorts.map(|sort| sort.name()));
        let row = OPERATORS
            .iter()
            .find(|row| listed(row.0, &left) && row.1 == symbol && listed(row.2, &right))?;
        self.formula(row.3, sides.map(Value::clone).into())
    }

    /// `-value`, for a record.
    pub(super) fn negated_record(&mut self, value: Value) -> Value {
        let text = match self.sort_of(&value) {
            Sort::Record(Tag::Complex | Tag::Point | Tag::Matrix) | Sort::Vector => {
                "|it| it * -1.0"
            }
            Sort::Record(Tag::Unit) => "|it| new::Unit(-it.inner)",
            _ => return self.refuse_here("vopt cannot negate this type; negate its fields"),
        };
        self.formula(text, vec![value]).unwrap_or(Value::Refused)
    }

    /// A power of a complex number by squaring, if the exponent is a literal.
    pub(super) fn complex_power(&mut self, base: &Value, exponent: &Value) -> Option<Value> {
        let n = signed_literal(&syn::parse2(super::witness::untyped(&exponent.plain()?)).ok()?)?;
        let start =
            self.formula(if n < 0 { "|z| z.inv()" } else { "|z| z" }, vec![base.clone()])?;
        let Some(top) = n.unsigned_abs().checked_ilog2() else {
            return self.formula("|| new::Complex(1.0, 0.0)", Vec::new());
        };
        (0..top).rev().try_fold(start.clone(), |power, bit| {
            let square = self.formula(
                "|z| new::Complex(z.re * z.re - z.im * z.im, 2.0 * (z.re * z.im))",
                vec![power],
            )?;
            Some(if n.unsigned_abs() >> bit & 1 == 1 {
                self.operate(times(), square, start.clone())
            } else {
                square
            })
        })
    }

    /// The axis and the angle of a rotation that is given as their product. About a coordinate
    /// axis, the angle keeps its sign, and so nothing is divided by it.
    fn axis_and_angle(&mut self, product: &Value) -> Option<Value> {
        let vector = self.formula_matrix("Vector", vec![product.clone()]);
        let is_zero = [0, 1, 2].map(|k| {
            let entry = self.index(vector.clone(), Value::index(k));
            let (node, graph) = (self.number(entry).node, &self.graph);
            let factors =
                if let Node::Apply(Op::Mul, a, b) = *graph.node(node) { [a, b] } else { [node; 2] };
            factors.iter().any(|&factor| graph.constant(factor) == Some(0.0))
        });
        if is_zero.iter().filter(|&&is_zero| is_zero).count() >= 2 {
            let axis = is_zero.iter().position(|is_zero| !is_zero).unwrap_or(0);
            let axis = Value::array((0..3).map(|k| self.exact(f64::from(k == axis))).collect());
            return self.formula("|axis, v| (axis, v[0] + v[1] + v[2])", vec![axis, vector]);
        }
        let text = "|v| {
            let angle = v.norm();
            (if angle > 0.0 { v.map(|x: f64| (x / angle).clamp(-1.0, 1.0)) } else { [1.0, 0.0, 0.0] }, angle)
        }";
        self.formula(text, vec![vector])
    }

    /// `new::name(..)` in a formula.
    pub(super) fn formula_record(&mut self, name: &str, arguments: Vec<Value>) -> Value {
        let tags = [
            Tag::Complex,
            Tag::Point,
            Tag::Unit,
            Tag::Rotation,
            Tag::Quaternion,
            Tag::Translation,
            Tag::Isometry,
            Tag::Lu,
        ];
        match tags.into_iter().find(|tag| format!("{tag:?}") == name) {
            Some(tag) => Value::Record(tag, arguments.into()),
            None if name == "Turn" => self.axis_and_angle(&arguments[0]).unwrap_or(Value::Refused),
            None => self.formula_matrix(name, arguments),
        }
    }
}
