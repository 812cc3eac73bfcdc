//! How far a log has been read, and how to know it again. It has hashes, and none of the log's text.

use std::io::{self, Write};
use std::ops::Range;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::content::START_BYTES;
use super::records::{Place, end_of_records};
use super::{Content, Excerpt, Layout};
use crate::containers::HEADER_SEARCH_ROWS;

/// Each of so many lines at either end is a landmark, as far as they lie within so many bytes of that end.
const LINES_AT_THE_START: usize = 16;
const LINES_AT_THE_END: usize = 64;
const END_BYTES: u64 = 64 << 10;
/// Between those, so many bytes at each power of two are one.
const SAMPLE_BYTES: u64 = 256;
const BLOCK_BYTES: u64 = 1 << 20;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Bookmark {
    read: Place,
    /// How long the content was. What is past `read` waits for its line break.
    seen: u64,
    /// Whether the last line was read although it had none.
    is_inside_a_line: bool,
    is_whole: bool,
    /// In order of their ends. The last one ends at `seen`.
    landmarks: Vec<Landmark>,
    /// After [`Bookmark::shorten`], the end of the top that was kept, and how many lines were not.
    kept: Place,
    lines_dropped: u64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Landmark {
    bytes: Range<u64>,
    digest: u64,
}

/// What some content is to the log of a bookmark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Likeness {
    Other,
    /// It has all that was seen, and perhaps more.
    Same,
    /// It is shorter, and the same in its first `agreed` bytes. Unless that is all of them, the rest cannot be compared.
    Start {
        agreed: u64,
    },
}

/// What moving a bookmark on gives.
pub struct Progression {
    pub bookmark: Bookmark,
    /// None if no record is new.
    pub excerpt: Option<Excerpt>,
    /// Set if what waits has a line break, and so is more than a line that is still being written: its first line.
    pub stuck_at: Option<u64>,
}

fn digest(content: &Content, bytes: &Range<u64>) -> io::Result<u64> {
    if bytes.end - bytes.start <= BLOCK_BYTES {
        return Ok(xxh3_64(&content.bytes(bytes.clone())?));
    }
    let mut hash = Xxh3::new();
    for start in bytes.clone().step_by(BLOCK_BYTES as usize) {
        hash.update(&content.bytes(start..bytes.end.min(start + BLOCK_BYTES))?);
    }
    Ok(hash.digest())
}

/// Each line in these bytes. The first and the last may be parts of lines.
fn lines_in(content: &Content, bytes: Range<u64>) -> io::Result<Vec<Landmark>> {
    let (mut lines, mut start) = (Vec::new(), bytes.start);
    for line in content.bytes(bytes)?.split_inclusive(|&byte| byte == b'\n') {
        lines.push(Landmark { bytes: start..start + line.len() as u64, digest: xxh3_64(line) });
        start += line.len() as u64;
    }
    Ok(lines)
}

fn landmarks(content: &Content) -> io::Result<Vec<Landmark>> {
    let mut all = lines_in(content, 0..content.length.min(START_BYTES))?;
    all.truncate(LINES_AT_THE_START);
    let powers = (START_BYTES.ilog2()..u64::BITS - 1).map(|power| 1 << power);
    for bytes in powers.map(|start| start..start + SAMPLE_BYTES).take_while(|bytes| bytes.end < content.length) {
        all.push(Landmark { digest: digest(content, &bytes)?, bytes });
    }
    let last_lines = lines_in(content, content.length.saturating_sub(END_BYTES)..content.length)?;
    all.extend_from_slice(&last_lines[last_lines.len().saturating_sub(LINES_AT_THE_END)..]);
    all.sort_by_key(|landmark| (landmark.bytes.end, landmark.bytes.start));
    all.dedup();
    Ok(all)
}

impl Bookmark {
    pub fn lines_read(&self) -> u64 {
        self.lines_dropped + self.read.lines + u64::from(self.is_inside_a_line)
    }

    pub fn bytes_seen(&self) -> u64 {
        self.seen
    }

    pub fn has_unread_bytes(&self) -> bool {
        self.read.bytes < self.seen
    }

    pub fn is_of_a_whole_file(&self) -> bool {
        self.is_whole
    }

    pub fn compare(&self, content: &Content) -> io::Result<Likeness> {
        if self.landmarks.is_empty() || self.is_whole && self.seen > content.length {
            return Ok(Likeness::Other);
        }
        let (mut agreed, mut count) = (0, 0);
        for Landmark { bytes, digest: known } in self.landmarks.iter().take_while(|it| it.bytes.end <= content.length) {
            if digest(content, bytes)? != *known {
                return Ok(Likeness::Other);
            }
            (agreed, count) = (bytes.end, count + 1);
        }
        if content.length < self.seen {
            // Two tables may have one header.
            let is_telling = count > 1 || agreed == content.length;
            return Ok(if is_telling { Likeness::Start { agreed } } else { Likeness::Other });
        }
        let next = content.bytes(self.seen..content.length.min(self.seen + 1))?;
        let has_longer_last_line = self.is_inside_a_line && !matches!(*next, [] | [b'\r' | b'\n']);
        Ok(if has_longer_last_line { Likeness::Other } else { Likeness::Same })
    }

