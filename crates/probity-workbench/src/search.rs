//! Which findings a URL asks for.

use probity_model::Finding;

use crate::Workbench;
use crate::query::Query;

/// The gravest first, and then in the order of the log.
pub fn findings<'a>(bench: &'a Workbench, query: &Query) -> Vec<&'a Finding> {
    let words = query.get("q").unwrap_or_default().to_lowercase();
    let [verdict, rule, data_type, subject, when] =
        ["verdict", "rule", "type", "subject", "when"].map(|it| query.get(it));
    let all = bench.outcome.findings.iter().zip(&bench.index.texts).zip(&bench.index.times);
    let matching = all.filter(|((finding, text), time)| {
        verdict.is_none_or(|name| name == finding.verdict.name())
            && rule.is_none_or(|name| name == finding.rule.name())
            && data_type.is_none_or(|wide| finding.data_type.as_ref().is_some_and(|it| bench.policy.covers(wide, it)))
            && subject.is_none_or(|name| bench.archive.person_of(finding) == Some(name))
            && when.is_none_or(|start| time.starts_with(start))
            && words.split_whitespace().all(|word| text.contains(word))
    });
    let mut found: Vec<_> = matching.map(|((finding, _), _)| finding).collect();
    found.sort_by_key(|finding| finding.verdict);
    found
}
