//! The findings that await a person, one at a time, and the form that decides one.

use maud::{Markup, html};
use probity_model::Answer;
use probity_model::Finding;
use probity_model::decision::{Decision, Ruling};
use probity_model::text::{counted, grouped};
use probity_report::html::parts::{badge, name, prose, remarks};

use super::decision_form::form;
use super::finding;
use super::page::{Page, Problem, missing};
use super::widgets::finding_link;
use crate::Workbench;
use crate::query::Query;
use crate::response::Status;

/// How much of the queue is listed, and how many decisions.
const LISTED: usize = 10;

fn queue_link(finding: &Finding) -> String {
    format!("review?id={}", finding.id)
}

pub fn page(bench: &Workbench, query: &Query) -> Result<Page, Problem> {
    let queue: Vec<_> = bench.queue().collect();
    let asked =
        query.get("id").map(|id| bench.finding(id).ok_or_else(|| missing("No finding has that id."))).transpose()?;
    let current = asked.or(queue.first().copied());
    let position = queue.iter().position(|it| Some(it.id) == current.map(|current| current.id));
    let start = position.unwrap_or(0).saturating_sub(LISTED / 2).min(queue.len().saturating_sub(LISTED));
    let body = html! {
        header.title {
            h1 { "Review" }
            span.quiet role="status" { (counted(queue.len() as u64, "finding awaits", "findings await")) " a decision" }
        }
        @if let Some(current) = current {
            div.with-aside {
                div {
                    (finding::card(bench, current))
                    @if current.is_for_a_person() { (form(bench, current)) }
                }
                nav.card.queue aria-label="Queue" {
                    h2 {
                        "Queue" @if let Some(at) = position {
                            span.quiet { " · " (grouped(at as u64 + 1)) " of " (grouped(queue.len() as u64)) }
                        }
                    }
                    @for it in queue.iter().skip(start).take(LISTED) {
                        a href=(queue_link(it)) aria-current=[(it.id == current.id).then_some("true")] {
                            span {
                                b { (it.rule) }
                                br; span.quiet { (name(bench.archive.person_of(it).unwrap_or("no one named"))) }
                            }
                            (badge(it.verdict))
                        }
                    }
                }
            }
        } @else { section.card { p.empty { "No finding awaits a decision." } } }
        (decided(bench))
    };
    Ok(Page { title: "Review".to_owned(), tab: "review", body })
}

/// The ruling is a choice with no default, so that Enter in a text field cannot make one.
fn decided(bench: &Workbench) -> Markup {
    let view = bench.view();
    let mut all: Vec<_> = view.shown().filter_map(|it| Some((it.decided()?.decision.time, it))).collect();
    all.sort_by_key(|&(time, _)| time);
    html! {
        @if !all.is_empty() {
            section.card {
                h2 { "Latest decisions" span.quiet { " · " (grouped(all.len() as u64)) " in all" } }
                table.ranking {
                    @for (_, it) in all.iter().rev().take(LISTED) {
                        tr {
                            td.whole { (badge(it.verdict)) }
                            td {
                                a.strong href=(finding_link(it)) { (it.rule) } " " (prose(&probity_report::project_keys::message(it, &bench.outcome)))
                                (remarks(&probity_report::Entry::of_finding(it, &view), view.policy))
                            }
                        }
                    }
                }
            }
        }
    }
}

/// Records a decision, and returns the link to the next finding of the queue.
pub fn decide(bench: &mut Workbench, form: &Query) -> Result<String, Problem> {
    let refuse = |why: &str| (Status::BadRequest, why.to_owned());
    let finding = form.get("id").and_then(|id| bench.finding(id)).ok_or_else(|| missing("No finding has that id."))?;
    if !finding.is_for_a_person() {
        return Err(refuse("The log itself decides this finding, so no decision can change it."));
    }
    let ruling = [Ruling::Upheld, Ruling::Cleared].into_iter().find(|it| form.get("decision") == Some(it.name()));
    let ruling = ruling.ok_or_else(|| refuse("Choose to uphold the finding or to clear it."))?;
    let by = form.get("by").map(str::trim).filter(|by| !by.is_empty()).ok_or_else(|| refuse("Say who decides."))?;
    let mut later = bench.outcome.findings.iter().skip_while(|it| it.id != finding.id).skip(1);
    let next = later.find(|it| it.verdict.awaits_decision()).map_or("review".to_owned(), queue_link);
    let until = form.get("until").filter(|until| !until.is_empty() && ruling == Ruling::Cleared);
    let until = bench.outcome.clearance_end(until, &bench.policy.calendar);
    let until = until.map_err(|cause| refuse(&format!("Choose another date to clear it until: {cause}.")))?;
    let answer = Answer { ruling, by, note: form.get("note").unwrap_or_default().trim(), until };
    let decision = Decision::new(finding, &bench.outcome, &answer);
    bench.decisions_file.record(&decision).map_err(|cause| (Status::Failed, cause))?;
    Ok(next)
}
