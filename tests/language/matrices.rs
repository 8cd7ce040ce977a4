//! nalgebra's matrices, of variables and of data.

use vopt::nalgebra::{self, *};
use vopt::{function, objective, system};

use crate::check::agrees;

type Gain = SMatrix<f64, 2, 3>;
const TWIST: Matrix2<f64> = Matrix2::new(0.0, -1.0, 1.0, 0.5);

struct Plant {
    small: Matrix2<f64>,
    tall: DMatrix<f64>,
    large: SMatrix<f64, 10, 10>,
    target: DVector<f64>,
    samples: Vec<(Vector2<f64>, Vector2<f64>)>,
}

fn plant() -> Plant {
    let entry = |i: usize, j: usize| ((3 * i + 7 * j) as f64).sin();
    Plant {
        small: Matrix2::new(2.0, 0.5, -1.0, 3.0),
        tall: DMatrix::from_fn(5, 4, entry),
        large: SMatrix::from_fn(entry),
        target: DVector::from_fn(5, entry),
        samples: vec![
            (vector![1.0, 2.0], vector![0.5, 0.0]),
            (vector![-1.0, 0.25], vector![3.0, 1.0]),
        ],
    }
}

/// It depends on each entry in its own way.
#[function]
fn weighed(m: &Matrix2<f64>) -> f64 {
    m[(0, 0)] + 2.0 * m.m21 - 3.0 * m[2] + 5.0 * m[(1, 1)]
}

#[function]
fn link(angle: f64, length: f64) -> Matrix4<f64> {
    let (s, c) = angle.sin_cos();
    Matrix4::new(
        c,
        -s,
        0.0,
        length * c,
        s,
        c,
        0.0,
        length * s,
        0.0,
        0.0,
        1.0,
        0.25,
        0.0,
        0.0,
        0.0,
        1.0,
    )
}

#[function]
fn pull(p: Vector2<f64>) -> Vector2<f64> {
    p * p.x
}

#[function]
fn form<const N: usize>(m: &SMatrix<f64, N, N>, v: SVector<f64, N>) -> f64 {
    (v.transpose() * m * v).to_scalar()
}

