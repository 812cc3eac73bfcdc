//! A design's conformance, picture and proofs as HTML.

use std::collections::BTreeSet;

use maud::{Markup, PreEscaped, html};
use probity_design::{Assessment, Conformance, Diagram, Unchecked};
use probity_model::text::counted;
use probity_model::{Counts, Verdict};

use super::parts::{badges, prose, sign};
use crate::design::svg;

pub fn conformance(assessment: &Assessment) -> Markup {
    let meanings = [
        ("Privacy", "No one can have or link what they may not"),
        ("Data protection, strict", "Handling keeps the policy, and hidden data stays hidden"),
        ("Data protection, loose", "Handling keeps the policy"),
        ("Functional", "Everyone can have what they must"),
    ];
    html! {
        table {
            thead { tr { th { "Kind" } th { "Promise" } th { "Result" } } }
            tbody {
                @for (kind, (title, meaning)) in Conformance::ALL.into_iter().zip(meanings) {
                    @let counts = assessment.counts_of(kind);
                    tr {
                        th scope="row" { (title) }
                        td.quiet { (meaning) }
                        td {
                            @if counts == Counts::default() {
                                span.badge.cleared { i aria-hidden="true" { (sign(Verdict::Cleared)) } "no findings" }
                            } @else { (badges(counts)) }
                        }
                    }
                }
            }
        }
    }
}

/// For the verdict's banner.
pub(super) fn caveat(assessment: &Assessment) -> String {
    let clauses = BTreeSet::from_iter(assessment.unchecked.iter().flat_map(|it| &it.clauses));
    match clauses.len() as u64 {
        0 => String::new(),
        count => format!(" {} of the policy could not be checked in full.", counted(count, "clause", "clauses")),
    }
}

/// Items for the list of what was not checked.
pub(super) fn unchecked(assessment: &Assessment) -> Markup {
    html! {
        @for Unchecked { reason, clauses } in &assessment.unchecked {
            li {
                b { "Not checked: " } (prose(reason)) "."
                ul { @for clause in clauses { li { code { (clause) } span.quiet { " line " (clause.line()) } } } }
            }
        }
    }
}

pub fn picture(diagram: &Diagram) -> Markup {
    let mut drawn = Vec::new();
    // Writing to memory cannot fail, and the writer escapes its own text.
    let _ = svg::write(&mut drawn, diagram);
    html! {
        figure.diagram tabindex="0" role="img"
            aria-label="The design's entities and flows. The findings give each fault in words." {
            (PreEscaped(String::from_utf8_lossy(&drawn).replace('\n', " ")))
        }
    }
}
