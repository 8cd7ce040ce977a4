//! Reads files as people save them, and keeps their words harmless on a terminal.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::Error;

/// The largest file that is read, in bytes.
const LARGEST: u64 = 256 << 20;

/// The bytes of a file, or of standard input if the path is `-`.
pub fn read(path: &Path) -> Result<Vec<u8>, Error> {
    let failed = |error| Error::in_file(path, error);
    let too_large = || Error::in_file(path, format!("it is larger than {} MiB", LARGEST >> 20));
    let source: Box<dyn Read> = if path == Path::new("-") {
        Box::new(std::io::stdin())
    } else {
        let file = File::open(path).map_err(failed)?;
        if file.metadata().map_err(failed)?.len() > LARGEST {
            return Err(too_large());
        }
        Box::new(file)
    };
    let mut bytes = Vec::new();
    source.take(LARGEST + 1).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 > LARGEST { Err(too_large()) } else { Ok(bytes) }
}

/// Whether the bytes are UTF-16, and then whether they are big-endian. Without a byte order mark,
/// the zero halves of the first two characters tell.
pub fn utf16(bytes: &[u8]) -> Option<bool> {
    match bytes {
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => Some(false),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => Some(true),
        _ => None,
    }
}

/// Decodes UTF-8 or UTF-16, and else Latin-1. Every line of the result ends in `\n` alone.
pub fn decode(bytes: &[u8]) -> String {
    let text = match utf16(bytes) {
        Some(big) => {
            let unit = if big { u16::from_be_bytes } else { u16::from_le_bytes };
            let units: Vec<_> = bytes.chunks_exact(2).map(|two| unit([two[0], two[1]])).collect();
            String::from_utf16_lossy(&units)
        }
        None => match std::str::from_utf8(bytes) {
            Ok(text) => text.to_owned(),
            Err(_) => bytes.iter().map(|&byte| char::from(byte)).collect(),
        },
    };
    // Old DOS editors end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() }
}

/// Spells out the characters that would steer a terminal or reorder a line.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        let steers = matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}');
        if c.is_control() || steers { safe.extend(c.escape_default()) } else { safe.push(c) }
    }
    safe
}
