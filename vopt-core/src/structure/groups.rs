//! Groups of variables that share no term. Their minima add.

use std::time::Duration;

use super::terms::{self, Term};
use super::words::{Reader, Writer};
use super::{Choice, Tick, combinations};
use crate::program::Outline;
use crate::search::cells::cell::centre;
use crate::search::problem::Problem;
use crate::search::regions::regions;
use crate::search::run::Run;
use crate::search::run::assistants::Assistants;
use crate::search::run::hooks::{Codec, Post};
use crate::search::state::control::{Cancel, Control};
use crate::{Interval, parallel};

/// With this many groups, each first gets one thread and so many boxes.
const SIDE_BY_SIDE: (usize, u64) = (16, 20_000);
/// The groups that each thread takes side by side between two ticks.
const WAVE: usize = 32;
/// The pause between two looks for another rank's answer.
const PAUSE: Duration = Duration::from_micros(200);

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
    /// Its search as bytes, if there is a codec and the search has got further.
    note: Option<Vec<u8>>,
}

impl Solved {
    /// Passes the counts and the note of the group at `place` to the run of the whole.
    fn record(&mut self, run: &mut Run<'_>, place: usize) {
        run.count(self.work.0, self.work.1);
        if let Some(note) = self.note.take() {
            run.notes[place] = note;
        }
    }
}

fn solve_one(
    whole: &Problem<'_>,
    group: &Group<'_>,
    count: usize,
    (codec, note): (Option<Codec>, &[u8]),
    control: &Control,
    tick: &mut Tick<'_>,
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
            note: None,
        };
    }
    let outline = Outline::of(&program, bounds.len()).expect("the whole function was accepted");
    let integers: Vec<_> =
        (0..bounds.len()).filter(|&k| whole.is_integer(group.variables[k])).collect();
    let mut problem = Problem::new(
        &program,
        outline,
        (&bounds, &integers),
        whole.task,
        whole.table,
        whole.memory,
        Some(control),
    );
    (problem.tolerance, problem.resolution) = (whole.tolerance / count as f64, whole.resolution);
    problem.coarse = whole.coarse;
    let mut run = Run::new(&problem, control);
    run.codec = codec;
    let saved = codec.filter(|_| !note.is_empty()).and_then(|codec| (codec.decode)(&problem, note));
    let earlier_steps = saved.as_ref().map_or(0, |saved| saved.newton_steps);
    super::begin(&mut run, saved, None, tick);
    let stop = run.finish(|run| tick(run));
    let note = codec.filter(|_| run.own_boxes() > 0).map(|codec| (codec.encode)(&run));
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

