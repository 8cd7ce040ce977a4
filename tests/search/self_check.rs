//! A search compares the plain function with its enclosure.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use vopt::__private::{Argument, Array, Probe, Role};
use vopt::{Error, Objective, Search, function, objective};

#[function]
fn bowl(x: f64) -> f64 {
    (x - 0.75) * (x - 0.75)
}

/// A search on `bowl`, as if the macro had misread another function as that one.
fn misread(plain: fn(f64) -> f64) -> Search<'static, Objective> {
    let source = Probe::of(&plain).source(
        &[Argument::Scalar("x")],
        plain,
        |_, context, x| context.output(Role::Objective, &bowl::__call(context, &[], 0, &x[0])),
        |plain, x| Some(Array::from_slice(&[plain(x[0])])),
    );
    Search::new(source, &[0.0..=2.0])
}

#[test]
fn a_difference_is_an_error_that_names_the_point_and_both_values() {
    assert!(misread(bowl).minimize().unwrap().value.contains(0.0));
    let Err(Error::Mismatch { point, plain, enclosure, .. }) = misread(|x| x).minimize() else {
        panic!()
    };
    assert!(plain == point[0] && (enclosure.0 - bowl(point[0])).abs() < 1e-15);
    let message = misread(|x| x).critical_points().unwrap_err().to_string();
    assert!(
        message.contains(&format!("{point:?}")) && message.contains(&format!("{:?}", enclosure.1))
    );
}

#[test]
fn a_difference_only_at_the_solution_is_found() {
    let search = misread(|x| if (x - 0.75).abs() < 1e-4 { 1.0 } else { bowl(x) });
    assert!(matches!(search.minimize(), Err(Error::Mismatch { .. })));
    assert!(matches!(search.critical_points(), Err(Error::Mismatch { .. })));
    assert!(matches!(search.verify(&[0.75]), Err(Error::Mismatch { .. })));
}

#[test]
fn a_plain_function_that_panics_is_called_once() {
    static CALLS: AtomicU32 = AtomicU32::new(0);
    let search = misread(|_| panic!("call {}", CALLS.fetch_add(1, Relaxed)));
    assert!(search.minimize().is_ok() && CALLS.load(Relaxed) == 1);
}

#[test]
fn rounding_in_the_plain_function_is_no_difference() {
    #[objective]
    fn absorbing(x: f64) -> f64 {
        (x + 1e17 - 1e17 - x).abs() + (-0.0 * x).signum() + (0.1 * 3.0 - 0.3) * 1e17 * x
    }
    assert!(absorbing::search([1.0..=2.0]).box_limit(100).minimize().is_ok());
}
