//! The list of declared keys, and small policies that show each one, for tests that must not miss a key.

use super::file::FILE;
use super::spec::{KeySpec, Shape};

/// Two policy files that differ in one line, which is that of one key.
#[derive(Clone, Debug)]
pub struct Example {
    /// As in [`paths`].
    pub path: String,
    pub with: String,
    /// Here the line is blank, or has another value if the key cannot be left out.
    pub without: String,
}

/// Every declared key, as in `policy.*.delete.keep.places`. A `*` stands for a name that the author chooses.
pub fn paths() -> Vec<String> {
    let mut paths = Vec::new();
    for key in declared() {
        if !paths.contains(&key.path) {
            paths.push(key.path);
        }
    }
    paths
}

/// One for each key, but for those with only one possible value and tables that mean nothing but their keys.
pub fn examples() -> Vec<Example> {
    let mut examples = Vec::new();
    for key in declared() {
        if let Some(value) = key.spec.example {
            let (with, without) = (key.policy(Some(value)), key.policy(key.spec.other_example));
            examples.push(Example { path: key.path, with, without });
        }
    }
    examples
}

/// A key, and the way to it.
struct Declared {
    path: String,
    spec: KeySpec,
    /// The keys of each table from the top of the file down to its own, which says what form each one has.
    tables: Vec<&'static [KeySpec]>,
    /// Its own `matters_with`, and that of each table on the way.
    matters_with: Vec<&'static str>,
}

fn declared() -> Vec<Declared> {
    let mut all = Vec::new();
    add_declared("", &[FILE], &[], &mut all);
    all
}

/// Adds each key in or below the last of `tables`.
fn add_declared(prefix: &str, tables: &[&'static [KeySpec]], inherited: &[&'static str], all: &mut Vec<Declared>) {
    for &spec in tables[tables.len() - 1] {
        let path = format!("{prefix}{}", spec.name);
        let matters_with = [inherited, spec.matters_with].concat();
        let prefix = prefix_below(&path, spec.shape);
        all.push(Declared { path, spec, tables: tables.to_vec(), matters_with: matters_with.clone() });
        for keys in spec.shape.tables() {
            add_declared(&prefix, &[tables, &[keys]].concat(), &matters_with, all);
        }
    }
}

fn prefix_below(path: &str, shape: Shape) -> String {
    if matches!(shape, Shape::NamedTables(_)) { format!("{path}.*.") } else { format!("{path}.") }
}

impl Declared {
    /// The smallest policy in which this key would matter, with `value` for it.
    fn policy(&self, value: Option<&str>) -> String {
        self.table("", FILE, 0, value)
    }

    /// The lines of one table, then the tables below it. Each key has its own line, so no clause quotes another.
    fn table(&self, prefix: &str, keys: &[KeySpec], depth: usize, value: Option<&str>) -> String {
        let (mut lines, mut below) = (String::new(), String::new());
        for key in keys {
            let (name, path) = (key.name, format!("{prefix}{}", key.name));
            let inner = prefix_below(&path, key.shape);
            let leads_to_self = self.path.starts_with(&inner);
            let leads_to_other = self.matters_with.iter().any(|other| other.starts_with(&inner));
            let is_needed = key.is_required
                || key.other_example.is_some() && !key.is_one_of_several
                || matches!(key.shape, Shape::Word(_))
                || self.matters_with.contains(&path.as_str());
            if path == self.path {
                lines += &value.map_or("\n".to_owned(), |value| format!("{name} = {value}\n"));
            } else if leads_to_self {
                below += &header(&inner, key.shape);
                below += &self.table(&inner, self.tables[depth + 1], depth + 1, value);
            } else if let Some(value) = value_of(key).filter(|_| is_needed && !leads_to_other) {
                lines += &format!("{name} = {value}\n");
            } else if let Some(first_form) = key.shape.tables().first().filter(|_| is_needed || leads_to_other) {
                below += &header(&inner, key.shape);
                below += &self.table(&inner, first_form, depth + 1, value);
            }
        }
        lines + &below
    }
}

fn header(prefix: &str, shape: Shape) -> String {
    let name = prefix.trim_end_matches('.').replace('*', "example");
    if matches!(shape, Shape::ListOfTables(_)) { format!("[[{name}]]\n") } else { format!("[{name}]\n") }
}

fn value_of(key: &KeySpec) -> Option<String> {
    match key.shape {
        Shape::Version => Some("1".to_owned()),
        Shape::True => Some("true".to_owned()),
        Shape::Word(word) => Some(format!("'{word}'")),
        _ => key.example.map(str::to_owned),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::PolicyFile;

    #[test]
    fn every_key_has_an_example_or_keys_that_do() {
        for Declared { path, spec, .. } in declared() {
            assert!(value_of(&spec).is_some() || !spec.shape.tables().is_empty(), "give `{path}` an `example`");
        }
    }

    #[test]
    fn a_key_matters_only_with_declared_keys() {
        let paths = paths();
        for Declared { path, spec, .. } in declared() {
            for &other in spec.matters_with {
                assert!(paths.iter().any(|known| known == other), "`{path}` names `{other}`, which is no key");
            }
        }
    }

    #[test]
    fn both_files_of_each_example_are_valid_and_differ_in_one_line() {
        for Example { path, with, without } in examples() {
            for source in [&with, &without] {
                if let Err(error) = PolicyFile::parse(&path, source) {
                    panic!("{error}\n{source}\na key that cannot be left out needs an `other_example`");
                }
            }
            assert_eq!(with.lines().count(), without.lines().count(), "{path}");
            assert_eq!(with.lines().zip(without.lines()).filter(|(one, other)| one != other).count(), 1, "{path}");
        }
    }
}
