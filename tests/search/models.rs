//! Models that are built at run time.

use vopt::nalgebra::{Matrix2, Vector2};
use vopt::{Error, Expr, Interval, Model, objective};

fn square(bound: f64) -> (Model, [Expr; 2]) {
    let mut model = Model::new();
    let variables = ["x", "y"].map(|name| model.variable(name, -bound..=bound));
    (model, variables)
}

#[test]
fn a_model_and_a_function_find_the_same_points() {
    #[objective]
    fn himmelblau(x: f64, y: f64) -> f64 {
        (x * x + y - 11.0).powi(2) + (x + y * y - 7.0).powi(2)
    }
    let (model, [x, y]) = square(5.0);
    let search = model.objective((&x * &x + &y - 11.0).powi(2) + (&x + &y * &y - 7.0).powi(2));
    let best = search.minimize().unwrap();
    assert!(best.value.contains(0.0) && best.regions.len() == 4);
    let point = best.point().unwrap();
    assert!(himmelblau(point[0], point[1]) < 1e-9);
    let [own, other] = [&search, &himmelblau::search([(-5.0, 5.0); 2])]
        .map(|search| search.critical_points().unwrap().points);
    assert_eq!((own.len(), other.len()), (9, 9));
    assert!(own.iter().zip(&other).all(|(a, b)| a.kind == b.kind && !a.value.disjoint(b.value)));
}

#[test]
fn matrix_products_run_on_expressions() {
    let (mut model, [x, y]) = square(2.0);
    let (vector, matrix) = (Vector2::new(x, y), Matrix2::new(2.0, 1.0, 1.0, 2.0).map(Expr::from));
    model.equal(vector.dot(&vector), 1.0);
    let search = model.objective(vector.dot(&(matrix * &vector)));
    assert!(
        search.minimize().unwrap().value.contains(1.0)
            && search.maximize().unwrap().value.contains(3.0)
    );
}

#[test]
fn a_sum_of_a_million_terms_is_built_printed_solved_and_dropped() {
    let mut model = Model::new();
    let x = model.variable("x", 1.0..=2.0);
    let sum = (0..1_000_000).fold(x.clone(), |sum, _| sum + &x);
    assert_eq!(sum.to_string().len(), 4_000_001);
    assert!(model.objective(sum).threads(1).minimize().unwrap().value.contains(1_000_001.0));
}

#[test]
fn a_deep_nest_and_a_formula_that_doubles_are_no_trouble() {
    let (model, [x, _]) = square(1.0);
    let nest = (0..50_000).fold(x.clone(), |inner, _| inner.sin());
    assert!(model.objective(nest).enclose().unwrap().value.mag() < 0.01);
    let doubled = (0..200).fold(x, |sum, _| &sum + &sum);
    assert!(model.objective(&doubled).enclose().unwrap().value.contains(2f64.powi(200)));
}

#[test]
fn each_fault_of_a_model_is_named() {
    let message = |model: &Model, objective: Expr| {
        model.objective(objective).minimize().unwrap_err().to_string()
    };
    let ((mut model, [x, _]), (_, [_, foreign])) = (square(1.0), square(1.0));
    assert!(message(&model, foreign).contains("\"y\" belongs to another model"));
    assert!(matches!(model.objective(&x + f64::NAN).minimize(), Err(Error::NanParameter)));
    assert!(message(&Model::new(), 1.0.into()).contains("no variables"));
    for (bounds, cause) in [((2.0, 1.0), "reversed"), ((f64::NAN, 1.0), "NaN")] {
        let mut model = model.clone();
        model.variable("z", bounds);
        assert!(message(&model, x.clone()).contains(cause));
    }
    let mut large = model.clone();
    (0..10_000).for_each(|k| _ = large.variable(format!("v{k}"), 0.0..=1.0));
    assert!(message(&large, x.clone()).contains("too many variables"));
    model.variable("x", 0.0..=1.0);
    assert!(message(&model, x).contains("two variables are named \"x\""));
}

#[test]
fn constants_mean_what_they_say() {
    let tenth = Expr::decimal("0.1").unwrap().enclosure().unwrap();
    assert!(tenth.sup() == 0.1 && tenth.inf() == 0.1f64.next_down());
    assert_eq!((Expr::decimal("-2.5e1").unwrap() / 4.0).as_f64(), Some(-6.25));
    assert!(
        ["", "nan", "inf", "--1", "1e", "0x1"].iter().all(|text| Expr::decimal(text).is_none())
    );
    assert!(Expr::constant("PI").unwrap().sin().enclosure().unwrap().contains(0.0));
    let [a, b] = [Interval::new(-1.0, 1.0).unwrap(); 2].map(Expr::from);
    assert!((a * b).enclosure().unwrap().contains(-1.0));
}

#[test]
fn a_choice_on_any_expression_is_seen_to_jump() {
    let (model, [x, y]) = square(1.0);
    let search = model.objective(x.select(&x + 1.0, &x * &x) + y.above(0.5).select(3.0, 0.0));
    assert!(!search.enclose().unwrap().is_continuous());
    assert!(search.maximize().unwrap().value.contains(5.0));
}

#[test]
fn formulas_print_with_the_parentheses_that_they_need() {
    let (_, [x, y]) = square(1.0);
    let formula = -(&x + &y).powi(-2) / (&x * &y) - (&x - 1e-7) + (-&x).powf(&y).max(-2.0);
    assert_eq!(formula.to_string(), "-(x + y)^-2/(x*y) - (x - 1e-7) + max((-x)^y, -2)");
}

#[test]
fn a_search_moves_to_another_thread() {
    #[objective]
    fn shifted(x: f64, #[param] by: &[f64]) -> f64 {
        (x - by[0]).powi(2)
    }
    let by = [0.5];
    let (model, [x, _]) = square(1.0);
    for search in [model.objective(x.abs()), shifted::search([0.0..=1.0], &by)] {
        let best = std::thread::scope(|scope| scope.spawn(move || search.minimize()).join());
        assert!(best.unwrap().unwrap().value.contains(0.0));
    }
    let watched = model.objective(x).observer(|_| {});
    let error = std::thread::spawn(move || watched.minimize()).join().unwrap().unwrap_err();
    assert!(error.to_string().contains("another thread"));
}
