//! The public test vectors of IEEE 1788.

use super::{allowance, check, excess};
use crate::Interval;
use crate::kernels::Op::{self, *};
use crate::testing::itl::{self, Case, Value};

#[rustfmt::skip]
const NAMES: [(&str, Op); 38] = [
    ("neg", Neg), ("add", Add), ("sub", Sub), ("mul", Mul), ("div", Div), ("recip", Recip),
    ("sqr", Sqr), ("sqrt", Sqrt), ("abs", Abs), ("min", Min), ("max", Max), ("floor", Floor),
    ("ceil", Ceil), ("roundTiesToAway", Round), ("pown", Powi), ("pow", Powf), ("exp", Exp),
    ("exp2", Exp2), ("expm1", ExpM1), ("log", Ln), ("logp1", Ln1p), ("log2", Log2),
    ("log10", Log10), ("sin", Sin), ("cos", Cos), ("tan", Tan), ("asin", Asin), ("acos", Acos),
    ("atan", Atan), ("atan2", Atan2), ("sinh", Sinh), ("cosh", Cosh), ("tanh", Tanh),
    ("asinh", Asinh), ("acosh", Acosh), ("atanh", Atanh), ("cbrt", Cbrt), ("hypot", Hypot),
];

fn argument(case: &Case, index: usize) -> Interval {
    case.arguments.get(index).map_or(Interval::ZERO, Value::interval)
}

#[test]
fn operations() {
    let Some(all) = itl::cases() else { return };
    for (name, op) in NAMES {
        let (mut cases, mut tightest) = (Vec::new(), Vec::new());
        for case in all.iter().filter(|case| case.operation == name) {
            let (a, b) = (argument(case, 0), argument(case, 1));
            let mut expected = case.results[0].interval();
            // Rust defines more than the standard does.
            if a.contains(0.0) && b.contains(0.0) && matches!(op, Atan2 | Powf) {
                expected = expected.convex_hull(Interval::point(f64::from(op == Powf)));
            }
            if op != Powf || a.inf() >= 0.0 {
                cases.push((a, b));
                tightest.push(expected);
            }
        }
        assert!(cases.len() >= 10, "{name} has only {} cases", cases.len());
        check(op, &cases, &tightest, allowance(op));
    }
}

#[test]
fn methods() {
    let Some(all) = itl::cases() else { return };
    let mut count = 0;
    for case in &all {
        let [a, b, c] = [0, 1, 2].map(|index| move || argument(case, index));
        let value = match &*case.operation {
            "pow" => {
                let excess = excess(a().pow(b()), case.results[0].interval());
                assert!(excess.is_some_and(|excess| excess <= 8), "{}", case.place);
                continue;
            }
            "fma" => {
                assert!(case.results[0].interval().subset(a().mul_add(b(), c())), "{}", case.place);
                continue;
            }
            "inf" => Value::Number(a().inf()),
            "sup" => Value::Number(a().sup()),
            "mid" => Value::Number(a().mid()),
            "rad" => Value::Number(a().rad()),
            "wid" => Value::Number(a().wid()),
            "mag" => Value::Number(a().mag()),
            "mig" => Value::Number(a().mig()),
            "isEmpty" => Value::Truth(a().is_empty()),
            "isEntire" => Value::Truth(a().is_entire()),
            "isCommonInterval" => Value::Truth(a().is_common_interval()),
            "equal" => Value::Truth(a() == b()),
            "subset" => Value::Truth(a().subset(b())),
            "interior" => Value::Truth(a().interior(b())),
            "disjoint" => Value::Truth(a().disjoint(b())),
            "intersection" => Value::Interval(a().intersection(b())),
            "convexHull" => Value::Interval(a().convex_hull(b())),
            _ => continue,
        };
        let is_nan = |value: &Value| matches!(value, Value::Number(x) if x.is_nan());
        let expected = &case.results[0];
        assert!(
            value == *expected || is_nan(&value) && is_nan(expected),
            "{}: {value:?}",
            case.place
        );
        count += 1;
    }
    assert!(count > 300, "only {count} cases");
}
