//! Complex numbers.

use vopt::nalgebra::Complex;
use vopt::{function, objective, system};

use crate::check::agrees;

struct Filter {
    poles: Vec<Complex<f64>>,
    order: i32,
}

#[function]
fn weighed(z: Complex<f64>) -> f64 {
    z.re - 3.0 * z.im
}

#[function]
fn parallel(a: Complex<f64>, b: Complex<f64>) -> Complex<f64> {
    (a.inv() + b.inv()).inv()
}

plain_cases! { x, d: Filter = Filter { poles: vec![Complex::new(-2.0, 1.0), Complex::new(-3.0, -0.5)], order: -3 };
    arithmetic {
        let (z, w) = (Complex::new(x[0], x[1]), Complex { im: x[3], re: 2.0 + x[2] });
        weighed((z * w - z) / w + (1.0 - z) * 2.0 + 3.0 / w - (x[0] + -z) / 4.0 + 0.5 * (w - 1.0) + (z + x[1]))
    }
    sizes_and_angles {
        let z = Complex::from_polar(2.0 + x[0], x[1]) + Complex::cis(x[2]) * Complex::i() + Complex::from(x[3]);
        z.norm() + z.norm_sqr() + z.arg() + z.l1_norm() + z.to_polar().1 + weighed(z.conj().scale(x[0]).unscale(3.0))
    }
    elementary_functions {
        let z = Complex::new(x[0], x[1]);
        weighed(z.exp() + z.ln() * 2.0 + z.sqrt() * 3.0 + z.sin() * 4.0 + z.cos() * 5.0 + z.tan() * 6.0)
            + weighed(z.sinh() - z.cosh() * 2.0 + z.tanh() * 3.0 + z.powf(x[2]) + z.finv() * Complex::I)
    }
    powers {
        let z = Complex::new(2.0 + x[0], x[1]);
        weighed(z.powi(0) + z.powi(5) + z.powi(-2) + z.powu(6) + z.powi(d.order) + z.powi(-d.order))
    }
    nalgebras_traits_hide_nothing {
        use vopt::nalgebra::{ComplexField, Normed};
        weighed(Complex::new(x[0], x[1]).powi(3).scale(x[2])) + d.poles.iter().map(|pole| pole.norm()).sum::<f64>()
    }
    with_data {
        let (s, mut gain) = (Complex::new(x[0], x[1]), Complex::new(1.0, 0.0));
        for pole in &d.poles {
            gain /= s - pole;
        }
        gain.re += x[2];
        let sum: Complex<f64> = d.poles.iter().map(|&pole| parallel(pole, s) * pole.exp()).sum();
        weighed(gain + sum) + weighed(d.poles[0]) + d.poles.iter().map(|pole| pole * s).product::<Complex<f64>>().im
    }
}

#[test]
fn a_system_in_one_complex_unknown() {
    #[system]
    fn cubic(z: Complex<f64>) -> Complex<f64> {
        z.powi(3) - 8.0
    }
    let found = cubic::roots([-3.0..=3.0, -3.0..=3.0]).unwrap();
    assert!(found.roots.len() == 3 && found.undecided.is_empty());
    for [re, im] in [[2.0, 0.0], [-1.0, 3f64.sqrt()], [-1.0, -3f64.sqrt()]] {
        let is_near = |bounds: &[vopt::Interval]| {
            (bounds[0] - re).mag() < 1e-9 && (bounds[1] - im).mag() < 1e-9
        };
        assert!(found.roots.iter().any(|root| is_near(&root.bounds)));
    }
}

#[test]
fn complex_variables_among_others() {
    #[objective]
    fn f(t: f64, z: [Complex<f64>; 2], w: &Complex<f64>) -> f64 {
        weighed(z[0] * t + z[1] * w)
    }
    let c = Complex::new;
    agrees(f::search, |[t, a, b, p, q, re, im]| f(t, [c(a, b), c(p, q)], &c(re, im)));
}
