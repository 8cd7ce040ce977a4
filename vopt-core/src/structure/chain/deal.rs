//! Deals the boxes of a family out to all ranks, and collects the bounds on them.

use super::bound::{Bounds, Outcome, Ranges};
use super::family::Family;
use crate::Interval;
use crate::search::problem::Problem;
use crate::search::run::assistants::Assistants;
use crate::search::state::control::Control;
use crate::structure::affine::Affine;
use crate::structure::words::{Reader, Writer};

/// The fewest boxes that are worth a message, and the most that a rank takes between two looks at
/// the limits.
const HAND: (usize, usize) = (256, 1 << 14);

fn job(family: &Family<'_>, boxes: &[Ranges]) -> Vec<u8> {
    let mut job = Writer::default();
    job.word(family.number as u64);
    job.word(boxes.len() as u64);
    boxes.iter().flat_map(|ranges| &ranges[..family.width()]).for_each(|&range| job.range(range));
    job.0
}

fn read_job<'f>(
    mut job: Reader<'_>,
    families: &'f [Family<'f>],
) -> Option<(&'f Family<'f>, Vec<Ranges>)> {
    let family = families.get(job.index()?)?;
    let boxes = job.list(|job| {
        let mut ranges: Ranges = [Interval::ZERO; _];
        for range in &mut ranges[..family.width()] {
            *range = job.range()?;
        }
        Some(ranges)
    });
    Some((family, boxes?))
}

/// What another rank does with a job.
pub(super) fn answer(
    families: &[Family<'_>],
    (problem, control): (&Problem<'_>, &Control),
    job: &[u8],
) -> Vec<u8> {
    let (family, boxes) = read_job(Reader(job), families).expect("all ranks have one problem");
    // Rank 0 keeps the limits, and needs the whole answer.
    let control = Control { deadline: None, cancel: None, ..control.clone() };
    let mut answer = Writer::default();
    for outcome in family.outcomes(problem, &boxes, &control, control.thread_count()) {
        answer.word(outcome.is_some().into());
        if let Some(Bounds { affine, least, sample }) = outcome {
            [affine.constant, least, sample].into_iter().for_each(|x| answer.double(x));
            affine.slopes[..family.width()].iter().for_each(|&slope| answer.double(slope));
        }
    }
    answer.0
}

fn read_outcome(answer: &mut Reader<'_>, width: usize) -> Option<Outcome> {
    if answer.word()? == 0 {
        return Some(None);
    }
    let mut double = || answer.word().map(f64::from_bits);
    let (constant, least, sample) = (double()?, double()?, double()?);
    let mut affine = Affine { constant, ..Affine::default() };
    for slope in &mut affine.slopes[..width] {
        *slope = double()?;
    }
    Some(Some(Bounds { affine, least, sample }))
}

/// The outcome on each box, or `None` if it was interrupted. Rank 0 finds its part by `own`.
pub(super) fn outcomes(
    assistants: &Assistants<'_>,
    family: &Family<'_>,
    boxes: &[Ranges],
    own: impl Fn(&[Ranges]) -> Option<Vec<Outcome>>,
) -> Option<Vec<Outcome>> {
    let (post, mut outcomes) = (assistants.post, Vec::with_capacity(boxes.len()));
    let hand = boxes.len().div_ceil(post.size()).clamp(HAND.0, HAND.1);
    for deal in boxes.chunks(hand * post.size()) {
        let (kept, dealt) = deal.split_at(hand.min(deal.len()));
        let hands = || assistants.ranks().zip(dealt.chunks(hand));
        hands().for_each(|(rank, boxes)| post.send(rank, &job(family, boxes)));
        let kept = own(kept);
        // The answers are taken even after an interruption, or their senders would wait.
        let answers: Vec<_> = hands().map(|(rank, boxes)| (post.receive(rank), boxes)).collect();
        outcomes.extend(kept?);
        for (answer, boxes) in answers {
            let mut answer = Reader(&answer);
            let next = |_| read_outcome(&mut answer, family.width()).expect("each box is answered");
            outcomes.extend(boxes.iter().map(next));
        }
    }
    Some(outcomes)
}
