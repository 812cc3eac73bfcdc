//! Each source and what it covers, and the signs that sources do not fit together.

use maud::{Markup, html};
use probity_model::Outcome;
use probity_model::text::{counted, grouped};

use super::parts::{name, prose};
use crate::{View, sources};

pub fn naming_gaps(outcome: &Outcome) -> Markup {
    html! {
        @for gap in &outcome.naming_gaps {
            p.notice.undecidable { b { "The findings may be wrong. " } (prose(&gap.message)) " " (prose(&gap.advice)) }
        }
    }
}

/// None if the sources are not known, or if there is only one, which [`super::scope::facts`] describes.
pub fn table(view: &View<'_>) -> Option<Markup> {
    let outcome = view.outcome;
    if !sources::are_listed(outcome) {
        return None;
    }
    Some(html! {
        table.sources {
            thead { tr { th { "Source" } th { "Covers" } th { "Events" } th.number { "Records skipped" } } }
            tbody {
                @for source in &outcome.summaries {
                    tr {
                        th scope="row" {
                            (name(sources::name(source)))
                            @if source.logs.len() > 1 { div.quiet { (counted(source.logs.len() as u64, "file", "files")) } }
                        }
                        td {
                            @match source.span {
                                Some((first, last)) => div { (view.date(first)) " to " (view.date(last)) },
                                None => div.gap { "It gave no event." },
                            }
                            @if let Some(people) = sources::people(source) { div.quiet { (people) } }
                            @for gap in sources::gaps(source, outcome) { div.gap { (gap) } }
                        }
                        td { (sources::events(source)) }
                        td.number { (grouped(source.skipped_records)) }
                    }
                }
            }
        }
    })
}
