//! The verdict, what to do today, where the findings gather, and what falls due next.

use maud::{Markup, html};
use probity_model::PolicyFile;
use probity_model::text::{counted, grouped};
use probity_model::{Counts, Deadline, Rule, Time, Verdict};
use probity_report::Examined;
use probity_report::html::parts::{badge, name, time};
use probity_report::html::{scope, sources};

use super::agenda;
use super::page::Page;
use super::widgets::{person, total};
use crate::Workbench;
use crate::drawing::{bars, patterns};
use crate::query::link;

const TYPES_SHOWN: usize = 12;
const DEADLINES_SHOWN: usize = 6;

pub fn page(bench: &Workbench) -> Page {
    let (view, policy) = (bench.view(), &*bench.policy);
    let design = bench.design.as_ref().map(|design| &design.assessment);
    let examined = Examined::Logs(&view, design.map_or(&[], |assessment| &assessment.files));
    let has_findings = !bench.outcome.findings.is_empty();
    let rules = bench.tally(|finding, row| (!row.is_folded).then_some(finding.rule.name()));
    let body = html! {
        h1.unseen { "Overview" }
        (patterns())
        (scope::banner(examined, policy))
        @if let Some(assessment) = design { (scope::banner(Examined::Design(assessment), policy)) }
        (sources::naming_gaps(&bench.outcome))
        (agenda::tasks(bench))
        (tiles(bench))
        (agenda::folds(bench))
        @if let Some(table) = sources::table(&view) { section.card { h2 { "Sources" } (table) } }
        @if let Some(list) = scope::assumptions(examined) { section.card { h2 { "What was assumed" } (list) } }
        @if has_findings { section.card { (bars::over_time(bench)) } }
        div.pair {
            @if !rules.is_empty() { section.card { h2 { "By rule" } (ranking("rule", &rules, usize::MAX, policy)) } }
            div {
                @if has_findings {
                    section.card {
                        h2 { "By type of data" }
                        (ranking("type", &bench.tally(|finding, _| finding.data_type()), TYPES_SHOWN, policy))
                    }
                }
                section.card { h2 { "Next deadlines" } (deadlines(bench)) }
            }
            section.card { h2 { "Scope" } (scope::facts(examined, policy)) }
            section.card { h2 { "What was not checked" } (scope::limits(examined, policy)) }
        }
    };
    Page { title: "Overview".to_owned(), tab: "./", body }
}

fn tiles(bench: &Workbench) -> Markup {
    let counts = bench.outcome.counts();
    let meanings = [
        "The log shows a breach",
        "The log cannot tell",
        "A person must decide",
        "Open, and not yet due",
        "By an auditor",
    ];
    let wronged = bench.tally(|it, _| bench.archive.person_of(it).filter(|_| it.verdict == Verdict::Violation)).len();
    html! {
        div.tiles {
            @for (verdict, meaning) in Verdict::ALL.into_iter().zip(meanings) {
                @if verdict != Verdict::Cleared || counts.get(verdict) > 0 {
                    a.card href=(link("findings", &[("verdict", verdict.name())])) {
                        (badge(verdict)) strong { (grouped(counts.get(verdict))) } span.quiet { (meaning) }
                    }
                }
            }
            a.card href=(if bench.due.is_some() { "findings?verdict=violation" } else { "people" }) {
                span.caption { "People with a violation" }
                strong { (grouped(wronged as u64)) }
                @if bench.due.is_none() {
                    span.quiet { "of " (grouped(bench.archive.people().count() as u64)) " in the log" }
                }
            }
        }
    }
}

/// A bar for each value of `field`, the gravest first.
fn ranking(field: &str, rows: &[(&str, Counts)], most: usize, policy: &PolicyFile) -> Markup {
    let longest = rows.iter().map(|&(_, counts)| total(counts)).max().unwrap_or(0);
    html! {
        @if rows.is_empty() { p.quiet { "No finding names one." } }
        table.ranking {
            @for &(value, counts) in rows.iter().take(most) {
                tr {
                    th scope="row" {
                        a.strong href=(link("findings", &[(field, value)])) { (name(value)) }
                        @if let Some(rule) = Rule::from_name(value).filter(|_| field == "rule") {
                            div.quiet { (probity_report::manual::summary(rule, policy)) }
                        }
                    }
                    td { (bars::across(counts, longest)) }
                    td.number { (grouped(total(counts))) }
                }
            }
        }
        @if rows.len() > most { p.quiet { "and " (counted((rows.len() - most) as u64, "more type", "more types")) } }
    }
}

fn deadlines(bench: &Workbench) -> Markup {
    let (outcome, policy) = (&bench.outcome, &*bench.policy);
    let pending = outcome
        .findings
        .iter()
        .chain(bench.due.iter().flatten())
        .filter(|finding| finding.verdict == Verdict::Pending)
        .filter_map(|it| {
            Some((
                it.deadline()?,
                it.rule,
                it.subject.as_deref().unwrap_or_default(),
                it.data_type().unwrap_or_default(),
            ))
        });
    let others = bench.archive.upcoming().iter().chain(&outcome.next_deadline);
    let others = others.map(|it: &Deadline| (it.time, it.rule, it.subject.as_str(), it.data_type.as_str()));
    let mut all: Vec<_> = pending.chain(others).collect();
    all.sort_unstable();
    all.dedup();
    html! {
        @if all.is_empty() { p.quiet { "No deadline lies ahead." } }
        table.ranking {
            @for &(due, rule, subject, data_type) in all.iter().take(DEADLINES_SHOWN) {
                tr {
                    td.whole { (time(policy, due)) div.quiet { (time_left(due, outcome.as_of)) } }
                    // A promise may be about no one.
                    td { (rule) @if !data_type.is_empty() { div.quiet { (name(data_type)) } } }
                    td { @if !subject.is_empty() { (person(subject)) } }
                }
            }
        }
        @if all.first().is_some_and(|&(due, ..)| due < Time::now()) {
            p.aside {
                "Time left counts from the instant judged. The first of these has since passed: "
                "to judge the log as of today, add "
                code.whole { "--as-of now" } "."
            }
        }
    }
}

fn time_left(due: Time, as_of: Time) -> String {
    match (due.nanos() - as_of.nanos()) / (366 * 86_400 * 1_000_000_000) {
        years @ 2.. => format!("over {years} years left"),
        _ => format!("{} left", due.since(as_of)),
    }
}
