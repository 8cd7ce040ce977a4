//! Loops, recurrences and local arrays.

use crate::check::*;

const STEPS: usize = 11;
const WEIGHTS: [f64; 4] = [0.5, -1.5, 2.0, 0.25];

fn chain(x: [D; 4]) -> D {
    x[0] * x[1].sin() + x[1] * x[2].sin() + x[2] * x[3].sin()
}

fn pairs(x: [D; 4]) -> D {
    let pair = |i: usize, j: usize| ((x[i] - x[j]).powi(2) + 1.0).recip();
    pair(0, 1) + pair(0, 2) + pair(0, 3) + pair(1, 2) + pair(1, 3) + pair(2, 3)
}

fn oscillator(x: [D; 4]) -> D {
    let step = |(q, p): (D, D), _| (q + p * 0.1, p - (x[2] * q.sin() + x[3] * p) * 0.1);
    let (q, p) = (0..STEPS).fold((x[0], x[1]), step);
    q * p
}

fn diffusion(x: [D; 4]) -> D {
    let step = |u: [D; 4], _| [0, 1, 2, 3].map(|i| u[i] + (u[(i + 1) % 4] - u[i]).sin() * 0.2);
    let u = (0..STEPS).fold(x, step);
    u[0] * u[3]
}

cases! { x;
    chain(x) => {
        sum_over_a_range {
            let mut sum = 0.0;
            for i in 0..x.len() - 1 {
                sum += x[i] * x[i + 1].sin();
            }
            sum
        }
        sum_spelled_out_and_subtracted {
            let mut sum = -x[0] * x[1].sin();
            for i in 2..=x.len() - 1 {
                sum = sum - x[i - 1] * x[i].sin();
            }
            -sum
        }
        while_with_a_counter {
            let (mut sum, mut i) = (0.0, 1);
            while i < x.len() {
                sum += x[i - 1] * x[i].sin();
                i += 1;
            }
            sum
        }
        loop_with_break_and_continue {
            let (mut sum, mut i) = (0.0, 0);
            loop {
                i += 1;
                if i == 2 {
                    sum += x[1] * x[2].sin();
                    continue;
                }
                sum += x[i - 1] * x[i].sin();
                if i + 1 >= x.len() {
                    break;
                }
            }
            sum
        }
        carrying_the_last_element {
            let (mut sum, mut last) = (0.0, x[0]);
            for &v in &x[1..] {
                sum += last * v.sin();
                last = v;
            }
            sum
        }
        a_copy_of_the_total_is_not_the_total {
            let mut sum = 0.0;
            for i in 1..x.len() {
                let before = sum;
                sum += 5.0;
                let _ = sum;
                sum = before + x[i - 1] * x[i].sin();
            }
            sum
        }
        pushing_to_a_vec {
            let mut terms = Vec::new();
            for i in 1..x.len() {
                terms.push(x[i - 1] * x[i].sin());
            }
            terms.iter().sum()
        }
        adding_to_elements {
            let mut terms = vec![0.0; x.len()];
            for i in 1..x.len() {
                terms[i] += x[i - 1];
                terms[i] *= x[i].sin();
            }
            terms.into_iter().sum()
        }
        writing_through_iter_mut {
            let mut terms = [1.0; 3];
            for (i, term) in terms.iter_mut().enumerate() {
                *term = x[i];
            }
            for (term, v) in terms.iter_mut().zip(&x[1..]) {
                *term *= v.sin();
            }
            terms[0] + terms[1] + terms[2]
        }
        shadowing_and_late_initialization {
            let first;
            let v = x[0];
            {
                let v = v * x[1].sin();
                first = v;
            }
            let v = first + v - v;
            let [a, b, c] = [x[1], x[2], x[3]];
            v + a * b.sin() + b * c.sin()
        }
    }
    pairs(x) => {
        nested_loops {
            let mut energy = 0.0;
            for i in 0..x.len() {
                for j in i + 1..x.len() {
                    energy += 1.0 / ((x[i] - x[j]).powi(2) + 1.0);
                }
            }
            energy
        }
        labelled_continue {
            let mut energy = 0.0;
            'rows: for i in 0..x.len() {
                for j in 0..x.len() {
                    if j == i {
                        continue 'rows;
                    }
                    energy += 1.0 / ((x[i] - x[j]).powi(2) + 1.0);
                }
            }
            energy
        }
        a_local_matrix {
            let mut m = [[0.0; 4]; 4];
            for i in 0..x.len() {
                for j in 0..i {
                    m[i][j] = 1.0 / ((x[i] - x[j]).powi(2) + 1.0);
                }
            }
            m.iter().flatten().sum()
        }
    }
    x[0].cos() * x[1].cos() * x[2].cos() * x[3].cos() - (x[0] + x[1] * 2.0 + x[2] * 3.0 + x[3] * 4.0) / 4.0 => {
        a_sum_and_a_product {
            let (mut sum, mut product) = (0.0, 1.0);
            for i in 0..x.len() {
                sum += (i + 1) as f64 * x[i];
                product *= x[i].cos();
            }
            let n = x.len() as f64;
            product - sum / n
        }
    }
    x[0] * 3.0 + x[1] * 2.0 + x[2] + (x[0] * x[0] + (x[0] + x[1]).powi(2) + (x[0] + x[1] + x[2]).powi(2)) => {
        a_sum_that_the_loop_reads {
            let (mut prefix, mut total) = (0.0, 0.0);
            for i in 0..x.len() - 1 {
                prefix += x[i];
                total += prefix + prefix * prefix;
            }
            total
        }
    }
    (x[0] * x[1]).exp().sin() * (x[0] * 0.5 - x[1] * 1.5 + x[2] * 2.0 + x[3] * 0.25) => {
        a_costly_invariant {
            let (scale, mut sum) = ((x[0] * x[1]).exp(), 0.0);
            for i in 0..x.len() {
                sum += scale.sin() * WEIGHTS[i] * x[i];
            }
            sum
        }
        local_constants {
            const TABLE: [f64; COUNT] = [HALF, -1.5, 2.0, HALF * HALF];
            const COUNT: usize = 4;
            const HALF: f64 = 0.5;
            (x[0] * x[1]).exp().sin() * (0..x.len().min(COUNT)).map(|i| TABLE[i] * x[i]).sum::<f64>()
        }
    }
    ((x[0] * x[0] + x[1]) * x[0] + x[2]) * x[0] + x[3] => {
        horner {
            let mut value = 0.0;
            for &c in x.iter() {
                value = value * x[0] + c;
            }
            value
        }
    }
    oscillator(x) => {
        time_steps {
            let (mut q, mut p) = (x[0], x[1]);
            for _ in 0..STEPS {
                (q, p) = (q + 0.1 * p, p - 0.1 * (x[2] * q.sin() + x[3] * p));
            }
            q * p
        }
        time_steps_in_an_array {
            let mut state = [x[0], x[1]];
            for _ in 0..STEPS {
                let [q, p] = state;
                state[0] += 0.1 * p;
                state[1] -= 0.1 * (x[2] * q.sin() + x[3] * p);
            }
            state[0] * state[1]
        }
        time_steps_in_a_tuple {
            let mut state = (x[0], x[1]);
            for _ in 0..STEPS {
                let force = x[2] * state.0.sin() + x[3] * state.1;
                state.0 += 0.1 * state.1;
                state.1 -= 0.1 * force;
            }
            state.0 * state.1
        }
    }
    diffusion(x) => {
        a_copy_of_an_array_stays_as_it_was {
            let mut u = [x[0], x[1], x[2], x[3]];
            for _ in 0..STEPS {
                let old = u;
                for i in 0..x.len() {
                    u[i] += 0.2 * (old[(i + 1) % 4] - old[i]).sin();
                }
            }
            u[0] * u[3]
        }
        swapping_two_buffers {
            let (mut u, mut next) = (x.to_vec(), vec![0.0; x.len()]);
            for _ in 0..STEPS {
                for i in 0..u.len() {
                    next[i] = u[i] + 0.2 * (u[(i + 1) % u.len()] - u[i]).sin();
                }
                std::mem::swap(&mut u, &mut next);
            }
            u.first().unwrap() * u.last().unwrap()
        }
    }
    x[3] - x[0] * x[1] => {
        swapping_elements {
            let mut u = x.to_vec();
            u.swap(0, x.len() - 1);
            u[0] - u[3] * u[1]
        }
        an_empty_loop {
            let mut value = x[3];
            for i in x.len()..2 {
                value *= x[i];
            }
            value - x[0] * x[1]
        }
    }
    (x[0] * x[1] - x[2].exp() + x[3] * x[2] * 3.0 + x[0].sin() + 2.0) * -0.5 => {
        a_sum_that_is_split_by_its_variables {
            -0.5 * (x[0] * x[1] - x[2].exp() + 3.0 * x[3] * x[2] + x[0].sin() + 2.0)
        }
    }
}

/// The entries of each product fall between those that are there, and are many enough to be merged in.
#[test]
fn a_large_hessian_of_interleaved_products_is_the_known_one() {
    #[vopt::objective]
    fn f(x: &[f64]) -> f64 {
        let mut thirds = [0.0; 3];
        for i in 0..x.len() {
            thirds[i % 3] += x[i];
        }
        let [a, b, c] = thirds;
        (a * b).exp() + 3.0 * b * c + (a + c).powi(2)
    }
    let found = f::enclose(vec![vopt::Interval::point(0.0); 150]).unwrap();
    let by_thirds = [[2.0, 1.0, 2.0], [1.0, 0.0, 3.0], [2.0, 3.0, 2.0]];
    for (i, j) in (0..150).flat_map(|i| (0..150).map(move |j| (i, j))) {
        assert!((found.hessian[(i, j)] - by_thirds[i % 3][j % 3]).mag() < 1e-14, "{i} {j}");
    }
}
