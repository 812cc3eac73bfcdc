//! Everyone in the log, those with the gravest findings first.

use std::collections::HashMap;

use maud::html;
use probity_model::text::{counted, grouped};
use probity_report::html::parts::{self, badges};

use super::page::Page;
use super::widgets::{paged, person};
use crate::Workbench;
use crate::query::Query;

const PAGE_SIZE: usize = 50;

pub fn page(bench: &Workbench, query: &Query) -> Page {
    let wanted = query.get("q").unwrap_or_default().trim().to_lowercase();
    let other_names = if wanted.is_empty() { HashMap::new() } else { bench.names.containing(&wanted) };
    let tally = bench.tally(|finding, _| bench.archive.person_of(finding));
    let places: HashMap<_, _> = tally.iter().enumerate().map(|(place, &(name, _))| (name, place)).collect();
    let matching = bench.archive.people().filter(|(name, _)| {
        wanted.is_empty() || other_names.contains_key(name) || name.to_lowercase().contains(&wanted)
    });
    let rows = matching.map(|(name, events)| (name, events, places.get(name).copied()));
    let (mut people, others): (Vec<_>, Vec<_>) = rows.partition(|(.., place)| place.is_some());
    people.sort_by_key(|&(.., place)| place);
    people.extend(others);
    let (shown, pager) = paged(&people, PAGE_SIZE, "people", query);
    let body = html! {
        header.title { h1 { "People" } span.quiet role="status" { (counted(people.len() as u64, "person", "people")) } }
        form.filters action="people" role="search" {
            label.wide {
                "Search" input type="search" name="q" value=[query.get("q")]
                    placeholder="Any part of any of their names" accesskey="s";
            }
            button.primary { "Search" }
        }
        section.card {
            @if people.is_empty() { p.empty { "No one matches." } } @else {
                table {
                    thead { tr { th { "Person" } th { "Findings" } th.number { "Events" } } }
                    tbody {
                        @for &(name, events, place) in shown {
                            tr {
                                th scope="row" {
                                    (person(name))
                                    @if let Some(other) = other_names.get(name) { " " span.quiet { (parts::name(other)) } }
                                }
                                td {
                                    @match place { Some(place) => (badges(tally[place].1)), None => span.quiet { "none" } }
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
