//! Rust that is easy to misread. Each function's enclosure must hold what the compiled function gives.

#![allow(non_snake_case, clippy::useless_vec)]

use vopt::nalgebra::Matrix2;
use vopt::{Error, function, objective, subject_to};

const X: [f64; 4] = [1.0, 2.0, 4.0, 8.0];

struct Data {
    start: usize,
    next: [usize; 4],
    options: [Option<f64>; 2],
    table: Table,
    matrix: Matrix2<f64>,
    axis: Axis,
}

/// Its methods are named like those of a slice.
struct Table(Vec<f64>);

impl Table {
    fn len(&self) -> usize {
        self.0.len() / 2
    }

    fn is_empty(&self) -> bool {
        self.0.len() < 9
    }

    fn as_slice(&self) -> &[f64] {
        &self.0
    }
}

fn data() -> Data {
    Data {
        start: 0,
        next: [1, 2, 3, 0],
        options: [Some(-1.0), Some(7.0)],
        table: Table(vec![0.0; 4]),
        matrix: Matrix2::new(1.0, 2.0, 3.0, 4.0),
        axis: Axis::Along { Re: 3.0 },
    }
}

/// One test for each body. `n` is 1.
macro_rules! bodies {
    ($x:ident $p:ident $n:ident; $($name:ident $body:block)*) => {$(
        #[test]
        #[allow(unused_variables, unused_assignments)]
        fn $name() {
            #[objective]
            fn f($x: [f64; 4], #[param] $p: &Data, #[param] $n: usize) -> f64 $body
            let found = f::enclose(X.map(|x| x..=x), &data(), 1).unwrap().value;
            assert!(found.is_singleton() && found.contains(f(X, &data(), 1)), "{found}");
        }
    )*};
}

#[function]
fn successor(#[param] i: usize) -> usize {
    i + 1
}

#[allow(dead_code)]
const LIMIT: usize = 10;
type Wide = u64;
type Triples = [(f64, f64, f64); 2];
type Mask = [bool; 2];

#[derive(Clone, Copy)]
#[allow(dead_code)]
enum Axis {
    Y,
    Along { Re: f64 },
}

#[function]
fn above_one(x: f64) -> bool {
    x > 1.0
}

bodies! { x p n;
    the_else_of_a_let_chain_has_none_of_its_names {
        let w = 1.0;
        if let Some(w) = p.options[0] && w > 0.0 { w * x[0] } else { w * x[1] }
    }
    a_write_goes_through_a_reference_in_a_tuple {
        let mut a = x;
        for pair in a.iter_mut().zip(x) {
            *pair.0 += pair.1;
        }
        a[2]
    }
    a_pattern_on_a_mutable_reference_counts_from_the_end {
        let (mut a, mut t) = (x, (x[0], x[1], x[2]));
        let ([first, .., last], (.., third)) = (&mut a, &mut t);
        (*first, *last, *third) = (3.0, 0.0, 0.5);
        a[0] + a[1] + 2.0 * a[2] + a[3] + t.1 + 3.0 * t.2
    }
    a_signed_integer_saturates_below_zero {
        let k: i32 = 1;
        x[0] * (k.saturating_sub(3) + i32::wrapping_sub(1, 5)) as f64
    }
    an_index_shows_that_an_integer_is_unsigned {
        let mut sum = 0.0;
        for i in 0..4 {
            let own = x[i];
            sum += own * x[i.saturating_sub(2)];
        }
        sum
    }
    an_exponent_does_not_give_its_type_to_the_base {
        let exponent = n as u32 + 39;
        x[0] * (2u64.checked_pow(exponent).unwrap() + 1u64.checked_shl(exponent).unwrap()) as f64
    }
    an_assignment_keeps_the_type {
        let (mut wide, mut narrow): (u64, u8) = (0, 0);
        (wide, narrow) = (1, 200);
        x[0] * (wide << 31) as f64 + x[1] * narrow.wrapping_add(100) as f64
    }
    elements_share_a_type {
        let (t, large): ([_; 2], &[u64]) = ([1u8, 200], &[1, 3_000_000_000]);
        x[0] * (!t[1]) as f64 + x[1] * large[n] as f64
    }
    an_alias_names_a_type {
        let mut k: Wide = 1;
        for _ in 0..n + 3 {
            k *= 1000;
        }
        x[0] * k as f64 + (1 << n) as f64
    }
    an_index_from_data_changes_between_reads {
        let mut i = p.start;
        for _ in 0..n { i = p.next[i]; }
        let (before, range) = (x[i], 0..i);
        for _ in 0..n { i = p.next[i]; }
        before - 3.0 * x[i] + range.map(|k| x[k]).sum::<f64>()
    }
    an_index_from_a_helper_changes_between_reads {
        let mut i = successor(0);
        for _ in 0..n { i = successor(i); }
        let before = x[i];
        for _ in 0..n { i = successor(i); }
        before - 3.0 * x[i]
    }
    none_in_a_pattern_is_no_name {
        match p.options {
            [None, _] => 0.0,
            _ => x[1],
        }
    }
    a_capital_letter_may_be_a_new_name {
        let Some(T) = p.options[0] else { return 0.0 };
        let first = x[1] * T;
        let Some(T) = p.options[1] else { return 0.0 };
        first + T
    }
    a_range_ends_at_the_nearest_constant {
        const LIMIT: usize = 0;
        match n {
            0..=LIMIT => 0.0,
            _ => x[0],
        }
    }
    methods_of_data_are_its_own {
        let hidden = if p.table.is_empty() { p.table.len() } else { 9 };
        x[0] * (p.table.as_slice().len() + 10 * hidden) as f64 + x[1] * p.matrix.as_slice()[1]
    }
    an_array_is_copied_when_it_is_used {
        let (mut a, mut rows) = ([0.0; 2], [[0.0; 2]; 2]);
        a[n] = x[1];
        rows.fill(a);
        let pair = (a, { a[n] = 0.0; 1.0 });
        rows[0][1] + 3.0 * pair.0[1]
    }
    a_range_may_end_at_computed_data {
        let end: f64 = p.matrix.iter().sum();
        if (0.0..end / 4.0).contains(&x[2]) || !(x[0]..x[2]).contains(&x[1]) { 0.0 } else { x[3] }
    }
    a_chosen_condition_is_negated {
        let is_big = if x[0] > 0.0 { above_one(x[1]) } else { above_one(-x[1]) };
        if !is_big { return 100.0; }
        x[2]
    }
    a_constant_may_read_a_later_one {
        const fn twice() -> f64 { 2.0 * STEP }
        const BOTH: f64 = twice();
        const STEP: f64 = 1.0 / LIMIT as f64;
        const LIMIT: usize = self::LIMIT - 6;
        let mut sum = x[0];
        sum += BOTH;
        sum
    }
    an_element_is_copied_when_it_is_taken {
        let mut rows = [[0.0; 2]; 2];
        rows[n - 1][0] = x[1];
        let first = rows.first().copied();
        rows[n - 1][0] = 0.0;
        first.unwrap()[0]
    }
    aliases_of_tables {
        let (table, mask): (Triples, Mask) = ([(1.0, 2.0, x[1]), (0.5, 0.0, 1.0)], [true, false]);
        if mask[n] { 0.0 } else { table[0].2 + table[n].0 }
    }
    variants_and_fields_may_be_capitals {
        use Axis::*;
        match p.axis {
            Y => 0.0,
            Along { Re } => Re * x[1],
        }
    }
    a_counter_has_methods {
        let mut sum = 0.0;
        for i in 0..3 {
            sum += x[p.next[i]];
            if i < n + 2 { sum += (i.abs_diff(n) + i.pow(2)) as f64; }
        }
        sum
    }
    a_raw_name_is_the_same_name {
        let a = x[0];
        let r#a = 0.5;
        a + x[1]
    }
}

#[test]
fn an_array_that_both_sides_write_keeps_its_derivatives() {
    #[objective]
    fn f(x: f64, #[param] i: usize) -> f64 {
        let mut a = [0.0; 2];
        a[i] = 1.0;
        if x > 0.0 {
            if i == 0 { a[i] = 3.0 * x } else { a[i] = 2.0 }
        } else {
            a[i] = 9.0
        }
        a[i] + (x - 4.0).powi(2)
    }
    let slope = f::enclose([3.0..=3.0], 0).unwrap().gradient[0];
    assert!(slope.is_singleton() && slope.contains(1.0), "{slope}");
}

#[test]
fn a_side_keeps_the_derivatives_of_what_the_other_writes() {
    #[objective]
    fn f(x: f64, #[param] i: usize) -> f64 {
        let (mut a, mut rows) = ([0.0; 2], [[0.0; 2]; 2]);
        (a[i], rows[i][0]) = (1.0, 1.0);
        if i as f64 > a[1] * 0.1 {
            a[i] = 2.0;
        } else {
            a[i] = 3.0 * x;
            a = [a[0], 0.0];
        }
        let first = &rows[i];
        let row = if x < 0.0 {
            *first
        } else {
            rows[i][1] = 5.0 * x;
            rows[i]
        };
        a[0] + row[1]
    }
    let slope = f::enclose([3.0..=3.0], 0).unwrap().gradient[0];
    assert!(slope.is_singleton() && slope.contains(8.0), "{slope}");
}

#[function]
fn gain(x: f64) -> f64 {
    5.0 * x
}

#[test]
fn a_local_of_a_macro_hides_nothing_from_its_caller() {
    macro_rules! with {
        ($term:expr) => {
            #[objective]
            fn f(x: f64) -> f64 {
                let gain = |t: f64| 2.0 * t;
                gain(x) + $term
            }
        };
    }
    with!(gain(1.0));
    assert!(f::enclose([3.0..=3.0]).unwrap().value.contains(11.0) && f(3.0) == 11.0);
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, words: &str) {
    assert!(matches!(&result, Err(error) if error.to_string().contains(words)), "{result:?}");
}

mod marked {
    #[vopt::function]
    pub fn first<const N: usize>(x: [f64; N]) -> f64 {
        x[0]
    }
}

#[test]
fn a_function_that_hides_a_marked_one_is_an_error() {
    #[allow(unused_imports)]
    use marked::*;
    fn first<const N: usize>(x: [f64; N]) -> f64 {
        -x[0]
    }
    #[objective]
    fn f(x: f64) -> f64 {
        first([x])
    }
    assert_refused(f::enclose([3.0..=3.0]), "hides an imported one");
}

#[test]
fn a_constraint_on_items_that_may_be_dropped_is_an_error() {
    #[function]
    fn at_least_one(x: f64) -> f64 {
        subject_to!(x >= 1.0);
        x
    }
    #[objective]
    fn f(x: [f64; 2], #[param] form: u8) -> f64 {
        match form {
            0 => (0..2).filter(|i| *i < 5).map(|i| at_least_one(x[i])).take(1).sum::<f64>(),
            1 => (0..2).map(|i| at_least_one(x[i])).skip(1).sum::<f64>(),
            _ => x[0] + (0..2).skip(1).map(|i| at_least_one(x[i])).sum::<f64>(),
        }
    }
    let bounds = [0.0..=2.0, 0.0..=2.0];
    assert_refused(f::minimize_global(&bounds, 0), "may drop items");
    assert_refused(f::minimize_global(&bounds, 1), "may drop items");
    assert!(f::minimize_global(&bounds, 2).unwrap().value.contains(1.0));
}

#[test]
fn a_literal_has_the_type_that_the_compiler_infers() {
    #[objective]
    fn f(x: f64, #[param] n: usize) -> f64 {
        let table = if true { [1, 3_000_000_000] } else { [0u64; 2] };
        x * table[n] as f64
    }
    assert_eq!(f::enclose([1.0..=1.0], 1).unwrap().value, vopt::Interval::point(3e9));
}
