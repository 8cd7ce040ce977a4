#![allow(non_upper_case_globals, non_snake_case, unused)]
const two: usize = 2;
mod cmp { pub fn max(a: u8, b: u8) -> u8 { a + b } }
macro_rules! vector { ($a:expr) => { [-$a] }; }

#[vopt::objective]
fn by_the_compiler(x: f64, #[param] n: usize) -> f64 {
    match n { two => 0.0, _ => x * cmp::max(1, 2) as f64 }
}

#[vopt::objective]
fn by_the_macro(x: f64, #[param] options: [Option<f64>; 2]) -> f64 {
    #[cfg(any())]
    const K: f64 = 2.0;
    let [None, _] = options else { return 0.0 };
    vector![x][0]
}

fn main() {}