    /// Moves on to the end of `content`, which is the [`Likeness::Same`]. Its last line needs no line break if it
    /// `is_closed`.
    pub fn advance(&self, content: &Content, layout: Layout, is_closed: bool) -> io::Result<Progression> {
        let Layout::Growing { has_quotes, is_read_again } = layout else { return Bookmark::of_whole(content) };
        let mut read = end_of_records(content, self.read, has_quotes, None)?;
        let rest = content.bytes(read.bytes..content.length.min(read.bytes + BLOCK_BYTES))?;
        let is_stuck = !is_closed && rest.trim_ascii_end().iter().any(|byte| b"\r\n".contains(byte));
        let mut is_inside_a_line = self.is_inside_a_line && read == self.read;
        if is_closed && !rest.is_empty() {
            let last_break = end_of_records(content, read, false, None)?;
            (read, is_inside_a_line) =
                (Place { bytes: content.length, ..last_break }, last_break.bytes < content.length);
        }
        let (top, start) =
            if is_read_again { (self.kept, self.kept) } else { (self.top(content, has_quotes)?, self.read) };
        let excerpt = Excerpt {
            top,
            start,
            end: read.bytes,
            lines_dropped: self.lines_dropped,
            last_old_line: self.lines_read(),
        };
        let (seen, landmarks) = (content.length, landmarks(content)?);
        Ok(Progression {
            bookmark: Bookmark { read, seen, is_inside_a_line, is_whole: false, landmarks, ..*self },
            excerpt: (read.bytes > self.read.bytes).then_some(excerpt),
            stuck_at: is_stuck.then_some(self.lines_dropped + read.lines + 1),
        })
    }

    fn of_whole(content: &Content) -> io::Result<Progression> {
        let (start, seen) = (Place::default(), content.length);
        // The short one tells most files apart at once.
        let parts =
            [0..seen.min(START_BYTES), 0..seen].map(|bytes| Ok(Landmark { digest: digest(content, &bytes)?, bytes }));
        let landmarks = parts.into_iter().collect::<io::Result<_>>()?;
        let read = Place { bytes: seen, ..end_of_records(content, start, false, None)? };
        Ok(Progression {
            bookmark: Bookmark { read, seen, is_whole: true, landmarks, ..Bookmark::default() },
            excerpt: Some(Excerpt { top: start, start, end: seen, lines_dropped: 0, last_old_line: 0 }),
            stuck_at: None,
        })
    }

    fn top(&self, content: &Content, has_quotes: bool) -> io::Result<Place> {
        let top = end_of_records(content, Place::default(), has_quotes, Some(HEADER_SEARCH_ROWS as u64))?;
        Ok(if top.bytes < self.read.bytes { top } else { self.read })
    }

    /// Writes to `out` all of `content` that is still needed, and gives the bookmark for that.
    pub fn shorten(&self, content: &Content, has_quotes: bool, out: &mut impl Write) -> io::Result<Bookmark> {
        let top = self.top(content, has_quotes)?;
        out.write_all(&content.bytes(0..top.bytes)?)?;
        out.write_all(&content.bytes(self.read.bytes..content.length)?)?;
        let lines_dropped = self.lines_dropped + self.read.lines - top.lines;
        Ok(Bookmark { read: top, seen: top.bytes, kept: top, lines_dropped, ..Bookmark::default() })
    }

    /// For a log that is gone, and is kept only in case it comes back.
    pub fn forget_most_landmarks(&mut self) {
        if self.landmarks.len() > 4 {
            self.landmarks.drain(3..self.landmarks.len() - 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;

    #[test]
    fn a_shortened_log_keeps_its_top_and_its_line_numbers() {
        let layout = Layout::Growing { has_quotes: true, is_read_again: false };
        let [mut long, mut short] = [(); 2].map(|()| tempfile::tempfile().unwrap());
        write!(long, "header\n{}\"two\nli", "old\n".repeat(200)).unwrap();
        let content = Content::of(long).unwrap();
        let read = Bookmark::default().advance(&content, layout, false).unwrap().bookmark;
        let bookmark = read.shorten(&content, true, &mut short).unwrap();
        write!(short, "nes\"\nunfinished").unwrap();

        let (content, mut text) = (Content::of(short).unwrap(), String::new());
        let excerpt = bookmark.advance(&content, layout, false).unwrap().excerpt.unwrap();
        excerpt.bytes(&content).unwrap().read_to_string(&mut text).unwrap();
        assert_eq!(text, format!("header\n{}\"two\nlines\"\n", "old\n".repeat(49)));
        assert_eq!([50, 51].map(|line| excerpt.line_in_log(line)), [None, Some(202)]);
    }
}