plain_cases! { x, d: Plant = plant();
    new_takes_rows { weighed(&Matrix2::new(x[0], x[1], x[2], x[3])) + weighed(&d.small) }
    slices { weighed(&(Matrix2::from_row_slice(&x) - 0.5 * Matrix2::from_column_slice(&x))) }
    columns_and_rows {
        let (u, v) = (vector![x[0], x[1]], Vector2::new(x[2], x[3]));
        weighed(&(Matrix2::from_columns(&[u, v]) * Matrix2::from_rows(&[v.transpose(), RowVector2::new(1.0, x[0])])))
    }
    diagonals {
        let m = Matrix2::from_diagonal(&vector![x[0], x[1]]) + Matrix2::from_diagonal_element(x[2]) * Matrix2::repeat(x[3]);
        weighed(&(m - Matrix2::identity())) + m.diagonal().y + m.trace()
    }
    from_closures_and_iterators {
        let m = Matrix2::from_fn(|i, j| x[i] * x[2 + j]) + Matrix2::from_iterator(x.iter().map(|t| t.sin()));
        weighed(&m) + Vector3::from_fn(|i, _| x[i + 1]).dot(&(Vector3::y() + Vector3::repeat(0.5)))
    }
    the_macro_and_an_alias {
        let gain: Gain = Gain::zeros() + matrix![x[0], 1.0, x[1]; x[2], x[3], 2.0];
        let square: SMatrix<f64, 2, 2> = SMatrix::identity();
        weighed(&(gain * gain.transpose() + square)) + gain.tr_mul(&gain)[(2, 1)]
    }
    a_chain_of_transforms {
        let tool = link(x[0], 0.4) * link(x[1], x[2]) * link(x[3], 0.5);
        (tool.fixed_view::<3, 1>(0, 3) - Vector3::x()).norm_squared()
    }
    a_chain_in_a_loop {
        let mut pose = Matrix4::<f64>::identity();
        for (from, _) in &d.samples {
            pose *= link(x[0] * from.x, x[1]);
        }
        pose.column(3).xyz().norm() + pose.row(1).sum()
    }
    fitting_a_rotation {
        let turn = Matrix2::new(x[0].cos(), -x[0].sin(), x[0].sin(), x[0].cos());
        d.samples.iter().map(|(from, to)| (turn * from - to).norm_squared()).sum()
    }
    outer_products {
        let mut information = Matrix2::zeros();
        for t in x {
            let slope = Vector2::new(1.0, -t) * (-t).exp();
            information += slope * slope.transpose();
        }
        let sum: Matrix2<f64> = d.samples.iter().map(|(u, v)| u * v.transpose() * x[0]).sum();
        information.determinant() + weighed(&sum)
    }
    a_quadratic_form {
        let w = vector![x[0], x[1]];
        (w.transpose() * d.small * w)[(0, 0)] + w.dot(&(TWIST * d.small * w)) + form(&d.small, w)
            + form(&(d.small * x[2]), w)
    }
    data_of_any_size {
        let w = DVector::from_column_slice(&x);
        (&d.tall * &w - &d.target).norm_squared() + (w.transpose() * d.tall.transpose() * &d.target)[0]
    }
    a_large_matrix {
        let w = SVector::<f64, 10>::from_fn(|i, _| x[i % 4]);
        (w.transpose() * d.large * w).x + (d.large * x[0]).trace()
    }
    a_size_from_the_data {
        let n = d.target.len();
        let m = DMatrix::from_fn(n, n, |i, j| x[(i + 2 * j) % 4]) + DMatrix::identity(n, n);
        (&m * &m).trace() + (m * &d.target).norm()
    }
    determinants_and_inverses {
        let m = link(x[0], x[1]) + Matrix4::from_fn(|i, j| 0.1 * x[i] * (j as f64 - x[3]));
        let inverse = m.try_inverse().unwrap();
        m.determinant() + inverse[(1, 3)] + m.lu().solve(&Vector4::from(x)).unwrap().y
    }
    a_cholesky_factor {
        let root = matrix![x[0], x[1], 0.5; x[2], x[3], 0.0; 1.0, x[0], x[2]];
        match (root * root.transpose() + Matrix3::identity() * x[1]).cholesky() {
            Some(factor) if x[1] > 0.1 => {
                factor.l()[(2, 1)] + factor.determinant() + factor.solve(&Vector3::z()).x + factor.inverse().m12
            }
            Some(_) => 1.0,
            None => x[0],
        }
    }
    entries_are_assigned {
        let (mut m, mut k) = (Matrix2::zeros(), d.small);
        m[(0, 1)] = x[0];
        m.m21 += x[1];
        k[(1, 0)] *= x[2];
        for i in 0..d.samples.len() {
            m[(i, i)] += x[i + 2] * m[(0, 1)];
        }
        weighed(&(m * k))
    }
    blocks_are_assigned {
        let mut m = Matrix3::identity();
        m.fixed_view_mut::<2, 2>(0, 1).copy_from(&Matrix2::from_row_slice(&x));
        m.set_column(0, &Vector3::new(x[3], 2.0, x[0]));
        m.row_mut(2).copy_from(&RowVector3::new(x[1], x[2], 0.5));
        m.determinant() + m.fixed_rows::<2>(1).fixed_columns::<2>(0).sum() + m.view((0, 1), (2, 1)).norm()
    }
    entry_by_entry {
        let m = Matrix2::from_row_slice(&x);
        weighed(&m.map(f64::tanh).component_mul(&d.small).add_scalar(0.5).component_div(&d.small).abs())
            + m.max() - m.min() + m.amax() + m.mean() + m.product() + m.norm() + m.dot(&TWIST)
            + weighed(&(-m).symmetric_part().normalize().unscale(2.0)) + m.iter().skip(1).take(1).sum::<f64>()
    }
    more_of_vectors {
        let (u, v) = (Vector3::new(x[0], x[1], 1.0), Vector3::new(x[2], 0.5, x[3]));
        u.angle(&v) + u.metric_distance(&v) + u.xy().perp(&v.xy()) + u.lerp(&v, x[0]).x
            + (u.cross_matrix() * v).y + u.to_homogeneous().sum() + u.transpose().cross(&v.transpose())[2]
    }
    powers_and_norms {
        let (m, v) = (Matrix2::from([[x[0], x[1]], [x[2], x[3]]]), Vector4::from(x));
        weighed(&m.pow(3)) + v.lp_norm(3) + v.variance() + v.try_normalize(1.0).map_or(0.5, |unit| unit.w)
    }
    rows_and_columns_in_turn {
        let m = Matrix2::from_row_slice(&x);
        m.row_iter().map(|row| row.norm()).sum::<f64>() + m.column_iter().map(|column| column[0].exp()).product::<f64>()
    }
    vectors_from_helpers_need_no_type { (pull(vector![x[0], x[1]]) - pull(vector![x[2], x[3]]) * x[0]).y }
    a_matrix_is_chosen {
        let m = if x[0] > 0.0 { d.small } else { Matrix2::from_row_slice(&x) };
        let k = if d.samples.is_empty() { m } else { TWIST };
        weighed(&(m * k))
    }
}

