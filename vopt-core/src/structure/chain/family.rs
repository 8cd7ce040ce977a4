//! Factors that are the same function of their variables, as the terms of a loop often are. They
//! share one evaluation of each box.

use rustc_hash::FxHashMap;

use super::bound::{self, Outcome, Ranges};
use super::deal;
use super::grid::{Grid, Legacy, goes_on};
use super::sharpen::sharpen;
use crate::evaluator::Evaluator;
use crate::search::problem::Problem;
use crate::search::run::assistants::Assistants;
use crate::search::state::control::Control;
use crate::structure::affine::{Placement, sum_below};
use crate::structure::terms::{self, Term};
use crate::structure::tree::{Factor, Tree, WIDTH};
use crate::{Interval, parallel};

/// A family with so many tuples is worth all threads and ranks.
const LARGE: usize = 512;

pub(super) struct Family<'f> {
    /// Its place among all families.
    pub number: usize,
    /// Those of its first member.
    terms: Vec<&'f Term>,
    /// Each with the number of its cluster.
    members: Vec<(usize, &'f Factor)>,
}

pub(super) fn of<'f>(tree: &'f Tree, terms: &'f [Term]) -> Vec<Family<'f>> {
    let (mut families, mut numbers) = (Vec::new(), FxHashMap::default());
    for (k, cluster) in tree.0.iter().enumerate() {
        for factor in &cluster.factors {
            let terms: Vec<_> = factor.terms.iter().map(|&k| &terms[k]).collect();
            let number =
                *numbers.entry(terms::form(&terms, &factor.variables)).or_insert_with(|| {
                    families.push(Family { number: families.len(), terms, members: Vec::new() });
                    families.len() - 1
                });
            families[number].members.push((k, factor));
        }
    }
    families
}

/// The distinct boxes of a family's tuples.
#[derive(Default)]
struct Boxes {
    ranges: Vec<Ranges>,
    legacies: Vec<Legacy>,
    /// For each member, the box of each tuple.
    numbers: Vec<Vec<u32>>,
}

