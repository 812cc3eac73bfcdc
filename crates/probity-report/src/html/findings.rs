//! Findings in full, under their rule and cause.

use std::collections::BTreeMap;

use maud::{Markup, html};
use probity_model::Rule;

use super::parts::{badge, grounds, name, prose, remedy, time};
use crate::triage::Agenda;
use crate::{Content, Entry, manual};

/// The findings of one rule.
pub type Section<'a> = (Rule, Vec<Entry<'a>>);

/// The gravest rules first, and within each the findings of one cause together.
pub fn sections<'a>(entries: impl IntoIterator<Item = Entry<'a>>, agenda: &Agenda) -> Vec<Section<'a>> {
    let mut by_rule = BTreeMap::<Rule, Vec<_>>::new();
    for entry in entries {
        by_rule.entry(entry.rule).or_default().push(entry);
    }
    let rank = |entry: &Entry<'_>| agenda.rank(entry.triage, entry.verdict);
    let mut sections = Vec::from_iter(by_rule);
    for (_, entries) in sections.iter_mut() {
        entries.sort_by(|a, b| (rank(a), a.clause, &a.advice).cmp(&(rank(b), b.clause, &b.advice)));
    }
    sections.sort_by_key(|(_, entries)| (rank(&entries[0]), entries[0].proof.is_empty()));
    sections
}

pub fn findings(sections: &[Section<'_>], content: &Content<'_>) -> Markup {
    html! {
        @for (rule, entries) in sections {
            section.rule {
                h3 id=(rule) { (rule) span.quiet { " · " (manual::summary(*rule, content.policy)) } }
                (causes(entries, content))
            }
        }
    }
}

pub(super) fn causes(entries: &[Entry<'_>], content: &Content<'_>) -> Markup {
    html! {
        @for cause in entries.chunk_by(|a, b| (a.verdict, a.clause, &a.advice) == (b.verdict, b.clause, &b.advice)) {
            (remedy(&cause[0], content.policy))
            table.entries {
                thead { tr { th { "Verdict" } th { "Where" } th { "About" } th { "What was found" } } }
                tbody { @for entry in cause { (row(entry, content)) } }
            }
        }
    }
}

fn row(entry: &Entry<'_>, content: &Content<'_>) -> Markup {
    let policy = content.policy;
    html! {
        tr id=(entry.id) {
            td {
                (badge(entry.verdict))
                @if content.is_new(entry) == Some(true) { " " span.new { "new" } }
                div { code.id { (entry.id) } }
            }
            td {
                @if let Some(at) = entry.at {
                    code { (at) }
                    @if let Some(when) = at.time { div.quiet { (time(policy, when)) } }
                }
            }
            td {
                @if let Some(who) = entry.subject.or(entry.entity) { bdi { (who) } }
                @if let Some(data_type) = entry.data_type { div.quiet { (name(data_type)) } }
            }
            td {
                (prose(&entry.message))
                @if let Some(deadline) = entry.deadline { " (due " (time(policy, deadline)) ")" }
                (grounds(entry, policy))
            }
        }
    }
}
