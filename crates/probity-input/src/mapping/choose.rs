//! Which `[[match]]` takes a record.

use std::collections::HashSet;

use probity_model::text::{listed, shortened};

use super::template::Scope;
use super::{Mapping, Match, Node, Test};
use crate::record::folded;

impl Mapping {
    /// The first that holds. Letter case counts only between two that list values of the same keys.
    pub(super) fn rule_for(&self, scope: Scope<'_>) -> Result<Option<&Match>, String> {
        for (index, rule) in self.rules.iter().enumerate() {
            if !rule.holds(scope, false)? {
                continue;
            }
            for rival in self.rules[index..].iter().filter(|rival| rival.lists_same_keys(rule)) {
                if rival.holds(scope, true)? {
                    return Ok(Some(rival));
                }
            }
            return Ok(Some(rule));
        }
        Ok(None)
    }

    /// Names the values that a `when` lists, which are kinds of action rather than personal data.
    pub(super) fn unmatched(&self, scope: Scope<'_>) -> String {
        let mut seen = HashSet::new();
        let tests = self.rules.iter().flat_map(|rule| &rule.when);
        let keys = tests.filter(|(key, test)| matches!(test, Test::OneOf(_)) && seen.insert(&key.text));
        let stated = keys.take(3).map(|(key, _)| match key.find(scope).into_iter().flatten().find_map(Node::text) {
            Some(value) => format!("{} \"{}\"", key.text, shortened(&value, 60)),
            None => format!("no {}", key.text),
        });
        let stated = listed(stated, "and");
        let with = if stated.is_empty() { "" } else { ", with " };
        format!("no [[match]] takes this record{with}{stated}; add one, or set unmatched = \"skip\"")
    }
}

impl Match {
    fn lists_same_keys(&self, other: &Match) -> bool {
        self.when.len() == other.when.len()
            && self.when.iter().zip(&other.when).all(|(one, other)| {
                one.0.text == other.0.text && matches!((&one.1, &other.1), (Test::OneOf(_), Test::OneOf(_)))
            })
    }

    fn holds(&self, scope: Scope<'_>, is_exact: bool) -> Result<bool, String> {
        for (key, test) in &self.when {
            if !test.holds(&key.find(scope)?, is_exact) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl Test {
    fn holds(&self, found: &[Node<'_>], is_exact: bool) -> bool {
        let is_absent = found.iter().all(|node| node.is_blank());
        let texts = || found.iter().filter_map(|node| node.text()).chain(is_absent.then_some("".into()));
        let is_among = |listed: &[String]| {
            texts().any(|text| listed.iter().any(|one| *one == text || !is_exact && is_alike(one, &text)))
        };
        match self {
            Test::OneOf(listed) => is_among(listed),
            Test::NoneOf(listed) => !is_among(listed),
            Test::Present(wanted) => is_absent != *wanted,
            Test::Pattern(pattern) => texts().any(|text| pattern.is_match(&text)),
        }
    }
}

fn is_alike(one: &str, other: &str) -> bool {
    if one.is_ascii() && other.is_ascii() {
        one.trim().eq_ignore_ascii_case(other.trim())
    } else {
        folded(one) == folded(other)
    }
}
