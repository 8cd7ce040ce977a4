#[vopt::objective]
fn f(x: f64, y: f64) -> f64 {
    vopt::subject_to!(x < y);
    vopt::subject_to!(x <= 0.0 || y <= 0.0);
    if x > 0.0 {
        vopt::subject_to!(y <= 1.0);
    }
    x + y
}

#[vopt::system]
fn g(x: f64) -> [f64; 1] {
    vopt::subject_to!(x >= 0.0);
    [x]
}

fn main() {}
