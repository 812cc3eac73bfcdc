//! Finds the bytes that can end a value, for a whole chunk at once.
//!
//! Looking for the end of each value by itself stalls the processor, which cannot guess its length.

use wide::u8x16;

/// A bit for each byte of a text that is a quote, a control character or one other byte.
#[derive(Default)]
pub(crate) struct Marks(Vec<u8>);

impl Marks {
    pub fn of(text: &[u8], other: u8) -> Marks {
        let (blocks, rest) = text.as_chunks();
        // The spare bytes let a whole word be read at any place.
        let mut bits = vec![[0; 4]; blocks.len() + 3];
        mark_with_widest_vectors(blocks, other, &mut bits);
        let mut last = [0xff; 32];
        last[..rest.len()].copy_from_slice(rest);
        mark_portably(&[last], other, &mut bits[blocks.len()..]);
        Marks(bits.into_flattened())
    }

    /// The places of such bytes from `at` on.
    #[inline(always)]
    pub fn from(&self, at: usize) -> LaterMarks<'_> {
        let mut later = LaterMarks { marks: self, start: at / 8 * 8, word: 0 };
        later.word = later.read().unwrap_or_default() & (u64::MAX << (at % 8));
        later
    }

    /// The place of the first such byte from `at` on.
    #[inline(always)]
    pub fn next(&self, mut at: usize) -> Option<usize> {
        loop {
            let word = u64::from_le_bytes(*self.0.get(at / 8..at / 8 + 8)?.first_chunk()?) >> (at % 8);
            if word != 0 {
                return Some(at + word.trailing_zeros() as usize);
            }
            at += 56;
        }
    }
}

pub(crate) struct LaterMarks<'m> {
    marks: &'m Marks,
    /// The bits that are left of the 64 from `start` on.
    start: usize,
    word: u64,
}

impl LaterMarks<'_> {
    #[inline(always)]
    fn read(&self) -> Option<u64> {
        Some(u64::from_le_bytes(*self.marks.0.get(self.start / 8..self.start / 8 + 8)?.first_chunk()?))
    }
}

impl Iterator for LaterMarks<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.word == 0 {
            self.start += 64;
            self.word = self.read()?;
        }
        let place = self.start + self.word.trailing_zeros() as usize;
        self.word &= self.word - 1;
        Some(place)
    }
}

/// How many line breaks `text` has. The threads wait their turn for this, and `memchr` takes twice the instructions.
pub(crate) fn count_lines(text: &[u8]) -> u64 {
    // Each lane of a sum is one byte.
    let count = |blocks: &[[u8; 16]]| {
        let sums = blocks
            .iter()
            .fold(u8x16::splat(0), |sums, &block| sums - u8x16::from_array(block).simd_eq(u8x16::splat(b'\n')));
        sums.to_array().into_iter().map(u64::from).sum::<u64>()
    };
    let (blocks, rest) = text.as_chunks();
    blocks.chunks(248).map(count).sum::<u64>() + rest.iter().filter(|&&byte| byte == b'\n').count() as u64
}

/// With SSE2 or NEON, which every x86-64 or 64-bit ARM processor has.
fn mark_portably(blocks: &[[u8; 32]], other: u8, bits: &mut [[u8; 4]]) {
    for (&half, bits) in blocks.as_flattened().as_chunks().0.iter().zip(bits.as_flattened_mut().as_chunks_mut().0) {
        let half = u8x16::from_array(half);
        let is_control = half.min(u8x16::splat(0x1f)).simd_eq(half);
        let found = half.simd_eq(u8x16::splat(b'"')) | half.simd_eq(u8x16::splat(other)) | is_control;
        *bits = (found.to_bitmask() as u16).to_le_bytes();
    }
}

fn mark_with_widest_vectors(blocks: &[[u8; 32]], other: u8, bits: &mut [[u8; 4]]) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has just said that it has these instructions.
        #[allow(unsafe_code, reason = "stable Rust has no safe way to choose instructions at run time")]
        return unsafe { mark_with_avx2(blocks, other, bits) };
    }
    mark_portably(blocks, other, bits);
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn mark_with_avx2(blocks: &[[u8; 32]], other: u8, bits: &mut [[u8; 4]]) {
    use std::arch::x86_64::{
        __m256i, _mm256_cmpeq_epi8, _mm256_min_epu8, _mm256_movemask_epi8, _mm256_or_si256, _mm256_set1_epi8,
    };
    let (quote, other, last_control) =
        (_mm256_set1_epi8(b'"' as i8), _mm256_set1_epi8(other as i8), _mm256_set1_epi8(0x1f));
    for (&block, bits) in blocks.iter().zip(bits) {
        let block: __m256i = wide::bytemuck::cast(block);
        let is_control = _mm256_cmpeq_epi8(_mm256_min_epu8(block, last_control), block);
        let is_listed = _mm256_or_si256(_mm256_cmpeq_epi8(block, quote), _mm256_cmpeq_epi8(block, other));
        *bits = _mm256_movemask_epi8(_mm256_or_si256(is_listed, is_control)).to_le_bytes();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_width_of_vector_finds_what_a_plain_search_does() {
        let mut rng = fastrand::Rng::with_seed(1);
        for length in 0..300 {
            let text = Vec::from_iter((0..length).map(|_| if rng.u8(..20) == 0 { rng.u8(..) } else { b'a' }));
            let marks = Marks::of(&text, b',');
            for at in 0..=length {
                let expected = (at..length).find(|&at| matches!(text[at], b'"' | b',' | ..0x20));
                assert_eq!(marks.next(at), expected, "{text:?} from {at}");
                assert!(marks.from(at).eq((at..length).filter(|&at| marks.next(at) == Some(at))), "{text:?} from {at}");
            }
        }
        assert_eq!([0, 15, 10_001].map(|length| count_lines(&vec![b'\n'; length])), [0, 15, 10_001]);
        let every_byte = Vec::from_iter(0..=255);
        let (mut portable, mut widest) = ([[0; 4]; 8], [[0; 4]; 8]);
        mark_portably(every_byte.as_chunks().0, b';', &mut portable);
        mark_with_widest_vectors(every_byte.as_chunks().0, b';', &mut widest);
        assert_eq!(portable, widest);
    }
}
