use std::collections::{BTreeSet, HashSet};

#[vopt::objective]
fn sets(x: f64, #[param] groups: &[usize]) -> f64 {
    let sorted: BTreeSet<usize> = groups.iter().copied().collect();
    x * (sorted.len() + groups.iter().collect::<HashSet<_>>().len()) as f64
}

#[vopt::objective]
fn rest(x: [f64; 3]) -> f64 {
    let mut items = x.iter();
    (&mut items).take(1).sum::<f64>() * items.sum::<f64>()
}

fn main() {}
