//! Parts that several pages share.

use maud::{Markup, html};
use probity_model::text::{grouped, shortened};
use probity_model::{Counts, Finding, Verdict};

use probity_report::html::parts::{badge, name, prose, time};
use probity_report::project_keys;

use crate::Workbench;
use crate::query::{Query, link};

pub fn total(counts: Counts) -> u64 {
    Verdict::ALL.into_iter().map(|verdict| counts.get(verdict)).sum()
}

pub fn finding_link(finding: &Finding) -> String {
    format!("finding?id={}", finding.id)
}

pub fn person(subject: &str) -> Markup {
    html! { a href=(link("person", &[("subject", subject)])) { (name(subject)) } }
}

pub fn findings_table(findings: &[&Finding], bench: &Workbench, names_people: bool) -> Markup {
    let view = bench.view();
    html! {
        table.list {
            thead {
                tr {
                    th { "Verdict" } th { "Finding" } @if names_people { th { "Person" } } th { "Data" } th { "When" }
                }
            }
            tbody {
                @for finding in findings {
                    tr {
                        td { (badge(finding.verdict)) }
                        td {
                            a.strong href=(finding_link(finding)) { (finding.rule) }
                            div { (prose(&shortened(&project_keys::message(finding, &bench.outcome), 300))) }
                        }
                        @if names_people {
                            td { @if let Some(subject) = bench.archive.person_of(finding) { (person(subject)) } }
                        }
                        td { (name(finding.data_type().unwrap_or_default())) }
                        td { (time(view.policy, finding.mark.time)) div { code { (view.place_of(finding)) } } }
                    }
                }
            }
        }
    }
}

/// The part of `all` that the field `page` asks for, and links to the parts beside it.
pub fn paged<'a, T>(all: &'a [T], size: usize, route: &str, query: &Query) -> (&'a [T], Markup) {
    let last = all.len().div_ceil(size).max(1);
    let number = query.get("page").and_then(|page| page.parse().ok()).unwrap_or(1).clamp(1, last);
    let (start, end) = ((number - 1) * size, all.len().min(number * size));
    let to = |number: usize| query.with(route, "page", &number.to_string());
    let links = html! {
        @if last > 1 {
            nav.pager aria-label="Pages" {
                span.quiet {
                    (grouped(start as u64 + 1)) " to " (grouped(end as u64)) " of " (grouped(all.len() as u64))
                }
                @if number > 1 { a.button href=(to(number - 1)) rel="prev" { "Previous" } }
                @if number < last { a.button href=(to(number + 1)) rel="next" { "Next" } }
            }
        }
    };
    (&all[start..end], links)
}
