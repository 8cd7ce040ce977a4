//! Branches and early returns, on data and on the variables.

use crate::check::*;

const FOUR: usize = 4;

fn huber(v: D) -> D {
    if v.re.abs() <= 0.5 { v * v } else { v * v.re.signum() - 0.25 }
}

fn first_large(x: [D; 4]) -> D {
    x.into_iter().find(|v| v.re > 0.4).map_or(x[0] * x[1], |v| v.ln())
}

cases! { x;
    x.into_iter().map(huber).sum::<D>() => {
        if_as_a_value { x.iter().map(|&v| if v.abs() <= 0.5 { v * v } else { v.abs() - 0.25 }).sum() }
        if_around_a_sum {
            let mut sum = 0.0;
            for &v in x.iter() {
                if v > 0.5 {
                    sum += v - 0.25;
                } else if v < -0.5 {
                    sum -= v + 0.25;
                } else {
                    sum += v * v;
                }
            }
            sum
        }
        if_around_an_assignment {
            let mut terms = x.to_vec();
            for i in 0..x.len() {
                if !(-0.5..=0.5).contains(&x[i]) {
                    terms[i] = terms[i].abs() - 0.25;
                } else {
                    terms[i] *= x[i];
                }
            }
            terms.iter().sum()
        }
        return_from_a_closure {
            let loss = |v: f64| {
                if v > 0.5 || v < -0.5 {
                    return v.abs() - 0.25;
                }
                v * v
            };
            x.iter().map(|&v| loss(v)).sum()
        }
        match_on_a_comparison {
            x.iter().map(|&v| match v * v >= 0.25 { true => v.abs() - 0.25, false => v * v }).sum()
        }
        filter_on_the_variables {
            let small: f64 = x.iter().filter(|v| v.abs() <= 0.5).map(|v| v * v).sum();
            small + x.iter().filter(|v| v.abs() > 0.5).map(|v| v.abs() - 0.25).sum::<f64>()
        }
    }
    first_large(x) => {
        return_from_a_loop {
            for &v in x.iter() {
                if v > 0.4 {
                    return v.ln();
                }
            }
            x[0] * x[1]
        }
        a_flag_that_a_loop_carries {
            let (mut found, mut value) = (false, x[0] * x[1]);
            for &v in x.iter() {
                if !found && v > 0.4 {
                    (found, value) = (true, v.ln());
                }
            }
            value
        }
        returns_on_data_and_on_variables {
            if x.is_empty() {
                return 0.0;
            }
            for i in 0..FOUR + 1 {
                if i == x.len() {
                    return x[0] * x[1];
                }
                if x[i] > 0.4 {
                    return x[i].ln();
                }
            }
            unreachable!()
        }
    }
    if x[0].re > 0.0 { x[1] * x[2] * x[3] } else { x[1] + x[2] + x[3] } => {
        loops_in_both_sides {
            let mut value = x[1];
            if x[0] > 0.0 {
                for v in &x[2..] {
                    value *= v;
                }
            } else {
                for v in &x[2..] {
                    value += v;
                }
            }
            value
        }
        choosing_tuples_and_arrays {
            let (pair, last) = if x[0] > 0.0 { ([x[1] * x[2], 0.0], x[3]) } else { ([1.0, x[1] + x[2]], x[3]) };
            pair[0] * last + pair[1]
        }
        a_named_condition {
            let positive = x[0] > 0.0;
            let [product, sum] = [x[1] * x[2] * x[3], x[1] + x[2] + x[3]];
            if positive == (x.len() == FOUR) { product } else { sum }
        }
    }
    if x.iter().all(|v| v.re > -0.7) { x[0] } else { x[1] * x[1] } => {
        all { if x.iter().all(|&v| v > -0.7) { x[0] } else { x[1] * x[1] } }
        without_short_circuit {
            let low = (x[0] <= -0.7) | (x[1] <= -0.7);
            if !low & (x[2] > -0.7) & (x[3] > -0.7) { x[0] } else { x[1] * x[1] }
        }
        any { if x.iter().any(|&v| v <= -0.7) { x[1] * x[1] } else { x[0] } }
    }
    (0..3).filter(|&i| x[i].re > 0.0).map(|i| x[i + 1]).sum::<D>() => {
        data_guards_an_index {
            let mut sum = 0.0;
            for i in 0..x.len() {
                if i + 1 < x.len() && x[i] > 0.0 {
                    sum += x[i + 1];
                }
            }
            sum
        }
    }
    x[0].sin() + x[1] * x[0] + x[2] * x[1] - x[3] => {
        match_on_an_index {
            let term = |i: usize| match i {
                0 => x[0].sin(),
                k if k + 1 < x.len() => x[k] * x[k - 1],
                _ => -x[i],
            };
            (0..x.len()).map(term).sum()
        }
        if_on_an_index {
            let mut sum = 0.0;
            for i in 0..x.len() {
                let mut term = x[i];
                if i == 0 {
                    term = term.sin();
                } else if matches!(i, 1 | 2) {
                    term *= x[i - 1];
                } else {
                    term = -term;
                }
                sum += term;
            }
            sum
        }
        if_on_computed_data {
            let term = |i: usize| if i as f64 * 0.1 < 0.25 { x[i] * x[i - 1] } else { -x[i] };
            x[0].sin() + (1..x.len()).map(term).sum::<f64>()
        }
        assertions_on_data {
            assert!(x.len() >= 2, "too few: {}", x.len());
            assert_eq!(x.len() % 2, 0);
            debug_assert!(x[0].is_finite());
            assert!((0..x.len()).map(|i| i as f64).sum::<f64>() > 1.0);
            x[0].sin() + x[1] * x[0] + x[2] * x[1] - x[3]
        }
    }
    x[0].sqrt() + x[1] => {
        nan_marks_points_outside_the_problem { if x[0] < 0.0 { f64::NAN } else { x[0].abs().sqrt() + x[1] } }
    }
}

#[test]
#[should_panic = "x.len() > 2"]
fn a_failed_assertion_reaches_the_caller() {
    #[vopt::objective]
    fn f(x: &[f64]) -> f64 {
        assert!(x.len() > 2);
        x[0]
    }
    let _ = f::enclose([0.0..=1.0]);
}
