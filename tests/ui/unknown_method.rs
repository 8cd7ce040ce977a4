struct Spring(f64);

impl Spring {
    fn energy(&self, x: f64) -> f64 {
        self.0 * x * x
    }
}

#[vopt::objective]
fn f(x: f64, #[param] spring: &Spring) -> f64 {
    spring.energy(x) + x.next_up()
}

fn main() {}
