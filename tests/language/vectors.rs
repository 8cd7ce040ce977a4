//! nalgebra's vectors.

use vopt::nalgebra::{self, SVector, Vector2, Vector3, vector};
use vopt::{function, objective};

use crate::check::*;

const ANCHOR: Vector2<f64> = Vector2::new(0.5, 2.0);

#[function]
fn pull(p: Vector2<f64>, towards: &Vector2<f64>) -> Vector2<f64> {
    (towards - p) / 2.0
}

cases! { x;
    ((x[0] - x[2] * 2.0).powi(2) + (x[1] - x[3] * 2.0).powi(2)).sqrt() => {
        norm { (Vector2::new(x[0], x[1]) - 2.0 * Vector2::new(x[2], x[3])).norm() }
        compound_assignment {
            let mut v = Vector2::zeros();
            for i in 0..x.len() / 2 {
                v += vector![x[2], x[3]] * (2 * i) as f64;
            }
            v.x -= x[0];
            v[1] -= x[1];
            (-v).norm_squared().sqrt()
        }
    }
    (-x[0] + 0.5) * x[2] / 2.0 + (-x[1] + 2.0) * x[3] / 2.0 => {
        a_helper_on_vectors { pull(Vector2::from_column_slice(&x[..2]), &ANCHOR).dot(&vector![x[2], x[3]]) }
        a_constant_vector { (ANCHOR - Vector2::new(x[0], x[1])).component_mul(&vector![x[2], x[3]]).sum() / 2.0 }
        a_named_type {
            let step: Vector2<f64> = pull(Vector2::from([x[0], x[1]]), &ANCHOR);
            (step * x[2]).x + step.scale(x[3]).y
        }
    }
    (x[0] * x[3] - x[1] * x[2]) / (x[0] * x[0] + x[1] * x[1]).sqrt() => {
        cross_and_normalize { Vector3::new(x[0], x[1], 0.0).normalize().cross(&Vector3::new(x[2], x[3], 0.0)).z }
    }
}

#[test]
fn vectors_as_variables() {
    #[objective]
    fn two(p: Vector2<f64>, q: &Vector2<f64>) -> f64 {
        (p - q).norm_squared() + p.x * q[1]
    }
    #[objective]
    fn long<const N: usize>(p: SVector<f64, N>, #[param] centre: &SVector<f64, N>) -> f64 {
        (p - centre).norm() + p.iter().sum::<f64>()
    }
    let formula = |[a, b, c, e]: [D; 4]| (a - c).powi(2) + (b - e).powi(2) + a * e;
    check(two::search, |[a, b, c, e]| two(vector![a, b], &vector![c, e]), formula);
    let formula = |[a, b]: [D; 2]| ((a - 0.5).powi(2) + (b - 2.0).powi(2)).sqrt() + a + b;
    check(|b| long::<2>::search(b, &ANCHOR), |x| long(x.into(), &ANCHOR), formula);
}
