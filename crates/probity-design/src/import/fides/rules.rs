//! The rules of a Fides policy, which reject declarations.

use std::collections::BTreeSet;

use probity_model::name::{ancestors, covers};

pub(super) type Names = BTreeSet<String>;

/// Whether a name on the list covers `name`.
pub(super) fn is_in(list: &Names, name: &str) -> bool {
    ancestors(name).any(|wide| list.contains(wide))
}

#[derive(Clone, Copy)]
pub(super) enum Matches {
    Any,
    All,
    None,
    Other,
}

/// One third of a rule.
pub(super) struct Test {
    pub matches: Matches,
    pub values: Names,
}

impl Test {
    /// Those of a declaration's names that the test objects to.
    fn offenders<'n>(&self, names: impl IntoIterator<Item = &'n str>) -> Vec<&'n str> {
        let (listed, others): (Vec<_>, Vec<_>) = names.into_iter().partition(|name| is_in(&self.values, name));
        match self.matches {
            Matches::Any => listed,
            Matches::All if others.is_empty() => listed,
            Matches::None if listed.is_empty() => others,
            Matches::Other => others,
            Matches::All | Matches::None => Vec::new(),
        }
    }

    /// The values that it objects to and that `wide` covers, although it does not object to `wide` itself.
    pub fn below<'t>(&'t self, wide: &'t str) -> impl Iterator<Item = &'t str> {
        let objects = matches!(self.matches, Matches::Any | Matches::All) && !is_in(&self.values, wide);
        self.values.iter().map(String::as_str).filter(move |value| objects && covers(wide, value))
    }
}

/// Rejects a declaration if all three tests object to it.
pub(super) struct Rule {
    pub categories: Test,
    pub purposes: Test,
    pub subjects: Test,
}

impl Rule {
    /// Those among some categories, listed together, whose use it rejects.
    pub fn rejected<'n>(
        &self,
        categories: impl IntoIterator<Item = &'n str>,
        purpose: &str,
        subjects: &Names,
    ) -> Vec<&'n str> {
        let objects = !self.purposes.offenders([purpose]).is_empty()
            && !self.subjects.offenders(subjects.iter().map(String::as_str)).is_empty();
        if objects { self.categories.offenders(categories) } else { Vec::new() }
    }

    pub fn rejects(&self, category: &str, purpose: &str, subjects: &Names) -> bool {
        !self.rejected([category], purpose, subjects).is_empty()
    }

    /// Whether a policy that allowed `purpose` would thereby allow a narrower one that the rule rejects.
    pub fn rejects_below(&self, category: &str, purpose: &str, subjects: &Names) -> bool {
        self.purposes.below(purpose).any(|narrow| self.rejects(category, narrow, subjects))
    }
}
