//! Which findings a URL asks for.

use probity_model::Finding;
use probity_report::triage::Harm;

use crate::Workbench;
use crate::query::Query;

/// Whether the findings that only mean that a kind of event is never logged are left to their one line.
pub fn folds(query: &Query) -> bool {
    ["all", "q", "rule", "type", "subject", "when", "harm"].into_iter().all(|field| query.get(field).is_none())
}

/// The gravest first, and then in the order of the log.
pub fn findings<'a>(bench: &'a Workbench, query: &Query) -> Vec<&'a Finding> {
    let words = query.get("q").unwrap_or_default().to_lowercase();
    let words: Vec<_> = words.split_whitespace().map(|word| (word, bench.names.containing(word))).collect();
    let [verdict, rule, data_type, when, harm] = ["verdict", "rule", "type", "when", "harm"].map(|it| query.get(it));
    let subject = query.get("subject").map(|name| bench.names.subject(name));
    let (harm, folds) = (harm.map(|name| harm_named(bench, name)), folds(query));
    let matching = bench.ranked().filter(|&(finding, row)| {
        let person = bench.archive.person_of(finding);
        !(folds && row.is_folded)
            && verdict.is_none_or(|name| name == finding.verdict.name())
            && rule.is_none_or(|name| name == finding.rule.name())
            && harm.is_none_or(|harm| harm.is_some() && harm == row.harm)
            && data_type.is_none_or(|wide| finding.data_type().is_some_and(|it| bench.policy.covers(wide, it)))
            && subject.as_deref().is_none_or(|name| person == Some(name))
            && when.is_none_or(|start| row.time.starts_with(start))
            && words
                .iter()
                .all(|(word, named)| row.text.contains(word) || person.is_some_and(|it| named.contains_key(it)))
    });
    matching.map(|(finding, _)| finding).collect()
}

/// `erasure-overdue`.
pub fn harm_name(harm: Harm) -> String {
    harm.title().to_lowercase().replace(',', "").replace(' ', "-")
}

fn harm_named(bench: &Workbench, name: &str) -> Option<Harm> {
    bench.index.agenda.tasks.iter().map(|task| task.harm).find(|&harm| harm_name(harm) == name)
}
