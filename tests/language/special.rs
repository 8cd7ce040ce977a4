//! The special functions, through each front door.

use vopt::special::{self, erf, erfc as tail, ln_gamma};
use vopt::{Interval, Model, objective, system};

plain_cases! { x, d: f64 = 2.5;
    error_functions { erf(3.0 * x[0]) * tail(4.0 * x[1]) + x.map(erf)[2] + erf(*d) }
    gamma_functions { vopt::special::gamma(3.0 + x[0]) + ln_gamma(1.5 + x[1]) + special::gamma(0.4 * x[2] - 1.5) }
}

#[test]
fn second_derivatives_are_the_known_ones() {
    #[objective]
    fn f(a: f64, b: f64, c: f64) -> f64 {
        ln_gamma(a) + special::gamma(b) + erf(c)
    }
    let (found, zeta) =
        (f::enclose([Interval::point(1.0); 3]).unwrap(), std::f64::consts::PI.powi(2) / 6.0);
    let (euler, bell) =
        (0.5772156649015329f64, std::f64::consts::FRAC_2_SQRT_PI / std::f64::consts::E);
    for (i, second) in [zeta, euler * euler + zeta, -2.0 * bell].into_iter().enumerate() {
        assert!((found.hessian[(i, i)] - second).mag() < 1e-12, "{}", found.hessian[(i, i)]);
    }
}

#[test]
fn gamma_has_one_critical_point_between_any_two_poles() {
    #[objective]
    fn f(x: f64) -> f64 {
        special::gamma(x)
    }
    let best = f::minimize_global([0.0..=f64::INFINITY]).unwrap();
    assert!((best.value - 0.8856031944108887).mag() < 1e-12 && best.regions[0].is_unique());
    let best = f::maximize_global([-1.0..=0.0]).unwrap();
    assert!((best.value + 3.544643611155005).mag() < 1e-10, "{best}");
    assert!(!f::enclose([-2.5..=-1.5]).unwrap().is_defined());
}

#[test]
fn a_quantile_is_a_root() {
    #[system]
    fn excess(x: f64) -> [f64; 1] {
        [0.5 * tail(x / std::f64::consts::SQRT_2) - 0.025]
    }
    let found = excess::roots([Interval::ENTIRE]).unwrap();
    assert!(found.roots.len() == 1 && (found.roots[0].bounds[0] - 1.959963984540054).mag() < 1e-12);

    let mut model = Model::new();
    let x = model.variable("x", 2.0..=100.0);
    let found = model.system([x.gamma() - 120.0]).roots().unwrap();
    assert!(found.roots.len() == 1 && found.roots[0].bounds[0].contains(6.0));
}

#[test]
fn a_marked_function_of_the_same_name_is_ones_own() {
    #[vopt::function]
    fn gamma(speed: f64) -> f64 {
        (1.0 - speed * speed).sqrt().recip()
    }
    #[objective]
    fn f(x: f64) -> f64 {
        gamma(x)
    }
    assert!(f::enclose([0.0..=0.0]).unwrap().value.contains(1.0));
}
