//! Parameters of every kind, and the forms that a signature can take.

use vopt::nalgebra::{DMatrix, DVector, Matrix2};
use vopt::objective;

use crate::check::*;

const SAMPLES: [(f64, f64); 3] = [(0.5, 1.0), (1.5, 0.25), (2.0, -0.5)];

fn misfit([a, k]: [D; 2]) -> D {
    SAMPLES.iter().map(|&(t, y)| (a * (k * -t).exp() - y).powi(2)).sum()
}

#[test]
fn slices_vecs_and_tuples() {
    #[objective]
    fn pairs(a: f64, k: f64, #[param] samples: &[(f64, f64)]) -> f64 {
        let mut sum = 0.0;
        for (t, y) in samples {
            sum += (a * (-k * t).exp() - *y).powi(2);
        }
        sum
    }
    #[objective]
    fn columns(#[param] times: Vec<f64>, [a, k]: [f64; 2], #[param] values: &[f64; 3]) -> f64 {
        times.into_iter().zip(values).map(|(t, y)| (a * (-k * t).exp() - y).powi(2)).sum()
    }
    #[objective]
    fn tuple<'a>(x: &[f64; 2], #[param] (times, values): (&'a [f64], &'a [f64])) -> f64 {
        (0..times.len()).map(|i| (x[0] * (-x[1] * times[i]).exp() - values[i]).powi(2)).sum()
    }
    #[objective]
    fn table(a: f64, k: f64) -> f64 {
        SAMPLES.iter().map(|s| (a * (-k * s.0).exp() - s.1).powi(2)).sum()
    }
    let (times, values) = (SAMPLES.map(|s| s.0), SAMPLES.map(|s| s.1));
    check(|b| pairs::search(b, &SAMPLES), |[a, k]| pairs(a, k, &SAMPLES), misfit);
    check(
        |b| columns::search(b, times.into(), &values),
        |x| columns(times.into(), x, &values),
        misfit,
    );
    check(|b| tuple::search(b, (&times, &values)), |x| tuple(&x, (&times, &values)), misfit);
    check(table::search, |[a, k]| table(a, k), misfit);
}

struct Sample {
    time: f64,
    value: f64,
    weight: Option<f64>,
}

#[derive(PartialEq)]
enum Loss {
    Square,
    Power { exponent: i32 },
}

struct Experiment {
    samples: Vec<Sample>,
    loss: Loss,
    start: [f64; 2],
    skipped: usize,
}

fn experiment(loss: Loss) -> Experiment {
    let sample = |(time, value)| Sample { time, value, weight: (time > 1.0).then_some(1.0) };
    let samples = [(9.0, f64::NAN)].into_iter().chain(SAMPLES).map(sample).collect();
    Experiment { samples, loss, start: [0.0, 0.0], skipped: 1 }
}

#[test]
fn structs_enums_and_options() {
    #[objective]
    fn fields(a: f64, k: f64, #[param] data: &Experiment) -> f64 {
        let mut sums = data.start;
        for (i, sample) in data.samples[data.skipped..].iter().enumerate() {
            let residual = a * (-k * sample.time).exp() - sample.value;
            let loss = match data.loss {
                Loss::Square => residual * residual,
                Loss::Power { exponent } => residual.powi(exponent),
            };
            sums[i % 2] += loss * sample.weight.unwrap_or(1.0);
        }
        sums[0] + sums[1]
    }
    #[objective]
    fn patterns(a: f64, k: f64, #[param] data: Experiment) -> f64 {
        let Experiment { samples, loss, .. } = &data;
        let mut sum = 0.0;
        for Sample { time, value, weight } in samples.iter().filter(|s| !s.value.is_nan()) {
            let residual = a * (-k * time).exp() - value;
            let Loss::Power { exponent } = loss else { return 0.0 };
            if *loss == Loss::Square {
                continue;
            }
            sum += residual.powi(*exponent) * if let Some(w) = weight { *w } else { 1.0 };
        }
        sum
    }
    let power = || experiment(Loss::Power { exponent: 2 });
    for data in [experiment(Loss::Square), power()] {
        check(|b| fields::search(b, &data), |[a, k]| fields(a, k, &data), misfit);
    }
    check(|b| patterns::search(b, power()), |[a, k]| patterns(a, k, power()), misfit);
}

