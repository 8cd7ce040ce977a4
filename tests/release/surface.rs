//! Calls every public item of the release.

use std::cell::Cell;
use std::marker::PhantomData;
use std::rc::Rc;
use std::sync::MutexGuard;
use std::time::Duration;

use vopt::imprecise::{self, Candidate, ImpreciseError, RootEstimate, Solver};
use vopt::linalg::{self, Entry, LinalgError, Operand, RealEntry};
use vopt::nalgebra::{Complex, DMatrix, DVector, Matrix2, Vector2};
use vopt::*;

use crate::problems::*;

type Outcome = Result<(), Error>;

const SQUARE: [(f64, f64); 2] = [(-2.0, 2.0), (-2.0, 2.0)];

#[objective]
fn bowl(x: f64, y: f64) -> f64 {
    (x - 1.0).powi(2) + y * y
}

#[test]
fn intervals() -> Outcome {
    let (x, one) = (Interval::new(0.25, 0.5)?, Interval::point(1.0));
    type Pair = (fn(Interval) -> Interval, fn(f64) -> f64);
    macro_rules! pairs {
        ($($name:ident)*) => { [$((Interval::$name, f64::$name)),*] };
    }
    let unary: [Pair; 28] = pairs!(
        sqrt recip cbrt exp exp2 exp_m1 ln ln_1p log2 log10 sin cos tan asin acos atan sinh cosh
        tanh asinh atanh abs signum floor ceil round to_radians to_degrees
    );
    assert!(unary.iter().all(|(enclosed, plain)| enclosed(x).contains(plain(0.375))));
    for (enclosure, member) in [
        (x.sqr(), 0.125),
        ((x + one).acosh(), 0.8),
        (x.hypot(one), 1.1),
        (x.powf(one), 0.3),
        (x.pow(one), 0.3),
        (x.powi(3), 0.1),
        (x.log(x), 1.0),
        (x.atan2(one), 0.3),
        (x.min(one), 0.3),
        (x.max(one), 1.0),
        (x.sin_cos().1, 0.9),
        (x.mul_add(one, one), 1.3),
        (x.copysign(-one), -0.3),
        (x.clamp(-one, one), 0.3),
        (x.intersection(Interval::ENTIRE).convex_hull(Interval::PI), 3.0),
        ((x + 1.0 - one) * 2.0 / one, 0.75),
        (1.0 + (2.0 - 1.0 * (1.0 / x)), 0.0),
        ([x, one].into_iter().sum(), 1.3),
        ([x, one].into_iter().product(), 0.3),
        ("[0.1, 0.2]".parse()?, 0.15),
    ] {
        assert!(enclosure.contains(member), "{enclosure:?} {member}");
    }
    let mut y = x;
    y += one;
    y -= 1.0;
    y *= 2.0;
    y /= one;
    assert_eq!([y.inf(), y.sup(), y.mid(), y.wid(), y.rad()], [0.5, 1.0, 0.75, 0.5, 0.25]);
    assert_eq!([y.mag(), y.mig()], [1.0, 0.5]);
    assert!(Interval::EMPTY.is_empty() && Interval::ENTIRE.is_entire() && one.is_singleton());
    assert!(x.is_common_interval() && x.subset(x) && !x.interior(x) && x.disjoint(one));
    assert!(format!("{x} {} {}", x.digits(), x.mid_rad()).starts_with("[0.25, 0.5]"));
    assert_eq!([0.25..=0.5].intervals()?, [x]);
    Ok(())
}

