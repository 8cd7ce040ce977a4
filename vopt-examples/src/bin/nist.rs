//! Proves NIST's reference fits, and prints the table. Arguments: a limit in seconds, then names.

use std::error::Error;
use std::time::Duration;

use vopt_examples::nist::{ALL, Reference};

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let limit =
        Duration::try_from_secs_f64(arguments.next().map_or(Ok(60.0), |seconds| seconds.parse())?)?;
    let chosen: Vec<_> = arguments.collect();
    println!(
        "| Problem | Parameters | Sum of squares | Relative width | Minimizers | Boxes | Best fit found | Seconds |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    for name in ALL
        .into_iter()
        .filter(|name| chosen.is_empty() || chosen.iter().any(|choice| choice == name))
    {
        let problem = Reference::read(name)
            .ok_or(format!("{name}.dat is not in the folder that VOPT_NIST names"))?;
        // The certified sum has 11 digits, and rounding in doubles costs each residual a few ulps.
        let (reached, mut found) = (problem.sum * (1.0 + 1e-9) + 1e-14 * problem.sum.sqrt(), None);
        let search = problem.search().tolerance(1e-6).time_limit(limit);
        let best = search
            .observer(|progress| {
                found = found.or((progress.value.sup() <= reached).then_some(progress.elapsed))
            })
            .minimize()?;
        if best.value.inf() > problem.sum * (1.0 + 1e-9) {
            return Err(format!("{name}: {} is above the certified sum", best.value).into());
        }
        let unique = best.regions.iter().filter(|region| region.is_unique()).count();
        println!(
            "| {name} | {} | {:.6e} | {:.0e} | {} | {} | {} | {:.3}{} |",
            problem.parameters.len(),
            best.value.sup(),
            best.value.wid() / best.value.sup(),
            if unique == best.regions.len() {
                unique.to_string()
            } else {
                format!("{} regions", best.regions.len())
            },
            best.stats.boxes,
            found.map_or("never".into(), |time| format!("{:.3} s", time.as_secs_f64())),
            best.stats.elapsed.as_secs_f64(),
            if best.is_complete() { "" } else { ", stopped" },
        );
    }
    Ok(())
}
