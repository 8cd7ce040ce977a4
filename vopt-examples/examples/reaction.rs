//! The stable states and transition states of the Müller–Brown potential, with none missed.

use vopt::Kind;
use vopt_examples::papers::mueller_brown;

fn main() -> Result<(), vopt::Error> {
    let search = mueller_brown::search([-1.5..=1.2, -0.5..=2.0]);
    let mut found = search.cancel_with(&vopt_examples::on_ctrl_c()).critical_points()?;
    found.points.sort_by(|a, b| a.value.inf().total_cmp(&b.value.inf()));
    let Some(ground) = found.points.first() else { return Ok(()) };

    println!("{:<17}{:>16}{:>16}{:>24}   curvatures", "", "energy", "above lowest", "position");
    for point in &found.points {
        let name = match point.kind {
            Kind::Minimum => "minimum",
            Kind::Saddle => "transition state",
            _ => "other",
        };
        let above = if point == ground {
            "0".into()
        } else {
            format!("{:.6}", (point.value - ground.value).digits())
        };
        let position =
            format!("({:.6}, {:.6})", point.bounds[0].digits(), point.bounds[1].digits());
        let [soft, stiff] = [0, 1].map(|k| point.eigenvalues[k].digits());
        println!(
            "{name:<17}{:>16.8}{above:>16}{position:>24}   {soft:.2}, {stiff:.2}",
            point.value.digits()
        );
    }
    match found.undecided.len() {
        0 => println!("There is no other stationary point in the box."),
        count => println!("{count} regions are undecided."),
    }
    Ok(())
}
