//! The bytes of a checkpoint. Numbers are little-endian, and doubles keep every bit.

use twox_hash::XxHash3_128;

use super::Identity;
use crate::Interval;
use crate::search::cells::cell::{self, Cell, Ranges};
use crate::search::run::State;

pub(super) const MAGIC: &[u8; 8] = b"VOPTCKPT";
pub(super) const VERSION: u32 = 2;
pub(super) const NOT_OURS: &str = "it is not a vopt checkpoint";
const DAMAGED: &str = "it is cut short or damaged";

fn put_ranges(bytes: &mut Vec<u8>, ranges: &[Interval]) {
    for range in ranges {
        bytes.extend_from_slice(&range.inf().to_le_bytes());
        bytes.extend_from_slice(&range.sup().to_le_bytes());
    }
}

pub(crate) fn encode(identity: &Identity, start: &[Interval], state: &State) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(
        256 + (state.waiting.len() + state.leaves.len()) * (13 + 16 * start.len()),
    );
    bytes.extend(MAGIC);
    bytes.extend(VERSION.to_le_bytes());
    bytes.extend(identity.task.to_le_bytes());
    bytes.extend([identity.function, identity.data].map(u128::to_le_bytes).as_flattened());
    bytes.extend((start.len() as u64).to_le_bytes());
    put_ranges(&mut bytes, start);
    let (upper, floor) = (state.upper.to_bits(), state.floor.to_bits());
    let words =
        [upper, floor, state.loose, state.reopenings.into(), state.boxes, state.newton_steps];
    bytes.extend(words.map(u64::to_le_bytes).as_flattened());
    for cells in [&state.waiting, &state.leaves] {
        bytes.extend((cells.len() as u64).to_le_bytes());
        for cell in cells {
            bytes.extend_from_slice(&cell.lower.to_le_bytes());
            bytes.extend_from_slice(&cell.depth.to_le_bytes());
            bytes.push(
                u8::from(cell.rough) | u8::from(cell.regular) << 1 | u8::from(cell.crowded) << 2,
            );
            put_ranges(&mut bytes, &cell.ranges);
        }
    }
    let best: Vec<_> =
        state.best.iter().flat_map(|(value, point)| [value].into_iter().chain(point)).collect();
    bytes.extend((best.len() as u64).to_le_bytes());
    bytes.extend(best.into_iter().flat_map(|x| x.to_le_bytes()));
    let checksum = XxHash3_128::oneshot(&bytes);
    bytes.extend(checksum.to_le_bytes());
    bytes
}

struct Reader<'b>(&'b [u8]);

type Parsed<T> = Result<T, &'static str>;

impl Reader<'_> {
    fn take<const N: usize>(&mut self) -> Parsed<[u8; N]> {
        let (head, rest) = self.0.split_first_chunk().ok_or(DAMAGED)?;
        self.0 = rest;
        Ok(*head)
    }

    /// A count, small enough that sums of such cannot overflow.
    fn count(&mut self) -> Parsed<u64> {
        Some(u64::from_le_bytes(self.take()?)).filter(|&count| count < 1 << 56).ok_or(DAMAGED)
    }

    fn double(&mut self) -> Parsed<f64> {
        Some(f64::from_le_bytes(self.take()?)).filter(|x| !x.is_nan()).ok_or(DAMAGED)
    }

    /// Reads as many items as the count says. Memory grows with what is read, not with the count.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        (0..self.count()?).map(|_| item(self)).collect()
    }

    fn range(&mut self) -> Parsed<Interval> {
        Interval::new(self.double()?, self.double()?).map_err(|_| DAMAGED)
    }

    /// A value and a point of the start box, or nothing.
    fn best(&mut self, start: &[Interval]) -> Parsed<Option<(f64, Vec<f64>)>> {
        let numbers = self.list(Self::double)?;
        let Some((&value, point)) = numbers.split_first() else { return Ok(None) };
        let inside = point.len() == start.len()
            && start.iter().zip(point).all(|(range, &x)| range.contains(x));
        if inside && value.is_finite() { Ok(Some((value, point.to_vec()))) } else { Err(DAMAGED) }
    }

    fn cell(&mut self, start: &[Interval]) -> Parsed<Cell> {
        let (lower, depth, [flags]) =
            (self.double()?, u32::from_le_bytes(self.take()?), self.take()?);
        let ranges = start.iter().map(|_| self.range()).collect::<Parsed<Ranges>>()?;
        if lower == f64::INFINITY || !cell::inside(&ranges, start) {
            return Err(DAMAGED);
        }
        let (rough, regular, crowded) = (flags & 1 != 0, flags & 2 != 0, flags & 4 != 0);
        Ok(Cell { ranges, lower, depth: depth.min(1 << 30), rough, regular, crowded, stuck: false })
    }
}

