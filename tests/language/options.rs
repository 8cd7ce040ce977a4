//! `Option`, `Result` and patterns on what depends on the variables.

use vopt::nalgebra::Vector2;
use vopt::{Interval, function, objective};

#[function]
fn refracted(angle: f64) -> Option<f64> {
    let sine = 1.5 * angle.sin();
    if sine.abs() <= 1.0 { Some(sine.asin()) } else { None }
}

#[function]
fn rate(temperature: f64) -> Result<f64, String> {
    if temperature <= 0.0 {
        return Err(format!("{temperature} is too cold"));
    }
    Ok(temperature.sqrt())
}

#[function]
fn selectivity(temperature: f64) -> Result<(f64, Vector2<f64>), String> {
    let k = rate(temperature)?;
    Ok((k * (1.0 - k), Vector2::new(k, rate(1.0 - k)?)))
}

#[function]
fn scaled(x: f64, by: Option<f64>) -> f64 {
    by.map_or(x, |by| by * x)
}

struct Data {
    list: Vec<f64>,
    some: Option<f64>,
}

plain_cases! { x, d: Data = Data { list: vec![0.5, -1.0, 2.0], some: Some(0.75) };
    methods_of_options {
        let out = refracted(x[0]);
        out.map_or(10.0, |t| t * t) + out.and_then(refracted).unwrap_or(x[1]) + f64::from(out.is_none())
            + out.filter(|t| *t > 0.0).map(f64::exp).unwrap_or_else(|| x[2]) + f64::from(out.is_some_and(|t| t > x[3]))
            + (x[1] > 0.0).then(|| x[1].ln()).map_or(0.0, f64::cos) + (x[2] > 0.0).then_some(x[3]).map_or_else(|| x[0], f64::sin)
    }
    question_marks {
        let sum = |a: f64| -> Option<f64> { Some(refracted(a)? + d.some? + rate(a).ok()?) };
        sum(x[1]).unwrap_or(-1.0) + match selectivity(x[0]) {
            Ok((share, v)) if share > 0.2 => v.y,
            Ok((share, _)) => share,
            Err(_) => x[2],
        }
    }
    if_let_and_let_else {
        let Some(out) = refracted(x[0]) else { return x[1] };
        if let Ok(k) = rate(x[2]) && k > 0.3 { k * out } else { out }
    }
    options_as_arguments { scaled(x[0], d.some) + scaled(x[1], None) + scaled(x[2], refracted(x[3])) + scaled(x[0], Some(2.0)) }
    an_option_through_a_loop {
        let mut first = None;
        for t in &d.list {
            if first.is_none() && x[0] * t > 0.2 {
                first = Some(x[1] * t);
            }
        }
        first.unwrap_or(x[2])
    }
    a_tuple_of_conditions {
        match (x[0] > 0.0, x[1] > 0.0, d.list.len()) {
            (true, true, 3) => x[2],
            (true, false, _) | (false, true, 0..=2) => x[3],
            (false, _, _) => x[2] * x[3],
            _ => 0.0,
        }
    }
    ranges_of_numbers {
        match x[0] {
            ..-0.5 => x[1],
            t @ -0.5..=0.25 => t * x[2],
            t if t > x[3] => 1.0,
            _ => 2.0,
        }
    }
    data_is_tested_before_it_is_read {
        let first = match (&x[..d.list.len() - 2], x[1] > 0.0) {
            ([_, b], true) => *b,
            ([a], _) if *a > 0.0 => a * x[2],
            _ => x[3],
        };
        let first = first + match (&x[..d.list.len() - 2], x[0] > 0.0) {
            ([] | [_], true) => x[1],
            ([] | [_], false) => x[2],
            ([_, b, ..], _) => *b,
        };
        match (d.list.get(7), x[0] > 0.0) {
            (Some(t), true) => *t,
            _ => first,
        }
    }
    slice_patterns {
        let (all, mut energy): (Vec<f64>, _) = (d.list.iter().zip(x).map(|(a, b)| a * b).collect(), 0.0);
        for window in all.windows(3).chain(x.windows(3)) {
            if let [left, middle, right] = window {
                energy += (left - 2.0 * middle + right).powi(2);
            }
        }
        energy + match &all[..] {
            [] | [_] => 0.0,
            [first, .., last] => first - 2.0 * last,
        }
    }
    sorting {
        let (mut numbers, mut pairs) = ([0.0; 4], x.map(|t| (t.abs(), t)));
        numbers.copy_from_slice(&x);
        numbers.sort_unstable_by(f64::total_cmp);
        pairs.sort_by(|a, b| b.0.partial_cmp(&a.0).unwrap());
        numbers[0] - 2.0 * numbers[1] + 4.0 * numbers[2] + pairs[1].1 + 3.0 * pairs.iter().last().unwrap().1
    }
    sorting_any_number {
        let mut all: Vec<f64> = d.list.iter().chain(&x).copied().collect();
        all.sort_by(|a, b| a.total_cmp(b));
        all[3] - 2.0 * all[5]
    }
    the_least_and_the_greatest {
        let sites = x.chunks(2).map(|p| Vector2::new(p[0], p[1]));
        let nearest = sites.map(|site| site.norm()).min_by(f64::total_cmp).unwrap();
        let pairs = x.iter().zip(&d.list).map(|(a, b)| (a * b, a + b));
        nearest + pairs.max_by(|a, b| a.0.partial_cmp(&b.0).unwrap()).unwrap().1
    }
}

#[test]
fn unwrapping_nothing_is_outside_the_problem() {
    #[objective]
    fn f(x: f64) -> f64 {
        rate(x - 1.0).unwrap() + x
    }
    assert!(f::enclose([0.0..=0.5]).unwrap().value.is_empty());
    assert_eq!(f::enclose([5.0..=5.0]).unwrap().value, Interval::point(7.0));
}

#[test]
fn the_least_of_numbers_has_no_jump() {
    #[objective]
    fn f(x: [f64; 2]) -> f64 {
        *x.iter().min_by(|a, b| a.total_cmp(b)).unwrap()
    }
    assert!(f::enclose([0.0..=1.0, 0.0..=1.0]).unwrap().is_continuous());
}
