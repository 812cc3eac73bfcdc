//! Dotted names: `marketing` covers `marketing.email`, and `*` covers everything.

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
#[inline]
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
            }
        }
    }

    #[test]
    fn ancestors_run_from_the_name_to_the_root() {
        assert_eq!(ancestors("a.b.c").collect::<Vec<_>>(), ["a.b.c", "a.b", "a", "*"]);
        assert_eq!(ancestors("*").collect::<Vec<_>>(), ["*"]);
    }
}
