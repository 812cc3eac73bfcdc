//! Which `[[match]]` takes a record.

use std::collections::HashSet;

use probity_model::text::{listed, shortened};

use super::path::Path;
use super::template::{Placeholder, Scope};
use super::{Condition, Mapping, Match, Node, Test};
use crate::record::folded;

impl Mapping {
    /// The first that holds. Letter case counts only between two that list values of the same keys.
    ///
    /// Where the choice rests on a test that the record cannot answer, that is added to `doubts`.
    pub(super) fn rule_for(&self, scope: Scope<'_>, doubts: &mut Vec<String>) -> Result<Option<&Match>, String> {
        for (index, rule) in self.rules.iter().enumerate() {
            let Answer { holds, doubt } = answer(&rule.when, scope, false)?;
            doubts.extend(doubt);
            if !holds {
                continue;
            }
            for rival in self.rules[index..].iter().filter(|rival| rival.lists_same_keys(rule)) {
                if answer(&rival.when, scope, true)?.holds {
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
}

struct Answer {
    holds: bool,
    /// Why it could have been the other way.
    doubt: Option<String>,
}

pub(super) fn all_hold(conditions: &[Condition], scope: Scope<'_>) -> Result<bool, String> {
    Ok(answer(conditions, scope, false)?.holds)
}

fn answer(conditions: &[Condition], scope: Scope<'_>, is_exact: bool) -> Result<Answer, String> {
    let mut answer = Answer { holds: true, doubt: None };
    for (key, test) in conditions {
        let found = match key.find(scope) {
            Ok(found) => found,
            Err(cause) if answer.holds => return Err(cause),
            Err(_) => break,
        };
        let (holds, doubt) = (test.holds(&found, scope, is_exact)?, test.doubt(key, &found, scope));
        if !holds && doubt.is_none() {
            return Ok(Answer { holds, doubt });
        }
        answer = Answer { holds: answer.holds && holds, doubt: answer.doubt.or(doubt) };
    }
    Ok(answer)
}

impl Test {
    /// Why the record cannot answer this test.
    fn doubt(&self, key: &Placeholder, found: &[Node<'_>], scope: Scope<'_>) -> Option<String> {
        let name = &key.text;
        let is_cut_short = matches!(scope.record, Node::Row(row) if row.is_cut_short);
        if is_cut_short && found.iter().all(|node| node.is_blank()) && key.reads(scope, Path::is_cut_off) {
            return Some(format!(
                "its row ends before the cell for `{name}`, which the mapping tests; write that cell, even if it is empty"
            ));
        }
        let tests_text = match self {
            Test::Present(_) => false,
            Test::OneOf(listed) | Test::NoneOf(listed) => listed.iter().any(|one| !one.is_empty()),
            _ => true,
        };
        if tests_text && found.iter().any(|node| node.text().is_none()) {
            return Some(format!("its `{name}` is an object, which the mapping tests as text; test a key inside it"));
        }
        None
    }

    fn holds(&self, found: &[Node<'_>], scope: Scope<'_>, is_exact: bool) -> Result<bool, String> {
        let is_absent = found.iter().all(|node| node.is_blank());
        let texts = || found.iter().filter_map(|node| node.text()).chain(is_absent.then_some("".into()));
        let is_among = |listed: &[String]| {
            texts().any(|text| listed.iter().any(|one| *one == text || !is_exact && is_alike(one, &text)))
        };
        Ok(match self {
            Test::OneOf(listed) => is_among(listed),
            Test::NoneOf(listed) => !is_among(listed),
            Test::Present(wanted) => is_absent != *wanted,
            Test::Pattern(pattern) => texts().any(|text| pattern.is_match(&text)),
            Test::NotIn(_) | Test::Above(_) if is_absent => false,
            Test::NotIn(others) => {
                let others: HashSet<String> = others.fill(scope)?.into_iter().collect();
                texts().any(|text| !others.contains(&*text))
            }
            Test::Above(limits) => {
                let limits = limits.fill(scope)?;
                let least = limits.iter().filter_map(|limit| limit.parse().ok()).fold(f64::INFINITY, f64::min);
                texts().any(|text| text.parse::<f64>().is_ok_and(|number| number > least))
            }
        })
    }
}

fn is_alike(one: &str, other: &str) -> bool {
    if one.is_ascii() && other.is_ascii() {
        one.trim().eq_ignore_ascii_case(other.trim())
    } else {
        folded(one) == folded(other)
    }
}
