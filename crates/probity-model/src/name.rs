//! Dotted names: `marketing` covers `marketing.email`, and `*` covers everything.

use std::hash::{BuildHasher, Hasher};
use std::sync::LazyLock;

use foldhash::fast::RandomState;

/// The name that covers every other.
pub const EVERYTHING: &str = "*";

/// Whether `wide` is `narrow` or one of its ancestors.
#[inline]
pub fn covers(wide: &str, narrow: &str) -> bool {
    let (wide, narrow) = (wide.as_bytes(), narrow.as_bytes());
    wide == EVERYTHING.as_bytes()
        || narrow
            .split_at_checked(wide.len())
            .is_some_and(|(start, rest)| matches!(rest, [] | [b'.', ..]) && same(wide, start))
}

/// `one == other`. Names are short, and comparing two words of each is quicker than a call to `memcmp`.
#[inline(always)]
pub fn same(one: &[u8], other: &[u8]) -> bool {
    #[inline]
    fn ends<const N: usize>(one: &[u8], other: &[u8]) -> bool {
        (one.first_chunk::<N>() == other.first_chunk()) & (one.last_chunk::<N>() == other.last_chunk())
    }
    one.len() == other.len()
        && match one.len() {
            4..8 => ends::<4>(one, other),
            8..=16 => ends::<8>(one, other),
            17..=32 => ends::<16>(one, other),
            _ => one == other,
        }
}

/// A hash of a name, for tables. It is seeded at random in each process, because names come from outside.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Digest(pub u32);

impl Digest {
    #[inline(always)]
    pub fn of(name: impl AsRef<[u8]>) -> Digest {
        LongDigest::of(name).short()
    }
}

/// As a [`Digest`], and long enough to stand for its name among millions.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LongDigest(pub u64);

impl LongDigest {
    #[inline(always)]
    pub fn of(name: impl AsRef<[u8]>) -> LongDigest {
        static SEED: LazyLock<RandomState> = LazyLock::new(RandomState::default);
        let mut hasher = SEED.build_hasher();
        hasher.write(name.as_ref());
        // Probing needs its bits well mixed, which a fast hash does not promise.
        LongDigest(hasher.finish().wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }

    #[inline(always)]
    pub fn short(self) -> Digest {
        Digest((self.0 >> 32) as u32)
    }
}

/// A name of 1 to 16 bytes as numbers, which are equal only if the names are.
///
/// Which of a policy's names an event has is close to random, so a search that branches on each
/// stalls the processor. These are compared with no branch.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Short([u64; 3]);

impl Short {
    #[inline(always)]
    pub fn of(name: &str) -> Option<Short> {
        let (name, length) = (name.as_bytes(), name.len());
        let word = |at: usize| Some(u64::from(u32::from_le_bytes(*name.get(at..)?.first_chunk()?)));
        let [start, end] = match *name {
            [first, .., last] if length < 4 => [u64::from(first) << 8 | u64::from(name[1]), u64::from(last)],
            [only] => [only.into(), 0],
            _ if length > 16 => return None,
            _ => {
                let (step, last) = (if length > 8 { 4 } else { 0 }, length.checked_sub(4)?);
                [word(0)? << 32 | word(step)?, word(last - step)? << 32 | word(last)?]
            }
        };
        Some(Short([length as u64, start, end]))
    }

    #[inline(always)]
    pub fn is_among(self, others: &[Short]) -> bool {
        let Short([length, start, end]) = self;
        others
            .iter()
            .fold(false, |found, Short(other)| found | (other[0] ^ length | other[1] ^ start | other[2] ^ end == 0))
    }
}

/// Every name that covers `name`, from `name` itself to `*`.
pub fn ancestors(name: &str) -> impl Iterator<Item = &str> {
    std::iter::successors(Some(name), |&name| {
        (name != EVERYTHING).then(|| name.rsplit_once('.').map_or(EVERYTHING, |(parent, _)| parent))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_covers_its_descendants_but_not_longer_words() {
        assert!(covers("marketing", "marketing"));
        assert!(covers("marketing", "marketing.email"));
        assert!(covers("*", "anything.at.all"));
        assert!(!covers("marketing", "marketing2"));
        assert!(!covers("marketing.email", "marketing"));
        assert!(!covers("marketing", "*"));
    }

    #[test]
    fn one_byte_anywhere_tells_two_names_apart() {
        for length in 0..40 {
            let name = vec![b'a'; length];
            assert!(same(&name, &name.clone()) && !same(&name, &[b'a'; 40]));
            for at in 0..length {
                let mut other = name.clone();
                other[at] = b'b';
                assert!(!same(&name, &other));
                let [one, other] = [&name, &other].map(|name| Short::of(str::from_utf8(name).unwrap()));
                assert_eq!(one.is_some(), length <= 16);
                assert!(
                    one.zip(other).is_none_or(|(one, other)| !one.is_among(&[other]) && one.is_among(&[other, one]))
                );
            }
        }
    }

    #[test]
    fn ancestors_run_from_the_name_to_the_root() {
        assert_eq!(ancestors("a.b.c").collect::<Vec<_>>(), ["a.b.c", "a.b", "a", "*"]);
        assert_eq!(ancestors("*").collect::<Vec<_>>(), ["*"]);
    }
}
