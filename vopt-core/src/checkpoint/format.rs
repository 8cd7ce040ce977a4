//! The bytes of a checkpoint. Numbers are little-endian, and doubles keep every bit.

use std::io::{self, Cursor, Read, Seek, Write};

use twox_hash::XxHash3_128;

use super::Identity;
use crate::Interval;
use crate::search::cells::cell::{self, Cell, Ranges};
use crate::search::run::State;

pub(super) const MAGIC: &[u8; 8] = b"VOPTCKPT";
pub(super) const VERSION: u32 = 2;
pub(super) const NOT_OURS: &str = "it is not a vopt checkpoint";
const DAMAGED: &str = "it is cut short or damaged";

/// The size of the pieces in which a file is written and read. No second copy of a search is made.
const PIECE: usize = 1 << 16;
const CHECKSUM: usize = size_of::<u128>();

struct Writer<W> {
    sink: W,
    piece: Vec<u8>,
    hash: XxHash3_128,
}

impl<W: Write> Writer<W> {
    fn words(&mut self, words: impl IntoIterator<Item = u64>) {
        words.into_iter().for_each(|word| self.piece.extend_from_slice(&word.to_le_bytes()));
    }

    fn ranges(&mut self, ranges: &[Interval]) {
        self.words(ranges.iter().flat_map(|range| [range.inf().to_bits(), range.sup().to_bits()]));
    }

    fn cells<'c>(&mut self, cells: impl Iterator<Item = &'c Cell> + Clone) -> io::Result<()> {
        self.words([cells.clone().count() as u64]);
        for cell in cells {
            self.words([cell.lower.to_bits()]);
            self.piece.extend_from_slice(&cell.depth.to_le_bytes());
            self.piece.push(
                u8::from(cell.rough) | u8::from(cell.regular) << 1 | u8::from(cell.crowded) << 2,
            );
            self.ranges(&cell.ranges);
            if self.piece.len() >= PIECE {
                self.pass(&[])?;
            }
        }
        Ok(())
    }

    /// Writes out the piece, and then `more`.
    fn pass(&mut self, more: &[u8]) -> io::Result<()> {
        for bytes in [&self.piece[..], more] {
            self.hash.write(bytes);
            self.sink.write_all(bytes)?;
        }
        self.piece.clear();
        Ok(())
    }
}

/// Writes the bounds and counts of `state`, with these waiting cells, leaves and notes.
pub(super) fn write<'c>(
    sink: impl Write,
    (identity, start): (&Identity, &[Interval]),
    state: &State,
    (waiting, leaves): (
        impl Iterator<Item = &'c Cell> + Clone,
        impl Iterator<Item = &'c Cell> + Clone,
    ),
    notes: &[Vec<u8>],
) -> io::Result<()> {
    let mut writer = Writer { sink, piece: MAGIC.to_vec(), hash: XxHash3_128::new() };
    writer.piece.extend([VERSION, identity.task].map(u32::to_le_bytes).as_flattened());
    writer.piece.extend([identity.function, identity.data].map(u128::to_le_bytes).as_flattened());
    writer.words([start.len() as u64]);
    writer.ranges(start);
    let (upper, floor) = (state.upper.to_bits(), state.floor.to_bits());
    writer.words([
        upper,
        floor,
        state.loose,
        state.reopenings.into(),
        state.boxes,
        state.newton_steps,
    ]);
    writer.cells(waiting)?;
    writer.cells(leaves)?;
    let best = || state.best.iter().flat_map(|(value, point)| [value].into_iter().chain(point));
    writer.words([best().count() as u64]);
    writer.words(best().map(|x| x.to_bits()).chain([notes.len() as u64]));
    for note in notes {
        writer.words([note.len() as u64]);
        writer.pass(note)?;
    }
    writer.pass(&[])?;
    writer.sink.write_all(&writer.hash.finish_128().to_le_bytes())
}

pub(crate) fn encode(identity: &Identity, start: &[Interval], state: &State) -> Vec<u8> {
    let (mut bytes, cells) = (Vec::new(), (state.waiting.iter(), state.leaves.iter()));
    write(&mut bytes, (identity, start), state, cells, &state.notes).expect("a vector takes all");
    bytes
}

/// What is left of a checkpoint.
struct Reader<R>(io::Take<R>);

type Parsed<T> = Result<T, &'static str>;

impl<R: Read> Reader<R> {
    fn take<const N: usize>(&mut self) -> Parsed<[u8; N]> {
        let mut bytes = [0; N];
        self.0.read_exact(&mut bytes).map(|()| bytes).map_err(|_| DAMAGED)
    }

    fn bytes(&mut self, count: u64) -> Parsed<Vec<u8>> {
        let mut bytes = vec![0; count.min(self.0.limit() + 1) as usize];
        self.0.read_exact(&mut bytes).map(|()| bytes).map_err(|_| DAMAGED)
    }

