//! Undoes compression and tells text encodings, both by content.

use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::Progress;

/// Logs shrink by 10 to 50 times. Past this ratio and `FREE_BYTES`, a file is taken for a bomb.
const MAX_EXPANSION: u64 = 250;
const FREE_BYTES: u64 = 32 << 20;

pub type Stream<'a> = Box<dyn Read + Send + 'a>;

/// The most that `packed` bytes may unpack to.
pub fn expansion_limit(packed: u64) -> u64 {
    FREE_BYTES + MAX_EXPANSION * packed
}

pub fn too_compressed() -> io::Error {
    io::Error::other(format!(
        "it expands to over {MAX_EXPANSION} times its size; if it is genuine, unpack it to plain JSON Lines or CSV"
    ))
}

/// Up to `count` bytes from the start, and the stream with them still in it.
pub fn peek(mut stream: Stream<'_>, count: u64) -> io::Result<(Vec<u8>, Stream<'_>)> {
    let mut start = Vec::new();
    stream.by_ref().take(count).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(stream))))
}

/// Calls `check` with the number of bytes of each read.
struct Metered<R, F>(R, F);

impl<R: Read, F: FnMut(u64) -> io::Result<()>> Read for Metered<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1(count as u64).map(|()| count)
    }
}

/// Whether a file that starts like this is gzip or Zstandard.
pub fn is_packed(start: &[u8]) -> bool {
    matches!(start, [0x1f, 0x8b, ..] | [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..])
}

/// The content of a plain, gzip or Zstandard stream.
pub fn decompressed<'a>(raw: impl Read + Send + 'a, progress: &'a dyn Progress) -> io::Result<Stream<'a>> {
    let (packed, mut unpacked) = (Arc::new(AtomicU64::new(0)), 0);
    let counter = packed.clone();
    let count = move |bytes| {
        counter.fetch_add(bytes, Relaxed);
        progress.advance(bytes);
        Ok(())
    };
    let (magic, raw) = peek(Box::new(Metered(raw, count)), 4)?;
    let content: Stream<'a> = match magic[..] {
        _ if !is_packed(&magic) => return Ok(raw),
        [0x1f, ..] => Box::new(flate2::read::MultiGzDecoder::new(raw)),
        _ => Box::new(zstd::Decoder::new(raw)?),
    };
    let limit = move |bytes| {
        unpacked += bytes;
        if unpacked > expansion_limit(packed.load(Relaxed)) { Err(too_compressed()) } else { Ok(()) }
    };
    Ok(Box::new(Metered(content, limit)))
}

/// The encoding that a text's first bytes give away.
pub fn marked_encoding(start: &[u8]) -> Option<&'static Encoding> {
    Encoding::for_bom(start).map(|(encoding, _)| encoding).or(match start {
        [1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    })
}

/// The encoding of a text that has bytes that are not UTF-8. If other lines are, it is damaged UTF-8.
pub fn guess_encoding(stream: impl Read) -> io::Result<&'static Encoding> {
    let (mut lines, mut line) = (BufReader::new(stream), Vec::new());
    let (mut detector, mut evidence, mut valid, mut invalid) =
        (EncodingDetector::new(Iso2022JpDetection::Deny), 0, 0_u64, 0);
    while evidence < 1 << 20 && lines.by_ref().take(1 << 20).read_until(b'\n', &mut line)? > 0 {
        if !line.is_ascii() {
            if str::from_utf8(&line).is_ok() {
                valid += 1;
            } else {
                invalid += 1;
            }
            detector.feed(&line, false);
            evidence += line.len();
        }
        line.clear();
    }
    // Only an East Asian encoding often looks like UTF-8 by chance.
    let guess = detector.guess(None, Utf8Detection::Deny);
    Ok(if valid >= invalid || valid > 0 && guess.is_single_byte() { UTF_8 } else { guess })
}
