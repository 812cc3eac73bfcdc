//! The report as one file that needs nothing else, to print or to hand over.

use std::collections::BTreeMap;
use std::io::{self, Write};

use maud::{Markup, PreEscaped, html};
use probity_design::Diagram;
use probity_model::text::{counted, grouped, listed};
use probity_model::{Counts, PolicyFile, Rule, Verdict};

use super::parts::{badge, badges, grounds, name, prose, remarks, remedy, time};
use super::{STYLE, design, document, scope};
use crate::describe::{NOT_STATED, chapters};
use crate::manual;
use crate::{Content, Entry, Examined};

const SECURITY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'";

/// The findings of one rule.
pub type Section<'a> = (Rule, Vec<Entry<'a>>);

pub fn write(out: &mut dyn Write, content: &Content<'_>, diagram: Option<&Diagram>) -> io::Result<()> {
    let Content { examined, policy, .. } = *content;
    let kind =
        if matches!(examined, Examined::Logs(..)) { "Privacy audit report" } else { "Design conformance report" };
    let title = policy.controller.as_ref().map_or(kind.to_owned(), |name| format!("{kind}: {name}"));
    let sections = sections(examined);
    let head = html! { meta http-equiv="Content-Security-Policy" content=(SECURITY); style { (PreEscaped(STYLE)) } };
    let body = html! {
        main.report {
            header { p.eyebrow { "probity" } h1 { (title) } }
            (scope::banner(examined, policy))
            (notices(content))
            h2 #scope { "Scope" }
            (scope::facts(examined, policy))
            h2 #summary { "Summary" }
            @if let Examined::Design(assessment) = examined { (design::conformance(assessment)) }
            (summary(&sections))
            @if let Some(list) = scope::assumptions(examined) { h2 #assumed { "What was assumed" } (list) }
            h2 #unchecked { "What was not checked" }
            (scope::limits(examined, policy))
            @if let Some(diagram) = diagram { h2 #diagram { "The design" } (design::picture(diagram)) }
            @if matches!(examined, Examined::Logs(..)) { h2 #decisions { "Decisions" } (decisions(&sections, content)) }
            h2 #policy { "The policy" }
            (sentences(policy))
            @if !sections.is_empty() { h2 #findings { "Findings" } (findings(&sections, content)) }
        }
    };
    out.write_all(document(&title, head, body).as_bytes())
}

/// The gravest rules first, and within each the findings of one cause together.
pub fn sections(examined: Examined<'_>) -> Vec<Section<'_>> {
    let mut by_rule = BTreeMap::<Rule, Vec<_>>::new();
    for entry in examined.entries() {
        by_rule.entry(entry.rule).or_default().push(entry);
    }
    let mut sections = Vec::from_iter(by_rule);
    for (_, entries) in sections.iter_mut() {
        entries.sort_by_key(|entry| (entry.verdict, entry.clause, entry.advice));
    }
    sections.sort_by_key(|(_, entries)| (entries[0].verdict, entries[0].proof.is_empty()));
    sections
}

fn notices(content: &Content<'_>) -> Markup {
    html! {
        @if let Examined::Logs(view, _) = content.examined {
            @if !view.filter.is_empty() {
                @let filter = view.filter;
                @let names = filter.subjects.iter().chain(&filter.types).map(String::as_str);
                p.notice {
                    b { "This is an extract. " } "It lists " (grouped(view.shown().count() as u64)) " of "
                    (counted(view.outcome.counts().total(), "finding", "findings")) ", narrowed to "
                    (listed(names.chain(filter.rules.iter().map(|rule| rule.name())), "and"))
                    ". The verdict is on all of them."
                }
            }
        }
        @if let Some(baseline) = content.baseline {
            p.notice {
                b { "Compared with " } code { (baseline.file) } ": " (crate::baseline::summary(baseline))
                ". The verdict counts known findings too."
            }
        }
    }
}

fn summary(sections: &[Section<'_>]) -> Markup {
    html! {
        @if sections.is_empty() { p.quiet { "There are no findings to list." } } @else {
            table {
                thead { tr { th { "Rule" } th { "Promise" } th { "GDPR" } th { "Findings" } } }
                tbody {
                    @for (rule, entries) in sections {
                        @let doc = manual::doc(*rule);
                        tr {
                            th.whole scope="row" { a href={ "#" (rule) } { (rule) } }
                            td { (doc.summary) }
                            td.quiet { (doc.gdpr) }
                            td { (badges(Counts::of_verdicts(entries.iter().map(|entry| entry.verdict)))) }
                        }
                    }
                }
            }
        }
    }
}

fn decisions(sections: &[Section<'_>], content: &Content<'_>) -> Markup {
    let decided: Vec<_> = sections.iter().flat_map(|(_, entries)| entries).filter(|it| it.decided.is_some()).collect();
    let lapsed = decided.iter().filter_map(|entry| entry.decided?.lapse()).count();
    let counts = content.examined.counts();
    let waiting = counts.get(Verdict::Undecidable) + counts.get(Verdict::Review);
    html! {
        p {
            (counted(decided.len() as u64, "finding listed here has", "findings listed here have"))
            " an auditor's decision. "
            @if lapsed > 0 { (counted(lapsed as u64, "of these decisions has", "of these decisions have")) " lapsed. " }
            (counted(waiting, "finding awaits", "findings await")) " one."
        }
        @if !decided.is_empty() {
            table {
                thead { tr { th { "Finding" } th { "Verdict" } th { "Decision" } } }
                tbody {
                    @for entry in decided {
                        tr {
                            td.whole { a href={ "#" (entry.id) } { (entry.rule) } div { code { (entry.id) } } }
                            td { (badge(entry.verdict)) }
                            td { (prose(entry.message)) (remarks(entry, content.policy)) }
                        }
                    }
                }
            }
        }
    }
}

fn sentences(policy: &PolicyFile) -> Markup {
    html! {
        @for chapter in chapters(policy) {
            h3 { (chapter.title) }
            dl.sentences {
                @for sentence in &chapter.sentences {
                    dt { @if let Some(line) = sentence.line { "line " (line) } }
                    dd { (sentence.text) }
                }
                @for gap in &chapter.gaps { dt.gap { (NOT_STATED) } dd { (gap) } }
            }
        }
    }
}

/// Every finding in full, under its rule and cause.
pub fn findings(sections: &[Section<'_>], content: &Content<'_>) -> Markup {
    html! {
        @for (rule, entries) in sections {
            @let doc = manual::doc(*rule);
            section.rule {
                h3 id=(rule) { (rule) span.quiet { " · " (doc.summary) } }
                @for cause in
                    entries.chunk_by(|a, b| (a.verdict, a.clause, a.advice) == (b.verdict, b.clause, b.advice)) {
                    (remedy(&cause[0], content.policy))
                    table.entries {
                        thead { tr { th { "Verdict" } th { "Where" } th { "About" } th { "What was found" } } }
                        tbody { @for entry in cause { (row(entry, content)) } }
                    }
                }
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
                (prose(entry.message))
                @if let Some(deadline) = entry.deadline { " (due " (time(policy, deadline)) ")" }
                (grounds(entry, policy))
            }
        }
    }
}
