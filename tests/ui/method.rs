struct Model;

impl Model {
    #[vopt::objective]
    fn f(&self, x: f64) -> f64 {
        x
    }
}

fn main() {}
