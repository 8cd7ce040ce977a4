#![allow(unused)]
#[vopt::objective]
fn f(x: [f64; 2]) -> f64 {
    let (mut a, mut sum) = (x, 0.0);
    let mut step = move || sum += 1.0;
    step();
    let mut items = x.iter();
    let _ = items.any(|v| *v > 0.0);
    let _ = a[{ a[0] = 0.0; 0 }];
    let mut r = &mut a;
    let _ = &mut r;
    let mut n = 1;
    match n { ref mut k => *k = 2 }
    vopt::subject_to!({ a[1] = 0.0; a[0] } <= 9.0);
    assert!({ n = 3; true });
    a[0]
}

fn main() {}
