//! Iterator chains and closures.

use crate::check::*;

const WEIGHTS: [f64; 4] = [0.5, -1.5, 2.0, 0.25];
const ORDER: [usize; 4] = [3, 2, 1, 0];

fn weighted(x: [D; 4]) -> D {
    x[0].exp() * 0.5 - x[1].exp() * 1.5 + x[2].exp() * 2.0 + x[3].exp() * 0.25
}

cases! { x;
    weighted(x) => {
        zip { x.iter().zip(WEIGHTS).map(|(v, w)| w * v.exp()).sum() }
        zip_by_reference { WEIGHTS.iter().zip(x.iter()).map(|(&w, &v)| w * v.exp()).sum() }
        zip_as_a_function { std::iter::zip(x, &WEIGHTS).map(|(v, w)| v.exp() * *w).sum() }
        zip_after_map { x.iter().copied().map(f64::exp).zip([0.5, -1.5, 2.0, 0.25]).map(|p| p.0 * p.1).sum() }
        enumerate { x.iter().enumerate().map(|(i, v)| WEIGHTS[i] * v.exp()).sum::<f64>() }
        rev { x.iter().rev().zip(ORDER.iter()).map(|(v, &i)| WEIGHTS[i] * v.exp()).sum() }
        fold { (0..x.len()).fold(0.0, |sum, i| sum + WEIGHTS[i] * x[i].exp()) }
        collect {
            let values: Vec<f64> = x.iter().map(|v| v.exp()).collect();
            (0..values.len()).map(|i| values[i] * WEIGHTS[i]).sum()
        }
        for_each {
            let mut sum = 0.0;
            x.iter().zip(WEIGHTS).for_each(|(v, w)| sum += w * v.exp());
            sum
        }
        from_fn_and_map {
            let values: [f64; 4] = std::array::from_fn(|i| x[i]);
            values.map(f64::exp).iter().zip(&WEIGHTS).map(|(a, b)| a * b).sum()
        }
        chain { x[..1].iter().chain(&x[1..]).zip(WEIGHTS).map(|(v, w)| w * v.exp()).sum() }
        closures_and_nested_functions {
            fn term(w: f64, v: f64) -> f64 {
                w * grow(v)
            }
            fn grow(v: f64) -> f64 {
                v.exp()
            }
            let at = |i: usize| term(WEIGHTS[i], x[i]);
            (0..x.len()).map(at).sum()
        }
        a_closure_that_assigns {
            let mut sum = 0.0;
            let mut add = |w: f64, v: f64| sum += w * v.exp();
            for i in 0..x.len() {
                add(WEIGHTS[i], x[i]);
            }
            sum
        }
        a_move_closure_keeps_its_copy {
            let mut scale = 1.0;
            let term = move |w: f64, v: f64| scale * w * v.exp();
            scale = 2.0;
            (0..x.len()).map(|i| term(WEIGHTS[i], x[i])).sum::<f64>() * scale / 2.0
        }
    }
    x[1] * x[3] => {
        skip_and_step_by { x.iter().skip(1).step_by(2).product() }
        filter_on_indices { x.iter().enumerate().filter(|(i, _)| i % 2 == 1).map(|(_, v)| v).product() }
        filter_on_data { x.iter().zip(WEIGHTS).filter(|&(_, w)| w < 0.3).map(|p| *p.0).product() }
        take_after_filter { (0..x.len() + 3).filter(|&i| i % 2 != 0).take(2).map(|i| x[i]).product() }
        split_at {
            let (left, right) = x.split_at(2);
            left[1] * right[1]
        }
        slice_pattern {
            let [_, a, _, b] = x[..] else { unreachable!() };
            a * b
        }
    }
    x[0] * x[1] + x[1] * x[2] + x[2] * x[3] => {
        windows { x.windows(2).map(|w| w[0] * w[1]).sum() }
        zip_with_itself { x.iter().zip(x.iter().skip(1)).map(|(a, b)| a * b).sum() }
        flat_map {
            let n = x.len();
            (0..n).flat_map(|i| (i + 1..n).take(1).map(move |j| (i, j))).map(|(i, j)| x[i] * x[j]).sum()
        }
        an_open_range { x.iter().take(3).zip(1..).map(|(v, j): (&f64, usize)| v * x[j]).sum() }
    }
    x[0] * x[1] + x[2] * x[3] => {
        chunks { x.chunks(2).map(|c| c.iter().product::<f64>()).sum() }
        chunks_exact {
            let mut sum = 0.0;
            for pair in x.chunks_exact(2) {
                sum += pair[0] * pair[1];
            }
            sum
        }
    }
    x[0] * x[1] * x[2] + x[3] => {
        a_short_last_chunk { x.chunks(3).map(|c| c.iter().product::<f64>()).sum() }
    }
    x.into_iter().min_by(|a, b| a.re.total_cmp(&b.re)).unwrap().exp() => {
        fold_to_a_minimum { x.iter().map(|v| v.exp()).fold(f64::INFINITY, f64::min) }
        reduce { x.iter().copied().reduce(f64::min).unwrap().exp() }
        fold_to_a_maximum { (-x.iter().fold(f64::NEG_INFINITY, |most, &v| most.max(-v))).exp() }
    }
    (x[0] + x[1] + x[2] + x[3]) * 9.0 => {
        integer_sums_and_counts {
            let total: usize = ORDER.iter().sum();
            let odd = ORDER.iter().filter(|&&k| k % 4 != 0).count();
            x.iter().sum::<f64>() * (total + odd) as f64
        }
    }
    (x[0] + x[1] + x[2] + x[3]) * (x[0] * x[1] * x[2] * x[3]) => {
        fold_to_a_tuple {
            let (sum, product) = x.iter().fold((0.0, 1.0), |(s, p), v| (s + v, p * v));
            sum * product
        }
    }
}
