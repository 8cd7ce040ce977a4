//! Models that are built at run time: their searches beside the macro's, and how their cost grows.

use vopt::{Expr, Model, Search};
use vopt_examples::benchmarks::{egg_holder, hs71, rosenbrock};
use vopt_examples::nist::saturation;
use vopt_examples::papers::siam;

use crate::{best, compare};

/// A search on a cube. The function may add constraints.
fn modelled(
    (lo, hi, count): (f64, f64, usize),
    function: impl Fn(&mut Model, &[Expr]) -> Expr,
) -> Search<'static> {
    let mut model = Model::new();
    let x: Vec<_> = (0..count).map(|i| model.variable(format!("x{i}"), lo..=hi)).collect();
    let objective = function(&mut model, &x);
    model.objective(objective).threads(1)
}

fn siam_model() -> Search<'static> {
    modelled((-1.0, 1.0, 2), |_, v| {
        let (x, y) = (&v[0], &v[1]);
        (50.0 * x).sin().exp()
            + (60.0 * y.exp()).sin()
            + (70.0 * x.sin()).sin()
            + (80.0 * y).sin().sin()
            - (10.0 * (x + y)).sin()
            + (x * x + y * y) / 4.0
    })
}

fn valley(_: &mut Model, x: &[Expr]) -> Expr {
    x.windows(2).map(|x| 100.0 * (&x[1] - &x[0] * &x[0]).powi(2) + (1.0 - &x[0]).powi(2)).sum()
}

fn eggs(_: &mut Model, x: &[Expr]) -> Expr {
    let wave = |x: Expr| x.abs().sqrt().sin();
    let term = |a: &Expr, b: Expr| &b * wave(&b + a / 2.0) + a * wave(a - &b);
    -x.windows(2).map(|x| term(&x[0], &x[1] + 47.0)).sum::<Expr>()
}

fn hs71_model(model: &mut Model, x: &[Expr]) -> Expr {
    model.at_least(x.iter().product::<Expr>(), 25.0);
    model.equal(x.iter().map(|x| x * x).sum::<Expr>(), 40.0);
    &x[0] * &x[3] * (&x[0] + &x[1] + &x[2]) + &x[2]
}

/// Prints the time for each size, and its ratio to that for the size before.
fn growth(sizes: &[usize], seconds: impl Fn(usize) -> f64) {
    let mut last = None;
    for &size in sizes {
        let time = seconds(size);
        let ratio = last.replace(time).map(|last| format!(" {:>6.1} ×", time / last));
        println!("  {size:>9} {:>9.1} ms{}", time * 1e3, ratio.unwrap_or_default());
    }
}

pub fn run() {
    println!("A model's search, and the macro's");
    let cube = |lo: f64, hi: f64, count: usize| vec![lo..=hi; count];
    let square = || siam::search(cube(-1.0, 1.0, 2));
    for (name, model, marked) in [
        ("SIAM 4", siam_model(), square()),
        (
            "Rosenbrock 50",
            modelled((-30.0, 30.0, 50), valley),
            rosenbrock::search(cube(-30.0, 30.0, 50)),
        ),
        (
            "Egg holder 5",
            modelled((-512.0, 512.0, 5), eggs),
            egg_holder::search(cube(-512.0, 512.0, 5)),
        ),
        (
            "Hock–Schittkowski 71",
            modelled((1.0, 5.0, 4), hs71_model),
            hs71::search(cube(1.0, 5.0, 4)),
        ),
    ] {
        let doors = [model, marked.threads(1)];
        compare(name, |second| drop(doors[usize::from(second)].minimize()));
    }
    let doors = [siam_model(), square().threads(1)];
    compare("SIAM 4's critical points", |second| {
        drop(doors[usize::from(second)].critical_points())
    });

    println!("Building a model of so many nodes, and evaluating it once");
    growth(&[100_000, 1_000_000], |nodes| {
        let term = |x: &[Expr], k: usize| (&x[k % 9] * (k as f64) + &x[k % 7]).sin();
        let sum = |_: &mut Model, x: &[Expr]| (0..nodes / 5).map(|k| term(x, k)).sum();
        best(|| modelled((0.0, 1.0, 9), sum).contract(vopt::Interval::ENTIRE)).0.as_secs_f64()
    });

    println!("A fit to so many samples");
    growth(&[1000, 10_000, 100_000], |count| {
        let sample = |k: usize| {
            let x = 9.0 * k as f64 / count as f64;
            (x, 3.0 * (1.0 - (-0.7 * x).exp()) + 0.1 * (k as f64).sin())
        };
        let samples: Vec<_> = (0..count).map(sample).collect();
        let search = saturation::search(cube(0.0, 9.0, 2), &samples).threads(1);
        best(|| assert!(search.minimize().is_ok_and(|fit| fit.is_within_tolerance())))
            .0
            .as_secs_f64()
    });
}
