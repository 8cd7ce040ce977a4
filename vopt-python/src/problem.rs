//! A traced model, and the searches on it.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use vopt::{Cancel, Expr, Model, Progress, Search};

use crate::answers::Answer;
use crate::interval::Interval;
use crate::symbol::{Demand, Operand, Symbol};
use crate::{detached, value_error};

#[pyclass(module = "vopt._native")]
#[derive(Clone, Default)]
pub struct Problem {
    model: Model,
    objective: Expr,
}

/// The keyword arguments of a search, which `_searches.py` has checked.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Settings {
    gap: Option<f64>,
    tolerance: Option<f64>,
    resolution: Option<f64>,
    time_limit: Option<f64>,
    box_limit: Option<u64>,
    memory_limit: Option<usize>,
    threads: Option<usize>,
    checkpoint: Option<PathBuf>,
    resume: Option<PathBuf>,
    x0: Option<Vec<f64>>,
    uncertain: Option<Vec<usize>>,
    /// The number in a claim.
    bound: f64,
    bar: bool,
    observer: Option<Py<PyAny>>,
}

/// The first exception that Python raised during a search.
type Raised = Arc<OnceLock<PyErr>>;

/// Whether this process is a fork of one that has searched. It lacks the threads of its parent's pool,
/// and would wait for them for ever.
fn is_forked() -> bool {
    static FIRST: OnceLock<u32> = OnceLock::new();
    *FIRST.get_or_init(std::process::id) != std::process::id()
}

impl Settings {
    /// Applies the settings that all tasks have. What Python raises meanwhile stops the search.
    fn apply<K>(
        self: &Arc<Self>,
        mut search: Search<'static, K>,
        raised: &Raised,
    ) -> Search<'static, K> {
        macro_rules! pass {
            ($($name:ident),*) => {$(
                if let Some(value) = self.$name.clone() {
                    search = search.$name(value);
                }
            )*};
        }
        pass!(
            tolerance,
            resolution,
            box_limit,
            memory_limit,
            threads,
            checkpoint,
            resume,
            uncertain
        );
        if let Some(limit) =
            self.time_limit.and_then(|limit| Duration::try_from_secs_f64(limit).ok())
        {
            search = search.time_limit(limit);
        }
        if is_forked() {
            search = search.threads(1);
        }
        if self.bar {
            search = search.progress_bar();
        }
        let (cancel, settings, raised) = (Cancel::new(), self.clone(), raised.clone());
        search.cancel_with(&cancel).observer(move |progress| {
            if let Err(error) = Python::attach(|py| settings.observe(py, progress)) {
                raised.get_or_init(|| error);
                cancel.cancel();
            }
        })
    }

    fn observe(&self, py: Python<'_>, progress: &Progress) -> PyResult<()> {
        py.check_signals()?;
        let Some(observer) = &self.observer else { return Ok(()) };
        let Progress { value, boxes, settled, elapsed, .. } = progress;
        observer.call1(py, (Interval(*value), boxes, settled, elapsed.as_secs_f64())).map(drop)
    }
}

impl Problem {
    fn system(&self) -> Search<'static, vopt::System> {
        self.model.system(Vec::<Expr>::new())
    }

    fn answer(
        &self,
        task: &str,
        settings: &Arc<Settings>,
        raised: &Raised,
    ) -> Result<Answer, vopt::Error> {
        if task == "roots" {
            return settings.apply(self.system(), raised).roots().map(Answer::Roots);
        }
        let mut search = settings.apply(self.model.objective(&self.objective), raised);
        if let Some(gap) = settings.gap {
            search = search.gap(gap);
        }
        if let Some(point) = &settings.x0 {
            search = search.start(point);
        }
        match task {
            "minimize" => search.minimize().map(Answer::Optimum),
            "maximize" => search.maximize().map(Answer::Optimum),
            "at_least" => search.prove_at_least(settings.bound).map(Answer::Verdict),
            "at_most" => search.prove_at_most(settings.bound).map(Answer::Verdict),
            "pave" => search.pave().map(Answer::Paving),
            _ => search.critical_points().map(Answer::Critical),
        }
    }
}

