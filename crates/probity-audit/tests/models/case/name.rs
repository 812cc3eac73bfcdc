//! Dotted names and what they cover.

pub type Name = &'static str;

pub fn covers(wide: &str, narrow: &str) -> bool {
    wide == "*" || narrow.strip_prefix(wide).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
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
