//! Names that differ only in letter case, surrounding space or Unicode form.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// A word with 1 in each of its bytes.
const EACH: u64 = u64::MAX / 0xff;

/// Whether `name` is surely its own folded form, and has no comma. Nearly every name is.
#[inline(always)]
pub fn is_plain(name: &str) -> bool {
    has_plain_bytes(name.as_bytes())
}

#[inline(always)]
fn has_plain_bytes(name: &[u8]) -> bool {
    // Each byte of the result has its top bit set if that byte of the word is not plain.
    let faults = |word: &[u8; 8]| {
        let word = u64::from_ne_bytes(*word);
        let from = |byte: u8| (word & (EACH * 0x7f)) + EACH * u64::from(0x80 - byte);
        word | !from(b'!') | from(0x7f) | from(b',') & !from(b'-') | from(b'A') & !from(b'[')
    };
    match name.last_chunk() {
        Some(last) => name.as_chunks().0.iter().fold(faults(last), |all, word| all | faults(word)) & (EACH * 0x80) == 0,
        None => name.iter().fold(true, |is_plain, &byte| is_plain & IS_PLAIN[usize::from(byte)]),
    }
}

/// What the names that nearly match one have in common with it.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Spellings<Hash = u32> {
    /// It is the same on every machine.
    pub hash: Hash,
    /// Such a name has the hash of its first part, though it nearly matches the others too.
    pub has_commas: bool,
}

impl Spellings {
    #[inline(always)]
    pub fn of(name: &[u8]) -> Spellings {
        match hash_in_lower_case(name) {
            (hash, true) => Spellings { hash, has_commas: false },
            (_, false) => Spellings::once_folded(&String::from_utf8_lossy(name)),
        }
    }

    #[cold]
    fn once_folded(name: &str) -> Spellings {
        let first = name.split_once(',').map(|(first, _)| first);
        Spellings { hash: hash_in_lower_case(folded(first.unwrap_or(name)).as_bytes()).0, has_commas: first.is_some() }
    }

    /// With the low byte of its hash.
    #[inline(always)]
    pub fn short(self) -> Spellings<u8> {
        Spellings { hash: self.hash as u8, has_commas: self.has_commas }
    }
}

/// Also returns whether folding could only change the name's case. Every event needs it, so it takes a word at a time.
#[inline(always)]
fn hash_in_lower_case(name: &[u8]) -> (u32, bool) {
    let (mut hash, mut faults) = (name.len() as u64, 0);
    let mut add = |word: [u8; 8]| {
        let word = u64::from_le_bytes(word);
        faults |= word | word.wrapping_sub(EACH * u64::from(b'-'));
        let product = u128::from(hash ^ (word | (EACH * 0x20))) * 0x9e37_79b9_7f4a_7c15;
        hash = product as u64 ^ (product >> 64) as u64;
    };
    match (name.first_chunk(), name.last_chunk()) {
        (Some(&first), Some(&last)) => {
            add(first);
            for &word in name.get(8..name.len() - 1).unwrap_or_default().as_chunks().0 {
                add(word);
            }
            add(last);
        }
        _ => add(std::array::from_fn(|index| name.get(index).copied().unwrap_or(b'-'))),
    }
    ((hash ^ hash >> 32) as u32, faults & (EACH * 0x80) == 0)
}

/// By byte.
static IS_PLAIN: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], b'!');
    while byte <= b'~' {
        table[byte as usize] = byte != b',' && !byte.is_ascii_uppercase();
        byte += 1;
    }
    table
};

/// `name` without the differences that people and other programs make to it.
#[inline]
pub fn folded(name: &str) -> Cow<'_, str> {
    if is_plain(name) { Cow::Borrowed(name) } else { Cow::Owned(fold(name)) }
}

fn fold(name: &str) -> String {
    let name = name.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}'));
    if name.is_ascii() {
        return name.to_ascii_lowercase();
    }
    // Going by way of capitals makes "ß" equal to "SS", and a final sigma equal to any other.
    let letters = name.nfkd().flat_map(char::to_lowercase).flat_map(char::to_uppercase);
    letters.flat_map(char::to_lowercase).nfkc().collect()
}

/// The folded form of `name`, and then that of each part between its commas.
pub fn folded_forms(name: &str) -> impl Iterator<Item = Cow<'_, str>> {
    let parts = name.contains(',').then(|| name.split(','));
    std::iter::once(name).chain(parts.into_iter().flatten()).map(folded)
}

/// Whether two names differ, but not once folded. A name with commas nearly matches each of its parts.
pub fn nearly_match(one: &str, other: &str) -> bool {
    let is_form_of = |part: &str, whole: &str| {
        let part = folded(part);
        folded_forms(whole).any(|form| form == part)
    };
    one != other && !(is_plain(one) && is_plain(other)) && (is_form_of(one, other) || is_form_of(other, one))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_byte_anywhere_decides_whether_a_name_is_plain() {
        for (length, byte) in (1..20).flat_map(|length| (0..=255).map(move |byte| (length, byte))) {
            for at in 0..length {
                let mut name = vec![b'a'; length];
                name[at] = byte;
                assert_eq!(has_plain_bytes(&name), IS_PLAIN[usize::from(byte)], "{name:?}");
            }
        }
    }

    #[test]
    fn spellings_of_a_name_hash_alike_and_names_spread_over_groups() {
        for name in ["u1", "a+b@x.fr", "caf\u{e9}", "0123456789abcdef", "a-name.that_is/longer:than-16"] {
            let spellings = [name.to_uppercase(), format!(" {name}\u{a0}"), format!("{name},other")];
            assert!(
                spellings.iter().all(|it| Spellings::of(it.as_bytes()).hash == Spellings::of(name.as_bytes()).hash)
            );
        }
        for (start, end) in [("", ""), ("user-", ""), ("customer-0000", "@example.org")] {
            let mut counts = [0; 16];
            for number in 0..16_000 {
                counts[Spellings::of(format!("{start}{number}{end}").as_bytes()).hash as usize % 16] += 1;
            }
            assert!(counts.iter().all(|count| (850..1150).contains(count)), "{counts:?}");
        }
    }

    #[test]
    fn case_space_unicode_form_and_commas_make_a_near_match() {
        let pairs = [
            ("ads", "Ads"),
            ("ads", " ads\u{a0}"),
            ("caf\u{e9}", "CAFE\u{301}"),
            ("stra\u{df}e", "STRASSE"),
            ("u1", "\u{ff55}\u{ff11}"),
            ("billing", "ads, Billing"),
        ];
        for (one, other) in pairs {
            assert!(nearly_match(one, other) && nearly_match(other, one), "{one} and {other}");
        }
        for (one, other) in [("ads", "ads"), ("ads", "ad s"), ("cafe", "caf\u{e9}"), ("a,b", "b,c"), ("u1", "u01")] {
            assert!(!nearly_match(one, other), "{one} and {other}");
        }
    }
}
