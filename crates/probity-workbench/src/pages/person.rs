//! One person: their timeline, their findings, and every event about them.

use maud::{Markup, html};
use probity_model::text::{counted, shortened};
use probity_model::{Counts, Finding, Time};
use probity_report::View;
use probity_report::html::parts::{badge, badges, name, time};
use probity_report::story::{Fate, Story};

use super::page::{Page, Problem, missing};
use super::widgets::{finding_link, findings_table, paged};
use crate::Workbench;
use crate::drawing::timeline;
use crate::query::{Query, link};
use crate::response::Status;

const NAMES_SHOWN: usize = 50;
const STEPS_SHOWN: usize = 200;
/// Of findings, duties and other holders.
const ROWS_SHOWN: usize = 20;

pub fn page(bench: &Workbench, query: &Query) -> Result<Page, Problem> {
    let subject = &*bench.names.subject(query.get("subject").unwrap_or_default());
    if let Some(due) = &bench.due {
        return Ok(super::due::person_page(bench, subject, due));
    }
    let story = bench.archive.story(subject, &bench.policy, &bench.outcome);
    let story =
        story.ok_or_else(|| missing("No event is about anyone of that name. Search for a part of it under People."))?;
    let story = story.map_err(|refusal| (Status::Failed, refusal.explain(&bench.outcome.sources.clone().into()).2))?;
    let is_theirs = |finding: &&Finding| bench.archive.person_of(finding) == Some(subject);
    let findings: Vec<_> = bench.ranked().map(|(finding, _)| finding).filter(is_theirs).collect();
    let (view, held) = (bench.view(), story.stays.iter().filter(|stay| stay.ended.is_none()).count());
    let body = html! {
        header.title {
            h1 { (name(subject)) }
            span.quiet {
                (counted(story.steps.len() as u64, "event", "events")) ", "
                    (counted(held as u64, "copy", "copies")) " still held"
            }
            span.end {
                @if findings.is_empty() { span.quiet { "No findings" } } (badges(Counts::of(findings.iter().copied())))
            }
        }
        (other_names(&bench.names.others_of(subject)))
        section.card { h2.unseen { "Timeline" } (timeline::draw(&story, &findings, &view)) }
        @if !findings.is_empty() {
            section.card {
                h2 { "Findings" }
                (findings_table(&findings[..findings.len().min(ROWS_SHOWN)], bench, false))
                @if findings.len() > ROWS_SHOWN {
                    a href=(link("findings", &[("subject", subject)])) { "All findings on this person" }
                }
            }
        }
        (duties(&story, &view))
        (holders(&story, &view))
        section.card #events { h2 { "What happened" } (steps(&story, findings, &view, query)) }
    };
    Ok(Page { title: shortened(subject, 80).into_owned(), tab: "people", body })
}

fn other_names(names: &[&str]) -> Markup {
    html! {
        @if !names.is_empty() {
            p {
                span.quiet { "Also known as " }
                @for (index, other) in names.iter().take(NAMES_SHOWN).enumerate() { @if index > 0 { ", " } (name(other)) }
                @if names.len() > NAMES_SHOWN { " and " (names.len() - NAMES_SHOWN) " more" }
            }
        }
    }
}

fn steps(story: &Story, mut findings: Vec<&Finding>, view: &View<'_>, query: &Query) -> Markup {
    let (shown, pager) = paged(&story.steps, STEPS_SHOWN, "person", query);
    findings.sort_by_key(|finding| finding.mark);
    html! {
        table.steps {
            thead { tr { th { "When" } th { "Event" } th { "Line" } } }
            tbody {
                @for step in shown {
                    @let from_here = &findings[findings.partition_point(|finding| finding.mark < step.mark)..];
                    tr {
                        td { (time(view.policy, step.mark.time)) }
                        td {
                            (shortened(&step.text, 600))
                            @for finding in from_here.iter().take_while(|it| it.mark == step.mark).take(ROWS_SHOWN) {
                                div { (badge(finding.verdict)) " " a href=(finding_link(finding)) { (finding.rule) } }
                            }
                        }
                        td { code { (view.cite(step.mark)) } }
                    }
                }
            }
        }
        (pager)
    }
}

fn more(all: usize) -> Markup {
    html! {
        @if all > ROWS_SHOWN {
            p.aside { "and " (all - ROWS_SHOWN) " more, which " code { "probity explain" } " lists" }
        }
    }
}

fn duties(story: &Story, view: &View<'_>) -> Markup {
    let mut duties = Vec::from_iter(&story.duties);
    duties.sort_by_key(|duty| matches!(duty.fate, Fate::MetBy(_)));
    html! {
        @if !duties.is_empty() {
            section.card {
                h2 { "Duties" }
                table {
                    thead { tr { th { "Obligation" } th { "Data" } th { "Opens" } th { "Due" } th { "Standing" } } }
                    @for duty in duties.iter().take(ROWS_SHOWN) {
                        tr {
                            td { b { (duty.id) } div.quiet { (duty.task) } }
                            td { (name(&duty.data_type)) }
                            td { (time(view.policy, duty.opens)) }
                            td { @if duty.closes < Time::MAX { (time(view.policy, duty.closes)) } }
                            td { (probity_report::story::fate(duty, view).1) }
                        }
                    }
                }
                (more(duties.len()))
            }
        }
    }
}

fn holders(story: &Story, view: &View<'_>) -> Markup {
    let all: Vec<_> = story.data.iter().flat_map(|datum| datum.others.iter().map(move |it| (datum, it))).collect();
    html! {
        @if !all.is_empty() {
            section.card {
                h2 { "Who else has it" }
                table {
                    thead { tr { th { "Who" } th { "Data" } th { "How" } th { "Told to delete it" } } }
                    @for (datum, holder) in all.iter().take(ROWS_SHOWN) {
                        tr {
                            th scope="row" { (name(&holder.name)) }
                            td { (name(&datum.data_type)) }
                            td {
                                @if holder.is_origin { "supplied it on " } @else { "last sent on " }
                                (time(view.policy, holder.since.time))
                            }
                            td {
                                @match (holder.told_to_delete, datum.gone.filter(|_| !holder.is_origin)) {
                                    (Some(order), _) => (time(view.policy, order.time)),
                                    (None, Some(gone)) => {
                                        b { "never" }
                                        ", though the last copy here went on " (time(view.policy, gone.time))
                                    }
                                    (None, None) => span.quiet { "no" },
                                }
                            }
                        }
                    }
                }
                (more(all.len()))
            }
        }
    }
}
