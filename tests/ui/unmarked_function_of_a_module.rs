mod shapes {
    pub fn square(x: f64) -> f64 {
        x * x
    }
}

#[vopt::objective]
fn f(x: f64) -> f64 {
    shapes::square(x)
}

fn main() {}
