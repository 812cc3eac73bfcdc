//! Everyone in the log, those with the gravest findings first.

use maud::html;
use probity_model::text::{counted, grouped};
use probity_report::html::parts::badges;

use super::page::Page;
use super::widgets::{gravity, paged, person};
use crate::Workbench;
use crate::query::Query;

const PAGE_SIZE: usize = 50;

pub fn page(bench: &Workbench, query: &Query) -> Page {
    let wanted = query.get("q").unwrap_or_default().trim().to_lowercase();
    let tally = bench.tally(|finding| bench.archive.person_of(finding));
    let matching =
        bench.archive.people().filter(|(name, _)| wanted.is_empty() || name.to_lowercase().contains(&wanted));
    let rows = matching.map(|(name, events)| (name, events, tally.get(name)));
    let (mut people, others): (Vec<_>, Vec<_>) = rows.partition(|(.., counts)| counts.is_some());
    people.sort_by_key(|&(.., counts)| counts.copied().map(gravity));
    people.extend(others);
    let (shown, pager) = paged(&people, PAGE_SIZE, "people", query);
    let body = html! {
        header.title { h1 { "People" } span.quiet role="status" { (counted(people.len() as u64, "person", "people")) } }
        form.filters action="people" role="search" {
            label.wide {
                "Search" input type="search" name="q" value=[query.get("q")]
                    placeholder="Any part of the name that the log uses" accesskey="s";
            }
            button.primary { "Search" }
        }
        section.card {
            @if people.is_empty() { p.empty { "No one matches." } } @else {
                table {
                    thead { tr { th { "Person" } th { "Findings" } th.number { "Events" } } }
                    tbody {
                        @for &(name, events, counts) in shown {
                            tr {
                                th scope="row" { (person(name)) }
                                td {
                                    @match counts { Some(&counts) => (badges(counts)), None => span.quiet { "none" } }
                                }
                                td.number { (grouped(events)) }
                            }
                        }
                    }
                }
            }
            (pager)
        }
    };
    Page { title: "People".to_owned(), tab: "people", body }
}
