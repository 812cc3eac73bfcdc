//! One finding, with its evidence, its line of the policy and its rule.

use maud::{Markup, html};
use probity_model::Finding;
use probity_report::Entry;
use probity_report::html::parts::{badge, name, prose, remarks, remedy, time};

use super::decision_form::form;
use super::page::{Page, Problem, missing};
use super::widgets::person;
use crate::Workbench;
use crate::query::{Query, link};

pub fn page(bench: &Workbench, query: &Query) -> Result<Page, Problem> {
    let finding = query.get("id").and_then(|id| bench.finding(id)).ok_or_else(|| missing("No finding has that id."))?;
    let doc = probity_report::manual::doc(finding.rule);
    let body = html! {
        header.title { h1 { (finding.rule) } span.quiet { (probity_report::manual::summary(finding.rule, &bench.policy)) } }
        div.with-aside {
            div {
                (card(bench, finding))
                @if finding.is_for_a_person() { (form(bench, finding)) }
            }
            aside.card {
                h2 { "About this rule" }
                p { (prose(doc.checks)) }
                p { (prose(doc.why)) }
                p.quiet { "GDPR: " (doc.gdpr) }
                a href=(link("findings", &[("rule", finding.rule.name())])) { "All findings of this rule" }
            }
        }
    };
    Ok(Page { title: format!("{} {}", finding.rule, finding.id), tab: "findings", body })
}

pub fn card(bench: &Workbench, finding: &Finding) -> Markup {
    let (view, policy) = (bench.view(), &*bench.policy);
    let entry = Entry::of_finding(finding, &view);
    let mut lines: Vec<_> = finding.evidence().map(|it| (it.mark, view.citation(it.mark), Some(it.note))).collect();
    lines.push((finding.mark, view.place_of(finding), None));
    let deed = bench.archive.deed(finding).unwrap_or_else(|| "the line that this finding is about".to_owned());
    lines.sort_by_key(|&(mark, ..)| mark);
    html! {
        section.card {
            p { (badge(finding.verdict)) " " code { (finding.rule) " · " (finding.id) } }
            h2.message { (prose(&entry.message)) }
            dl {
                @if let Some(subject) = bench.archive.person_of(finding) { dt { "Person" } dd { (person(subject)) } }
                @if let Some(data_type) = finding.data_type() { dt { "Data" } dd { (name(data_type)) } }
                @for (field, value) in finding.key().into_iter().flatten().filter(|(field, _)| !matches!(field.as_str(), "subject" | "type")) {
                    dt { code { (field.as_str()) } } dd { (name(value)) }
                }
                @if let Some(deadline) = finding.deadline() { dt { "Deadline" } dd { (time(policy, deadline)) } }
            }
            (remarks(&entry, policy))
            h3 { "Evidence" }
            ol.trail {
                @for (mark, at, note) in lines {
                    li.here[note.is_none()] {
                        (time(policy, mark.time)) " " code { (at) } " "
                        span { (note.unwrap_or(&deed)) }
                    }
                }
            }
            (remedy(&entry, policy))
        }
    }
}
