//! Which `[[match]]` takes a record.

use probity_model::text::{listed, shortened};

use super::definition::{Mapping, Match, Test};
use super::evaluate::{Answer, Scope, answer};
use super::path::Node;
use super::template::Placeholder;

impl Mapping {
    /// The first that holds. Letter case counts only between two that list values of the same keys.
    ///
    /// Where the choice rests on a test that the record cannot answer, that is added to `doubts`.
    pub(super) fn rule_for(&self, scope: Scope<'_>, doubts: &mut Vec<String>) -> Result<Option<&Match>, String> {
        for (index, rule) in self.rules.iter().enumerate() {
            let Answer { holds, doubt } = answer(&rule.when, scope, false)?;
            if let Some(doubt) = doubt {
                doubts.push(doubt);
            }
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
        let mut keys: Vec<&Placeholder> = Vec::new();
        for (key, test) in self.rules.iter().flat_map(|rule| &rule.when) {
            if keys.len() < 3 && matches!(test, Test::OneOf(_)) && keys.iter().all(|earlier| earlier.text != key.text) {
                keys.push(key);
            }
        }
        let stated = keys.into_iter().map(|key| match key.find(scope).into_iter().flatten().find_map(Node::text) {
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
