//! Replaces the names that give someone away, and keeps which name covers which.

use std::borrow::Cow;

use foldhash::HashSet;
use probity_model::PolicyFile;
use probity_model::name::{EVERYTHING, ancestors};
use toml::Value;

use super::promise_fields::PromiseFields;

/// Every name that a policy could compare a log with. The auditor has the policy, so they are no secret.
pub struct PolicyNames {
    names: HashSet<String>,
    pub(crate) fields: PromiseFields,
}

impl PolicyNames {
    /// `text` is what `policy` was parsed from. Taking all its strings leaves no key to be forgotten.
    pub fn new(policy: &PolicyFile, text: &str) -> Result<PolicyNames, String> {
        let table = text.trim_start_matches('\u{feff}').parse().map_err(|error| format!("{error}"))?;
        let mut names: HashSet<_> = [EVERYTHING, "consent"].into_iter().map(str::to_owned).collect();
        let mut unread = vec![Value::Table(table)];
        while let Some(value) = unread.pop() {
            match value {
                Value::String(name) => {
                    names.insert(name);
                }
                Value::Array(items) => unread.extend(items),
                Value::Table(table) => unread.extend(table.into_iter().map(|(_, value)| value)),
                _ => {}
            }
        }
        names.extend(policy.policies.iter().map(|policy| policy.name.clone()));
        names.extend(policy.break_glass.iter().map(|terms| terms.kind.clone()));
        names.extend(policy.taxonomy.terms().map(|(term, _)| term.to_owned()));
        Ok(PolicyNames { names, fields: PromiseFields::of(policy) })
    }

    pub(crate) fn contains(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> {
        self.names.iter().map(String::as_str)
    }
}

pub struct Mask {
    /// With all their ancestors.
    shown: HashSet<String>,
    hidden: HashSet<String>,
}

impl Mask {
    /// `names` are all that will be masked.
    pub fn new<'a>(
        policy: &'a PolicyNames,
        names: impl Iterator<Item = &'a str>,
        reveals: impl Fn(&str) -> bool,
    ) -> Mask {
        let (hidden, harmless): (Vec<_>, Vec<_>) = names.partition(|name| reveals(name));
        let shown: HashSet<_> = policy.iter().chain(harmless).flat_map(ancestors).map(str::to_owned).collect();
        Mask { hidden: hidden.into_iter().filter(|&name| !shown.contains(name)).map(str::to_owned).collect(), shown }
    }

    /// `users.bob` becomes `users.ALIAS` if `users` is a name in its own right, and otherwise `ALIAS`.
    pub fn apply<'a>(&self, name: &'a str, alias: impl FnMut(&str) -> String) -> Cow<'a, str> {
        if !self.hidden.contains(name) {
            return Cow::Borrowed(name);
        }
        let mut lineage: Vec<_> = ancestors(name).filter(|&wider| wider != EVERYTHING).collect();
        lineage.reverse();
        let stem = lineage.iter().rfind(|&&wider| self.shown.contains(wider)).map(|&stem| stem.to_owned());
        let aliases = lineage.into_iter().filter(|&wider| self.hidden.contains(wider)).map(alias);
        Cow::Owned(stem.into_iter().chain(aliases).collect::<Vec<_>>().join("."))
    }
}
