//! The form on which a finding is decided.

use maud::{Markup, html};
use probity_model::Finding;

use crate::Workbench;

pub fn form(bench: &Workbench, finding: &Finding) -> Markup {
    html! {
        form.card.decide method="post" action="review" {
            input type="hidden" name="id" value=(finding.id);
            fieldset {
                legend { h2 { @if finding.decided().is_some() { "Decide again" } @else { "Decide" } } }
                label {
                    input type="radio" name="decision" value="upheld" required accesskey="u";
                    span { b { "Uphold" } br; "It is a violation" }
                }
                label {
                    input type="radio" name="decision" value="cleared" required accesskey="c";
                    span { b { "Clear" } br; "It is no violation" }
                }
            }
            div.filters {
                label.wide { "Grounds" input name="note" maxlength="2000" autocomplete="off"; }
                label { "Decided by" input name="by" value=(bench.decisions_file.by) required maxlength="200"; }
                @if finding.is_open { label { "Cleared until" input type="date" name="until"; } }
                button.primary { "Record" }
            }
            @if finding.is_open {
                p.aside { "This is still open, so a clearance lapses: by default, a year after the instant judged." }
            }
            p.aside { "The decision is added to " code { (bench.decisions_file.path.display()) } "." }
        }
    }
}
