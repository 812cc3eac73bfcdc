//! Dotted names and what they cover.

pub type Name = &'static str;

/// Terms with their parents. The first is a type, and the others are purposes.
pub const TAXONOMY: &[(Name, &[Name])] =
    &[("mail", &["user"]), ("promo", &["ads", "billing"]), ("ads.email", &["comms"])];

pub fn covers_by_dots(wide: &str, narrow: &str) -> bool {
    wide == "*" || narrow.strip_prefix(wide).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
}

pub fn covers(wide: &str, narrow: &str) -> bool {
    let terms = TAXONOMY.iter().filter(|(term, _)| covers_by_dots(term, narrow));
    covers_by_dots(wide, narrow) || terms.flat_map(|(_, parents)| *parents).any(|parent| covers(wide, parent))
}

/// `name`, and then each of its dotted parents.
pub fn with_parents(name: Name) -> Vec<Name> {
    [name].into_iter().chain(name.rmatch_indices('.').map(|(dot, _)| &name[..dot])).collect()
}

pub fn nearly_match(one: &str, other: &str) -> bool {
    let alike = |one: &str, other: &str| one.trim().eq_ignore_ascii_case(other.trim());
    let is_part = |part: &str, whole: &str| whole.split(',').any(|it| alike(it, part));
    one != other && (alike(one, other) || is_part(one, other) || is_part(other, one))
}

pub fn any_covers(list: &[Name], name: &str) -> bool {
    list.iter().any(|wide| covers(wide, name))
}

/// For the fields that cover everything when they are left out.
pub fn in_scope(field: &[Name], name: &str) -> bool {
    field.is_empty() || any_covers(field, name)
}

pub fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = Vec::new();
    for item in items {
        if !seen.contains(&item) {
            seen.push(item);
        }
    }
    seen
}
