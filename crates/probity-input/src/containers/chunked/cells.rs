//! Finds the cells of a row of CSV that is on one line, and tells whether it is a usual row.

use crate::bytes::marks::Marks;
use crate::limits::MAX_LINE_BYTES;
use crate::recipes::needs_a_closer_look;

/// A row on one line.
pub(super) struct Split {
    /// Where the next line starts.
    pub end: usize,
    /// Whether some cell has a quote of its own, which is written twice.
    pub has_quotes: bool,
}

/// Finds the start and end of each cell of the row at `start`. `marks` are those of `text` and its `delimiter`.
#[inline(never)]
pub(super) fn split(text: &[u8], marks: &Marks, delimiter: u8, start: usize, cells: &mut [[u32; 2]]) -> Option<Split> {
    let (last_cell, others) = cells.split_last_mut()?;
    let (mut later_marks, mut at, mut has_quotes) = (marks.from(start), start, false);
    for cell in others {
        let mark = later_marks.next()?;
        if *text.get(mark)? == delimiter {
            (*cell, at) = ([at as u32, mark as u32], mark + 1);
            continue;
        }
        let close = closing_quote(text, marks, Some(at).filter(|&at| at == mark)?, delimiter, &mut has_quotes)?;
        (*cell, at) =
            ([at as u32 + 1, close as u32], Some(close + 2).filter(|_| text.get(close + 1) == Some(&delimiter))?);
        later_marks = marks.from(at);
    }
    let mut end = later_marks.next()?;
    *last_cell = [at as u32, end as u32];
    if end == at && text[end] == b'"' {
        end = closing_quote(text, marks, at, delimiter, &mut has_quotes)? + 1;
        *last_cell = [at as u32 + 1, end as u32 - 1];
    }
    let end = match text[end..] {
        [b'\n', ..] => end + 1,
        [b'\r', b'\n', ..] => end + 2,
        _ => return None,
    };
    (end - start <= MAX_LINE_BYTES).then_some(Split { end, has_quotes })
}

/// That of the quote at `open`, if there is one there, and it closes on the same line.
#[inline(never)]
fn closing_quote(text: &[u8], marks: &Marks, open: usize, delimiter: u8, has_quotes: &mut bool) -> Option<usize> {
    let mut at = Some(open + 1).filter(|_| text[open] == b'"')?;
    loop {
        at = marks.next(at)?;
        match text[at..] {
            [b'"', b'"', ..] => (at, *has_quotes) = (at + 2, true),
            [b'"', ..] => return Some(at),
            [byte, ..] if byte == delimiter && byte != b'\t' => at += 1,
            _ => return None,
        }
    }
}

/// By the first byte of a cell, and by its last: a bit for each length, modulo 64, at which the cell is not usual.
pub(super) struct Suspects(Box<[[u64; 256]; 2]>);

impl Suspects {
    /// A cell that may be one of `words`, which are in lower case, is not usual either.
    pub fn new(delimiter: u8, words: &[String]) -> Suspects {
        let mut lengths = Box::new([[0; 256]; 2]);
        // These stand beside an empty cell. No other cell of a row that was split has them, or they do no harm.
        for byte in (0..=u8::MAX).filter(|byte| ![delimiter, b'"', b'\n', b'\r'].contains(byte)) {
            let all_if = |is_odd| if is_odd { u64::MAX } else { 0 };
            let may_start_so =
                |word: &&String| !word.is_ascii() || word.starts_with(char::from(byte.to_ascii_lowercase()));
            let of_words = words.iter().filter(may_start_so).fold(0, |bits, word| bits | 1 << (word.len() % 64));
            lengths[0][usize::from(byte)] = all_if(needs_a_closer_look(&[byte, b'a'])) | of_words;
            lengths[1][usize::from(byte)] = all_if(needs_a_closer_look(&[b'a', byte]));
        }
        Suspects(lengths)
    }

    /// The `bits` of the cells that are empty, if all the cells are usual and some is not empty.
    #[inline(never)]
    pub fn blanks_if_usual(&self, text: &[u8], cells: &[[u32; 2]], bits: &[u64]) -> Option<u64> {
        let ([by_first, by_last], mut suspect, mut blanks, mut content) = (&*self.0, 0, 0, 0);
        for (&[start, end], &bit) in cells.iter().zip(bits) {
            let (first, last) = (*text.get(start as usize)?, *text.get((end as usize).wrapping_sub(1))?);
            suspect |= by_first[usize::from(first)].wrapping_shr(end - start) | by_last[usize::from(last)];
            blanks |= std::hint::select_unpredictable(start == end, bit, 0);
            content |= end - start;
        }
        (suspect & 1 == 0 && content != 0).then_some(blanks)
    }
}