impl Family<'_> {
    /// The number of its variables.
    pub fn width(&self) -> usize {
        self.members[0].1.variables.len()
    }

    fn program<'p>(&'p self, problem: &'p Problem<'_>) -> terms::Part<'p> {
        let variables = &self.members[0].1.variables;
        terms::Part { terms: &self.terms, variables, library: problem.program.library() }
    }

    fn evaluator<'e>(&self, problem: &Problem<'_>, program: &'e terms::Part<'_>) -> Evaluator<'e> {
        Evaluator::new(program, self.width(), problem.task.negates(), problem.table, None)
    }

    /// The outcome on each box, or on fewer if it is interrupted.
    pub fn outcomes(
        &self,
        problem: &Problem<'_>,
        boxes: &[Ranges],
        control: &Control,
        threads: usize,
    ) -> Vec<Outcome> {
        let program = self.program(problem);
        parallel::map_runs(threads, boxes, 128, |boxes| {
            bound::all(&mut self.evaluator(problem, &program), boxes, control)
        })
    }

    fn tuples(&self, grid: &Grid<'_>) -> usize {
        self.members.iter().map(|&(k, _)| grid.tuples[k].len()).sum()
    }

    fn boxes(&self, grid: &Grid<'_>, legacies: &[Vec<Legacy>], control: &Control) -> Option<Boxes> {
        let (mut boxes, mut keys) = (Boxes::default(), Vec::new());
        let (mut names, mut numbers) = (FxHashMap::default(), FxHashMap::default());
        for &(k, factor) in &self.members {
            goes_on(control, grid.tuples[k].len())?;
            let cluster = &grid.tree.0[k];
            let places = cluster.places(&factor.variables);
            let repeats = self.members.len() > 1 || places.len() < cluster.variables.len();
            // Equal cells get one name, whichever variable they belong to.
            let mut name = |cell: &Interval| {
                let next = names.len() as u32;
                *names.entry([cell.inf(), cell.sup()].map(f64::to_bits)).or_insert(next)
            };
            let of_variable = |&i: &usize| grid.cells[i].iter().map(&mut name).collect::<Vec<_>>();
            let names: Vec<_> = factor.variables.iter().map(of_variable).collect();
            let mut guess = 0;
            let each = grid.tuples[k].iter().zip(&legacies[k]).map(|(tuple, &legacy)| {
                let cell = |j: usize| places.get(j).map(|&place| tuple.cells[place] as usize);
                let key: [_; WIDTH] = std::array::from_fn(|j| cell(j).map_or(0, |c| names[j][c]));
                let number = match keys.get(guess) {
                    Some(next) if *next == key => guess,
                    _ if repeats => *numbers.entry(key).or_insert(keys.len() as u32) as usize,
                    _ => keys.len(),
                };
                if number == keys.len() {
                    let range = |j| cell(j).map(|cell| grid.cells[factor.variables[j]][cell]);
                    boxes.ranges.push(std::array::from_fn(|j| range(j).unwrap_or(Interval::ZERO)));
                    boxes.legacies.push(Legacy { need: f32::NEG_INFINITY, ..Legacy::NONE });
                    keys.push(key);
                }
                // A legacy speaks of all the cluster's terms.
                let own = if cluster.factors.len() == 1 { legacy } else { Legacy::NONE };
                let Legacy { least, need } = &mut boxes.legacies[number];
                (*least, *need) = (least.max(own.least), need.max(own.need));
                guess = number + 1;
                number as u32
            });
            let each = each.collect();
            boxes.numbers.push(each);
        }
        Some(boxes)
    }

    /// The outcome on each distinct box, and for each member the box of each tuple.
    fn evaluate(
        &self,
        grid: &Grid<'_>,
        (legacies, negligible): (&[Vec<Legacy>], f64),
        control: &Control,
        (threads, assistants): (usize, Option<&Assistants<'_>>),
    ) -> Option<(Vec<Outcome>, Vec<Vec<u32>>)> {
        control.interruption().is_none().then_some(())?;
        let problem = grid.problem;
        let (program, boxes) = (self.program(problem), self.boxes(grid, legacies, control)?);
        let own = |boxes: &[Ranges]| {
            Some(self.outcomes(problem, boxes, control, threads))
                .filter(|outcomes| outcomes.len() == boxes.len())
        };
        let mut outcomes = match assistants {
            Some(assistants) => deal::outcomes(assistants, self, &boxes.ranges, own),
            None => own(&boxes.ranges),
        }?;
        let budget = boxes.ranges.len() / 2 + self.tuples(grid) / 8;
        sharpen(
            &|| self.evaluator(problem, &program),
            (&boxes.ranges, &boxes.legacies),
            &mut outcomes,
            (negligible, budget),
            control,
            threads,
        );
        Some((outcomes, boxes.numbers))
    }

    /// Adds the outcomes to the tuples, with a NaN sample where a term is defined nowhere. It leaves
    /// some out if it is interrupted.
    fn add(
        &self,
        grid: &mut Grid<'_>,
        (outcomes, numbers): (Vec<Outcome>, Vec<Vec<u32>>),
        (control, threads): (&Control, usize),
    ) {
        let mut members = self.members.iter().zip(&numbers).peekable();
        let mut jobs = Vec::new();
        for (k, own) in grid.tuples.iter_mut().enumerate().skip(self.members[0].0) {
            let factors: Vec<_> =
                std::iter::from_fn(|| members.next_if(|(member, _)| member.0 == k)).collect();
            jobs.extend((!factors.is_empty()).then_some((&grid.tree.0[k], own, factors)));
            if members.peek().is_none() {
                break;
            }
        }
        parallel::for_each(threads, jobs.into_iter(), |(cluster, tuples, factors)| {
            if goes_on(control, tuples.len()).is_none() {
                return;
            }
            for ((_, factor), numbers) in factors {
                let placement = Placement::of(0.., cluster.places(&factor.variables));
                for (tuple, &number) in tuples.iter_mut().zip(numbers) {
                    let Some(bounds) = &outcomes[number as usize] else {
                        tuple.sample = f64::NAN;
                        continue;
                    };
                    tuple.bound = tuple.bound.plus(1.0, &bounds.affine.placed(placement));
                    tuple.floor = sum_below(tuple.floor, bounds.least);
                    tuple.sample += bounds.sample;
                    tuple.own = (tuple.least() as f32).next_down();
                }
            }
        });
    }
}

/// Bounds the new tuples, and drops those where a term is defined nowhere. `None` if it was
/// interrupted.
pub(super) fn bound_all(
    families: &[Family<'_>],
    grid: &mut Grid<'_>,
    legacies: (&[Vec<Legacy>], f64),
    control: &Control,
    (threads, assistants): (usize, Option<&Assistants<'_>>),
) -> Option<()> {
    let (large, small): (Vec<_>, Vec<_>) =
        families.iter().partition(|family| family.tuples(grid) >= LARGE);
    for wave in large.chunks(1).chain(small.chunks(256)) {
        let each = if wave.len() == 1 { threads } else { 1 };
        let results = match wave {
            [family] => vec![family.evaluate(grid, legacies, control, (threads, assistants))],
            _ => parallel::map(threads, wave.iter(), |family| {
                family.evaluate(grid, legacies, control, (1, None))
            }),
        };
        for (family, result) in wave.iter().zip(results) {
            family.add(grid, result?, (control, each));
        }
        control.interruption().is_none().then_some(())?;
    }
    parallel::for_each(threads, grid.tuples.iter_mut(), |tuples| {
        tuples.retain(|tuple| !tuple.sample.is_nan());
    });
    Some(())
}