    /// Whether the rest ends with the hash of `head` and all between.
    fn is_intact(&mut self, head: &[u8]) -> Parsed<bool> {
        let mut hash = XxHash3_128::new();
        hash.write(head);
        while self.0.limit() > CHECKSUM as u64 {
            hash.write(&self.bytes((self.0.limit() - CHECKSUM as u64).min(PIECE as u64))?);
        }
        Ok(hash.finish_128() == u128::from_le_bytes(self.take()?))
    }

    /// A count, small enough that sums of such cannot overflow.
    fn count(&mut self) -> Parsed<u64> {
        Some(u64::from_le_bytes(self.take()?)).filter(|&count| count < 1 << 56).ok_or(DAMAGED)
    }

    fn double(&mut self) -> Parsed<f64> {
        Some(f64::from_le_bytes(self.take()?)).filter(|x| !x.is_nan()).ok_or(DAMAGED)
    }

    /// Reads as many items as the count says. Memory grows with what is read, not with the count.
    fn list<T, L: FromIterator<T>>(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<L> {
        (0..self.count()?).map(|_| item(self)).collect()
    }

    fn range(&mut self) -> Parsed<Interval> {
        Interval::new(self.double()?, self.double()?).map_err(|_| DAMAGED)
    }

    /// Reads what the checkpoint is for, and says how that differs from this problem.
    fn check_problem(&mut self, identity: &Identity, start: &[Interval]) -> Parsed<()> {
        let task = u32::from_le_bytes(self.take()?);
        let [function, data] = [self.take()?, self.take()?].map(u128::from_le_bytes);
        let differences = [
            (task != identity.task, "it is for another task"),
            (self.list::<_, Vec<_>>(Self::range)? != start, "it is for other bounds"),
            (
                function != identity.function && data != identity.data,
                "it is for another function, or for data of another shape",
            ),
            (
                data != identity.data,
                "it is for other values of the parameters or constants, or for another question",
            ),
        ];
        differences
            .into_iter()
            .find(|difference| difference.0)
            .map_or(Ok(()), |difference| Err(difference.1))
    }

    /// A value and a point of the start box, or nothing.
    fn best(&mut self, start: &[Interval]) -> Parsed<Option<(f64, Vec<f64>)>> {
        let numbers: Vec<_> = self.list(Self::double)?;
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

/// How the problem of the checkpoint in `source` differs from this one, if it has a readable header.
pub(super) fn other_problem(
    source: impl Read,
    length: u64,
    identity: &dyn Fn(u32) -> Identity,
    start: &[Interval],
) -> Option<&'static str> {
    let mut reader = Reader(source.take(length));
    reader.take::<{ MAGIC.len() }>().ok()?;
    match u32::from_le_bytes(reader.take().ok()?) {
        version @ ..=VERSION => reader
            .check_problem(&identity(version), start)
            .err()
            .filter(|reason| *reason != DAMAGED),
        _ => Some("it is from a newer vopt"),
    }
}

pub(crate) fn decode(
    bytes: &[u8],
    identity: &dyn Fn(u32) -> Identity,
    start: &[Interval],
) -> Result<State, String> {
    read(Cursor::new(bytes), bytes.len() as u64, identity, start)
}

/// The state in `source`, or why it cannot serve the problem of this start box, which has the
/// given identity in each version of the format.
pub(super) fn read(
    mut source: impl Read + Seek,
    length: u64,
    identity: &dyn Fn(u32) -> Identity,
    start: &[Interval],
) -> Result<State, String> {
    let mut reader = Reader(source.by_ref().take(length));
    if reader.take()? != *MAGIC {
        return Err(NOT_OURS.into());
    }
    let version = u32::from_le_bytes(reader.take()?);
    if version > VERSION {
        return Err(format!(
            "it has format version {version}, from a newer vopt; this one reads up to {VERSION}"
        ));
    }
    let (head, rest) = ([&MAGIC[..], &version.to_le_bytes()].concat(), reader.0.limit());
    if !reader.is_intact(&head)? {
        return Err(format!("{DAMAGED}: the checksum does not match"));
    }
    source.seek(io::SeekFrom::Start(head.len() as u64)).map_err(|error| error.to_string())?;
    let mut reader = Reader(source.take(rest));
    reader.check_problem(&identity(version), start)?;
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
        notes: if version > 1 {
            reader.list(|reader| reader.count().and_then(|count| reader.bytes(count)))?
        } else {
            Vec::new()
        },
    };
    let whole = reader.0.limit() == CHECKSUM as u64 && state.upper > f64::NEG_INFINITY;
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
            (0..count).map(cell).collect::<Vec<_>>()
        };
        State {
            waiting: cells(5).into_iter().collect(),
            leaves: cells(2),
            upper: 0.1,
            floor: f64::NEG_INFINITY,
            boxes: 9,
            best: Some((0.1, vec![1.0, -2.5])),
            notes: vec![vec![], vec![7; 3]],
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
