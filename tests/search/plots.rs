//! Pictures are well-formed SVG with what they should show.

use vopt_examples::papers::{himmelblau, quartic, siam3, wagon};

use super::*;

/// The texts of a picture, and the centres of its discs.
fn read(svg: Result<String, vopt::Error>) -> (Vec<String>, Vec<[f64; 2]>) {
    let svg = svg.unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(!document.descendants().any(|node| node.has_tag_name("script")));
    let texts = document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .filter_map(|node| Some(node.text()?.trim().to_owned()));
    let discs = document.descendants().filter(|node| node.has_tag_name("circle"));
    (
        texts.collect(),
        discs
            .map(|node| ["cx", "cy"].map(|name| node.attribute(name).unwrap().parse().unwrap()))
            .collect(),
    )
}

fn has(texts: &[String], wanted: &[&str]) -> bool {
    wanted.iter().all(|wanted| texts.iter().any(|text| text.starts_with(wanted)))
}

#[test]
fn a_landscape_has_axes_a_legend_its_points_and_a_title_that_stays_text() {
    let search = himmelblau::search(cube(-5.0, 5.0, 2));
    let found = search.critical_points().unwrap();
    let (texts, discs) =
        read(search.plot(&found).title("<script>a & \"b\"</script>\0").landscape());
    assert!(has(
        &texts,
        &[
            "<script>a & \"b\"</script>",
            "x",
            "y",
            "contours",
            "minima (4)",
            "maxima (1)",
            "saddles (4)"
        ]
    ));
    // The first minimum is at the lower left, the third at the upper right, and the legend has one.
    assert!(discs.len() == 5 && discs[0][0] < discs[2][0] && discs[0][1] > discs[2][1]);

    let search = wagon::search(roots::WAGON);
    let (texts, discs) = read(search.plot(&search.roots().unwrap()).landscape());
    assert!(has(&texts, &["equation 0", "equation 1", "roots (73)"]) && discs.len() == 74);
}

#[test]
fn one_variable_a_chosen_pair_the_boxes_and_the_bounds() {
    let search = quartic::search([-1e200..=3.0]).box_limit(1000);
    let best = search.minimize().unwrap();
    assert!(search.plot(&best).landscape().unwrap_err().to_string().contains("window"));
    assert!(has(
        &read(search.plot(&best).window([0.0..=3.0]).landscape()).0,
        &["objective", "value"]
    ));
    assert!(search.plot(&best).convergence().unwrap_err().to_string().contains("record()"));

    let search = siam3::search(cube(-1.0, 1.0, 3)).structure(false).record();
    let best = search.minimize().unwrap();
    assert!(has(
        &read(search.plot(&best).pair(2, 0).boxes()).0,
        &["z", "x", "range (", "optimizers (1)"]
    ));
    assert!(has(
        &read(search.plot(&best).convergence()).0,
        &["boxes", "lower bound", "upper bound"]
    ));
    assert!(has(&read(search.plot(&best).timeline()).0, &["seconds", "lower bound"]));
    assert!(
        search.plot(&best).pair(0, 3).landscape().is_err()
            && search.plot(&best).pair(1, 1).boxes().is_err()
    );
}

#[test]
fn constraints_shade_what_they_rule_out_and_contours_bear_their_values() {
    let mut model = vopt::Model::new();
    let [x, y] = ["x", "y"].map(|name| model.variable(name, 0.0..=4.0));
    model.at_least(&x, 1.0);
    model.equal(&y, &x * &x);
    let search = model.objective(&x + 100.0);
    let svg = search.plot(&search.minimize().unwrap()).landscape().unwrap();

    // The shade covers a quarter of the width, and so ends at the minimizer.
    let document = roxmltree::Document::parse(&svg).unwrap();
    let shades = document.descendants().filter(|node| node.attribute("fill") == Some("#E4E4EA"));
    let right_ends: Vec<f64> = shades
        .map(|node| {
            ["x", "width"]
                .map(|name| node.attribute(name).unwrap().parse::<f64>().unwrap())
                .iter()
                .sum()
        })
        .collect();
    let (texts, discs) = read(Ok(svg.clone()));
    assert!(right_ends.iter().filter(|end| (*end - discs[0][0]).abs() < 4.0).count() > 200);
    assert!(has(&texts, &["not feasible", "equality 0", "100.", "103."]));
}

#[test]
fn a_logarithmic_axis_puts_the_geometric_mean_in_the_middle() {
    let mut model = vopt::Model::new();
    let x = model.variable("x", 1e-3..=1e3);
    let search = model.system([(&x - 0.01) * (&x - 1.0) * (&x - 100.0)]);
    let found = search.roots().unwrap();
    let (texts, discs) = read(search.plot(&found).logarithmic(true, false).landscape());
    assert!((discs[0][0] + discs[2][0] - 2.0 * discs[1][0]).abs() <= 2.0);
    assert!(has(&texts, &["0.01", "100"]));
    let refused = search.plot(&found).window([0.0..=1.0]).logarithmic(true, false).landscape();
    assert!(refused.unwrap_err().to_string().contains("x is not positive"));
}
