struct Spring { stiffness: f64 }
trait Energy { fn energy(&self, x: f64) -> f64; }

impl Spring {
    #[vopt::objective]
    fn potential(&self, x: f64) -> f64 { self.stiffness * x * x }

    fn force(&self, x: f64) -> f64 { self.stiffness * x }
}

impl Energy for Spring {
    #[vopt::function]
    fn energy(&self, x: f64) -> f64 { x }
}

#[vopt::objective]
fn f(x: f64, #[param] spring: &Spring) -> f64 {
    spring.force(x)
}

fn main() {}
