enum Pick { Low { a: f64 }, High { a: f64 } }

#[vopt::objective]
fn variant(x: f64) -> f64 {
    use Pick::*;
    match (High { a: x }) { Low { a } => a, High { a } => -a }
}

#[derive(Clone, Copy)]
struct Gas(f64);
impl Gas {
    #[vopt::function]
    fn pressure(&self, v: f64) -> f64 { self.0 / v }
}
trait Ideal { fn pressure(self, v: f64) -> f64; }
impl Ideal for Gas { fn pressure(self, v: f64) -> f64 { 1.0 / v } }

#[vopt::objective]
fn hidden(v: f64, #[param] gas: Gas) -> f64 {
    gas.pressure(v)
}

struct Scaled(f64, (f64,));
impl std::ops::Deref for Scaled {
    type Target = (f64,);
    fn deref(&self) -> &(f64,) { &self.1 }
}

#[vopt::objective]
fn coerced(x: f64) -> f64 {
    (*Scaled(x, (2.0 * x,))).0
}

fn main() {}
