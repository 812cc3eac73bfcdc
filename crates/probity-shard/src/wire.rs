//! Frames: a tag, a length in 8 bytes and a payload. `python/probity_audit/_engine.py` has the same tags.
//!
//! A stream must close with [`Tag::End`], so that one that was cut short never passes for a whole one.

use std::io::{Read, Write};

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::{Error, Result, ensure};

macro_rules! tags {
    ($($(#[$about:meta])* $variant:ident = $letter:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub enum Tag { $($(#[$about])* $variant = $letter,)* }

        const TAGS: &[Tag] = &[$(Tag::$variant,)*];
    };
}

tags! {
    End = b'E',
    /// Text for the driver to print, in place of a job.
    Help = b'H',
    /// JSON: which cluster to use, and in answer, what it is like.
    Session = b'C',
    /// A path, and in answer, JSON of what is there.
    Look = b'K',
    /// JSON that asks for ranges of files: a path, an offset and a length. Each is answered with `Content` or `Missing`.
    Fetch = b'F',
    /// Why a path cannot be read.
    Missing = b'M',
    /// JSON: the files to read.
    Files = b'G',
    Job = b'J',
    /// JSON: the log and the offset of the `Lines` or `Content` that follow.
    Piece = b'P',
    /// Whole lines, each with its line break.
    Lines = b'L',
    /// The log of each of the next `Lines`, and then the number of each, all in 8 bytes.
    Places = b'N',
    /// The next bytes of a file that is not read in parts.
    Content = b'D',
    /// An offset in 8 bytes, and the bytes of a Parquet file from there.
    Range = b'O',
    /// Some of a piece's events.
    Block = b'B',
    Summary = b'U',
    Schedule = b'S',
    /// JSON: how many shards there are.
    Shards = b'A',
    /// From `deal`, four columns: sort keys, shards, offsets and rows. To `judge`, rows end to end.
    Rows = b'R',
    Findings = b'I',
    /// One finding, as JSON.
    Record = b'X',
    Share = b'T',
}

pub struct Frames<R> {
    input: R,
    payload: Vec<u8>,
}

impl<R: Read> Frames<R> {
    pub fn new(input: R) -> Frames<R> {
        Frames { input, payload: Vec::new() }
    }

    /// None at [`Tag::End`].
    pub fn take(&mut self) -> Result<Option<(Tag, &[u8])>> {
        let (mut letter, mut length) = ([0], [0; 8]);
        let is_whole = self.input.read_exact(&mut letter).and_then(|()| self.input.read_exact(&mut length)).is_ok();
        ensure(is_whole, CUT_SHORT)?;
        let tag = TAGS.iter().copied().find(|&tag| tag as u8 == letter[0]);
        let tag = tag.ok_or_else(|| Error::Broken("the input is not from probity-spark".to_owned()))?;
        if tag == Tag::End {
            return Ok(None);
        }
        let mut body = self.input.by_ref().take(u64::from_le_bytes(length));
        self.payload.clear();
        body.read_to_end(&mut self.payload)?;
        ensure(body.limit() == 0, CUT_SHORT)?;
        Ok(Some((tag, &self.payload)))
    }

    pub fn expect(&mut self, wanted: Tag) -> Result<&[u8]> {
        match self.take()? {
            Some((tag, payload)) if tag == wanted => Ok(payload),
            other => Err(unexpected(other.map_or(Tag::End, |(tag, _)| tag))),
        }
    }

    pub(crate) fn message<T: DeserializeOwned>(&mut self, tag: Tag) -> Result<T> {
        Ok(postcard::from_bytes(self.expect(tag)?)?)
    }
}

const CUT_SHORT: &str = "the input of a step was cut short";

pub(crate) fn unexpected(tag: Tag) -> Error {
    Error::Broken(format!("a step was sent {tag:?} out of turn"))
}

pub fn send(out: &mut dyn Write, tag: Tag, payload: &[u8]) -> Result<()> {
    out.write_all(&[tag as u8])?;
    out.write_all(&(payload.len() as u64).to_le_bytes())?;
    Ok(out.write_all(payload)?)
}

pub(crate) fn send_message(out: &mut dyn Write, tag: Tag, message: &impl Serialize) -> Result<()> {
    send(out, tag, &postcard::to_stdvec(message)?)
}

pub fn send_json(out: &mut dyn Write, tag: Tag, message: &impl Serialize) -> Result<()> {
    send(out, tag, &serde_json::to_vec(message)?)
}

pub fn end(out: &mut dyn Write) -> Result<()> {
    send(out, Tag::End, &[])?;
    Ok(out.flush()?)
}