#[test]
fn optima_and_settings() -> Outcome {
    let (folder, calls) = (tempfile::tempdir().unwrap(), Rc::new(Cell::new(0)));
    let (path, counter, cancel) = (folder.path().join("saved"), calls.clone(), Cancel::new());
    let mut search: Search<'_, Objective> = bowl::search(SQUARE)
        .threads(2)
        .tolerance(1e-8)
        .resolution(1e-12)
        .time_limit(Duration::from_secs(60))
        .box_limit(1_000_000)
        .memory_limit(1 << 28)
        .cancel_with(&cancel)
        .checkpoint(&path)
        .checkpoint_interval(Duration::from_secs(1))
        .start(&[0.0, 0.0])
        .structure(false);
    // An observer need not be `Send`, and leaves the type of the search as it is.
    search = search.observer(move |progress: &Progress| {
        let Progress { value, boxes, waiting, settled, elapsed, finished, .. } = progress.clone();
        let _: (u64, u64, Duration) = (boxes, waiting, elapsed);
        counter.set(counter.get() + u32::from(finished && settled > 0.9 && value.contains(0.0)));
    });
    let best: Optimum = search.minimize()?;
    assert!(calls.get() == 1 && !cancel.is_cancelled());
    assert!(best.is_complete() && best.is_feasible() && best.is_within_tolerance());
    let region: &Region = &best.regions[0];
    assert!(!best.is_infeasible() && region.is_unique() && region.as_ref() == region.bounds);
    let Stats { boxes, krawczyk_steps, elapsed, threads, rank, ranks, bytes_sent, .. } = best.stats;
    let _: (u64, Duration) = (krawczyk_steps, elapsed);
    assert!(boxes > 0 && threads > 0 && (rank, ranks, bytes_sent) == (0, 1, 0));
    assert!(best.stats.stop.is_none() && best.stats.checkpoint_error.is_none());
    assert!(best.to_string().contains(&best.stats.back_end) && !best.stats.to_string().is_empty());
    assert!(bowl::search(SQUARE).resume(&path).minimize()?.value.contains(0.0));
    assert!(bowl::minimize_global(SQUARE)?.value.contains(bowl(1.0, 0.0)));
    assert!(bowl::maximize_global(SQUARE.to_vec())?.value.contains(13.0));

    cancel.cancel();
    let stopped = camel::search(&SQUARE[..]).cancel_with(&cancel).maximize()?;
    assert_eq!(stopped.stats.stop, Some(Stop::Cancelled));
    let stops = [Stop::TimeLimit, Stop::BoxLimit, Stop::MemoryLimit, Stop::FirstFound];
    assert!(stops.iter().all(|stop| stop.to_string().starts_with("stopped")));
    Ok(())
}

