//! The report as one file that needs nothing else, to print or to hand over.

use std::io::{self, Write};

use maud::{Markup, PreEscaped, html};
use probity_design::Diagram;
use probity_model::text::{counted, grouped, listed};
use probity_model::{Counts, PolicyFile, Verdict};

use super::findings::{Section, causes, findings, sections};
use super::parts::{badge, badges, name, prose, remarks};
use super::{STYLE, agenda, design, document, scope, sources};
use crate::describe::{NOT_STATED, chapters};
use crate::triage::{Agenda, Task, Urgency};
use crate::{Content, Entry, Examined, View, manual};

const SECURITY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'";

/// With `all`, it names everyone affected, and folds nothing.
pub fn write(out: &mut dyn Write, content: &Content<'_>, diagram: Option<&Diagram>, all: bool) -> io::Result<()> {
    let Content { examined, policy, .. } = *content;
    let kind =
        if matches!(examined, Examined::Logs(..)) { "Privacy audit report" } else { "Design conformance report" };
    let title = policy.controller.as_ref().map_or(kind.to_owned(), |name| format!("{kind}: {name}"));
    let view = if let Examined::Logs(view, _) = examined { Some(view) } else { None };
    let named = if all { usize::MAX } else { agenda::PEOPLE_NAMED };
    let agenda = view.map(|view| Agenda::of(view, named)).unwrap_or_default();
    let (folded, rest): (Vec<_>, Vec<_>) = examined.entries().partition(|entry| agenda.is_folded(entry.triage));
    let sections = sections(rest, &agenda);
    let head = html! { meta http-equiv="Content-Security-Policy" content=(SECURITY); style { (PreEscaped(STYLE)) } };
    let body = html! {
        main.report {
            header { p.eyebrow { "probity" } h1 { (title) } }
            (scope::banner(examined, policy))
            (notices(content))
            (tasks(&agenda, policy))
            h2 #scope { "Scope" }
            (scope::facts(examined, policy))
            @if let Some(table) = view.and_then(sources::table) { h2 #sources { "Sources" } (table) }
            h2 #summary { "Summary" }
            @if let Examined::Design(assessment) = examined { (design::conformance(assessment)) }
            @if !sections.is_empty() || folded.is_empty() { (summary(&sections, content)) }
            @if let Some(view) = view { (folds(&agenda, folded, view, content, all)) }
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

/// What to do today, and what was late.
fn tasks(agenda: &Agenda, policy: &PolicyFile) -> Markup {
    let first_rule = |task: &Task| task.rules.first().map(|rule| format!("#{rule}")).unwrap_or_default();
    html! {
        @for urgency in Urgency::ALL {
            @let tasks = agenda.tasks(urgency);
            @if !tasks.is_empty() { h2 { (urgency.title()) } (agenda::tasks(&tasks, policy, name, first_rule)) }
        }
    }
}

/// A line for each kind of event that is never logged, which opens on its findings.
fn folds(agenda: &Agenda, mut folded: Vec<Entry<'_>>, view: &View<'_>, content: &Content<'_>, all: bool) -> Markup {
    folded.sort_by_key(|entry| (entry.triage.lacks, entry.rule, entry.verdict, entry.clause));
    let groups = folded.chunk_by(|a, b| a.triage.lacks == b.triage.lacks);
    html! {
        @if !agenda.folds.is_empty() {
            h3 #unlogged { (Agenda::FOLDS_TITLE) span.quiet { ": " (Agenda::FOLDS_MEANING) } }
            @for (fold, entries) in agenda.folds.iter().zip(groups) {
                details.fold open[all || !view.filter.rules.is_empty()] {
                    summary { (agenda::fold(fold, view.outcome)) }
                    (causes(entries, content))
                }
            }
        }
    }
}

fn notices(content: &Content<'_>) -> Markup {
    html! {
        @if let Examined::Logs(view, _) = content.examined {
            (sources::naming_gaps(view.outcome))
            @if !view.filter.is_empty() {
                @let filter = view.filter;
                @let names = filter.subjects.iter().chain(&filter.types).map(String::as_str);
                @let names = names.chain(filter.rules.iter().map(|rule| rule.name()));
                p.notice {
                    b { "This is an extract. " } "It lists " (grouped(view.shown().count() as u64)) " of "
                    (counted(view.outcome.counts().total(), "finding", "findings")) ", narrowed to "
                    (listed(names.chain(filter.verdicts.iter().map(|verdict| verdict.name())), "and"))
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

fn summary(sections: &[Section<'_>], content: &Content<'_>) -> Markup {
    html! {
        @if sections.is_empty() { p.quiet { "There are no findings to list." } } @else {
            table {
                thead { tr { th { "Rule" } th { "Promise" } th { "GDPR" } th { "Findings" } } }
                tbody {
                    @for (rule, entries) in sections {
                        @let doc = manual::doc(*rule);
                        tr {
                            th.whole scope="row" { a href={ "#" (rule) } { (rule) } }
                            td { (manual::summary(*rule, content.policy)) }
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
                            td { (prose(&entry.message)) (remarks(entry, content.policy)) }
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
