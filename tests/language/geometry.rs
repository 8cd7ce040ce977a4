//! nalgebra's points, rotations and rigid motions.

use vopt::function;
use vopt::nalgebra::{self, *};

struct Rig {
    base: Isometry3<f64>,
    flat: Isometry2<f64>,
    turn: Rotation3<f64>,
    axis: Unit<Vector3<f64>>,
    marks: Vec<Point3<f64>>,
}

fn rig() -> Rig {
    Rig {
        base: Isometry3::new(vector![1.0, -2.0, 0.5], vector![0.3, 0.2, -0.7]),
        flat: Isometry2::new(vector![0.5, 1.5], 0.8),
        turn: Rotation3::from_euler_angles(0.1, -0.4, 2.0),
        axis: Unit::new_normalize(vector![1.0, 2.0, -2.0]),
        marks: vec![point![1.0, 0.0, 2.0], point![-0.5, 0.25, 1.0]],
    }
}

#[function]
fn weighed(v: Vector3<f64>) -> f64 {
    v.x - 2.0 * v.y + 5.0 * v.z
}

#[function]
fn joint(angle: f64, length: f64) -> Isometry3<f64> {
    Isometry3::from_parts(
        Translation3::new(length, 0.0, 0.1),
        UnitQuaternion::from_axis_angle(&Vector3::z_axis(), angle),
    )
}

plain_cases! { x, d: Rig = rig();
    points {
        let mut p = Point3::new(x[0], x[1], x[2]) * 2.0 + Vector3::x() * x[3];
        p.y += x[0];
        p[2] -= x[1];
        let q = Point3::from(-p.coords / 3.0).lerp(&point![1.0, x[0], 0.0], x[3]);
        d.marks.iter().map(|mark| (p - mark).norm()).sum::<f64>() + nalgebra::distance(&q, &Point3::origin()) + (-q).xy().y
    }
    euler_angles {
        let turn = Rotation3::from_euler_angles(x[0], x[1], x[2]);
        weighed((turn * d.marks[0].coords).cross(&Vector3::z())) + turn[(2, 1)] + turn.inverse().matrix().m12
    }
    axes_and_angles {
        let own = Unit::new_normalize(vector![x[0], x[1], 1.0]);
        let turn = Rotation3::from_axis_angle(&d.axis, x[2]) * d.turn * Rotation3::from_axis_angle(&own, x[3]);
        weighed((turn * d.marks[1]).coords) + (turn * own).dot(&d.axis) + weighed(*own) + (-own).into_inner().y
    }
    quaternions {
        let q = UnitQuaternion::from_euler_angles(x[0], x[1], x[2]) * UnitQuaternion::from_axis_angle(&d.axis, x[3]);
        weighed(q * Vector3::y() + q.inverse().transform_vector(&Vector3::x())) + q.w * q.j
            + (q * d.base.rotation).to_rotation_matrix().into_inner().component_mul(d.turn.matrix()).sum()
    }
    scaled_axes {
        let (any, about_y) = (vector![x[0], x[1], 0.5], Vector3::y() * x[2]);
        weighed(Rotation3::new(any) * (UnitQuaternion::from_scaled_axis(about_y) * d.marks[0].coords))
            + Matrix4::new_rotation(-about_y)[(0, 2)] + Rotation3::new(any).angle() + Rotation2::new(x[3]).angle()
    }
    a_kinematic_chain {
        let tool = d.base * joint(x[0], 0.5) * Translation3::new(0.0, x[1], 0.0) * joint(x[2], x[3]);
        weighed(tool.translation.vector) + weighed((tool.inverse() * d.marks[0]).coords) + weighed(tool * Vector3::x())
    }
    a_chain_in_a_loop {
        let mut pose = Isometry3::identity();
        for mark in &d.marks {
            pose *= joint(x[0] * mark.x, x[1]);
        }
        weighed(pose.inverse_transform_point(&d.marks[1]).coords)
    }
    homogeneous_coordinates {
        let m = joint(x[0], x[1]).to_homogeneous() * Matrix4::new_translation(&vector![x[2], 0.0, 1.0])
            * Matrix4::from_euler_angles(x[3], 0.2, x[0]) * Matrix4::from_axis_angle(&Vector3::y_axis(), x[1]);
        weighed(m.transform_point(&d.marks[0]).coords) + (m * d.marks[1].to_homogeneous()).x
    }
    in_the_plane {
        let pose = Isometry2::new(vector![x[0], x[1]], x[2]) * d.flat * Isometry2::rotation(x[3]) * Isometry2::translation(1.0, 0.0);
        let turn = UnitComplex::new(x[0]).to_homogeneous() * Rotation2::new(x[1]).to_homogeneous() * Matrix3::new_rotation(x[2]);
        (pose * Point2::new(1.0, 2.0)).y + pose.to_homogeneous()[(0, 2)] + turn.m21 + (Rotation2::<f64>::identity() * Vector2::x()).x
    }
}
