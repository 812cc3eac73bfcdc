//! What falls due in a watch's audit, and who is affected.

use std::collections::HashSet;

use maud::{Markup, html};
use probity_model::text::{counted, shortened};
use probity_model::{Finding, FindingId, Verdict};
use probity_report::html::parts::{name, prose, time};

use super::page::{Page, Problem, missing};
use super::widgets::{finding_link, findings_table, paged, person};
use crate::Workbench;
use crate::query::{Query, link};

const PAGE_SIZE: usize = 100;

pub fn page(bench: &Workbench, query: &Query) -> Result<Page, Problem> {
    let due = Vec::from_iter(bench.due.as_ref().ok_or_else(|| missing("Only the audit of a watch has this page."))?);
    let people = HashSet::<&str>::from_iter(due.iter().filter_map(|finding| finding.subject.as_deref()));
    let is_overdue = |it: &&Finding| it.verdict == Verdict::Violation && it.is_open && it.deadline().is_some();
    let overdue = bench.outcome.findings.iter().filter(is_overdue).count() as u64;
    let (shown, pager) = paged(&due, PAGE_SIZE, "due", query);
    let body = html! {
        header.title {
            h1 { "What falls due" }
            span.quiet role="status" {
                (counted(due.len() as u64, "deadline", "deadlines")) " for " (counted(people.len() as u64, "person", "people"))
                ", in the " (Workbench::DAYS_AHEAD) " days after " (time(&bench.policy, bench.outcome.as_of))
            }
        }
        @if overdue > 0 {
            p.notice {
                (counted(overdue, "deadline has", "deadlines have")) " been missed already, and the work is still to do. "
                a href=(link("findings", &[("verdict", Verdict::Violation.name())])) { "Show the violations" }
            }
        }
        section.card { (table(bench, shown)) (pager) }
    };
    Ok(Page { title: "What falls due".to_owned(), tab: "due", body })
}

/// A watch keeps no events, so it has no story to tell.
pub fn person_page(bench: &Workbench, subject: &str, due: &[Finding]) -> Page {
    let is_theirs = |finding: &&Finding| finding.subject.as_deref() == Some(subject);
    let findings = Vec::from_iter(bench.ranked().map(|(finding, _)| finding).filter(is_theirs).take(PAGE_SIZE));
    let body = html! {
        header.title { h1 { (name(subject)) } }
        section.card { h2 { "What falls due" } (table(bench, &Vec::from_iter(due.iter().filter(is_theirs)))) }
        section.card {
            h2 { "Findings" }
            @if findings.is_empty() { p.empty { "There are none." } } @else { (findings_table(&findings, bench, false)) }
            @if findings.len() == PAGE_SIZE { a href=(link("findings", &[("subject", subject)])) { "Show them all" } }
        }
        p.aside { "A watch keeps no events. For this person's story, run " code.whole { "probity explain" } " on the logs." }
    };
    Page { title: "One person".to_owned(), tab: "", body }
}

fn table(bench: &Workbench, due: &[&Finding]) -> Markup {
    let (view, outcome) = (bench.view(), &bench.outcome);
    let pending = outcome.findings.iter().filter(|finding| finding.verdict == Verdict::Pending);
    let has_page = HashSet::<FindingId>::from_iter(pending.map(|finding| finding.id));
    html! {
        @if due.is_empty() { p.empty { "Nothing falls due in the next " (Workbench::DAYS_AHEAD) " days." } } @else {
            table.list {
                thead { tr { th { "Time left" } th { "What" } th { "Person" } th { "Data" } th { "Due" } } }
                tbody {
                    @for finding in due {
                        @let deadline = finding.deadline().unwrap_or(outcome.as_of);
                        tr {
                            td { (deadline.since(outcome.as_of)) }
                            td {
                                @if has_page.contains(&finding.id) { a.strong href=(finding_link(finding)) { (finding.rule) } }
                                @else { strong { (finding.rule) } }
                                div { (prose(&shortened(&finding.message(), 300))) }
                                div.quiet { (prose(finding.advice())) }
                            }
                            td { @if let Some(subject) = &finding.subject { (person(subject)) } }
                            td { (name(finding.data_type().unwrap_or_default())) }
                            td { (time(view.policy, deadline)) div { code { (view.place_of(finding)) } } }
                        }
                    }
                }
            }
        }
    }
}
