//! Parquet's runs of small numbers, in which it keeps which cells are null and which entry of a dictionary each has.
//!
//! The `parquet` crate does not export its decoder, and its column readers make a counted reference for every cell.

/// The first `count` numbers of `width` bits. None if they are damaged.
pub(super) fn unpack(mut bytes: &[u8], width: usize, count: usize) -> Option<Vec<u32>> {
    let (mut numbers, mask) = (Vec::with_capacity(count), 1_u64.checked_shl(width as u32).filter(|_| width <= 32)? - 1);
    while numbers.len() < count {
        let (heading, left) = (take_length(&mut bytes).filter(|&heading| heading > 1)?, count - numbers.len());
        if heading % 2 == 0 {
            let repeated = word_at(bytes.split_off(..width.div_ceil(8))?, 0);
            numbers.extend(std::iter::repeat_n(repeated as u32, left.min(heading / 2)));
            continue;
        }
        // These are groups of eight numbers, packed from the lowest bit up. A writer may cut the last one short.
        let (groups, packed) = (heading / 2, bytes);
        let wanted = left.min(groups.checked_mul(8)?);
        if (wanted * width).div_ceil(8) > packed.len() {
            return None;
        }
        numbers
            .extend((0..wanted).map(|index| (word_at(packed, index * width / 8) >> (index * width % 8) & mask) as u32));
        bytes = bytes.get(groups.checked_mul(width)?..).unwrap_or_default();
    }
    Some(numbers)
}

/// The eight bytes at `at`, with zeros past the end.
#[inline(always)]
fn word_at(bytes: &[u8], at: usize) -> u64 {
    match bytes.get(at..at + 8).and_then(<[u8]>::first_chunk) {
        Some(&word) => u64::from_le_bytes(word),
        None => bytes.iter().skip(at).rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

fn take_length(bytes: &mut &[u8]) -> Option<usize> {
    let mut length = 0;
    for shift in [0, 7, 14, 21, 28] {
        let byte = *bytes.split_off_first()?;
        length |= usize::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return Some(length);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::unpack;

    #[test]
    fn repeated_and_packed_runs_follow_each_other() {
        // Three fives, and then the numbers 0 to 7 in three bits each.
        let bytes = [3 << 1, 5, 1 << 1 | 1, 0b1000_1000, 0b1100_0110, 0b1111_1010];
        assert_eq!(unpack(&bytes, 3, 11).unwrap(), [5, 5, 5, 0, 1, 2, 3, 4, 5, 6, 7]);
        assert_eq!(unpack(&bytes[..4], 3, 5).unwrap(), [5, 5, 5, 0, 1]);
        assert_eq!(unpack(&[4 << 1], 0, 4).unwrap(), [0; 4]);
    }

    #[test]
    fn runs_that_end_too_soon_are_damaged() {
        let bytes = [3 << 1, 5, 1 << 1 | 1, 0b1000_1000, 0b1100_0110, 0b1111_1010];
        for length in 0..bytes.len() {
            assert_eq!(unpack(&bytes[..length], 3, 11), None, "{length}");
        }
        assert_eq!((unpack(&bytes, 3, 12), unpack(&bytes, 33, 1)), (None, None));
    }
}
