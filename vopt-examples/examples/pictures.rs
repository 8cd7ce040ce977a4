//! Draws each kind of picture into a given folder.

use std::path::PathBuf;

use vopt_examples::papers::{mueller_brown, ripple, siam, wagon};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = PathBuf::from(std::env::args_os().nth(1).ok_or("name a folder to write into")?);
    let cancel = vopt_examples::on_ctrl_c();
    let save =
        |name: &str, svg: String| std::fs::write(folder.join(name).with_extension("svg"), svg);

    let search = siam::search([-1.0..=1.0, -1.0..=1.0]).cancel_with(&cancel);
    let found = search.critical_points()?;
    save("siam", search.plot(&found).title("Every critical point of SIAM problem 4").landscape()?)?;
    let search = search.record();
    let best = search.minimize()?;
    save("boxes", search.plot(&best).title("What settled each box").boxes()?)?;
    save("bounds", search.plot(&best).title("The bounds close in").convergence()?)?;

    let search = mueller_brown::search([-1.5..=1.2, -0.5..=2.0]).cancel_with(&cancel);
    save("reaction", search.plot(&search.critical_points()?).title("Müller–Brown").landscape()?)?;
    let search = wagon::search([-3.45..=3.45, -4.0..=3.0]).cancel_with(&cancel);
    save("roots", search.plot(&search.roots()?).title("Two equations").landscape()?)?;
    let search = ripple::search([-5.2..=5.2]).cancel_with(&cancel);
    save("curve", search.plot(&search.critical_points()?).title("x² (2 + sin πx)").landscape()?)?;
    Ok(())
}
