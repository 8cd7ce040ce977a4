//! Intervals as text, and the methods that have no kernel.

use rand::Rng;

use super::{Interval, decimal};
use crate::testing::itl::{self, Value};
use crate::testing::{Random, double, interval, pick, scaled, seeded};

const INF: f64 = f64::INFINITY;

fn span(lo: f64, hi: f64) -> Interval {
    Interval::new(lo, hi).unwrap()
}

fn parse(text: &str) -> Interval {
    text.parse().unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn every_form_parses() {
    for (text, expected) in [
        ("0.1", span(0.1f64.next_down(), 0.1)),
        (" −1E−3 ", span(-0.001, -0.001f64.next_down())),
        ("[ +1 , 2.5 ]", span(1.0, 2.5)),
        ("[1,5]", span(1.0, 5.0)),
        ("[-INF, Infinity]", Interval::ENTIRE),
        ("[−∞, - 2]", span(-INF, -2.0)),
        ("[Entire]", Interval::ENTIRE),
        ("[ empty ]", Interval::EMPTY),
        ("5 ± 0.25", span(4.75, 5.25)),
        ("-5+/-1e1", span(-15.0, 5.0)),
        ("5 +- 0.25", span(4.75, 5.25)),
        ("[5 ± 0.25]", span(4.75, 5.25)),
        ("[–1e+1+-5e–1]", span(-10.5, -9.5)),
        ("[–2, –1]", span(-2.0, -1.0)),
        ("5 ± inf", Interval::ENTIRE),
        ("2…", span(2.0, 3.0)),
        ("-1.2...e1", span(-13.0, -12.0)),
        ("-0…", span(-1.0, 0.0)),
        ("1e999999999", span(f64::MAX, INF)),
        ("[-1e-999999999, 1e999999999999999999999999]", span(-5e-324, INF)),
        (&format!("0.{}1e1000001", "0".repeat(1_000_000)), span(1.0, 1.0)),
    ] {
        assert_eq!(parse(text), expected, "{text:.40}");
    }
}

#[test]
fn errors_name_the_flaw() {
    for (texts, flaw) in [
        (
            &["0,1", "[1,5, 2,5]", "[1,5; 2,5]", "[1,5; 2]", "1,5 ± 0,1", "[1,5 ± 0,1]", "[3,1]"][..],
            "decimal comma",
        ),
        (&["[2, 1]", "[0.10000000000000000001, 0.1]", "[inf, 0]"], "reversed"),
        (&["inf", "[inf, inf]", "[-inf]", "[,-inf]", "inf ± 1"], "not a member"),
        (&["1 ± -1", "1 ± -inf", "[1 +- -1]"], "negative"),
        (&["[1, 2", "[1, 2] m"], "`]`"),
        (&["1…2", "1e2…", "…"], "after the last digit"),
        (&["", "nan", "[1, 2, 3]", "1 2", "--1", "0x10", "1 ±", "+-1", "1–2"], "write a number"),
    ] {
        for text in texts {
            let message = text.parse::<Interval>().unwrap_err().to_string();
            assert!(message.contains(flaw) && message.contains(text), "{message}");
        }
    }
    assert!("é".repeat(10_000).parse::<Interval>().unwrap_err().to_string().len() < 300);
}

#[test]
fn itf1788_texts() {
    let Some(cases) = itl::cases() else { return };
    let mut count = 0;
    for case in cases.iter().filter(|case| case.operation == "b-textToInterval") {
        let Value::Text(text) = &case.arguments[0] else { panic!("{}", case.place) };
        // The uncertain, rational and hexadecimal forms are not ours.
        if text.contains(['?', '/', 'x']) {
            continue;
        }
        match (text.parse::<Interval>(), case.signal.as_deref()) {
            (Ok(value), None | Some("PossiblyUndefinedOperation")) => {
                assert_eq!(value, case.results[0].interval(), "{}", case.place);
            }
            (Err(_), Some(_)) => {}
            (result, _) => panic!("{}: {result:?}", case.place),
        }
        count += 1;
    }
    assert!(count > 30, "only {count} cases");
}

#[test]
fn brackets_round_outward() {
    assert_eq!(parse("0.1").to_string(), "[0.099999999999999991, 0.10000000000000001]");
    assert_eq!(span(-1.0 / 3.0, 2.0 / 3.0).to_string(), "[-0.333334, 0.666667]");
    assert_eq!(span(1.000000012345, 1.000000023456).to_string(), "[1.0000000123, 1.0000000235]");
    assert_eq!(format!("{:?}", span(-0.0, 1500.0)), "[0, 1500]");
    assert_eq!(span(5e-324, f64::MAX).to_string(), "[4.94065e-324, 1.7977e308]");
    assert_eq!(format!("{:.2}", span(-0.001, 9.999)), "[-0.01, 10.00]");
    assert_eq!(format!("{:.1?}", span(1.25e-20, 1.25e20)), "[1.2e-20, 1.3e20]");
    assert_eq!(format!("{:.0}", Interval::PI), "[3, 4]");
    assert_eq!(format!("{} {}", Interval::EMPTY, Interval::ENTIRE), "[empty] [-inf, inf]");
    assert_eq!(format!("{0:8}|{0:<8}|{0:*^9}", span(1.0, 2.0)), "  [1, 2]|[1, 2]  |*[1, 2]**");
}

#[test]
fn digits_are_proven() {
    for (lo, hi, expected) in [
        (-3.3068686474753, -3.3068686474751, "-3.306868647475…"),
        (1.2341e-20, 1.2349e-20, "1.234…e-20"),
        (123411.0, 123499.0, "1.234…e5"),
        (1234.1, 1234.9, "1234…"),
        (0.5, 0.5f64.next_up(), "0.500000000000000…"),
        (0.99999, 1.00001, "1 ± 1.1e-5"),
        (-0.12346001, -0.123459995, "-0.12346 ± 1e-8"),
        (-0.25, 0.5, "[-0.25, 0.5]"),
        (1.5, 2.5, "[1.5, 2.5]"),
        (1.0, INF, "[1, inf]"),
        (-2.5, -2.5, "-2.5"),
        (0.0, -0.0, "0"),
        (0.1, 0.1, "0.10000000000000000…"),
    ] {
        assert_eq!(span(lo, hi).digits().to_string(), expected);
    }
    assert_eq!(format!("{:7.2}", Interval::PI.digits()), "  3.14…");
    assert_eq!(format!("{:.2}", span(2.5, 2.5).digits()), "2.50");
}

#[test]
fn the_radius_covers_the_rounding_of_the_middle() {
    assert_eq!(span(4.0, 6.0).mid_rad().to_string(), "5 ± 1");
    assert_eq!(span(2.0, 2.0).mid_rad().to_string(), "2 ± 0");
    assert_eq!(span(-0.125, 1.0).mid_rad().to_string(), "0.44 ± 0.57");
    assert_eq!(format!("{:>12.1}", span(-0.125, 1.0).mid_rad()), "   0.4 ± 0.6");
    assert_eq!(span(0.0, INF).mid_rad().to_string(), "[0, inf]");
}

#[test]
fn every_printed_form_parses_to_a_close_enclosure() {
    let random = &mut seeded(1);
    for _ in 0..scaled(3000) {
        let (x, p) = (interval(random), random.random_range(0..25));
        let (digits, mid_rad) = (x.digits(), x.mid_rad());
        for text in [format!("{x:.p$}"), format!("{digits:30.p$}"), format!("{mid_rad:.p$}")] {
            assert!(x.subset(parse(&text)), "{text} misses {:?}", (x.lo, x.hi));
        }
        let ulp = x.mag() - x.mag().next_down();
        for (text, growth) in
            [(x.to_string(), 1.03), (mid_rad.to_string(), 1.3), (digits.to_string(), 1e4)]
        {
            let back = parse(&text);
            let close = x.mag() > 1e307 || back.wid() <= growth * x.wid() + 6.0 * ulp;
            assert!(x.subset(back) && close, "{text} for {:?}", (x.lo, x.hi));
        }
    }
}

#[test]
fn any_text_gives_an_interval_or_an_error() {
    let pieces = "[ ] , . - − + e E 0 1 5 9 99999999999 ± +/- … ... inf empty entire ∞ ; é \0 \t";
    let (pieces, random) = (pieces.split(' ').collect::<Vec<_>>(), &mut seeded(2));
    let mut parsed = 0;
    for _ in 0..scaled(100_000) {
        let text: String = (0..random.random_range(0..8)).map(|_| pick(random, &pieces)).collect();
        for x in [format!("[{text}]"), text].iter().flat_map(|text| text.parse::<Interval>()) {
            assert!(x == Interval::EMPTY || Interval::new(x.lo, x.hi).is_ok());
            parsed += 1;
        }
    }
    assert!(parsed > scaled(1000));
}

fn literal(random: &mut Random) -> String {
    let digits = random.random_range(0..35);
    let x = if random.random() { double(random).abs() } else { random.random::<u32>().into() };
    format!("{x:.digits$e}")
}

/// The short cuts of `decimal` against the exact comparison, and both against the standard library.
#[test]
fn literals_are_enclosed_by_neighbours() {
    let random = &mut seeded(3);
    for _ in 0..scaled(20_000) {
        let text = literal(random);
        let (x, nearest) = (decimal(&text).unwrap(), text.parse::<f64>().unwrap());
        assert!((x.lo == nearest || x.hi == nearest) && x.hi <= x.lo.next_up(), "{text}");
        assert_eq!(x, parse(&text), "{text}");
        #[cfg(feature = "mpfr")]
        {
            use rug::{Float, float::Round};
            let exact = Float::with_val(4000, Float::parse(&text).unwrap());
            assert_eq!(x, span(exact.to_f64_round(Round::Down), exact.to_f64_round(Round::Up)));
        }
    }
}

#[test]
fn composed_methods() {
    let x = span(-3.0, 2.0);
    assert_eq!(x.copysign(span(-2.0, -1.0)), span(-3.0, 0.0));
    assert_eq!(span(1.0, 2.0).copysign(span(-1.0, 0.0)), span(-2.0, 2.0));
    assert_eq!(x.clamp(span(-1.0, 0.0), span(1.0, 1.5)), span(-1.0, 1.5));
    assert_eq!(x.clamp(span(1.0, 5.0), span(0.0, 3.0)), span(1.0, 3.0));
    assert_eq!(x.clamp(span(2.0, 3.0), span(0.0, 1.0)), Interval::EMPTY);
    assert_eq!(x.mul_add(span(2.0, 2.0), span(1.0, 1.0)), span(-5.0, 5.0));
    assert_eq!(x.sin_cos(), (x.sin(), x.cos()));
    for (value, exact) in [
        (span(81.0, 81.0).log(span(3.0, 3.0)), 4.0),
        (Interval::PI.to_degrees(), 180.0),
        (span(180.0, 180.0).to_radians() / Interval::PI, 1.0),
    ] {
        assert!(value.contains(exact) && value.wid() < 2e-15 * exact, "{value}");
    }
}
