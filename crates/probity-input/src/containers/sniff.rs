//! Tells the format of a text from its first lines, however long they are.

use std::io::{self, Cursor, Read};

use super::document::records_in;
use super::format::Format;
use super::json::MAX_DOCUMENT_BYTES;
use crate::bytes::decode::Stream;
use crate::{MAX_LINE_BYTES, Mapping};

const FIRST_SAMPLE_BYTES: usize = 4 << 10;
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// The start of a text.
pub(super) struct Sample(Vec<u8>);

impl Sample {
    /// Reads as much as it takes to tell the format.
    pub fn read(stream: &mut Stream<'_>) -> io::Result<Sample> {
        let mut sample = Sample(Vec::new());
        loop {
            let wanted = sample.0.len().clamp(FIRST_SAMPLE_BYTES, 16 << 20);
            let count = stream.by_ref().take(wanted as u64).read_to_end(&mut sample.0)?;
            if count < wanted || sample.is_enough() {
                sample.0.shrink_to_fit();
                return Ok(sample);
            }
        }
    }

    /// The whole text again.
    pub fn followed_by(self, rest: Stream<'_>) -> Stream<'_> {
        Box::new(FreedOnceRead(Cursor::new(self.0)).chain(rest))
    }

    pub fn is_blank(&self) -> bool {
        self.lines().next().is_none()
    }

    pub fn is_tar(&self) -> bool {
        self.0.get(257..262) == Some(b"ustar") && self.0.contains(&0)
    }

    pub fn text(&self) -> &[u8] {
        self.0.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&self.0)
    }

    /// Those that are not blank, trimmed. The last may be cut short.
    fn lines(&self) -> impl Iterator<Item = &[u8]> {
        let text = self.text();
        let ends = memchr::memchr2_iter(b'\n', b'\r', text).chain([text.len()]);
        let starts = [0].into_iter().chain(ends.clone().map(|end| end + 1));
        starts.zip(ends).map(|(start, end)| text[start..end].trim_ascii()).filter(|line| !line.is_empty())
    }

    /// Whether it has the whole of the first line that says anything, and a little of the next.
    fn is_enough(&self) -> bool {
        let mut lines = self.lines().skip_while(|line| *line == b"null" || line.starts_with(b"#"));
        let first = lines.next().unwrap_or_default();
        let has_second = lines.next().is_some_and(|line| line.len() > 1) || lines.next().is_some();
        // A line that is longer than this is refused in any format.
        let limit = if first.starts_with(b"{") { MAX_DOCUMENT_BYTES } else { MAX_LINE_BYTES };
        has_second || first.len() > 1 && opens_array(first) || self.0.len() > limit
    }

    pub fn format(&self, mapping: &Mapping) -> Format {
        if mapping.reads_whole_lines() {
            return if mapping.line.is_some() { Format::Plain } else { Format::Csv };
        }
        // A change stream writes `null` after each deletion, so a file of it may start with some.
        let has_nulls = self.lines().next() == Some(b"null");
        let mut lines = self.lines().skip_while(|line| *line == b"null");
        let (first, second) = (lines.next().unwrap_or(b"{}"), lines.next());
        if opens_array(first) {
            return Format::Json;
        }
        if first.starts_with(b"{") {
            let has_only_cr = self.0.contains(&b'\r') && !self.0.contains(&b'\n');
            let is_document = match second {
                None if !mapping.is_native() => !has_nulls && !mapping.records.is_empty(),
                None => has_list_of_objects(first),
                Some(second) => spans_lines(first, second) || mapping.is_native() && wraps_events(first, mapping),
            };
            return if is_document || has_only_cr { Format::Json } else { Format::JsonLines };
        }
        match self.lines().find(|line| !line.starts_with(b"#")).unwrap_or_default() {
            [b'@', b'0'..=b'9' | b' ' | b'\t', ..] | [b'@'] => Format::MonPoly,
            [b'>', command @ ..]
                if command.contains(&b'<') && mapping.columns.as_deref().is_none_or(<[_]>::is_empty) =>
            {
                Format::MonPoly
            }
            // A log whose first line is damaged should be refused for that, not as a table.
            _ if second.is_some_and(|line| line.starts_with(b"{\"")) => Format::JsonLines,
            _ => Format::Csv,
        }
    }
}

/// Frees a sample once it has been read. It may be a whole document, and every log of a run is open at once.
struct FreedOnceRead(Cursor<Vec<u8>>);

impl Read for FreedOnceRead {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(buffer)?;
        if self.0.position() == self.0.get_ref().len() as u64 {
            self.0 = Cursor::default();
        }
        Ok(count)
    }
}

fn opens_array(line: &[u8]) -> bool {
    let rest = line.strip_prefix(b"[").map(<[u8]>::trim_ascii_start);
    rest.is_some_and(|rest| matches!(rest, [] | [b'{' | b']', ..]) || rest.starts_with(b"null,"))
}

/// Whether a value that starts on the `first` line goes on in the `second`.
fn spans_lines(first: &[u8], second: &[u8]) -> bool {
    match first.last() {
        _ if matches!(second, [b'"' | b'}', ..]) => true,
        Some(b'[') => true,
        Some(b',') if has_list_of_objects(first) => true,
        // Unless a list is open, a second record means that the first is only cut short.
        Some(b'{' | b',' | b':') => !second.starts_with(b"{\""),
        _ => false,
    }
}

fn has_list_of_objects(line: &[u8]) -> bool {
    memchr::memchr_iter(b'[', line).any(|at| {
        let key = line[..at].trim_ascii_end().strip_suffix(b":").map(<[u8]>::trim_ascii_end);
        key.is_some_and(|key| key.ends_with(b"\"")) && line[at + 1..].trim_ascii_start().starts_with(b"{")
    })
}

/// Whether the line is a whole document like `{"events": […]}`, and not an event that has a list.
fn wraps_events(line: &[u8], mapping: &Mapping) -> bool {
    let is_wrapper = |text| records_in(text, mapping).is_ok_and(|places| places.first().is_some_and(|it| it.start > 0));
    has_list_of_objects(line) && str::from_utf8(line).is_ok_and(is_wrapper)
}
