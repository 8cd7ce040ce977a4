#[vopt::objective]
fn f(x: f64) -> f64 {
    println!("{x}");
    dbg!(x) * x
}

fn main() {}