/// The state in `bytes`, or why it cannot serve the problem of this start box, which has the
/// given identity in each version of the format.
pub(crate) fn decode(
    bytes: &[u8],
    identity: &dyn Fn(u32) -> Identity,
    start: &[Interval],
) -> Result<State, String> {
    let mut reader = Reader(bytes);
    if reader.take()? != *MAGIC {
        return Err(NOT_OURS.into());
    }
    let version = u32::from_le_bytes(reader.take()?);
    if version > VERSION {
        return Err(format!(
            "it has format version {version}, from a newer vopt; this one reads up to {VERSION}"
        ));
    }
    let (body, checksum) = bytes.split_last_chunk().ok_or(DAMAGED)?;
    if XxHash3_128::oneshot(body) != u128::from_le_bytes(*checksum) {
        return Err(format!("{DAMAGED}: the checksum does not match"));
    }
    let task = u32::from_le_bytes(reader.take()?);
    let [function, data] = [reader.take()?, reader.take()?].map(u128::from_le_bytes);
    let identity = identity(version);
    let differences = [
        (task != identity.task, "it is for another task"),
        (reader.list(Reader::range)? != start, "it is for other bounds"),
        (
            function != identity.function && data != identity.data,
            "it is for another function, or for data of another shape",
        ),
        (
            data != identity.data,
            "it is for other values of the parameters or constants, or for another question",
        ),
    ];
    if let Some((_, reason)) = differences.into_iter().find(|difference| difference.0) {
        return Err(reason.into());
    }
    let state = State {
        upper: reader.double()?,
        floor: reader.double()?,
        loose: reader.count()?,
        reopenings: reader.count()?.min(1 << 16) as u32,
        boxes: reader.count()?,
        newton_steps: reader.count()?,
        waiting: reader.list(|reader| reader.cell(start))?,
        leaves: reader.list(|reader| reader.cell(start))?,
        best: if version > 1 { reader.best(start)? } else { None },
    };
    let whole = reader.0.len() == checksum.len() && state.upper > f64::NEG_INFINITY;
    if whole { Ok(state) } else { Err(DAMAGED.into()) }
}

#[cfg(test)]
mod tests {
    use rand::Rng;

    use super::*;
    use crate::testing::{Random, double, interval, scaled, seeded};

    const IDENTITY: Identity = Identity { task: 1, function: 2, data: 3 };
    const START: [Interval; 2] = [Interval::ENTIRE; 2];

    fn state(random: &mut Random) -> State {
        let mut cells = |count| {
            let cell = |_| {
                let ranges = START.iter().map(|_| interval(random)).collect();
                Cell {
                    lower: double(random),
                    rough: random.random(),
                    crowded: random.random(),
                    ..Cell::new(ranges)
                }
            };
            (0..count).map(cell).collect()
        };
        State {
            waiting: cells(5),
            leaves: cells(2),
            upper: 0.1,
            floor: f64::NEG_INFINITY,
            boxes: 9,
            best: Some((0.1, vec![1.0, -2.5])),
            ..State::default()
        }
    }

    #[test]
    fn every_bit_comes_back_and_every_cut_or_changed_byte_is_refused() {
        let state = state(&mut seeded(1));
        let bytes = encode(&IDENTITY, &START, &state);
        assert_eq!(decode(&bytes, &|_| IDENTITY, &START), Ok(state));
        for at in 0..bytes.len() {
            assert!(decode(&bytes[..at], &|_| IDENTITY, &START).is_err(), "cut at {at}");
            let mut changed = bytes.clone();
            changed[at] ^= 1 << (at % 8);
            assert!(decode(&changed, &|_| IDENTITY, &START).is_err(), "changed at {at}");
        }
    }

    #[test]
    fn garbage_under_a_right_checksum_gives_an_error_or_a_state_in_proportion() {
        let mut random = seeded(2);
        for _ in 0..scaled(20_000) {
            let mut bytes = encode(&IDENTITY, &START, &state(&mut random));
            bytes.truncate(bytes.len() - 16);
            for _ in 0..random.random_range(1..4) {
                let at = random.random_range(0..bytes.len());
                bytes[at] = if random.random() { random.random() } else { 0xff };
            }
            bytes.extend(XxHash3_128::oneshot(&bytes).to_le_bytes());
            if let Ok(state) = decode(&bytes, &|_| IDENTITY, &START) {
                assert!(state.waiting.len() + state.leaves.len() <= bytes.len() / 45);
                let mut ranges = state.waiting.iter().flat_map(|cell| &cell.ranges);
                assert!(ranges.all(|range| range.inf() <= range.sup()) && !state.upper.is_nan());
            }
        }
    }
}
