//! What each value of a record can do to the events that a mapping makes of it.

use probity_model::event::is_slip_on_some_kind;

use super::definition::{Condition, Derived, Mapping, Test};
use super::path::{Path, Step};
use super::template::{Choice, Part, Placeholder, Template};
use crate::names::folded;
use crate::partition::Partition;

/// Each may do all that those before it may.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Ignored,
    /// Its name looks like a slip for a field's, so it matters whether it has a value.
    Watched,
    /// It is only copied into events, or looked into by a step that `tracing` can follow.
    Carried,
    /// It may decide which events there are, or be turned into something else.
    Deciding,
}

/// Every path that a mapping reads, with what it does with the values there.
pub(crate) struct Roles<'m> {
    mapping: &'m Mapping,
    paths: Vec<(&'m Path, Role)>,
    /// The greatest role that each entry of `[values]` is known to have.
    of_values: Vec<Role>,
    folder_keys: Vec<&'m str>,
}

impl<'m> Roles<'m> {
    pub fn of(mapping: &'m Mapping) -> Roles<'m> {
        let of_values = vec![Role::Ignored; mapping.values.len()];
        let mut roles = Roles { mapping, paths: Vec::new(), of_values, folder_keys: Vec::new() };
        for rule in &mapping.rules {
            roles.add_conditions(&rule.when);
            for emit in &rule.emit {
                roles.add_all(emit.each.iter(), Role::Deciding);
                roles.add_all(emit.native_keys.iter().flat_map(Template::placeholders), Role::Deciding);
                roles.add_all(emit.kind.placeholders(), Role::Deciding);
                roles.add_all(emit.time.placeholders(), Role::Carried);
                for (field, template) in &emit.fields {
                    let role = if field.is_interpreted() { Role::Deciding } else { Role::Carried };
                    roles.add_all(template.placeholders(), role);
                }
            }
        }
        roles
    }

    fn add_conditions(&mut self, conditions: &'m [Condition]) {
        for (key, test) in conditions {
            self.add_all(
                [key],
                if matches!(test, Test::Present(_) | Test::Pattern(_)) { Role::Carried } else { Role::Deciding },
            );
            if let Test::NotIn(other) | Test::Above(other) = test {
                self.add_all(other.placeholders(), Role::Deciding);
            }
        }
    }

    fn add_all(&mut self, placeholders: impl IntoIterator<Item = &'m Placeholder>, role: Role) {
        for choice in placeholders.into_iter().flat_map(|placeholder| &placeholder.choices) {
            match choice {
                Choice::Record(path) => self.paths.push((path, role)),
                Choice::Value(index) if self.of_values[*index] < role => {
                    self.of_values[*index] = role;
                    self.add_value(&self.mapping.values[*index], role);
                }
                // All of a list that `each` goes through is deciding already.
                Choice::Item(_) | Choice::Value(_) => {}
            }
        }
    }

    fn add_value(&mut self, value: &'m Derived, role: Role) {
        let Derived { name: _, when, from, pattern, cell, is_lowercase, lookup, default, count, .. } = value;
        self.add_conditions(when);
        self.add_all(count.iter().chain(cell.iter().flat_map(Template::placeholders)), Role::Deciding);
        let as_it_stands = |template| if may_spell_null(template) { Role::Deciding } else { role };
        let of_source = match cell {
            Some(_) => Role::Deciding,
            None if pattern.is_some() || *is_lowercase || lookup.is_some() => Role::Carried,
            None => as_it_stands(from),
        };
        self.add_all(from.placeholders(), of_source);
        if let Some(default) = default {
            self.add_all(default.placeholders(), as_it_stands(default));
        }
    }

    /// That of the entry of `[values]` at `index`.
    pub(super) fn of_value(&self, index: usize) -> Role {
        self.of_values[index]
    }

    /// For a log whose folders give it these fields. A record's own value for one is compared with the folder's.
    pub fn with_folders(mut self, partition: Option<&'m Partition>) -> Roles<'m> {
        self.folder_keys = partition.iter().flat_map(|it| &it.fields).map(|(key, _)| key.as_str()).collect();
        self
    }

    fn least_role_of(&self, name: &str) -> Role {
        if !self.folder_keys.is_empty() && self.folder_keys.contains(&self.mapping.column_name(name).as_str()) {
            Role::Deciding
        } else if is_slip_on_some_kind(name) {
            Role::Watched
        } else {
            Role::Ignored
        }
    }

    /// That of each of a table's columns.
    pub fn of_columns(&self, columns: &[String]) -> Vec<Role> {
        let mut roles = Vec::from_iter(columns.iter().map(|column| self.least_role_of(column)));
        for (path, role) in &self.paths {
            if let Some((index, _)) = path.column_in(columns) {
                roles[index] = roles[index].max(*role);
            }
        }
        roles
    }

    /// That of a value in a record that has only text, and no key with a dot.
    pub fn of_key(&self, key: &str) -> Role {
        let mut greatest = self.least_role_of(key);
        for (path, role) in &self.paths {
            greatest = greatest.max(match &path.steps[..] {
                [Step::Key(own)] if folded(own) == key => *role,
                [Step::Key(own), ..] if folded(own) != key => Role::Ignored,
                _ => Role::Deciding,
            });
        }
        greatest
    }

    /// That of the value which lies below `keys` in a JSON record. When in doubt, it errs upwards.
    pub fn of_keys(&self, keys: &[String]) -> Role {
        let own = Vec::from_iter(keys.iter().flat_map(|key| parts(key)));
        let mut greatest = keys.first().map_or(Role::Ignored, |key| self.least_role_of(key));
        for (path, role) in &self.paths {
            let start = path.steps.iter().map_while(|step| if let Step::Key(key) = step { Some(key) } else { None });
            if start.flat_map(|key| parts(key)).zip(&own).all(|(wanted, key)| wanted == *key) {
                let has_filter = path.steps.iter().any(|step| matches!(step, Step::Filter(_)));
                greatest = greatest.max(if has_filter { Role::Deciding } else { *role });
            }
        }
        greatest
    }
}

/// A key may have dots in it, and a number in a path may be a key or a place in a list.
fn parts(key: &str) -> impl Iterator<Item = String> {
    key.split('.').map(folded).filter(|part| !part.bytes().all(|byte| byte.is_ascii_digit()))
}

/// A value that comes to `NULL` or `\N` counts as blank, though its pieces do not.
fn may_spell_null(template: &Template) -> bool {
    let may_be_in_it = |part: &Part| match part {
        Part::Literal(text) => text.chars().all(|letter| "NUL\\".contains(letter)),
        Part::Placeholder(_) => true,
    };
    template.0.iter().any(|parts| parts.len() > 1 && parts.iter().all(may_be_in_it))
}