/// Searches the groups at these `places`, each from its note in the run.
fn solve_some(
    run: &mut Run<'_>,
    (groups, places): (&[Group<'_>], &[usize]),
    (codec, control): (Option<Codec>, &Control),
    tick: &mut Tick<'_>,
) -> Vec<Solved> {
    let problem = run.problem;
    // A group's old note and its new one may each take as much memory as its boxes.
    let memory_limit = control.memory_limit / if codec.is_some() { 3 } else { 1 };
    let control = Control { recorded: 0, memory_limit, workspace: 0, ..control.clone() };
    let mut brief = Vec::new();
    if groups.len() >= SIDE_BY_SIDE.0 && control.box_limit == u64::MAX {
        let threads = control.thread_count();
        let control = Control { threads: Some(1), box_limit: SIDE_BY_SIDE.1, ..control.clone() };
        for wave in places.chunks(WAVE * threads) {
            let mut solved = parallel::map(threads, wave.iter(), |&k| {
                let note = (codec, &run.notes[k][..]);
                solve_one(problem, &groups[k], groups.len(), note, &control, &mut |_| {})
            });
            solved.iter_mut().zip(wave).for_each(|(solved, &k)| solved.record(run, k));
            brief.append(&mut solved);
            tick(run);
        }
    }
    let mut brief = brief.into_iter();
    let each = places.iter().map(|&k| {
        let earlier = brief.next();
        earlier.filter(|solved| solved.complete || control.interruption().is_some()).unwrap_or_else(
            || {
                let control = Control { box_limit: run.boxes_allowed(), ..control.clone() };
                let (note, mut noted) = (run.notes[k].clone(), 0);
                // A checkpoint holds a group as it was noted last, so a kill loses a ninth of its work.
                let mut tick = |part: &Run<'_>| {
                    if let Some(codec) = run.codec.filter(|_| part.own_boxes() > noted + noted / 8)
                    {
                        (noted, run.notes[k]) = (part.own_boxes(), Vec::new());
                        run.notes[k] = (codec.encode)(part);
                    }
                    tick(run);
                };
                let mut solved = solve_one(
                    problem,
                    &groups[k],
                    groups.len(),
                    (codec, &note),
                    &control,
                    &mut tick,
                );
                solved.record(run, k);
                solved
            },
        )
    });
    each.collect()
}

/// The places of the groups that one rank searches.
fn dealt_to(rank: usize, post: &dyn Post, groups: &[Group<'_>]) -> Vec<usize> {
    (rank..groups.len()).step_by(post.size()).collect()
}

fn notes_as_message(run: &Run<'_>, places: &[usize]) -> Vec<u8> {
    let mut message = Writer::default();
    places.iter().for_each(|&k| message.bytes(&run.notes[k]));
    message.0
}

fn take_notes(run: &mut Run<'_>, places: &[usize], message: &[u8]) {
    let mut message = Reader(message);
    places.iter().for_each(|&k| run.notes[k] = message.bytes().expect("each group has a note"));
}

/// What another rank does with its groups: it takes their notes, and gives back later ones.
pub(super) fn assist(
    run: &mut Run<'_>,
    groups: &[Group<'_>],
    (post, codec): (&dyn Post, Codec),
    job: &[u8],
) -> Vec<u8> {
    let (places, cancel) = (dealt_to(post.rank(), post, groups), Cancel::new());
    run.notes.resize(groups.len(), Vec::new());
    take_notes(run, &places, job);
    let control = Control { cancel: Some(cancel.clone()), ..run.control.clone() };
    solve_some(run, (groups, &places), (Some(codec), &control), &mut |run| {
        if post.has_message(0) || run.control.interruption().is_some() {
            cancel.cancel();
        }
    });
    let answer = notes_as_message(run, &places);
    run.notes.clear();
    answer
}

/// Searches all groups, with each rank on its share. Rank 0 then takes up the others' notes, which
/// is quick for the groups that they have finished.
fn solve_together(
    run: &mut Run<'_>,
    groups: &[Group<'_>],
    assistants: &Assistants<'_>,
    tick: &mut Tick<'_>,
) -> Vec<Solved> {
    let (post, control) = (assistants.post, run.control);
    let shares: Vec<_> =
        (0..post.size().min(groups.len())).map(|rank| dealt_to(rank, post, groups)).collect();
    let others = || shares.iter().enumerate().skip(1);
    others().for_each(|(rank, places)| post.send(rank, &notes_as_message(run, places)));
    let mut solved = vec![solve_some(run, (groups, &shares[0]), (run.codec, control), tick)];
    for (rank, places) in others() {
        while !post.has_message(rank) {
            tick(run);
            if control.interruption().is_some() {
                assistants.dismiss();
            }
            std::thread::sleep(PAUSE);
        }
        take_notes(run, places, &post.receive(rank));
        solved.push(solve_some(run, (groups, places), (Some(assistants.codec), control), tick));
    }
    let mut solved: Vec<_> = shares.iter().flatten().zip(solved.into_iter().flatten()).collect();
    solved.sort_by_key(|group| group.0);
    solved.into_iter().map(|group| group.1).collect()
}

/// Replaces the run's start box with the combinations of the groups' regions.
pub(super) fn solve(
    run: &mut Run<'_>,
    groups: &[Group<'_>],
    assistants: Option<&Assistants<'_>>,
    tick: &mut Tick<'_>,
) {
    let (problem, codec) = (run.problem, run.codec);
    run.notes.resize(groups.len(), Vec::new());
    let solved = match assistants {
        Some(assistants) => solve_together(run, groups, assistants, tick),
        None => {
            let all: Vec<_> = (0..groups.len()).collect();
            solve_some(run, (groups, &all), (codec, run.control), tick)
        }
    };
    let (mut lists, mut upper, mut complete) = (Vec::new(), Interval::ZERO, true);
    let mut best = Some(
        problem
            .start
            .iter()
            .enumerate()
            .map(|(i, &range)| problem.clamp(i, centre(range)))
            .collect::<Vec<_>>(),
    );
    for (group, solved) in groups.iter().zip(solved) {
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
