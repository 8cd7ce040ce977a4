//! The counts of boxes and Newton steps on the problems of Rall and Vrahatis.

use vopt_examples::benchmarks::rosenbrock;
use vopt_examples::papers::{camel, extended_kearfott, himmelblau, kearfott};

pub fn run() {
    let small = [0.9..=1.2, 0.8..=1.1, 0.9..=1.2];
    let large = [-3.7..=1.4, -1.6..=3.5, -3.7..=1.4];
    println!("Boxes and Newton steps: for all critical points, and for the lowest");
    for (name, search) in [
        ("Rosenbrock 2, small box", rosenbrock::search(&small[..2])),
        ("Rosenbrock 2, large box", rosenbrock::search(&large[..2])),
        ("Rosenbrock 3, small box", rosenbrock::search(&small)),
        ("Rosenbrock 3, large box", rosenbrock::search(&large)),
        ("Three-hump camel", camel::search([-2.0..=1.8, -0.9..=1.0])),
        ("Himmelblau", himmelblau::search(vec![-5.0..=5.0; 2])),
        ("Kearfott", kearfott::search(vec![-2.0..=2.0; 2])),
        ("Extended Kearfott", extended_kearfott::search(vec![-2.0..=2.0; 4])),
    ] {
        let search = search.threads(1);
        let [all, lowest] = [search.critical_points(), search.lowest_critical_points()]
            .map(|found| found.expect("the bounds are valid").stats)
            .map(|stats| format!("{:>6} {:>6}", stats.boxes, stats.krawczyk_steps));
        println!("  {name:<30} {all}   {lowest}");
    }
}
