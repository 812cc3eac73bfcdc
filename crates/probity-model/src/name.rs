//! Dotted names: `marketing` covers `marketing.email`, and `*` covers everything.

/// The name that covers every other.
pub const EVERYTHING: &str = "*";

/// Whether `wide` is `narrow` or one of its ancestors.
#[inline]
pub fn covers(wide: &str, narrow: &str) -> bool {
    wide == EVERYTHING || narrow.strip_prefix(wide).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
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
    fn ancestors_run_from_the_name_to_the_root() {
        assert_eq!(ancestors("a.b.c").collect::<Vec<_>>(), ["a.b.c", "a.b", "a", "*"]);
        assert_eq!(ancestors("*").collect::<Vec<_>>(), ["*"]);
    }
}