#[pymethods]
impl Problem {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn variables(
        &mut self,
        names: Vec<String>,
        ranges: Vec<(f64, f64)>,
        whole: Vec<bool>,
    ) -> Vec<Symbol> {
        let variable = |((name, range), whole)| match whole {
            true => self.model.integer(name, range).into(),
            false => self.model.variable(name, range).into(),
        };
        names.into_iter().zip(ranges).zip(whole).map(variable).collect()
    }

    /// Makes each condition a constraint.
    fn require(&mut self, conditions: Vec<Bound<'_, PyAny>>) -> PyResult<()> {
        for condition in conditions {
            for demand in Symbol::truth(&condition)?.demands.iter().flat_map(|all| all.iter()) {
                match demand {
                    Demand::AtMost(left, right) => self.model.at_most(left, right),
                    Demand::Equal(left, right) => self.model.equal(left, right),
                }
            }
        }
        Ok(())
    }

    /// Requires each expression to be zero, and each condition to hold.
    fn equate(&mut self, equations: Vec<Bound<'_, PyAny>>) -> PyResult<()> {
        for equation in equations {
            match Symbol::truth(&equation) {
                Ok(_) => self.require(vec![equation])?,
                Err(_) => self.model.equal(equation.extract::<Operand>()?.0, 0.0),
            }
        }
        Ok(())
    }

    fn set_objective(&mut self, objective: Operand) {
        self.objective = objective.0;
    }

    /// For each point, the enclosure of each expression there.
    fn evaluate(
        &self,
        expressions: Vec<Operand>,
        points: Vec<Vec<f64>>,
    ) -> PyResult<Vec<Vec<Interval>>> {
        let expressions: Vec<_> = expressions.into_iter().map(|operand| operand.0).collect();
        let values = self.model.__evaluate(&expressions, &points).map_err(value_error)?;
        Ok(values.into_iter().map(|row| row.into_iter().map(Interval).collect()).collect())
    }

    /// Runs a task, and gives the fields of its result. Ctrl-C stops it with its bounds so far.
    fn run<'py>(
        &self,
        py: Python<'py>,
        task: &str,
        settings: Settings,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (settings, raised) = (Arc::new(settings), Raised::default());
        let answer = detached(py, || self.answer(task, &settings, &raised))?;
        match raised.get() {
            // A search that ended by itself has no sign that it was interrupted.
            Some(error)
                if !error.is_instance_of::<PyKeyboardInterrupt>(py)
                    || answer.stats().stop.is_none() =>
            {
                return Err(error.clone_ref(py));
            }
            _ => {}
        }
        let fields = answer.fields(py)?;
        fields.set_item("_picture", Picture { problem: self.clone(), answer })?;
        Ok(fields.into_any())
    }
}

/// What it takes to draw a result later.
#[pyclass(frozen, module = "vopt._native")]
pub struct Picture {
    problem: Problem,
    answer: Answer,
}

#[pymethods]
impl Picture {
    fn svg(&self, py: Python<'_>, title: &str) -> PyResult<String> {
        let draw =
            |plot: vopt::plot::Plot<'_>| plot.title(title).window_around_result().landscape();
        let objective = || self.problem.model.objective(&self.problem.objective);
        detached(py, || match &self.answer {
            Answer::Optimum(best) => draw(objective().plot(best)),
            Answer::Critical(found) => draw(objective().plot(found)),
            Answer::Verdict(verdict) => draw(objective().plot(verdict)),
            Answer::Paving(paving) => draw(objective().plot(paving)),
            Answer::Roots(found) => draw(self.problem.system().plot(found)),
        })
    }
}

/// A picture of data with their fitted curve.
#[pyfunction]
pub fn draw_fit(
    title: &str,
    axes: [String; 2],
    data: Vec<(f64, f64)>,
    curve: Vec<(f64, f64)>,
) -> PyResult<String> {
    vopt::plot::fit(title, axes.each_ref().map(String::as_str), [false; 2], &data, &curve)
        .map_err(value_error)
}
