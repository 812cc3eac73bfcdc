//! The findings, searched and filtered.

use std::collections::BTreeSet;

use maud::{Markup, html};
use probity_model::text::{counted, grouped, shortened};
use probity_model::{Counts, Verdict};
use probity_report::html::parts::{badges, name};

use super::agenda;
use super::page::Page;
use super::widgets::{findings_table, paged};
use crate::query::Query;
use crate::{Workbench, search};

const PAGE_SIZE: usize = 50;
/// A log can invent a type on every line.
const MAX_CHOICES: usize = 200;

pub fn page(bench: &Workbench, query: &Query) -> Page {
    let (all, found) = (&bench.outcome.findings, search::findings(bench, query));
    let (shown, pager) = paged(&found, PAGE_SIZE, "findings", query);
    let rules: BTreeSet<_> = all.iter().map(|finding| finding.rule.name()).collect();
    let types: BTreeSet<_> = all.iter().filter_map(|finding| finding.data_type()).collect();
    let body = html! {
        header.title {
            h1 { "Findings" }
            span.quiet role="status" {
                (grouped(found.len() as u64)) " of " (counted(all.len() as u64, "finding", "findings"))
            }
            span.end { (badges(Counts::of(found.iter().copied()))) }
        }
        form.filters action="findings" role="search" {
            label.wide {
                "Search"
                input type="search" name="q" value=[query.get("q")]
                    placeholder="A person, a ref, a recipient, any words" accesskey="s";
            }
            (choice("Verdict", "verdict", Verdict::ALL.map(Verdict::name), query))
            (choice("Rule", "rule", rules, query))
            (choice("Type of data", "type", types, query))
            @for field in ["subject", "when", "harm", "all"] {
                @if let Some(value) = query.get(field) {
                    input type="hidden" name=(field) value=(value);
                    a.button href=(query.with("findings", field, "")) title="Remove this filter" {
                        (field) ": " (name(value)) " ×"
                    }
                }
            }
            button.primary { "Search" }
        }
        section.card {
            @if found.is_empty() {
                p.empty {
                    @if all.is_empty() { "The audit has no findings." } @else {
                        "No finding matches. " a href="findings?all=yes" { "Show all" }
                    }
                }
            } @else { (findings_table(shown, bench, true)) }
            (pager)
        }
        @if search::folds(query) { (agenda::folds(bench)) }
    };
    Page { title: "Findings".to_owned(), tab: "findings", body }
}

fn choice<'a>(label: &str, field: &str, values: impl IntoIterator<Item = &'a str>, query: &'a Query) -> Markup {
    let chosen = query.get(field);
    let mut values: Vec<_> = values.into_iter().take(MAX_CHOICES).collect();
    values.extend(chosen.filter(|chosen| !values.contains(chosen)));
    html! {
        label {
            (label)
            select name=(field) {
                option value="" { "Any" }
                @for value in values { option value=(value) selected[chosen == Some(value)] { (shortened(value, 40)) } }
            }
        }
    }
}
