//! Groups of variables that share no term. Their minima add.

use super::terms::{self, Term};
use super::{Choice, Tick, combinations};
use crate::program::Outline;
use crate::search::cells::cell::centre;
use crate::search::problem::Problem;
use crate::search::regions::regions;
use crate::search::run::Run;
use crate::search::run::hooks::Codec;
use crate::search::state::control::Control;
use crate::{Interval, parallel};

/// With this many groups, each first gets one thread and so many boxes.
const SIDE_BY_SIDE: (usize, u64) = (16, 20_000);

#[derive(Default)]
pub(super) struct Group<'t> {
    variables: Vec<usize>,
    terms: Vec<&'t Term>,
}

/// Constant terms join the first group. A variable that no term reads is in none.
pub(super) fn of(terms: &[Term], variables: usize) -> Vec<Group<'_>> {
    let mut parents: Vec<_> = (0..variables).collect();
    let root = |parents: &mut [usize], mut i: usize| {
        while parents[i] != i {
            parents[i] = parents[parents[i]];
            i = parents[i];
        }
        i
    };
    for pair in terms.iter().flat_map(|term| term.variables.windows(2)) {
        let [a, b] = [pair[0], pair[1]].map(|i| root(&mut parents, i));
        parents[a.max(b)] = a.min(b);
    }
    let mut groups: Vec<Group<'_>> = (0..variables).map(|_| Group::default()).collect();
    let first = terms.iter().find_map(|term| term.variables.first()).copied().unwrap_or(0);
    for term in terms {
        let group =
            &mut groups[root(&mut parents, term.variables.first().copied().unwrap_or(first))];
        group.terms.push(term);
        group.variables.extend(&term.variables);
    }
    groups.retain(|group| !group.variables.is_empty());
    for group in &mut groups {
        group.variables.sort_unstable();
        group.variables.dedup();
    }
    groups
}

struct Solved {
    choices: Vec<Choice>,
    upper: f64,
    best: Option<Vec<f64>>,
    complete: bool,
    work: (u64, u64),
    /// Its search as bytes, if the whole one has a checkpoint.
    note: Vec<u8>,
}

impl Solved {
    /// Passes the counts and the note of the group at `place` to the run of the whole.
    fn record(&mut self, run: &mut Run<'_>, place: usize) {
        run.count(self.work.0, self.work.1);
        run.notes[place] = std::mem::take(&mut self.note);
    }
}

fn solve_one(
    whole: &Problem<'_>,
    group: &Group<'_>,
    count: usize,
    (codec, note): (Option<Codec>, &[u8]),
    control: &Control,
    tick: &mut dyn FnMut(),
) -> Solved {
    let program = terms::Part {
        terms: &group.terms,
        variables: &group.variables,
        library: whole.program.library(),
    };
    let bounds: Vec<_> = group.variables.iter().map(|&i| whole.start[i]).collect();
    // Even to begin on each of thousands of groups would make the result late.
    if control.time_left() == 0 {
        let choices = vec![Choice { ranges: bounds, lower: f64::NEG_INFINITY }];
        return Solved {
            choices,
            upper: f64::INFINITY,
            best: None,
            complete: false,
            work: (0, 0),
            note: note.into(),
        };
    }
    let outline = Outline::of(&program, bounds.len()).expect("the whole function was accepted");
    let integers: Vec<_> =
        (0..bounds.len()).filter(|&k| whole.is_integer(group.variables[k])).collect();
    let mut problem =
        Problem::new(&program, outline, (&bounds, &integers), whole.task, whole.table);
    (problem.tolerance, problem.resolution) = (whole.tolerance / count as f64, whole.resolution);
    problem.coarse = whole.coarse;
    let mut run = Run::new(&problem, control);
    run.codec = codec;
    let saved = codec.filter(|_| !note.is_empty()).and_then(|codec| (codec.decode)(&problem, note));
    let earlier_steps = saved.as_ref().map_or(0, |saved| saved.newton_steps);
    super::begin(&mut run, saved, &mut |_| tick());
    let stop = run.finish(|_| tick());
    let note =
        codec.filter(|_| run.own_boxes() > 0).map_or(note.into(), |codec| (codec.encode)(&run));
    let regions = regions(&mut run, stop).into_iter();
    Solved {
        choices: regions
            .map(|(cell, _)| Choice { ranges: cell.ranges.to_vec(), lower: cell.lower })
            .collect(),
        upper: run.shared.upper.get(),
        best: run.shared.best(),
        complete: stop.is_none(),
        work: (run.own_boxes(), run.newton_steps() - earlier_steps),
        note,
    }
}

/// Replaces the run's start box with the combinations of the groups' regions.
pub(super) fn solve(run: &mut Run<'_>, groups: &[Group<'_>], tick: &mut Tick<'_>) {
    let (problem, control) = (run.problem, Control { recorded: 0, ..run.control.clone() });
    let mut solved: Vec<Option<Solved>> = groups.iter().map(|_| None).collect();
    let codec = run.codec;
    run.notes.resize(groups.len(), Vec::new());
    if groups.len() >= SIDE_BY_SIDE.0 && control.box_limit == u64::MAX {
        let brief = Control { threads: Some(1), box_limit: SIDE_BY_SIDE.1, ..control.clone() };
        solved = parallel::map(
            control.thread_count(),
            groups.iter().zip(&run.notes),
            |(group, note)| {
                Some(solve_one(problem, group, groups.len(), (codec, note), &brief, &mut || {}))
            },
        );
        for (k, solved) in solved.iter_mut().flatten().enumerate() {
            solved.record(run, k);
        }
    }
    let (mut lists, mut upper, mut complete) = (Vec::new(), Interval::ZERO, true);
    let mut best = Some(
        problem
            .start
            .iter()
            .enumerate()
            .map(|(i, &range)| problem.clamp(i, centre(range)))
            .collect::<Vec<_>>(),
    );
    for (k, (group, earlier)) in groups.iter().zip(solved).enumerate() {
        let solved = earlier
            .filter(|solved| solved.complete || control.interruption().is_some())
            .unwrap_or_else(|| {
                let control = Control { box_limit: run.boxes_allowed(), ..control.clone() };
                let mut solved = solve_one(
                    problem,
                    group,
                    groups.len(),
                    (codec, &run.notes[k]),
                    &control,
                    &mut || tick(run),
                );
                solved.record(run, k);
                solved
            });
        upper += Interval::raw(f64::NEG_INFINITY, solved.upper);
        complete &= solved.complete;
        best = best.zip(solved.best).map(|(mut whole, part)| {
            group.variables.iter().zip(part).for_each(|(&i, x)| whole[i] = x);
            whole
        });
        lists.push((group.variables.as_slice(), solved.choices));
    }
    run.shared.upper.lower(upper.sup());
    if let Some(best) = best {
        run.shared.offer(upper.sup(), best.into_iter());
    }
    let known = run.waiting().map(|root| root.lower).fold(f64::NEG_INFINITY, f64::max);
    let mut cells = combinations(problem.root(), 0.0, &lists);
    cells.iter_mut().for_each(|cell| cell.lower = cell.lower.max(known));
    run.restart([]);
    if complete || codec.is_none() {
        run.notes.clear();
    }
    if complete { run.add_settled(cells) } else { run.add(cells) }
}