/// It may be shared between threads, but neither sent nor cloned.
struct Borrowed(f64, PhantomData<MutexGuard<'static, ()>>);

#[objective]
fn shifted(x: f64, #[param] shift: Borrowed) -> f64 {
    (x - shift.0).powi(2)
}

#[test]
fn a_parameter_need_only_be_sync() -> Outcome {
    let best = shifted::minimize_global([-1.0..=1.0], Borrowed(0.5, PhantomData))?;
    assert!(best.regions[0].bounds[0].contains(0.5));
    Ok(())
}

#[test]
fn critical_points_and_roots() -> Outcome {
    let search = camel::search([-2.0..=1.8, -0.9..=1.0]);
    let found: CriticalPoints = camel::critical_points([-2.0..=1.8, -0.9..=1.0])?;
    assert!(found.is_complete() && found.undecided.is_empty() && found.stats.boxes > 0);
    let CriticalPoint { bounds, value, gradient, hessian, eigenvalues, kind, multipliers, .. } =
        found.points[2].clone();
    assert!(bounds == found.points[2].as_ref() && value.contains(0.0) && multipliers.is_empty());
    assert!(gradient[0].contains(0.0) && hessian[(0, 0)].contains(4.0) && eigenvalues.len() == 2);
    assert!(![Kind::Maximum, Kind::Saddle, Kind::Unknown].contains(&kind));
    assert!(found.to_string().contains(&Kind::Minimum.to_string()));
    assert_eq!(search.critical_points()?.points.len(), 5);
    assert!(!search.first_critical_point()?.points.is_empty());
    assert_eq!(search.lowest_critical_points()?.points.len(), 1);
    assert_eq!(search.highest_critical_points()?.points.len(), 2);
    assert!(search.verify(&[0.001, 0.0])?.is_some());
    let audit: Audit<CriticalPoint> = search.audit(&[[0.0, 0.0]])?;
    assert!(!audit.is_complete() && audit.proven[0].is_some() && audit.missing.len() == 4);
    assert!(audit.undecided.is_empty() && audit.stats.boxes > 0);

    let search: Search<'_, System> = crossing::search(SQUARE);
    let found: Roots = crossing::roots(SQUARE)?;
    let root: &Root = &found.roots[1];
    assert!(found.is_complete() && found.stats.boxes > 0 && root.as_ref() == root.bounds);
    assert!(found.to_string().starts_with("2 proven roots"));
    assert!(!search.first_root()?.roots.is_empty() && search.verify(&[0.7, 0.7])?.is_some());
    assert!(search.audit(&[[0.7, 0.7], [-0.7, -0.7]])?.is_complete());
    let open: Undecided = search.box_limit(0).roots()?.undecided.remove(0);
    assert!(open.reason == Reason::LimitReached && open.as_ref() == open.bounds);
    use Reason::{NotSmooth, NotSquare, OnBoundary, Singular, Unbounded};
    let reasons = [Singular, NotSmooth, OnBoundary, Unbounded, NotSquare];
    assert!(reasons.iter().all(|reason| !reason.to_string().is_empty()));
    Ok(())
}

#[test]
fn enclosures() -> Outcome {
    let (search, low) = (bowl::search(SQUARE), Interval::new(0.0, 1.0)?);
    let all: Enclosure = bowl::enclose(SQUARE)?;
    assert!(all.value == search.enclose()?.value && all.value.contains(13.0));
    assert!(all.gradient[0].contains(-6.0) && all.hessian[(1, 1)].contains(2.0));
    assert!(all.is_defined() && all.is_continuous() && all.is_smooth());
    assert_eq!((all.lipschitz(), all.gradient_lipschitz()), (6.0, 2.0));
    let slopes: DVector<Interval> = search.slopes(&[0.0, 0.0])?;
    assert_eq!(slopes[1], Interval::new(-2.0, 2.0)?);
    assert_eq!(search.contract(low)?.unwrap()[1], Interval::new(-1.0, 1.0)?);
    let Propagation { gradient, slopes, .. } = search.propagate(low, &[1.0, 0.0])?;
    assert!(gradient[1].mag() == 2.0 && slopes[1].mag() == 1.0);

    let SystemEnclosure { values, jacobian, .. } = crossing::enclose(SQUARE)?;
    assert!(values[0].contains(7.0) && jacobian[(1, 1)].contains(-1.0));
    assert_eq!(crossing::search(SQUARE).enclose()?.values, values);
    assert!(crossing::search([2.0..=3.0, 2.0..=3.0]).contract()?.is_none());
    Ok(())
}

#[test]
fn linear_algebra() -> Outcome {
    fn accepts<A: Entry, B: RealEntry>() {}
    accepts::<Complex<Interval>, f64>();
    let (a, b) = (Matrix2::new(2.0, 1.0, 1.0, 2.0), Vector2::new(3.0, 3.0));
    assert!(linalg::solve(&a, &b)?[0].contains(1.0));
    assert!(linalg::inverse(&a.map(Interval::point))?[(0, 0)].contains(2.0 / 3.0));
    assert!(linalg::symmetric_eigenvalues(&a)?[1].contains(3.0));
    assert_eq!(linalg::dot(&[1.0, 2.0], &[3.0, 4.0]), linalg::try_dot(&[11.0], &[1.0])?);
    assert!((DMatrix::<Interval>::identity(2, 2) * DVector::zeros(2))[0].contains(0.0));
    assert!(matches!(
        linalg::try_dot(&[1.0], &[f64::NAN]),
        Err(Error::Linalg(LinalgError::NotFinite { operand: Operand::B, row: 0, column: 0, .. }))
    ));
    Ok(())
}

#[test]
fn noisy_gradients() -> Outcome {
    let gradient = |x: &[f64], g: &mut [f64]| (g[0], g[1]) = (x[0] - 1.0, x[1]);
    let solver = Solver::new(1e-6).budget(100_000);
    let found: imprecise::StationaryEstimate = imprecise::stationary_point(SQUARE, 1e-6, gradient)?;
    assert!(found == solver.stationary_point(SQUARE, gradient)? && found.kind == Kind::Minimum);
    let root: RootEstimate = imprecise::root(SQUARE, 1e-6, gradient)?;
    assert!(root == solver.root(SQUARE, gradient)? && root.evaluations > 0);
    assert!((root.point[0] - found.point[0]).abs() < 3e-6 && found.evaluations > 0);
    let survey: imprecise::Survey = bowl::search(SQUARE).survey(solver, gradient)?;
    let Candidate { point, kind, value, evaluations, .. } = &survey.lowest[0];
    assert!(survey.is_complete() && survey.unlocated.is_empty() && survey.points.len() == 1);
    assert!(point.len() == 2 && *kind == Kind::Minimum && value.contains(0.0));
    assert!(*evaluations <= survey.evaluations && imprecise::MAX_VARIABLES >= point.len());
    Ok(())
}

/// Names each variant, and the fields of the main error.
fn is_known(error: &Error) -> bool {
    use {ImpreciseError as I, LinalgError as L};
    match error {
        Error::InvalidInterval { lo, hi, .. } => lo > hi,
        Error::InvalidText { text, reason, .. } => text != reason,
        Error::InvalidBound { variable, lo, hi, .. } => *variable == 1 && lo > hi,
        Error::WrongCount { expected, given, .. } => expected != given,
        Error::TooLarge { what, limit, .. } => !what.is_empty() && *limit > 0,
        Error::InvalidArgument { name, reason, .. } => name != reason,
        Error::Unsupported { reason, .. } => !reason.is_empty(),
        Error::Checkpoint { path, reason, .. } => !path.exists() && !reason.is_empty(),
        Error::NanParameter
        | Error::Linalg(L::Empty { operand: Operand::A, .. } | L::NotSquare { .. })
        | Error::Linalg(L::Mismatch { .. } | L::NotSymmetric { .. })
        | Error::Linalg(L::Singular | L::TooWide | L::Overflow)
        | Error::Imprecise(I::NoSignChange { .. } | I::NotFound { .. } | I::Stalled { .. })
        | Error::Imprecise(I::NotANumber { .. } | I::BudgetExhausted { .. })
        | Error::Imprecise(I::VariableCount { .. } | I::UnusableBound { .. })
        | Error::Imprecise(I::InvalidTolerance { .. }) => true,
        _ => false,
    }
}

#[test]
fn errors() {
    for error in [
        Interval::new(2.0, 1.0).unwrap_err(),
        "wide".parse::<Interval>().unwrap_err(),
        bowl::minimize_global([(0.0, 1.0), (2.0, 1.0)]).unwrap_err(),
        bowl::minimize_global([0.0..=1.0]).unwrap_err(),
        bowl::search(SQUARE).tolerance(-1.0).minimize().unwrap_err(),
        bowl::search(SQUARE).resume("no such file").minimize().unwrap_err(),
        misfit::minimize_global(SQUARE, &[(f64::NAN, 0.0)]).unwrap_err(),
        linalg::inverse(&Matrix2::<f64>::zeros()).unwrap_err(),
        imprecise::root(SQUARE, 0.0, |_, _| {}).unwrap_err(),
    ] {
        let boxed: Box<dyn std::error::Error + Send + Sync> = Box::new(error.clone());
        assert!(is_known(&error) && !boxed.to_string().is_empty(), "{error:?}");
    }
}

#[test]
#[cfg(feature = "mpfr")]
fn many_digits() -> Outcome {
    let search = bowl::search(SQUARE);
    let Refined { value, point, .. } = search.refine(&search.minimize()?.regions[0], 30)?;
    assert!(value.interval().contains(0.0) && point[0].to_string().starts_with('1'));
    let value: Digits = bowl::search([3.0..=3.0, 1.0..=1.0]).value_digits(20)?;
    assert!(format!("{value:?}").contains('5'));
    let root = crossing::search(SQUARE).refine(&crossing::roots(SQUARE)?.roots[1], 25)?;
    assert!(root.point[0].to_string().starts_with("0.707106781186547524400"));
    Ok(())
}

#[test]
#[cfg(feature = "plot")]
fn pictures() -> Outcome {
    fn draw<K>(search: &Search<'_, K>, result: &impl plot::Drawable) -> Result<String, Error> {
        let plot: plot::Plot<'_> = search.plot(result).title("A title").pair(1, 0).window(SQUARE);
        plot.landscape()
    }
    let search = camel::search(SQUARE).record();
    let best = search.minimize()?;
    for svg in [
        draw(&search, &best)?,
        draw(&search, &search.critical_points()?)?,
        draw(&crossing::search(SQUARE), &crossing::roots(SQUARE)?)?,
        search.plot(&best).boxes()?,
        search.plot(&best).convergence()?,
    ] {
        assert!(svg.contains("<svg"));
    }
    Ok(())
}

#[test]
#[cfg(all(feature = "inari", feature = "mpi", feature = "progress"))]
fn other_features() -> Outcome {
    let best = bowl::search(SQUARE).with_inari().alone().progress_bar().minimize()?;
    assert!(best.value.contains(0.0) && best.stats.back_end.contains("inari"));
    Ok(())
}