#[test]
fn the_variables_of_a_matrix_go_column_by_column() {
    #[objective]
    fn f(m: Matrix2<f64>, p: &Point2<f64>) -> f64 {
        weighed(&m) * p.y + p.x
    }
    agrees(f::search, |[a, b, c, e, x, y]| f(Matrix2::new(a, c, b, e), &Point2::new(x, y)));
}

#[test]
fn a_system_may_return_a_matrix() {
    #[system]
    fn square_root(m: Matrix2<f64>) -> Matrix2<f64> {
        m * m - Matrix2::new(7.0, 10.0, 15.0, 22.0)
    }
    let found = square_root::roots([0.9..=1.1, 2.9..=3.1, 1.9..=2.1, 3.9..=4.1]).unwrap();
    assert_eq!(found.roots.len(), 1);
    assert!(
        found.roots[0].bounds.iter().zip([1.0, 3.0, 2.0, 4.0]).all(|(range, x)| range.contains(x))
    );
}

#[test]
fn an_empty_matrix_has_zero_for_its_statistics() {
    #[objective]
    fn statistics(x: f64, #[param] data: &DVector<f64>) -> f64 {
        let scaled = data * x;
        x + scaled.mean() + scaled.variance() + scaled.min() + scaled.max() + scaled.amax()
    }
    for data in [DVector::zeros(0), DVector::from_vec(vec![1.0, -3.0])] {
        let found = statistics::search([2.0..=2.0], &data).enclose().unwrap();
        assert!(found.value.contains(statistics(2.0, &data)));
    }
}

#[test]
fn a_unit_row_is_not_taken_for_its_first_column() {
    #[objective]
    fn total(x: f64, y: f64) -> f64 {
        vopt::nalgebra::Unit::new_unchecked(vopt::nalgebra::RowVector2::new(x, y)).sum()
    }
    assert!(total::search([0.0..=0.0, 1.0..=1.0]).enclose().is_err());
}

#[test]
fn a_copy_of_a_data_vector_takes_a_variable_by_name() {
    #[objective]
    fn moved(x: [f64; 1], #[param] origin: &Vector2<f64>) -> f64 {
        let mut point = *origin;
        point.y = x[0];
        point.norm_squared() + origin.y
    }
    let origin = Vector2::new(2.0, 5.0);
    agrees(|bounds| moved::search(bounds, &origin), |x| moved(x, &origin));
}
