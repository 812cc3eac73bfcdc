//! Text in another encoding to UTF-8.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8};

use super::decode::Stream;

const BUFFER_BYTES: usize = 8 << 10;

/// `stream` as UTF-8. What claims to be UTF-8 already is passed on unchecked, for its reader to check.
pub fn transcoded<'a>(stream: Stream<'a>, encoding: &'static Encoding) -> Stream<'a> {
    if encoding == UTF_8 {
        return stream;
    }
    let decoder = Some(encoding.new_decoder_with_bom_removal());
    Box::new(Transcoder { stream: BufReader::new(stream), decoder, ready: Cursor::default(), line: 1 })
}

/// Fails on a damaged character. A stand-in for it could make two subjects one, or one two.
struct Transcoder<'a> {
    stream: BufReader<Stream<'a>>,
    /// None once the stream has ended.
    decoder: Option<Decoder>,
    ready: Cursor<Vec<u8>>,
    line: usize,
}

impl Read for Transcoder<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.ready.read(buffer)?;
            let Some(decoder) = self.decoder.as_mut().filter(|_| count == 0 && !buffer.is_empty()) else {
                return Ok(count);
            };
            let (bytes, mut text) = (self.stream.fill_buf()?, vec![0; BUFFER_BYTES]);
            let is_last = bytes.is_empty();
            let (result, used, written) = decoder.decode_to_utf8_without_replacement(bytes, &mut text, is_last);
            self.stream.consume(used);
            text.truncate(written);
            self.line += memchr::memchr_iter(b'\n', &text).count();
            if let DecoderResult::Malformed(..) = result {
                let (line, name) = (self.line, decoder.encoding().name());
                return Err(io::Error::other(format!("line {line} is not valid {name}; mend it, or pass --encoding")));
            }
            self.ready = Cursor::new(text);
            if is_last {
                self.decoder = None;
            }
        }
    }
}
