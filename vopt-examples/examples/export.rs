//! Writes the critical points of the three-hump camel as JSON and as CSV, into a given folder.

use std::fmt::Write;
use std::path::PathBuf;

use vopt::CriticalPoints;
use vopt_examples::papers::camel;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("name a folder to write into")?);
    let search = camel::search([-2.0..=1.8, -0.9..=1.0]);
    let found = search.cancel_with(&vopt_examples::on_ctrl_c()).critical_points()?;

    let json = serde_json::to_string_pretty(&found)?;
    assert_eq!(serde_json::from_str::<CriticalPoints>(&json)?.points, found.points);

    // `{:?}` gives the shortest text that reads back as the same double.
    let mut csv = String::from("kind,x_inf,x_sup,y_inf,y_sup,value_inf,value_sup\n");
    for point in &found.points {
        let ends =
            point.bounds.iter().chain([&point.value]).flat_map(|range| [range.inf(), range.sup()]);
        writeln!(
            csv,
            "{},{}",
            point.kind,
            ends.map(|end| format!("{end:?}")).collect::<Vec<_>>().join(",")
        )?;
    }
    for (name, text) in [("camel.json", json), ("camel.csv", csv)] {
        std::fs::write(folder.join(name), text)?;
        println!("wrote {}", folder.join(name).display());
    }
    Ok(())
}