#[test]
fn lengths_and_exponents_from_data() {
    #[objective]
    fn steps(x: f64, #[param] end: f64, #[param] dt: f64, #[param] on: bool) -> f64 {
        let (mut y, mut t) = (x, 0.0);
        for _ in 0..(end / dt).round() as usize {
            y += dt * if on { (y + t).cos() } else { 0.0 };
            t += dt;
        }
        y
    }
    #[objective]
    fn polynomial(x: f64, #[param] c: &[f64], #[param] p: f64) -> f64 {
        let mean = c.iter().sum::<f64>() / c.len() as f64;
        c.iter().enumerate().map(|(k, c)| (c - mean) * x.powi(k as i32)).sum::<f64>() + x.powf(p)
    }
    #[objective]
    fn until(mut y: f64, #[param] end: f64, #[param] dt: f64) -> f64 {
        let mut t = 0.0;
        while t < end - dt / 2.0 {
            y += dt * (y + t).cos();
            t += dt;
        }
        y
    }
    let stepped = |[x]: [D; 1]| (0..10).fold(x, |y, k| y + (y + 0.1 * f64::from(k)).cos() * 0.1);
    check(|b| steps::search(b, 1.0, 0.1, true), |[x]| steps(x, 1.0, 0.1, true), stepped);
    check(|b| until::search(b, 1.0, 0.1), |[x]| until(x, 1.0, 0.1), stepped);
    let c = [1.0, 5.0, 0.0];
    check(
        |b| polynomial::search(b, &c, 3.0),
        |[x]| polynomial(x, &c, 3.0),
        |[x]| x * 3.0 - x * x * 2.0 + x.powi(3) - 1.0,
    );
}

#[test]
fn matrices() {
    #[objective]
    fn nested<const N: usize>(x: [f64; N], #[param] m: &[[f64; N]; N]) -> f64 {
        m.iter()
            .zip(x)
            .map(|(row, v)| v * row.iter().zip(&x).map(|(a, w)| a * w).sum::<f64>())
            .sum()
    }
    #[objective]
    fn ragged(x: &[f64], #[param] m: &[Vec<f64>]) -> f64 {
        (0..m.len()).flat_map(|i| (0..m[i].len()).map(move |j| m[i][j] * x[i] * x[j])).sum()
    }
    #[objective]
    fn indexed(x: &[f64], #[param] m: &DMatrix<f64>, #[param] v: &DVector<f64>) -> f64 {
        let mut sum = 0.0;
        for i in 0..m.nrows() {
            for j in 0..m.ncols() {
                sum += m[(i, j)] * x[i] * x[j] * v[j];
            }
        }
        sum
    }
    #[objective]
    fn product(x: vopt::nalgebra::Vector2<f64>, #[param] m: Matrix2<f64>) -> f64 {
        x.dot(&(m * x))
    }
    let form = |[x, y]: [D; 2]| x * x + x * y * 5.0 + y * y * 4.0;
    let m = [[1.0, 2.0], [3.0, 4.0]];
    check(|b| nested::<2>::search(b, &m), |x| nested(x, &m), form);
    let rows = m.map(Vec::from);
    check(|b| ragged::search(b, &rows), |x| ragged(&x, &rows), form);
    let (dense, ones) = (DMatrix::from_fn(2, 2, |i, j| m[i][j]), DVector::repeat(2, 1.0));
    check(|b| indexed::search(b, &dense, &ones), |x| indexed(&x, &dense, &ones), form);
    check(|b| product::search(b, m.into()), |x| product(x.into(), m.into()), form);
}

#[test]
fn a_slice_takes_the_bounds_that_are_left() {
    /// Documented, and visible in the crate.
    #[objective]
    #[inline]
    pub(crate) fn mixed(first: f64, middle: &[f64], mut last: [f64; 1]) -> f64 {
        last[0] *= first;
        last[0] + middle.iter().product::<f64>()
    }
    check(mixed::search, |[a, b, c, e]| mixed(a, &[b, c], [e]), |[a, b, c, e]| e * a + b * c);
}

#[test]
fn names_from_different_expansions_stay_apart() {
    macro_rules! shifted {
        ($name:ident, $x:ident, $body:expr) => {
            #[objective]
            fn $name($x: f64) -> f64 {
                let x = 3.0;
                x * $body
            }
        };
    }
    shifted!(f, x, x + 1.0);
    check(f::search, |[x]| f(x), |[x]| (x + 1.0) * 3.0);
}
