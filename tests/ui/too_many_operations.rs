#[vopt::objective]
fn f(x: [f64; 6]) -> f64 {
    let once = |v: f64| x.iter().map(|w| (v * w).sin()).product::<f64>();
    let four_times = |v| once(once(once(once(v))));
    let sixteen_times = |v| four_times(four_times(four_times(four_times(v))));
    sixteen_times(sixteen_times(sixteen_times(sixteen_times(x[0]))))
}

fn main() {}
