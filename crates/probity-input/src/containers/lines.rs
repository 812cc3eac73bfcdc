//! A text's lines, whichever of LF, CRLF and CR ends them.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader};

use super::chunks::Chunks;
use crate::InputError;
use crate::bytes::decode::Stream;
use crate::context::Context;
use crate::error::Stop;
use crate::limits::{LINE_TOO_LONG, MAX_LINE_BYTES};

#[derive(Clone)]
pub(crate) struct Line {
    pub number: u64,
    pub text: String,
    /// False for a last line that nothing ends.
    pub is_ended: bool,
}

impl Line {
    /// None for what follows the last line break, if that is nothing or the control-Z with which DOS ends a file.
    pub fn new(number: u64, text: &str, is_ended: bool) -> Option<Line> {
        let is_line = is_ended || !matches!(text, "" | "\u{1a}");
        is_line.then(|| Line { number, text: text.trim_start_matches('\u{feff}').to_owned(), is_ended })
    }

    /// For a last line with no line break, whose last value is read.
    pub fn warn_of_no_end(&self, context: &Context<'_>) {
        context.warn(format!("line {} has no line break after it, so its last value may be cut short", self.number));
    }
}

pub(crate) struct Lines<'a> {
    stream: BufReader<Stream<'a>>,
    context: &'a Context<'a>,
    number: u64,
    after_cr: bool,
    /// Lines that were looked at and handed back.
    pub ahead: VecDeque<Line>,
}

impl<'a> Lines<'a> {
    pub fn new(stream: Stream<'a>, context: &'a Context<'a>) -> Lines<'a> {
        Lines { stream: BufReader::new(stream), context, number: 0, after_cr: false, ahead: VecDeque::new() }
    }

    /// The text after the lines that have been taken, none of which may have been handed back.
    pub fn into_chunks(mut self, chunk_bytes: usize) -> Result<Chunks<'a>, InputError> {
        let buffer = self.stream.fill_buf().map_err(|error| InputError::io(&self.context.name, &error))?;
        if self.after_cr && buffer.starts_with(b"\n") {
            self.stream.consume(1);
        }
        Ok(Chunks::of_rows(Box::new(self.stream), chunk_bytes, self.number + 1))
    }

    fn read(&mut self) -> Result<Option<Line>, Stop> {
        let (name, mut bytes) = (&self.context.name, Vec::new());
        self.number += 1;
        let is_ended = loop {
            let buffer = self.stream.fill_buf().map_err(|error| InputError::io(name, &error))?;
            let skipped = usize::from(std::mem::take(&mut self.after_cr) && buffer.starts_with(b"\n"));
            let end = memchr::memchr2(b'\n', b'\r', &buffer[skipped..]).map(|at| skipped + at);
            bytes.extend_from_slice(&buffer[skipped..end.unwrap_or(buffer.len())]);
            self.after_cr = end.is_some_and(|at| buffer[at] == b'\r');
            let used = end.map_or(buffer.len(), |at| at + 1);
            self.stream.consume(used);
            if bytes.len() > MAX_LINE_BYTES {
                return Err(InputError::at(name, self.number, LINE_TOO_LONG).into());
            }
            if end.is_some() || used == 0 {
                break end.is_some();
            }
        };
        match String::from_utf8(bytes) {
            Ok(text) => Ok(Line::new(self.number, &text, is_ended)),
            Err(_) if self.context.encoding.is_none() => Err(Stop::NeedsSurvey(self.context.index)),
            Err(_) => Err(InputError::at(
                name,
                self.number,
                "this line is not UTF-8, though the file is; mend it, or pass --encoding",
            )
            .into()),
        }
    }
}

impl Iterator for Lines<'_> {
    type Item = Result<Line, Stop>;

    fn next(&mut self) -> Option<Result<Line, Stop>> {
        self.ahead.pop_front().map(Ok).or_else(|| self.read().transpose())
    }
}
