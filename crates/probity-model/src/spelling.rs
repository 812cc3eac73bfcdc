//! Names that differ only in letter case, surrounding space or Unicode form.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// Whether `name` is surely its own folded form, and has no comma. Nearly every name is.
#[inline(always)]
pub fn is_plain(name: &str) -> bool {
    name.bytes().fold(true, |is_plain, byte| is_plain & IS_PLAIN[usize::from(byte)])
}

/// By byte. Names are short, and for those a table is much quicker than comparing.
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
